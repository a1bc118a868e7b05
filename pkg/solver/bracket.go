package solver

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A bracket encloses an acceptable step. At lo, φ has fallen enough and is still
// falling. At hi, once there is one, it has not fallen enough, or has turned up. So an
// acceptable step lies between them, unless φ is not finite there.
type bracket struct {
	lo, hi point
	// before is the previous lo.
	before point
	// widths holds the last two widths, to notice slow progress.
	widths [2]float64
	// stride is the factor by which the step grows or shrinks while φ gives no better hint.
	// It grows each time that it is used.
	stride float64
}

const (
	firstStride   = 8
	strideGrowth  = 3
	longestStride = 1e10
	// modelReach limits an extrapolated step, as a multiple of the stride.
	modelReach = 100
	// Interpolation uses a difference of values only if it is reliable times the noise.
	reliable = 100
)

func (b *bracket) begin(lo point) {
	b.lo, b.before, b.hi = lo, lo, point{alpha: math.Inf(1)}
	b.widths[0], b.widths[1], b.stride = math.Inf(1), math.Inf(1), firstStride
}

func (b *bracket) add(p point, isLower bool) {
	if isLower && p.slope < 0 {
		b.before, b.lo = b.lo, p
	} else {
		b.hi = p
	}
}

// next returns the step to try, or false if the bracket has closed. Changes in f up
// to noise mean nothing.
func (b *bracket) next(noise float64) (float64, bool) {
	if math.IsInf(b.hi.alpha, 1) {
		return b.extrapolate(noise), true
	}
	width := b.hi.alpha - b.lo.alpha
	alpha := math.NaN()
	if b.hi.isFinite() && width <= 0.66*b.widths[0] {
		alpha = interpolate(b.lo, b.hi, noise)
	}
	b.widths[0], b.widths[1] = b.widths[1], width
	if !(alpha > b.lo.alpha && alpha < b.hi.alpha) {
		alpha = b.split()
	}
	return alpha, width > 4*epsilon*b.hi.alpha && alpha > 0
}

func (b *bracket) takeStride() float64 {
	stride := b.stride
	b.stride = min(b.stride*strideGrowth, longestStride)
	return stride
}

func (b *bracket) extrapolate(noise float64) float64 {
	alpha := interpolate(b.before, b.lo, noise)
	if !(alpha > b.lo.alpha) {
		alpha = secant(b.before, b.lo)
	}
	stride := b.takeStride()
	if !(alpha > b.lo.alpha) {
		return stride * b.lo.alpha
	}
	return min(alpha, modelReach*stride*b.lo.alpha)
}

// split halves the bracket, on a logarithmic scale while it is wide.
func (b *bracket) split() float64 {
	switch lo, hi := b.lo.alpha, b.hi.alpha; {
	case lo == 0:
		return hi / b.takeStride()
	case hi > 10*lo:
		return math.Sqrt(lo) * math.Sqrt(hi)
	default:
		return lo + float64((hi-lo)/2)
	}
}

// interpolate estimates the minimiser from two points with their slopes, a before b.
// It gives NaN, or a step before a, if they suggest none.
func interpolate(a, b point, noise float64) float64 {
	width := b.alpha - a.alpha
	turn := b.slope - a.slope
	// bend is how far φ(b) lies above the tangent at a.
	bend := b.f - a.f - float64(width*a.slope)
	if max(math.Abs(bend), math.Abs(width*turn)) <= reliable*noise || math.Abs(bend-float64(width*turn/2)) <= noise {
		return secant(a, b)
	}
	// On a steep wall a cubic gains little each time; fit tangent + c·tᵖ instead.
	if power := width * turn / bend; power > 3 && bend > 0 && b.slope > 0 {
		return a.alpha + float64(width*vec.Pow.Apply(-a.slope/turn, 1/(power-1), 0))
	}
	// The cubic is φ(a) + width·(a.slope·t + square·t² + cube·t³) on 0 ≤ t ≤ 1,
	// scaled so that nothing overflows.
	scale := max(math.Abs(bend/width), math.Abs(a.slope), math.Abs(b.slope))
	slope, mean := a.slope/scale, bend/width/scale
	cube := turn/scale - (mean + mean)
	square := mean - cube
	root := math.Sqrt(float64(square*square) - float64(3*cube*slope))
	if square < 0 {
		return a.alpha + float64(width*(root-square)/(3*cube))
	}
	return a.alpha - width*slope/(square+root)
}

// secant returns where the line through two slopes is zero, if they increase.
func secant(a, b point) float64 {
	if !(b.slope > a.slope) {
		return math.NaN()
	}
	return slopeRoot(a, b)
}

// parabolaMinimum fits the value and slope at the origin and the value at p. It
// gives +Inf if that parabola bends up by no more than noise.
func parabolaMinimum(origin, p point, noise float64) float64 {
	fall := float64(p.alpha * origin.slope)
	bend := p.f - origin.f - fall
	if !(bend > noise) {
		return math.Inf(1)
	}
	return p.alpha * (-fall / bend) / 2
}

func clamp(v, lo, hi float64) float64 { return min(max(v, lo), hi) }
