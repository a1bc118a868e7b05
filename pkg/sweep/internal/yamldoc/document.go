// Package yamldoc reads the values of a YAML file that a person wrote: names, numbers,
// ranges, lists and mappings. It works on nodes, not on decoded values, to keep each
// value's place and spelling, and it refuses what can be understood in two ways.
package yamldoc

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// A Document is the text of one file. Its methods raise a mistake as a panic with a
// [*Fault], which [Read] recovers.
type Document struct {
	source string
	// isJSON rules out the ambiguities of hand-written commas.
	isJSON      bool
	rangeValues int
	warnings    map[Fault]bool
	keyHint     KeyHint
}

// A Fault is a mistake or a warning, with its place. Line and Column count from 1, and
// are 0 where they are not known.
type Fault struct {
	Line, Column int
	Cause        string
}

// Read parses the text and passes its root to use. It returns the first mistake, or else
// the warnings in the order of their places.
func Read(source string, keyHint KeyHint, use func(d *Document, root *yaml.Node)) (warnings []Fault, mistake *Fault) {
	defer func() {
		switch raised := recover().(type) {
		case nil:
		case *Fault:
			mistake = raised
		default:
			panic(raised)
		}
	}()
	d := &Document{source: source, isJSON: json.Valid([]byte(source)), warnings: map[Fault]bool{}, keyHint: keyHint}
	use(d, d.root())
	return slices.SortedFunc(maps.Keys(d.warnings), func(a, b Fault) int {
		return cmp.Or(a.Line-b.Line, a.Column-b.Column, strings.Compare(a.Cause, b.Cause))
	}), nil
}

// FailAt raises a mistake at a line and a column.
func (d *Document) FailAt(line, column int, cause string) { panic(&Fault{line, column, cause}) }

// Fail raises a mistake at a node.
func (d *Document) Fail(at *yaml.Node, format string, args ...any) {
	d.FailAt(at.Line, at.Column, fmt.Sprintf(format, args...))
}

// Warn notes what is allowed but may not be meant.
func (d *Document) Warn(at *yaml.Node, format string, args ...any) {
	d.warnings[Fault{at.Line, at.Column, fmt.Sprintf(format, args...)}] = true
}

// Locate finds the byte at offset in a scalar's value in the file, however YAML
// folded its lines. Where the two differ by more than spacing, as they do after
// an escape, it gives the scalar's own place.
func (d *Document) Locate(node *yaml.Node, offset int) (line, column int) {
	lines := strings.Split(d.source, "\n")
	if node.Kind != yaml.ScalarNode || offset < 0 || offset > len(node.Value) {
		return node.Line, node.Column
	}
	line, column = node.Line, node.Column
	switch {
	case node.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		line, column = line+1, 1
	case node.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0:
		column++
	}
	// The last of these is the character at offset or, at the end, before it.
	wanted := []rune(WithoutSpaces(node.Value[:offset]))
	if next, size := utf8.DecodeRuneInString(WithoutSpaces(node.Value[offset:])); size > 0 {
		wanted = append(wanted, next)
	}
	for ; len(wanted) > 0 && line <= len(lines); line, column = line+1, 1 {
		for text := []rune(lines[line-1]); column <= len(text); column++ {
			switch c := text[column-1]; {
			case unicode.IsSpace(c):
			case c != wanted[0]:
				return node.Line, node.Column
			case len(wanted) == 1:
				return line, column
			default:
				wanted = wanted[1:]
			}
		}
	}
	return node.Line, node.Column
}

// WithoutSpaces removes all white space.
func WithoutSpaces(text string) string { return strings.Join(strings.Fields(text), "") }

// Quote shows the user's text in a message, cut short if it is long.
func Quote(text string) string { return fmt.Sprintf("%q", Shorten(text, 60)) }

// Shorten cuts a text after so many characters.
func Shorten(text string, longest int) string {
	if utf8.RuneCountInString(text) <= longest {
		return text
	}
	return string([]rune(text)[:longest]) + "…"
}
