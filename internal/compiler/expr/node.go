// Package expr holds expression graphs. In a graph, equal sub-expressions are one
// node, and operations on constants are computed at once. No simplification
// changes a bit of any value.
//
// Formulas and SIF files are both translated to such graphs. A graph can then run
// on single numbers ([ScalarCode]) or on vectors (package block).
//
// The index of a sum has no name, only the depth of its sum. Each node knows the set of
// indices that it depends on, which tells in which loop it must be computed. Nodes are
// never changed, so a rewrite such as [Graph.Restrict] or [Graph.SkipZeros] builds new
// ones above those that it replaces. [Ranges] bounds the values of indices without
// running anything, and [Canonical] gives the text from which task ids are made.
package expr

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A Kind says what a node stands for.
type Kind uint8

// The kinds of node.
const (
	Constant    Kind = iota
	Input            // number Ref of the numbers that the caller supplies
	Column           // the current element of vector Ref of those that the caller supplies
	Index            // the index of the sum at depth Ref
	Apply            // Op applied to Args
	Element          // x[Args[1]·index + Args[0]] with the index at depth Ref, or x[Args[0]]
	Entry            // Data[Args[0], Args[1]]
	Sum              // Args[2] summed over the index at depth Ref, from Args[0] to Args[1]
	Placeholder      // a value that only the maker of the node knows how to compute
)

// MaxDepth is the deepest nesting of sums.
const MaxDepth = 4

// An IndexSet has bit k set for the index of the sum at depth k.
type IndexSet uint8

// Has reports whether the set holds the index at depth.
func (s IndexSet) Has(depth int) bool { return s>>depth&1 == 1 }

// Innermost returns the greatest depth in the set, or −1 if it is empty.
func (s IndexSet) Innermost() int { return bits.Len8(uint8(s)) - 1 }

// identity is what makes two nodes the same.
type identity struct {
	Kind Kind
	Op   vec.Op
	Ref  int
	Args [3]*Node
	Data *array.Array
	bits uint64 // of a constant
}

// A Node is a value in a graph. It is never changed.
type Node struct {
	identity
	// id numbers the nodes in the order in which they were made.
	id int
	// Name is the name of an input or a column in the canonical text.
	Name string
	// Free holds the indices that the value depends on. A column depends on index 0.
	Free IndexSet
	// Varying is set if the value can change between evaluations.
	Varying bool
	// The value is Base^Exponent, computed by products.
	Base     *Node
	Exponent int
}

// Operands returns the Args that are in use.
func (n *Node) Operands() []*Node {
	end := slices.Index(n.Args[:], nil)
	if end >= 0 {
		return n.Args[:end]
	}
	return n.Args[:]
}

// IsConstant reports whether the value is known without any input.
func (n *Node) IsConstant() bool { return n.Kind == Constant }

// IsSum reports whether n is a sum.
func (n *Node) IsSum() bool { return n.Kind == Sum }

// Number returns the value of a constant, and 0 for other nodes.
func (n *Node) Number() float64 { return math.Float64frombits(n.bits) }

// Is reports whether n is the given constant.
func (n *Node) Is(number float64) bool { return n.Kind == Constant && n.Number() == number }

// Applies reports whether n is the result of op.
func (n *Node) Applies(op vec.Op) bool { return n.Kind == Apply && n.Op == op }

// IsContiguous reports whether n is x[i + offset].
func (n *Node) IsContiguous() bool { return n.Kind == Element && n.Args[1] != nil && n.Args[1].Is(1) }

// negated returns a if n is −a, which the graph holds as a·(−1).
func (n *Node) negated() (a *Node, ok bool) {
	return n.Args[0], n.Applies(vec.Mul) && n.Args[1].Is(-1)
}

// Reachable returns the nodes that the roots depend on, operands first. It does
// not look inside those for which opaque, if given, holds.
func Reachable(opaque func(*Node) bool, roots ...*Node) []*Node {
	seen := map[*Node]bool{}
	for pending := slices.Clone(roots); len(pending) > 0; {
		n := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if !seen[n] && (opaque == nil || !opaque(n)) {
			pending = append(pending, n.Operands()...)
		}
		seen[n] = true
	}
	return slices.SortedFunc(maps.Keys(seen), func(a, b *Node) int { return a.id - b.id })
}
