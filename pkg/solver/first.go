package solver

import "math"

// history is what the last step suggests for the next.
type history struct {
	// distance is α‖d‖, or 0 before the first step.
	distance float64
	// fall is α·gᵀd.
	fall float64
	// curvature is sᵀy/sᵀs.
	curvature float64
	// secantStep is the α at which φ′ would be 0, if it were linear.
	secantStep float64
	// misfit is the error of the trapezium rule for the change in f, as a share of
	// fall. It is 0 where φ is a parabola.
	misfit float64
	// skew is φ's cubic term at the step, as a share of −fall, and skewBefore that of
	// the step before.
	skew, skewBefore float64
}

func (l *line) learn(step *Step) {
	fall := step.Alpha * step.PD
	miss := step.F - step.FPrev - float64(step.Alpha*(step.PD+step.GD)/2)
	h := &l.past
	h.distance, h.fall = step.Alpha*l.length, fall
	h.curvature = step.DY / step.DD / step.Alpha
	h.secantStep = step.Alpha * step.PD / (step.PD - step.GD)
	h.misfit = max(0, math.Abs(miss)-l.noise.level) / -fall
	h.skew, h.skewBefore = 2*miss/fall, h.skew
}

// skewFactor corrects a parabola's step for the cubic term. It uses the smaller skew of
// the last two steps, if they have the same sign. The parabola was fitted to φ at reach
// times its step.
func (h *history) skewFactor(reach float64) float64 {
	skew := h.skew
	switch {
	case !(skew*h.skewBefore > 0):
		return 1
	case math.Abs(h.skewBefore) < math.Abs(skew):
		skew = h.skewBefore
	}
	// In units of the step, φ is −t + square·t² + skew·t³.
	square := 0.5 - float64(skew*min(reach, 3))
	t := 1 / (square + math.Sqrt(max(0, float64(square*square)+float64(3*skew))))
	if !(t > 0) {
		return 1
	}
	return clamp(t, 0.5, 2)
}

// firstTrial returns the step that a named rule tries first.
func (l *line) firstTrial(rule InitialStep, c *cycle) (alpha float64, status Status) {
	if rule == QuasiNewton {
		if c.steps > 0 {
			return l.quasiNewtonTrial(c)
		}
		rule = Quadratic
	}
	isFirst := l.past.distance == 0
	switch {
	case rule == Unit:
		return 1, ""
	case isFirst && rule == Quadratic:
		alpha = l.firstGuess
	case isFirst:
		alpha = 1 / l.length
	case rule == NormRatio:
		alpha = l.past.distance / l.length
	case rule == Quadratic && l.past.curvature > 0:
		alpha = -l.origin.slope / l.length / l.length / l.past.curvature
	default:
		alpha = l.past.fall / l.origin.slope
	}
	alpha = l.usable(alpha)
	if rule == Quadratic {
		return l.probe(alpha, isFirst || l.past.misfit > strongMisfit)
	}
	return alpha, ""
}

const (
	// A unit step is trusted if the last line's best step lay between these two.
	shortestTrusted, longestTrusted = 0.5, 3
	// After this many parabolas in a row, exact steps save more than their probes cost.
	manyParabolas = 50
)

// quasiNewtonTrial saves the probe where a unit step is likely to be good enough.
func (l *line) quasiNewtonTrial(c *cycle) (alpha float64, status Status) {
	isTrusted := l.past.secantStep >= shortestTrusted && l.past.secantStep <= longestTrusted
	if isTrusted && c.parabolas < manyParabolas {
		l.firstSigma = math.Inf(1)
		return l.usable(1), ""
	}
	return l.probe(l.usable(1), l.past.misfit > strongMisfit)
}

// longestFirstStep limits α‖d‖ at the first trial.
const longestFirstStep = 1e100

// usable returns alpha if that can be a first trial, and otherwise the step of length 1.
func (l *line) usable(alpha float64) float64 {
	if alpha > 0 && alpha*l.length < longestFirstStep {
		return alpha
	}
	return 1 / l.length
}

const (
	// The probe is at probeReach times the guess, so that it lies beyond the minimiser.
	probeReach = 2
	// At the probe, φ should differ from its tangent by probeSignal times the noise.
	probeSignal = 1e5
	// A probe further away than longestReach times the guess would tell nothing useful.
	longestReach = 1e8
	// blindSigma limits |φ′(α)/φ′(0)| at a first trial that has no probe near it.
	blindSigma = 0.01
	// strongMisfit marks a φ that is clearly not a parabola.
	strongMisfit = 1e-3
)

// probe evaluates f once, without its gradient, and returns the minimiser of the
// parabola through that. On a quadratic the step is then exact, which conjugacy needs.
// Near a solution the probe reaches further, until f changes measurably. If φ may be
// far from a parabola, the step is kept near the guess.
func (l *line) probe(guess float64, isCurved bool) (alpha float64, status Status) {
	reach := max(probeReach, math.Sqrt(probeSignal*l.noise.level/(-guess*l.origin.slope)))
	if !(reach <= longestReach) {
		l.firstSigma = blindSigma
		return guess, ""
	}
	p, status := l.at(reach*guess, false)
	alpha = parabolaMinimum(l.origin, p, l.noise.level)
	if !finite(p.f) {
		return guess / 5, status
	}
	l.probed = p
	switch {
	case math.IsInf(alpha, 1):
		alpha = 10 * guess
	case isCurved:
		alpha = clamp(alpha, guess/16, 200*guess)
		alpha *= l.past.skewFactor(p.alpha / alpha)
	}
	if reach > probeReach && !isCurved {
		l.firstSigma = blindSigma
	}
	return alpha, status
}
