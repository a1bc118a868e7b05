package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// The positions in expConstants and in logConstants.
const (
	expLimit, expLog2E, expRounder, expLn2High, expLn2Low, expOne = 0, 1, 2, 3, 4, 5

	logSmallest, logLargest, logRootHalf, logRounder, logLn2High, logLn2Low, logOne, logTwo, logHalf = 0, 1, 2, 3, 4, 5, 6, 7, 8
)

// expReduce returns r = x − k log 2, and k in the place of an exponent.
func expReduce(x vector) (r, exponent vector) {
	rounded := fma(x, expConstants.at(expLog2E), expConstants.at(expRounder))
	k := rounded.sub(expConstants.at(expRounder))
	r = fnma(k, expConstants.at(expLn2High), x)
	return fnma(k, expConstants.at(expLn2Low), r), rounded.shiftLeft(52)
}

// expMinusOne returns e^r − 1 for a reduced argument.
func expMinusOne(r vector) vector {
	series := expSeries.horner(r)
	return fma(series, r.mul(r), r)
}

// expOfParts returns 2^k (1 + q).
func expOfParts(exponent, q vector) vector { return q.add(expConstants.at(expOne)).addWhole(exponent) }

func exp(x vector) vector {
	stopUnless(x.abs(), expConstants.at(expLimit))
	r, exponent := expReduce(x)
	return expOfParts(exponent, expMinusOne(r))
}

func tanh(x vector) vector {
	const limit, two = 0, 1
	size := tanhConstants.at(limit).apply(VMINPD, x.abs()) // in this order, a NaN is kept
	r, exponent := expReduce(size.add(size))
	q, scale := expMinusOne(r), expConstants.at(expOne).addWhole(exponent)
	t := fma(scale, q, scale.sub(expConstants.at(expOne)))
	return withSignOf(t.div(t.add(tanhConstants.at(two))), x)
}

func logParts(x vector) (k, f vector) {
	stopUnless(logConstants.at(logSmallest), x)
	stopUnless(x, logConstants.at(logLargest))

	// AVX2 has no signed 64-bit shift, so the exponent keeps the bias of 1.0.
	unit, magic := logConstants.at(logOne), logConstants.at(logRounder)
	biased := x.subWhole(logConstants.at(logRootHalf)).addWhole(unit)
	exponent := biased.shiftRight(52).subWhole(unit.shiftRight(52))
	return exponent.addWhole(magic).sub(magic), x.subWhole(exponent.shiftLeft(52)).sub(unit)
}

func logOfParts(k, f, low vector) vector {
	s := f.div(f.add(logConstants.at(logTwo)))
	z := s.mul(s)
	series := logSeries.horner(z)
	halfSquare := f.mul(logConstants.at(logHalf)).mul(f)
	small := fma(s, fma(z, series, halfSquare), low)
	return fma(k, logConstants.at(logLn2High), f.sub(halfSquare.sub(small)))
}

func logarithm(x vector) vector {
	k, f := logParts(x)
	return logOfParts(k, f, k.mul(logConstants.at(logLn2Low)))
}

func log1p(x vector) vector {
	sum, lost := twoSum(logConstants.at(logOne), x)
	k, f := logParts(sum)
	return withSignOf(logOfParts(k, f, fma(k, logConstants.at(logLn2Low), lost.div(sum))), x)
}

// pow computes the general case of vec's pow, and the simple results for a base of 0 or
// below. An operand's mask is 0 if it points at copies of one number, and all ones otherwise.
func pow() {
	function("powAVX2", "func(dst []float64, x, y *float64, xMask, yMask int) int")
	c, dst := over("dst"), slice("dst")
	operand := func(name string) func() vector {
		base, mask := Load(Param(name), GP64()), Load(Param(name+"Mask"), GP64())
		return func() vector {
			// For a scalar, the cursor's offset is taken off again.
			moved := GP64()
			MOVQ(mask, moved)
			NOTQ(moved)
			ANDQ(c.i, moved)
			NEGQ(moved)
			LEAQ(Mem{Base: base, Index: moved, Scale: elementSize}, moved)
			return c.load(moved)
		}
	}
	// The operands are loaded at each use, which leaves more registers to the logarithm.
	x, y := operand("x"), operand("y")
	isWhole := func() vector { return compare(y(), equal, y().floor()) }
	isNegative := func() vector { return compare(x(), less, zeroVector()) }
	isZero := func() vector { return compare(x(), equal, zeroVector()).and(compare(zeroVector(), less, y())) }
	c.inEachForm(4, 2, func() {
		stopIfAny(compare(y(), equal, logConstants.at(logHalf)))
		if current.registers > 1 { // the loops with one register handle the special cases
			stopIfAny(isWhole())
			c.store(dst, generalPower(x(), y))
			return
		}
		jumpOnSigns(JNZ, isWhole(), "whole")
		power := generalPower(choose(isNegative().or(isZero()), logConstants.at(logOne), x()), y)
		c.store(dst, power.andNot(isZero()).or(isNegative()))
		JMP(LabelRef(current.label("next")))

		Label(current.label("whole"))
		stopIfAny(signBits().andNot(isWhole()))
		c.store(dst, powByProducts(x(), y()))
		Label(current.label("next"))
	})
}

func generalPower(x vector, exponent func() vector) vector {
	high, low := preciseLog(x)
	y := exponent()
	product := y.mul(high)
	stopUnless(product.abs(), expConstants.at(expLimit))
	low = fma(y, low, productError(y, high, product))
	r, scale := expReduce(product)
	return expOfParts(scale, expMinusOne(r.add(low)))
}

// powByProducts goes through the bits of |y| from the highest. Before the first bit
// that is set, it only squares 1.
func powByProducts(x, y vector) vector {
	const highestBit = 6
	stopUnless(y.abs(), powConstants.at(0))
	bits, power := y.abs().add(logConstants.at(logRounder)), logConstants.at(logOne)
	for bit := highestBit; bit >= 0; bit-- {
		power = power.mul(power)
		power = choose(bits.shiftLeft(uint8(63-bit)), power.mul(x), power)
	}
	return choose(y, logConstants.at(logOne).div(power), power)
}

func preciseLog(x vector) (high, low vector) {
	k, f := logParts(x)
	divisor, divisorLow := twoSum(logConstants.at(logTwo), f)
	s := f.div(divisor)
	sLow := fnma(s, divisorLow, fnma(s, divisor, f)).div(divisor)
	z := s.mul(s)
	rest := sLow.add(sLow).div(logConstants.at(logOne).sub(z))
	rest = fma(logSeries.horner(z), s.mul(z), rest)
	whole := k.mul(logConstants.at(logLn2High))
	wholeLow := fma(k, logConstants.at(logLn2Low), productError(k, logConstants.at(logLn2High), whole))
	high, low = twoSum(whole, s.add(s))
	return twoSum(high, low.add(rest).add(wholeLow))
}
