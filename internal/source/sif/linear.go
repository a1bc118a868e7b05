package sif

import (
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// This file reads the sections from VARIABLES to QUADRATIC. Each function returns nil
// for a code that its section does not have.

const defaultName = "'DEFAULT'"

// A form is the first letter of a code. With X and Z, names may have indices. With Z,
// the card's one value is the real parameter in field 5.
type form byte

const (
	plainForm     form = ' '
	arrayForm     form = 'X'
	parameterForm form = 'Z'
)

// form splits a code such as ZN into its form and the rest.
func (c card) form() (f form, rest string) {
	code := c.code()
	if code != "" && (form(code[0]) == arrayForm || form(code[0]) == parameterForm) {
		return form(code[0]), code[1:]
	}
	return plainForm, code
}

// named returns the name in a field, with indices if the card's form allows them.
func (d *decoder) named(table *nameTable, c card, f field) *reference {
	form, _ := c.form()
	return d.reference(table, c, f, form != plainForm)
}

// pairs returns one action for the pairs of a name and a value on a card, which are in
// fields 3 and 4, and 5 and 6. An empty number has the value ifEmpty.
func (d *decoder) pairs(c card, ifEmpty float64, compile func(name field, value source) action) action {
	if form, _ := c.form(); form == parameterForm && c.field(field3) != "" {
		return compile(field3, d.realSource(c, field5, true))
	}
	var actions []action
	for _, pair := range [...][2]field{{field3, field4}, {field5, field6}} {
		name, number := pair[0], pair[1]
		switch {
		case c.field(name) == "":
		case c.field(number) == "":
			actions = append(actions, compile(name, fixed(ifEmpty)))
		default:
			actions = append(actions, compile(name, fixed(c.number(number))))
		}
	}
	if len(actions) == 1 {
		return actions[0]
	}
	return func() {
		for _, act := range actions {
			act()
		}
	}
}

func nothing() {}

func (d *decoder) variableCard(c card) action {
	if _, rest := c.form(); rest != "" {
		return nil
	}
	if marker := strings.Trim(c.field(field3), "'"); slices.Contains([]string{"INTEGER", "ZERO-ONE", "MARKER"}, marker) {
		return func() { exclude(c.line, IntegerVariables, "%s", c.field(field2)) }
	}
	name := d.named(&d.variableNames, c, field2)
	var variable int32
	entries := d.pairs(c, 0, func(f field, value source) action {
		if c.field(f) == "'SCALE'" {
			// The scale of a variable is advice for a solver, and does not change f.
			return nothing
		}
		group := d.named(&d.groupNames, c, f)
		return func() { d.linear = append(d.linear, Term{group.need("group"), variable, value()}) }
	})
	return func() {
		variable, _ = name.add()
		entries()
	}
}

// isConstraintKind reports whether a group is an equation or an inequality. The kind N is part of f.
func isConstraintKind(kind string) bool { return kind == "E" || kind == "G" || kind == "L" }

func (d *decoder) groupCard(c card) action {
	_, kind := c.form()
	isCombination := len(kind) == 2 && kind[0] == 'D'
	if isCombination {
		kind = kind[1:]
	}
	if kind != "N" && !isConstraintKind(kind) {
		return nil
	}
	name := d.named(&d.groupNames, c, field2)
	var group int32
	entries := d.pairs(c, 0, func(f field, value source) action {
		switch {
		case isCombination:
			return func() { c.fail("a group that combines two others is not supported; give its terms directly") }
		case c.field(f) == "'SCALE'":
			return func() {
				scale := value()
				if math.IsInf(1/scale, 0) {
					c.fail("the group %q is divided by its scale, which is %v", name.name, scale)
				}
				d.scales.set(group, scale)
			}
		}
		variable := d.named(&d.variableNames, c, f)
		return func() { d.linear = append(d.linear, Term{group, variable.need("variable"), value()}) }
	})
	return func() {
		var isNew bool
		group, isNew = d.groups.add(name)
		if isNew && kind != "N" {
			exclude(c.line, Constraints, "%s is one", name.name)
		}
		entries()
	}
}

// inFirstVector returns an action that runs act if the card belongs to the first vector
// that its section names.
func (d *decoder) inFirstVector(kind sectionKind, c card, act action) action {
	name := c.field(field2)
	if _, found := d.vectorNames[kind]; !found {
		d.vectorNames[kind] = name
	}
	if d.vectorNames[kind] != name {
		return nothing
	}
	return act
}

func (d *decoder) constantCard(c card) action {
	// Some files repeat the kind of the group here.
	if _, rest := c.form(); rest != "" && rest != "N" && !isConstraintKind(rest) {
		return nil
	}
	return d.inFirstVector(constantsSection, c, d.pairs(c, 0, func(f field, value source) action {
		if c.field(f) == defaultName {
			return func() { d.constants.defaultValue = value() }
		}
		group := d.named(&d.groupNames, c, f)
		return func() { d.constants.set(group.need("group"), value()) }
	}))
}

func (d *decoder) startCard(c card) action {
	_, kind := c.form()
	if kind != "" && kind != "V" && kind != "M" {
		return nil
	}
	return d.inFirstVector(startSection, c, d.pairs(c, 0, func(f field, value source) action {
		switch {
		case kind == "M": // a Lagrange multiplier
			return nothing
		case c.field(f) == defaultName:
			return func() { d.start.defaultValue, d.startCount = value(), d.variableNames.count }
		}
		variable, group := d.named(&d.variableNames, c, f), d.named(&d.groupNames, c, f)
		return func() {
			if number := variable.find(); number != missing {
				d.start.set(number, value())
				d.startCount = d.variableNames.count
			} else if kind == "V" || group.find() == missing {
				variable.need("variable")
			}
		}
	}))
}

// boundKinds maps each code of the section BOUNDS to its plain form.
var boundKinds = map[string]string{
	"LO": "LO", "XL": "LO", "ZL": "LO", "UP": "UP", "XU": "UP", "ZU": "UP", "FX": "FX", "XX": "FX", "ZX": "FX",
	"FR": "FR", "XR": "FR", "MI": "MI", "XM": "MI", "PL": "PL", "XP": "PL",
}

func (d *decoder) boundCard(c card) action {
	kind := boundKinds[c.code()]
	if kind == "" {
		return nil
	}
	value := fixed(0)
	if form, _ := c.form(); form == parameterForm {
		value = d.realSource(c, field5, true)
	} else if kind == "LO" || kind == "UP" || kind == "FX" {
		value = fixed(c.number(field4))
	}
	set := func(bounds *vector, value float64) { bounds.defaultValue = value }
	isDefault := c.field(field3) == defaultName
	if !isDefault {
		variable := d.named(&d.variableNames, c, field3)
		set = func(bounds *vector, value float64) { bounds.set(variable.need("variable"), value) }
	}
	return d.inFirstVector(boundsSection, c, func() {
		d.boundsLine = c.line
		switch kind {
		case "LO":
			set(&d.lower, value())
		case "UP":
			set(&d.upper, value())
		case "FX":
			set(&d.lower, value())
			set(&d.upper, value())
		case "FR":
			set(&d.lower, math.Inf(-1))
			set(&d.upper, math.Inf(1))
		case "MI":
			// The format takes this rule from MPS: with the usual defaults, MI means x ≤ 0.
			if d.lower.defaultValue == 0 && math.IsInf(d.upper.defaultValue, 1) {
				set(&d.upper, 0)
			}
			set(&d.lower, math.Inf(-1))
		case "PL":
			set(&d.upper, math.Inf(1))
		}
	})
}

// infiniteBound is the size from which CUTEst takes a bound for no bound.
const infiniteBound = 1e20

// checkBounds refuses a problem unless each of its variables is free or fixed.
func (d *decoder) checkBounds() {
	for k := range d.variableNames.count {
		switch lower, upper := d.lower.at(k), d.upper.at(k); {
		case lower == upper:
		case lower > -infiniteBound && d.boundsLine == 0:
			exclude(0, Bounds, "without a line FR in the section BOUNDS, every variable is at least 0")
		case lower > -infiniteBound:
			exclude(0, Bounds, "%s is at least %v", d.variableNames.nameOf(k), lower)
		case upper < infiniteBound:
			exclude(0, Bounds, "%s is at most %v", d.variableNames.nameOf(k), upper)
		}
	}
}

// setFixedApart numbers the fixed variables after the free ones, and takes them out of the start.
func (d *decoder) setFixedApart(m *Model) {
	isFixed := func(k int) bool { return d.lower.at(int32(k)) == d.upper.at(int32(k)) }
	for k := range m.Start {
		if isFixed(k) {
			m.Fixed = append(m.Fixed, d.lower.at(int32(k)))
		}
	}
	if m.Fixed == nil {
		return
	}
	freeCount := len(m.Start) - len(m.Fixed)
	if freeCount == 0 {
		exclude(0, FixedVariables, "no variable is free")
	}
	numbers, free := make([]int32, len(m.Start)), make([]float64, 0, freeCount)
	for k, start := range m.Start {
		if isFixed(k) {
			numbers[k] = int32(freeCount + k - len(free))
			continue
		}
		numbers[k], free = int32(len(free)), append(free, start)
	}
	m.Start = free
	for k, term := range m.Linear {
		m.Linear[k].Index = numbers[term.Index]
	}
	for _, t := range m.ElementTypes {
		for _, column := range t.Variables {
			for member, variable := range column {
				column[member] = numbers[variable]
			}
		}
	}
}

// A quadraticTerm adds weight·x[first]·x[second] to the objective.
type quadraticTerm struct {
	first, second, line int32
	weight              float64
}

// quadraticCard reads entries of H in the term ½xᵀHx.
func (d *decoder) quadraticCard(c card) action {
	if _, rest := c.form(); rest != "" {
		return nil
	}
	row := d.named(&d.variableNames, c, field2)
	return d.pairs(c, 0, func(f field, value source) action {
		column := d.named(&d.variableNames, c, f)
		return func() {
			term := quadraticTerm{row.need("variable"), column.need("variable"), int32(c.line), value()}
			if term.first == term.second {
				term.weight /= 2
			}
			d.quadratic = append(d.quadratic, term)
		}
	})
}

// addQuadratic adds the quadratic term as a trivial group of products.
func (m *Model) addQuadratic(terms []quadraticTerm) {
	if len(terms) == 0 {
		return
	}
	graph := expr.NewGraph()
	u, v := graph.Column(0), graph.Column(1)
	product := &Type{Value: graph.Times(u, v), Slopes: []*expr.Node{v, u}, Variables: make([][]int32, 2), variableNames: []string{"U", "V"}}
	for k, term := range terms {
		product.Variables[0] = append(product.Variables[0], term.first)
		product.Variables[1] = append(product.Variables[1], term.second)
		m.Uses = append(m.Uses, Term{int32(len(m.Groups)), int32(len(m.Elements)), term.weight})
		m.Elements = append(m.Elements, Member{int32(len(m.ElementTypes)), int32(k), term.line})
	}
	m.ElementTypes = append(m.ElementTypes, product)
	m.Groups = append(m.Groups, Group{Member: Member{Type: Trivial}, Scale: 1})
}
