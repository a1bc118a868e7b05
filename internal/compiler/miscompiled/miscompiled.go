// Package miscompiled recognises the kinds of formula that earlier numerics versions
// computed wrongly, so that a report of their stored results can say so.
//
// It looks only at the text, and needs neither data nor a dimension. So it also names
// some formulas of these kinds whose results were right.
package miscompiled

import (
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// firstRightVersion is the first numerics version without any of these faults.
const firstRightVersion = 3

// Problem describes what a numerics version could compute wrongly in a formula of a
// problem, or returns "". The description can follow the words "the formula has".
func Problem(version int, text string, where map[string]string) string {
	if version >= firstRightVersion {
		return ""
	}
	for _, sum := range all(expand(text, where), isSum) {
		j, body := sum.Word, sum.Args[2]
		hasMatrix := has(body, func(t *formula.Tree) bool { return isSubscript(t) && len(t.Args) == 2 && uses(t, j) })
		hasSumUpToJ := has(body, func(t *formula.Tree) bool { return isSum(t) && boundsUse(t, j) })
		if hasMatrix && hasSumUpToJ {
			return "a sum over a matrix that holds a sum with moving bounds"
		}
		if hasMatrix && mayBeEmpty(sum) && has(body, func(t *formula.Tree) bool { return mayBeUndefined(t, j) }) {
			return "a sum over a matrix that may be empty, with a factor that may then be undefined"
		}
		for _, inner := range all(body, func(t *formula.Tree) bool { return isSum(t) && boundsUse(t, j) }) {
			k := inner.Word
			if has(inner.Args[2], func(t *formula.Tree) bool { return isSum(t) && boundsUse(t, k) }) {
				return "a sum with moving bounds that holds another such sum"
			}
			if version == 1 && has(inner.Args[2], func(t *formula.Tree) bool { return mayLeaveRange(t) && uses(t, j) && !uses(t, k) }) {
				return "an index that exists only where an inner sum is not empty"
			}
		}
	}
	return ""
}

// Solver is like [Problem], for the formulas that are evaluated before the first step.
// The names under where are the method's.
func Solver(version int, initialStep, stopWhen string, where map[string]string) string {
	if version >= firstRightVersion {
		return ""
	}
	choosesStep := func(t *formula.Tree) bool {
		return calls(t, "if") && uses(t, "s", "d", "y", "g_prev", "alpha", "f_prev")
	}
	if has(expand(stopWhen, where), choosesStep) {
		return "an if in stop.when, of which one part needs a step"
	}
	if has(expand(initialStep, where), func(t *formula.Tree) bool { return calls(t, "norm", "dot") && has(t, choosesStep) }) {
		return "an if between vectors inside norm or dot in initial_step"
	}
	return ""
}

// maxNodes is above the limit of any formula that has run.
const maxNodes = 100_000

// expand parses a formula and writes out the names under where. It returns nil for
// a text that is no formula.
func expand(text string, where map[string]string) *formula.Tree {
	definitions := map[string]*formula.Tree{}
	for name, definition := range where {
		definitions[formula.PlainName(name)], _ = formula.ParseTree(name, definition)
	}
	nodes := 0
	var write func(t *formula.Tree) *formula.Tree
	write = func(t *formula.Tree) *formula.Tree {
		nodes++
		if t == nil || nodes > maxNodes {
			return nil
		}
		if t.Kind == formula.Name && definitions[t.Word] != nil {
			return write(definitions[t.Word])
		}
		written := *t
		written.Args = nil
		for _, arg := range t.Args {
			written.Args = append(written.Args, write(arg))
		}
		return &written
	}
	tree, _ := formula.ParseTree("", text)
	tree = write(tree)
	if nodes > maxNodes {
		return nil
	}
	return tree
}

// all returns the parts of a tree, itself included, for which holds is true.
func all(t *formula.Tree, holds func(*formula.Tree) bool) (found []*formula.Tree) {
	if t == nil {
		return nil
	}
	if holds(t) {
		found = append(found, t)
	}
	for _, arg := range t.Args {
		found = append(found, all(arg, holds)...)
	}
	return found
}

func has(t *formula.Tree, holds func(*formula.Tree) bool) bool { return len(all(t, holds)) > 0 }

func isSum(t *formula.Tree) bool       { return t.Kind == formula.Sum }
func isSubscript(t *formula.Tree) bool { return t.Kind == formula.Subscript }

func isOneOf(t *formula.Tree, kind formula.TreeKind, words []string) bool {
	return t.Kind == kind && slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, t.Word) })
}

func calls(t *formula.Tree, functions ...string) bool { return isOneOf(t, formula.Call, functions) }

func uses(t *formula.Tree, names ...string) bool {
	return has(t, func(part *formula.Tree) bool { return isOneOf(part, formula.Name, names) })
}

func boundsUse(sum *formula.Tree, index string) bool {
	return uses(sum.Args[0], index) || uses(sum.Args[1], index)
}

// mayBeEmpty is false for a sum from 1 to a plain number, name or size.
func mayBeEmpty(sum *formula.Tree) bool {
	lo, hi := sum.Args[0], sum.Args[1]
	return lo.Kind != formula.Number || lo.Number > 1 || hi.Kind == formula.Operator
}

// mayBeUndefined is true for a divisor or a function that does not depend on an index.
func mayBeUndefined(t *formula.Tree, index string) bool {
	if t.Kind == formula.Operator && t.Word == "/" {
		return t.Args[1].Kind != formula.Number && !uses(t.Args[1], index)
	}
	return t.Kind == formula.Call && !uses(t, index)
}

// mayLeaveRange is true for a sum, and for a subscript whose index is more than a name.
func mayLeaveRange(t *formula.Tree) bool {
	return isSum(t) || isSubscript(t) && t.Args[0].Kind != formula.Name
}
