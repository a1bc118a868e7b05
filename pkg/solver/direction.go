package solver

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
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
	// theta is the weight of −g, if that is known.
	theta float64
	// isSteepest is set if the direction is known to be a multiple of g.
	isSteepest bool
}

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
	return newDirection{slope, dd, to.Theta, to.Beta == 0 && to.Gamma == 0}
}

// chooseDirection replaces d after a step, and prepares the next search.
func (r *run) chooseDirection() {
	r.line.learn(&r.step)
	r.cycle.add(r.line.past.misfit)
	if r.formulas != nil {
		r.formulas.keepOldDirection()
	}
	switch {
	case r.restartIsDue():
		r.restart()
	case !r.adopt(r.directionRule.nextDirection()):
		r.counts.ForcedRestarts++
		r.restart()
	}
	if r.formulas != nil {
		r.formulas.frame.AdvanceCarry()
		r.chooseFormulaTrial()
	}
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

func (r *run) restart() {
	r.counts.Restarts++
	r.steepestDescent()
	r.directionRule.restarted()
}

func (r *run) steepestDescent() {
	if !finite(r.dd) {
		clear(r.d) // 0·d would not be 0
	}
	r.adopt(r.setDirection(Direction{Theta: r.steepestScale()}))
}

// steepestScale is 1, unless the slope along −g would leave the range of float64.
func (r *run) steepestScale() float64 {
	if gg := r.products.GG; gg < 1e-290 || gg > 1e290 {
		return 1 / max(r.products.MaxG, 1e-300)
	}
	return 1
}
