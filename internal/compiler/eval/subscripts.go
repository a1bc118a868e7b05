package eval

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A subscript whose index moves by equal steps gets an access, which is checked once
// for the whole loop. For any other, the indices are computed and looked up one by one.

func (b *loopBuilder) access(n, offset, slope *expr.Node, data []float64) int {
	id, ok := b.accessIDs[n]
	if !ok {
		id = len(b.program.accesses)
		a := access{id, b.input(offset), b.input(slope), data}
		b.accessIDs[n], b.accesses, b.program.accesses = id, append(b.accesses, a), append(b.program.accesses, a)
	}
	return id
}

func hasAccess(element *expr.Node) bool { return element.Args[1] != nil }

func (b *loopBuilder) accessOf(element *expr.Node) int {
	return b.access(element, element.Args[0], element.Args[1], nil)
}

// wholeBlock returns a view that has the value of n for each element of the block.
func (b *loopBuilder) wholeBlock(n *expr.Node) block.View {
	o := b.steps.Operand(n)
	if !o.Scalar {
		return o.View
	}
	return b.steps.InRegister(n).View
}

func (b *loopBuilder) element(n *expr.Node) block.Operand {
	switch {
	case !hasAccess(n):
		return b.fetch(lookUpX, 0, b.wholeBlock(b.IndexNode(n)))
	case n.IsContiguous():
		return b.view(viewX, b.accessOf(n))
	}
	return b.fetch(gatherX, b.accessOf(n))
}

func (b *loopBuilder) scatter(f flow) {
	if !hasAccess(f.to) {
		b.writesAnywhere = true
		in := []block.View{b.wholeBlock(b.IndexNode(f.to)), b.wholeBlock(f.value)}
		b.steps.Transfer(&block.Transfer{Action: addToG, In: in, Effect: true})
		return
	}
	id := b.accessOf(f.to)
	b.written = append(b.written, id)
	if f.to.IsContiguous() {
		b.steps.Add(b.view(viewG, id).View, f.value, true)
	} else {
		b.steps.Transfer(&block.Transfer{Action: scatterG, Ref: id, In: []block.View{b.wholeBlock(f.value)}, Effect: true})
	}
}

func (b *loopBuilder) entry(n *expr.Node) block.Operand {
	row, rowSlope, rowIsLinear := b.Linear(n.Args[0], b.pass.depth)
	column, columnSlope, columnIsLinear := b.Linear(n.Args[1], b.pass.depth)
	width := float64(n.Data.Cols)
	slope := float64(rowSlope*width) + columnSlope
	if !rowIsLinear || !columnIsLinear || math.Abs(slope) > expr.MaxBound || n.Data.IsSparse() {
		rows, columns := b.wholeBlock(n.Args[0]), b.wholeBlock(n.Args[1])
		b.data = append(b.data, n.Data)
		return b.fetch(lookUpData, len(b.data)-1, rows, columns)
	}
	offset := b.Plus(b.Times(b.Minus(row, b.Constant(1)), b.Constant(width)), column)
	id := b.access(n, offset, b.Constant(slope), n.Data.Values)
	if slope == 1 {
		return b.view(viewData, id)
	}
	return b.fetch(gatherData, id)
}
