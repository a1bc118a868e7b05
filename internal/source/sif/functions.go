package sif

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// readFunctions reads the parts ELEMENTS and GROUPS, which follow the first ENDATA.
func readFunctions(cards []card, elements, groups *memberSet) {
	checkNoFortran(cards)
	operations := 0
	for len(cards) > 0 {
		first := cards[0]
		r := functionReader{kinds: map[string]valueKind{}, globals: scope{expr.NewGraph(), map[string]value{}}, operations: &operations}
		switch first.keyword() {
		case "ELEMENTS":
			r.set = elements
		case "GROUPS":
			r.set = groups
		case "ENDATA":
			cards = cards[1:]
			continue
		default:
			first.fail("after ENDATA, only a part ELEMENTS or GROUPS may follow")
		}
		end := slices.IndexFunc(cards, func(c card) bool { return c.keyword() == "ENDATA" })
		if end < 0 {
			first.fail("the part %s has no ENDATA line", first.keyword())
		}
		r.read(cards[1:end])
		cards = cards[end+1:]
	}
}

// checkNoFortran refuses a file that declares an external function, or ends with one.
func checkNoFortran(cards []card) {
	section := "ENDATA"
	for _, c := range cards {
		words := strings.Fields(strings.ToUpper(c.text))
		switch {
		case section == "ENDATA" && (slices.Contains(words, "SUBROUTINE") || slices.Contains(words, "FUNCTION")) && !c.isIndicator():
			exclude(c.line, FortranRoutines, "%s", strings.Join(words, " "))
		case section == "TEMPORARIES" && !c.isIndicator() && c.code() == "F":
			exclude(c.line, FortranRoutines, "%s is one", c.field(field2))
		case slices.Contains([]string{"ELEMENTS", "GROUPS", "TEMPORARIES", "GLOBALS", "INDIVIDUALS", "ENDATA"}, c.keyword()):
			section = c.keyword()
		}
	}
}

// A functionReader reads one part. It runs the assignments on expressions in place
// of numbers, so that each function becomes one expression in its inputs.
type functionReader struct {
	set *memberSet
	// kinds holds the declared temporaries.
	kinds      map[string]valueKind
	globals    scope
	operations *int

	// The type that is being defined, from its T card on.
	current *definition
}

type definition struct {
	*declaration
	locals scope
	// transform[i][k] is the coefficient of variable k in internal variable i.
	transform [][]float64
	// isStarted is set from the first expression on, when the variables are in locals.
	isStarted bool
	value     *expr.Node
	// slopes holds the derivatives by the names that the expressions see.
	slopes map[string]*expr.Node
}

func (r *functionReader) read(cards []card) {
	section := ""
	for len(cards) > 0 {
		c := cards[0]
		cards = cards[1:]
		c.checkColumns()
		switch {
		case c.isIndicator():
			section = c.keyword()
			if section != "TEMPORARIES" && section != "GLOBALS" && section != "INDIVIDUALS" {
				c.fail("%q is not the name of a section here; these are TEMPORARIES, GLOBALS and INDIVIDUALS", section)
			}
			r.endType()
		case section == "":
			c.fail("this line must follow TEMPORARIES, GLOBALS or INDIVIDUALS")
		case section == "TEMPORARIES":
			r.declare(c)
		case section == "INDIVIDUALS" && c.code() == "T":
			r.startType(c)
		case section == "INDIVIDUALS" && r.current == nil:
			c.fail("this line must follow a line with the code T, which names its type")
		case section == "INDIVIDUALS" && c.code() == "R":
			r.current.readInternal(c)
		default:
			lines := []card{c}
			for len(cards) > 0 && !cards[0].isIndicator() && cards[0].code() == c.code()+"+" {
				cards[0].checkColumns()
				lines, cards = append(lines, cards[0]), cards[1:]
			}
			r.readStatement(lines)
		}
	}
	r.endType()
}

func (r *functionReader) declare(c card) {
	name := strings.ToUpper(c.name(field2, "a name"))
	switch c.code() {
	case "R":
		r.kinds[name] = realValue
	case "I":
		r.kinds[name] = integerValue
	case "L":
		r.kinds[name] = logicalValue
	case "M": // an intrinsic function, which needs no declaration here
	default:
		c.fail("the code %q has no meaning in the section TEMPORARIES; use R, I, L or M", c.code())
	}
}

func (r *functionReader) startType(c card) {
	r.endType()
	name := c.name(field2, "the name of a type")
	number, known := r.set.typeNumbers[name]
	if !known {
		c.fail("the %s type %q is not declared in the section %s TYPE", r.set.kind, name, strings.ToUpper(r.set.kind))
	}
	t := r.set.types[number]
	switch {
	case t.Value != nil:
		c.fail("the %s type %q is defined twice", r.set.kind, name)
	case len(t.variables) == 0:
		fail(t.declared, "the %s type %q has no variable", r.set.kind, name)
	}
	r.count(c.line, len(r.globals.values)+len(t.internals)*len(t.variables))
	t.line, t.variableNames = c.line, t.variables
	r.current = &definition{declaration: t, locals: scope{r.globals.graph, maps.Clone(r.globals.values)}, slopes: map[string]*expr.Node{}}
	for range t.internals {
		r.current.transform = append(r.current.transform, make([]float64, len(t.variables)))
	}
}

func (r *functionReader) count(line, operations int) {
	*r.operations += operations
	if *r.operations > maxOperations {
		fail(line, "the functions of the file have more than the limit of %d operations", maxOperations)
	}
}

func (d *definition) readInternal(c card) {
	if d.isStarted {
		c.fail("the lines with the code R must come before the expressions of their type")
	}
	row := d.position(c, d.internals, "internal variable", strings.ToUpper(c.name(field2, "an internal variable")))
	for _, pair := range [...][2]field{{field3, field4}, {field5, field6}} {
		if name := c.field(pair[0]); name != "" {
			d.transform[row][d.position(c, d.variables, "variable", strings.ToUpper(name))] += c.number(pair[1])
		}
	}
}

// arguments returns the names of the variables that the type's expressions see.
func (d *definition) arguments() []string {
	if len(d.transform) > 0 {
		return d.internals
	}
	return d.variables
}

// scope returns the names of the type, once its internal variables are complete.
func (d *definition) scope() scope {
	if d.isStarted {
		return d.locals
	}
	d.isStarted = true
	variables := make([]*expr.Node, len(d.variables))
	for k := range variables {
		variables[k] = d.locals.graph.Column(k)
	}
	for i, name := range d.arguments() {
		if len(d.transform) == 0 {
			d.locals.set(name, variables[i])
			continue
		}
		if !slices.ContainsFunc(d.transform[i], func(w float64) bool { return w != 0 }) && d.members > 0 {
			fail(d.line, "the internal variable %s of the type %q has no line with the code R", name, d.name)
		}
		d.locals.set(name, combine(d.locals.graph, variables, func(k int) float64 { return d.transform[i][k] }))
	}
	for k, name := range d.parameters {
		d.locals.set(name, d.locals.graph.Column(len(variables)+k))
	}
	return d.locals
}

// combine returns Σ weight(k)·terms[k], where a nil term is 0.
func combine(graph *expr.Graph, terms []*expr.Node, weight func(k int) float64) *expr.Node {
	var sum *expr.Node
	for k, term := range terms {
		if term == nil || weight(k) == 0 {
			continue
		}
		term = graph.Times(term, graph.Constant(weight(k)))
		if sum != nil {
			term = graph.Plus(sum, term)
		}
		sum = term
	}
	if sum == nil {
		return graph.Constant(0)
	}
	return sum
}

// readStatement reads an assignment, a function or a derivative, with its continuation lines.
func (r *functionReader) readStatement(lines []card) {
	c, names := lines[0], r.globals
	code, codes := c.code(), "A I E"
	if r.current != nil {
		names, codes = r.current.scope(), "A I E F G H"
	}
	switch {
	case strings.HasSuffix(code, "+"):
		c.fail("this continuation line does not follow a line with the code %s", code[:len(code)-1])
	case !slices.Contains(strings.Fields(codes), code):
		c.fail("the code %q has no meaning here", code)
	}
	for _, line := range lines {
		if (code == "A" || code == "F" || code == "G" || line != c) && line.field(field3) != "" {
			line.fail("an expression must start in column %d or later", field7.first)
		}
	}
	result, operations := parseExpression(lines, names)
	r.count(c.line, operations)

	switch code {
	case "A":
		name := strings.ToUpper(c.name(field2, "a name"))
		names.values[name] = result.convert(c.line, r.kindOf(c, name, names))
	case "I", "E":
		r.assignIf(c, names, result)
	case "F":
		if r.current.value != nil {
			c.fail("the type %q already has a line with the code F", r.current.name)
		}
		r.current.value = r.current.use(c, result)
	case "G":
		name := r.current.variables[0]
		if !r.set.isGroups() {
			name = strings.ToUpper(c.name(field2, "a variable of the element"))
			r.current.position(c, r.current.arguments(), "variable", name)
		}
		r.current.slopes[name] = r.current.use(c, result)
	}
}

// use returns the expression of a function or a derivative.
func (d *definition) use(c card, v value) *expr.Node {
	v = v.convert(c.line, realValue)
	if v.fault != nil && d.members > 0 {
		panic(v.fault)
	}
	return v.Node
}

func (r *functionReader) kindOf(c card, name string, names scope) valueKind {
	if v, isSet := names.values[name]; isSet {
		return v.kind
	}
	kind, isDeclared := r.kinds[name]
	if !isDeclared {
		c.fail("%s is not declared in the section TEMPORARIES", name)
	}
	return kind
}

// assignIf reads an assignment that holds if a condition is true (code I) or false (code E).
func (r *functionReader) assignIf(c card, names scope, result value) {
	conditionName, name := strings.ToUpper(c.name(field2, "a condition")), strings.ToUpper(c.name(field3, "a name"))
	condition := names.lookUp(c.line, conditionName).convert(c.line, logicalValue)
	kind := r.kindOf(c, name, names)
	old, isSet := names.values[name]
	if !isSet {
		old = constant(names.graph, kind, math.NaN())
	}
	taken, other := 1, 2
	if c.code() == "E" {
		taken, other = other, taken
	}
	// After a line I with the same condition, a line E replaces the other branch.
	if old.Applies(vec.Select) && old.Args[0] == condition.Node {
		old.Node = old.Args[other]
	}
	var operands [3]value
	operands[0], operands[taken], operands[other] = condition, result.convert(c.line, kind), old
	names.values[name] = operate(kind, vec.Select, operands[:]...)
}

func (r *functionReader) endType() {
	d := r.current
	if d == nil {
		return
	}
	r.current = nil
	switch {
	case d.value == nil:
		fail(d.line, "the %s type %q has no line with the code F, which gives its function", r.set.kind, d.name)
	case len(d.slopes) == 0 && d.members > 0:
		fail(d.line, "the %s type %q has no line with the code G, which gives a derivative", r.set.kind, d.name)
	}
	var slopes []*expr.Node
	for _, name := range d.arguments() {
		slopes = append(slopes, d.slopes[name])
	}
	d.Value = d.value
	for k := range d.variables {
		d.Slopes = append(d.Slopes, combine(d.locals.graph, slopes, func(i int) float64 {
			if len(d.transform) > 0 {
				return d.transform[i][k]
			}
			return truth(i == k)
		}))
	}
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
