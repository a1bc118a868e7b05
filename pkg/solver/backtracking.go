package solver

import "math"

// backtracking takes α₀ρʲ for the least j ≥ 0 that passes the decrease test.
type backtracking struct {
	test decreaseTest
	// next is nil unless a formula chooses the trials.
	next trialChooser
}

// A decreaseTest is the first condition of a textbook search.
type decreaseTest interface {
	decreases(l *line, p point) bool
	// needsGradient reports whether any test of the search looks at the trial's gradient.
	needsGradient() bool
}

// armijoTest is φ(α) ≤ φ(0) + δαφ′(0), rounded as it is written.
type armijoTest struct{}

func (armijoTest) decreases(l *line, p point) bool {
	return p.f <= l.origin.f+float64(l.settings.Delta*p.alpha*l.origin.slope)
}

func (armijoTest) needsGradient() bool { return false }

func (s backtracking) find(l *line, alpha float64) (point, Status) {
	if s.next != nil {
		return s.backtrack(l, alpha, 0.5)
	}
	return s.backtrack(l, alpha, l.settings.rho())
}

func (s backtracking) backtrack(l *line, alpha, rho float64) (point, Status) {
	var failure failure
	test := s.test
	l.beginInterval()
	for trial := 0; trial < maxTextbookTrials && alpha > 0; trial++ {
		p, status := l.at(alpha, test.needsGradient())
		if status == "" && l.isOrigin(p) {
			failure.note(trial == 0)
			break
		}
		passes := status == "" && finite(p.f) && test.decreases(l, p)
		if passes && !test.needsGradient() && math.IsNaN(p.slope) {
			p, status = l.at(alpha, true)
		}
		switch {
		case status != "":
			return point{}, status
		case !passes || !p.isFinite():
			failure.note(!passes && finite(p.f))
			l.hi = p
			alpha = l.nextTrial(s.next, p, alpha*rho)
		case l.showsUnbounded(p):
			return point{}, Unbounded
		default:
			return p, ""
		}
	}
	return point{}, failure.status()
}
