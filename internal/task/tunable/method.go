package tunable

import (
	"slices"
	"strings"
)

// A Method is an entry of methods with what it leaves open, which may be nothing.
type Method struct {
	Label      string
	Parameters []Parameter
	// Variants say which parameters have an effect. Without any, all have.
	Variants []Variant
}

// Values holds one value for each parameter of a method.
type Values []float64

// A Variant is a method under one setup, with one value of each setting that decides
// which others apply. The line search, for example, decides whether ρ does.
type Variant struct {
	// Fixed holds those values, by the keys of their parameters.
	Fixed map[string]float64
	// Keys are those of all settings that apply, tuned or not.
	Keys []string
}

// Uses reports whether a setting has an effect with these values, under any setup.
func (m Method) Uses(key string, values Values) bool {
	return m.Variants == nil || slices.ContainsFunc(m.Variants, func(v Variant) bool {
		for k, p := range m.Parameters {
			if fixed, isFixed := v.Fixed[p.Key]; isFixed && fixed != values[k] {
				return false
			}
		}
		return slices.ContainsFunc(v.Keys, func(used string) bool { return strings.EqualFold(used, key) })
	})
}

// Defaults returns each [Parameter.Default].
func (m Method) Defaults() (values Values) {
	for _, p := range m.Parameters {
		values = append(values, p.Default)
	}
	return values
}

// Nearest returns the allowed values that are nearest to any values. Parameters without
// an effect get one fixed value, so values that run alike come out equal.
func (m Method) Nearest(values Values) Values {
	nearest := make(Values, len(values))
	for k, p := range m.Parameters {
		nearest[k] = p.Nearest(values[k])
		if !m.Uses(p.Key, values) {
			nearest[k] = p.Nearest(p.Default)
		}
	}
	return nearest
}

// At returns the values at a position for each parameter.
func (m Method) At(positions []float64) Values {
	values := make(Values, len(positions))
	for k, p := range m.Parameters {
		values[k] = p.At(positions[k])
	}
	return m.Nearest(values)
}

// Positions is the inverse of [Method.At].
func (m Method) Positions(values Values) []float64 {
	positions := make([]float64, len(values))
	for k, p := range m.Parameters {
		positions[k] = p.Position(values[k])
	}
	return positions
}

// Text writes the values that have an effect, as in "sigma=0.1 t=2".
func (m Method) Text(values Values) string {
	var parts []string
	for k, p := range m.Parameters {
		if m.Uses(p.Key, values) {
			parts = append(parts, p.Name()+"="+p.Text(values[k]))
		}
	}
	return strings.Join(parts, " ")
}

// A Candidate is a method, by its place in the file, with values for its parameters.
type Candidate struct {
	Method int
	Values Values
}

// A Request asks for an ordinary sweep of some candidates on some problems.
type Request struct {
	Name       string
	Candidates []Candidate
	// Problems are labels: of the list under tune.test if FromTestList is set, and otherwise
	// of the list under problems.
	Problems     []string
	FromTestList bool
	// IsFinal keeps the methods' labels, the description and the section report. There
	// must then be one candidate for each method.
	IsFinal bool
	// Account says how the values of a final sweep were chosen. It becomes the key tuning of its report.
	Account string
	// Paths replaces the names of files that the problems and methods have.
	Paths map[string]string
}
