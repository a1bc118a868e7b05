package formula

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A ruleBuilder compiles the formulas of one rule. Each has a graph of its own, and they
// share the numbering of their inputs. A param or a carry is numbered when it is first
// used, so that its name, and those that are not used, have no part in a task's id.
type ruleBuilder struct {
	text           *RuleText
	method, search *resolver
	slotCount      int
	params         []param
	carries        []*carried
	requests       []*request
	products       []*request
	// steps counts the operations of all formulas, for the limit.
	steps int
}

// CompileRule compiles an algorithm. An empty theta is 1, and an empty gamma 0.
func CompileRule(text RuleText) (_ *Rule, err error) {
	defer catch(&err)
	b := &ruleBuilder{text: &text, slotCount: int(inputCount)}
	b.method = b.methodNames()
	b.search = b.searchNames()

	rule := &Rule{}
	if text.HasMethod {
		b.compileDirection(rule)
	}
	for _, p := range []struct {
		part        Part
		field, text string
		names       *resolver
		moment      moment
	}{
		{Restart, "restart", text.Restart, b.method, afterStep},
		{InitialStep, "initial_step", text.InitialStep, b.method, beforeSearch},
		{StopWhen, "stop.when", text.StopWhen, b.method, afterStep},
		{Decrease, "line_search.decrease", text.Search.Decrease, b.search, atTrial},
		{Curvature, "line_search.curvature", text.Search.Curvature, b.search, atTrial},
		{Requires, "line_search.requires", text.Search.Requires, b.search, beforeRun},
	} {
		if p.text == "" {
			continue
		}
		s := b.newScope(p.names, p.moment)
		root := s.number(parse(p.field, p.text))
		if p.part != InitialStep {
			root = s.test(root, p.part == StopWhen)
		}
		rule.parts[p.part] = b.routine(nil, root)
	}
	for _, name := range slices.Sorted(maps.Keys(text.Search.Carry)) {
		b.carry(name, true)
	}
	b.compileCarries()
	b.link(rule)

	// A carry that is not used is no part of the rule, but a mistake in it is still reported.
	for _, name := range slices.Sorted(maps.Keys(text.Carry)) {
		b.carry(name, false)
	}
	b.compileCarries()
	return rule, nil
}

func (b *ruleBuilder) newSlot() int {
	b.slotCount++
	return b.slotCount - 1
}

// compileDirection makes a routine for θ, β and γ, and then the weights of the other terms.
func (b *ruleBuilder) compileDirection(rule *Rule) {
	s := b.newScope(b.method, afterStep)
	var roots []*expr.Node
	if b.text.Direction == "" {
		for _, name := range coefficientNames {
			roots = append(roots, s.number(s.definitions[name].tree))
		}
		rule.parts[Direction], rule.BetaMentions = b.routine(nil, roots...), s.betaMentions()
		return
	}

	if strings.TrimSpace(b.text.Theta+b.text.Beta+b.text.Gamma) != "" {
		failField("direction", "a method has either direction, or beta, theta and gamma; to use one of these three names in direction, define that name under where")
	}
	tree := parse("direction", b.text.Direction)
	sum := s.withoutPoint(tree, s.vector(tree))
	b.steps = s.steps
	weight := func(v Vector) *expr.Node { return cmp.Or(sum.weights[v], s.Constant(0)) }
	roots = []*expr.Node{s.Negate(weight(G)), weight(D), weight(Y)}
	for v := range vectorCount {
		if sum.weights[v] != nil && v != G && v != D && v != Y {
			roots, rule.otherTerms = append(roots, sum.weights[v]), append(rule.otherTerms, v)
		}
	}
	rule.parts[Direction] = b.routine(rule.otherTerms, roots...)
}

// betaMentions returns the other coefficients that β is written with.
func (s *ruleScope) betaMentions() (mentioned []string) {
	seen := map[*definition]bool{}
	var walk func(tree *syntax)
	walk = func(tree *syntax) {
		for _, arg := range tree.args {
			walk(arg)
		}
		if tree.kind != nameSyntax {
			return
		}
		d := s.definitions[tree.word]
		if _, isGiven := s.given[tree.word]; d == nil && !isGiven {
			d = s.definitions[s.alike(tree.word)[0]]
		}
		if d != nil && !seen[d] {
			seen[d] = true
			walk(d.tree)
		}
	}
	walk(s.definitions["beta"].tree)
	for _, name := range []string{"theta", "gamma"} {
		if seen[s.definitions[name]] {
			mentioned = append(mentioned, name)
		}
	}
	return mentioned
}

// compileCarries compiles the carries that have been used, and those that they use in turn.
func (b *ruleBuilder) compileCarries() {
	for {
		k := slices.IndexFunc(b.carries, func(c *carried) bool { return c.start == nil })
		if k < 0 {
			return
		}
		c := b.carries[k]
		names, field, text := b.method, "carry."+c.name, b.text.Carry[c.name]
		if c.inSearch {
			names, field, text = b.search, "line_search."+field, b.text.Search.Carry[c.name]
		}
		c.start = b.routine(nil, b.newScope(names, atStart).number(parse(field+".start", text.Start)))
		c.next = b.routine(nil, b.newScope(names, afterStep).number(parse(field+".next", text.Next)))
	}
}

// link gives every routine its code and its slots, and describes the whole.
func (b *ruleBuilder) link(rule *Rule) {
	rule.params, rule.carries, rule.requests = slices.Clone(b.params), slices.Clone(b.carries), slices.Clone(b.requests)
	rule.slots, rule.Preconditioned = make([]float64, b.slotCount), len(b.products)
	var text strings.Builder
	add := func(label string, rt *routine) needs {
		if rt == nil {
			return needs{}
		}
		rule.addCode(rt)
		rule.needs.add(rt.needs)
		text.WriteString(label + expr.Canonical(rt.roots...))
		return rt.needs
	}

	add("", rule.parts[Direction])
	for _, v := range rule.otherTerms {
		text.WriteString(" " + v.String())
	}
	add("\nrestart ", rule.parts[Restart])
	add("\nstop ", rule.parts[StopWhen])
	rule.DecreaseUsesGradient = add("\ndecrease ", rule.parts[Decrease]).usesGradient()
	rule.CurvatureUsesGradient = add("\ncurvature ", rule.parts[Curvature]).usesGradient()
	if rule.Has(Requires) {
		rule.addCode(rule.parts[Requires]) // it changes no result, so it is no part of the text
	}
	afterTurn := add("\ninitial_step ", rule.parts[InitialStep])
	for _, c := range rule.carries {
		add("\nstart ", c.start)
		afterTurn.add(add("\nnext ", c.next))
	}
	for _, q := range rule.requests {
		add(fmt.Sprint("\n", q.kind, q.vectors), q.arguments)
		rule.UsesRecentF = rule.UsesRecentF || q.kind == recentRequest
	}
	rule.text, rule.ReadsVectors, rule.ReadsOldDirection = text.String(), rule.needs.vectors != 0, afterTurn.hasVector(D)
}

func (r *Rule) addCode(rt *routine) {
	rt.code = expr.NewScalarCode(len(r.slots), rt.roots...)
	r.slots, rt.code.Slots = append(r.slots, rt.code.Slots[len(r.slots):]...), nil
}
