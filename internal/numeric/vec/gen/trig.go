package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// reduced is what vec's reduce and sinCosParts return.
type reduced struct{ quadrant, r, sinRest, cos, cosRest reg.VecVirtual }

// Positions in vec's trigConstants.
const trigLimit, twoOverPi, trigRounder, halfPi1, halfPi2, halfPi3, trigOne, trigHalf = 0, 1, 2, 3, 4, 5, 6, 7

func reduceModerate(x reg.VecVirtual) (quadrant, r, low reg.VecVirtual) {
	exact := abs(x)
	rounded := trigConstants.at(trigRounder)
	VFMADD231PD(trigConstants.at(twoOverPi), exact, rounded)
	k := sub(rounded, trigConstants.at(trigRounder))
	VFNMADD231PD(trigConstants.at(halfPi1), k, exact)
	secondLow := trigConstants.at(halfPi2)
	second := mul(k, secondLow)
	VFMSUB213PD(second, k, secondLow)
	r = sub(exact, second)
	low = sub(sub(sub(exact, r), second), secondLow)
	VFNMADD231PD(trigConstants.at(halfPi3), k, low)
	return rounded, r, low
}

func reduce(from Mem) reduced {
	quadrant, r, low := reduceModerate(load(from))
	isHuge := func() reg.VecVirtual { return compare(abs(load(from)), notLessOrEqual, trigConstants.at(trigLimit)) }
	huge := isHuge()
	VTESTPD(huge, huge)
	JZ(LabelRef("reduced"))
	size := abs(load(from))
	stopUnless(size, hugeConstants.at(largestFloat), after(lanes))
	// A moderate lane must not read before the table of 2/π.
	hugeQuadrant, hugeR, hugeLow := reduceHuge(apply(VMAXPD, size, trigConstants.at(trigLimit)))
	huge = isHuge()
	VBLENDVPD(huge, hugeQuadrant, quadrant, quadrant)
	VBLENDVPD(huge, hugeR, r, r)
	VBLENDVPD(huge, hugeLow, low, low)
	Label("reduced")

	z, cos := mul(r, r), trigConstants.at(trigOne)
	VFNMADD231PD(trigConstants.at(trigHalf), z, cos)
	sinRest := mul(low, cos)
	VFMADD231PD(sinSeries.horner(z)[0], mul(r, z), sinRest)
	cosRest := sub(trigConstants.at(trigOne), cos)
	VFNMADD231PD(trigConstants.at(trigHalf), z, cosRest)
	VFNMADD231PD(low, r, cosRest)
	VFMADD231PD(cosSeries.horner(z)[0], mul(z, z), cosRest)
	return reduced{quadrant, r, sinRest, cos, cosRest}
}

// flip negates v in the lanes where a and b differ in their sign bits.
func flip(v, a, b Op) reg.VecVirtual {
	return apply(VXORPD, v, apply(VANDPD, apply(VXORPD, a, b), signMask()))
}

func sinCos() {
	function("sinCosAVX2", "func(sin, cos, src []float64) int")
	c, sinOut, cosOut, src := over("src"), slice("sin"), slice("cos"), slice("src")
	c.each(lanes, func() {
		p := reduce(c.at(src, 0))
		x := load(c.at(src, 0))
		sin, cos := add(p.r, p.sinRest), add(p.cos, p.cosRest)
		odd, secondHalf := shiftLeft(p.quadrant, 63), shiftLeft(p.quadrant, 62)
		VMOVUPD(flip(choose(odd, cos, sin), secondHalf, x), c.at(sinOut, 0))
		VMOVUPD(flip(choose(odd, sin, cos), secondHalf, odd), c.at(cosOut, 0))
	})
	c.finish()
}

func tan() {
	function("tanAVX2", "func(dst, src []float64) int")
	c, dst, src := over("src"), slice("dst"), slice("src")
	c.each(lanes, func() {
		p := reduce(c.at(src, 0))
		x := load(c.at(src, 0))
		sin, cos := add(p.r, p.sinRest), add(p.cos, p.cosRest)
		sinLow, cosLow := add(sub(p.r, sin), p.sinRest), add(sub(p.cos, cos), p.cosRest)
		odd := shiftLeft(p.quadrant, 63)
		top, bottom := choose(odd, cos, sin), choose(odd, sin, cos)
		q := div(top, bottom)
		VFNMADD231PD(bottom, q, top)
		residual := add(top, choose(odd, cosLow, sinLow))
		VFNMADD231PD(choose(odd, sinLow, cosLow), q, residual)
		VMOVUPD(flip(add(q, div(residual, bottom)), odd, x), c.at(dst, 0))
	})
	c.finish()
}

// atan is vec's atan2(x, 1).
func atan() {
	const quarterPi, quarterPiLow = 0, 1
	function("atanAVX2", "func(dst, src []float64) int")
	c, dst, src := over("src"), slice("dst"), slice("src")
	for _, vectors := range []int{3, 1} {
		c.each(vectors*lanes, func() {
			var ks, ts, zs []reg.VecVirtual
			for v := range vectors {
				p, unit := abs(load(c.at(src, v))), logConstants.at(logOne)
				isSmall, isLarge := compare(add(p, p), less, unit), compare(add(unit, unit), less, p)
				top := choose(isSmall, p, choose(isLarge, sub(zero(), unit), sub(p, unit)))
				t := div(top, choose(isSmall, unit, choose(isLarge, p, add(p, unit))))
				k := add(apply(VANDNPD, isSmall, unit), apply(VANDPD, isLarge, unit))
				ks, ts = append(ks, k), append(ts, t)
			}
			for _, t := range ts {
				zs = append(zs, mul(t, t))
			}
			for v, series := range atanSeries.horner(zs...) {
				small := fma(mul(ts[v], zs[v]), series, mul(ks[v], atanConstants.at(quarterPiLow)))
				angle := fma(ks[v], atanConstants.at(quarterPi), add(ts[v], small))
				VMOVUPD(withSignOf(angle, load(c.at(src, v))), c.at(dst, v))
			}
		})
	}
	c.finish()
}
