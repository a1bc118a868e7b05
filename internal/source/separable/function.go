package separable

import (
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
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
// Its columns are the variables, the fixed values that differ between the members, and
// the weights. Its outputs are the value and the different slopes.
type function struct {
	// number is its position in the plan.
	number          int
	value, gradient *block.Function
	// fixed holds those values for each member: parameters, and costly functions of them. The other
	// parameters are compiled in as constants, which turns a power such as X**P into products.
	fixed [][]float64
	// slopeOf gives the position of each variable's slope among the slopeCount different ones.
	slopeOf    []int
	slopeCount int
	// longest is the size of its largest batch.
	longest int
}

func newFunction(t *sif.Type, role role, number int) *function {
	f := &function{number: number}
	graph := expr.NewGraph()
	tabled := map[*expr.Node]*expr.Node{}
	fixed := func(values []float64) *expr.Node {
		differs := func(v float64) bool { return math.Float64bits(v) != math.Float64bits(values[0]) }
		if !slices.ContainsFunc(values, differs) {
			return graph.Constant(values[0])
		}
		f.fixed = append(f.fixed, values)
		return graph.Column(len(t.Slopes) + len(f.fixed) - 1)
	}
	var columns []*expr.Node
	for k := range t.Slopes {
		columns = append(columns, graph.Column(k))
	}
	columns = append(columns, collect(t.Parameters, fixed)...)
	for _, n := range functionsOfParameters(t) {
		tabled[n] = fixed(valuesOf(n, t))
	}
	weight := graph.Column(len(t.Slopes) + len(f.fixed))
	copies := copyType(graph, t, columns, tabled)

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

// functionsOfParameters returns the elementary functions that depend on no variable. It returns at
// most one for each parameter, for which the estimate of the memory has room.
func functionsOfParameters(t *sif.Type) (functions []*expr.Node) {
	varies := map[*expr.Node]bool{}
	for _, n := range nodesOf(t) {
		varies[n] = n.Kind == expr.Column && n.Ref < len(t.Slopes) ||
			slices.ContainsFunc(n.Operands(), func(operand *expr.Node) bool { return varies[operand] })
		if n.Kind == expr.Apply && !varies[n] && !(vec.Shape{Op: n.Op}).CanFuse() {
			functions = append(functions, n)
		}
	}
	return functions[max(0, len(functions)-len(t.Parameters)):]
}

// valuesOf returns a function of the parameters for each member.
func valuesOf(n *expr.Node, t *sif.Type) []float64 {
	code, values := expr.NewScalarCode(len(t.Slopes)+len(t.Parameters), n), make([]float64, len(t.Parameters[0]))
	for member := range values {
		for k, parameter := range t.Parameters {
			code.Slots[len(t.Slopes)+k] = parameter[member]
		}
		code.Run(code.Slots)
		values[member] = code.Slots[code.Outputs[0]]
	}
	return values
}

// copyType builds a type's expressions again in graph, on the given columns. The nodes in tabled are replaced.
func copyType(graph *expr.Graph, t *sif.Type, columns []*expr.Node, tabled map[*expr.Node]*expr.Node) map[*expr.Node]*expr.Node {
	copies := map[*expr.Node]*expr.Node{}
	for _, n := range nodesOf(t) {
		switch {
		case tabled[n] != nil:
			copies[n] = tabled[n]
		case n.Kind == expr.Constant:
			copies[n] = graph.Constant(n.Number())
		case n.Kind == expr.Column:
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
