package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The positions in expConstants and in logConstants.
const (
	expLimit, expLog2E, expRounder, expLn2High, expLn2Low, expOne = 0, 1, 2, 3, 4, 5

	logSmallest, logLargest, logRootHalf, logRounder, logLn2High, logLn2Low, logOne, logTwo, logHalf = 0, 1, 2, 3, 4, 5, 6, 7, 8
)

// expReduce returns r = x − k log 2, and k in the place of an exponent. It overwrites x.
func expReduce(x reg.VecVirtual) (r, exponent reg.VecVirtual) {
	rounded := expConstants.at(expRounder)
	VFMADD231PD(expConstants.at(expLog2E), x, rounded)
	k := sub(rounded, expConstants.at(expRounder))
	VFNMADD231PD(expConstants.at(expLn2High), k, x)
	VFNMADD231PD(expConstants.at(expLn2Low), k, x)
	return x, shiftLeft(rounded, 52)
}

// expMinusOne returns e^r − 1 for reduced arguments.
func expMinusOne(rs ...reg.VecVirtual) []reg.VecVirtual {
	qs := expSeries.horner(rs...)
	for v, r := range rs {
		VFMADD213PD(r, mul(r, r), qs[v])
	}
	return qs
}

// expOfParts returns 2^k (1 + q).
func expOfParts(exponent, q reg.VecVirtual) reg.VecVirtual {
	return apply(VPADDQ, add(q, expConstants.at(expOne)), exponent)
}

func exp() {
	function("expAVX2", "func(dst, src []float64) int")
	c, dst, src := over("src"), slice("dst"), slice("src")
	for _, vectors := range []int{unroll, 1} {
		c.each(vectors*lanes, func() {
			rs, exponents := make([]reg.VecVirtual, vectors), make([]reg.VecVirtual, vectors)
			for v := range vectors {
				x := load(c.at(src, v))
				stopUnless(abs(x), expConstants.at(expLimit), after(vectors*lanes))
				rs[v], exponents[v] = expReduce(x)
			}
			for v, q := range expMinusOne(rs...) {
				VMOVUPD(expOfParts(exponents[v], q), c.at(dst, v))
			}
		})
	}
	c.finish()
}

func tanh() {
	const limit, two = 0, 1
	unary("tanhAVX2", func(x reg.VecVirtual) reg.VecVirtual {
		size := apply(VMINPD, tanhConstants.at(limit), abs(x)) // in this order, a NaN is kept
		r, exponent := expReduce(add(size, size))
		scale := apply(VPADDQ, expConstants.at(expOne), exponent)
		t := fma(scale, expMinusOne(r)[0], sub(scale, expConstants.at(expOne)))
		return withSignOf(div(t, add(t, tanhConstants.at(two))), x)
	})
}

func logParts(x reg.VecVirtual) (k, f reg.VecVirtual) {
	stopUnless(logConstants.at(logSmallest), x, after(lanes))
	stopUnless(x, logConstants.at(logLargest), after(lanes))

	// AVX2 has no signed 64-bit shift, so the exponent keeps the bias of 1.0.
	unit, magic := logConstants.at(logOne), logConstants.at(logRounder)
	biased := apply(VPADDQ, apply(VPSUBQ, x, logConstants.at(logRootHalf)), unit)
	exponent := apply(VPSUBQ, apply(VPSRLQ, biased, U8(52)), apply(VPSRLQ, unit, U8(52)))
	return sub(apply(VPADDQ, exponent, magic), magic), sub(apply(VPSUBQ, x, shiftLeft(exponent, 52)), unit)
}

func logOfParts(k, f, low reg.VecVirtual) reg.VecVirtual {
	s := div(f, add(f, logConstants.at(logTwo)))
	z := mul(s, s)
	halfSquare := mul(mul(f, logConstants.at(logHalf)), f)
	small := logSeries.horner(z)[0]
	VFMADD213PD(halfSquare, z, small)
	VFMADD213PD(low, s, small)
	result := sub(f, sub(halfSquare, small))
	VFMADD231PD(logConstants.at(logLn2High), k, result)
	return result
}

func logarithm() {
	unary("logAVX2", func(x reg.VecVirtual) reg.VecVirtual {
		k, f := logParts(x)
		return logOfParts(k, f, mul(k, logConstants.at(logLn2Low)))
	})
}

func log1p() {
	unary("log1pAVX2", func(x reg.VecVirtual) reg.VecVirtual {
		sum, lost := twoSum(logConstants.at(logOne), x)
		k, f := logParts(sum)
		return withSignOf(logOfParts(k, f, fma(k, logConstants.at(logLn2Low), div(lost, sum))), x)
	})
}

// pow computes the general case of vec's pow, and the
// simple results for a base of 0 or below. A step of 0 makes an operand a scalar.
func pow() {
	function("powAVX2", "func(dst []float64, x, y *float64, xStep, yStep int) int")
	c, dst := over("dst"), slice("dst")
	xs, ys := Load(Param("x"), GP64()), Load(Param("y"), GP64())
	xStep, yStep := Load(Param("xStep"), GP64()), Load(Param("yStep"), GP64())
	c.each(lanes, func() {
		x, y := load(Mem{Base: xs}), load(Mem{Base: ys})
		floor := YMM()
		VROUNDPD(U8(roundDown), y, floor)
		isWhole := compare(y, equal, floor)
		VTESTPD(isWhole, isWhole)
		JNZ(LabelRef("whole"))
		stopIfAny(compare(y, equal, logConstants.at(logHalf)), after(lanes))
		isNegative := compare(x, less, zero())
		isZero := apply(VANDPD, compare(x, equal, zero()), compare(zero(), less, y))

		high, low := preciseLog(choose(apply(VORPD, isNegative, isZero), logConstants.at(logOne), x))
		product := mul(y, high)
		stopUnless(abs(product), expConstants.at(expLimit), after(lanes))
		low = fma(y, low, productError(y, high, product))
		r, exponent := expReduce(product)
		power := expOfParts(exponent, expMinusOne(add(r, low))[0])
		VMOVUPD(apply(VORPD, apply(VANDNPD, isZero, power), isNegative), c.at(dst, 0))
		JMP(LabelRef("next"))

		Label("whole")
		stopIfAny(apply(VANDNPD, isWhole, signMask()), after(lanes))
		VMOVUPD(powByProducts(x, y), c.at(dst, 0))

		Label("next")
		ADDQ(xStep, xs)
		ADDQ(yStep, ys)
	})
	c.finish()
}

// powByProducts goes through the bits of |y| from the highest. Before the first bit
// that is set, it only squares 1.
func powByProducts(x, y reg.VecVirtual) reg.VecVirtual {
	const highestBit = 6
	stopUnless(abs(y), powConstants.at(0), after(lanes))
	bits, power := add(abs(y), logConstants.at(logRounder)), logConstants.at(logOne)
	for bit := highestBit; bit >= 0; bit-- {
		power = mul(power, power)
		power = choose(shiftLeft(bits, uint8(63-bit)), mul(power, x), power)
	}
	return choose(y, div(logConstants.at(logOne), power), power)
}

func preciseLog(x reg.VecVirtual) (high, low reg.VecVirtual) {
	k, f := logParts(x)
	divisor, divisorLow := twoSum(logConstants.at(logTwo), f)
	s := div(f, divisor)
	sLow := div(fnma(s, divisorLow, fnma(s, divisor, f)), divisor)
	z := mul(s, s)
	rest := div(add(sLow, sLow), sub(logConstants.at(logOne), z))
	VFMADD231PD(logSeries.horner(z)[0], mul(s, z), rest)
	whole := mul(k, logConstants.at(logLn2High))
	high, low = twoSum(whole, add(s, s))
	wholeLow := fma(k, logConstants.at(logLn2Low), productError(k, logConstants.at(logLn2High), whole))
	return twoSum(high, add(add(low, rest), wholeLow))
}
