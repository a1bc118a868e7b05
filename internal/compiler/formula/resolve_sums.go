package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// maxIndexSize bounds the operations in an index or a bound, which are
// evaluated as trees.
const maxIndexSize = 1000

func (r *resolver) sum(s *syntax) *expr.Node {
	depth := len(r.indices)
	_, isGiven := r.given[s.word]
	switch {
	case !r.allowsSums:
		s.fail("sum can be used only in a problem; in a method, write dot(u, v) or norm(v)")
	case depth == expr.MaxDepth:
		s.fail(fmt.Sprintf("sums are nested more than %d deep, which is the limit", expr.MaxDepth))
	case isGiven || s.word == "x" || r.data[s.word] != nil || r.definitions[s.word] != nil:
		s.fail(fmt.Sprintf("%q already has a meaning, so it cannot be the index of a sum", s.word))
	}
	lo, hi := r.position(s.args[0], "the bound of a sum"), r.position(s.args[1], "the bound of a sum")
	r.indices = append(r.indices, s.word)
	body := r.scalar(s.args[2])
	r.indices = r.indices[:depth]
	return r.sumOf(s, depth, lo, hi, body)
}

func (r *resolver) placed(n *expr.Node, origin *syntax) *expr.Node {
	if r.origins[n] == nil {
		r.origins[n] = origin
	}
	return n
}

// position resolves an index or a bound, which must be known before x is.
func (r *resolver) position(s *syntax, role string) *expr.Node {
	n := r.scalar(s)
	budget := maxIndexSize
	var visit func(*expr.Node)
	visit = func(n *expr.Node) {
		if n.Kind == expr.Element || n.Kind == expr.Sum {
			s.fail(role + " may use n and the indices of sums, but not x or a sum")
		}
		budget--
		if budget < 0 {
			s.fail(fmt.Sprintf("%s has more than %d operations, which is the limit", role, maxIndexSize))
		}
		for _, operand := range n.Operands() {
			visit(operand)
		}
	}
	visit(n)
	return n
}

func (r *resolver) element(s *syntax) *expr.Node {
	// Data comes first, so that a matrix may be called X.
	if a := r.dataNamed(s.word); a != nil {
		return r.entry(s, a)
	}
	isX := strings.EqualFold(s.word, "x")
	switch {
	case !isX && len(r.data) > 0:
		s.fail(r.unknownData(s.word))
	case !isX || !r.allowsX:
		s.fail(fmt.Sprintf("%s cannot take an index here; only the data of a problem can take an index, and x can in f and in measures", s.word))
	case len(s.args) > 1:
		s.fail(fmt.Sprintf("x is a vector, so it takes one index, not %d", len(s.args)))
	}
	index := r.position(s.args[0], "an index")
	if index.Kind == expr.Constant && index.Number() < 1 {
		s.fail(fmt.Sprintf("%s does not exist: x counts from 1, so its first element is x[1] and its last is x[n]", s))
	}
	if index.Free == 0 || isLookedUp(index) {
		return r.placed(r.ElementAt(index), s)
	}
	if index.Applies(vec.Floor) {
		index = index.Args[0] // indices are rounded down anyway
	}
	depth := index.Free.Innermost()
	offset, slope := r.affine(s, index, depth)
	return r.placed(r.Element(depth, offset, slope), s)
}

// isLookedUp reports whether the innermost index enters through data or through mod.
// Such an index is computed for each term, and may have any form.
func isLookedUp(index *expr.Node) bool {
	return slices.ContainsFunc(expr.Reachable(nil, index), func(n *expr.Node) bool {
		return (n.Kind == expr.Entry || n.Applies(vec.Mod)) && n.Free.Has(index.Free.Innermost())
	})
}

// affine writes n as offset + slope·i, where i is the index at depth.
func (r *resolver) affine(s *syntax, n *expr.Node, depth int) (offset, slope *expr.Node) {
	a, b := n.Args[0], n.Args[1]
	switch {
	case !n.Free.Has(depth):
		return n, r.Constant(0)
	case n.Kind == expr.Index:
		return r.Constant(0), r.Constant(1)
	case n.Applies(vec.Add), n.Applies(vec.Sub):
		offsetA, slopeA := r.affine(s, a, depth)
		offsetB, slopeB := r.affine(s, b, depth)
		return r.Apply(n.Op, offsetA, offsetB), r.Apply(n.Op, slopeA, slopeB)
	case n.Applies(vec.Mul) && !a.Free.Has(depth):
		a, b = b, a
	}
	if !n.Applies(vec.Mul) && !n.Applies(vec.Div) || b.Free.Has(depth) {
		i := r.indices[depth]
		s.fail(fmt.Sprintf("the index of %s must have the form a*%s + b", s, i))
	}
	offset, slope = r.affine(s, a, depth)
	return r.Apply(n.Op, offset, b), r.Apply(n.Op, slope, b)
}
