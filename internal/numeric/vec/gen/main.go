// Gen writes the AVX2 and AVX-512 kernels of package vec. It is a module of its own so that
// nobody who imports cgsweep inherits avo. Run it with go generate.
//
// Operands are in Go's order, destination last: VSUBPD(b, a, t) is t = a − b,
// VFMADD231PD(b, a, t) is t += ab, and VFMADD213PD(b, a, t) is t = ta + b.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes       = 4 // float64s in a register
	elementSize = 8
	unroll      = 4
)

func main() {
	tablePath := flag.String("table", "", "Go file for the look-up of kernels by shape")
	flag.Parse()

	ConstraintExpr("!purego")
	table := shapeKernels()
	elementaryKernels()
	stridedKernels()
	matrixKernels()
	solverKernels()
	pairKernels()
	Generate()

	if err := os.WriteFile(*tablePath, table, 0o644); err != nil {
		log.Fatal(err)
	}
}

func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

// A cursor runs over the elements 0 ≤ i < n.
type cursor struct{ i, n reg.Register }

func newCursor(n reg.Register) cursor {
	i := GP64()
	XORQ(i, i)
	return cursor{i, n}
}

// over returns a cursor over the slice parameter name.
func over(name string) cursor { return newCursor(Load(Param(name).Len(), GP64())) }

// each emits a loop that runs body while width more elements are left.
func (c cursor) each(width int, body func()) {
	c.loop(width, fmt.Sprint("by", width), after(width), body)
}

// loop is each with the labels of its start and its end.
func (c cursor) loop(width int, loop, done string, body func()) {
	last := GP64()
	LEAQ(Mem{Base: c.n, Disp: -width}, last)
	CMPQ(c.i, last)
	JG(LabelRef(done))
	Label(loop)
	body()
	ADDQ(Imm(uint64(width)), c.i)
	CMPQ(c.i, last)
	JLE(LabelRef(loop))
	Label(done)
}

// after labels the end of the loop over width elements.
func after(width int) string { return fmt.Sprintf("after%d", width) }

// at addresses the vector that is ahead vectors past the cursor.
func (c cursor) at(base reg.Register, ahead int) Mem {
	return Mem{Base: base, Index: c.i, Scale: elementSize, Disp: ahead * lanes * elementSize}
}

// finish returns the number of elements done.
func (c cursor) finish() {
	Store(c.i, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

func pointer(name string) reg.Register { return Load(Param(name), GP64()) }

func slice(name string) reg.Register { return Load(Param(name).Base(), GP64()) }

func load(from Mem) reg.VecVirtual {
	v := current.register()
	VMOVUPD(from, v)
	return v
}

func broadcast(from Mem) reg.VecVirtual {
	v := current.register()
	VBROADCASTSD(from, v)
	return v
}

func address(name string) Mem {
	param, err := Param(name).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return param.Addr
}

func scalarParam(name string) reg.VecVirtual { return broadcast(address(name)) }

func zero() reg.VecVirtual {
	v := YMM()
	VXORPD(v, v, v)
	return v
}

// apply returns a new register that holds instruction(a, b).
func apply(instruction func(...Op), a, b Op) reg.VecVirtual {
	t := current.register()
	instruction(b, a, t)
	return t
}

func add(a, b Op) reg.VecVirtual { return apply(VADDPD, a, b) }
func sub(a, b Op) reg.VecVirtual { return apply(VSUBPD, a, b) }
func mul(a, b Op) reg.VecVirtual { return apply(VMULPD, a, b) }
func div(a, b Op) reg.VecVirtual { return apply(VDIVPD, a, b) }

// signMask returns a vector of sign bits.
func signMask() reg.VecVirtual {
	v := zero()
	VPCMPEQQ(v, v, v)
	VPSLLQ(U8(63), v, v)
	return v
}
