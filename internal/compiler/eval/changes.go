package eval

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// Suppose that each element of x moves by at most a tiny ε. Then each node changes by
// O(ε^p) for some order p: x by O(ε), x² at 0 by O(ε²), sqrt(x) at 0 by O(√ε), and
// x − x not at all. A change of an order above 1 adds nothing to the gradient.
//
// The orders depend on x, so they are computed by a graph of their own. It holds
// ε^p for a fixed ε, times a small count of terms. Coefficients are left out, so
// that the scale of f does not matter. Orders are never overestimated.
const (
	epsilon = 0x1p-160
	// smallestChange keeps a high order from underflowing to 0, which means no change.
	smallestChange = 0x1p-1000
	// Below negligibleChange, the order is above 1.
	negligibleChange = epsilon / 2
	// Below linearChange, the order is at least 1, as that of a norm is.
	linearChange = epsilon * 0x1p12
)

// A change bounds how much a node changes. For an infinite node, it bounds the reciprocal.
type change struct {
	all *expr.Node
	// steep is the part that comes from poles and from roots of an order below 1.
	// The chain rule cannot follow it, even where an adjoint is 0.
	steep *expr.Node
}

// changes holds the change of each node that depends on x.
type changes struct {
	*expr.Graph
	known     map[*expr.Node]change
	zero, one *expr.Node
}

func newChanges(g *expr.Graph, f *expr.Node) *changes {
	c := &changes{g, map[*expr.Node]change{}, g.Constant(0), g.Constant(1)}
	for _, n := range expr.Reachable(nil, f) {
		if n.Varying {
			c.known[n] = c.compute(n)
		}
	}
	return c
}

func (c *changes) of(n *expr.Node) change {
	if !n.Varying {
		return c.none()
	}
	return c.known[n]
}

// matters returns the condition that n changes enough to have a gradient other than 0.
func (c *changes) matters(n *expr.Node) *expr.Node {
	return c.Apply(vec.Equal, c.Apply(vec.Less, c.of(n).all, c.Constant(negligibleChange)), c.zero)
}

// mayBeVertical reports whether an operation can have a finite value and no finite slope.
func mayBeVertical(n *expr.Node) bool {
	return n.Op == vec.Sqrt || n.Op == vec.Pow || n.Op == vec.Asin || n.Op == vec.Acos || n.Op == vec.Atan2
}

func (c *changes) compute(n *expr.Node) change {
	switch n.Kind {
	case expr.Element:
		return change{c.Constant(epsilon), c.zero}
	case expr.Sum:
		return c.ofSum(n)
	}
	u, v := n.Args[0], n.Args[1]
	du := c.of(u)
	switch n.Op {
	case vec.Add, vec.Mod:
		return c.add(du, c.of(v))
	case vec.Sub:
		return c.choose(c.sameFunction(u, v, maxComparisonDepth), c.none(), c.add(du, c.of(v)))
	case vec.Mul:
		return c.ofProduct(u, v)
	case vec.Div:
		d := c.ofProduct(u, v)
		return change{d.all, c.Pick(c.equals(v, 0), d.all, d.steep)}
	case vec.Sqrt:
		return c.ofPower(u, c.Constant(0.5))
	case vec.Pow:
		return c.ofPower(u, v)
	case vec.Asin, vec.Acos:
		return c.choose(c.equals(c.Apply(vec.Abs, u), 1), c.root(c.Apply(vec.Sqrt, du.all)), du)
	case vec.Atan2:
		d := c.add(du, c.of(v))
		return c.choose(c.Apply(vec.Or, u, v), d, c.jump(d))
	case vec.Log, vec.Log1p, vec.Log10:
		// The reciprocal of a logarithm tends to 0 more slowly than any power.
		isPole := c.Apply(vec.Less, n, c.zero)
		d := change{c.jump(du).all, c.Pick(c.Pick(isPole, du.all, du.steep), c.one, c.zero)}
		return c.choose(c.isInfinite(n), d, du)
	case vec.Exp, vec.Softplus:
		// A value that has overflowed or underflowed stays so.
		flat := c.choose(c.isInfinite(u), c.scale(du, du.all), c.none())
		return c.choose(c.Apply(vec.And, c.isExtreme(n), c.Apply(vec.NotEqual, n, u)), flat, du)
	case vec.Cos, vec.Cosh:
		return c.choose(u, du, c.scale(du, du.all))
	case vec.Min, vec.Max:
		return c.add(c.choose(c.Apply(vec.Equal, u, n), du, c.none()), c.choose(c.Apply(vec.Equal, v, n), c.of(v), c.none()))
	case vec.Select:
		return c.choose(u, c.of(v), c.of(n.Args[2]))
	case vec.Floor, vec.Sign, vec.Less, vec.LessEqual, vec.Equal, vec.NotEqual, vec.And, vec.Or:
		return c.none()
	default:
		return du
	}
}

func (c *changes) ofSum(sum *expr.Node) change {
	body := sum.Args[2]
	if _, term, ok := c.MatrixProduct(sum); ok {
		body = term // as if the matrix had no zeros
	}
	over := func(term *expr.Node) *expr.Node {
		if term == c.zero {
			return term
		}
		lo, hi := sum.Args[0], sum.Args[1]
		depth := sum.Free.Innermost()
		free := c.Sum(sum.Ref, lo, hi, term).Free
		if free != 0 && !free.Has(depth) {
			// Its subscripts are valid only in the loop that computes the sum itself.
			hi = c.Apply(vec.Select, c.Index(depth), hi, hi)
		}
		return c.Sum(sum.Ref, lo, hi, term)
	}
	return change{over(c.of(body).all), over(c.of(body).steep)}
}

// ofProduct serves for u/v too, since 0 and ∞ are treated alike.
func (c *changes) ofProduct(u, v *expr.Node) change {
	size := func(n *expr.Node) *expr.Node { return c.Pick(c.isExtreme(n), c.of(n).all, c.one) }
	return c.add(c.scale(c.of(u), size(v)), c.scale(c.of(v), size(u)))
}

func (c *changes) ofPower(u, v *expr.Node) change {
	du := c.of(u)
	all := c.Pick(c.Apply(vec.And, du.all, v), c.positive(c.Apply(vec.Pow, du.all, c.Apply(vec.Abs, v))), c.zero)
	smooth := change{all, c.Pick(du.steep, c.times(all, c.Over(du.steep, du.all)), c.zero)}
	vertical := c.choose(c.Apply(vec.Less, v, c.zero), change{all, all}, c.root(all))
	isVertical := c.Apply(vec.And, c.equals(u, 0), c.Apply(vec.Less, v, c.one))
	return c.choose(c.isExtreme(u), c.choose(isVertical, vertical, smooth), c.add(du, c.of(v)))
}

// root returns the change of a node with a vertical tangent. If that is O(ε), an
// adjoint of 0 makes it negligible and any other adjoint gives NaN, so it is not steep.
func (c *changes) root(all *expr.Node) change {
	return change{all, c.Pick(c.Apply(vec.Less, all, c.Constant(linearChange)), c.zero, all)}
}

// jump returns the change of a node that is not continuous in its operands.
func (c *changes) jump(operands change) change {
	all := c.Pick(operands.all, c.one, c.zero)
	return change{all, all}
}

// maxComparisonDepth bounds the work of sameFunction.
const maxComparisonDepth = 6

// sameFunction returns a condition under which u and v are the same function of x,
// as x[i] and x[j] are for i = j.
func (c *changes) sameFunction(u, v *expr.Node, depth int) *expr.Node {
	switch {
	case u == v:
		return c.one
	case !u.Varying && !v.Varying:
		return c.Apply(vec.Equal, u, v)
	case u.Kind == expr.Element && v.Kind == expr.Element:
		return c.Apply(vec.Equal, c.IndexNode(u), c.IndexNode(v))
	case u.Kind != expr.Apply || !v.Applies(u.Op) || depth == 0:
		return c.zero
	}
	pairwise := func(others ...*expr.Node) *expr.Node {
		all := c.one
		for k, operand := range u.Operands() {
			all = c.Pick(all, c.sameFunction(operand, others[k], depth-1), c.zero)
		}
		return all
	}
	if u.Op == vec.Add || u.Op == vec.Mul {
		return c.Pick(pairwise(v.Args[1], v.Args[0]), c.one, pairwise(v.Operands()...))
	}
	return pairwise(v.Operands()...)
}

// The helpers below leave out whatever is known to be 0, which keeps the graph small.

func (c *changes) none() change { return change{c.zero, c.zero} }

func (c *changes) add(a, b change) change {
	return change{c.plus(a.all, b.all), c.plus(a.steep, b.steep)}
}

func (c *changes) scale(a change, by *expr.Node) change {
	return change{c.times(a.all, by), c.times(a.steep, by)}
}

func (c *changes) choose(condition *expr.Node, a, b change) change {
	return change{c.Pick(condition, a.all, b.all), c.Pick(condition, a.steep, b.steep)}
}

func (c *changes) plus(a, b *expr.Node) *expr.Node {
	switch c.zero {
	case a:
		return b
	case b:
		return a
	}
	return c.Plus(a, b)
}

func (c *changes) times(a, b *expr.Node) *expr.Node {
	switch {
	case a == c.zero || b == c.zero:
		return c.zero
	case b == c.one:
		return a
	}
	return c.Pick(c.Apply(vec.And, a, b), c.positive(c.Times(a, b)), c.zero)
}

func (c *changes) positive(n *expr.Node) *expr.Node {
	return c.Apply(vec.Max, n, c.Constant(smallestChange))
}

func (c *changes) equals(n *expr.Node, number float64) *expr.Node {
	return c.Apply(vec.Equal, n, c.Constant(number))
}

func (c *changes) isInfinite(n *expr.Node) *expr.Node {
	return c.equals(c.Apply(vec.Abs, n), math.Inf(1))
}

func (c *changes) isExtreme(n *expr.Node) *expr.Node {
	return c.Apply(vec.Or, c.equals(n, 0), c.isInfinite(n))
}
