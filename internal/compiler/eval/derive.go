package eval

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// outermost is the depth of the scope outside all sums.
const outermost = -1

// A derivation takes adjoints from a root back through one scope, adding to the
// scope's pass whatever must run for that.
type derivation struct {
	*planner
	pass     *pass
	adjoints map[*expr.Node]adjoint
	// owner is the pass that must run to get this pass's totals. That is this pass
	// itself or, in the pullback of a window, the pass around the window.
	owner *pass
	// free holds the outer indices that the totals depend on.
	free expr.IndexSet
	// outflows are the adjoints, summed over the range, of nodes outside the scope.
	outflows []flow
	// fused maps a sum to its pullback, if that also computes the value of the sum.
	fused map[*expr.Node]*pass
}

// derive returns the outermost scope's part in the gradient of f, and the
// sums that need no pass of their own for their value.
func (p *planner) derive(f *expr.Node) (*pass, map[*expr.Node]*pass) {
	d := derivation{planner: p, pass: &pass{depth: outermost}, fused: map[*expr.Node]*pass{}}
	d.run(f, d.plain(p.Constant(1)))
	return d.pass, d.fused
}

func (d *derivation) isLocal(n *expr.Node) bool {
	return d.pass.depth == outermost || n.Free.Has(d.pass.depth)
}

func (d *derivation) run(root *expr.Node, seed adjoint) {
	d.adjoints = map[*expr.Node]adjoint{}
	d.send(root, seed)
	// Inner sums send adjoints to what their bodies use, so look inside those too.
	for _, n := range slices.Backward(expr.Reachable(nil, root)) {
		a, ok := d.adjoints[n]
		switch {
		case !ok:
		case !d.isLocal(n):
			d.leaveScope(n, a)
		case n.Kind == expr.Element:
			d.pass.scatters = append(d.pass.scatters, flow{n, d.whole(a)})
		case n.Kind == expr.Sum:
			d.throughSum(n, d.whole(a))
		default:
			d.throughOp(n, a)
		}
	}
}

// send adds a to the adjoint of n.
func (d *derivation) send(n *expr.Node, a adjoint) {
	if !n.Varying {
		return
	}
	if earlier, ok := d.adjoints[n]; ok {
		a = d.merge(earlier, a)
	}
	d.adjoints[n] = a
}

// leaveScope sums the adjoint of a node that does not depend on this scope's index.
func (d *derivation) leaveScope(n *expr.Node, a adjoint) {
	if a.divisor != nil || a.taken != nil {
		a = d.plain(d.whole(a))
	}
	total := d.Placeholder(d.free, true)
	d.results[total] = d.owner
	d.pass.totals = append(d.pass.totals, flow{total, a.vector})
	d.outflows = append(d.outflows, flow{n, d.Times(total, a.scale)})
}

func (d *derivation) throughSum(sum, seed *expr.Node) {
	if w := d.window(d.pass, sum); w != nil {
		d.throughWindow(w, seed)
		return
	}
	inner := derivation{planner: d.planner, pass: passOver(sum), free: sum.Free | seed.Free}
	inner.owner = inner.pass
	if d.isCareful() {
		inner.run(sum.Args[2], d.plain(seed))
	} else {
		inner.run(sum.Args[2], adjoint{scale: seed, vector: d.Constant(1)})
	}
	if d.pass.depth == outermost && !seed.Varying {
		inner.pass.totals = append(inner.pass.totals, flow{sum, sum.Args[2]})
		d.fused[sum] = inner.pass
	}
	d.pass.calls = append(d.pass.calls, inner.pass)
	for _, outflow := range inner.outflows {
		d.send(outflow.to, d.plain(outflow.value))
	}
}

func (d *derivation) throughWindow(w *window, seed *expr.Node) {
	d.pass.stores = append(d.pass.stores, store{w.adjoints, seed})
	if w.terms == nil {
		d.pass.unwinds = append(d.pass.unwinds, unwind{window: w})
		return
	}
	inner := derivation{planner: d.planner, pass: w.passOverTerms(), owner: d.owner}
	termAdjoint := d.Placeholder(1<<w.sum.Ref, true)
	d.elements[termAdjoint] = w.terms
	inner.run(w.term, d.plain(termAdjoint))
	d.pass.unwinds = append(d.pass.unwinds, unwind{w, inner.pass})
	d.outflows = append(d.outflows, inner.outflows...)
}
