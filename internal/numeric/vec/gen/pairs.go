package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels repeat, operation for operation, the functions in vec's pairs.go.

func pairKernels() {
	combineAndDot("combineAndDotAVX2", false)
	combineAndDot("combineDiagonalAndDotAVX2", true)
	storePair()
	storeAndMeasurePair()
	updateBFGSDiagonal()
	updateRatioDiagonal()
}

func combineAndDot(name string, hasDiagonal bool) {
	function(name, "func(dst, v, a, b, diagonal *float64, c, gamma float64, n int) float64")
	pointer := func(name string) reg.Register { return Load(Param(name), GP64()) }
	cur, dst, v, a, b := newCursor(pointer("n")), pointer("dst"), pointer("v"), pointer("a"), pointer("b")
	var diagonal reg.Register
	if hasDiagonal {
		diagonal = pointer("diagonal")
	}
	c, gamma, sums := scalarParam("c"), scalarParam("gamma"), zeros(unroll)
	part := func(ahead int) {
		t := load(cur.at(v, ahead))
		VFMADD231PD(cur.at(a, ahead), fit(c), t)
		VMULPD(fit(gamma), t, t)
		if hasDiagonal {
			VMULPD(cur.at(diagonal, ahead), t, t)
		}
		VMOVUPD(t, cur.at(dst, ahead))
		VFMADD231PD(cur.at(b, ahead), t, fit(sums[ahead]))
	}
	cur.byFourVectors([]reg.VecVirtual{c, gamma}, sums, part)
	cur.each(lanes, func() { part(0) })

	quad, sum, upper := add(add(sums[0], sums[1]), add(sums[2], sums[3])), XMM(), XMM()
	VEXTRACTF128(U8(1), quad, upper)
	VADDPD(upper, quad.AsX(), sum)
	VUNPCKHPD(sum, sum, upper)
	VADDSD(upper, sum, sum)

	cur.each(1, func() {
		t := XMM()
		VMOVSD(cur.at(v, 0), t)
		VFMADD231SD(cur.at(a, 0), c.AsX(), t)
		VMULSD(gamma.AsX(), t, t)
		if hasDiagonal {
			VMULSD(cur.at(diagonal, 0), t, t)
		}
		VMOVSD(t, cur.at(dst, 0))
		VFMADD231SD(cur.at(b, 0), t, sum)
	})
	VZEROUPPER()
	Store(sum, ReturnIndex(0))
	RET()
}

// eachPair emits the loop that stores s and y, and passes them on to use.
func eachPair(c cursor, use func(s, y Op)) {
	sBase, yBase, d, g, p, alpha := slice("s"), slice("y"), slice("d"), slice("grad"), slice("p"), scalarParam("alpha")
	c.each(lanes, func() {
		s, y := mul(alpha, c.at(d, 0)), sub(load(c.at(g, 0)), c.at(p, 0))
		VMOVUPD(s, c.at(sBase, 0))
		VMOVUPD(y, c.at(yBase, 0))
		use(s, y)
	})
}

func storePair() {
	function("storePairAVX2", "func(s, y, d, grad, p []float64, alpha float64) int")
	c := over("s")
	eachPair(c, func(_, _ Op) {})
	c.finish()
}

func storeAndMeasurePair() {
	function("storeAndMeasurePairAVX2", "func(lanes *float64, s, y, d, grad, p, diagonal []float64, alpha float64) int")
	c, diagonalBase, sums := over("s"), slice("diagonal"), zeros(3)
	eachPair(c, func(s, y Op) {
		diagonal := load(c.at(diagonalBase, 0))
		VFMADD231PD(y, mul(y, diagonal), sums[0])
		VFMADD231PD(s, div(s, diagonal), sums[1])
		VFMADD231PD(s, s, sums[2])
	})
	storeLanes(sums)
	c.finish()
}

var diagonalLimits = table{"diagonalLimits", 4}

// diagonalLimiter returns a function that emits vec's limitDiagonal.
func diagonalLimiter() func(v Op) reg.VecVirtual {
	least, greatest := broadcast(diagonalLimits.address(0)), broadcast(diagonalLimits.address(1))
	return func(v Op) reg.VecVirtual { return apply(VMINPD, apply(VMAXPD, v, least), greatest) }
}

func updateBFGSDiagonal() {
	function("updateBFGSDiagonalAVX2", "func(diagonal, s, y []float64, a, sigma, rho float64) int")
	c, diagonal, sBase, yBase := over("diagonal"), slice("diagonal"), slice("s"), slice("y")
	a, sigma, rho := scalarParam("a"), scalarParam("sigma"), scalarParam("rho")
	limit, one, leastKept := diagonalLimiter(), broadcast(diagonalLimits.address(2)), broadcast(diagonalLimits.address(3))
	c.each(lanes, func() {
		s, y, b := load(c.at(sBase, 0)), load(c.at(yBase, 0)), div(one, c.at(diagonal, 0))
		kept := mul(s, b)
		VFNMADD213PD(one, mul(sigma, s), kept)
		sum := mul(mul(a, b), apply(VMAXPD, kept, leastKept))
		VFMADD231PD(y, mul(rho, y), sum)
		VMOVUPD(limit(div(one, sum)), c.at(diagonal, 0))
	})
	c.finish()
}

func updateRatioDiagonal() {
	function("updateRatioDiagonalAVX2",
		"func(lanes *float64, diagonal, sSquares, ySquares, s, y []float64, keep, sWeight, yWeight float64) int")
	c, diagonalBase, sBase, yBase := over("diagonal"), slice("diagonal"), slice("s"), slice("y")
	sSquares, ySquares := slice("sSquares"), slice("ySquares")
	keep, sWeight, yWeight := scalarParam("keep"), scalarParam("sWeight"), scalarParam("yWeight")
	limit, sums := diagonalLimiter(), zeros(1)
	addSquare := func(squares reg.Register, weight, v Op) Op {
		sum := mul(keep, c.at(squares, 0))
		VFMADD231PD(v, mul(weight, v), sum)
		VMOVUPD(sum, c.at(squares, 0))
		return sum
	}
	c.each(lanes, func() {
		s, y := load(c.at(sBase, 0)), load(c.at(yBase, 0))
		diagonal := limit(div(addSquare(sSquares, sWeight, s), addSquare(ySquares, yWeight, y)))
		VSQRTPD(diagonal, diagonal)
		VMOVUPD(diagonal, c.at(diagonalBase, 0))
		VFMADD231PD(y, mul(y, diagonal), sums[0])
	})
	storeLanes(sums)
	c.finish()
}
