package solver

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/numeric/observe"
)

// call evaluates the objective, and counts that.
func (r *run) call(x, grad []float64) float64 {
	r.counts.FEvals++
	if grad != nil {
		r.counts.GEvals++
	}
	return r.objective(x, grad)
}

// notStored marks the elements of a gradient before the first call. It is so small that
// it does no harm to an objective which reads it, and no derivative has this value by chance.
const notStored = 0x1.2d9p-1060

// callAndCheckGradientIsStored evaluates the start. A gradient that the objective never
// stores would look like 0, and so like a solution.
func (r *run) callAndCheckGradientIsStored() (float64, error) {
	r.g[0] = notStored
	for filled := 1; filled < len(r.g); {
		filled += copy(r.g[filled:], r.g[:filled])
	}
	f := r.call(r.x, r.g)
	first := slices.Index(r.g, notStored)
	if first < 0 {
		return f, nil
	}

	// An objective may leave out a variable on which f does not depend. So move those.
	missing := 0
	copy(r.trialX, r.x)
	for i, v := range r.g {
		if v == notStored {
			missing++
			r.g[i], r.trialG[i] = 0, 0
			r.trialX[i] += float64(max(1, math.Abs(r.x[i])) * (1 + math.Sqrt(float64(i+2))) / 1024)
		}
	}
	switch {
	case !finite(f):
		return f, nil
	case missing == len(r.g):
		return f, errors.New("solver: the objective did not store its gradient; set the elements, as in grad[0] = …, " +
			"because grad = []float64{…} changes only a local variable")
	case r.objective(r.trialX, nil) != f:
		return f, fmt.Errorf("solver: the objective did not store %d of the %d elements of its gradient; the first is grad[%d]", missing, len(r.g), first)
	}
	return f, nil
}

// unlessInterrupted returns status, unless the context or the timeout has ended the
// run. An objective that was cut short gives NaN, which says nothing about the problem.
func (r *run) unlessInterrupted(status Status) Status {
	select {
	case <-r.done:
		r.ending = Error
	default:
		if limit := r.Settings.Stop.Timeout; limit > 0 && time.Since(r.began) >= limit {
			r.ending = Timeout
		}
	}
	if r.ending != "" {
		return r.ending
	}
	return status
}

// callsLeft returns how many more calls the objective may get, and a status if it may
// get none. It keeps one call back while the best point's gradient is unknown.
func (r *run) callsLeft(made int) (int, Status) {
	left := math.MaxInt
	if limit := r.Settings.Stop.MaxEvaluations; limit > 0 {
		left = limit - made
		if math.IsNaN(r.best.gradNorm) {
			left--
		}
	}
	if left <= 0 {
		return 0, r.unlessInterrupted(MaxEvaluations)
	}
	return left, r.unlessInterrupted("")
}

// at implements [evaluator].
func (r *run) at(alpha float64, withSlope bool) (point, Status) {
	left, status := r.callsLeft(r.counts.FEvals)
	if status != "" {
		return point{}, status
	}
	r.passes.addScaled(r.trialX, r.x, alpha, r.d)
	if !withSlope && left > 1 {
		f := r.call(r.trialX, nil)
		r.best.consider(alpha, f, math.NaN())
		return r.noteTrial(point{alpha, f, math.NaN()}), ""
	}
	f := r.call(r.trialX, r.trialG)
	r.passes.setProducts(&r.trialProducts, r.trialG, r.g, r.d)
	if finite(r.trialProducts.MaxG) {
		r.best.consider(alpha, f, r.gradNorm(&r.trialProducts))
	}
	return r.noteTrial(point{alpha, f, r.trialProducts.GD}), ""
}

func (r *run) noteTrial(p point) point {
	l := &r.line
	l.trials.add(l.origin, p)
	if r.observer.Trial != nil {
		trial := observe.Trial{Alpha: p.alpha, F: p.f, Slope: p.slope}
		if l.isSearching {
			trial.Number = l.trials.count
		}
		r.observer.Trial(trial)
	}
	return p
}

// hasMoved implements [evaluator].
func (r *run) hasMoved() bool { return !slices.Equal(r.trialX, r.x) }
