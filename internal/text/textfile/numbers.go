package textfile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Mark is what stands before the decimals of a number.
type Mark byte

// The decimal marks.
const (
	UnknownMark Mark = 0
	Point       Mark = '.'
	Comma       Mark = ','
)

// ParseMark reads "point" or "comma", or "" for unknown.
func ParseMark(name string) (Mark, error) {
	switch strings.ToLower(name) {
	case "":
		return UnknownMark, nil
	case "point", ".":
		return Point, nil
	case "comma", ",":
		return Comma, nil
	}
	return UnknownMark, fmt.Errorf("the decimal mark must be point or comma, not %q", name)
}

func (m Mark) String() string {
	if m == Comma {
		return "comma"
	}
	return "point"
}

// IsAmbiguous reports whether the mark in a number may separate either thousands or decimals.
func IsAmbiguous(text string) bool {
	return len(text) >= 5 && len(text) <= 10 && (text[len(text)-4] == '.' || text[len(text)-4] == ',') && thousandsOrDecimals.MatchString(text)
}

var (
	thousandsOrDecimals = regexp.MustCompile(`^[-+−–]?[1-9]\d{0,2}[.,]\d{3}$`)
	// Typeset signs, Fortran's exponent, and every way to group digits but by a mark.
	plainer = strings.NewReplacer("−", "-", "–", "-", "D", "e", "d", "e",
		"\u00a0", " ", "\u202f", " ", "\u2009", " ", "_", " ", "'", " ", "’", " ")
	grouped = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}( \d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?$`)
)

// Parse reads a number with this decimal mark, and any other mark between thousands.
func (m Mark) Parse(text string) (float64, bool) {
	// ParseFloat alone would also take hexadecimal, and underscores anywhere.
	if !strings.ContainsFunc(text, func(r rune) bool { return r == 'x' || r == 'X' || r == '_' || r == '.' && m == Comma }) {
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			return value, true
		}
	}
	text = plainer.Replace(text)
	thousands := ","
	if m == Comma {
		thousands = "."
	}
	if strings.Contains(text, " ") && strings.Contains(text, thousands) {
		return 0, false // 1 000,000 has decimals, not two kinds of grouping
	}
	text = strings.ReplaceAll(strings.ReplaceAll(text, thousands, " "), ",", ".")
	value, err := strconv.ParseFloat(strings.ReplaceAll(text, " ", ""), 64)
	return value, err == nil && grouped.MatchString(text)
}

// IsNumber reports whether text is a number with either decimal mark.
func IsNumber(text string) bool {
	_, withPoint := Point.Parse(text)
	if withPoint || text == "" {
		return withPoint
	}
	_, withComma := Comma.Parse(text)
	return withComma
}
