package vec

import "math"

// quarterPi + quarterPiLow is π/4 to 106 bits.
const quarterPi, quarterPiLow = halfPi1 / 2, halfPi2 / 2

// The vector code reads this table by position.
var atanConstants = [...]float64{quarterPi, quarterPiLow}

// atanSeries is (atan t − t)/t³ in t² by Taylor, highest power first, for |t| ≤ ½.
var atanSeries = [...]float64{
	-1. / 51, 1. / 49, -1. / 47, 1. / 45, -1. / 43, 1. / 41, -1. / 39, 1. / 37, -1. / 35, 1. / 33, -1. / 31, 1. / 29, -1. / 27,
	1. / 25, -1. / 23, 1. / 21, -1. / 19, 1. / 17, -1. / 15, 1. / 13, -1. / 11, 1. / 9, -1. / 7, 1. / 5, -1. / 3,
}

// atan2 returns the angle of the point (x, y), as k·π/4 + atan t with |t| ≤ ½.
func atan2(y, x float64) float64 {
	p, q := math.Abs(y), math.Abs(x)
	var k, t float64
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		return math.NaN()
	case p == 0:
	case p == q:
		k = 1
	case p+p < q:
		t = p / q
	case q+q < p:
		k, t = 2, -q/p
	case math.IsInf(p, 0): // and q is so large that 2q has overflowed
		k = 2
	case math.IsInf(q, 0):
	default:
		if p > 0x1p1000 {
			p, q = float64(p*0.25), float64(q*0.25) // keeps p + q finite
		}
		k, t = 1, (p-q)/(p+q)
	}
	if math.Signbit(x) {
		k, t = 4-k, -t
	}
	z := float64(t * t)
	small := math.FMA(float64(t*z), horner(atanSeries[:], z), float64(k*quarterPiLow))
	return math.Copysign(math.FMA(k, quarterPi, t+small), y)
}

func atan(x float64) float64 { return atan2(x, 1) }

func asin(x float64) float64 { return atan2(x, math.Sqrt(math.FMA(-x, x, 1))) }

func acos(x float64) float64 { return atan2(math.Sqrt(math.FMA(-x, x, 1)), x) }
