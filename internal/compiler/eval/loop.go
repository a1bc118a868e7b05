package eval

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A loopBuilder compiles one pass. It supplies whatever is not an operation, and
// leaves the operations to package block.
type loopBuilder struct {
	*compiler
	*loop
	steps     *block.Builder
	tabled    bool
	accessIDs map[*expr.Node]int
	called    map[*pass]bool
	// callResults holds the outputs of the inner loops that have been called.
	callResults map[*expr.Node]block.Operand
	isInput     map[*expr.Node]bool
}

func buildLoop(c *compiler, p *pass, tabled bool) *loop {
	b := &loopBuilder{
		compiler: c, loop: &loop{id: c.loopCount, pass: p, position: c.layout.NewSlot(0)}, tabled: tabled,
		accessIDs: map[*expr.Node]int{}, called: map[*pass]bool{},
		callResults: map[*expr.Node]block.Operand{}, isInput: map[*expr.Node]bool{},
	}
	c.loopCount++
	b.lo, b.hi, b.termsOf = b.input(p.lo), b.input(p.hi), c.windowFrom(p.lo)
	var results []*expr.Node
	for _, f := range slices.Concat(p.totals, p.scatters) {
		results = append(results, f.value)
	}
	for _, s := range p.stores {
		results = append(results, s.value)
	}
	b.steps = block.NewBuilder(c.layout, c.Graph, b, results)
	for _, scatter := range p.scatters {
		b.scatter(scatter)
	}
	for _, total := range p.totals {
		b.total(total)
	}
	for _, inner := range p.calls {
		b.call(inner)
	}
	b.stores()
	for _, u := range p.unwinds {
		b.unwind(u)
	}
	b.code = b.steps.Finish(p.depth)
	return b.loop
}

func (b *loopBuilder) isLocal(n *expr.Node) bool { return n.Free.Has(b.pass.depth) }

// IsComputed reports whether n is an operation that runs in this loop.
func (b *loopBuilder) IsComputed(n *expr.Node) bool {
	return n.Kind == expr.Apply && b.isLocal(n) && (n.Varying || !b.tabled)
}

// Leaf adds the steps that supply any other node.
func (b *loopBuilder) Leaf(n *expr.Node) block.Operand {
	switch {
	case !b.isLocal(n):
		return b.layout.Scalar(b.input(n))
	case n.Kind == expr.Entry && n.Data.IsVector() && n.Args[0].Kind == expr.Index:
		return b.entry(n) // a table would only be a copy
	case b.tabled && !n.Varying:
		return b.view(viewBuffer, b.buffer(b.table(b.pass, n)))
	case n.Kind == expr.Element:
		return b.element(n)
	case n.Kind == expr.Entry:
		return b.entry(n)
	case n.Kind == expr.Index:
		return b.steps.Apply(vec.Add, b.layout.Ramp(), b.layout.Scalar(b.position))
	case n.Kind == expr.Sum:
		if w := b.window(b.pass, n); w != nil {
			return b.fillWindow(b.windowCode(w))
		}
		b.call(b.valuePass(n))
	case b.elements[n] != nil:
		return b.view(viewBuffer, b.buffer(b.elements[n]))
	default:
		b.call(b.results[n])
	}
	return b.callResults[n]
}

func (b *loopBuilder) input(n *expr.Node) slot {
	if !b.isInput[n] {
		b.isInput[n] = true
		b.inputs = append(b.inputs, n)
	}
	return b.slot(n)
}

// view adds a transfer that points a view at other memory.
func (b *loopBuilder) view(action, ref int) block.Operand {
	v := b.layout.NewView()
	b.steps.Transfer(&block.Transfer{Action: action, Ref: ref, Out: []block.View{v}})
	return block.Operand{View: v}
}

// fetch adds a transfer that fills a register.
func (b *loopBuilder) fetch(action, ref int, in ...block.View) block.Operand {
	v := b.steps.Temporary()
	b.steps.Transfer(&block.Transfer{Action: action, Ref: ref, In: in, Out: []block.View{v}})
	return block.Operand{View: v}
}

func (b *loopBuilder) total(f flow) {
	sum := b.slot(f.to)
	b.totals, b.outputs = append(b.totals, sum), append(b.outputs, f.to)
	b.steps.Total(b.layout.Scalar(sum).View, f.value)
}

// stores computes every value before it stores any, since a window's adjoint
// overwrites what another may read.
func (b *loopBuilder) stores() {
	var values []block.Operand
	for _, s := range b.pass.stores {
		values = append(values, b.steps.InRegister(s.value))
	}
	for k, s := range b.pass.stores {
		b.steps.Store(b.view(viewBuffer, b.buffer(s.to)).View, values[k], true)
	}
}

func (b *loopBuilder) call(p *pass) {
	if b.called[p] {
		return
	}
	b.called[p] = true
	c := &call{loop: b.compiler.loop(p)}
	t := &block.Transfer{Action: runCall, Effect: true}
	for _, n := range c.loop.inputs {
		o := b.steps.Operand(n)
		if !o.Scalar {
			t.In, c.in = append(t.In, o.View), append(c.in, b.slot(n))
		}
	}
	for _, n := range c.loop.outputs {
		v := b.steps.Temporary()
		b.callResults[n] = block.Operand{View: v}
		t.Out, c.out = append(t.Out, v), append(c.out, b.slot(n))
	}
	b.writesAnywhere = b.writesAnywhere || c.loop.writesG()
	t.Ref = len(b.program.calls)
	b.program.calls, b.calls = append(b.program.calls, c), append(b.calls, c)
	b.steps.Transfer(t)
}

func (b *loopBuilder) fillWindow(w *windowCode) block.Operand {
	b.windows = append(b.windows, w)
	b.adopt(w.fillLoop)
	return b.view(viewBuffer, w.valuesBuffer)
}

func (b *loopBuilder) unwind(u unwind) {
	code := unwindCode{windowCode: b.windowCode(u.window)}
	if u.pullback != nil {
		code.pullback = b.compiler.loop(u.pullback)
		b.adopt(code.pullback)
	}
	b.unwinds = append(b.unwinds, code)
}

// adopt adds to this loop the inputs of a loop that runs just before or after this one.
func (b *loopBuilder) adopt(other *loop) {
	if other != nil {
		for _, n := range other.inputs {
			b.input(n)
		}
	}
}
