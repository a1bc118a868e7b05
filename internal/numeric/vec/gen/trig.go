package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// reduced is what vec's reduce and sinCosParts return.
type reduced struct{ quadrant, r, sinRest, cos, cosRest vector }

// Positions in vec's trigConstants.
const trigLimit, twoOverPi, trigRounder, halfPi1, halfPi2, halfPi3, trigOne, trigHalf = 0, 1, 2, 3, 4, 5, 6, 7

func reduceModerate(size vector) (quadrant, r, low vector) {
	rounded := fma(size, trigConstants.at(twoOverPi), trigConstants.at(trigRounder))
	k := rounded.sub(trigConstants.at(trigRounder))
	exact := fnma(k, trigConstants.at(halfPi1), size)
	second := k.mul(trigConstants.at(halfPi2))
	r = exact.sub(second)
	low = exact.sub(r).sub(second).sub(productError(k, trigConstants.at(halfPi2), second))
	return rounded, r, fnma(k, trigConstants.at(halfPi3), low)
}

// reduce gets x as a function, because too few registers are left to keep it.
func reduce(x func() vector) reduced {
	isHuge := func() vector { return compare(x().abs(), notLessOrEqual, trigConstants.at(trigLimit)) }
	jumpOnSigns(JNZ, isHuge(), "huge")
	quadrant, r, low := reduceModerate(x().abs())
	JMP(LabelRef(current.label("reduced")))

	Label(current.label("huge"))
	hugeQuadrant, hugeR, hugeLow := reduceHuge(x().abs())
	moderateQuadrant, moderateR, moderateLow := reduceModerate(x().abs())
	huge := isHuge()
	quadrant.set(choose(huge, hugeQuadrant, moderateQuadrant))
	r.set(choose(huge, hugeR, moderateR))
	low.set(choose(huge, hugeLow, moderateLow))
	Label(current.label("reduced"))

	z := r.mul(r)
	cos := fnma(z, trigConstants.at(trigHalf), trigConstants.at(trigOne))
	sinRest := fma(sinSeries.horner(z), r.mul(z), low.mul(cos))
	cosRest := fnma(r, low, fnma(z, trigConstants.at(trigHalf), trigConstants.at(trigOne).sub(cos)))
	return reduced{quadrant, r, sinRest, cos, fma(cosSeries.horner(z), z.mul(z), cosRest)}
}

// flip negates v where a and b differ in their sign bits.
func flip(v, a, b vector) vector { return v.xor(a.xor(b).and(signBits())) }

func sinCos() {
	function("sinCosAVX2", "func(sin, cos, src []float64) int")
	c, sinOut, cosOut, src := over("src"), slice("sin"), slice("cos"), slice("src")
	c.inEachForm(3, 1, func() {
		p := reduce(func() vector { return c.load(src) })
		sin, cos := p.r.add(p.sinRest), p.cos.add(p.cosRest)
		odd, secondHalf := p.quadrant.shiftLeft(63), p.quadrant.shiftLeft(62)
		c.store(sinOut, flip(choose(odd, cos, sin), secondHalf, c.load(src)))
		c.store(cosOut, flip(choose(odd, sin, cos), secondHalf, odd))
	})
}

func tan(x vector) vector {
	p := reduce(func() vector { return x })
	sin, cos := p.r.add(p.sinRest), p.cos.add(p.cosRest)
	sinLow, cosLow := p.r.sub(sin).add(p.sinRest), p.cos.sub(cos).add(p.cosRest)
	odd := p.quadrant.shiftLeft(63)
	top, bottom := choose(odd, cos, sin), choose(odd, sin, cos)
	q := top.div(bottom)
	residual := fnma(q, bottom, top).add(choose(odd, cosLow, sinLow))
	residual = fnma(q, choose(odd, sinLow, cosLow), residual)
	return flip(q.add(residual.div(bottom)), odd, x)
}

// atan is vec's atan2(x, 1).
func atan(x vector) vector {
	const quarterPi, quarterPiLow = 0, 1
	p, unit := x.abs(), logConstants.at(logOne)
	isSmall, isLarge := compare(p.add(p), less, unit), compare(logConstants.at(logTwo), less, p)
	top := choose(isSmall, p, choose(isLarge, zeroVector().sub(unit), p.sub(unit)))
	t := top.div(choose(isSmall, unit, choose(isLarge, p, p.add(unit))))
	k := unit.andNot(isSmall).add(unit.and(isLarge))
	z := t.mul(t)
	small := fma(atanSeries.horner(z), t.mul(z), k.mul(atanConstants.at(quarterPiLow)))
	return withSignOf(fma(k, atanConstants.at(quarterPi), t.add(small)), x)
}
