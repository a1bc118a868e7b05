package solver

import (
	"math"
	"time"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/cause"
	"github.com/cgsweep/cgsweep/internal/numeric/checkpoint"
	"github.com/cgsweep/cgsweep/internal/numeric/external"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A run is one minimisation in progress.
type run struct {
	Solver
	objective Objective
	done      <-chan struct{}
	began     time.Time
	// keeper is nil if the run has no checkpoints.
	keeper   checkpoint.Keeper
	snapshot snapshot
	// program is the solver of a run whose method is a program.
	program  external.Solver
	observer observe.Observer
	// observed is the new direction as the observer will see it.
	observed observe.Direction

	directionRule directionRule
	search        searchKind
	passes        *passes
	// formulas is nil if neither the method nor the settings have any.
	formulas *formulas

	state
	// x and g are the iterate and its gradient, and d is the direction.
	x, g, d []float64
	bestX   []float64
	// smoothedX and smoothedG are nil without [Smoothing].
	smoothedX, smoothedG []float64
	line                 line
	// step is the step that led to x.
	step Step

	// The point that was evaluated last. After a step, trialG is the previous gradient.
	trialX, trialG []float64
	trialProducts  vec.Products

	// ending is set when an evaluation is refused.
	ending Status
	// cause says why the run ends with [LineSearchFailed].
	cause string
	// err is a fault in the caller's objective or method, or in a checkpoint.
	err error
}

// state holds the numbers that one iteration passes on to the next. It has no pointers,
// so that a checkpoint can copy it.
type state struct {
	counts Counts
	f      float64
	// size is |f| at the start, or 1 if that is less.
	size float64
	// products are those of the step that led to x.
	products vec.Products
	// slope and dd are gᵀd and dᵀd.
	slope, dd float64
	// formulaTrial is the next first trial, if a formula gives that.
	formulaTrial float64

	cycle     cycle
	best      bestPoint
	progress  progress
	smoothing smoothing
}

// conjugateGradient is the loop of line searches and directions.
type conjugateGradient struct{}

func (conjugateGradient) minimize(r *run) Status {
	if r.resume() {
		return r.iterate()
	}
	if r.err != nil {
		r.f, r.products.MaxG = math.NaN(), math.NaN()
		return Error
	}
	if status := r.start(); status != "" {
		return status
	}
	r.showDirection(r.steepestDescent())
	r.line.firstGuess = r.firstGuess()
	r.chooseFormulaTrial()
	return r.iterate()
}

// start evaluates the first iterate, and returns a status if the run ends there.
func (r *run) start() Status {
	clear(r.d)
	r.f, r.err = r.callAndCheckGradientIsStored()
	r.size = max(1, math.Abs(r.f))
	r.products = r.passes.innerProducts(r.g, r.g, r.g)
	r.best.setIterate(r.f, r.gradNorm(&r.products))
	if r.err != nil {
		return Error
	}
	r.report(0)
	if !finite(r.f) || !finite(r.products.MaxG) {
		return r.unlessInterrupted(NonFinite)
	}
	r.progress = progress{lowestF: math.Inf(1), lowestNorm: math.Inf(1)}
	if r.formulas != nil {
		r.formulas.atStart()
	}
	return r.stopped()
}

func (r *run) iterate() Status {
	for {
		r.beforeSearch()
		if r.smoothing.isPromising {
			status := r.trySmoothedPoint()
			if status == Error {
				r.save()
			}
			if status != "" {
				return status
			}
			continue
		}
		found, status := r.findStep()
		switch {
		case status == "":
			r.accept(found)
			if status := r.stopped(); status != "" {
				return status
			}
			if r.smoothedX != nil {
				r.smooth()
			}
			r.chooseDirection()
			if r.err != nil {
				return Error
			}
		case r.unlessInterrupted(status) == Error:
			r.save()
			return Error
		case r.ending != "":
			return r.ending
		case !r.searchAgain(status):
			r.cause = r.whySearchFailed()
			return status
		}
	}
}

// findStep searches along d. The point that it returns is the one evaluated last.
func (r *run) findStep() (point, Status) {
	l := &r.line
	l.begin(point{0, r.f, r.slope}, r.dd)
	if r.search.needsDescent && !(r.slope < 0) && r.Settings.Safeguard == NoSafeguard {
		return point{}, LineSearchFailed
	}
	alpha, status := l.usable(r.formulaTrial), Status("")
	if !r.formulas.has(formula.InitialStep) {
		alpha, status = l.firstTrial(r.Settings.InitialStep, &r.cycle)
		if status != "" {
			return point{}, status
		}
	}
	l.trials.count, l.trials.last, l.isSearching = 0, 0, true
	found, status := r.search.find(l, alpha)
	if status == "" && r.Settings.Acceleration == Andrei {
		return r.accelerate(found)
	}
	return found, status
}

// searchAgain prepares one more tuned search after a failed one. That goes along −g and
// ignores the earlier steps, which may have misled the search. It reports whether the
// new search would differ from the failed one.
func (r *run) searchAgain(failure Status) bool {
	if !r.search.isTuned || failure != LineSearchFailed && failure != NonFinite || r.line.past == (history{}) {
		return false
	}
	if r.cycle.steps > 0 {
		if r.Settings.Safeguard == NoSafeguard {
			return false
		}
		r.saveBestBeforeMovingTo(r.f)
		r.restart(observe.SearchFailed)
	}
	r.line.past, r.line.firstGuess, r.formulaTrial = history{}, r.firstGuess(), math.NaN()
	return true
}

// firstGuess is the step that moves x by half its size. It is used when nothing else
// tells the problem's scale.
func (r *run) firstGuess() float64 {
	size := r.passes.maxAbs(r.x)
	if size == 0 {
		size = 1
	}
	return size / (r.steepestScale() * r.products.MaxG) / 2
}

// accept makes the last trial the iterate.
func (r *run) accept(found point) {
	if r.line.bySlopes {
		r.counts.SlopeSteps++
	}
	r.saveBestBeforeMovingTo(found.f)
	r.x, r.trialX, r.g, r.trialG = r.trialX, r.x, r.trialG, r.g
	r.recordStep(found)
	r.best.setIterate(r.f, r.gradNorm(&r.products))
	r.report(found.alpha)
	r.directionRule.stepped()
}

// recordStep updates the numbers of the run, once x and g are those of the point found.
func (r *run) recordStep(found point) {
	r.counts.Iterations++
	// The fields are set one by one, because a literal would be built elsewhere and then copied.
	s, p := &r.step, &r.trialProducts
	s.GG, s.GP, s.GD, s.GY, s.PY, s.DY, s.YY = p.GG, p.GP, p.GD, p.GY, p.PY, p.DY, p.YY
	s.PP, s.PD, s.DD = r.products.GG, r.slope, r.dd
	s.Alpha, s.F, s.FPrev, s.K = found.alpha, found.f, r.f, r.counts.Iterations
	r.f, r.products = found.f, *p
	if r.formulas != nil {
		r.formulas.afterStep()
	}
}

func (r *run) report(alpha float64) {
	if r.Callback != nil {
		r.Callback(Iterate{X: r.x, Grad: r.g, F: r.f, GradNorm: r.gradNorm(&r.products), Alpha: alpha, Counts: r.counts})
	}
}

func (r *run) gradNorm(p *vec.Products) float64 {
	if r.Settings.Stop.Norm == Norm2 {
		return max(math.Sqrt(p.GG), p.MaxG) // gᵀg may have underflowed
	}
	return p.MaxG
}

// normOf is the size of a gradient other than the iterate's or the trial's.
func (r *run) normOf(g []float64) float64 {
	p := r.passes.innerProducts(g, g, g)
	return r.gradNorm(&p)
}

// stopped returns why the run ends at this iterate, or "".
func (r *run) stopped() Status {
	gradNorm := r.gradNorm(&r.products)
	r.progress.add(r.f, gradNorm, r.products.GG, r.counts.FEvals)
	switch {
	case gradNorm <= r.Settings.Stop.Tolerance:
		return Converged
	case r.formulas.has(formula.StopWhen) && r.formulas.frame.Holds(formula.StopWhen):
		return StopRule
	case r.counts.Iterations >= r.Settings.Stop.MaxIterations:
		return MaxIterations
	case r.progress.hasEnded(r.counts.FEvals, r.Settings.Stop.Tolerance):
		r.cause = cause.NoProgress
		return LineSearchFailed
	}
	return ""
}
