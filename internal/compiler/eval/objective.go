// Package eval differentiates and evaluates expression graphs in x that hold sums.
//
// A graph goes through these stages:
//
//	derive          the graph to the passes that give its gradient, in reverse mode
//	compile, loop   passes to statements and to code over blocks of elements
//	evaluator       statements to numbers
//
// Whatever does not depend on a sum's index is computed once, outside that sum,
// and whatever does not depend on x is computed once for a dimension.
//
// Three kinds of work have files of their own: inner sums that are computed for all
// outer indices at once (window, running_sums, matrix), long loops that threads can
// share (chunks), and the second pass for a gradient that is not finite (repair, changes).
package eval

import (
	"sync"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// DimensionInput is the number of the input n, which is a graph's only input.
const DimensionInput = 0

// maxTableElements is the most that tables may hold. Beyond the cache they cost
// as much as they save, and large tasks cannot spare the memory.
const maxTableElements = 1 << 17

// An Objective is a compiled function of x and n. It is safe for concurrent use.
type Objective struct {
	plain, tabled *program
	// repair is nil if the gradient can never need a second pass.
	repair func() repairPrograms
	// listMemory counts the bytes of the copies of sparse matrices.
	listMemory int64
}

// Compile compiles f and its gradient. The objective keeps the graph, so the caller
// must add no more nodes to it.
func Compile(graph *expr.Graph, f *expr.Node) *Objective {
	f, listMemory := graph.SkipZeros(f)
	p := newPlanner(graph, f)
	outer, fused := p.derive(f)
	o := &Objective{plain: compileGradient(p, f, outer, fused, false), tabled: compileGradient(p, f, outer, fused, true), listMemory: listMemory}
	if mayNeedRepair(f) {
		o.repair = sync.OnceValue(func() repairPrograms { return compileRepair(graph, f) })
	}
	return o
}

func compileGradient(p *planner, f *expr.Node, outer *pass, fused map[*expr.Node]*pass, tabled bool) *program {
	c := newCompiler(p, tabled)
	value, gradient := newCode(nil), newCode(fused)
	c.result = c.compute(value, f)
	c.compute(gradient, f)
	c.effects(gradient, outer)
	c.value, c.gradient = value.statements, gradient.statements
	return c.finish()
}

// CompileValue compiles f alone. Its evaluators give a gradient of 0.
func CompileValue(graph *expr.Graph, f *expr.Node) *Objective {
	f, listMemory := graph.SkipZeros(f)
	c, value := newCompiler(newPlanner(graph, f), false), newCode(nil)
	c.result = c.compute(value, f)
	c.value, c.gradient = value.statements, value.statements
	p := c.finish()
	return &Objective{plain: p, tabled: p, listMemory: listMemory}
}

// programFor chooses between two programs that give the same bits.
func (o *Objective) programFor(n int) *program {
	if o.tabled.bufferElements(n) <= maxTableElements {
		return o.tabled
	}
	return o.plain
}

// NewEvaluator returns an evaluator for a dimension at which all indices have been checked.
func (o *Objective) NewEvaluator(n int) *Evaluator { return o.evaluatorOf(o.programFor(n), n) }

func (o *Objective) evaluatorOf(p *program, n int) *Evaluator {
	e := newEvaluator(p, n)
	if o.repair != nil {
		e.repair = &repair{programs: o.repair}
	}
	return e
}

// A Sequence is a compiled function of i and n. It is safe for concurrent use.
type Sequence struct{ program *program }

// CompileSequence compiles element i of a vector, where i is the index at depth 0.
func CompileSequence(graph *expr.Graph, element *expr.Node) *Sequence {
	element, _ = graph.SkipZeros(element)
	// The vector takes the place of a gradient, to which term i adds element i.
	one, n := graph.Constant(1), graph.Input(DimensionInput, "n", false)
	fill := &pass{lo: one, hi: n, closed: true, scatters: []flow{{graph.Element(0, graph.Constant(0), one), element}}}
	c, gradient := newCompiler(newPlanner(graph, element), false), newCode(nil)
	c.run(gradient, fill)
	c.gradient = gradient.statements
	return &Sequence{c.finish()}
}

// Fill sets dst to the vector of its length, unless interrupt is closed first.
func (s *Sequence) Fill(dst []float64, interrupt <-chan struct{}) {
	e := newEvaluator(s.program, len(dst))
	e.Interrupt = interrupt
	e.Evaluate(dst, dst)
}
