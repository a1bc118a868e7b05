package problem

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// A measure is a named number that is computed from a run's last point.
type measure struct {
	name      string
	objective objective
	// identity is the measure's part in the ids of tasks. It is empty for a measure that a
	// source got after its first release, because the ids must not change.
	identity string
	// withValues is set if the formula uses f or the source's own measures, and these are
	// not formulas. It compiles the formula again for their values at one point.
	withValues func(values map[string]float64) (objective, error)
}

const maxMeasures = 16

// measureName matches what can head a column in any table.
var measureName = regexp.MustCompile(`^\pL[\pL\d_]*$`)

// addMeasures compiles the definition's measures.
func (p *Problem) addMeasures(scope formula.Scope) error {
	d, m := p.definition, &p.model
	// A measure without an identity is newer than the definition may be, so it gives way.
	m.measures = slices.DeleteFunc(m.measures, func(own measure) bool {
		return own.identity == "" && (d.Measures[own.name] != "" || len(m.measures)+len(d.Measures) > maxMeasures)
	})
	if count := len(m.measures) + len(d.Measures); count > maxMeasures {
		return fieldError("measures", fmt.Sprintf("there are %d measures, and the limit is %d", count, maxMeasures))
	}
	// Any number serves to check a formula. This one is unlikely to make a term vanish.
	const anyValue = math.E
	placeholders := map[string]float64{"f": anyValue}
	for _, own := range m.measures {
		placeholders[own.name] = anyValue
	}
	maps.DeleteFunc(placeholders, func(name string, _ float64) bool { return scope.Where[name] != "" || scope.Data[name] != nil })
	if _, isFree := placeholders["f"]; isFree && d.F != "" {
		delete(placeholders, "f")
		scope = withFormulas(scope, map[string]string{"f": d.F})
	}

	for _, name := range slices.Sorted(maps.Keys(d.Measures)) {
		field := "measures." + name
		switch {
		case !measureName.MatchString(name) || utf8.RuneCountInString(name) > 40:
			return fieldError(field, "the name of a measure is a letter followed by up to 39 letters, digits and underscores")
		case slices.ContainsFunc(m.measures, func(own measure) bool { return own.name == name }):
			return fieldError(field, "the problem already has a measure of this name")
		}
		compiled, err := compileMeasure(scope, name, d.Measures[name], placeholders)
		if err != nil {
			return err
		}
		m.measures = append(m.measures, compiled)
	}
	return nil
}

// compileMeasure compiles a formula that may use the names of the placeholders.
func compileMeasure(scope formula.Scope, name, text string, placeholders map[string]float64) (measure, error) {
	withValues := func(values map[string]float64) (objective, error) {
		values = maps.Clone(values)
		maps.DeleteFunc(values, func(name string, _ float64) bool { return placeholders[name] == 0 })
		f, err := withNumbers(scope, values).Measure("measures."+name, text)
		return formulaObjective{f}, err
	}
	if f, err := withValues(nil); err == nil {
		return measure{name: name, objective: f, identity: f.String()}, nil
	}
	f, err := withValues(placeholders)
	if err != nil {
		return measure{}, err
	}
	return measure{name: name, objective: f, identity: f.String() + textOf(text), withValues: withValues}, nil
}

// Measures returns the problem's measures at x, in the order of [Problem.Measures].
func (in *Instance) Measures(x []float64) (values []float64) {
	known := map[string]float64{}
	for _, m := range in.problem.model.measures {
		if _, hasF := known["f"]; m.withValues != nil && !hasF {
			known["f"] = in.Evaluate(x, nil)
		}
		value := in.measure(m, x, known)
		values = append(values, value)
		if m.name != "f" {
			known[m.name] = value
		}
	}
	return values
}

func (in *Instance) measure(m measure, x []float64, known map[string]float64) float64 {
	f := m.objective
	if m.withValues != nil {
		var err error
		if f, err = m.withValues(known); err == nil {
			err = f.Check(in.n) // a value may have put an index out of range
		}
		if err != nil {
			in.failure = cmp.Or(in.failure, err)
			return math.NaN()
		}
	}
	e := f.newEvaluator(in.n)
	e.prepare(in.ctx)
	value := e.Evaluate(x, nil)
	in.failure = cmp.Or(in.failure, e.err())
	return value
}
