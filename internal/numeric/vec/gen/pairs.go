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
	loopOverPairs("firstLoopAVX2", true)
	loopOverPairs("secondLoopAVX2", false)
	storePair()
	storeAndMeasurePair()
	updateBFGSDiagonal()
	updateRatioDiagonal()
}

// A combination holds the operands of vec's Combination. gamma and diagonal may be nil.
type combination struct {
	n, dst, v, a, b, diagonal reg.Register
	c, gamma                  reg.VecVirtual
}

func combineAndDot(name string, hasDiagonal bool) {
	function(name, "func(dst, v, a, b, diagonal *float64, c, gamma float64, n int) float64")
	p := combination{n: pointer("n"), dst: pointer("dst"), v: pointer("v"), a: pointer("a"), b: pointer("b"), c: scalarParam("c"), gamma: scalarParam("gamma")}
	if hasDiagonal {
		p.diagonal = pointer("diagonal")
	}
	returnNumbers(p.run())
}

func (p combination) run() (sum reg.VecVirtual) {
	cur, sums, scalars := newCursor(p.n), zeros(unroll), []reg.VecVirtual{p.c}
	if p.gamma != nil {
		scalars = append(scalars, p.gamma)
	}
	part := func(ahead int) {
		t := load(cur.at(p.v, ahead))
		VFMADD231PD(cur.at(p.a, ahead), fit(p.c), t)
		if p.gamma != nil {
			VMULPD(fit(p.gamma), t, t)
		}
		if p.diagonal != nil {
			VMULPD(cur.at(p.diagonal, ahead), t, t)
		}
		VMOVUPD(t, cur.at(p.dst, ahead))
		VFMADD231PD(cur.at(p.b, ahead), t, fit(sums[ahead]))
	}
	cur.byFourVectors(scalars, sums, part)
	cur.each(lanes, func() { part(0) })

	sum = sumOfSixteen(sums)
	cur.each(1, func() {
		t := XMM()
		VMOVSD(cur.at(p.v, 0), t)
		VFMADD231SD(cur.at(p.a, 0), p.c.AsX(), t)
		if p.gamma != nil {
			VMULSD(p.gamma.AsX(), t, t)
		}
		if p.diagonal != nil {
			VMULSD(cur.at(p.diagonal, 0), t, t)
		}
		VMOVSD(t, cur.at(p.dst, 0))
		VFMADD231SD(cur.at(p.b, 0), t, sum)
	})
	return sum
}

// loopOverPairs emits vec's FirstLoop or SecondLoop. It starts with the pair whose s or y is b. The
// pair's other vector is other bytes from b, and the next pair is step bytes further.
func loopOverPairs(name string, isFirst bool) {
	function(name, "func(dst, a, b, rho, weights *float64, c float64, n, other, step, count int) float64")
	dst, rho, weights, count := pointer("dst"), pointer("rho"), pointer("weights"), pointer("count")
	p := combination{n: pointer("n"), dst: dst, v: dst, a: pointer("a"), b: pointer("b"), c: scalarParam("c")}
	sign, c, toNextNumber := signMask(), XMM(), I8(elementSize)
	Label("pair")
	sum := p.run()
	if isFirst {
		VMULSD(Mem{Base: rho}, sum, c)
		VMOVSD(c, Mem{Base: weights})
		VXORPD(sign.AsX(), c, c)
		toNextNumber = -toNextNumber
	} else {
		VMOVSD(Mem{Base: weights}, c)
		VFNMADD231SD(Mem{Base: rho}, sum, c)
	}
	VBROADCASTSD(c, p.c)
	MOVQ(p.b, p.a)
	ADDQ(address("other"), p.a)
	ADDQ(address("step"), p.b)
	ADDQ(toNextNumber, rho)
	ADDQ(toNextNumber, weights)
	DECQ(count)
	JNZ(LabelRef("pair"))
	returnNumbers(c)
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
