package problem

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/text/names"
)

// A formulaSource states f as a formula, from which the gradient is derived.
type formulaSource Definition

func (formulaSource) key() string        { return "f" }
func (formulaSource) files() []File      { return nil }
func (d formulaSource) identity() string { return textOf(d.F) }

func (d formulaSource) describe() source.Description {
	return source.Description{Settings: settingsOf(d.Params, true)}
}

func (d formulaSource) compile(_ Contents, scope formula.Scope) (model, error) {
	m := model{params: d.Params}
	for _, name := range slices.Sorted(maps.Keys(d.Params)) {
		switch field := "params." + name; {
		case scope.Where[name] != "" || scope.Data[name] != nil:
			return m, fieldError(field, "this name is also defined under where or data; remove one of the two")
		case !isFinite(d.Params[name]):
			return m, fieldError(field, errNotFinite.Error())
		case !Definition(d).mentions(name):
			m.warnings = append(m.warnings, fieldError(field, "no formula uses this name, so its value has no effect"))
		}
	}
	f, err := withNumbers(scope, d.Params).Objective(d.F)
	if fault, ok := errors.AsType[*formula.Error](err); ok {
		name, isDefinition := strings.CutPrefix(fault.Field, "where.")
		if _, isParam := d.Params[name]; isDefinition && isParam {
			return m, fieldError("params."+name, fault.Cause)
		}
	}
	m.objective = formulaObjective{f}
	return m, err
}

type formulaObjective struct{ *formula.Objective }

func (o formulaObjective) newEvaluator(n int) evaluator {
	return formulaEvaluator{Evaluator: o.NewEvaluator(n)}
}

type formulaEvaluator struct{ *formula.Evaluator }

func (e formulaEvaluator) err() error { return e.Err() }
func (formulaEvaluator) close() error { return nil }

func (e formulaEvaluator) prepare(ctx context.Context) {
	e.Interrupt, e.Team = ctx.Done(), threads.From(ctx)
	e.Prepare()
}

// formulas lists every formula of a definition.
func (d Definition) formulas() []string {
	own := []string{d.F, d.Start.Formula, d.Solution.Formula, d.Dimension}
	return slices.AppendSeq(slices.AppendSeq(own, maps.Values(d.Where)), maps.Values(d.Measures))
}

// mentions reports whether some formula has the name, in any case or as a Greek letter.
func (d Definition) mentions(name string) bool {
	words := strings.FieldsFunc(names.SpellGreek(strings.Join(d.formulas(), " ")), func(c rune) bool {
		return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c)
	})
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, names.SpellGreek(name)) })
}

// withFormulas returns a scope with more names under where.
func withFormulas(scope formula.Scope, formulas map[string]string) formula.Scope {
	maps.Copy(formulas, scope.Where)
	scope.Where = formulas
	return scope
}

// withNumbers returns a scope in which formulas may use the numbers by name. The result
// is that of the same formulas with the numbers written out.
func withNumbers(scope formula.Scope, numbers map[string]float64) formula.Scope {
	formulas := map[string]string{}
	for name, v := range numbers {
		switch {
		case math.IsNaN(v):
			formulas[name] = "0/0"
		case math.IsInf(v, 0):
			formulas[name] = fmt.Sprint(math.Copysign(1, v), "/0")
		default:
			formulas[name] = strconv.FormatFloat(v, 'g', -1, 64)
		}
	}
	return withFormulas(scope, formulas)
}

// A vector is a compiled [Point].
type vector struct {
	cycle    []float64
	sequence *formula.Sequence
}

func (v vector) String() string {
	if v.sequence != nil {
		return v.sequence.String()
	}
	var text strings.Builder
	for _, element := range v.cycle {
		fmt.Fprintf(&text, "%x,", element)
	}
	return text.String()
}

// compileFormulas compiles the formulas that a problem of any source may have: its
// dimension, start, solution and measures.
func (p *Problem) compileFormulas(scope formula.Scope) (err error) {
	d, m := p.definition, &p.model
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
	return p.addMeasures(scope)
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

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func allFinite(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(v float64) bool { return !isFinite(v) })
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
