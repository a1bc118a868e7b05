package solver

import "math"

const (
	// powellThreshold is Powell's bound on |gᵀg_prev|/‖g‖².
	powellThreshold = 0.2

	// The adaptive rule waits for quadraticSteps steps in a row with a misfit of at
	// most slightMisfit.
	quadraticSteps = 3
	slightMisfit   = 1e-4
)

// A cycle is the steps since the direction was last −g.
type cycle struct {
	steps int
	// wasCurved is set once some φ was clearly not a parabola, and parabolas counts
	// the latest ones that were.
	wasCurved bool
	parabolas int
	// isFine is set from a restart until f is strongly curved again. The Hessian may
	// still drift then, and finer limits catch that.
	isFine bool
	// isRescaled is set if gᵀg was out of range, so that the cycle began with a multiple of −g.
	isRescaled bool
}

func (c *cycle) add(misfit float64) {
	c.steps++
	c.isFine = c.isFine && misfit <= strongMisfit
	if c.isFine {
		misfit *= 10
	}
	c.wasCurved = c.wasCurved || misfit > strongMisfit
	c.parabolas++
	if misfit > slightMisfit {
		c.parabolas = 0
	}
}

func (c *cycle) restartIsDue(rule Restart, step *Step) bool {
	switch rule {
	case Powell:
		return math.Abs(step.GP) >= powellThreshold*step.GG
	case EveryN:
		return c.steps >= step.N
	case Adaptive:
		return c.wasCurved && c.parabolas >= quadraticSteps
	default:
		return false
	}
}
