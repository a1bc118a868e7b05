package sif

import (
	"cmp"
	"fmt"
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

type valueKind uint8

const (
	realValue valueKind = iota
	integerValue
	logicalValue
)

// A value is an expression with its Fortran type. All types are computed as float64.
type value struct {
	*expr.Node
	graph *expr.Graph
	kind  valueKind
	// fault is set if the value uses a name that has none. That is an error only if the
	// function or its gradient needs the value; second derivatives are never used.
	fault *Error
}

func operate(kind valueKind, op vec.Op, operands ...value) value {
	result := value{graph: operands[0].graph, kind: kind}
	var nodes []*expr.Node
	for _, operand := range operands {
		nodes, result.fault = append(nodes, operand.Node), cmp.Or(result.fault, operand.fault)
	}
	result.Node = result.graph.Apply(op, nodes...)
	return result
}

func constant(graph *expr.Graph, kind valueKind, number float64) value {
	return value{Node: graph.Constant(number), graph: graph, kind: kind}
}

// with returns v op number.
func (v value) with(kind valueKind, op vec.Op, number float64) value {
	return operate(kind, op, v, constant(v.graph, realValue, number))
}

func faulty(graph *expr.Graph, line int, format string, arguments ...any) value {
	v := constant(graph, realValue, math.NaN())
	v.fault = &Error{Line: line, Cause: fmt.Sprintf(format, arguments...)}
	return v
}

// A scope holds the names that have a value.
type scope struct {
	graph  *expr.Graph
	values map[string]value
}

func (s scope) set(name string, node *expr.Node) { s.values[name] = value{Node: node, graph: s.graph} }

func (s scope) lookUp(line int, name string) value {
	if v, isSet := s.values[name]; isSet {
		return v
	}
	return faulty(s.graph, line, "%s has no value here", name)
}

func (v value) negate() value { return v.with(v.kind, vec.Mul, -1) }

func (v value) isNegative() value { return v.with(logicalValue, vec.Less, 0) }

// truncate rounds towards 0.
func (v value) truncate() value { return operate(integerValue, vec.Trunc, v) }

// convert returns the value that a variable of the given kind gets from v.
func (v value) convert(line int, kind valueKind) value {
	switch {
	case v.fault != nil:
	case kind == logicalValue && v.kind != logicalValue:
		fail(line, "a condition is needed here, not a number")
	case kind != logicalValue && v.kind == logicalValue:
		fail(line, "a number is needed here, not a condition")
	case kind == integerValue && v.kind == realValue:
		return v.truncate()
	}
	v.kind = kind
	return v
}
