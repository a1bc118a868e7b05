package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An elementary function is a long chain of operations, each of which waits for the one
// before. So its loop works on several registers side by side, as many as the CPU has room
// for. The function is written once, on vectors, and is emitted in each form.

// inEachForm emits body in loops of falling width. The first has that many wide registers, and
// the third that many narrow ones. Each loop goes on where the one before has ended or stopped.
func (c cursor) inEachForm(wide, narrow int, body func()) {
	skipWithoutAVX512(wideForm(1).label("after"))
	for _, current = range slices.Compact([]form{wideForm(wide), wideForm(1), {registers: narrow}, plainForm}) {
		c.loop(current.elements(), current.label("by"), current.label("after"), body)
	}

	current = form{registers: 1, isRest: true}
	leftLessOne := GP64()
	LEAQ(Mem{Base: c.n, Disp: -1}, leftLessOne)
	SUBQ(c.i, leftLessOne)
	CMPQ(leftLessOne, U8(lanes-1))
	JAE(LabelRef(current.label("after"))) // none is left, or the last loop has stopped
	body()
	MOVQ(c.n, c.i)
	Label(current.label("after"))
	current = plainForm
	c.finish()
}

// A vector is one value for each element of the current loop.
type vector []reg.VecVirtual

// newVector lets set emit the code for each of its registers.
func newVector(set func(k int, t reg.VecVirtual)) vector {
	v := make(vector, current.registers)
	for k := range v {
		v[k] = current.register()
		set(k, v[k])
	}
	return v
}

// uniform returns the vector that has the number at from in every element.
func uniform(from Mem) vector {
	return slices.Repeat(vector{broadcast(from)}, current.registers)
}

// laneOfRest addresses the element of a lane in the form for the last elements.
func (c cursor) laneOfRest(base reg.Register, lane int) Mem {
	index, last := GP64(), GP64()
	LEAQ(Mem{Base: c.i, Disp: lane}, index)
	LEAQ(Mem{Base: c.n, Disp: -1}, last)
	CMPQ(index, last)
	CMOVQGT(last, index)
	return Mem{Base: base, Index: index, Scale: elementSize}
}

func (c cursor) load(base reg.Register) vector {
	if !current.isRest {
		return newVector(func(k int, t reg.VecVirtual) { VMOVUPD(c.at(base, k*current.lanes()/lanes), t) })
	}
	v := broadcast(c.at(base, 0))
	for lane := 1; lane < lanes-1; lane++ {
		VBLENDPD(U8(1<<lane), broadcast(c.laneOfRest(base, lane)), v, v)
	}
	return vector{v}
}

func (c cursor) store(base reg.Register, v vector) {
	if !current.isRest {
		for k, t := range v {
			VMOVUPD(t, c.at(base, k*current.lanes()/lanes))
		}
		return
	}
	upper := XMM()
	VEXTRACTF128(U8(1), v[0], upper)
	VMOVSD(v[0].AsX(), c.at(base, 0))
	VMOVHPD(v[0].AsX(), c.laneOfRest(base, 1))
	VMOVSD(upper, c.laneOfRest(base, 2))
}

// set overwrites a vector, to join the results of two branches.
func (a vector) set(b vector) {
	for k := range a {
		VMOVAPD(b[k], a[k])
	}
}

// apply returns instruction(a, b).
func (a vector) apply(instruction func(...Op), b vector) vector {
	return newVector(func(k int, t reg.VecVirtual) { instruction(b[k], a[k], t) })
}

func (a vector) add(b vector) vector      { return a.apply(VADDPD, b) }
func (a vector) sub(b vector) vector      { return a.apply(VSUBPD, b) }
func (a vector) mul(b vector) vector      { return a.apply(VMULPD, b) }
func (a vector) div(b vector) vector      { return a.apply(VDIVPD, b) }
func (a vector) and(b vector) vector      { return a.apply(VANDPD, b) }
func (a vector) andNot(b vector) vector   { return b.apply(VANDNPD, a) }
func (a vector) or(b vector) vector       { return a.apply(VORPD, b) }
func (a vector) xor(b vector) vector      { return a.apply(VXORPD, b) }
func (a vector) addWhole(b vector) vector { return a.apply(VPADDQ, b) }
func (a vector) subWhole(b vector) vector { return a.apply(VPSUBQ, b) }
func (a vector) abs() vector              { return a.andNot(signBits()) }

func (a vector) shiftLeft(by uint8) vector {
	return newVector(func(k int, t reg.VecVirtual) { VPSLLQ(U8(by), a[k], t) })
}

func (a vector) shiftRight(by uint8) vector {
	return newVector(func(k int, t reg.VecVirtual) { VPSRLQ(U8(by), a[k], t) })
}

func (a vector) floor() vector {
	return newVector(func(k int, t reg.VecVirtual) {
		if current.isWide {
			VRNDSCALEPD(U8(roundDown), a[k], t)
		} else {
			VROUNDPD(U8(roundDown), a[k], t)
		}
	})
}

func fused(instruction func(...Op), a, b, c vector) vector {
	return newVector(func(k int, t reg.VecVirtual) {
		VMOVAPD(c[k], t)
		instruction(b[k], a[k], t)
	})
}

// These return ab + c, c − ab and ab − product, each rounded once.
func fma(a, b, c vector) vector                { return fused(VFMADD231PD, a, b, c) }
func fnma(a, b, c vector) vector               { return fused(VFNMADD231PD, a, b, c) }
func productError(a, b, product vector) vector { return fused(VFMSUB231PD, a, b, product) }

// compare returns a mask, with all bits set where a and b satisfy the predicate.
func compare(a vector, predicate uint8, b vector) vector {
	return newVector(func(k int, t reg.VecVirtual) {
		if !current.isWide {
			VCMPPD(U8(predicate), b[k], a[k], t)
			return
		}
		bits := K()
		VCMPPD(U8(predicate), b[k], a[k], bits)
		VPMOVM2Q(bits, t)
	})
}

// chooseBits is choose for each bit of the mask. Only AVX-512 has it.
func chooseBits(mask, ifSet, otherwise vector) vector {
	const truthTable = 0xca
	return newVector(func(k int, t reg.VecVirtual) {
		VMOVAPD(mask[k], t)
		VPTERNLOGQ(U8(truthTable), otherwise[k], ifSet[k], t)
	})
}

// choose takes ifSet where the mask has its sign bit set.
func choose(mask, ifSet, otherwise vector) vector {
	if current.isWide {
		return chooseBits(newVector(func(k int, t reg.VecVirtual) { VPSRAQ(U8(63), mask[k], t) }), ifSet, otherwise)
	}
	return newVector(func(k int, t reg.VecVirtual) { VBLENDVPD(mask[k], ifSet[k], otherwise[k], t) })
}

// jumpOnSigns takes a jump on the sign bits of a mask: JNZ if any is set, and JZ if none is.
func jumpOnSigns(jump func(Op), mask vector, label string) {
	all := mask[0]
	for _, part := range mask[1:] {
		joined := current.register()
		VORPD(part, all, joined)
		all = joined
	}
	if current.isWide {
		bits := K()
		VPMOVQ2M(all, bits)
		KORTESTB(bits, bits)
	} else {
		VTESTPD(all, all)
	}
	jump(LabelRef(current.label(label)))
}

// stopIfAny ends the current loop before these elements, if the mask has a sign bit set.
func stopIfAny(mask vector) { jumpOnSigns(JNZ, mask, "after") }

const notLessOrEqual = 0x16 // true for NaN

// stopUnless ends the current loop unless a ≤ b in every element.
func stopUnless(a, b vector) { stopIfAny(compare(a, notLessOrEqual, b)) }
