package block

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A Machine holds the memory that code runs in. It is not safe for concurrent use.
type Machine struct {
	// Scalars is indexed by [Slot], and Views by [View].
	Scalars []float64
	Views   [][]float64
	fused   []*vec.Loop
}

// registerSpacing leaves a gap of one cache line. Registers that shared their low
// address bits would make loads wait for unrelated stores.
func registerSpacing(longest int) int { return (longest+7)&^7 + 8 }

// NewMachine returns a machine for blocks of up to longest ≤ [Size] elements. If fuse
// is set, it uses machine code, which takes some microseconds to make for each loop.
func (l *Layout) NewMachine(longest int, fuse bool) Machine {
	m := Machine{Scalars: slices.Clone(l.scalars), Views: make([][]float64, len(l.views)), fused: make([]*vec.Loop, len(l.fusions))}
	if fuse {
		for k, f := range l.fusions {
			m.fused[k] = f.loop()
		}
	}
	spacing := registerSpacing(longest)
	memory := vec.Make((len(l.registers) + 1) * spacing)
	for v, source := range l.views {
		switch source.kind {
		case scalarView:
			m.Views[v] = m.Scalars[source.ref:][:1]
		case registerView:
			m.Views[v] = memory[(source.ref+1)*spacing:][:longest]
		case rampView:
			m.Views[v] = memory[:longest]
			for k := range longest {
				memory[k] = float64(k)
			}
		case movingView:
		}
	}
	return m
}

// Run handles one block of size > 0 elements. It allocates nothing.
func (m *Machine) Run(code *Code, size int, host Host) {
	v, steps := m.Views, code.steps
	for k := 0; k < len(steps); k++ {
		switch s := &steps[k]; s.kind {
		case kernelStep:
			if s.fusion != nil && m.fused[s.fusion.id] != nil {
				m.fused[s.fusion.id].Run(size, v)
				k += s.fusion.length - 1
				continue
			}
			s.kernel.Run(size, v[s.dst], v[s.a], v[s.b], v[s.c])
		case sinCosStep:
			vec.SinCos(v[s.dst], v[s.b], v[s.a][:size])
		case transferStep:
			host.Transfer(s.transfer, size)
		}
	}
}
