package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A piece is the elements of one register: all its lanes, or only the first few at the end
// of a vector. A solver in a small dimension spends much of its time on those few.
type piece struct {
	cursor
	// ahead counts the vectors between the cursor and the piece.
	ahead, length int
}

func (c cursor) whole(ahead int) piece { return piece{c, ahead, lanes} }

// rest emits body for each number of elements below four that may be left, and then jumps to done.
// If more are left, it goes on.
func (c cursor) rest(ahead int, done string, body func(piece)) {
	left := GP64()
	LEAQ(Mem{Base: c.n, Disp: -ahead * lanes}, left)
	SUBQ(c.i, left)
	for length := 1; length < lanes; length++ {
		next := fmt.Sprintf("rest%dnot%d", ahead, length)
		CMPQ(left, U8(length))
		JNE(LabelRef(next))
		body(piece{c, ahead, length})
		JMP(LabelRef(done))
		Label(next)
	}
	CMPQ(left, U8(0))
	JEQ(LabelRef(done))
}

// eachPiece emits body for all elements, one register at a time.
func (c cursor) eachPiece(body func(piece)) {
	c.each(lanes, func() { body(c.whole(0)) })
	c.rest(0, "done", body)
	Label("done")
}

// load reads a short piece element by element. One load of several would have to wait
// until their stores have reached the cache.
func (p piece) load(base reg.Register) reg.VecVirtual {
	from := p.at(base, p.ahead)
	if p.length == lanes {
		return load(from)
	}
	v := broadcast(from)
	for lane := 1; lane < p.length; lane++ {
		VBLENDPD(U8(1<<lane), broadcast(from.Offset(lane*elementSize)), v, v)
	}
	return v
}

func (p piece) store(base reg.Register, v reg.VecVirtual) {
	to := p.at(base, p.ahead)
	switch p.length {
	case 1:
		VMOVSD(v.AsX(), to)
	case lanes:
		VMOVUPD(v, to)
	default:
		VMOVUPD(v.AsX(), to)
	}
	if p.length == 3 {
		upper := XMM()
		VEXTRACTF128(U8(1), v, upper)
		VMOVSD(upper, to.Offset(2*elementSize))
	}
}

// addProduct adds ab to the piece's lanes of a sum.
func (p piece) addProduct(sum reg.VecVirtual, a, b Op) {
	if p.length == lanes {
		VFMADD231PD(a, b, fit(sum))
		return
	}
	t := YMM()
	VMOVAPD(sum, t)
	VFMADD231PD(a, b, t)
	VBLENDPD(U8(1<<p.length-1), t, sum, sum)
}

// sumsOfLanes returns the [sumOfLanes] of four registers in one.
func sumsOfLanes(a, b, c, d reg.VecVirtual) reg.VecVirtual {
	addHalves := func(first, second reg.VecVirtual) reg.VecVirtual {
		lower, upper := YMM(), YMM()
		VPERM2F128(U8(0x20), second, first, lower)
		VPERM2F128(U8(0x31), second, first, upper)
		return add(lower, upper)
	}
	ac, bd := addHalves(a, c), addHalves(b, d)
	return add(apply(VUNPCKLPD, ac, bd), apply(VUNPCKHPD, ac, bd))
}

// sumOfLanes is vec's sumQuad.
func sumOfLanes(quad reg.VecVirtual) reg.VecVirtual { return foldLanes(VADDPD, quad) }

func foldLanes(instruction func(...Op), quad reg.VecVirtual) reg.VecVirtual {
	result, upper := XMM(), XMM()
	VEXTRACTF128(U8(1), quad, upper)
	instruction(upper, quad.AsX(), result)
	VUNPCKHPD(result, result, upper)
	instruction(upper, result, result)
	return result
}

// sumOfSixteen is vec's sumLanes.
func sumOfSixteen(sums []reg.VecVirtual) reg.VecVirtual {
	return sumOfLanes(add(add(sums[0], sums[1]), add(sums[2], sums[3])))
}

func returnNumbers(numbers ...reg.VecVirtual) {
	VZEROUPPER()
	for k, number := range numbers {
		Store(number, ReturnIndex(k))
	}
	RET()
}
