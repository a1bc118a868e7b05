package formula

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A Carry holds the two formulas of a number or a vector that is kept from step to step.
type Carry struct{ Start, Next string }

const maxCarries = 32

// A carried is a compiled [Carry]. A number lies in a slot, and a vector with the run.
type carried struct {
	name     string
	inSearch bool
	slot     int
	isVector bool
	vector   Vector
	// For a vector, the routines compute the weights of startTerms and nextTerms.
	start, next           *routine
	startTerms, nextTerms []Vector
}

func (b *ruleBuilder) addCarries(r *resolver, field string, carries map[string]Carry, inSearch bool) {
	if len(carries) > maxCarries {
		failField(field, fmt.Sprintf("%d names are carried; the limit is %d", len(carries), maxCarries))
	}
	for _, name := range slices.Sorted(maps.Keys(carries)) {
		r.given[r.reserve(field+"."+name, name)] = from(beforeSearch, func(s *ruleScope) value {
			k := b.carry(name, inSearch)
			if c := b.carries[k]; c.isVector {
				return s.term(c.vector, s.Constant(1))
			}
			return value{scalar: s.Input(b.carries[k].slot, fmt.Sprint(carryPrefix, k+1), true)}
		})
	}
}

// carry returns the place of a carry among those in use.
func (b *ruleBuilder) carry(name string, inSearch bool) int {
	if k := slices.IndexFunc(b.carries, func(c *carried) bool { return c.name == name && c.inSearch == inSearch }); k >= 0 {
		return k
	}
	c := &carried{name: name, inSearch: inSearch, slot: b.newSlot()}
	// The start tells whether it is a vector. Another builder looks at it, because this
	// one numbers its params and requests in the order of their first use.
	probe := newRuleBuilder(b.text)
	names, field, text := probe.textOf(c)
	c.isVector = probe.newScope(names, atStart).resolve(parse(field+".start", text.Start)).vector != nil
	if c.isVector {
		if b.carriedVectors == MaxCarriedVectors {
			failField(field, fmt.Sprintf("more than %d vectors are carried, which is the limit", MaxCarriedVectors))
		}
		c.vector = FirstCarried + Vector(b.carriedVectors)
		b.carriedVectors++
	}
	b.carries = append(b.carries, c)
	return len(b.carries) - 1
}

// textOf returns the formulas of a carry, with their key and the names that they see.
func (b *ruleBuilder) textOf(c *carried) (names *resolver, field string, text Carry) {
	if c.inSearch {
		return b.search, "line_search.carry." + c.name, b.text.Search.Carry[c.name]
	}
	return b.method, "carry." + c.name, b.text.Carry[c.name]
}

// compileCarries compiles the carries that have been used, and those that they use in turn.
func (b *ruleBuilder) compileCarries() {
	for {
		k := slices.IndexFunc(b.carries, func(c *carried) bool { return c.start == nil })
		if k < 0 {
			return
		}
		c := b.carries[k]
		names, field, text := b.textOf(c)
		c.start, c.startTerms = b.newScope(names, atStart).carriedValue(c, parse(field+".start", text.Start))
		c.next, c.nextTerms = b.newScope(names, afterStep).carriedValue(c, parse(field+".next", text.Next))
	}
}

func (s *ruleScope) carriedValue(c *carried, tree *syntax) (rt *routine, terms []Vector) {
	v := s.resolve(tree)
	s.builder.steps = s.steps
	weights := []*expr.Node{v.scalar}
	switch {
	case c.isVector && v.vector == nil:
		tree.fail(fmt.Sprintf("%s is a number, but the start of %s is a vector", tree, c.name))
	case !c.isVector && v.vector != nil:
		tree.fail(fmt.Sprintf("%s is a vector, but the start of %s is a number; to start with the zero vector, write 0*g", tree, c.name))
	case c.isVector:
		terms, weights = s.withoutPoint(tree, v.vector).terms()
	}
	return s.builder.routine(terms, weights...), terms
}

// StartCarry gives each carry its first value.
func (f *Frame) StartCarry() {
	f.setCarries(func(c *carried) (*routine, []Vector) { return c.start, c.startTerms })
}

// AdvanceCarry gives each carry its next value, computed from the old values of all.
func (f *Frame) AdvanceCarry() {
	if len(f.rule.carries) > 0 {
		f.setCarries(func(c *carried) (*routine, []Vector) { return c.next, c.nextTerms })
		f.Forget()
	}
}

func (f *Frame) setCarries(formulaOf func(*carried) (*routine, []Vector)) {
	var numbers [2 * maxCarries]float64
	for k, c := range f.rule.carries {
		rt, terms := formulaOf(c)
		outputs := f.evaluate(rt)
		if c.isVector {
			sum := &f.carriedSums[c.vector-FirstCarried]
			*sum = append((*sum)[:0], f.sum(terms, outputs)...)
		} else {
			numbers[k] = f.slots[outputs[0]]
		}
	}
	for k, c := range f.rule.carries {
		f.slots[c.slot] = numbers[k]
	}
	if count := f.rule.CarriedVectors; count > 0 {
		f.run.Carry(f.carriedSums[:count])
	}
}
