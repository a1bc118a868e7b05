package vec

import "math"

const (
	smallestNormal = 0x1p-1022

	// log10EHigh + log10ELow is 1/log 10 to 106 bits.
	log10EHigh = 0x1.bcb7b1526e50ep-2
	log10ELow  = math.Log10E - log10EHigh
)

// The vector code reads these tables by position.
var (
	logConstants = [...]float64{smallestNormal, math.MaxFloat64, math.Sqrt2 / 2, rounder, ln2High, ln2Low, 1, 2, 0.5}

	// (2 artanh s − 2s)/s³ in s², for |s| ≤ 3 − 2√2.
	logSeries = [...]float64{2. / 21, 2. / 19, 2. / 17, 2. / 15, 2. / 13, 2. / 11, 2. / 9, 2. / 7, 2. / 5, 2. / 3}
)

// logParts returns k and f with x = 2^k (1 + f) and √½ ≤ 1 + f < √2.
func logParts(x float64) (k, f float64) {
	if x < smallestNormal {
		x, k = float64(x*0x1p54), -54
	}
	bits := math.Float64bits(x)
	exponent := int64(bits-math.Float64bits(math.Sqrt2/2)) >> 52
	return k + float64(exponent), math.Float64frombits(bits-uint64(exponent)<<52) - 1
}

func log(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	case !(x <= math.MaxFloat64):
		return x
	}
	k, f := logParts(x)
	return logOfParts(k, f, float64(k*ln2Low))
}

// logOfParts returns k·ln2High + log(1 + f) + low. It uses
// log(1 + f) = 2 artanh s = f − f²/2 + s(f²/2 + s²·series), with s = f/(2 + f).
func logOfParts(k, f, low float64) float64 {
	s := f / (2 + f)
	z := float64(s * s)
	halfSquare := float64(float64(0.5*f) * f)
	small := math.FMA(s, math.FMA(z, horner(logSeries[:], z), halfSquare), low)
	return math.FMA(k, ln2High, f-(halfSquare-small))
}

// log1p corrects log(1 + x) for the rounding error of 1 + x.
func log1p(x float64) float64 {
	sum, lost := twoSum(1, x)
	if !(sum > 0 && sum <= math.MaxFloat64) {
		return log(sum)
	}
	k, f := logParts(sum)
	return math.Copysign(logOfParts(k, f, math.FMA(k, ln2Low, lost/sum)), x)
}

// log10 is exact at the powers of ten.
func log10(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return log(x)
	}
	high, low := preciseLog(x)
	return math.FMA(high, log10EHigh, math.FMA(high, log10ELow, float64(low*log10EHigh)))
}

// softplus is log(1 + e^x), in a form that never overflows.
func softplus(x float64) float64 { return max(x, 0) + log1p(exp(-math.Abs(x))) }

// preciseLog returns log x to about 60 bits, since a power multiplies its error.
func preciseLog(x float64) (high, low float64) {
	k, f := logParts(x)
	divisor, divisorLow := twoSum(2, f)
	s := f / divisor
	sLow := math.FMA(-s, divisorLow, math.FMA(-s, divisor, f)) / divisor
	z := float64(s * s)
	rest := math.FMA(float64(s*z), horner(logSeries[:], z), float64(2*sLow)/(1-z))
	whole := float64(k * ln2High)
	high, low = twoSum(whole, s+s)
	return twoSum(high, low+rest+math.FMA(k, ln2Low, math.FMA(k, ln2High, -whole)))
}

// twoSum returns a + b and its rounding error.
func twoSum(a, b float64) (sum, low float64) {
	sum = a + b
	bPart := sum - a
	return sum, (a - (sum - bPart)) + (b - bPart)
}
