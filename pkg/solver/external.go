package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// FromGonum returns the objective of a gonum problem, or nil if that lacks Func or Grad.
func FromGonum(p optimize.Problem) Objective {
	if p.Func == nil || p.Grad == nil {
		return nil
	}
	return func(x, grad []float64) float64 {
		f := p.Func(x)
		if grad != nil {
			p.Grad(grad, x)
		}
		return f
	}
}

// An externalSolver is a whole solver of another library, with its own line search. It
// runs under our counters and stopping tests.
type externalSolver struct {
	name string
	// method spells out the defaults that optimize.Minimize would choose. That function
	// passes each evaluation between goroutines. Driving the same code on one thread
	// gives the same iterates, and a CPU time that can be compared with ours.
	method func() *optimize.LinesearchMethod
	// vectors is the number of vectors that the library allocates.
	vectors int
}

// Direction makes an external solver a [Method]. The solver does not call it.
func (e *externalSolver) Direction(s Step) Direction { return s.refuse(e.name) }

var externalSolvers = []*externalSolver{
	{name: "gonum-cg", vectors: 6, method: func() *optimize.LinesearchMethod {
		return &optimize.LinesearchMethod{
			Linesearcher: &optimize.MoreThuente{CurvatureFactor: 0.1},
			NextDirectioner: &optimize.CG{
				Variant: &optimize.HestenesStiefel{}, InitialStep: &optimize.FirstOrderStepSize{},
				IterationRestartFactor: 6, AngleRestartThreshold: -0.9,
			},
		}
	}},
	{name: "gonum-lbfgs", vectors: 34, method: func() *optimize.LinesearchMethod {
		return &optimize.LinesearchMethod{Linesearcher: &optimize.Bisection{}, NextDirectioner: &optimize.LBFGS{Store: 15}}
	}},
}

// maxExternalTrials ends one of gonum's searches, which have no limit of their own and
// can go on for ever once they meet a NaN.
const maxExternalTrials = 2000

func (r *run) runExternal(e *externalSolver) Status {
	at := &optimize.Location{X: r.trialX, F: r.f, Gradient: r.trialG}
	copy(at.X, r.x)
	copy(at.Gradient, r.g)
	copy(r.bestX, r.x)
	r.best.saved = true

	method := e.method()
	calls, callsBefore := 1, 1
	for op, ok := advance(method.Init, at); ok; op, ok = advance(method.Iterate, at) {
		if op == optimize.MajorIteration {
			if status := r.acceptExternal(at); status != "" {
				return status
			}
			callsBefore = calls
			continue
		}
		left, status := r.callsLeft(calls)
		switch {
		case status != "":
			return status
		case calls-callsBefore >= maxExternalTrials:
			return LineSearchFailed
		}
		calls++
		r.evaluateExternal(at, op, left == 1)
	}
	return LineSearchFailed
}

// advance reports failure where gonum returns an error, and where it panics on a
// step that is not positive.
func advance(step func(*optimize.Location) (optimize.Operation, error), at *optimize.Location) (op optimize.Operation, ok bool) {
	defer func() { _ = recover() }()
	op, err := step(at)
	return op, err == nil
}

func (r *run) evaluateExternal(at *optimize.Location, op optimize.Operation, isLast bool) {
	var grad []float64
	if op&optimize.GradEvaluation != 0 || isLast {
		grad = at.Gradient
	}
	at.F = r.call(at.X, grad)
	if op&optimize.FuncEvaluation == 0 {
		r.counts.FEvals-- // gonum had it already
	}
	if finite(at.F) && at.F < r.best.f {
		copy(r.bestX, at.X)
		r.best.f, r.best.gradNorm = at.F, math.NaN()
	}
	if grad != nil && at.F == r.best.f && r.Settings.Stop.MaxEvaluations > 0 && floats.Equal(at.X, r.bestX) {
		r.best.gradNorm = r.gradNorm(vec.InnerProducts(grad, grad, grad))
	}
}

func (r *run) acceptExternal(at *optimize.Location) Status {
	products := vec.InnerProducts(at.Gradient, at.Gradient, at.Gradient)
	if !finite(at.F) || !finite(products.MaxG) {
		return NonFinite
	}
	if r.formulas == nil {
		copy(r.x, at.X)
		r.f, r.g, r.products = at.F, at.Gradient, products
		r.counts.Iterations++
		r.report(math.NaN())
		return r.stopped()
	}

	// A stop rule needs the step. The library does not tell d and α, so they are s and 1.
	floats.SubTo(r.d, at.X, r.x)
	copy(r.x, at.X)
	before := vec.InnerProducts(r.d, r.g, r.g)
	r.slope, r.dd, r.trialProducts = before.GP, before.GG, vec.InnerProducts(at.Gradient, r.g, r.d)
	r.g, r.trialG = at.Gradient, r.g
	r.recordStep(point{alpha: 1, f: at.F})
	r.report(math.NaN())
	status := r.stopped()
	r.formulas.frame.AdvanceCarry()
	r.g, r.trialG = r.trialG, r.g
	copy(r.g, at.Gradient)
	return status
}
