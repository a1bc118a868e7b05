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

// An Objective is a function of x and n, which is compiled when it is first needed.
// It is safe for concurrent use.
type Objective struct {
	// graph is never added to. Each form is made in a copy, because the order of a
	// graph's nodes decides the order of additions.
	graph   *expr.Graph
	f       *expr.Node
	compile func(graph *expr.Graph, f *expr.Node) *form
	// isSequence is set if f is a sum whose terms are wanted one by one.
	isSequence bool

	// byDimension maps n to its *form.
	byDimension sync.Map
	mutex       sync.Mutex
	// byText holds each form under the canonical text of its graph.
	byText map[string]*form
}

// A form is an objective compiled for some dimensions.
type form struct {
	plain, tabled *program
	// repair is nil if the gradient can never need a second pass.
	repair func() repairPrograms
	// listMemory counts the bytes of the copies of sparse matrices.
	listMemory int64
}

// Compile returns f with its gradient. The objective keeps the graph, so the caller
// must add no more nodes to it.
func Compile(graph *expr.Graph, f *expr.Node) *Objective {
	return &Objective{graph: graph, f: f, compile: compileWithGradient}
}

// CompileValue is like Compile, but its evaluators give a gradient of 0.
func CompileValue(graph *expr.Graph, f *expr.Node) *Objective {
	return &Objective{graph: graph, f: f, compile: compileValue}
}

func (o *Objective) formFor(n int) *form {
	if known, ok := o.byDimension.Load(n); ok {
		return known.(*form)
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	graph := o.graph.Clone()
	restricted := graph.Restrict(o.f, n)
	f, listMemory := o.skipZeros(graph, restricted)
	if f != restricted {
		f = graph.Restrict(f, n) // the sums over stored entries may be empty too
	}
	text := expr.Canonical(restricted, f)
	if o.byText == nil {
		o.byText = map[string]*form{}
	}
	if o.byText[text] == nil {
		o.byText[text] = o.compile(graph, f)
		o.byText[text].listMemory = listMemory
	}
	o.byDimension.Store(n, o.byText[text])
	return o.byText[text]
}

func (o *Objective) skipZeros(graph *expr.Graph, f *expr.Node) (_ *expr.Node, memory int64) {
	if !o.isSequence {
		return graph.SkipZeros(f)
	}
	term, memory := graph.SkipZeros(f.Args[2])
	return graph.Sum(f.Ref, f.Args[0], f.Args[1], term), memory
}

func compileWithGradient(graph *expr.Graph, f *expr.Node) *form {
	p := newPlanner(graph, f)
	outer, fused := p.derive(f)
	compiled := &form{plain: compileGradient(p, f, outer, fused, false), tabled: compileGradient(p, f, outer, fused, true)}
	if mayNeedRepair(f) {
		compiled.repair = sync.OnceValue(func() repairPrograms { return compileRepair(graph, f) })
	}
	return compiled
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

func compileValue(graph *expr.Graph, f *expr.Node) *form {
	c, value := newCompiler(newPlanner(graph, f), false), newCode(nil)
	c.result = c.compute(value, f)
	c.value, c.gradient = value.statements, value.statements
	p := c.finish()
	return &form{plain: p, tabled: p}
}

// programFor chooses between two programs that give the same bits.
func (f *form) programFor(n int) *program {
	if f.tabled.bufferElements(n) <= maxTableElements {
		return f.tabled
	}
	return f.plain
}

// NewEvaluator returns an evaluator for a dimension at which all indices have been checked.
func (o *Objective) NewEvaluator(n int) *Evaluator {
	f := o.formFor(n)
	return f.evaluatorOf(f.programFor(n), n)
}

func (f *form) evaluatorOf(p *program, n int) *Evaluator {
	e := newEvaluator(p, n)
	if f.repair != nil {
		e.repair = &repair{programs: f.repair}
	}
	return e
}

// A Sequence is a function of i and n. It is safe for concurrent use.
type Sequence struct{ sum *Objective }

// CompileSequence returns element i of a vector, where i is the index at depth 0.
func CompileSequence(graph *expr.Graph, element *expr.Node) *Sequence {
	sum := graph.Sum(0, graph.Constant(1), graph.Input(DimensionInput, "n", false), element)
	return &Sequence{&Objective{graph: graph, f: sum, compile: compileTerms, isSequence: true}}
}

// compileTerms lets the terms of a sum take the place of a gradient: term i is added to element i.
func compileTerms(graph *expr.Graph, sum *expr.Node) *form {
	fill := passOver(sum)
	fill.scatters = []flow{{graph.Element(0, graph.Constant(0), graph.Constant(1)), sum.Args[2]}}
	c, gradient := newCompiler(newPlanner(graph, sum), false), newCode(nil)
	c.run(gradient, fill)
	c.gradient = gradient.statements
	p := c.finish()
	return &form{plain: p, tabled: p}
}

// Fill sets dst, which is not empty, to the vector of its length, unless interrupt is
// closed first. For its error, see [Evaluator.Err].
func (s *Sequence) Fill(dst []float64, interrupt <-chan struct{}) error {
	e := s.sum.NewEvaluator(len(dst))
	e.Interrupt = interrupt
	e.Evaluate(dst, dst)
	return e.Err()
}
