package sweep

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// A reader turns one file into a sweep. It works on YAML nodes, not on decoded
// values, to keep each value's place and spelling. Its methods raise a mistake
// through fail, which Parse recovers.
type reader struct {
	file, source string
	// isJSON rules out the ambiguities of hand-written commas.
	isJSON      bool
	rangeValues int
	// choices holds what has been read of the settings, which many methods share.
	choices  map[settingAt][]choice
	warnings map[Error]bool
	// files holds what has been read from fileSource.
	fileSource fileSource
	files      fileSet
}

func newReader(file, source string, files fileSource) *reader {
	return &reader{
		file:       file,
		source:     source,
		isJSON:     json.Valid([]byte(source)),
		choices:    map[settingAt][]choice{},
		warnings:   map[Error]bool{},
		fileSource: files,
	}
}

func (r *reader) failAt(line, column int, cause string) {
	panic(&Error{File: r.file, Line: line, Column: column, Cause: cause})
}

func (r *reader) fail(at *yaml.Node, format string, args ...any) {
	r.failAt(at.Line, at.Column, fmt.Sprintf(format, args...))
}

func (r *reader) warn(at *yaml.Node, format string, args ...any) {
	r.warnings[Error{r.file, at.Line, at.Column, fmt.Sprintf(format, args...)}] = true
}

func (r *reader) sortedWarnings() (texts []string) {
	const most = 20
	var warnings []Error
	for warning := range r.warnings {
		warnings = append(warnings, warning)
	}
	slices.SortFunc(warnings, func(a, b Error) int {
		return cmp.Or(a.Line-b.Line, a.Column-b.Column, strings.Compare(a.Cause, b.Cause))
	})
	for i, warning := range warnings {
		if i == most {
			return append(texts, fmt.Sprintf("%s: and %d more warnings", r.file, len(warnings)-most))
		}
		texts = append(texts, warning.Error())
	}
	return texts
}

// failFormula reports a fault in one of an entry's formulas at the character
// that caused it.
func (r *reader) failFormula(e entry, subject string, err error) {
	fault, ok := errors.AsType[*formula.Error](err)
	if !ok {
		r.fail(e.at, "%s: %v", subject, err)
	}
	node := r.formulaNode(e, fault.Field)
	line, column := e.at.Line, e.at.Column
	if node != nil {
		line, column = r.locate(node, fault.Offset)
	}
	r.failAt(line, column, fmt.Sprintf("%s of %s: %s", fault.Field, subject, fault.Cause))
}

// formulaNode returns the value of a field such as "f" or "where.u", or nil if the
// entry does not give it.
func (r *reader) formulaNode(e entry, field string) *yaml.Node {
	key, name, nested := strings.Cut(field, ".")
	if !nested || e.fields[key] == nil {
		return e.fields[field]
	}
	for _, p := range r.pairs(e.fields[key], key) {
		if p.key.Value == name {
			return p.value
		}
	}
	return nil
}

// locate finds the byte at offset in a scalar's value in the file, however YAML
// folded its lines. Where the two differ by more than spacing, as they do after
// an escape, it gives the scalar's own place.
func (r *reader) locate(node *yaml.Node, offset int) (line, column int) {
	lines := strings.Split(r.source, "\n")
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
	wanted := []rune(withoutSpaces(node.Value[:offset]))
	if next, size := utf8.DecodeRuneInString(withoutSpaces(node.Value[offset:])); size > 0 {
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

func withoutSpaces(text string) string { return strings.Join(strings.Fields(text), "") }

// quote shows the user's text in a message, cut short if it is long.
func quote(text string) string { return fmt.Sprintf("%q", shorten(text, 60)) }

func shorten(text string, longest int) string {
	if utf8.RuneCountInString(text) <= longest {
		return text
	}
	return string([]rune(text)[:longest]) + "…"
}
