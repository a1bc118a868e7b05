package vec

import (
	"math"
	"math/bits"
)

const (
	// halfPi1 + halfPi2 + halfPi3 is π/2 to 159 bits.
	halfPi1 = 0x1.921fb54442d18p+0
	halfPi2 = 0x1.1a62633145c07p-54
	halfPi3 = -0x1.f1976b7ed8fbcp-110

	// Up to trigLimit, those three parts reduce an argument accurately.
	trigLimit = 0x1p30
)

// The vector code reads these tables by position.
var (
	trigConstants = [...]float64{trigLimit, 2 / math.Pi, rounder, halfPi1, halfPi2, halfPi3, 1, 0.5}
	hugeConstants = [...]uint64{
		1<<52 - 1, 1 << 52, 1075 - 62, 64,
		math.Float64bits(0x1p52), math.Float64bits(0x1p84), math.Float64bits(0x1p84 + 0x1p52),
		math.Float64bits(0x1p-105), 1075, math.Float64bits(0x1p-53), math.Float64bits(math.MaxFloat64),
		math.Float64bits(0x1p1013), // up to here, the first word of 2/π is one of 16, which two registers hold
	}

	// (sin r − r)/r³ and (cos r − 1 + r²/2)/r⁴ in r² by Taylor, highest power
	// first, for |r| ≤ π/4.
	sinSeries = [...]float64{
		1. / 355687428096000, -1. / 1307674368000, 1. / 6227020800, -1. / 39916800,
		1. / 362880, -1. / 5040, 1. / 120, -1. / 6,
	}
	cosSeries = [...]float64{
		1. / 20922789888000, -1. / 87178291200, 1. / 479001600, -1. / 3628800, 1. / 40320, -1. / 720, 1. / 24,
	}
)

// twoOverPi is 2/π in binary, after 64 bits for its integer part.
var twoOverPi = [...]uint64{
	0,
	0xa2f9836e4e441529, 0xfc2757d1f534ddc0, 0xdb6295993c439041, 0xfe5163abdebbc561,
	0xb7246e3a424dd2e0, 0x06492eea09d1921c, 0xfe1deb1cb129a73e, 0xe88235f52ebb4484,
	0xe99c7026b45f7e41, 0x3991d639835339f4, 0x9c845f8bbdf9283b, 0x1ff897ffde05980f,
	0xef2f118b5a0a6d1f, 0x6d367ecf27cb09b7, 0x4f463f669e5fea2d, 0x7527bac7ebe5f17b,
	0x3d0739f78a5292ea, 0x6bfb5fb11f8d5d08, 0x56033046fc7b6bab,
}

// reduce returns r + low = x − quadrant·π/2 modulo 2π, with |r| ≤ π/4, for x ≥ 0.
func reduce(x float64) (quadrant uint64, r, low float64) {
	if x > trigLimit {
		return reduceHuge(x)
	}
	rounded := math.FMA(x, 2/math.Pi, rounder)
	k := rounded - rounder
	exact := math.FMA(-k, halfPi1, x)
	second := float64(k * halfPi2)
	r = exact - second
	low = ((exact - r) - second) - math.FMA(k, halfPi2, -second)
	return math.Float64bits(rounded), r, math.FMA(-k, halfPi3, low)
}

// reduceHuge is Payne and Hanek's reduction: of x·2/π, only the 192 bits
// below the bit of value 4 matter.
func reduceHuge(x float64) (quadrant uint64, r, low float64) {
	mantissa := math.Float64bits(x)&(1<<52-1) | 1<<52
	skip := uint(math.Float64bits(x)>>52) - 1075 + 62
	word := func(i uint) uint64 { return twoOverPi[skip/64+i]<<(skip%64) | twoOverPi[skip/64+i+1]>>(64-skip%64) }

	carried, bottom := bits.Mul64(mantissa, word(2))
	upper, middle := bits.Mul64(mantissa, word(1))
	middle, carry := bits.Add64(middle, carried, 0)
	top := mantissa*word(0) + upper + carry

	// The fraction of a quadrant, as a signed 128-bit number.
	high, rest := top<<2|middle>>62, middle<<2|bottom>>62
	quadrant = top>>62 + high>>63
	scale := 0x1p-53
	if high>>63 == 1 {
		high, rest, scale = ^high, ^rest, -scale
	}
	zeros := bits.LeadingZeros64(high)
	high, rest = high<<zeros|rest>>(64-zeros), rest<<zeros
	scale = float64(scale * twoTo(-zeros))
	fraction := float64(float64(high>>11) * scale)
	fractionLow := float64(float64(high<<53>>11|rest>>22) * float64(scale*0x1p-53))

	r = float64(fraction * halfPi1)
	low = math.FMA(fraction, halfPi2, math.FMA(fractionLow, halfPi1, math.FMA(fraction, halfPi1, -r)))
	return quadrant, r, low
}

// sinCosParts returns sin(r + low) − r, and cos(r + low) as cos + cosRest.
func sinCosParts(r, low float64) (sinRest, cos, cosRest float64) {
	z := float64(r * r)
	cos = math.FMA(-z, 0.5, 1)
	sinRest = math.FMA(float64(r*z), horner(sinSeries[:], z), float64(low*cos))
	cosRest = math.FMA(-r, low, math.FMA(-z, 0.5, 1-cos))
	return sinRest, cos, math.FMA(float64(z*z), horner(cosSeries[:], z), cosRest)
}

func sinCos(x float64) (sin, cos float64) {
	if !(math.Abs(x) <= math.MaxFloat64) {
		return math.NaN(), math.NaN()
	}
	quadrant, r, low := reduce(math.Abs(x))
	sinRest, cos, cosRest := sinCosParts(r, low)
	sin, cos = r+sinRest, cos+cosRest
	if quadrant&1 != 0 {
		sin, cos = cos, -sin
	}
	if quadrant&2 != 0 {
		sin, cos = -sin, -cos
	}
	if math.Signbit(x) {
		sin = -sin
	}
	return sin, cos
}

// tan divides sine by cosine together with their rounding errors, which could
// otherwise add up to more than 2 ulp.
func tan(x float64) float64 {
	if !(math.Abs(x) <= math.MaxFloat64) {
		return math.NaN()
	}
	quadrant, r, low := reduce(math.Abs(x))
	sinRest, cos, cosRest := sinCosParts(r, low)
	top, bottom := r+sinRest, cos+cosRest
	topLow, bottomLow := (r-top)+sinRest, (cos-bottom)+cosRest
	odd := quadrant&1 != 0
	if odd {
		top, topLow, bottom, bottomLow = bottom, bottomLow, top, topLow
	}
	q := top / bottom
	q += math.FMA(-q, bottomLow, math.FMA(-q, bottom, top)+topLow) / bottom
	if odd != math.Signbit(x) {
		return -q
	}
	return q
}
