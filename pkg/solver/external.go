package solver

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/cgsweep/cgsweep/internal/numeric/cause"
	"github.com/cgsweep/cgsweep/internal/numeric/external"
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

// externalKind runs a whole solver of another library, with its own line search.
type externalKind struct {
	name string
	// solver is nil for a program, which the run takes from its context.
	solver external.Solver
	// vectors is the number of vectors that the solver allocates itself.
	vectors int
}

func (d *Definition) externalKind() (*externalKind, error) {
	if d.Baseline == external.Program {
		return &externalKind{name: d.Baseline}, nil
	}
	gonum := external.GonumSolvers[d.Baseline]
	if gonum == nil || d.Beta+d.Theta+d.Gamma+d.Direction != "" {
		return nil, fmt.Errorf("baseline must be gonum-cg or gonum-lbfgs, with no formulas, not %q", d.Baseline)
	}
	return &externalKind{d.Baseline, gonum, gonum.Vectors}, nil
}

func (k *externalKind) minimize(r *run) Status {
	solver := cmp.Or(k.solver, r.program)
	if solver == nil {
		r.err = errors.New("solver: a program can run only as part of a sweep")
		return Error
	}
	if status := r.start(); status != "" {
		return status
	}
	h := &host{run: r, lastF: r.f, hasGradient: true}
	r.trialProducts, r.counts = r.products, Counts{}
	copy(r.trialX, r.x)
	copy(r.trialG, r.g)
	copy(r.bestX, r.x)
	r.best.saved = true

	err := solver.Minimize(h)
	if status := cmp.Or(h.status, r.unlessInterrupted("")); status != "" {
		return status
	}
	if err != nil {
		r.err = err
		return Error
	}
	r.cause = cause.SolverGaveUp
	return LineSearchFailed
}

// A host is the [external.Host] of a run. The solver's point is the run's trial.
type host struct {
	*run
	// lastF is f at the trial, and hasGradient says whether trialG belongs to it too.
	lastF       float64
	hasGradient bool
	// status is set once the run is over.
	status Status
}

func (h *host) Point() (x, grad []float64) { return h.trialX, h.trialG }

func (h *host) AtStart() float64 {
	h.counts.FEvals++
	h.counts.GEvals++
	return h.f
}

func (h *host) Evaluate(withGradient bool) (f float64, goesOn bool) {
	var left int
	left, h.status = h.callsLeft(h.counts.FEvals)
	if h.status != "" {
		return math.NaN(), false
	}
	h.evaluate(h.call, withGradient || left == 1)
	return h.lastF, true
}

func (h *host) evaluate(objective Objective, withGradient bool) {
	gradNorm := math.NaN()
	if withGradient {
		h.lastF = objective(h.trialX, h.trialG)
		h.trialProducts = vec.InnerProducts(h.trialG, h.trialG, h.trialG)
		gradNorm = h.gradNorm(&h.trialProducts)
	} else {
		h.lastF = objective(h.trialX, nil)
	}
	h.hasGradient = withGradient
	if h.best.isBeatenBy(h.lastF, gradNorm) {
		copy(h.bestX, h.trialX)
		h.best.f, h.best.gradNorm = h.lastF, gradNorm
	}
}

func (h *host) Finish(x []float64) {
	if !slices.Equal(x, h.x) {
		h.Iterate(x)
	}
}

func (h *host) Iterate(x []float64) (goesOn bool) {
	isTrial := &x[0] == &h.trialX[0] || slices.Equal(x, h.trialX)
	if !isTrial || !h.hasGradient {
		copy(h.trialX, x)
		h.evaluate(h.objective, true)
	}
	if finite(h.lastF) && finite(h.trialProducts.MaxG) {
		h.status = h.moveToTrial()
	} else {
		h.status = h.unlessInterrupted(NonFinite)
	}
	return h.status == ""
}

// moveToTrial makes the trial the iterate, and returns a status if the run ends there.
func (h *host) moveToTrial() Status {
	r := h.run
	if r.formulas == nil {
		copy(r.x, r.trialX)
		r.f, r.g, r.products = h.lastF, r.trialG, r.trialProducts
		r.counts.Iterations++
		r.report(math.NaN())
		return r.stopped()
	}

	// A stop rule needs the step. The solver does not tell d and α, so they are s and 1.
	floats.SubTo(r.d, r.trialX, r.x)
	copy(r.x, r.trialX)
	before := vec.InnerProducts(r.d, r.g, r.g)
	r.slope, r.dd, r.trialProducts = before.GP, before.GG, vec.InnerProducts(r.trialG, r.g, r.d)
	r.g, r.trialG = r.trialG, r.g
	r.recordStep(point{alpha: 1, f: h.lastF})
	r.report(math.NaN())
	status := r.stopped()
	r.formulas.frame.AdvanceCarry()
	r.g, r.trialG = r.trialG, r.g
	copy(r.g, r.trialG)
	return status
}
