package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func stridedKernels() {
	gather()
	finite()
	gatherPairs()
	scatterAddPairs()
	runningSums("prefixSumsAVX2", false)
	runningSums("suffixSumsAVX2", true)
}

// pick is the VPERMPD immediate that puts lanes a, b, c, d in lanes 0 to 3.
func pick(a, b, c, d uint8) U8 { return U8(a | b<<2 | c<<4 | d<<6) }

func gather() {
	function("gatherAVX2", "func(dst, src []float64, stride int) int")
	c, dst, src, stride := over("dst"), slice("dst"), slice("src"), Load(Param("stride"), GP64())
	SHLQ(U8(3), stride)
	c.each(lanes, func() {
		for half := range 2 {
			pair := XMM()
			VMOVSD(Mem{Base: src}, pair)
			VMOVHPD(Mem{Base: src, Index: stride, Scale: 1}, pair, pair)
			VMOVUPD(pair, c.at(dst, 0).Offset(2*half*elementSize))
			LEAQ(Mem{Base: src, Index: stride, Scale: 2}, src)
		}
	})
	c.finish()
}

// finite stops before the first group of vectors that holds an infinity or a NaN.
func finite() {
	function("finiteAVX2", "func(values []float64) int")
	c, values, zeros := over("values"), slice("values"), zero()
	c.each(unroll*lanes, func() {
		products := mul(zeros, c.at(values, 0))
		for k := 1; k < unroll; k++ {
			VFMADD231PD(c.at(values, k), zeros, products)
		}
		VCMPPD(U8(unordered), products, products, products)
		VTESTPD(products, products)
		JNZ(LabelRef(after(unroll * lanes)))
	})
	c.finish()
}

const vectorSize = lanes * elementSize

func gatherPairs() {
	function("gatherPairsAVX2", "func(dst, src []float64) int")
	c, dst, src := over("dst"), slice("dst"), slice("src")
	c.each(lanes, func() {
		v := load(Mem{Base: src})
		VUNPCKLPD(Mem{Base: src, Disp: vectorSize}, v, v)
		VPERMPD(pick(0, 2, 1, 3), v, v)
		VMOVUPD(v, c.at(dst, 0))
		ADDQ(Imm(2*vectorSize), src)
	})
	c.finish()
}

func scatterAddPairs() {
	function("scatterAddPairsAVX2", "func(dst, src []float64) int")
	c, dst, src := over("src"), slice("dst"), slice("src")
	c.each(lanes, func() {
		v := load(c.at(src, 0))
		for half, spread := range []U8{pick(0, 0, 1, 1), pick(2, 2, 3, 3)} {
			place := Mem{Base: dst, Disp: half * vectorSize}
			old, sum := load(place), YMM()
			VPERMPD(spread, v, sum)
			VADDPD(sum, old, sum)
			VBLENDPD(U8(0b0101), sum, old, sum)
			VMOVUPD(sum, place)
		}
		ADDQ(Imm(2*vectorSize), dst)
	})
	c.finish()
}

// runningSums adds in the order of vec's addFourSums. Backwards, it mirrors
// every lane and starts at the end.
func runningSums(name string, backwards bool) {
	function(name, "func(dst, src []float64, carry float64) (done int, sum float64)")
	c, dst, src, carry := over("src"), slice("dst"), slice("src"), scalarParam("carry")
	step, second, last, odd, far := vectorSize, pick(1, 1, 1, 1), pick(3, 3, 3, 3), U8(0b1010), U8(0b1100)
	if backwards {
		step, second, last, odd, far = -vectorSize, pick(2, 2, 2, 2), pick(0, 0, 0, 0), U8(0b0101), U8(0b0011)
		LEAQ(Mem{Base: dst, Index: c.n, Scale: elementSize, Disp: -vectorSize}, dst)
		LEAQ(Mem{Base: src, Index: c.n, Scale: elementSize, Disp: -vectorSize}, src)
	}
	c.each(lanes, func() {
		v, t := load(Mem{Base: src}), YMM()
		VPERMILPD(U8(0b0101), v, t)
		VADDPD(v, t, t)
		VBLENDPD(odd, t, v, v) // a, a+b, c, c+d
		VPERMPD(second, v, t)
		VADDPD(v, t, t)
		VBLENDPD(far, t, v, v) // a, a+b, a+b+c, a+b+c+d
		VPERMPD(last, v, t)
		VADDPD(carry, v, v)
		VADDPD(t, carry, carry)
		VADDPD(Mem{Base: dst}, v, v)
		VMOVUPD(v, Mem{Base: dst})
		ADDQ(I8(step), src)
		ADDQ(I8(step), dst)
	})
	Store(carry.AsX(), Return("sum"))
	c.finish()
}
