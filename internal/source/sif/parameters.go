package sif

import (
	"math"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// An action is what one card does each time that it runs.
type action func()

// An integer is an integer parameter.
type integer struct {
	name  string
	value int64
	isSet bool
}

func (p *integer) get(line int) int64 {
	if !p.isSet {
		fail(line, "the integer parameter %q has no value", p.name)
	}
	return p.value
}

// parameters holds the integer and real parameters while a file runs.
type parameters struct {
	integers  map[string]*integer
	realNames nameTable
	reals     []float64
	// chosen maps a line to the value that the user gave in place of the line's own.
	chosen map[int]float64
}

func newParameters(chosen map[int]float64) *parameters {
	return &parameters{integers: map[string]*integer{}, chosen: chosen}
}

func (p *parameters) integer(name string) *integer {
	if p.integers[name] == nil {
		p.integers[name] = &integer{name: name}
	}
	return p.integers[name]
}

// reference returns the name in a field. Its brackets hold indices only if isArray is set.
func (p *parameters) reference(table *nameTable, c card, f field, isArray bool) *reference {
	r := &reference{line: c.line, table: table, prefix: c.name(f, "a name")}
	if isArray {
		var indices []string
		r.prefix, indices = splitIndices(c, r.prefix)
		for _, index := range indices {
			r.indices = append(r.indices, p.integer(index))
		}
	}
	return r
}

// A source gives the current value of a number or a parameter on a card.
type source func() float64

func fixed(value float64) source { return func() float64 { return value } }

func (p *parameters) integerSource(c card, f field) source {
	parameter := p.integer(c.name(f, "the name of an integer parameter"))
	return func() float64 { return float64(parameter.get(c.line)) }
}

func (p *parameters) realSource(c card, f field, isArray bool) source {
	r := p.reference(&p.realNames, c, f, isArray)
	number := int32(missing)
	return func() float64 {
		if number == missing || len(r.indices) > 0 {
			number = r.need("real parameter")
		}
		return p.reals[number]
	}
}

// isAssignment reports whether a code sets a parameter.
func isAssignment(code string) bool {
	if len(code) != 2 {
		return false
	}
	if code[0] == 'I' {
		return strings.IndexByte("ERASMD=+-*/", code[1]) >= 0
	}
	return (code[0] == 'R' || code[0] == 'A') && strings.IndexByte("EIASMDF=+-*/(", code[1]) >= 0
}

// takesNumber reports whether an assignment has a number in field 4.
func takesNumber(code string) bool { return strings.IndexByte("EASMDF", code[1]) >= 0 }

// assignment returns the action of a card that sets a parameter. Integers are computed
// as float64, which is exact up to maxInteger.
func (p *parameters) assignment(c card) action {
	kind := c.code()[0]
	op, a, b := p.operation(c)
	if kind == 'I' {
		if takesNumber(c.code()) && c.number(field4) != math.Trunc(c.number(field4)) {
			c.fail("an integer parameter needs a whole number, not %s", c.field(field4))
		}
		target := p.integer(c.name(field2, "the name of a parameter"))
		return func() {
			value := math.Trunc(op.Apply(a(), b(), 0))
			if !(math.Abs(value) <= maxInteger) {
				c.failOnResult(op, b(), target.name, "is larger than the limit of 10^15")
			}
			target.value, target.isSet = int64(value), true
		}
	}
	target := p.reference(&p.realNames, c, field2, kind == 'A')
	number := int32(missing)
	return func() {
		value := op.Apply(a(), b(), 0)
		if number == missing || len(target.indices) > 0 {
			var isNew bool
			number, isNew = target.add()
			if isNew {
				p.reals = append(p.reals, 0)
			}
		}
		if !(math.Abs(value) <= math.MaxFloat64) {
			c.failOnResult(op, b(), string(target.name), "is not a finite number")
		}
		p.reals[number] = value
	}
}

func (c card) failOnResult(op vec.Op, b float64, name, cause string) {
	if op == vec.Div && b == 0 {
		c.fail("the parameter %q is computed by a division by zero", name)
	}
	c.fail("the parameter %q %s", name, cause)
}

// operation returns what an assignment computes, as op(a, b).
func (p *parameters) operation(c card) (op vec.Op, a, b source) {
	kind, form := c.code()[0], c.code()[1]
	parameter := func(f field) source {
		if kind == 'I' {
			return p.integerSource(c, f)
		}
		return p.realSource(c, f, kind == 'A')
	}
	number := func() source {
		if value, isChosen := p.chosen[c.line]; isChosen {
			return fixed(value)
		}
		return fixed(c.number(field4))
	}
	switch form {
	case 'E':
		return vec.Copy, number(), fixed(0)
	case '=':
		return vec.Copy, parameter(field3), fixed(0)
	case 'I':
		return vec.Copy, p.integerSource(c, field3), fixed(0)
	case 'R':
		return vec.Copy, p.realSource(c, field3, false), fixed(0)
	case 'F':
		return parameterFunction(c), number(), fixed(0)
	case '(':
		return parameterFunction(c), parameter(field5), fixed(0)
	case 'A', 'S', 'M', 'D':
		return arithmetic[form], number(), parameter(field3)
	}
	return arithmetic[form], parameter(field3), parameter(field5)
}

var arithmetic = map[byte]vec.Op{
	'A': vec.Add, 'S': vec.Sub, 'M': vec.Mul, 'D': vec.Div,
	'+': vec.Add, '-': vec.Sub, '*': vec.Mul, '/': vec.Div,
}

var parameterFunctions = map[string]vec.Op{
	"ABS": vec.Abs, "SQRT": vec.Sqrt, "EXP": vec.Exp, "LOG": vec.Log, "LOG10": vec.Log10,
	"SIN": vec.Sin, "COS": vec.Cos, "TAN": vec.Tan, "ARCSIN": vec.Asin, "ARCCOS": vec.Acos, "ARCTAN": vec.Atan,
	"HYPSIN": vec.Sinh, "HYPCOS": vec.Cosh, "HYPTAN": vec.Tanh,
}

func parameterFunction(c card) vec.Op {
	name := c.name(field3, "the name of a function")
	op, known := parameterFunctions[name]
	if !known {
		c.fail("%q is not a function for parameters; these are %s", name, listKeys(parameterFunctions))
	}
	return op
}
