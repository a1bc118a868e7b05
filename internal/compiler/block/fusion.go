package block

import (
	"cmp"
	"slices"
	"sync"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

const (
	// MinFusedLength is the vector length from which machine code repays the time to make it.
	MinFusedLength = 4
	// maxFusionLength keeps the live values of a fusion within the CPU's registers,
	// as a rule.
	maxFusionLength = 48
	// maxFusions bounds the executable memory of a program.
	maxFusions = 256
)

// A fusion is a run of arithmetic steps that one loop of machine code can replace.
type fusion struct {
	id, length int
	loop       func() *vec.Loop
}

func (s *step) canFuse() bool { return s.kind == kernelStep && s.kernel.Shape().CanFuse() }

func (s *step) isTotal() bool { return s.kind == kernelStep && s.kernel.Shape().Tail == vec.Total }

func (s *step) hasEffect() bool { return s.shared || s.kind == transferStep && s.transfer.Effect }

// schedule gathers the arithmetic into long runs, between the steps that cannot be
// fused. Steps with effects come last and keep their order, so no bit changes.
func (b *Builder) schedule() {
	if slices.ContainsFunc(b.steps, func(s step) bool { return s.kind == transferStep && s.transfer.Effect && len(s.transfer.Out) > 0 }) {
		return // a step with both effects and results cannot come last
	}
	type staged struct {
		step
		stage int
	}
	var all []staged
	// Arithmetic takes the odd stages.
	stages := map[View]int{}
	for _, s := range b.steps {
		reads, writes := viewsOf(&s)
		stage := 0
		for _, v := range reads {
			stage = max(stage, stages[*v])
		}
		switch {
		case s.hasEffect():
			stage = 2*len(b.steps) + 2
		case s.canFuse() != (stage%2 == 1):
			stage++
		}
		for _, v := range writes {
			if b.temporaries[*v] {
				stages[*v] = stage
			}
		}
		all = append(all, staged{s, stage})
	}
	slices.SortStableFunc(all, func(x, y staged) int { return cmp.Compare(x.stage, y.stage) })
	for k, s := range all {
		b.steps[k] = s.step
	}
}

// findFusions marks the runs of arithmetic. A run has one total at most, and ends with
// its first write to shared memory.
func (b *Builder) findFusions(lastReads []int) {
	for start := 0; start < len(b.steps) && len(b.layout.fusions) < maxFusions; {
		end, hasTotal := start, false
		for end < len(b.steps) && end-start < maxFusionLength && b.steps[end].canFuse() {
			s := &b.steps[end]
			if hasTotal && s.isTotal() {
				break
			}
			end++
			if s.shared {
				break
			}
			hasTotal = hasTotal || s.isTotal()
		}
		if end-start > 1 {
			b.fuse(start, end, lastReads)
		}
		start = max(end, start+1)
	}
}

func (b *Builder) isRegister(v View) bool { return b.layout.views[v].kind == registerView }

func (b *Builder) fuse(start, end int, lastReads []int) {
	instructions := make([]vec.Instruction, end-start)
	for k := range instructions {
		s := &b.steps[start+k]
		instructions[k] = vec.Instruction{
			Shape: s.kernel.Shape(), Dst: int(s.dst), A: int(s.a), B: int(s.b), C: int(s.c),
			Keep: !b.isRegister(s.dst) || lastReads[start+k] >= end,
		}
	}
	f := &fusion{len(b.layout.fusions), len(instructions), sync.OnceValue(func() *vec.Loop { return vec.Fuse(instructions) })}
	b.layout.fusions, b.steps[start].fusion = append(b.layout.fusions, f), f
}
