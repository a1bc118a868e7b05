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
	function("addScaledAVX2", "func(dst, x, d []float64, alpha float64) int")
	c, dst, x, d, alpha := over("dst"), slice("dst"), slice("x"), slice("d"), scalarParam("alpha")
	part := func(ahead int) {
		v := load(c.at(x, ahead))
		VFMADD231PD(c.at(d, ahead), fit(alpha), v)
		VMOVUPD(v, c.at(dst, ahead))
	}
	c.byFourVectors([]reg.VecVirtual{alpha}, nil, part)
	c.each(lanes, func() { part(0) })
	c.finish()
}

func zeros(count int) []reg.VecVirtual {
	sums := make([]reg.VecVirtual, count)
	for k := range sums {
		sums[k] = zero()
	}
	return sums
}

func storeLanes(sums []reg.VecVirtual) {
	out := Load(Param("lanes"), GP64())
	for k, sum := range sums {
		VMOVUPD(sum, Mem{Base: out, Disp: k * lanes * elementSize})
	}
}

// products keeps one register for each field of vec.Products. Each sum waits for its last
// addition, so wider registers would gain nothing.
func products() {
	function("productsAVX2", "func(lanes *float64, grad, p, d []float64) int")
	c, gBase, pBase, dBase := over("grad"), slice("grad"), slice("p"), slice("d")
	sums, sign := zeros(8), signMask()
	largest := sums[7]
	c.each(lanes, func() {
		g, p, d, y := load(c.at(gBase, 0)), load(c.at(pBase, 0)), load(c.at(dBase, 0)), YMM()
		VSUBPD(p, g, y)
		for k, pair := range [][2]Op{{g, g}, {g, p}, {g, d}, {g, y}, {p, y}, {d, y}, {y, y}} {
			VFMADD231PD(pair[0], pair[1], sums[k])
		}
		VANDNPD(g, sign, g)
		VMAXPD(largest, g, largest)
	})
	storeLanes(sums)
	c.finish()
}

// A thirdTerm is what a direction adds to −θg + βd.
type thirdTerm int

const (
	noThirdTerm    thirdTerm = iota
	differenceTerm           // γ(g − p)
	plainTerm                // γp
)

func direction(name string, third thirdTerm) {
	function(name, "func(lanes *float64, d, grad, p []float64, minusTheta, beta, gamma float64) int")
	c, dBase, gBase := over("d"), slice("d"), slice("grad")
	minusTheta, beta := scalarParam("minusTheta"), scalarParam("beta")
	pBase, gamma, sums := slice("p"), scalarParam("gamma"), zeros(2*unroll)
	c.byFourVectors([]reg.VecVirtual{minusTheta, beta, gamma}, sums, func(ahead int) {
		g := load(c.at(gBase, ahead))
		d := mul(g, fit(minusTheta))
		VFMADD231PD(c.at(dBase, ahead), fit(beta), d)
		switch third {
		case plainTerm:
			VFMADD231PD(c.at(pBase, ahead), fit(gamma), d)
		case differenceTerm:
			VFMADD231PD(sub(g, c.at(pBase, ahead)), fit(gamma), d)
		}
		VMOVUPD(d, c.at(dBase, ahead))
		VFMADD231PD(g, d, fit(sums[ahead]))
		VFMADD231PD(d, d, fit(sums[unroll+ahead]))
	})
	storeLanes(sums)
	c.finish()
}
