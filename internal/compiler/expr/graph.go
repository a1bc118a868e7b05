package expr

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A Graph makes each distinct node once. It is not safe for concurrent use, but its nodes are.
type Graph struct {
	nodes map[identity]*Node
	count int
}

// NewGraph returns an empty graph.
func NewGraph() *Graph { return &Graph{nodes: map[identity]*Node{}} }

// Clone returns a graph with the same nodes, to which others can be added.
func (g *Graph) Clone() *Graph { return &Graph{maps.Clone(g.nodes), g.count} }

func (g *Graph) add(n *Node) *Node {
	g.count++
	n.id, n.Base, n.Exponent = g.count, n, 1
	return n
}

// intern returns the node that has the identity of the given one, and adds it if it is new.
func (g *Graph) intern(wanted Node) *Node {
	if n, ok := g.nodes[wanted.identity]; ok {
		return n
	}
	n := g.add(new(wanted))
	for _, operand := range n.Operands() {
		n.Free |= operand.Free
		n.Varying = n.Varying || operand.Varying
	}
	switch a, b := n.Args[0], n.Args[1]; {
	case n.Kind == Sum:
		n.Free &^= 1 << n.Ref
	case n.Applies(vec.Mul) && a.Base == b.Base && a.Exponent+b.Exponent <= vec.MaxProductPower:
		n.Base, n.Exponent = a.Base, a.Exponent+b.Exponent
	}
	g.nodes[n.identity] = n
	return n
}

// Constant returns the node for a number.
func (g *Graph) Constant(number float64) *Node {
	if math.IsNaN(number) {
		number = math.NaN() // CPUs differ in the bits of the NaNs that they make
	}
	return g.intern(Node{identity: identity{Kind: Constant, bits: math.Float64bits(number)}})
}

// Input returns input number ref. Its name becomes part of task ids, so it must never change.
func (g *Graph) Input(ref int, name string, varying bool) *Node {
	return g.intern(Node{identity: identity{Kind: Input, Ref: ref}, Name: name, Varying: varying})
}

// Column returns the current element of input vector number ref.
func (g *Graph) Column(ref int) *Node {
	return g.intern(Node{identity: identity{Kind: Column, Ref: ref}, Name: fmt.Sprint("column", ref), Free: 1, Varying: true})
}

// Index returns the index of the sum at depth.
func (g *Graph) Index(depth int) *Node {
	return g.intern(Node{identity: identity{Kind: Index, Ref: depth}, Free: 1 << depth})
}

// Element returns x[offset + slope·i], where i is the index at depth.
func (g *Graph) Element(depth int, offset, slope *Node) *Node {
	return g.intern(Node{identity: identity{Kind: Element, Ref: depth, Args: [3]*Node{offset, slope}}, Free: 1 << depth, Varying: true})
}

// ElementAt returns x[index].
func (g *Graph) ElementAt(index *Node) *Node {
	return g.intern(Node{identity: identity{Kind: Element, Args: [3]*Node{index}}, Varying: true})
}

// IndexNode returns the index of an element of x.
func (g *Graph) IndexNode(element *Node) *Node {
	offset, slope := element.Args[0], element.Args[1]
	if slope == nil {
		return offset
	}
	return g.Plus(g.Apply(vec.Floor, offset), g.Times(slope, g.Index(element.Ref)))
}

// Sum returns the sum of body over the index at depth, from lo to hi.
func (g *Graph) Sum(depth int, lo, hi, body *Node) *Node {
	return g.intern(Node{identity: identity{Kind: Sum, Ref: depth, Args: [3]*Node{lo, hi, body}}})
}

// Placeholder returns a new node that is equal to no other.
func (g *Graph) Placeholder(free IndexSet, varying bool) *Node {
	return g.add(&Node{identity: identity{Kind: Placeholder}, Free: free, Varying: varying})
}

// Plus returns a + b.
func (g *Graph) Plus(a, b *Node) *Node { return g.Apply(vec.Add, a, b) }

// Minus returns a − b.
func (g *Graph) Minus(a, b *Node) *Node { return g.Apply(vec.Sub, a, b) }

// Times returns a·b.
func (g *Graph) Times(a, b *Node) *Node { return g.Apply(vec.Mul, a, b) }

// Over returns a/b.
func (g *Graph) Over(a, b *Node) *Node { return g.Apply(vec.Div, a, b) }

// Negate returns −a.
func (g *Graph) Negate(a *Node) *Node { return g.Times(a, g.Constant(-1)) }

// Apply returns op applied to as many operands as it takes.
func (g *Graph) Apply(op vec.Op, operands ...*Node) *Node {
	key := identity{Kind: Apply, Op: op}
	copy(key.Args[:], operands)

	if !slices.ContainsFunc(operands, func(n *Node) bool { return n.Kind != Constant }) {
		var v [3]float64
		for k, operand := range operands {
			v[k] = operand.Number()
		}
		return g.Constant(op.Apply(v[0], v[1], v[2]))
	}
	a, b := key.Args[0], key.Args[1]
	if op == vec.Add || op == vec.Mul {
		if a.Kind == Constant || b.Kind != Constant && b.id < a.id {
			key.Args[0], key.Args[1] = b, a
		}
	}
	if simpler := g.simplify(op, key.Args[0], key.Args[1]); simpler != nil {
		return simpler
	}
	return g.intern(Node{identity: key})
}
