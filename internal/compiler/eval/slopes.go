package eval

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// chain sends a·Πfactors to an operand.
func (d *derivation) chain(to *expr.Node, a adjoint, factors ...*expr.Node) {
	for _, factor := range factors {
		a = d.scaled(a, vec.Mul, factor)
	}
	d.send(to, a)
}

// throughOp sends the adjoint a of an operation on to its operands.
func (d *derivation) throughOp(n *expr.Node, a adjoint) {
	if n.Exponent > 1 {
		d.chain(n.Base, a, d.Constant(float64(n.Exponent)), d.Power(n.Base, n.Exponent-1))
		return
	}
	if d.isCareful() && mayBeVertical(n) {
		a = d.only(d.changes.matters(n), a)
	}
	u, v := n.Args[0], n.Args[1]
	zero, minusOne := d.Constant(0), d.Constant(-1)
	switch n.Op {
	case vec.Add:
		d.chain(u, a)
		d.chain(v, a)
	case vec.Sub:
		d.chain(u, a)
		d.chain(v, a, minusOne)
	case vec.Mul:
		d.chain(u, a, v)
		d.chain(v, a, u)
	case vec.Div:
		quotient := d.scaled(a, vec.Div, v)
		d.chain(u, quotient)
		if d.isLocal(v) {
			d.chain(v, d.relative(a, n, v, minusOne))
		} else {
			d.chain(v, quotient, minusOne, n)
		}
	case vec.Pow:
		d.throughPower(n, a)
	case vec.Atan2:
		// Dividing by the larger operand keeps u² + v² from overflow and underflow.
		larger := d.Apply(vec.Max, d.Apply(vec.Abs, u), d.Apply(vec.Abs, v))
		if d.isCareful() {
			a = d.only(d.Apply(vec.Less, larger, d.Constant(math.Inf(1))), a) // both slopes tend to 0 there
		}
		p, q := d.Over(u, larger), d.Over(v, larger)
		quotient := d.scaled(a, vec.Div, d.Plus(d.Times(p, u), d.Times(q, v)))
		d.chain(u, quotient, q)
		d.chain(v, quotient, minusOne, p)
	case vec.Mod:
		// floor(u/v) itself can be one too large, because the division is rounded.
		multiple := d.Apply(vec.Floor, d.Plus(d.Over(d.Minus(u, n), v), d.Constant(0.5)))
		d.chain(u, a)
		d.chain(v, a, minusOne, multiple)
	case vec.Min, vec.Max:
		d.throughExtreme(n, a)
	case vec.Select:
		d.chain(v, d.only(u, a))
		d.chain(n.Args[2], d.only(d.Apply(vec.Equal, u, zero), a))
	default:
		d.throughFunction(n, a)
	}
}

func (d *derivation) throughPower(n *expr.Node, a adjoint) {
	u, v, zero := n.Args[0], n.Args[1], d.Constant(0)
	if v.IsConstant() && v.Number() < 0 {
		d.chain(u, d.relative(a, n, u, v))
		return
	}
	// u^0 and 0^v are flat, though the general formulas give 0·∞ there.
	slope := d.Times(v, d.Apply(vec.Pow, u, d.Minus(v, d.Constant(1))))
	if !v.IsConstant() {
		slope = d.Apply(vec.Select, v, slope, zero)
	}
	d.chain(u, a, slope)
	d.chain(v, a, d.Apply(vec.Select, n, d.Times(n, d.Apply(vec.Log, u)), zero))
}

// throughExtreme shares the adjoint of a minimum or a maximum equally among the
// arguments that reach it. The graph holds min(a, b, c) as min(min(a, b), c).
func (d *derivation) throughExtreme(n *expr.Node, a adjoint) {
	isArgument := func(m *expr.Node) bool { return !m.Applies(n.Op) }
	var arguments []*expr.Node
	ties := d.Constant(0)
	for _, m := range expr.Reachable(isArgument, n) {
		if isArgument(m) {
			arguments, ties = append(arguments, m), d.Plus(ties, d.Apply(vec.Equal, m, n))
		}
	}
	share := d.scaled(a, vec.Div, ties)
	for _, m := range arguments {
		d.chain(m, d.only(d.Apply(vec.Equal, m, n), share))
	}
}

// throughFunction handles the functions of one argument. Each slope is written in a
// form that does not cancel far from 0.
func (d *derivation) throughFunction(n *expr.Node, a adjoint) {
	u, zero, one, minusOne := n.Args[0], d.Constant(0), d.Constant(1), d.Constant(-1)
	over := func(divisor *expr.Node) adjoint { return d.scaled(a, vec.Div, divisor) }
	switch n.Op {
	case vec.Sqrt:
		d.chain(u, over(n), d.Constant(0.5))
	case vec.Abs:
		d.chain(u, a, d.Minus(d.Apply(vec.Less, zero, u), d.Apply(vec.Less, u, zero)))
	case vec.Exp:
		d.chain(u, a, n)
	case vec.Expm1:
		d.chain(u, a, d.Apply(vec.Exp, u))
	case vec.Log:
		d.chain(u, over(u))
	case vec.Log1p:
		d.chain(u, over(d.Plus(one, u)))
	case vec.Log10:
		d.chain(u, over(u), d.Constant(math.Log10E))
	case vec.Softplus:
		e := d.Apply(vec.Exp, d.Negate(d.Apply(vec.Abs, u)))
		d.chain(u, a, d.Over(d.Apply(vec.Select, d.Apply(vec.Less, u, zero), e, one), d.Plus(one, e)))
	case vec.Sin:
		d.chain(u, a, d.Apply(vec.Cos, u))
	case vec.Cos:
		d.chain(u, a, minusOne, d.Apply(vec.Sin, u))
	case vec.Tan:
		d.chain(u, a, d.Plus(one, d.Times(n, n)))
	case vec.Asin:
		d.chain(u, over(d.Apply(vec.Sqrt, d.Times(d.Minus(one, u), d.Plus(one, u)))))
	case vec.Acos:
		d.chain(u, over(d.Apply(vec.Sqrt, d.Times(d.Minus(one, u), d.Plus(one, u)))), minusOne)
	case vec.Atan:
		d.chain(u, over(d.Plus(one, d.Times(u, u))))
	case vec.Sinh:
		d.chain(u, a, d.Apply(vec.Cosh, u))
	case vec.Cosh:
		d.chain(u, a, d.Apply(vec.Sinh, u))
	case vec.Tanh:
		// 1 − tanh² u = 4e/(1 + e)², with e = exp(−2|u|).
		e := d.Apply(vec.Exp, d.Times(d.Apply(vec.Abs, u), d.Constant(-2)))
		d.chain(u, a, d.Constant(4), d.Over(e, d.Power(d.Plus(one, e), 2)))
	default:
		// floor, sign, comparisons and logic are constant between their jumps.
	}
}
