package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A claim is a test of each new direction. The outputs of its routine are the test, and
// then four numbers for each comparison: whether it holds, its quantity, its bound and its scale.
type claim struct {
	*routine
	name        string
	comparisons []claimedBound
}

type claimedBound struct {
	// side is 1 for an upper bound, −1 for a lower one, and 0 for an equation.
	side float64
	// allowsEquality is false for <, > and !=.
	allowsEquality bool
	// hasMargin is false for != and for a side of "or".
	hasMargin, isAlternative bool
	// drift is the slot that holds by how much rounding made the comparison fail for the
	// last direction, divided by the scale.
	drift int
}

const outputsPerComparison = 4

func (b *ruleBuilder) compileClaims(rule *Rule) {
	if len(b.text.Claims) > MaxClaims {
		failField("claims", fmt.Sprintf("%d claims are given; the limit is %d", len(b.text.Claims), MaxClaims))
	}
	for _, name := range slices.Sorted(maps.Keys(b.text.Claims)) {
		field := "claims." + name
		newResolver().reserve(field, name)
		tree := parse(field, b.text.Claims[name])
		comparisons := comparisonsOf(tree, b.text.Params, false)
		s := b.newScope(b.method, afterStep)
		s.hasNewDirection = true
		roots := []*expr.Node{s.test(s.number(tree), false)}
		switch {
		case len(comparisons) > MaxComparisons:
			tree.fail(fmt.Sprintf("a claim can join at most %d comparisons; make it two claims", MaxComparisons))
		case !tree.compares(s.definitions):
			tree.fail("a claim must compare two numbers, as in dot(g, d_new) <= -0.5*norm(g)^2")
		}
		c := &claim{name: name}
		for _, one := range comparisons {
			holds := &syntax{place: tree.place, kind: chainSyntax, args: []*syntax{one.quantity, one.bound}, links: []string{one.Relation}}
			scale := s.Constant(1)
			if one.scale != nil {
				scale = s.number(one.scale)
			}
			roots = append(roots, s.number(holds), s.number(one.quantity), s.number(one.bound), scale)
			c.comparisons = append(c.comparisons, claimedBound{
				side:           map[byte]float64{'<': 1, '>': -1}[one.Relation[0]],
				allowsEquality: len(one.Relation) == 2 && one.Relation != "!=",
				hasMargin:      !one.IsAlternative && one.Relation != "!=",
				isAlternative:  one.IsAlternative,
				drift:          b.newSlot(),
			})
		}
		c.routine = b.routine(nil, roots...)
		rule.claims = append(rule.claims, c)
	}
}

// compares reports whether a formula is a test, and not just a number.
func (s *syntax) compares(definitions map[string]*definition) bool {
	switch {
	case s.kind == nameSyntax && definitions[s.word] != nil:
		return definitions[s.word].tree.compares(definitions)
	case s.kind == callSyntax && strings.EqualFold(s.word, "if"):
		return s.args[1].compares(definitions) || s.args[2].compares(definitions)
	}
	return s.kind == chainSyntax || s.kind == operatorSyntax && (s.word == "and" || s.word == "or")
}

// Claims returns the number of claims. They are numbered in the order of their names.
func (r *Rule) Claims() int { return len(r.claims) }

// ClaimName returns the name of claim k.
func (r *Rule) ClaimName(k int) string { return r.claims[k].name }

// A Verdict says what a direction means for a claim.
type Verdict int

// The verdicts.
const (
	// Holds includes a claim that fails only by the rounding errors of its terms.
	Holds Verdict = iota
	Violated
	// Undefined means that the claim fails, and that one of its sides is not finite.
	Undefined
)

// Sides are the values of a [Comparison] for one direction.
type Sides struct {
	Quantity, Bound float64
	// Fails is set if the comparison fails by more than rounding.
	Fails bool
	// Ratio is the quantity divided by the scale. Margin is how far that is inside the
	// bound: negative outside, and NaN if there is no such distance. Where a comparison
	// fails only by rounding, both are those of the bound itself.
	Ratio, Margin float64
}

// Judge tests claim k on the new direction. The sides are valid until the next call.
func (f *Frame) Judge(k int) (Verdict, []Sides) {
	c := f.rule.claims[k]
	outputs := f.evaluate(c.routine)
	isSuspect := f.slots[outputs[0]] == 0 && !f.failsInLastDigits(c, outputs)
	if isSuspect {
		f.boundErrors(c.routine)
	}
	var hasDrifted, mustFail, isUndefined bool
	sides := f.sides[:len(c.comparisons)]
	for j := range c.comparisons {
		claimed, at := &c.comparisons[j], outputs[1+outputsPerComparison*j:]
		holds, quantity, bound, scale := f.slots[at[0]] != 0, f.slots[at[1]], f.slots[at[2]], f.slots[at[3]]
		s, drift := &sides[j], &f.slots[claimed.drift]
		s.Quantity, s.Bound = quantity, bound
		s.Fails = isSuspect && !holds && f.errors[at[0]] == 0
		// A theorem that is proved by induction passes its rounding error on from step to step.
		if s.Fails && *drift != 0 && math.Abs(quantity-bound-float64(*drift*scale)) <= f.errors[at[1]]+f.errors[at[2]] {
			s.Fails, hasDrifted = false, true
		}
		mustFail = mustFail || s.Fails && !claimed.isAlternative
		isUndefined = isUndefined || !holds && !isFinite(quantity-bound)
		*drift = 0
		if !holds && !s.Fails {
			*drift, quantity = (quantity-bound)/scale, bound
		}
		s.Ratio, s.Margin = quantity/scale, claimed.margin(quantity, bound, scale)
	}
	switch {
	case isSuspect && f.errors[outputs[0]] == 0 && (mustFail || !hasDrifted):
		return Violated, sides
	case isSuspect && isUndefined:
		return Undefined, sides
	}
	return Holds, sides
}

func (c *claimedBound) margin(quantity, bound, scale float64) float64 {
	gap := c.side * (bound - quantity)
	if c.side == 0 {
		gap = -math.Abs(bound - quantity)
	}
	if margin := gap / math.Abs(scale); c.hasMargin && isFinite(margin) {
		return margin
	}
	return math.NaN()
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// failsInLastDigits spares most directions the bounding of errors when a claim is an
// equation, which nearly always fails in its last digits.
func (f *Frame) failsInLastDigits(c *claim, outputs []int) (someFail bool) {
	share := f.productError() / 4
	for j, claimed := range c.comparisons {
		at := outputs[1+outputsPerComparison*j:]
		if f.slots[at[0]] != 0 {
			continue
		}
		quantity, bound := f.slots[at[1]], f.slots[at[2]]
		if !claimed.allowsEquality || !(math.Abs(quantity-bound) < share*math.Abs(bound)) {
			return false
		}
		someFail = true
	}
	return someFail
}
