package formula

import (
	"iter"
	"maps"
	"slices"
	"strings"
)

// A tracedNumber is a name under where whose value a trace shows.
type tracedNumber struct {
	*routine
	name string
}

// compileTraced compiles each name of the method's where that is a number after a step.
func (b *ruleBuilder) compileTraced(rule *Rule) {
	for _, name := range slices.Sorted(maps.Keys(b.text.Where)) {
		s := b.newScope(b.method, afterStep)
		if v, ok := s.attempt(s.definitions[plainName(name)].tree); ok && v.vector == nil {
			rule.traced = append(rule.traced, tracedNumber{b.routine(nil, v.scalar), name})
		}
	}
}

// attempt resolves a formula, and reports whether it has a value at this place.
func (r *resolver) attempt(tree *syntax) (v value, ok bool) {
	var err error
	defer catch(&err)
	return r.resolve(tree), true
}

// usableNames returns the known names that have a value at the place of use. It may leave
// the resolver in any state, so it is only for the message of a mistake.
func (r *resolver) usableNames(use *syntax) []string {
	if r.rule.builder.isListingNames {
		return nil
	}
	r.rule.builder.isListingNames = true
	return slices.DeleteFunc(r.known(), func(name string) bool {
		_, ok := r.attempt(&syntax{place: use.place, kind: nameSyntax, word: name})
		return !ok
	})
}

// Traced yields the numbers under where and the carried numbers, after a step and before
// the new direction. The rule must have been compiled with [RuleText.IsTraced].
func (f *Frame) Traced() iter.Seq2[string, float64] {
	return func(yield func(string, float64) bool) {
		for _, t := range f.rule.traced {
			if !yield(t.name, f.value(t.routine)) {
				return
			}
		}
		byName := func(a, b *carried) int { return strings.Compare(a.name, b.name) }
		for _, c := range slices.SortedFunc(slices.Values(f.rule.carries), byName) {
			if !c.isVector && !yield(c.name, f.slots[c.slot]) {
				return
			}
		}
	}
}
