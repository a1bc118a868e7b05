package expr

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// simplify returns a cheaper node that has the same bits as a op b, or nil.
func (g *Graph) simplify(op vec.Op, a, b *Node) *Node {
	if op.Arity() != 2 {
		return nil
	}
	plainA, aIsNegated := a.negated()
	plainB, bIsNegated := b.negated()
	byConstant := b.Kind == Constant
	switch {
	case op == vec.Add && bIsNegated:
		return g.Minus(a, plainB)
	case op == vec.Add && aIsNegated:
		return g.Minus(b, plainA)
	case op == vec.Sub && bIsNegated:
		return g.Plus(a, plainB)
	case op == vec.Mul && b.Is(1):
		return a
	case op == vec.Mul && aIsNegated && byConstant:
		return g.Times(plainA, g.Constant(-b.Number()))
	case op == vec.Div && byConstant && hasExactReciprocal(b.Number()):
		return g.Times(a, g.Constant(1/b.Number()))
	case op == vec.Pow && byConstant && b.Number() == math.Floor(b.Number()) && math.Abs(b.Number()) <= vec.MaxProductPower:
		return g.Power(a, int(b.Number()))
	}
	return nil
}

func hasExactReciprocal(number float64) bool {
	fraction, exponent := math.Frexp(number)
	return math.Abs(fraction) == 0.5 && exponent > -1000 && exponent < 1000
}

// Power returns a^k. It multiplies in the same order as [vec.Pow] does for whole powers.
func (g *Graph) Power(a *Node, k int) *Node {
	switch {
	case k < 0:
		return g.Over(g.Constant(1), g.Power(a, -k))
	case k == 0:
		return g.Constant(1)
	case k%2 == 1:
		return g.Times(g.Power(a, k-1), a)
	}
	root := g.Power(a, k/2)
	return g.Times(root, root)
}
