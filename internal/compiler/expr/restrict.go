package expr

import (
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// Restrict rewrites a formula for the dimension n, so that each node may be computed
// outside all sums whose index it does not use.
//
// As written, that is not so: a sum without terms protects what stands in it. The
// x[i-1] of sum(j = 1..i-1, x[i-1]*x[j]) does not exist for i = 1. Therefore:
//
//   - A sum that never has a term at this dimension becomes 0.
//   - Where a sum has no terms, each subscript that would leave it points at the first
//     element, and each sum that would leave it is empty. Such values are never used.
//
// If all subscripts of the formula as written are valid, all those of the result are
// valid wherever they are computed. Most formulas come back as they are.
func (g *Graph) Restrict(root *Node, n int) *Node {
	r := restriction{Graph: g, Ranges: Ranges{N: n}}
	return r.rebuild(root, nil)
}

// IfAnyTerm returns value if the range from lo to hi at depth has an index, and otherwise 0.
// It is for a value that has been moved out of a sum over that range, whose bounds
// depend on no index. It is a sum of one term or none, which [Graph.Restrict] removes.
func (g *Graph) IfAnyTerm(depth int, lo, hi, value *Node) *Node {
	if isNeverEmpty(lo, hi) {
		return value
	}
	return g.Sum(depth, g.Constant(1), g.hasIndex(lo, hi), value)
}

// isNeverEmpty reports whether a range has an index at every dimension.
func isNeverEmpty(lo, hi *Node) bool {
	return lo.IsConstant() && (hi.IsConstant() && lo.Number() <= hi.Number() || hi.Kind == Input && lo.Number() <= 1)
}

// HasMovingBounds reports whether the bounds of a sum depend on an outer index.
func (n *Node) HasMovingBounds() bool { return n.Args[0].Free|n.Args[1].Free != 0 }

// hasIndex returns the condition that the range from lo to hi is not empty.
func (g *Graph) hasIndex(lo, hi *Node) *Node {
	return g.Apply(vec.LessEqual, g.Apply(vec.Floor, lo), hi)
}

// maxSearchVisits limits the search for a term to a few hundredths of a second. A sum
// for which it runs out is kept.
const maxSearchVisits = 2_000_000

// A restriction is one call of [Graph.Restrict]. In its methods, a path lists
// sums that stand in each other, outermost first.
type restriction struct {
	*Graph
	Ranges
}

func (r *restriction) rebuild(root *Node, path []*Node) *Node {
	done := map[*Node]*Node{}
	for _, n := range Reachable((*Node).IsSum, root) {
		if n.IsSum() {
			done[n] = r.sum(n, append(slices.Clip(path), n))
		} else {
			done[n] = r.withOperands(n, done)
		}
	}
	return done[root]
}

// sum rebuilds the last sum of a path.
func (r *restriction) sum(sum *Node, path []*Node) *Node {
	if !r.mayHaveTerm(path) {
		return r.Constant(0)
	}
	lo, hi, body := sum.Args[0], sum.Args[1], r.rebuild(sum.Args[2], path)
	if sum.HasMovingBounds() {
		return r.Sum(sum.Ref, lo, hi, r.protect(body, path))
	}
	if lo.Is(1) && hi.Applies(vec.LessEqual) && !sum.Args[2].Free.Has(sum.Ref) {
		return body // see IfAnyTerm
	}
	return r.Sum(sum.Ref, lo, hi, body)
}

// enter gives each index of a path all the values that it may take. It reports false
// if one has none.
func (r *restriction) enter(path []*Node) bool {
	for _, sum := range path {
		r.Indices[sum.Ref] = r.Span(sum.Args[0], sum.Args[1])
		if r.Indices[sum.Ref].IsEmpty() {
			return false
		}
	}
	return true
}

// mayHaveTerm reports false if the last sum of a path is empty for all values of the
// path's other indices. Each index further out has a single value.
func (r *restriction) mayHaveTerm(path []*Node) bool {
	return r.enter(path) && (len(path) == 1 || r.mayHaveTermWithin(path, r.Indices[path[0].Ref]))
}

// mayHaveTermWithin halves the values of the path's first index, as far as needed.
func (r *restriction) mayHaveTermWithin(path []*Node, values Interval) bool {
	r.Indices[path[0].Ref] = values
	switch {
	case values.IsPoint():
		return r.mayHaveTerm(path[1:])
	case !r.enter(path[1:]):
		return false
	case r.Visits > maxSearchVisits || !values.Within(-MaxBound, MaxBound):
		return true
	}
	left, right := values.Halves()
	return r.mayHaveTermWithin(path, left) || r.mayHaveTermWithin(path, right)
}

// protect rewrites what will be computed outside the last sum of a path. Whatever
// depends on no index at all is valid already, because the sum has a term somewhere.
func (r *restriction) protect(body *Node, path []*Node) *Node {
	sum := path[len(path)-1]
	r.enter(path)
	if math.Floor(r.Of(sum.Args[0]).Hi) <= r.Of(sum.Args[1]).Lo {
		return body
	}
	inside := func(n *Node, otherwise float64) *Node {
		return r.Pick(r.hasIndex(sum.Args[0], sum.Args[1]), n, r.Constant(otherwise))
	}
	return r.replace(body, func(n *Node) *Node {
		switch {
		case n.Free == 0 || n.Free.Innermost() >= sum.Ref:
		case n.Kind == Sum:
			return r.Sum(n.Ref, inside(n.Args[0], 1), inside(n.Args[1], 0), n.Args[2])
		case n.Kind == Element && !r.IndexOf(n).Within(1, float64(r.N)):
			return r.ElementAt(inside(r.IndexNode(n), 1))
		case n.Kind == Entry && !r.IsInData(n):
			return r.Entry(n.Data, inside(n.Args[0], 1), inside(n.Args[1], 1))
		}
		return n
	})
}
