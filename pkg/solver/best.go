package solver

import (
	"math"
	"slices"
)

// A bestPoint is the lowest finite point that a run has evaluated. It is nearly
// always on the current line, and is copied only when the run moves on to a higher one.
type bestPoint struct {
	f float64
	// gradNorm is NaN if only f was evaluated.
	gradNorm float64
	// The point is in the run's bestX if saved is set, and otherwise alpha along the line.
	alpha float64
	saved bool
}

func (b *bestPoint) consider(alpha, f, gradNorm float64) {
	if b.isBeatenBy(f, gradNorm) {
		*b = bestPoint{f: f, gradNorm: gradNorm, alpha: alpha}
	}
}

func (b *bestPoint) isBeatenBy(f, gradNorm float64) bool {
	isFlatter := gradNorm < b.gradNorm || math.IsNaN(b.gradNorm) && !math.IsNaN(gradNorm)
	return finite(f) && (f < b.f || f == b.f && isFlatter)
}

// setIterate records a new iterate, unless a lower point has been saved.
func (b *bestPoint) setIterate(f, gradNorm float64) {
	if !b.saved || f <= b.f {
		*b = bestPoint{f: f, gradNorm: gradNorm}
	}
}

// saveBestBeforeMovingTo is called before the run leaves its line for a point with the value f.
func (r *run) saveBestBeforeMovingTo(f float64) {
	if b := &r.best; !b.saved && b.f < f {
		r.passes.addScaled(r.bestX, r.x, b.alpha, r.d)
		b.saved = true
	}
}

// finish makes the result. A run that failed reports its best point, and has
// converged after all if that passes the gradient test.
func (r *run) finish(status Status) Result {
	if r.mayBeUnbounded(status) && r.fallsWithoutBound() {
		status = Unbounded
	}
	result := Result{Status: status, X: r.x, F: r.f, GradNorm: r.gradNorm(&r.products)}
	if b := &r.best; status != Converged && status != StopRule && b.f < r.f {
		r.saveBestBeforeMovingTo(r.f)
		if math.IsNaN(b.gradNorm) && status != Error {
			r.call(r.bestX, r.trialG)
			b.gradNorm = r.normOf(r.trialG)
		}
		result.X, result.F, result.GradNorm = r.bestX, b.f, b.gradNorm
		if b.gradNorm <= r.Settings.Stop.Tolerance && status != Error && status != Unbounded {
			result.Status = Converged
		}
	}
	result.Counts, result.Cause = r.counts, r.causeOf(result.Status)
	if r.formulas != nil && len(r.formulas.claims) > 0 {
		result.Claims = slices.Clone(r.formulas.claims)
	}
	return result
}
