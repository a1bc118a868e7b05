package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These kernels repeat, operation for operation, the functions of the same
// names in package vec, and read their constants from there. Each stops before
// a vector that holds an argument outside its range.

func elementaryKernels() {
	exp()
	tanh()
	logarithm()
	log1p()
	pow()
	atan()
	sinCos()
	tan()
}

// A table is an array of float64 in package vec.
type table struct {
	name   string
	length int
}

var (
	expConstants  = table{"expConstants", 6}
	logConstants  = table{"logConstants", 9}
	trigConstants = table{"trigConstants", 8}
	hugeConstants = table{"hugeConstants", 11}
	powConstants  = table{"powConstants", 1}
	tanhConstants = table{"tanhConstants", 2}
	atanConstants = table{"atanConstants", 2}
	atanSeries    = table{"atanSeries", 25}
	expSeries     = table{"expSeries", 12}
	logSeries     = table{"logSeries", 10}
	sinSeries     = table{"sinSeries", 8}
	cosSeries     = table{"cosSeries", 7}
)

func (t table) at(k int) reg.VecVirtual {
	return broadcast(NewDataAddr(Symbol{Name: "·" + t.name}, k*elementSize))
}

// horner evaluates the polynomial t at several vectors, interleaved.
func (t table) horner(zs ...reg.VecVirtual) []reg.VecVirtual {
	sums := make([]reg.VecVirtual, len(zs))
	for v := range sums {
		sums[v] = t.at(0)
	}
	for k := 1; k < t.length; k++ {
		coefficient := t.at(k)
		for v, z := range zs {
			VFMADD213PD(coefficient, z, sums[v])
		}
	}
	return sums
}

// apply returns a new register that holds instruction(a, b).
func apply(instruction func(...Op), a, b Op) reg.VecVirtual {
	t := YMM()
	instruction(b, a, t)
	return t
}

func add(a, b Op) reg.VecVirtual { return apply(VADDPD, a, b) }
func sub(a, b Op) reg.VecVirtual { return apply(VSUBPD, a, b) }
func mul(a, b Op) reg.VecVirtual { return apply(VMULPD, a, b) }
func div(a, b Op) reg.VecVirtual { return apply(VDIVPD, a, b) }

func shiftLeft(a Op, by uint8) reg.VecVirtual { return apply(VPSLLQ, a, U8(by)) }

func abs(x Op) reg.VecVirtual { return apply(VANDNPD, signMask(), x) }

// fma returns a new register that holds ab + c, rounded once.
func fma(a, b, c Op) reg.VecVirtual {
	t := YMM()
	VMOVAPD(c, t)
	VFMADD231PD(b, a, t)
	return t
}

// fnma returns a new register that holds c − ab, rounded once.
func fnma(a, b, c Op) reg.VecVirtual {
	t := YMM()
	VMOVAPD(c, t)
	VFNMADD231PD(b, a, t)
	return t
}

// productError returns ab − product, rounded once.
func productError(a, b, product Op) reg.VecVirtual {
	t := YMM()
	VMOVAPD(product, t)
	VFMSUB231PD(b, a, t)
	return t
}

func twoSum(a, b Op) (sum, low reg.VecVirtual) {
	sum = add(a, b)
	bPart := sub(sum, a)
	return sum, add(sub(a, sub(sum, bPart)), sub(b, bPart))
}

// withSignOf returns the size of v with the sign of x.
func withSignOf(v, x Op) reg.VecVirtual {
	return apply(VORPD, abs(v), apply(VANDPD, x, signMask()))
}

// compare returns the mask of the lanes in which a and b satisfy the predicate.
func compare(a Op, predicate uint8, b Op) reg.VecVirtual {
	mask := YMM()
	VCMPPD(U8(predicate), b, a, mask)
	return mask
}

func stopIfAny(mask Op, label string) {
	VTESTPD(mask, mask)
	JNZ(LabelRef(label))
}

// unary emits a kernel that applies f to one vector at a time.
func unary(name string, f func(x reg.VecVirtual) reg.VecVirtual) {
	function(name, "func(dst, src []float64) int")
	c, dst, src := over("src"), slice("dst"), slice("src")
	c.each(lanes, func() { VMOVUPD(f(load(c.at(src, 0))), c.at(dst, 0)) })
	c.finish()
}

// choose takes ifSet in the lanes whose mask has its sign bit set.
func choose(mask, ifSet, otherwise Op) reg.VecVirtual {
	t := YMM()
	VBLENDVPD(mask, ifSet, otherwise, t)
	return t
}

const notLessOrEqual = 0x16 // true for NaN

// stopUnless jumps to label unless a ≤ b in every lane.
func stopUnless(a, b Op, label string) {
	stopIfAny(compare(a, notLessOrEqual, b), label)
}
