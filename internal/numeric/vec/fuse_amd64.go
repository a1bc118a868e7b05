//go:build unix && !purego && !nofuse

package vec

import (
	"runtime"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"
)

func fastLoop(instructions []Instruction) *Loop {
	if !useAVX2 {
		return nil
	}
	// A first attempt tells how many registers the values leave for scalars.
	trial := newFuser(instructions, 0)
	if !trial.function() {
		return nil
	}
	f := newFuser(instructions, vectorRegisters-trial.peak)
	f.function()

	// The memory is never writable and executable at once.
	code, err := unix.Mmap(-1, 0, len(f.code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	release := func(code []byte) { _ = unix.Munmap(code) }
	copy(code, f.code)
	if unix.Mprotect(code, unix.PROT_READ|unix.PROT_EXEC) != nil {
		release(code)
		return nil
	}
	loop := &Loop{code: code, vectors: f.vectors, scalars: append(f.scalars, f.total...)}
	runtime.AddCleanup(loop, release, code)
	return loop
}

//go:noescape
func callLoop(code *byte, slices *[]float64, n int)

const vectorRegisters = 16

// The registers of a loop. callLoop sets table, and puts the count in rdx.
const (
	spare = rax
	index = rcx
	table = rdi
)

// pointerRegisters hold the addresses of the first slices; others are loaded at each
// use. Go's own registers are left alone.
var pointerRegisters = []register{rbx, r8, r9, r10, r11, r12, r13}

// A fuser writes the machine code of a loop.
type fuser struct {
	assembler
	instructions     []Instruction
	vectors, scalars []int
	// hoisted is how many of the scalars stay in registers, from the last one down.
	hoisted int
	// total holds the slice, if any, that a Total adds to. Its lanes are in registers 0 to 3.
	total []int
	// part is the vector of an unrolled loop that is being written.
	part int

	// holders maps a slice to the register that holds its current elements.
	holders map[int]register
	busy    [vectorRegisters]bool
	peak    int
}

func newFuser(instructions []Instruction, spareRegisters int) *fuser {
	f := &fuser{instructions: instructions}
	note := func(list *[]int, slice int) {
		if !slices.Contains(*list, slice) {
			*list = append(*list, slice)
		}
	}
	written := map[int]bool{}
	for _, in := range instructions {
		for _, s := range in.sources() {
			if s.scalar {
				note(&f.scalars, s.slice)
			} else if !written[s.slice] {
				note(&f.vectors, s.slice)
			}
		}
		if in.Tail == Total {
			f.total = []int{in.Dst}
			continue
		}
		written[in.Dst] = true
		if in.Keep {
			note(&f.vectors, in.Dst)
		}
	}
	f.hoisted = min(spareRegisters, len(f.scalars))
	return f
}

func header(slice int) address {
	return address{base: table, offset: slice * int(unsafe.Sizeof([]float64{}))}
}

// function writes the loops over whole vectors and one over the elements that are left,
// and reports whether the registers sufficed.
func (f *fuser) function() bool {
	for k, slice := range f.vectors[:min(len(f.vectors), len(pointerRegisters))] {
		f.loadPointer(pointerRegisters[k], header(slice))
	}
	f.width = f.widest()
	for k, slice := range f.scalars[:f.hoisted] {
		f.broadcastSlice(vectorRegisters-1-register(k), slice)
	}
	f.zero(index)
	if f.total != nil {
		f.summingLoops()
	} else {
		for _, f.width = range slices.Compact([]int{f.width, 4, 1}) {
			f.loop(f.width, f.body)
		}
	}
	f.finish()
	return f.peak <= vectorRegisters
}

// widest is 8 for a loop without comparisons, which AVX-512 would put in other registers.
func (f *fuser) widest() int {
	compares := func(in Instruction) bool {
		return !slices.Contains([]Op{Copy, Abs, Sqrt, Floor, Add, Sub, Mul, Div, Min}, in.Op)
	}
	if useAVX512 && !slices.ContainsFunc(f.instructions, compares) {
		return 8
	}
	return 4
}

// summingLoops add in the order of addToLanes and sumLanes.
func (f *fuser) summingLoops() {
	for r := range register(4) {
		f.arithmetic(opXor, r, r, r)
	}
	f.loop(totalLanes, func() {
		for f.part = 0; f.part < 4; f.part += f.width / 4 {
			f.body()
		}
		f.part = 0
	})
	if f.width == 8 {
		f.upperHalf(1, 0)
		f.upperHalf(3, 2)
		f.width = 4
	}
	f.loop(4, f.body)

	f.arithmetic(opAdd, 0, 0, 1)
	f.arithmetic(opAdd, 2, 2, 3)
	f.arithmetic(opAdd, 0, 0, 2)
	f.swapHalves(1, 0)
	f.arithmetic(opAdd, 0, 0, 1)
	f.arithmetic(opUnpackHigh, 1, 0, 0)
	f.width = 1
	f.arithmetic(opAdd, 0, 0, 1)

	f.loop(1, f.body)
	f.loadPointer(spare, header(f.total[0]))
	f.load(1, address{base: spare})
	f.arithmetic(opAdd, 0, 0, 1)
	f.store(address{base: spare}, 0)
}

func (f *fuser) broadcastSlice(to register, slice int) {
	f.loadPointer(spare, header(slice))
	f.broadcast(to, address{base: spare})
}

// element returns the address of a slice's current elements, good until spare changes.
func (f *fuser) element(slice int) address {
	at := address{base: spare, offset: f.part * 4 * 8, indexed: true}
	k := slices.Index(f.vectors, slice)
	if k < len(pointerRegisters) {
		at.base = pointerRegisters[k]
	} else {
		f.loadPointer(spare, header(slice))
	}
	return at
}

func (f *fuser) allocate() register {
	r := slices.Index(f.busy[:], false)
	if r < 0 {
		f.peak = vectorRegisters + 1
		return 0
	}
	f.busy[r], f.peak = true, max(f.peak, r+1)
	return register(r)
}

// fetch returns a register that holds a source, loading it if it must.
func (f *fuser) fetch(s source) register {
	k := slices.Index(f.scalars, s.slice)
	if s.scalar && k < f.hoisted {
		return vectorRegisters - 1 - register(k)
	}
	r, ok := f.holders[s.slice]
	if !ok {
		r = f.allocate()
		f.holders[s.slice] = r
		if s.scalar {
			f.broadcastSlice(r, s.slice)
		} else {
			f.load(r, f.element(s.slice))
		}
	}
	return r
}

func (f *fuser) release(slice int) {
	if r, ok := f.holders[slice]; ok {
		f.busy[r] = false
		delete(f.holders, slice)
	}
}

// isReadAfter reports whether the value that a slice has after instruction k is read.
func (f *fuser) isReadAfter(k, slice int) bool {
	for _, in := range f.instructions[k+1:] {
		if slices.Contains(in.sources(), source{slice: slice}) {
			return true
		}
		if in.Dst == slice {
			break
		}
	}
	return false
}

var arithmeticOpcodes = map[Op]byte{Add: opAdd, Sub: opSub, Mul: opMul, Div: opDiv}

var predicates = map[Op]byte{Less: isLess, LessEqual: isLessOrEqual, Equal: isEqual, NotEqual: isNotEqual}

// operation sets t, which is none of the operands, with the instructions of op's kernel.
func (f *fuser) operation(op Op, t register, operands []register) {
	a, b := operands[0], operands[min(1, len(operands)-1)]
	switch op {
	case Copy:
		f.move(t, a)
	case Sqrt:
		f.sqrt(t, a)
	case Floor:
		f.floor(t, a)
	case Abs:
		f.shift(left, t, a, 1)
		f.shift(right, t, t, 1)
	case Less, LessEqual, Equal, NotEqual:
		f.compare(predicates[op], t, a, b)
		f.maskToTruth(t)
	case Select:
		f.isTrue(t, a)
		f.blend(t, t, b, operands[2])
	case Min, Max, And, Or:
		other := f.allocate()
		f.combination(op, t, other, a, b)
		f.busy[other] = false
	default:
		f.arithmetic(arithmeticOpcodes[op], t, a, b)
	}
}

// combination handles the operations that need a second register.
func (f *fuser) combination(op Op, t, other, a, b register) {
	switch op {
	case Min:
		f.onAllLanes(opMin, t, a, b)
		f.onAllLanes(opMin, other, b, a)
		f.onAllLanes(opOr, t, t, other)
	case Max:
		f.onAllLanes(opMax, t, a, b)
		f.onAllLanes(opMax, other, b, a)
		f.onAllLanes(opAnd, t, t, other)
		f.compare(isUnordered, other, a, b)
		f.onAllLanes(opOr, t, t, other)
	default:
		f.isTrue(t, a)
		f.isTrue(other, b)
		f.onAllLanes(map[Op]byte{And: opAnd, Or: opOr}[op], t, t, other)
		f.maskToTruth(t)
	}
}

// isTrue sets t to the mask of a ≠ 0.
func (f *fuser) isTrue(t, a register) {
	f.onAllLanes(opXor, t, a, a)
	f.compare(isNotEqual, t, t, a)
}

// maskToTruth turns all ones into 1.0, whose bits are ten ones below two zeros.
func (f *fuser) maskToTruth(t register) {
	f.shift(right, t, t, 54)
	f.shift(left, t, t, 52)
}

func (f *fuser) body() {
	f.holders, f.busy = map[int]register{}, [vectorRegisters]bool{}
	for r := range 4 * len(f.total) {
		f.busy[r] = true
	}
	for k, in := range f.instructions {
		var operands []register
		for _, s := range in.sources() {
			operands = append(operands, f.fetch(s))
		}
		c, t := operands[len(operands)-1], f.allocate()
		f.operation(in.Op, t, operands)
		switch in.Tail {
		case PlusC:
			f.arithmetic(opAdd, t, t, c)
		case MinusC:
			f.arithmetic(opSub, t, t, c)
		case CMinus:
			f.arithmetic(opSub, t, c, t)
		case TimesC:
			f.arithmetic(opMul, t, t, c)
		case Square:
			f.arithmetic(opMul, t, t, t)
		case Total:
			f.arithmetic(opAdd, register(f.part), register(f.part), t)
		case Store:
		}
		if in.Keep && in.Tail != Total {
			f.store(f.element(in.Dst), t)
		}

		f.release(in.Dst)
		f.holders[in.Dst] = t
		for _, s := range append(in.sources(), source{slice: in.Dst}) {
			if !f.isReadAfter(k, s.slice) {
				f.release(s.slice)
			}
		}
	}
}
