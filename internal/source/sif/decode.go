package sif

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Values returns the value of each of the file's parameters, in their order: the one
// that params gives, or else the default. The case of a name matters only where two
// parameters differ in nothing else. Every error is an [*Error].
func (f *File) Values(params map[string]float64) ([]float64, error) {
	values := make([]float64, len(f.Parameters))
	for k, p := range f.Parameters {
		values[k] = p.Default
	}
	given := map[int]string{}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		k, err := f.Parameter(name)
		if err != nil {
			return nil, err
		}
		p, value := f.Parameters[k], params[name]
		switch {
		case given[k] != "":
			return nil, &Error{Cause: fmt.Sprintf("%q and %q are the same parameter", given[k], name)}
		case math.IsNaN(value) || math.IsInf(value, 0):
			return nil, &Error{Cause: fmt.Sprintf("the parameter %s must be a finite number", p.Name)}
		case p.IsInteger && value != math.Trunc(value):
			return nil, &Error{Cause: fmt.Sprintf("the parameter %s must be a whole number, not %v", p.Name, value)}
		}
		values[k], given[k] = value, name
	}
	return values, nil
}

// Parameter returns the position of a parameter in f.Parameters.
func (f *File) Parameter(name string) (int, error) {
	names := make([]string, len(f.Parameters))
	for k, p := range f.Parameters {
		names[k] = p.Name
	}
	k := slices.Index(names, name)
	if k < 0 {
		k = slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
	}
	switch {
	case k >= 0:
		return k, nil
	case len(names) == 0:
		return 0, &Error{Cause: fmt.Sprintf("the file has no parameter %q; it marks no line with $-PARAMETER", name)}
	}
	return 0, &Error{Cause: fmt.Sprintf("the file has no parameter %q; it has %s", name, strings.Join(names, ", "))}
}

// Decode runs the file with the given values of its parameters; see [File.Values].
// Every error is an [*Error].
func (f *File) Decode(params map[string]float64) (*Model, error) {
	values, err := f.Values(params)
	if err != nil {
		return nil, err
	}
	chosen := map[int]float64{}
	for k, p := range f.Parameters {
		for _, line := range p.lines {
			chosen[line] = values[k]
		}
	}
	var model *Model
	err = catch(func() {
		f.checkSize(chosen)
		model = newDecoder(chosen).decode(f)
	})
	if err != nil {
		return nil, cmp.Or(f.constraint, err)
	}
	return model, nil
}

// A decoder builds a model while the cards of a file run.
type decoder struct {
	*parameters
	variableNames, groupNames, elementNames nameTable

	// A file may give several vectors of constants, bounds and starting values. The
	// first of each kind is the one that counts.
	vectorNames                    map[sectionKind]string
	constants, lower, upper, start vector
	boundsLine                     int
	// startCount is the number of variables that the start covers. As in CUTEst, one that
	// an element names for the first time starts at 0, whatever the default.
	startCount int32

	scales       vector
	linear, uses []Term
	quadratic    []quadraticTerm

	elements, groups *memberSet
}

// A vector has a value for some positions, and a default for the others.
type vector struct {
	// values holds NaN where the default applies.
	values       []float64
	defaultValue float64
}

func (v *vector) set(position int32, value float64) {
	for int(position) >= len(v.values) {
		v.values = append(v.values, math.NaN())
	}
	v.values[position] = value
}

func (v *vector) at(position int32) float64 {
	if int(position) >= len(v.values) || math.IsNaN(v.values[position]) {
		return v.defaultValue
	}
	return v.values[position]
}

func newDecoder(chosen map[int]float64) *decoder {
	d := &decoder{parameters: newParameters(chosen), vectorNames: map[sectionKind]string{}}
	d.upper.defaultValue, d.scales.defaultValue = math.Inf(1), 1
	d.elements, d.groups = newElementSet(&d.elementNames), newGroupSet(&d.groupNames)
	return d
}

func (d *decoder) decode(f *File) *Model {
	r := &runner{parameters: d.parameters}
	// Refuse a problem with bounds before the time for its elements is spent.
	afterBounds := len(f.sections)
	for afterBounds > 0 && f.sections[afterBounds-1].kind > boundsSection {
		afterBounds--
	}
	for k, s := range f.sections {
		if k == afterBounds {
			d.checkBounds()
		}
		r.compile = func(c card) action { return d.compile(s, c) }
		r.run(s.body)
	}
	d.checkBounds()
	switch {
	case d.variableNames.count == 0:
		fail(0, "the problem has no variables")
	case d.groupNames.count == 0 && len(d.quadratic) == 0:
		fail(0, "the problem has no objective: it defines no group")
	}
	readFunctions(f.functions, d.elements, d.groups)
	return d.model()
}

func (d *decoder) compile(s section, c card) action {
	if isAssignment(c.code()) {
		return d.assignment(c)
	}
	var act action
	switch s.kind {
	case variablesSection:
		act = d.variableCard(c)
	case groupsSection:
		act = d.groupCard(c)
	case constantsSection:
		act = d.constantCard(c)
	case boundsSection:
		act = d.boundCard(c)
	case startSection:
		act = d.startCard(c)
	case quadraticSection:
		act = d.quadraticCard(c)
	case elementTypeSection:
		act = d.elements.typeCard(c)
	case groupTypeSection:
		act = d.groups.typeCard(c)
	case elementUsesSection:
		act = d.elementUseCard(c)
	case groupUsesSection:
		act = d.groupUseCard(c)
	case rangesSection, objectBoundSection:
		// Ranges belong to constraints, and a bound on f is only a remark.
		return nil
	case nameSection:
		c.fail("only parameters can be set before the first section, and %q is no code for that", c.code())
	}
	if act == nil {
		c.fail("the code %q in columns 2 and 3 has no meaning in the section %s", c.code(), s.name)
	}
	return act
}

func (d *decoder) model() *Model {
	m := &Model{Start: make([]float64, d.variableNames.count), Linear: d.linear, Uses: d.uses}
	for k := range d.startCount {
		m.Start[k] = d.start.at(k)
	}
	m.Elements, m.ElementTypes = d.elements.finish()
	members, types := d.groups.finish()
	m.Groups, m.GroupTypes = make([]Group, len(members)), types
	for k, member := range members {
		m.Groups[k] = Group{member, d.constants.at(int32(k)), d.scales.at(int32(k))}
	}
	m.addQuadratic(d.quadratic)
	d.setFixedApart(m)
	return m
}

func listKeys[V any](m map[string]V) string { return strings.Join(slices.Sorted(maps.Keys(m)), ", ") }
