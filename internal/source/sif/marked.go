package sif

import (
	"slices"
	"strings"
)

// This file finds the parameters that a file lets its users choose.

// A Parameter is a value that the file marks with $-PARAMETER.
type Parameter struct {
	Name      string
	IsInteger bool
	Default   float64
	// Suggested holds the values that the file lists, in its order. Others are allowed.
	Suggested []float64

	// lines are those that set it.
	lines []int
}

// marks are what the lines marked $-PARAMETER say, also those that are comments.
type marks struct {
	// values holds the numbers by the code and the name on their lines.
	values map[string][]float64
	lines  map[int]bool
}

func (m marks) add(c card) {
	value, ok := parseNumber(c.field(field4))
	if ok && (c.code() == "IE" || c.code() == "RE") {
		key := c.code() + c.field(field2)
		m.values[key], m.lines[c.line] = append(m.values[key], value), true
	}
}

// findParameters lists the marked parameters that a line outside the loops sets. A user's
// value also replaces that of a later line, if the line is marked too, or if nothing has
// used the parameter before it.
func (p *parser) findParameters() {
	positions := map[string]int{}
	// unused holds the names of the parameters that have been set, and not yet read.
	unused := map[string]bool{}
	for _, section := range p.file.sections {
		for _, s := range section.body {
			markAsUsed(s, unused)
			name := s.field(field2)
			key := s.code() + name
			values, isMarked := p.marks.values[key]
			at, isKnown := positions[key]
			switch {
			case !isMarked && unused[name] && isAssignment(s.code()):
				p.warn(s.line, "this line sets %s again before it is used, so a value that you give for it has no effect", name)
				delete(unused, name)
			case isMarked && !isKnown:
				at, positions[key] = len(p.file.Parameters), len(p.file.Parameters)
				p.file.Parameters = append(p.file.Parameters, Parameter{Name: name, IsInteger: s.code() == "IE", Suggested: distinct(values)})
				fallthrough
			case isMarked && (unused[name] || p.marks.lines[s.line]):
				parameter := &p.file.Parameters[at]
				if parameter.lines != nil && !unused[name] && s.number(field4) != parameter.Default {
					p.warn(s.line, "%s has been used with another value, so this line is no part of the parameter, and keeps its value", name)
					continue
				}
				parameter.Default, parameter.lines = s.number(field4), append(parameter.lines, s.line)
				unused[name] = true
			}
		}
	}
}

// markAsUsed removes every name that a statement may read from unused.
func markAsUsed(s statement, unused map[string]bool) {
	_, indices, _ := strings.Cut(s.field(field2), "(")
	for _, text := range [...]string{indices, s.field(field3), s.field(field5)} {
		delete(unused, text)
		for name := range strings.FieldsFuncSeq(text, func(c rune) bool { return strings.ContainsRune("(), ", c) }) {
			delete(unused, name)
		}
	}
	if s.loop == nil {
		return
	}
	if s.loop.step != nil {
		markAsUsed(statement{card: *s.loop.step}, unused)
	}
	for _, inner := range s.loop.body {
		markAsUsed(inner, unused)
	}
}

func distinct(values []float64) []float64 {
	seen := map[float64]bool{}
	return slices.DeleteFunc(values, func(v float64) bool {
		repeated := seen[v]
		seen[v] = true
		return repeated
	})
}
