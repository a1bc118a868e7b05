package problem

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
)

type formulaObjective struct{ *formula.Objective }

func (o formulaObjective) newEvaluator(n int) evaluator { return formulaEvaluator{o.NewEvaluator(n)} }

type formulaEvaluator struct{ *formula.Evaluator }

func (e formulaEvaluator) prepare(ctx context.Context) {
	e.Interrupt, e.Team = ctx.Done(), threads.From(ctx)
	e.Prepare()
}

// A vector is a compiled [Point].
type vector struct {
	cycle    []float64
	sequence *formula.Sequence
}

// compileFormulas compiles all that a definition states as formulas. A problem
// from a SIF file or an image may have some too, such as a start or measures.
func (p *Problem) compileFormulas(contents Contents) error {
	d, m := p.definition, &p.model
	err := m.loadData(d, contents)
	if err != nil {
		return err
	}
	scope := formula.Scope{Where: d.Where, Data: m.arrays}
	if m.objective == nil {
		f, err := scope.Objective(d.F)
		if err != nil {
			return err
		}
		m.objective = formulaObjective{f}
	}
	if d.Dimension != "" && m.dimension == 0 {
		if m.dimension, err = compileDimension(scope, d.Dimension); err != nil {
			return err
		}
	}
	if d.Start.IsZero() && m.start == nil {
		return fieldError("start", "a problem needs a start: a number, a list that repeats, or a formula in i and n")
	}
	if p.start, err = compilePoint(scope, "start", d.Start); err != nil {
		return err
	}
	if p.solution, err = compilePoint(scope, "solution", d.Solution); err != nil {
		return err
	}
	if _, taken := d.Data["f"]; len(d.Measures) > 0 && d.F != "" && d.Where["f"] == "" && !taken {
		scope.Where = map[string]string{"f": d.F} // so that a measure may use the objective
		maps.Copy(scope.Where, d.Where)
	}
	return m.addMeasures(scope, d.Measures)
}

func compileDimension(scope formula.Scope, text string) (int, error) {
	const field = "dimensions"
	n, err := strconv.Atoi(text)
	if err != nil {
		if n, err = scope.Dimension(field, text); err != nil {
			return 0, err
		}
	}
	if n < 1 || n > MaxDimension {
		return 0, fieldError(field, fmt.Sprintf("n must lie between 1 and %d, not %d", MaxDimension, n))
	}
	return n, nil
}

var errNotFinite = errors.New("every number must be finite")

func allFinite(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

func compilePoint(scope formula.Scope, field string, point Point) (vector, error) {
	switch {
	case !allFinite(point.Cycle):
		return vector{}, fieldError(field, errNotFinite.Error())
	case point.Formula == "":
		return vector{cycle: slices.Clone(point.Cycle)}, nil
	case len(point.Cycle) > 0:
		return vector{}, fieldError(field, "give either numbers or a formula, not both")
	}
	sequence, err := scope.Sequence(field, point.Formula)
	return vector{sequence: sequence}, err
}

const maxMeasures = 16

// measureName matches what can head a column in any table.
var measureName = regexp.MustCompile(`^\pL[\pL\d_]{0,39}$`)

func (m *model) addMeasures(scope formula.Scope, formulas map[string]string) error {
	if count := len(m.measures) + len(formulas); count > maxMeasures {
		return fieldError("measures", fmt.Sprintf("there are %d measures, and the limit is %d", count, maxMeasures))
	}
	for _, name := range slices.Sorted(maps.Keys(formulas)) {
		field := "measures." + name
		switch {
		case !measureName.MatchString(name):
			return fieldError(field, "the name of a measure is a letter followed by up to 39 letters, digits and underscores")
		case slices.ContainsFunc(m.measures, func(own measure) bool { return own.name == name }):
			return fieldError(field, "the problem already has a measure of this name")
		}
		f, err := scope.Measure(field, formulas[name])
		if err != nil {
			return err
		}
		m.measures = append(m.measures, measure{name, formulaObjective{f}})
	}
	return nil
}

func fieldError(field, cause string) error {
	return &formula.Error{Field: field, Offset: -1, Cause: cause}
}
