package vec

import "runtime"

// An Instruction is a kernel whose operands are positions in a table of slices.
type Instruction struct {
	Shape
	Dst, A, B, C int
	// Keep is set if Dst is read after the last instruction.
	Keep bool
}

// CanFuse reports whether a kernel of this shape can be part of a [Loop].
func (s Shape) CanFuse() bool {
	switch s.Op {
	case Copy, Abs, Sqrt, Floor, Add, Sub, Mul, Div, Min, Max, Less, LessEqual, Equal, NotEqual, And, Or, Select:
		return true
	}
	return false
}

func (s Shape) usesC() bool { return s.Op == Select || s.Tail >= PlusC && s.Tail <= TimesC }

// A source is a slice that an instruction reads.
type source struct {
	slice  int
	scalar bool
}

func (in Instruction) sources() []source {
	all := []source{{in.A, in.Scalars&A != 0}}
	if in.Op.Arity() > 1 {
		all = append(all, source{in.B, in.Scalars&B != 0})
	}
	if in.usesC() {
		all = append(all, source{in.C, in.Scalars&C != 0})
	}
	return all
}

// A Loop is a list of instructions as one loop of machine code, which keeps their
// intermediate values in CPU registers. Its twin is their kernels, run in turn, and
// it gives the same bits in every slice that is kept. The build tag nofuse turns
// loops off, to measure what they gain.
type Loop struct {
	code []byte
	// The slices that the code touches.
	vectors, scalars []int
}

// Fuse returns the loop for instructions that can be fused, at most one of them a Total.
// It returns nil if the CPU lacks AVX2, if the system does not let programs make code,
// or if too many values are live at once; the caller then runs the kernels.
func Fuse(instructions []Instruction) *Loop { return fastLoop(instructions) }

// Run computes n > 0 elements. Slices that are written must not overlap others.
func (l *Loop) Run(n int, slices [][]float64) {
	for _, k := range l.vectors {
		_ = slices[k][n-1]
	}
	for _, k := range l.scalars {
		_ = slices[k][0]
	}
	callLoop(&l.code[0], &slices[0], n)
	runtime.KeepAlive(l)
}
