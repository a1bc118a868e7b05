package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// These kernels repeat, operation for operation, the functions of the same
// names in package vec, and read their constants from there. Each stops before
// the (up to) four elements that hold an argument outside its range.

func elementaryKernels() {
	unary("expAVX2", 4, 4, exp)
	unary("tanhAVX2", 4, 2, tanh)
	unary("logAVX2", 4, 2, logarithm)
	unary("log1pAVX2", 3, 1, log1p)
	unary("atanAVX2", 4, 2, atan)
	unary("tanAVX2", 3, 1, tan)
	pow()
	sinCos()
}

// unary emits the kernel of a function, with the numbers of registers for [cursor.inEachForm].
func unary(name string, wide, narrow int, f func(x vector) vector) {
	function(name, "func(dst, src []float64) int")
	c, dst, src := over("src"), slice("dst"), slice("src")
	c.inEachForm(wide, narrow, func() { c.store(dst, f(c.load(src))) })
}

// A table is an array of 64-bit numbers in package vec.
type table struct {
	name   string
	length int
}

var (
	maskConstants = table{"maskConstants", 3}
	expConstants  = table{"expConstants", 6}
	logConstants  = table{"logConstants", 9}
	trigConstants = table{"trigConstants", 8}
	hugeConstants = table{"hugeConstants", 12}
	powConstants  = table{"powConstants", 1}
	tanhConstants = table{"tanhConstants", 2}
	atanConstants = table{"atanConstants", 2}
	atanSeries    = table{"atanSeries", 25}
	expSeries     = table{"expSeries", 12}
	logSeries     = table{"logSeries", 10}
	sinSeries     = table{"sinSeries", 8}
	cosSeries     = table{"cosSeries", 7}
)

func (t table) address(k int) Mem { return NewDataAddr(Symbol{Name: "·" + t.name}, k*elementSize) }

func (t table) at(k int) vector { return uniform(t.address(k)) }

func zeroVector() vector  { return maskConstants.at(0) }
func signBits() vector    { return maskConstants.at(1) }
func lowerHalves() vector { return maskConstants.at(2) }

// horner evaluates the polynomial t.
func (t table) horner(z vector) vector {
	sum := fma(t.at(0), z, t.at(1))
	for k := 2; k < t.length; k++ {
		coefficient := t.at(k)
		for v := range sum {
			VFMADD213PD(coefficient[v], z[v], sum[v])
		}
	}
	return sum
}

func twoSum(a, b vector) (sum, low vector) {
	sum = a.add(b)
	bPart := sum.sub(a)
	return sum, a.sub(sum.sub(bPart)).add(b.sub(bPart))
}

// withSignOf returns the size of v with the sign of x.
func withSignOf(v, x vector) vector { return v.abs().or(x.and(signBits())) }
