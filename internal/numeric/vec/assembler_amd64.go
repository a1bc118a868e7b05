//go:build unix && !purego && !nofuse

package vec

import "encoding/binary"

// A register is a general or a vector register, by its number in instructions.
type register byte

const (
	rax, rcx, rdx, rbx, rsi, rdi register = 0, 1, 2, 3, 6, 7
	r8, r9, r10, r11, r12, r13   register = 8, 9, 10, 11, 12, 13
)

// An address is base + offset, plus 8·rcx if it is indexed.
type address struct {
	base    register
	offset  int
	indexed bool
}

// Opcodes that have a packed and a scalar form.
const (
	opLoad  = 0x10
	opStore = 0x11
	opSqrt  = 0x51
	opAdd   = 0x58
	opMul   = 0x59
	opSub   = 0x5c
	opDiv   = 0x5e
)

// Opcodes that are used only in their packed form.
const (
	opUnpackHigh = 0x15
	opAnd        = 0x54
	opOr         = 0x56
	opXor        = 0x57
	opMin        = 0x5d
	opMax        = 0x5f
)

// The predicates of a comparison.
const isEqual, isLess, isLessOrEqual, isUnordered, isNotEqual = 0, 1, 2, 3, 4

// An assembler encodes the few amd64 instructions that fused loops need, as the
// Intel Software Developer's Manual, volume 2, chapter 2 lays them out.
type assembler struct {
	code []byte
	// width is the number of elements that instructions handle: 8 (with AVX-512), 4 or 1.
	width int
}

func (a *assembler) emit(bytes ...byte) { a.code = append(a.code, bytes...) }

func (a *assembler) emit32(v int) { a.code = binary.LittleEndian.AppendUint32(a.code, uint32(v)) }

// The opcode maps, and the vector length and prefix bits, of a VEX prefix.
const (
	map0F, map0F38, map0F3A = 1, 2, 3
	packed, single          = 0b101, 0b011
)

// vex starts an instruction. For eight elements it writes the EVEX prefix, without a mask.
func (a *assembler) vex(opcodeMap, form, opcode byte, reg, second, rm register) {
	if a.width == 8 {
		const doubles, allLanes = 0x80, 0b0100_1000
		a.emit(0x62, byte(^reg&8<<4|1<<6|^rm&8<<2|1<<4)|opcodeMap, doubles|byte(^second&15<<3)|packed, allLanes, opcode)
		return
	}
	a.emit(0xc4, byte(^reg&8<<4|1<<6|^rm&8<<2)|opcodeMap, byte(^second&15<<3)|form, opcode)
}

func (a *assembler) form() byte {
	if a.width == 1 {
		return single
	}
	return packed
}

func (a *assembler) registers(reg, rm register) { a.emit(byte(0b11<<6 | reg&7<<3 | rm&7)) }

// memory always has a SIB byte and a displacement, which suits every base.
func (a *assembler) memory(reg register, at address) {
	sib := 0b00_100_000 | at.base&7
	if at.indexed {
		sib = 0b11<<6 | rcx<<3 | at.base&7
	}
	if at.offset == 0 || at.offset < 128 && a.width < 8 { // EVEX would multiply a short displacement
		a.emit(byte(0b01<<6|reg&7<<3|0b100), byte(sib), byte(at.offset))
		return
	}
	a.emit(byte(0b10<<6|reg&7<<3|0b100), byte(sib))
	a.emit32(at.offset)
}

// arithmetic is dst = x op y.
func (a *assembler) arithmetic(opcode byte, dst, x, y register) {
	a.vex(map0F, a.form(), opcode, dst, x, y)
	a.registers(dst, y)
}

// onAllLanes is dst = x op y at either width. Lanes that are not in use come to no harm.
func (a *assembler) onAllLanes(opcode byte, dst, x, y register) {
	a.vex(map0F, packed, opcode, dst, x, y)
	a.registers(dst, y)
}

// compare sets all bits of the lanes in which x and y satisfy the predicate.
func (a *assembler) compare(predicate byte, dst, x, y register) {
	a.onAllLanes(0xc2, dst, x, y)
	a.emit(predicate)
}

// blend is dst = ifSet in the lanes of the mask, and otherwise elsewhere.
func (a *assembler) blend(dst, mask, ifSet, otherwise register) {
	a.vex(map0F3A, packed, 0x4b, dst, otherwise, ifSet)
	a.registers(dst, ifSet)
	a.emit(byte(mask) << 4)
}

func (a *assembler) floor(dst, x register) {
	a.vex(map0F3A, packed, 0x09, dst, 0, x) // vroundpd
	a.registers(dst, x)
	a.emit(9) // down, without a signal
}

// The directions of a shift, as they extend its opcode.
const left, right register = 6, 2

func (a *assembler) shift(direction, dst, x register, bits byte) {
	a.onAllLanes(0x73, direction, dst, x)
	a.emit(bits)
}

func (a *assembler) sqrt(dst, x register) {
	upperHalf := register(0) // the packed form has none
	if a.width == 1 {
		upperHalf = x
	}
	a.arithmetic(opSqrt, dst, upperHalf, x)
}

func (a *assembler) move(dst, x register) {
	a.vex(map0F, packed, opLoad, dst, 0, x)
	a.registers(dst, x)
}

func (a *assembler) swapHalves(dst, x register) {
	a.vex(map0F3A, packed, 0x06, dst, x, x) // vperm2f128
	a.registers(dst, x)
	a.emit(1)
}

// upperHalf sets dst to the last four of eight elements.
func (a *assembler) upperHalf(dst, x register) {
	a.vex(map0F3A, packed, 0x1b, x, 0, dst) // vextractf64x4
	a.registers(x, dst)
	a.emit(1)
}

func (a *assembler) load(dst register, from address) {
	a.vex(map0F, a.form(), opLoad, dst, 0, from.base)
	a.memory(dst, from)
}

func (a *assembler) store(to address, x register) {
	a.vex(map0F, a.form(), opStore, x, 0, to.base)
	a.memory(x, to)
}

func (a *assembler) broadcast(dst register, from address) {
	a.vex(map0F38, packed, 0x19, dst, 0, from.base)
	a.memory(dst, from)
}

// wide starts an instruction on 64-bit general registers.
func (a *assembler) wide(opcode byte, reg, rm register) { a.emit(byte(0x48|reg&8>>1|rm>>3), opcode) }

func (a *assembler) loadPointer(dst register, from address) {
	a.wide(0x8b, dst, from.base) // mov
	a.memory(dst, from)
}

func (a *assembler) zero(r register) {
	a.wide(0x31, r, r) // xor
	a.registers(r, r)
}

// loop writes: for rsi = rdx − step; rcx ≤ rsi; rcx += step { body }.
func (a *assembler) loop(step int, body func()) {
	const i, n, limit = rcx, rdx, rsi
	addTo := func(r register, amount int) {
		a.wide(0x83, 0, r)
		a.registers(0, r)
		a.emit(byte(amount))
	}
	a.wide(0x8b, limit, n) // mov
	a.registers(limit, n)
	addTo(limit, -step)
	a.emit(0xe9, 0, 0, 0, 0) // jmp to the test
	start := len(a.code)

	body()
	addTo(i, step)

	binary.LittleEndian.PutUint32(a.code[start-4:], uint32(len(a.code)-start))
	a.wide(0x3b, i, limit) // cmp
	a.registers(i, limit)
	a.emit(0x0f, 0x8e) // jle
	a.emit32(start - (len(a.code) + 4))
}

func (a *assembler) finish() { a.emit(0xc5, 0xf8, 0x77, 0xc3) } // vzeroupper; ret
