package solver

import "math"

// Minimal residual smoothing (Schönauer 1987; Zhou and Walker, SIAM J. Sci. Comput. 15,
// 1994) keeps an average x̄ of the iterates and the same average ḡ of their gradients. Each
// iterate gets the weight that makes ‖ḡ‖₂ least. Where f is nearly quadratic, ḡ is nearly the
// gradient at x̄. In a long run it is often ten times smaller than g, so x̄ passes the gradient
// test many iterations before x does. The iterates themselves are not changed.

const (
	// smoothedVectors are x̄ and ḡ.
	smoothedVectors = 2
	// An iterate whose gradient exceeds the tolerance by more than smoothingReach would get
	// almost no weight in the end. It is left out, which saves most passes.
	smoothingReach = 1e4
)

// smoothing holds the numbers that belong to x̄.
type smoothing struct {
	hasStarted bool
	// f is the average of the iterates' values.
	f float64
	// isPromising is set if ḡ passes the gradient test, until x̄ has been evaluated.
	isPromising bool
}

func (r *run) startSmoothing() {
	copy(r.smoothedX, r.x)
	copy(r.smoothedG, r.g)
	r.smoothing = smoothing{hasStarted: true, f: r.f}
}

// smooth adds the iterate to the averages.
func (r *run) smooth() {
	tolerance := r.Settings.Stop.Tolerance
	switch {
	case r.gradNorm(&r.products) > smoothingReach*tolerance:
		return
	case !r.smoothing.hasStarted:
		r.startSmoothing()
		return
	}
	p := r.passes.innerProducts(r.g, r.smoothedG, r.g)
	switch weight := -p.PY / p.YY; {
	case weight <= 0:
	case weight < 1:
		// With the average itself in the place of g_prev, this is x̄ + weight·(x − x̄).
		toward := Direction{Beta: 1, Gamma: weight}
		r.passes.direction(r.smoothedX, r.x, r.smoothedX, toward)
		_, square := r.passes.direction(r.smoothedG, r.g, r.smoothedG, toward)
		r.smoothing.f += float64(weight * (r.f - r.smoothing.f))

		// ‖ḡ‖₂ ≤ √n·‖ḡ‖∞, so most iterations need no further pass.
		r.smoothing.isPromising = square <= tolerance*tolerance*float64(len(r.x)) && r.normOf(r.smoothedG) <= tolerance
	default:
		r.startSmoothing()
	}
}

// trySmoothedPoint evaluates x̄, and makes it the last iterate if it passes the gradient
// test. Otherwise its true f and g replace the averages. Like a line search, it changes
// nothing that a checkpoint holds if it is interrupted.
func (r *run) trySmoothedPoint() Status {
	if _, status := r.callsLeft(r.counts.FEvals); status != "" {
		return status
	}
	f := r.call(r.smoothedX, r.trialG)
	if status := r.unlessInterrupted(""); status != "" {
		return status
	}
	p := r.passes.innerProducts(r.trialG, r.trialG, r.trialG)
	gradNorm := r.gradNorm(&p)
	if finite(f) && finite(gradNorm) && f < r.best.f {
		copy(r.bestX, r.smoothedX)
		r.best = bestPoint{f: f, gradNorm: gradNorm, saved: true}
	}
	switch {
	// A convex f is at most its average. A higher point may be on a ridge between two valleys.
	case !finite(f) || !finite(gradNorm) || f > r.smoothing.f+r.line.noise.level:
		r.startSmoothing()
	case gradNorm <= r.Settings.Stop.Tolerance:
		r.x, r.g, r.f, r.products = r.smoothedX, r.trialG, f, p
		r.counts.Iterations++
		r.report(math.NaN())
		return Converged
	default:
		copy(r.smoothedG, r.trialG)
		r.smoothing = smoothing{hasStarted: true, f: f}
	}
	return ""
}
