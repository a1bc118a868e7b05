package eval

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A pass is one run over the range of an index. A sum becomes one pass, and its
// gradient becomes another, which is called its pullback.
type pass struct {
	depth  int
	lo, hi *expr.Node
	// closed is set if the pass depends on no outer index, and so runs once in
	// an evaluation.
	closed bool

	// totals are summed over the range, each into the node that it flows to.
	totals []flow
	// scatters are added to the gradient, each at the element that it flows to.
	scatters []flow
	stores   []store
	// calls run once for each index, for what they add to the gradient.
	calls []*pass
	// unwinds run after the pass, on the adjoints that it stored in windows.
	unwinds []unwind
}

// A flow is a value together with the node that it is added to.
type flow struct{ to, value *expr.Node }

type store struct {
	to    *buffer
	value *expr.Node
}

// A buffer has an element for each index from lo to hi.
type buffer struct{ lo, hi *expr.Node }

// A window is an inner sum whose values, for all indices i of the closed pass around
// it, are computed together before that pass. It has one of two forms:
//
//   - A running sum Σ term(j) with bounds that depend on i: a prefix, a suffix or a moving window.
//   - A matrix product Σ A[i, j]·term(j) with fixed bounds.
type window struct {
	sum, term *expr.Node
	// product is nil for a running sum.
	product *expr.MatrixFactor
	// irregular is set if a running sum may need a [group] for each range.
	irregular bool
	// depth is that of the outer index.
	depth int
	// values and adjoints hold the sum and its adjoint for each outer index. Only a
	// matrix product, which is expensive to repeat, has a separate buffer for each.
	values, adjoints *buffer
	// terms holds the term for each inner index, and later its adjoint. In a
	// running sum of x[j] itself, terms and fill are nil.
	terms *buffer
	fill  *pass
	// first and last are the extent of the inner index.
	first, last *expr.Node
}

// An unwind takes the adjoints of a window back to its terms. If those are not
// elements of x themselves, pullback takes them on to x.
type unwind struct {
	window   *window
	pullback *pass
}

// A planner makes the passes and windows of one graph.
type planner struct {
	*expr.Graph
	windows map[rangedNode]*window
	// These maps give the meaning of each placeholder: a total that a pass computes,
	// the first or last term that a window reads, or the current element of a buffer.
	results  map[*expr.Node]*pass
	extents  map[*expr.Node]*window
	elements map[*expr.Node]*buffer
	hasData  bool
	// changes is set for a careful derivation; see [compileRepair].
	changes *changes
}

func newPlanner(g *expr.Graph, root *expr.Node) *planner {
	return &planner{
		hasData: slices.ContainsFunc(expr.Reachable(nil, root), func(n *expr.Node) bool { return n.Kind == expr.Entry }),
		Graph:   g, windows: map[rangedNode]*window{},
		results: map[*expr.Node]*pass{}, extents: map[*expr.Node]*window{}, elements: map[*expr.Node]*buffer{},
	}
}

func (p *planner) isCareful() bool { return p.changes != nil }

// A rangedNode is a node over a range of its index.
type rangedNode struct{ node, lo, hi *expr.Node }

func passOver(sum *expr.Node) *pass {
	return &pass{depth: sum.Ref, lo: sum.Args[0], hi: sum.Args[1], closed: sum.Free == 0}
}

func valuePass(sum *expr.Node) *pass {
	p := passOver(sum)
	p.totals = []flow{{sum, sum.Args[2]}}
	return p
}

// window returns the window for a sum that uses outer's index, or nil if the sum
// must be evaluated as written.
func (p *planner) window(outer *pass, sum *expr.Node) *window {
	if !outer.closed {
		return nil
	}
	key := rangedNode{sum, outer.lo, outer.hi}
	if w := p.windows[key]; w != nil {
		return w
	}
	values := &buffer{outer.lo, outer.hi}
	w := &window{sum: sum, term: sum.Args[2], depth: outer.depth, values: values, adjoints: values}
	if w.term.Free.Has(outer.depth) {
		factor, term, ok := p.MatrixProduct(sum)
		if !ok {
			return nil
		}
		w.product, w.term, w.adjoints = &factor, term, &buffer{outer.lo, outer.hi}
	}
	w.irregular = slices.ContainsFunc(expr.Reachable(nil, sum.Args[0], sum.Args[1]), func(n *expr.Node) bool {
		return n.Free != 0 && (n.Kind == expr.Entry || n.Applies(vec.Mod))
	})
	w.first, w.last = p.Placeholder(0, false), p.Placeholder(0, false)
	p.extents[w.first], p.extents[w.last] = w, w
	if w.product != nil || !w.term.IsContiguous() || !w.term.Args[0].Is(0) {
		w.terms = &buffer{w.first, w.last}
		w.fill = w.passOverTerms()
		w.fill.stores = []store{{w.terms, w.term}}
	}
	p.windows[key] = w
	return w
}

func (w *window) passOverTerms() *pass {
	return &pass{depth: w.sum.Ref, lo: w.first, hi: w.last, closed: true}
}
