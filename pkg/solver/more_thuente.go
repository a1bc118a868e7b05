package solver

import "math"

// moreThuente is the search for a strong Wolfe step of Moré and Thuente, "Line search
// algorithms with guaranteed sufficient decrease", ACM TOMS 20 (1994). Its constants
// and safeguards are those of MINPACK-2, so it makes the same trials as dcsrch.
type moreThuente struct{}

const (
	// While no minimiser is enclosed, the next trial is α + t(α − α_l), with t between these.
	leastExtrapolation, mostExtrapolation = 1.1, 4
	// requiredShrink is the factor by which the interval must shrink in two trials.
	requiredShrink = 0.66
	// narrowestInterval is the relative width at which the search gives up.
	narrowestInterval = 1e-14
)

// An uncertainty is the paper's interval of uncertainty. Its end l is the best point
// so far, and φ falls from there towards u.
type uncertainty struct {
	l, u        point
	isBracketed bool
	// least and most limit the next trial.
	least, most float64
}

func (moreThuente) find(l *line, alpha float64) (point, Status) {
	// The search works on ψ(α) = φ(α) − δαφ′(0) until a trial has ψ ≤ ψ(0) and φ′ ≥ 0.
	tilt, isFirstStage := float64(l.settings.Delta*l.origin.slope), true
	in := uncertainty{l: l.origin, u: l.origin, most: alpha + float64(mostExtrapolation*alpha)}
	widths := [2]float64{math.Inf(1), math.Inf(1)}
	edge := math.Inf(1) // the shortest step at which φ was not finite
	var failure failure
	for range maxTextbookTrials {
		p, status := l.at(alpha, true)
		if status != "" {
			return point{}, status
		}
		if !p.isFinite() {
			edge, alpha = min(edge, alpha), in.l.alpha+float64((alpha-in.l.alpha)/10)
			if alpha == in.l.alpha {
				break
			}
			continue
		}
		if l.isOrigin(p) && (in.isBracketed || finite(edge)) {
			break
		}
		failure.note(true)

		decreases := p.f <= l.origin.f+float64(alpha*tilt)
		switch {
		case decreases && l.showsUnbounded(p):
			return point{}, Unbounded
		case decreases && l.slopeIsWithin(p, l.settings.Sigma):
			return p, ""
		case decreases && p.slope >= 0:
			isFirstStage = false
		}
		if isFirstStage && !decreases && p.f <= in.l.f {
			in.l, in.u = in.l.tilted(tilt), in.u.tilted(tilt)
			alpha = in.advance(p.tilted(tilt))
			in.l, in.u = in.l.tilted(-tilt), in.u.tilted(-tilt)
		} else {
			alpha = in.advance(p)
		}

		if in.isBracketed {
			width := math.Abs(in.u.alpha - in.l.alpha)
			if width >= requiredShrink*widths[0] || math.IsNaN(alpha) {
				alpha = in.l.alpha + float64((in.u.alpha-in.l.alpha)/2)
			}
			widths = [2]float64{widths[1], width}
		}
		if alpha >= edge {
			alpha = in.l.alpha + float64((edge-in.l.alpha)/2)
		}
		if !in.setLimits(alpha) || !(alpha < edge) || alpha == in.l.alpha {
			break
		}
	}
	return point{}, failure.status()
}

// tilted returns the point on φ(α) − slope·α.
func (p point) tilted(slope float64) point {
	return point{p.alpha, p.f - float64(p.alpha*slope), p.slope - slope}
}

// setLimits prepares for the trial alpha, and reports whether that can still help.
func (in *uncertainty) setLimits(alpha float64) bool {
	if !in.isBracketed {
		stride := alpha - in.l.alpha
		in.least, in.most = alpha+float64(leastExtrapolation*stride), alpha+float64(mostExtrapolation*stride)
		return true
	}
	in.least, in.most = min(in.l.alpha, in.u.alpha), max(in.l.alpha, in.u.alpha)
	return in.least < alpha && alpha < in.most && in.most-in.least > narrowestInterval*in.most
}

// advance chooses the trial that follows t by the four cases of the paper's section 4,
// and then updates the interval with t.
func (in *uncertainty) advance(t point) (next float64) {
	l := in.l
	isHigher, hasTurned := t.f > l.f, t.slope > 0 && l.slope < 0 || t.slope < 0 && l.slope > 0
	farthest := in.least
	if t.alpha > l.alpha {
		farthest = in.most
	}
	switch {
	case isHigher:
		cubic, _ := cubicMinimum(l, t)
		quadratic := l.alpha + float64(l.slope/((l.f-t.f)/(t.alpha-l.alpha)+l.slope)/2*(t.alpha-l.alpha))
		next = cubic
		if math.Abs(cubic-l.alpha) > math.Abs(quadratic-l.alpha) {
			next = cubic + float64((quadratic-cubic)/2)
		}
	case hasTurned:
		cubic, _ := cubicMinimum(t, l)
		next = slopeRoot(t, l)
		if math.Abs(cubic-t.alpha) > math.Abs(next-t.alpha) {
			next = cubic
		}
	case math.Abs(t.slope) < math.Abs(l.slope):
		next = in.extrapolate(t, farthest)
	case in.isBracketed:
		next, _ = cubicMinimum(t, in.u)
	default:
		next = farthest
	}

	switch {
	case isHigher:
		in.u, in.isBracketed = t, true
	case hasTurned:
		in.l, in.u, in.isBracketed = t, l, true
	default:
		in.l = t
	}
	return next
}

// extrapolate is the third case: φ is lower at t and still falls, but less steeply.
func (in *uncertainty) extrapolate(t point, farthest float64) float64 {
	cubic, isBeyond := cubicMinimum(t, in.l)
	if !isBeyond {
		cubic = farthest
	}
	next := slopeRoot(t, in.l)
	toCubic, toSecant := math.Abs(cubic-t.alpha), math.Abs(next-t.alpha)
	if !in.isBracketed {
		if toCubic > toSecant {
			next = cubic
		}
		return max(in.least, min(in.most, next))
	}
	if toCubic < toSecant {
		next = cubic
	}
	limit := t.alpha + float64(requiredShrink*(in.u.alpha-t.alpha))
	if t.alpha > in.l.alpha {
		return min(limit, next)
	}
	return max(limit, next)
}

// cubicMinimum returns the minimiser of the cubic with the values and slopes of a and b,
// as in equation (3.59) of Nocedal and Wright's Numerical Optimization. isBeyond
// reports that the cubic has a minimiser, and that a lies between it and b.
func cubicMinimum(a, b point) (alpha float64, isBeyond bool) {
	width := b.alpha - a.alpha
	d1 := 3*(a.f-b.f)/width + a.slope + b.slope
	scale := max(math.Abs(d1), math.Abs(a.slope), math.Abs(b.slope)) // against overflow
	radicand := float64((d1/scale)*(d1/scale)) - float64((a.slope/scale)*(b.slope/scale))
	d2 := math.Copysign(float64(scale*math.Sqrt(max(0, radicand))), width)
	share := (d2 - a.slope + d1) / (d2 - a.slope + d2 + b.slope)
	return a.alpha + float64(share*width), share < 0 && d2 != 0
}

// slopeRoot returns the step at which the line through the two slopes is zero.
func slopeRoot(a, b point) float64 {
	return a.alpha + float64((b.alpha-a.alpha)*(a.slope/(a.slope-b.slope)))
}
