package solver

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/cause"
)

// A trialRecord sums up the trials of a search, to say why it failed if it does.
type trialRecord struct {
	// count leaves out a second evaluation at the same step.
	count         int
	last, longest float64
	// edge is the last step at which φ was not finite, or 0.
	edge float64
	// deepest is the largest fall of φ that the parabola through any trial promises.
	deepest float64
}

func (t *trialRecord) add(origin, p point) {
	if p.alpha != t.last {
		t.count++
		t.last, t.longest = p.alpha, max(t.longest, p.alpha)
	}
	tangent := float64(-p.alpha * origin.slope)
	fall := origin.f - p.f
	switch bend := tangent - fall; {
	case !finite(fall) || math.IsInf(p.slope, 0):
		t.edge = p.alpha
	case bend+bend > tangent:
		t.deepest = max(t.deepest, tangent/bend*tangent/4)
	default:
		t.deepest = max(t.deepest, fall)
	}
}

// whySearchFailed looks for the first reason that would have made any search fail.
func (r *run) whySearchFailed() string {
	t, limit := &r.line.trials, maxTextbookTrials
	if r.search.isTuned {
		limit = maxTunedTrials
	}
	// Where f is a small difference of large terms, its error follows its earlier size.
	largestF := r.line.noise.ceiling / noiseCeiling
	switch {
	case r.dd > 0 && !(r.slope < 0):
		return cause.NotDownhill
	case !r.moves(t.longest):
		return cause.NoMove
	case t.edge > 0 && t.edge <= 4*t.last:
		return cause.NotFinite
	case t.deepest <= max(r.line.noise.level, epsilon*largestF):
		return cause.Rounding
	case t.count >= limit:
		return cause.TrialLimit
	case !r.moves(t.last):
		return cause.NoMove
	}
	return cause.NoStep
}

// moves reports whether a step along d changes x after rounding.
func (r *run) moves(alpha float64) bool {
	r.passes.addScaled(r.trialX, r.x, alpha, r.d)
	return r.hasMoved()
}

func (r *run) causeOf(status Status) string {
	switch status {
	case LineSearchFailed:
		return r.cause
	case NonFinite:
		return cause.NotFinite
	case Unbounded:
		return cause.Unbounded
	case MaxIterations:
		return cause.IterationLimit
	case MaxEvaluations:
		return cause.EvaluationLimit
	case Timeout:
		return cause.TimeLimit
	}
	return ""
}
