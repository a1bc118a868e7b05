package vec

import "math"

// remainder returns a − b·trunc(a/b) exactly. It has the sign of a.
func remainder(a, b float64) float64 {
	size, divisor := math.Abs(a), math.Abs(b)
	quotient := math.Floor(size / divisor)
	if !(quotient < 0x1p52) || math.IsInf(b, 0) {
		return math.Mod(a, b) // exact too, but slow
	}
	r := math.FMA(-quotient, divisor, size)
	if r < 0 { // the division was rounded up to a whole number
		r += divisor
	}
	return math.Copysign(r, a)
}

// mod returns a − b·floor(a/b), rounded once. It has the sign of b.
func mod(a, b float64) float64 {
	r := remainder(a, b)
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return math.Copysign(r, b)
}
