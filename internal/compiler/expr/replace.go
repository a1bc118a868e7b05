package expr

import "github.com/cgsweep/cgsweep/internal/numeric/vec"

// replace rebuilds the graph below root, operands first, and passes each node through change.
func (g *Graph) replace(root *Node, change func(*Node) *Node) *Node {
	done := map[*Node]*Node{}
	for _, n := range Reachable(nil, root) {
		done[n] = change(g.withOperands(n, done))
	}
	return done[root]
}

// substitute rebuilds the graph below root with the replacements in done. One of
// them must be for the index at depth.
func (g *Graph) substitute(root *Node, done map[*Node]*Node, depth int) *Node {
	for _, n := range Reachable(nil, root) {
		switch {
		case done[n] != nil:
		case n.Kind == Element && n.Args[1] != nil && n.Ref == depth:
			done[n] = g.ElementAt(g.Plus(g.Apply(vec.Floor, n.Args[0]), g.Times(n.Args[1], done[g.Index(depth)])))
		default:
			done[n] = g.withOperands(n, done)
		}
	}
	return done[root]
}

// withOperands returns the node that is like n, with each operand replaced.
func (g *Graph) withOperands(n *Node, replacements map[*Node]*Node) *Node {
	a, b, c := replacements[n.Args[0]], replacements[n.Args[1]], replacements[n.Args[2]]
	switch args := [3]*Node{a, b, c}; {
	case args == n.Args:
		return n
	case n.Kind == Apply:
		return g.Apply(n.Op, args[:n.Op.Arity()]...)
	case n.Kind == Sum:
		return g.Sum(n.Ref, a, b, c)
	case n.Kind == Entry:
		return g.Entry(n.Data, a, b)
	case b == nil:
		return g.ElementAt(a)
	}
	return g.Element(n.Ref, a, b)
}
