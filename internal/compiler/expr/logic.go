package expr

import "github.com/cgsweep/cgsweep/internal/numeric/vec"

// The functions of this file build conditions, which are true wherever they are not 0.
// They leave out what a constant decides, so a condition that never matters adds no node.

// Pick returns a where the condition is true, and b elsewhere.
func (g *Graph) Pick(condition, a, b *Node) *Node {
	switch {
	case a == b || condition.Is(0):
		return b
	case condition.IsConstant():
		return a
	}
	return g.Apply(vec.Select, condition, a, b)
}

// Both returns a condition that is true where a and b are.
func (g *Graph) Both(a, b *Node) *Node {
	switch {
	case a.IsConstant() || a == b:
		return g.Pick(a, b, a)
	case b.IsConstant():
		return g.Pick(b, a, b)
	}
	return g.Apply(vec.And, a, b)
}

// Either returns a condition that is true where a or b is.
func (g *Graph) Either(a, b *Node) *Node {
	switch {
	case a.IsConstant() || a == b:
		return g.Pick(a, a, b)
	case b.IsConstant():
		return g.Pick(b, b, a)
	}
	return g.Apply(vec.Or, a, b)
}

// Not returns a condition that is true where a is not.
func (g *Graph) Not(a *Node) *Node { return g.Apply(vec.Equal, a, g.Constant(0)) }
