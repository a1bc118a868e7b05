package expr

import (
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// SkipZeros rewrites each sum whose terms are 0 wherever a sparse matrix is 0, so that
// it runs over the stored entries only:
//
//	sum(j = lo..hi, W[i, j]*(x[i] - x[j])^2)
//	sum(k = first[i]..first[i+1]-1, if(lo <= J[k] <= hi, value[k]*(x[i] - x[J[k]])^2, 0))
//
// Matrix products are left as they are, since they have a faster way. A sum whose bounds
// depend on no index must not be empty; see [Graph.Restrict]. SkipZeros also returns the
// bytes of the index vectors that it has made.
func (g *Graph) SkipZeros(root *Node) (_ *Node, memory int64) {
	lists := map[listKey]entryList{}
	rewritten := g.replace(root, func(sum *Node) *Node {
		entry, along := g.sparseFactor(sum)
		if entry == nil {
			return sum
		}
		key := listKey{entry.Data, along}
		if _, ok := lists[key]; !ok {
			lists[key] = listEntries(key)
			memory += lists[key].memory
		}
		return g.sumOverEntries(sum, entry, along, lists[key])
	})
	return rewritten, memory
}

// sparseFactor finds an entry of a sparse matrix that makes a term 0 if it is 0. The
// index of the sum moves along its row (along is 1) or its column (along is 0).
func (g *Graph) sparseFactor(sum *Node) (entry *Node, along int) {
	if sum.Kind != Sum {
		return nil, 0
	}
	nodes := Reachable(nil, sum.Args[2])
	for _, n := range nodes {
		if n.Kind != Entry || !n.Data.IsSparse() || n.Args[0].Free.Has(sum.Ref) == n.Args[1].Free.Has(sum.Ref) {
			continue
		}
		if _, _, isProduct := g.MatrixProduct(sum); isProduct {
			break
		}
		along = slices.IndexFunc(n.Operands(), func(index *Node) bool { return index.Free.Has(sum.Ref) })
		_, slope, ok := g.Linear(n.Args[along], sum.Ref)
		if ok && slope == 1 && n.Free.Innermost() == sum.Ref && vanishesWith(n, nodes) && !isInPosition(n, nodes) {
			return n, along
		}
	}
	return nil, 0
}

// vanishesWith reports whether the last of the nodes is 0 if entry is. Operands come first in nodes.
func vanishesWith(entry *Node, nodes []*Node) bool {
	isZero := map[*Node]bool{}
	for _, n := range nodes {
		a, b := isZero[n.Args[0]], isZero[n.Args[1]]
		switch n.Op {
		case vec.None:
			isZero[n] = n == entry || n.Is(0) || n.Kind == Sum && isZero[n.Args[2]]
		case vec.Mul, vec.And:
			isZero[n] = a || b
		case vec.Div:
			isZero[n] = a
		case vec.Pow:
			isZero[n] = a && n.Args[1].Number() > 0
		case vec.Select:
			isZero[n] = (a || b) && isZero[n.Args[2]]
		default:
			isZero[n] = a && (b || n.Args[1] == nil) && n.Op.Apply(0, 0, 0) == 0
		}
	}
	return isZero[nodes[len(nodes)-1]]
}

// isInPosition reports whether an index or a bound among the nodes depends on entry.
func isInPosition(entry *Node, nodes []*Node) bool {
	var positions []*Node
	for _, n := range nodes {
		switch n.Kind {
		case Element, Entry:
			positions = append(positions, n.Operands()...)
		case Sum:
			positions = append(positions, n.Args[0], n.Args[1])
		default:
		}
	}
	return slices.Contains(Reachable(nil, positions...), entry)
}

func (g *Graph) sumOverEntries(sum, entry *Node, along int, list entryList) *Node {
	zero, one, k := g.Constant(0), g.Constant(1), g.Index(sum.Ref)
	offset, _, _ := g.Linear(entry.Args[along], sum.Ref)
	j := g.Minus(g.Entry(list.positions, k, one), offset)
	lo, hi := g.Apply(vec.Floor, sum.Args[0]), sum.Args[1]
	inside := g.Apply(vec.And, g.Apply(vec.LessEqual, lo, j), g.Apply(vec.LessEqual, j, hi))
	// The term of an entry outside the range is computed and not used. It takes an
	// index of the range, at which the subscripts of the body are valid.
	body := g.substitute(sum.Args[2], map[*Node]*Node{entry: g.Entry(list.values, k, one), k: g.Pick(inside, j, lo)}, sum.Ref)

	hasIndex := one
	if sum.HasMovingBounds() {
		hasIndex = g.hasIndex(lo, hi)
	}
	line := g.Pick(hasIndex, g.Apply(vec.Floor, entry.Args[1-along]), one)
	first, next := g.Entry(list.first, line, one), g.Entry(list.first, g.Plus(line, one), one)
	return g.Sum(sum.Ref, first, g.Pick(hasIndex, g.Minus(next, one), zero), g.Apply(vec.Select, inside, body, zero))
}

// A listKey names the entries of a sparse matrix by rows (along is 1) or by columns (along is 0).
type listKey struct {
	matrix *array.Array
	along  int
}

// An entryList holds a sparse matrix as vectors that formulas can index. Line i, a row
// or a column, has the entries first[i] ≤ k < first[i+1], each at positions[k] in that line.
type entryList struct {
	first, positions, values *array.Array
	memory                   int64
}

func listEntries(key listKey) entryList {
	a := key.matrix
	vector := func(name string, values []float64) *array.Array {
		return &array.Array{ID: fmt.Sprint(a.ID, ":", name, key.along), Rows: len(values), Cols: 1, Values: values}
	}
	each := func(visit func(line, position int, value float64)) {
		for row := range a.Rows {
			for k := a.RowStart[row]; k < a.RowStart[row+1]; k++ {
				indices := [2]int{row, int(a.Column[k])}
				visit(indices[1-key.along], indices[key.along], a.Values[k])
			}
		}
	}
	first := make([]float64, 1+[2]int{a.Cols, a.Rows}[key.along])
	first[0] = 1
	each(func(line, _ int, _ float64) { first[line+1]++ })
	for line := range first[1:] {
		first[line+1] += first[line]
	}
	positions, values, next := make([]float64, len(a.Values)), make([]float64, len(a.Values)), slices.Clone(first)
	each(func(line, position int, value float64) {
		k := int(next[line]) - 1
		positions[k], values[k], next[line] = float64(position+1), value, next[line]+1
	})
	return entryList{vector("first", first), vector("positions", positions), vector("values", values), 8 * int64(len(first)+len(positions)+len(values))}
}
