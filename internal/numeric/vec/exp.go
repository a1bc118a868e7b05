package vec

import "math"

const (
	// ln2High + ln2Low is log 2 to 106 bits.
	ln2High = 0x1.62e42fefa39efp-1
	ln2Low  = 0x1.abc9e3b39803fp-56

	// Adding rounder to a small number rounds it to an integer, which is then
	// the low bits of the sum.
	rounder = 0x1.8p52

	// Up to expLimit, e^x and e^−x are normal numbers.
	expLimit = 708
)

// The vector code reads these tables by position.
var (
	expConstants = [...]float64{expLimit, math.Log2E, rounder, ln2High, ln2Low, 1}

	tanhConstants = [...]float64{hyperbolicLimit, 2}

	// (e^r − 1 − r)/r² by Taylor, highest power first, for |r| ≤ ½ log 2.
	expSeries = [...]float64{
		1. / 6227020800, 1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320,
		1. / 5040, 1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2,
	}
)

func horner(coefficients []float64, z float64) float64 {
	sum := coefficients[0]
	for _, c := range coefficients[1:] {
		sum = math.FMA(sum, z, c)
	}
	return sum
}

// expParts returns k and q with e^(x + low) = 2^k (1 + q).
func expParts(x, low float64) (k int, q float64) {
	nearest := math.FMA(x, math.Log2E, rounder) - rounder
	r := math.FMA(-nearest, ln2Low, math.FMA(-nearest, ln2High, x)) + low
	return int(nearest), math.FMA(float64(r*r), horner(expSeries[:], r), r)
}

func twoTo(k int) float64 { return math.Float64frombits(uint64(k+1023) << 52) }

func exp(x float64) float64 { return expOfSum(x, 0) }

func expOfSum(x, low float64) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	}
	k, q := expParts(x, low)
	return timesTwoTo(1+q, k)
}

// timesTwoTo multiplies in two steps, since 2^k itself may be out of range.
func timesTwoTo(x float64, k int) float64 { return float64(float64(x*twoTo(k/2)) * twoTo(k-k/2)) }

// expm1 is (2^k − 1 + 2^k r) + 2^k (e^r − 1 − r), with x = k log 2 + r + low.
func expm1(x float64) float64 {
	switch {
	case x == 0:
		return x
	case !(math.Abs(x) <= 36):
		return exp(x) - 1
	}
	k := math.FMA(x, math.Log2E, rounder) - rounder
	r, low, scale := math.FMA(-k, ln2High, x), float64(-k*ln2Low), twoTo(int(k))
	rest := math.FMA(float64(r*r), horner(expSeries[:], r), math.FMA(low, r, low))
	return math.FMA(scale, rest, math.FMA(scale, r, scale-1))
}

// From hyperbolicLimit on, e^−x is lost in rounding beside e^x.
const hyperbolicLimit = 20

// halfExp returns e^x/2 for x ≥ 0, which is finite a little longer than e^x.
func halfExp(x float64) float64 {
	if !(x <= 711) {
		return exp(x)
	}
	k, q := expParts(x, 0)
	return timesTwoTo(1+q, k-1)
}

func sinh(x float64) float64 {
	size := math.Abs(x)
	if !(size <= hyperbolicLimit) {
		return math.Copysign(halfExp(size), x)
	}
	t := expm1(size)
	return math.Copysign(float64(0.5*(t+t/(t+1))), x)
}

func cosh(x float64) float64 {
	half := halfExp(math.Abs(x))
	return half + 0.25/half
}

func tanh(x float64) float64 {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return x
	case size > hyperbolicLimit:
		return math.Copysign(1, x)
	}
	k, q := expParts(float64(2*size), 0)
	t := math.FMA(twoTo(k), q, twoTo(k)-1)
	return math.Copysign(t/(t+2), x)
}
