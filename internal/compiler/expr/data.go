package expr

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// Entry returns data[row, column]. The indices count from 1 and are rounded down.
func (g *Graph) Entry(data *array.Array, row, column *Node) *Node {
	return g.intern(Node{identity: identity{Kind: Entry, Data: data, Args: [3]*Node{row, column}}})
}

// EntryValue returns the value of an [Entry] node, and whether it lies in the data.
func EntryValue(data *array.Array, row, column float64) (value float64, ok bool) {
	if !(row >= 1 && row < float64(data.Rows+1) && column >= 1 && column < float64(data.Cols+1)) {
		return math.NaN(), false
	}
	return data.At(int(row)-1, int(column)-1), true
}

// Linear writes an index, rounded down, as offset + slope·i, where i is the index at
// depth. It succeeds only where all parts are whole numbers, so that nothing is rounded.
func (g *Graph) Linear(index *Node, depth int) (offset *Node, slope float64, ok bool) {
	if !index.Free.Has(depth) && !index.isWhole() {
		return g.Apply(vec.Floor, index), 0, true
	}
	return g.wholeLinear(index, depth)
}

func (g *Graph) wholeLinear(n *Node, depth int) (offset *Node, slope float64, ok bool) {
	a, b := n.Args[0], n.Args[1]
	switch {
	case !n.Free.Has(depth):
		return n, 0, n.isWhole()
	case n.Kind == Index:
		return g.Constant(0), 1, true
	case n.Applies(vec.Add), n.Applies(vec.Sub):
		offsetA, slopeA, okA := g.wholeLinear(a, depth)
		offsetB, slopeB, okB := g.wholeLinear(b, depth)
		if okA && okB {
			return g.Apply(n.Op, offsetA, offsetB), n.Op.Apply(slopeA, slopeB, 0), true
		}
	case n.Applies(vec.Mul) && b.IsConstant() && b.isWhole():
		if offset, slope, ok = g.wholeLinear(a, depth); ok {
			return g.Times(offset, b), float64(slope * b.Number()), true
		}
	}
	return nil, 0, false
}

// isWhole reports whether an index or a part of one is certainly a whole number.
func (n *Node) isWhole() bool {
	switch {
	case n.Kind == Constant:
		return n.Number() == math.Floor(n.Number()) && math.Abs(n.Number()) <= MaxBound
	case n.Applies(vec.Add), n.Applies(vec.Sub), n.Applies(vec.Mul), n.Applies(vec.Min), n.Applies(vec.Max):
		return n.Args[0].isWhole() && n.Args[1].isWhole()
	}
	return n.Kind == Input || n.Kind == Index || n.Applies(vec.Floor)
}

// A MatrixFactor is A[i + OuterOffset, j + InnerOffset] inside a sum over j, where i
// is the index of a sum further out. If Transposed is set, the two indices swap places.
type MatrixFactor struct {
	Matrix                   *array.Array
	Transposed               bool
	OuterOffset, InnerOffset *Node
}

// MatrixFactor reports whether n has that form, with j the index at depth.
func (g *Graph) MatrixFactor(n *Node, depth int) (MatrixFactor, bool) {
	if n.Kind != Entry {
		return MatrixFactor{}, false
	}
	outer, inner := n.Args[0], n.Args[1]
	transposed := outer.Free.Has(depth)
	if transposed {
		outer, inner = inner, outer
	}
	if inner.Free != 1<<depth || outer.Free == 0 || outer.Free.Has(depth) {
		return MatrixFactor{}, false
	}
	outerOffset, outerSlope, outerOK := g.Linear(outer, outer.Free.Innermost())
	innerOffset, innerSlope, innerOK := g.Linear(inner, depth)
	ok := outerOK && innerOK && outerSlope == 1 && innerSlope == 1 && outerOffset.Free == 0
	return MatrixFactor{n.Data, transposed, outerOffset, innerOffset}, ok
}

// MatrixProduct reports whether a sum over j is one element of a matrix times a vector:
// its bounds are fixed, and its body is a matrix factor times a term in j alone.
func (g *Graph) MatrixProduct(sum *Node) (factor MatrixFactor, term *Node, ok bool) {
	if sum.HasMovingBounds() {
		return MatrixFactor{}, nil, false
	}
	entry, term := sum.Args[2], g.Constant(1)
	if entry.Applies(vec.Mul) {
		entry, term = entry.Args[0], entry.Args[1]
		if entry.Free&^(1<<sum.Ref) == 0 {
			entry, term = term, entry
		}
	}
	factor, ok = g.MatrixFactor(entry, sum.Ref)
	return factor, term, ok && term.Free&^(1<<sum.Ref) == 0
}
