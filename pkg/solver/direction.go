package solver

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
)

// A directionRule is a method as a run sees it, whichever way it was written.
type directionRule interface {
	// stepped is called after every step, and restarted after every restart.
	stepped()
	restarted()
	// nextDirection overwrites d with the next direction.
	nextDirection() newDirection
}

// newDirection describes a new direction.
type newDirection struct {
	// slope and dd are gᵀd and dᵀd.
	slope, dd float64
	// theta and beta are the weights of −g and of the last direction, if those are known.
	theta, beta float64
	hasWeights  bool
	// isSteepest is set if the direction is known to be a multiple of g.
	isSteepest bool
}

func (d newDirection) isFinite() bool { return finite(d.slope) && finite(d.dd) }

func (r *run) newDirectionRule() directionRule {
	switch method := r.Method.(type) {
	case *Formula:
		return r.formulas
	case StatefulMethod:
		return statefulRule{r, method(len(r.x))}
	}
	return coefficientRule{r}
}

// A coefficientRule asks a [Method] for θ, β and γ.
type coefficientRule struct{ *run }

func (coefficientRule) stepped()   {}
func (coefficientRule) restarted() {}
func (c coefficientRule) nextDirection() newDirection {
	return c.setDirection(c.Method.Direction(c.step))
}

// A statefulRule lets a [MethodState] write the direction.
type statefulRule struct {
	*run
	method MethodState
}

func (s statefulRule) vectors() Vectors { return Vectors{X: s.x, G: s.g, GPrev: s.trialG, D: s.d} }
func (s statefulRule) stepped()         { s.method.Stepped(s.step, s.vectors()) }
func (s statefulRule) restarted()       { s.method.Restarted() }

func (s statefulRule) nextDirection() newDirection {
	s.method.NextDirection(s.step, s.vectors())
	p := s.passes.innerProducts(s.d, s.g, s.g)
	return newDirection{slope: p.GP, dd: p.GG}
}

// setDirection sets d = −θg + βd + γy.
func (r *run) setDirection(to Direction) newDirection {
	slope, dd := r.passes.direction(r.d, r.g, r.trialG, to)
	return newDirection{slope, dd, to.Theta, to.Beta, true, to.Beta == 0 && to.Gamma == 0}
}

// chooseDirection replaces d after a step, and prepares the next search.
func (r *run) chooseDirection() {
	r.line.learn(&r.step)
	r.cycle.add(r.line.past.misfit)
	if r.formulas == nil {
		r.replaceDirection()
		return
	}
	r.formulas.beforeNewDirection()
	r.replaceDirection()
	r.formulas.frame.AdvanceCarry()
	r.chooseFormulaTrial()
}

func (r *run) replaceDirection() {
	f := r.formulas
	isTestedLater := f != nil && f.rule.RestartReadsNewDirection
	if !isTestedLater && r.restartIsDue() {
		r.restart(observe.ByRule)
		return
	}
	d := r.directionRule.nextDirection()
	if isTestedLater || f != nil && len(f.claims) > 0 {
		f.showNewDirection(d.slope, d.dd)
		if isTestedLater && r.restartIsDue() {
			r.dd = d.dd // it tells whether d is finite
			r.restart(observe.ByRule)
			return
		}
		f.checkClaims(d)
	}
	r.showDirection(d)
	switch isDownhill := r.adopt(d); {
	case !d.isFinite():
		r.restart(observe.NotFinite)
	case !isDownhill && r.Settings.Safeguard != NoSafeguard:
		r.restart(observe.NotDownhill)
	}
}

// showDirection passes a direction to the observer, with what has been noted about it.
func (r *run) showDirection(d newDirection) {
	if r.observer.Direction == nil {
		return
	}
	shown := r.observed
	shown.Theta, shown.Beta, shown.Slope, shown.Norm = d.theta, d.beta, d.slope, math.Sqrt(d.dd)
	if !d.hasWeights {
		shown.Theta, shown.Beta = math.NaN(), math.NaN()
	}
	r.observer.Direction(shown)
	r.observed = observe.Direction{}
}

func (r *run) chooseFormulaTrial() {
	if r.formulas.has(formula.InitialStep) {
		r.formulaTrial = r.formulas.initialStep()
	}
}

func (r *run) restartIsDue() bool {
	if r.formulas.has(formula.Restart) {
		return r.formulas.frame.Holds(formula.Restart)
	}
	return r.cycle.restartIsDue(r.Settings.Restart, &r.step)
}

// adopt records a new direction. It reports whether that is finite, and downhill by
// more than its own rounding error.
func (r *run) adopt(t newDirection) bool {
	r.slope, r.dd = t.slope, t.dd
	if t.isSteepest {
		r.cycle = cycle{isFine: r.counts.Iterations > 0}
	}
	normG := math.Sqrt(r.products.GG)
	return finite(r.slope) && finite(r.dd) && r.dd > 0 &&
		r.slope < -8*epsilon*normG*max(math.Sqrt(r.dd), math.Abs(t.theta)*normG)
}

func (r *run) restart(reason string) {
	r.counts.Restarts++
	d := r.steepestDescent()
	if reason == observe.ByRule {
		r.showDirection(d)
	} else {
		r.counts.ForcedRestarts++
	}
	if r.observer.Restart != nil {
		r.observer.Restart(reason)
	}
	r.directionRule.restarted()
	if r.formulas != nil {
		r.formulas.frame.Forget() // H and d_new have changed
	}
}

func (r *run) steepestDescent() newDirection {
	if !finite(r.dd) {
		clear(r.d) // 0·d would not be 0
	}
	d := r.setDirection(Direction{Theta: r.steepestScale()})
	r.adopt(d)
	r.cycle.isRescaled = d.theta != 1
	return d
}

// steepestScale is 1, unless the slope along −g would leave the range of float64.
func (r *run) steepestScale() float64 {
	if gg := r.products.GG; gg < 1e-290 || gg > 1e290 {
		return 1 / max(r.products.MaxG, 1e-300)
	}
	return 1
}
