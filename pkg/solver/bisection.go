package solver

import "math"

// bisection keeps an interval from lo = 0 to hi = ∞. A trial that fails the decrease
// test becomes hi, and one that fails the curvature test becomes lo. The next trial is
// (lo + hi)/2, or 2α while hi = ∞.
type bisection struct {
	tests stepTests
	// next is nil unless a formula chooses the trials.
	next trialChooser
}

// A trialChooser gives the trial that follows a rejected one.
type trialChooser interface {
	trialAfter(l *line, rejected point) float64
}

// beginInterval sets lo = 0 and hi = ∞.
func (l *line) beginInterval() {
	l.lo, l.hi = l.origin, point{math.Inf(1), math.NaN(), math.NaN()}
}

// nextTrial returns the chooser's trial if there is one inside the interval, and
// otherwise the usual one.
func (l *line) nextTrial(next trialChooser, rejected point, usual float64) float64 {
	if next == nil {
		return usual
	}
	if alpha := next.trialAfter(l, rejected); l.lo.alpha < alpha && alpha < l.hi.alpha {
		return alpha
	}
	return usual
}

// stepTests are the two conditions of a bisection search.
type stepTests interface {
	decreaseTest
	isFlatEnough(l *line, p point) bool
	// isPastMinimum reports whether a trial that is not flat enough is too long. Tests
	// such as the strong Wolfe condition also fail on the far side of a minimum.
	isPastMinimum(p point) bool
}

// wolfeTests are the weak Wolfe conditions, rounded as they are written.
type wolfeTests struct{ armijoTest }

func (wolfeTests) needsGradient() bool { return true }

func (wolfeTests) isFlatEnough(l *line, p point) bool { return weakWolfe{}.isFlatEnough(l, p) }

func (wolfeTests) isPastMinimum(point) bool { return false }

func (s bisection) find(l *line, alpha float64) (point, Status) {
	var failure failure
	l.beginInterval()
	for trial := 0; trial < maxTextbookTrials && l.lo.alpha < alpha && alpha < l.hi.alpha; trial++ {
		p, status := l.at(alpha, s.tests.needsGradient())
		if status != "" {
			return point{}, status
		}
		isFinite := finite(p.f) && (finite(p.slope) || !s.tests.needsGradient())
		decreases := isFinite && s.tests.decreases(l, p)
		isFlat := decreases && s.tests.isFlatEnough(l, p)
		if l.isOrigin(p) && (isFlat || !decreases || finite(l.hi.alpha) && l.lo.alpha == 0) {
			failure.note(trial == 0)
			break
		}
		if isFlat && math.IsNaN(p.slope) {
			p, status = l.at(alpha, true)
			if status != "" {
				return point{}, status
			}
		}
		switch {
		case decreases && l.showsUnbounded(p):
			return point{}, Unbounded
		case isFlat && p.isFinite():
			return p, ""
		case !decreases || isFlat || s.tests.isPastMinimum(p):
			l.hi = p
		default:
			l.lo = p
		}
		failure.note(isFinite && !isFlat)
		alpha += alpha
		if finite(l.hi.alpha) {
			alpha = (l.lo.alpha + l.hi.alpha) / 2
		}
		alpha = l.nextTrial(s.next, p, alpha)
	}
	return point{}, failure.status()
}
