package separable

import (
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// A role says what becomes of the values and slopes of a batch.
type role uint8

const (
	// termRole adds weight·value to f, and stores the slopes.
	termRole role = iota
	// innerRole stores the values and the slopes.
	innerRole
	// rowRole adds weight·value to f, and stores weight·slope.
	rowRole
)

// A function is a type, compiled for one role.
//
// Its columns are the variables, the parameters that differ between the members, and
// the weights. Its outputs are the value and the different slopes.
type function struct {
	// number is its position in the plan.
	number          int
	value, gradient *block.Function
	// parameters lists those that are columns. The others are compiled in as constants,
	// which turns a power such as X**P into products.
	parameters []int
	// slopeOf gives the position of each variable's slope among the slopeCount different ones.
	slopeOf    []int
	slopeCount int
	// longest is the size of its largest batch.
	longest int
}

func newFunction(t *sif.Type, role role, number int) *function {
	f := &function{number: number}
	graph := expr.NewGraph()
	var columns []*expr.Node
	for k := range t.Slopes {
		columns = append(columns, graph.Column(k))
	}
	for k, values := range t.Parameters {
		differs := func(v float64) bool { return math.Float64bits(v) != math.Float64bits(values[0]) }
		if !slices.ContainsFunc(values, differs) {
			columns = append(columns, graph.Constant(values[0]))
			continue
		}
		columns = append(columns, graph.Column(len(t.Slopes)+len(f.parameters)))
		f.parameters = append(f.parameters, k)
	}
	weight := graph.Column(len(t.Slopes) + len(f.parameters))
	copies := copyType(graph, t, columns)

	outputs := []block.Output{{Value: copies[t.Value], Mode: block.Store}}
	if role != innerRole {
		outputs[0] = block.Output{Value: graph.Times(weight, copies[t.Value]), Mode: block.Total}
	}
	f.value = block.Compile(graph, outputs...)

	for _, original := range t.Slopes {
		slope := block.Output{Value: copies[original], Mode: block.Store}
		if role == rowRole {
			slope.Value = graph.Times(weight, slope.Value)
		}
		k := slices.Index(outputs[1:], slope)
		if k < 0 {
			k, outputs = len(outputs)-1, append(outputs, slope)
		}
		f.slopeOf = append(f.slopeOf, k)
	}
	f.gradient, f.slopeCount = block.Compile(graph, outputs...), len(outputs)-1
	return f
}

func nodesOf(t *sif.Type) []*expr.Node {
	return expr.Reachable(nil, append([]*expr.Node{t.Value}, t.Slopes...)...)
}

// copyType builds a type's expressions again in graph, on the given columns.
func copyType(graph *expr.Graph, t *sif.Type, columns []*expr.Node) map[*expr.Node]*expr.Node {
	copies := map[*expr.Node]*expr.Node{}
	for _, n := range nodesOf(t) {
		switch n.Kind {
		case expr.Constant:
			copies[n] = graph.Constant(n.Number())
		case expr.Column:
			copies[n] = columns[n.Ref]
		default:
			copies[n] = graph.Apply(n.Op, collect(n.Operands(), func(operand *expr.Node) *expr.Node { return copies[operand] })...)
		}
	}
	return copies
}

// measure counts a type's operations, and estimates the nanoseconds of one member.
func measure(t *sif.Type) (operations int64, cost float64) {
	const arithmetic, elementary = 0.1, 3
	for _, n := range nodesOf(t) {
		operations++
		if n.Kind != expr.Apply || isArithmetic(n.Op) {
			cost += arithmetic
		} else {
			cost += elementary
		}
	}
	return operations, cost
}
