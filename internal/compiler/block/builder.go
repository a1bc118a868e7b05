package block

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// An Operand is a view, and whether it holds one value for the whole block.
type Operand struct {
	View   View
	Scalar bool
}

// A Source supplies the nodes that a [Builder] does not compute.
type Source interface {
	// IsComputed reports whether n is an operation that the code must compute.
	IsComputed(n *expr.Node) bool
	// Leaf returns the operand for any other node. It may add steps to the builder.
	Leaf(n *expr.Node) Operand
}

// A Builder turns nodes into code. Each node is computed once.
type Builder struct {
	layout   *Layout
	graph    *expr.Graph
	source   Source
	steps    []step
	operands map[*expr.Node]Operand
	// uses counts the readers of each node. A node with a single reader can be
	// computed by the same kernel as that reader.
	uses map[*expr.Node]int
	// temporaries are the views that stand for registers until those are assigned.
	temporaries map[View]bool
}

// NewBuilder returns a builder for code that will store, add or sum the given results.
func NewBuilder(layout *Layout, graph *expr.Graph, source Source, results []*expr.Node) *Builder {
	b := &Builder{
		layout: layout, graph: graph, source: source,
		operands: map[*expr.Node]Operand{}, uses: map[*expr.Node]int{}, temporaries: map[View]bool{},
	}
	for _, n := range results {
		b.uses[n]++
	}
	for _, n := range expr.Reachable(func(n *expr.Node) bool { return !source.IsComputed(n) }, results...) {
		if source.IsComputed(n) {
			for _, operand := range slices.Compact(slices.Clone(n.Operands())) {
				b.uses[operand]++
			}
		}
	}
	return b
}

// Finish returns the code. Code that runs inside a transfer of other code must have
// another level than that code.
func (b *Builder) Finish(level int) *Code {
	b.schedule()
	lastReads := b.assignRegisters(level)
	b.findFusions(lastReads)
	return &Code{b.steps}
}

// Temporary returns a view of scratch memory, for one step to fill.
func (b *Builder) Temporary() View {
	v := b.layout.NewView()
	b.temporaries[v] = true
	return v
}

// Transfer adds a step for the host. [Builder.Finish] changes the views in t.
func (b *Builder) Transfer(t *Transfer) {
	b.steps = append(b.steps, step{kind: transferStep, transfer: t})
}

// Operand adds whatever steps are still needed to compute n.
func (b *Builder) Operand(n *expr.Node) Operand {
	o, ok := b.operands[n]
	switch {
	case ok:
		return o
	case !b.source.IsComputed(n):
		o = b.source.Leaf(n)
	case n.Op == vec.Sin, n.Op == vec.Cos:
		o = b.sinCos(n)
	default:
		o = b.operation(n)
	}
	b.operands[n] = o
	return o
}

// InRegister is like Operand, but the result is always a whole block of scratch memory.
func (b *Builder) InRegister(n *expr.Node) Operand {
	o := b.Operand(n)
	if b.temporaries[o.View] {
		return o
	}
	return b.Apply(vec.Copy, o)
}

// Apply adds a step that applies op to the operands.
func (b *Builder) Apply(op vec.Op, operands ...Operand) Operand {
	return b.kernel(b.Temporary(), op, vec.Store, operands...)
}

// Store adds a step that copies value to dst. If shared is set, dst may overlap
// the memory that other steps write, and those steps keep their order.
func (b *Builder) Store(dst View, value Operand, shared bool) {
	b.kernel(dst, vec.Copy, vec.Store, value)
	b.steps[len(b.steps)-1].shared = shared
}

// Add adds steps that add n to dst, element by element. For shared, see [Builder.Store].
func (b *Builder) Add(dst View, n *expr.Node, shared bool) {
	if b.canJoin(n) {
		b.joined(dst, n, vec.PlusC, Operand{View: dst})
	} else {
		b.kernel(dst, vec.Add, vec.Store, Operand{View: dst}, b.Operand(n))
	}
	b.steps[len(b.steps)-1].shared = shared
}

// Total adds steps that add the sum of n over the block to the first element of dst.
func (b *Builder) Total(dst View, n *expr.Node) {
	if b.canJoin(n) {
		b.joined(dst, n, vec.Total, Operand{})
	} else {
		b.kernel(dst, vec.Copy, vec.Total, b.Operand(n))
	}
}

func (b *Builder) sinCos(n *expr.Node) Operand {
	angle := n.Args[0]
	s := step{kind: sinCosStep, a: b.Operand(angle).View, dst: b.Temporary(), b: b.Temporary()}
	b.steps = append(b.steps, s)
	b.operands[b.graph.Apply(vec.Sin, angle)] = Operand{View: s.dst}
	b.operands[b.graph.Apply(vec.Cos, angle)] = Operand{View: s.b}
	return b.operands[n]
}

func (b *Builder) kernel(dst View, op vec.Op, tail vec.Tail, operands ...Operand) Operand {
	var o [3]Operand
	copy(o[:], operands)
	if op.Commutes() && o[0].Scalar {
		o[0], o[1] = o[1], o[0]
	}
	shape := vec.Shape{Op: op, Tail: tail}
	for k, position := range []vec.Operands{vec.A, vec.B, vec.C} {
		if o[k].Scalar {
			shape.Scalars |= position
		}
	}
	b.steps = append(b.steps, step{kind: kernelStep, kernel: vec.NewKernel(shape), dst: dst, a: o[0].View, b: o[1].View, c: o[2].View})
	return Operand{View: dst}
}

// canJoin reports whether n can be computed by the kernel of its reader.
func (b *Builder) canJoin(n *expr.Node) bool {
	_, exists := b.operands[n]
	return !exists && b.uses[n] == 1 && b.source.IsComputed(n) && (n.Op == vec.Add || n.Op == vec.Sub || n.Op == vec.Mul)
}

// joined adds one kernel that computes inner and then the tail.
func (b *Builder) joined(dst View, inner *expr.Node, tail vec.Tail, c Operand) Operand {
	return b.kernel(dst, inner.Op, tail, b.Operand(inner.Args[0]), b.Operand(inner.Args[1]), c)
}

// tails gives the tail that finishes an operation whose left or right operand is joined to it.
var tails = map[vec.Op][2]vec.Tail{
	vec.Add: {vec.PlusC, vec.PlusC},
	vec.Sub: {vec.MinusC, vec.CMinus},
	vec.Mul: {vec.TimesC, vec.TimesC},
}

func (b *Builder) operation(n *expr.Node) Operand {
	if tail, ok := tails[n.Op]; ok {
		if n.Op == vec.Mul && n.Args[0] == n.Args[1] && b.canJoin(n.Args[0]) {
			return b.joined(b.Temporary(), n.Args[0], vec.Square, Operand{})
		}
		for side, inner := range n.Operands() {
			other := n.Args[1-side]
			if other != inner && b.canJoin(inner) {
				return b.joined(b.Temporary(), inner, tail[side], b.Operand(other))
			}
		}
	}
	var operands []Operand
	for _, arg := range n.Operands() {
		operands = append(operands, b.Operand(arg))
	}
	return b.Apply(n.Op, operands...)
}
