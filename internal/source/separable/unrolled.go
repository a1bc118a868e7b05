package separable

import (
	"cmp"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// These decide which models are unrolled, and so are part of the numerics.
const (
	maxUnrolledSize = 500
	// Starting a batch takes about as long as this many scalar operations.
	operationsPerBatch = 40
	// An elementary function counts as this many operations, which a vector kernel would save.
	operationsPerFunction = 5
)

// An unrolled model is one list of scalar operations. That is faster than batches where
// each type has only a few members, as in most problems with two or three variables.
type unrolled struct {
	// The outputs of value are f. Those of gradient are f and its gradient.
	value, gradient *expr.ScalarCode
}

// unroll returns the unrolled model, or nil if the given number of batches is faster.
func unroll(m *sif.Model, batches int) *unrolled {
	size := m.Variables() + len(m.Groups) + len(m.Linear) + len(m.Uses) + len(m.Elements)
	for _, t := range slices.Concat(m.ElementTypes, m.GroupTypes) {
		if t.Value != nil {
			size += len(nodesOf(t))
		}
	}
	if size > maxUnrolledSize {
		return nil
	}
	outputs, operations := unrolledOutputs(m), 0
	for _, n := range expr.Reachable(nil, outputs...) {
		switch {
		case n.Kind != expr.Apply:
		case isArithmetic(n.Op):
			operations++
		default:
			operations += operationsPerFunction
		}
	}
	if operations > operationsPerBatch*(batches+1) {
		return nil
	}
	return &unrolled{expr.NewScalarCode(m.Variables(), outputs[0]), expr.NewScalarCode(m.Variables(), outputs...)}
}

func isArithmetic(op vec.Op) bool {
	return op == vec.Add || op == vec.Sub || op == vec.Mul || op == vec.Div
}

// unrolledOutputs returns f and its gradient as expressions in the variables.
func unrolledOutputs(m *sif.Model) []*expr.Node {
	graph := expr.NewGraph()
	// add adds weight·term to a sum, which is nil while it is empty.
	add := func(sum **expr.Node, weight float64, term *expr.Node) {
		term = graph.Times(term, graph.Constant(weight))
		if *sum != nil {
			term = graph.Plus(*sum, term)
		}
		*sum = term
	}
	// expand returns a member's value and slopes at the given variables.
	expand := func(t *sif.Type, member sif.Member, columns []*expr.Node) (*expr.Node, []*expr.Node) {
		for _, values := range t.Parameters {
			columns = append(columns, graph.Constant(values[member.Number]))
		}
		copies := copyType(graph, t, columns, nil)
		return copies[t.Value], collect(t.Slopes, func(slope *expr.Node) *expr.Node { return copies[slope] })
	}

	arguments := make([]*expr.Node, len(m.Groups))
	for _, term := range m.Linear {
		add(&arguments[term.Group], term.Weight, graph.Column(int(term.Index)))
	}
	elementSlopes := make([][]*expr.Node, len(m.Elements))
	for _, use := range m.Uses {
		e := m.Elements[use.Index]
		t := m.ElementTypes[e.Type]
		value, slopes := expand(t, e, collect(t.Variables, func(column []int32) *expr.Node { return graph.Column(int(column[e.Number])) }))
		add(&arguments[use.Group], use.Weight, value)
		elementSlopes[use.Index] = slopes
	}

	outputs := make([]*expr.Node, 1+m.Variables())
	grad, groupSlopes := outputs[1:], make([]*expr.Node, len(m.Groups))
	for k, g := range m.Groups {
		if g.Constant != 0 || arguments[k] == nil {
			add(&arguments[k], -1, graph.Constant(g.Constant))
		}
		value, slopes := expand(m.GroupTypes[g.Type], g.Member, []*expr.Node{arguments[k]})
		add(&outputs[0], 1/g.Scale, value)
		add(&groupSlopes[k], 1/g.Scale, slopes[0])
	}
	for _, term := range m.Linear {
		add(&grad[term.Index], term.Weight, groupSlopes[term.Group])
	}
	for _, use := range m.Uses {
		e := m.Elements[use.Index]
		weight := graph.Times(groupSlopes[use.Group], graph.Constant(use.Weight))
		for k, column := range m.ElementTypes[e.Type].Variables {
			add(&grad[column[e.Number]], 1, graph.Times(weight, elementSlopes[use.Index][k]))
		}
	}
	return collect(outputs, func(n *expr.Node) *expr.Node { return cmp.Or(n, graph.Constant(0)) })
}

// An unrolledRunner holds the memory that an unrolled model runs in.
type unrolledRunner struct {
	*unrolled
	valueSlots, gradientSlots []float64
}

func (u *unrolled) newRunner() *unrolledRunner {
	return &unrolledRunner{u, slices.Clone(u.value.Slots), slices.Clone(u.gradient.Slots)}
}

func (r *unrolledRunner) evaluate(x, grad []float64) float64 {
	code, slots := r.gradient, r.gradientSlots
	if grad == nil {
		code, slots = r.value, r.valueSlots
	}
	copy(slots[:len(r.gradient.Outputs)-1], x)
	code.Run(slots)
	for k, slot := range code.Outputs[1:] {
		grad[k] = slots[slot]
	}
	return slots[code.Outputs[0]]
}
