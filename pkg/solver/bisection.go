package solver

import "math"

// bisection keeps an interval from lo = 0 to hi = ∞. A trial that fails the decrease
// test becomes hi, and one that fails the curvature test becomes lo. The next trial is
// (lo + hi)/2, or 2α while hi = ∞.
type bisection struct{ tests stepTests }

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
	lo, hi := 0.0, math.Inf(1)
	for trial := 0; trial < maxTextbookTrials && lo < alpha && alpha < hi; trial++ {
		p, status := l.at(alpha, s.tests.needsGradient())
		if status != "" {
			return point{}, status
		}
		isFinite := finite(p.f) && (finite(p.slope) || !s.tests.needsGradient())
		decreases := isFinite && s.tests.decreases(l, p)
		isFlat := decreases && s.tests.isFlatEnough(l, p)
		if l.isOrigin(p) && (isFlat || !decreases || finite(hi) && lo == 0) {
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
			hi = alpha
		default:
			lo = alpha
		}
		failure.note(isFinite && !isFlat)
		alpha += alpha
		if finite(hi) {
			alpha = (lo + hi) / 2
		}
	}
	return point{}, failure.status()
}
