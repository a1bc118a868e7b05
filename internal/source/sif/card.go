package sif

import (
	"math"
	"strconv"
	"strings"
)

// A card is one line of a file that is not a comment. The name comes from the
// specification, which places each field in fixed columns.
type card struct {
	line int
	text string
}

// A field is a range of columns, counted from 1.
type field struct{ first, last int }

var (
	field1 = field{2, 3}
	field2 = field{5, 14}
	field3 = field{15, 24}
	field4 = field{25, 36}
	field5 = field{40, 49}
	field6 = field{50, 61}
	// field7 holds an expression.
	field7 = field{25, 65}
)

// newCard removes the comment from a line, which starts with $.
func newCard(line int, text string) card {
	if at := strings.Index(text, " $"); at >= 0 {
		text = text[:at]
	}
	for _, f := range [...]field{field3, field5} {
		if len(text) >= f.first && text[f.first-1] == '$' {
			text = text[:f.first-1]
		}
	}
	return card{line, strings.TrimRight(text, " \t")}
}

// isIndicator reports whether the card starts a section.
func (c card) isIndicator() bool { return c.text[0] != ' ' && c.text[0] != '\t' }

// isForeignComment reports whether the card is a comment in the style of another language.
func (c card) isForeignComment() bool { return strings.IndexByte("%#!", c.text[0]) >= 0 }

// afterExpression returns the text that follows field 7, on a card whose expression is used.
func (c card) afterExpression() string {
	if c.isIndicator() || strings.IndexAny(c.code(), "AIEFG") != 0 {
		return ""
	}
	return c.field(field{field7.last + 1, math.MaxInt})
}

// checkColumns refuses the characters that make it unclear where a column is.
func (c card) checkColumns() {
	for _, r := range c.text {
		switch {
		case r == '\t':
			c.fail("the line has a tab; SIF has fixed columns, so use spaces")
		case r < ' ' || r > '~':
			c.fail("the line has the character %q (%U); outside comments, SIF allows only ASCII", r, r)
		}
	}
}

func (c card) fail(format string, arguments ...any) { fail(c.line, format, arguments...) }

func (c card) field(f field) string {
	if len(c.text) < f.first {
		return ""
	}
	return strings.Trim(c.text[f.first-1:min(f.last, len(c.text))], " ")
}

func (c card) code() string { return c.field(field1) }

// name returns a field that must not be empty.
func (c card) name(f field, what string) string {
	name := c.field(f)
	if name == "" {
		c.fail("columns %d to %d must hold %s", f.first, f.last, what)
	}
	return name
}

// number returns the number in a field. As in Fortran, an empty field is 0.
func (c card) number(f field) float64 {
	text := c.field(f)
	if text == "" {
		return 0
	}
	value, ok := parseNumber(text)
	if !ok {
		c.fail("columns %d to %d must hold a number, but they hold %q", f.first, f.last, text)
	}
	return value
}

// parseNumber reads a finite number as Fortran does. It ignores blanks, and takes
// 1.5E-3, 1.5D-3 and 1.5-3 for the same.
func parseNumber(text string) (value float64, ok bool) {
	digits := make([]byte, 0, 32)
	for _, b := range []byte(text) {
		switch {
		case b == ' ':
		case b == 'D' || b == 'd' || b == 'E' || b == 'e':
			digits = append(digits, 'e')
		case (b == '+' || b == '-') && len(digits) > 0 && digits[len(digits)-1] != 'e':
			digits = append(digits, 'e', b)
		case isDigit(b) || b == '.' || b == '+' || b == '-':
			digits = append(digits, b)
		default:
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(string(digits), 64)
	return value, err == nil
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

// overflow returns the whole of a number that is written partly outside its field, if
// the part inside has a clearly different value.
func (c card) overflow(f field) (written string, found bool) {
	if c.field(f) == "" {
		return "", false
	}
	first, end := f.first-1, min(f.last, len(c.text))
	for first > 0 && c.text[first] != ' ' && c.text[first-1] != ' ' {
		first--
	}
	for end < len(c.text) && c.text[end-1] != ' ' && c.text[end] != ' ' {
		end++
	}
	// A name may fill its own field and so touch the number.
	if first <= f.first-11 || end-first <= min(f.last, len(c.text))-f.first+1 {
		return "", false
	}
	written = strings.Trim(c.text[first:end], " ")
	whole, isNumber := parseNumber(written)
	part, _ := parseNumber(c.field(f))
	return written, isNumber && math.Abs(whole-part) > 1e-6*math.Abs(whole)
}
