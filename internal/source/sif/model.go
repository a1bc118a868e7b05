package sif

import "github.com/cgsweep/cgsweep/internal/compiler/expr"

// A Model is a decoded problem. Variables, groups and elements count from 0.
type Model struct {
	// Start is the starting point of the free variables. Its length is the dimension.
	Start []float64
	// Fixed holds the values of the fixed variables, whose numbers follow those of the free ones.
	Fixed []float64

	Groups []Group
	// Linear holds the coefficients aᵢ. The index of a term is a variable.
	Linear []Term
	// Uses holds the weights wᵢⱼ. The index of a term is an element.
	Uses     []Term
	Elements []Member

	// GroupTypes begins with the trivial type, γ(t) = t.
	GroupTypes, ElementTypes []*Type
}

// Variables counts the free and the fixed variables.
func (m *Model) Variables() int { return len(m.Start) + len(m.Fixed) }

// Trivial is the position of the trivial type in [Model.GroupTypes].
const Trivial = 0

// A Term is one coefficient in the argument of a group. Repeated terms add up.
type Term struct {
	Group, Index int32
	Weight       float64
}

// A Member is an element or a group, as one member of its type.
type Member struct {
	// Type is the position of its type, and Number its own position in that type.
	Type, Number int32
	// Line is the line that named it first. The members that one line makes in a
	// loop usually read the variables in a regular pattern.
	Line int32
}

// A Group is one term of the objective.
type Group struct {
	Member
	Constant, Scale float64
}

// A Type is an element function or a group function, with the data of its members.
type Type struct {
	// Value is the function, and Slopes holds its derivative by each variable. Their
	// columns are the variables, followed by the parameters. Both may be nil if the type
	// has no members.
	Value  *expr.Node
	Slopes []*expr.Node

	// Variables[k][m] is the problem's variable that member m takes as its variable k.
	// A group type has none, since its one variable is the group's argument.
	Variables [][]int32
	// Parameters[k][m] is the value of parameter k in member m.
	Parameters [][]float64

	// These are for messages. The line is the one that defines the function.
	name          string
	line          int
	variableNames []string
}
