package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels take four rows at once, so that the vector is loaded only once for
// them. They do not fuse products with sums: memory limits their speed anyway.

func matrixKernels() {
	dotFourRows()
	addFourRows()
}

// fourRows returns the addresses of the rows in the parameters rows and stride.
func fourRows() []reg.Register {
	rows, stride := []reg.Register{slice("rows")}, Load(Param("stride"), GP64())
	for k := range 3 {
		next := GP64()
		LEAQ(Mem{Base: rows[k], Index: stride, Scale: elementSize}, next)
		rows = append(rows, next)
	}
	return rows
}

func dotFourRows() {
	function("dotFourRowsAVX2", "func(lanes *float64, rows []float64, stride int, x []float64) int")
	c, x, rows := over("x"), slice("x"), fourRows()
	sums := []reg.VecVirtual{zero(), zero(), zero(), zero()}
	c.each(lanes, func() {
		factor := load(c.at(x, 0))
		for k, row := range rows {
			VADDPD(mul(factor, c.at(row, 0)), sums[k], sums[k])
		}
	})
	out := Load(Param("lanes"), GP64())
	for k, sum := range sums {
		VMOVUPD(sum, Mem{Base: out, Disp: k * vectorSize})
	}
	c.finish()
}

func addFourRows() {
	function("addFourRowsAVX2", "func(dst, rows []float64, stride int, factors *float64) int")
	c, dst, rows, first := over("dst"), slice("dst"), fourRows(), Load(Param("factors"), GP64())
	var factors []reg.VecVirtual
	for k := range rows {
		factors = append(factors, broadcast(Mem{Base: first, Disp: k * elementSize}))
	}
	c.each(lanes, func() {
		sum := load(c.at(dst, 0))
		for k, row := range rows {
			VADDPD(mul(factors[k], c.at(row, 0)), sum, sum)
		}
		VMOVUPD(sum, c.at(dst, 0))
	})
	c.finish()
}
