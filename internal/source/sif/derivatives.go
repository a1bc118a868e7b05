package sif

import (
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/source/gradcheck"
)

// sampledMembers is the most members of one type whose derivatives are tested.
const sampledMembers = 8

// CheckDerivatives compares the G lines of each type with differences of its F line, at
// points near the start. It returns a warning for each type in which they disagree.
// One type at a time is a sharper test than all of f, and it can name the line.
func (m *Model) CheckDerivatives() (warnings []string) {
	elements, groups := newScalarTypes(m.ElementTypes), newScalarTypes(m.GroupTypes)
	sampledElements := sample(len(m.Elements), func(k int) Member { return m.Elements[k] })
	sampledGroups := sample(len(m.Groups), func(k int) Member { return m.Groups[k].Member })
	for seed := range uint64(2) {
		x := slices.Concat(gradcheck.Near(m.Start, seed), m.Fixed)
		for _, k := range sampledElements {
			e := m.Elements[k]
			elements[e.Type].check("element", e, elements[e.Type].variablesOf(e, x))
		}
		arguments := m.arguments(sampledGroups, elements, x)
		for _, k := range sampledGroups {
			g := m.Groups[k].Member
			if g.Type != Trivial {
				groups[g.Type].check("group", g, []float64{arguments[k]})
			}
		}
	}
	for _, t := range slices.Concat(elements, groups) {
		if t.warning != "" {
			warnings = append(warnings, t.warning)
		}
	}
	return warnings
}

// sample returns the positions of some members of each type, spread evenly.
func sample(count int, member func(int) Member) (positions []int32) {
	sizes := map[int32]int32{}
	for k := range count {
		sizes[member(k).Type]++
	}
	for k := range count {
		m := member(k)
		if m.Number%((sizes[m.Type]+sampledMembers-1)/sampledMembers) == 0 {
			positions = append(positions, int32(k))
		}
	}
	return positions
}

// arguments returns the argument of each of the given groups at x.
func (m *Model) arguments(groups []int32, elements []*scalarType, x []float64) map[int32]float64 {
	sums := map[int32]float64{}
	for _, k := range groups {
		if m.Groups[k].Type != Trivial {
			sums[k] = -m.Groups[k].Constant
		}
	}
	for _, term := range m.Linear {
		if _, ok := sums[term.Group]; ok {
			sums[term.Group] += float64(term.Weight * x[term.Index])
		}
	}
	for _, use := range m.Uses {
		if _, ok := sums[use.Group]; ok {
			e := m.Elements[use.Index]
			t := elements[e.Type]
			sums[use.Group] += float64(use.Weight * t.evaluate(e, t.variablesOf(e, x), nil))
		}
	}
	return sums
}

// A scalarType evaluates one member of a type at a time.
type scalarType struct {
	*Type
	code    *expr.ScalarCode
	warning string
}

func newScalarTypes(types []*Type) (compiled []*scalarType) {
	for _, t := range types {
		scalar := &scalarType{Type: t}
		if t.Value != nil {
			scalar.code = expr.NewScalarCode(len(t.Slopes)+len(t.Parameters), append([]*expr.Node{t.Value}, t.Slopes...)...)
		}
		compiled = append(compiled, scalar)
	}
	return compiled
}

func (t *scalarType) variablesOf(element Member, x []float64) (values []float64) {
	for _, column := range t.Variables {
		values = append(values, x[column[element.Number]])
	}
	return values
}

func (t *scalarType) evaluate(m Member, variables, grad []float64) float64 {
	slots := t.code.Slots
	copy(slots, variables)
	for k, values := range t.Parameters {
		slots[len(variables)+k] = values[m.Number]
	}
	t.code.Run(slots)
	for k := range grad {
		grad[k] = slots[t.code.Outputs[1+k]]
	}
	return slots[t.code.Outputs[0]]
}

func (t *scalarType) check(kind string, m Member, variables []float64) {
	if t.warning != "" {
		return
	}
	mismatch, found := gradcheck.Compare(func(v, grad []float64) float64 { return t.evaluate(m, v, grad) }, variables)
	if found {
		t.warning = fmt.Sprintf("line %d: in the %s type %s, G is not the derivative of F by %s: at %[4]s = %.6g it is %.6g, but differences of F give %.6g; "+
			"with this gradient, a run may fail or converge to a point that is no minimum",
			t.line, kind, t.name, t.variableNames[mismatch.Variable], variables[mismatch.Variable], mismatch.Supplied, mismatch.Difference)
	}
}
