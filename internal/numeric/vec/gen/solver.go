package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func solverKernels() {
	addScaled()
	products()
	direction("twoTermAVX2", noThirdTerm)
	direction("threeTermAVX2", differenceTerm)
	direction("plainTermAVX2", plainTerm)
}

func addScaled() {
	function("addScaledAVX2", "func(dst, x, d *float64, alpha float64, n int)")
	c, dst, x, d, alpha := newCursor(pointer("n")), pointer("dst"), pointer("x"), pointer("d"), scalarParam("alpha")
	body := func(p piece) {
		v := p.load(x)
		VFMADD231PD(p.load(d), fit(alpha), v)
		p.store(dst, v)
	}
	c.byFourVectors([]reg.VecVirtual{alpha}, nil, func(ahead int) { body(c.whole(ahead)) })
	c.eachPiece(body)
	returnNumbers()
}

func zeros(count int) []reg.VecVirtual {
	sums := make([]reg.VecVirtual, count)
	for k := range sums {
		sums[k] = zero()
	}
	return sums
}

// products keeps one register for each field of vec.Products. Each sum waits for its last
// addition, so wider registers would gain nothing.
func products() {
	function("productsAVX2", "func(products *float64, grad, p, d *float64, n int)")
	c, gBase, pBase, dBase := newCursor(pointer("n")), pointer("grad"), pointer("p"), pointer("d")
	sums, largest, sign := zeros(7), zero(), signMask()
	c.eachPiece(func(part piece) {
		g, p, d := part.load(gBase), part.load(pBase), part.load(dBase)
		y := sub(g, p)
		for k, pair := range [][2]Op{{g, g}, {g, p}, {g, d}, {g, y}, {p, y}, {d, y}, {y, y}} {
			part.addProduct(sums[k], pair[0], pair[1])
		}
		VMAXPD(largest, apply(VANDNPD, sign, g), largest) // the other lanes of a short piece repeat its first
	})
	products, maxG := pointer("products"), YMM()
	VBROADCASTSD(foldLanes(VMAXPD, largest), maxG)
	VMOVUPD(sumsOfLanes(sums[0], sums[1], sums[2], sums[3]), Mem{Base: products})
	VBLENDPD(U8(0b1000), maxG, sumsOfLanes(sums[4], sums[5], sums[6], sums[6]), maxG)
	VMOVUPD(maxG, Mem{Base: products, Disp: vectorSize})
	returnNumbers()
}

// A thirdTerm is what a direction adds to −θg + βd.
type thirdTerm int

const (
	noThirdTerm    thirdTerm = iota
	differenceTerm           // γ(g − p)
	plainTerm                // γp
)

func direction(name string, third thirdTerm) {
	function(name, "func(d, grad, p *float64, minusTheta, beta, gamma float64, n int) (gd, dd float64)")
	c, dBase, gBase, pBase := newCursor(pointer("n")), pointer("d"), pointer("grad"), pointer("p")
	minusTheta, beta, gamma, sums := scalarParam("minusTheta"), scalarParam("beta"), scalarParam("gamma"), zeros(2*unroll)
	body := func(p piece) {
		g := p.load(gBase)
		d := mul(g, fit(minusTheta))
		VFMADD231PD(p.load(dBase), fit(beta), d)
		switch third {
		case plainTerm:
			VFMADD231PD(p.load(pBase), fit(gamma), d)
		case differenceTerm:
			VFMADD231PD(sub(g, p.load(pBase)), fit(gamma), d)
		}
		p.store(dBase, d)
		p.addProduct(sums[p.ahead], g, d)
		p.addProduct(sums[unroll+p.ahead], d, d)
	}
	c.byFourVectors([]reg.VecVirtual{minusTheta, beta, gamma}, sums, func(ahead int) { body(c.whole(ahead)) })
	for ahead := range unroll {
		c.rest(ahead, "done", body)
		if ahead < unroll-1 {
			body(c.whole(ahead))
		}
	}
	Label("done")
	returnNumbers(sumOfSixteen(sums[:unroll]), sumOfSixteen(sums[unroll:]))
}
