package solver

// bracketing is the tuned search for a step that meets a decrease condition and a
// curvature condition. It encloses such a step, and then narrows in by interpolation.
type bracketing struct{ conditions }

// conditions say which steps a bracketing search accepts.
type conditions interface {
	decreases(l *line, p point) (ok, bySlopes bool)
	isFlatEnough(l *line, p point) bool
	// isBetterReserve reports whether p, which decreases but is not flat enough,
	// should be the step if the search finds nothing better.
	isBetterReserve(l *line, p, reserve point) bool
}

func (s bracketing) find(l *line, alpha float64) (point, Status) {
	var b bracket
	b.begin(l.origin)
	var reserve point
	var failure failure
	for trial := range maxTunedTrials {
		p, status := l.at(alpha, true)
		if status != "" {
			return point{}, status
		}
		failure.note(p.isFinite())
		decreases, bySlopes := s.decreases(l, p)
		if (!decreases || l.isBeyondValley(b.lo, p)) && l.settings.Decrease == Slopes && l.noise.raiseToExplain(b.lo, p) {
			b.begin(b.lo) // its upper end may have been noise too
			decreases, bySlopes = s.decreases(l, p)
		}
		if decreases {
			isFlat := s.isFlatEnough(l, p)
			switch {
			case l.showsUnbounded(p):
				return point{}, Unbounded
			case isFlat && (trial > 0 || l.slopeIsWithin(p, l.firstSigma)):
				l.bySlopes = bySlopes
				return p, ""
			case isFlat || s.isBetterReserve(l, p, reserve):
				reserve = p
			}
		}
		b.add(p, decreases && !l.isBeyondValley(b.lo, p))
		var ok bool
		alpha, ok = b.next(l.noise.level)
		if !ok {
			break
		}
	}
	if reserve.alpha == 0 {
		return point{}, failure.status()
	}
	_, l.bySlopes = s.decreases(l, reserve)
	return l.at(reserve.alpha, true)
}

// isBeyondValley reports whether φ was lower on the way to p. The search then turns
// back, so that it stays in the first valley of a wavy function.
func (l *line) isBeyondValley(lo, p point) bool {
	return p.f-lo.f > l.noise.level ||
		lo.alpha < l.probed.alpha && l.probed.alpha < p.alpha && p.f-l.probed.f > reliable*l.noise.level
}
