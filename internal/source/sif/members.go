package sif

import (
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// This file reads the sections from ELEMENT TYPE to GROUP USES.

// A declaration is an element type or a group type while the file is read.
type declaration struct {
	Type
	// declared is the line that names the type first.
	declared int
	// The names are in upper case, as Fortran ignores case.
	variables, internals, parameters []string
	members                          int32
}

// A memberSet holds the elements or the groups, and their types.
type memberSet struct {
	// kind is "element" or "group".
	kind    string
	names   *nameTable
	members []Member

	types       []*declaration
	typeNumbers map[string]int32
	defaultType int32
	// values counts the variables and parameters of all members.
	values int
}

func newElementSet(names *nameTable) *memberSet {
	return &memberSet{kind: "element", names: names, typeNumbers: map[string]int32{}, defaultType: missing}
}

func newGroupSet(names *nameTable) *memberSet {
	graph := expr.NewGraph()
	trivial := &declaration{Type: Type{Value: graph.Column(0), Slopes: []*expr.Node{graph.Constant(1)}, name: "trivial"}}
	return &memberSet{kind: "group", names: names, types: []*declaration{trivial}, typeNumbers: map[string]int32{}, defaultType: Trivial}
}

func (s *memberSet) isGroups() bool { return s.kind == "group" }

// add returns the number of a member, which is made if its name is new.
func (s *memberSet) add(name *reference) (number int32, isNew bool) {
	number, isNew = name.add()
	if isNew {
		s.members = append(s.members, Member{Type: missing, Line: int32(name.line)})
	}
	return number, isNew
}

// typeCard declares the names of a type's variables and parameters.
func (s *memberSet) typeCard(c card) action {
	codes := []string{"EV", "IV", "EP"}
	if s.isGroups() {
		codes = []string{"GV", "GP"}
	}
	if !slices.Contains(codes, c.code()) {
		return nil
	}
	return func() {
		typeName := c.name(field2, "the name of a type")
		if _, known := s.typeNumbers[typeName]; !known {
			s.typeNumbers[typeName] = int32(len(s.types))
			s.types = append(s.types, &declaration{Type: Type{name: typeName}, declared: c.line})
		}
		t := s.types[s.typeNumbers[typeName]]
		if t.members > 0 {
			c.fail("the %s type %q is already in use, so it cannot get more names", s.kind, t.name)
		}
		for _, f := range [...]field{field3, field5} {
			if name := c.field(f); name != "" {
				t.declare(c, name)
			}
		}
	}
}

func (t *declaration) declare(c card, name string) {
	name = strings.ToUpper(name)
	// An internal variable may have the name of an elemental one, since expressions see only the first.
	list, others := &t.variables, t.parameters
	switch c.code() {
	case "EV":
		t.Variables = append(t.Variables, nil)
	case "IV":
		list = &t.internals
	case "EP", "GP":
		list, others = &t.parameters, slices.Concat(t.variables, t.internals)
		t.Parameters = append(t.Parameters, nil)
	}
	switch {
	case slices.Contains(*list, name) || slices.Contains(others, name):
		c.fail("the type %q already has the name %s", t.name, name)
	case c.code() == "GV" && len(t.variables) > 0:
		c.fail("the group type %q already has its one variable, %s", t.name, t.variables[0])
	case len(*list) == maxTypeNames:
		c.fail("a type may have at most %d variables, and as many parameters", maxTypeNames)
	}
	*list = append(*list, name)
}

// setType gives a member its type, with room for its variables and parameters.
func (s *memberSet) setType(line int, number, typeNumber int32) {
	member := &s.members[number]
	switch {
	case typeNumber == missing:
		fail(line, "the element %q has no type; give it one in an earlier line with the code T", s.names.nameOf(number))
	case member.Type == typeNumber:
		return
	case member.Type != missing:
		fail(line, "the %s %q already has the type %q", s.kind, s.names.nameOf(number), s.types[member.Type].name)
	}
	t := s.types[typeNumber]
	member.Type, member.Number = typeNumber, t.members
	t.members++
	s.values += len(t.Variables) + len(t.Parameters)
	if s.values > 2*MaxEntries {
		fail(line, "the problem is too large: it needs more than the limit of %s entries", humanize.Comma(MaxEntries))
	}
	for k := range t.Variables {
		t.Variables[k] = append(t.Variables[k], missing)
	}
	for k := range t.Parameters {
		t.Parameters[k] = append(t.Parameters[k], math.NaN())
	}
}

// typed returns a member and its type. A member without one gets the default type.
func (s *memberSet) typed(line int, number int32) (Member, *declaration) {
	if s.members[number].Type == missing {
		s.setType(line, number, s.defaultType)
	}
	return s.members[number], s.types[s.members[number].Type]
}

// typeUse reads a card with the code T. The function member gives the member that it names.
func (s *memberSet) typeUse(c card, member func() int32) action {
	name := c.name(field3, "the name of a type")
	typeNumber, known := s.typeNumbers[name]
	switch {
	case !known:
		return func() { c.fail("the %s type %q is not defined", s.kind, name) }
	case c.field(field2) == defaultName:
		return func() { s.defaultType = typeNumber }
	}
	return func() { s.setType(c.line, member(), typeNumber) }
}

// position returns the position of a variable or parameter among the names of a type.
func (t *declaration) position(c card, names []string, what, name string) int {
	k := slices.Index(names, name)
	if k < 0 {
		c.fail("the type %q has no %s %s", t.name, what, name)
	}
	return k
}

// parameterUse reads a card with the code P.
func (d *decoder) parameterUse(s *memberSet, c card, member func() int32) action {
	return d.pairs(c, 0, func(f field, value source) action {
		name := strings.ToUpper(c.field(f))
		return func() {
			m, t := s.typed(c.line, member())
			t.Parameters[t.position(c, t.parameters, "parameter", name)][m.Number] = value()
		}
	})
}

func (d *decoder) elementUseCard(c card) action {
	name := d.named(&d.elementNames, c, field2)
	element := func() int32 {
		number, _ := d.elements.add(name)
		return number
	}
	switch _, kind := c.form(); kind {
	case "T":
		return d.elements.typeUse(c, element)
	case "P":
		return d.parameterUse(d.elements, c, element)
	case "V":
		own, variable := strings.ToUpper(c.name(field3, "a variable of the element")), d.named(&d.variableNames, c, field5)
		return func() {
			m, t := d.elements.typed(c.line, element())
			// A variable that has no linear term may be named here for the first time.
			t.Variables[t.position(c, t.variables, "variable", own)][m.Number], _ = variable.add()
		}
	}
	return nil
}

func (d *decoder) groupUseCard(c card) action {
	name := d.named(&d.groupNames, c, field2)
	group := func() int32 { return name.need("group") }
	switch _, kind := c.form(); kind {
	case "T":
		return d.groups.typeUse(c, group)
	case "P":
		return d.parameterUse(d.groups, c, group)
	case "E":
		return d.pairs(c, 1, func(f field, weight source) action {
			element := d.named(&d.elementNames, c, f)
			return func() { d.uses = append(d.uses, Term{group(), element.need("element"), weight()}) }
		})
	}
	return nil
}

// finish checks that every member has all that its type needs.
func (s *memberSet) finish() ([]Member, []*Type) {
	for number := range s.members {
		m, t := s.typed(int(s.members[number].Line), int32(number))
		lacks := func(what, name string) {
			fail(int(m.Line), "the %s %q has no value for its %s %s", s.kind, s.names.nameOf(int32(number)), what, name)
		}
		if t.Value == nil {
			fail(t.declared, "the %s type %q has no function; define it in the part %sS after the first ENDATA", s.kind, t.name, strings.ToUpper(s.kind))
		}
		for k, column := range t.Variables {
			if column[m.Number] == missing {
				lacks("variable", t.variables[k])
			}
		}
		for k, column := range t.Parameters {
			if math.IsNaN(column[m.Number]) {
				lacks("parameter", t.parameters[k])
			}
		}
	}
	types := make([]*Type, len(s.types))
	for k, t := range s.types {
		types[k] = &t.Type
	}
	return s.members, types
}
