package formula

import (
	"fmt"
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/eval"
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// A Scope holds the names that the formulas of one problem may use.
type Scope struct {
	// Where maps the names of sub-expressions to their formulas.
	Where map[string]string
	Data  map[string]*array.Array
}

// An Objective is a compiled formula in x and n. It is safe for concurrent use.
// Its memory estimate leaves out the data, which all its evaluators share.
type Objective struct {
	*eval.Objective
	Origin
	text   string
	checks *checks
}

// An Origin is what a formula was compiled from.
type Origin struct {
	Scope   Scope
	Written string
}

// An Evaluator computes an objective at one dimension.
type Evaluator = eval.Evaluator

func (s Scope) resolver(allowsX bool) *resolver {
	r := newResolver()
	r.allowsX, r.allowsSums = allowsX, true
	r.given["n"] = value{scalar: r.Input(eval.DimensionInput, "n", false)}
	r.define("where", s.Where)
	r.defineData(s.Data)
	return r
}

// Objective compiles f and its gradient.
func (s Scope) Objective(f string) (*Objective, error) { return s.compile("f", f, eval.Compile) }

// Measure compiles the formula under the key field like an objective, but without its gradient.
func (s Scope) Measure(field, text string) (*Objective, error) {
	return s.compile(field, text, eval.CompileValue)
}

func (s Scope) compile(field, text string, compile func(*expr.Graph, *expr.Node) *eval.Objective) (_ *Objective, err error) {
	defer catch(&err)
	r := s.resolver(true)
	root := r.scalar(parse(field, text))
	return &Objective{compile(r.Graph, root), Origin{s, text}, expr.Canonical(root), r.checksOf(root)}, nil
}

// maxDimensionCost limits the formula of a dimension to about a second.
const maxDimensionCost = 1e9

// Dimension returns the value of a formula that uses neither x nor n, and must be a whole number.
func (s Scope) Dimension(field, text string) (_ int, err error) {
	defer catch(&err)
	r := s.resolver(false)
	delete(r.given, "n")
	root := r.scalar(parse(field, text))
	if err := r.checksOf(root).run(0); err != nil {
		return 0, err
	}
	compiled := eval.CompileValue(r.Graph, root)
	if compiled.SetupCost(0) > maxDimensionCost || compiled.Memory(0) > maxDimensionCost {
		failField(field, "the formula takes too long to compute")
	}
	evaluator := compiled.NewEvaluator(0)
	n := evaluator.Evaluate(nil, nil)
	if err := evaluator.Err(); err != nil {
		failField(field, err.Error())
	}
	if n != math.Floor(n) || math.Abs(n) > expr.MaxBound {
		failField(field, fmt.Sprintf("the formula gives %g, which cannot be a dimension", n))
	}
	return int(n), nil
}

// String returns a text that is the same for formulas that differ only in names
// and spacing. Objectives with the same text give the same bits.
func (o *Objective) String() string { return o.text }

// Check returns an [*Error] if some index lies outside x or outside its data.
func (o *Objective) Check(n int) error { return o.checks.run(n) }
