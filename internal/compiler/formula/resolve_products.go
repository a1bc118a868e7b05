package formula

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// maxFactors bounds the work of looking for a matrix product in one term.
const maxFactors = 64

// A productFinder regroups a sum over j, so that it runs as matrix products:
//
//	Σ x[i]·Q[i, j]·x[j]            becomes  x[i]·Σ Q[i, j]·x[j]
//	Σ (A[i, j]·x[j] + B[j, i]/j)   becomes  Σ A[i, j]·x[j] + Σ B[j, i]·(1/j)
type productFinder struct {
	*resolver
	origin *syntax
	depth  int
	lo, hi *expr.Node
	budget int
}

// factors is the product outer·entry·inner, in which outer does not depend on j and
// inner depends on no other index. The entry is nil if there is none.
type factors struct{ outer, entry, inner *expr.Node }

// sumOf returns the sum of body over the index at depth.
func (r *resolver) sumOf(origin *syntax, depth int, lo, hi, body *expr.Node) *expr.Node {
	p := productFinder{resolver: r, origin: origin, depth: depth, lo: lo, hi: hi}
	if len(r.data) > 0 && lo.Free|hi.Free == 0 {
		if regrouped := p.regroup(body); regrouped != nil {
			return regrouped
		}
	}
	return p.asWritten(body)
}

func (p *productFinder) asWritten(body *expr.Node) *expr.Node {
	return p.placed(p.Sum(p.depth, p.lo, p.hi, body), p.origin)
}

// regroup returns the sum of body, or nil if no part of it is a matrix product.
func (p *productFinder) regroup(body *expr.Node) *expr.Node {
	if (body.Applies(vec.Add) || body.Applies(vec.Sub)) && body.Free.Has(p.depth) {
		left, right := p.regroup(body.Args[0]), p.regroup(body.Args[1])
		switch {
		case left == nil && right == nil:
			return nil
		case left == nil:
			left = p.asWritten(body.Args[0])
		case right == nil:
			right = p.asWritten(body.Args[1])
		}
		return p.Apply(body.Op, left, right)
	}
	p.budget = maxFactors
	f, ok := p.split(body)
	if !ok || f.entry == nil {
		return nil
	}
	product := p.Times(f.outer, p.asWritten(p.Times(f.entry, f.inner)))
	if f.outer.IsConstant() && math.Abs(f.outer.Number()) <= math.MaxFloat64 {
		return product
	}
	return p.placed(p.IfAnyTerm(p.depth, p.lo, p.hi, product), p.origin) // the factor may be NaN
}

func (p *productFinder) split(n *expr.Node) (factors, bool) {
	one := p.Constant(1)
	p.budget--
	switch {
	case !n.Free.Has(p.depth):
		return factors{outer: n, inner: one}, true
	case n.Free == 1<<p.depth:
		return factors{outer: one, inner: n}, true
	case p.budget < 0 || !n.Applies(vec.Mul) && !n.Applies(vec.Div):
		_, ok := p.MatrixFactor(n, p.depth)
		return factors{one, n, one}, ok
	}
	a, okA := p.split(n.Args[0])
	b, okB := p.split(n.Args[1])
	if !okA || !okB || b.entry != nil && (a.entry != nil || n.Op == vec.Div) {
		return factors{}, false
	}
	if a.entry == nil {
		a.entry = b.entry
	}
	return factors{p.Apply(n.Op, a.outer, b.outer), a.entry, p.Apply(n.Op, a.inner, b.inner)}, true
}
