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

	sum := sumOfSixteen(sums)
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
	returnNumbers(sum)
}

// eachPair emits the loop that stores s and y, and passes them on to use.
func eachPair(use func(part piece, s, y Op)) {
	c, sBase, yBase := newCursor(pointer("n")), pointer("s"), pointer("y")
	d, g, p, alpha := pointer("d"), pointer("grad"), pointer("p"), scalarParam("alpha")
	c.eachPiece(func(part piece) {
		s, y := mul(alpha, part.load(d)), sub(part.load(g), part.load(p))
		part.store(sBase, s)
		part.store(yBase, y)
		use(part, s, y)
	})
}

func storePair() {
	function("storePairAVX2", "func(s, y, d, grad, p *float64, alpha float64, n int)")
	eachPair(func(piece, Op, Op) {})
	returnNumbers()
}

func storeAndMeasurePair() {
	function("storeAndMeasurePairAVX2", "func(s, y, d, grad, p, diagonal *float64, alpha float64, n int) (yDy, sBs, ss float64)")
	diagonalBase, sums := pointer("diagonal"), zeros(3)
	eachPair(func(part piece, s, y Op) {
		diagonal := part.load(diagonalBase)
		part.addProduct(sums[0], y, mul(y, diagonal))
		part.addProduct(sums[1], s, div(s, diagonal))
		part.addProduct(sums[2], s, s)
	})
	returnNumbers(sumOfLanes(sums[0]), sumOfLanes(sums[1]), sumOfLanes(sums[2]))
}

var diagonalLimits = table{"diagonalLimits", 4}

// diagonalLimiter returns a function that emits vec's limitDiagonal.
func diagonalLimiter() func(v Op) reg.VecVirtual {
	least, greatest := broadcast(diagonalLimits.address(0)), broadcast(diagonalLimits.address(1))
	return func(v Op) reg.VecVirtual { return apply(VMINPD, apply(VMAXPD, v, least), greatest) }
}

func updateBFGSDiagonal() {
	function("updateBFGSDiagonalAVX2", "func(diagonal, s, y *float64, a, sigma, rho float64, n int)")
	c, diagonal, sBase, yBase := newCursor(pointer("n")), pointer("diagonal"), pointer("s"), pointer("y")
	a, sigma, rho := scalarParam("a"), scalarParam("sigma"), scalarParam("rho")
	limit, one, leastKept := diagonalLimiter(), broadcast(diagonalLimits.address(2)), broadcast(diagonalLimits.address(3))
	c.eachPiece(func(part piece) {
		s, y, b := part.load(sBase), part.load(yBase), div(one, part.load(diagonal))
		kept := mul(s, b)
		VFNMADD213PD(one, mul(sigma, s), kept)
		sum := mul(mul(a, b), apply(VMAXPD, kept, leastKept))
		VFMADD231PD(y, mul(rho, y), sum)
		part.store(diagonal, limit(div(one, sum)))
	})
	returnNumbers()
}

func updateRatioDiagonal() {
	function("updateRatioDiagonalAVX2", "func(diagonal, sSquares, ySquares, s, y *float64, keep, sWeight, yWeight float64, n int) float64")
	c, diagonalBase, sBase, yBase := newCursor(pointer("n")), pointer("diagonal"), pointer("s"), pointer("y")
	sSquares, ySquares := pointer("sSquares"), pointer("ySquares")
	keep, sWeight, yWeight := scalarParam("keep"), scalarParam("sWeight"), scalarParam("yWeight")
	limit, yDy := diagonalLimiter(), zero()
	c.eachPiece(func(part piece) {
		addSquare := func(squares reg.Register, weight, v Op) Op {
			sum := mul(keep, part.load(squares))
			VFMADD231PD(v, mul(weight, v), sum)
			part.store(squares, sum)
			return sum
		}
		s, y := part.load(sBase), part.load(yBase)
		diagonal := limit(div(addSquare(sSquares, sWeight, s), addSquare(ySquares, yWeight, y)))
		VSQRTPD(diagonal, diagonal)
		part.store(diagonalBase, diagonal)
		part.addProduct(yDy, y, mul(y, diagonal))
	})
	returnNumbers(sumOfLanes(yDy))
}
