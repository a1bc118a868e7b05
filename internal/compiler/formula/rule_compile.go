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
	steps          int
	carriedVectors int
	// isListingNames is set while the names for a message are tried.
	isListingNames bool
}

func newRuleBuilder(text *RuleText) *ruleBuilder {
	b := &ruleBuilder{text: text, slotCount: int(inputCount)}
	b.method = b.methodNames()
	b.search = b.searchNames()
	return b
}

// CompileRule compiles an algorithm. An empty theta is 1, and an empty gamma 0.
func CompileRule(text RuleText) (_ *Rule, err error) {
	defer catch(&err)
	b := newRuleBuilder(&text)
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
		{NextTrial, "line_search.next", text.Search.Next, b.search, atTrial},
		{Requires, "line_search.requires", text.Search.Requires, b.search, beforeRun},
	} {
		if p.text == "" {
			continue
		}
		s := b.newScope(p.names, p.moment)
		s.hasNewDirection = p.part == InitialStep || p.part == Restart
		root := s.number(parse(p.field, p.text))
		if p.part != InitialStep && p.part != NextTrial {
			root = s.test(root, p.part == StopWhen)
		}
		rule.parts[p.part] = b.routine(nil, root)
	}
	for _, name := range slices.Sorted(maps.Keys(text.Search.Carry)) {
		b.carry(name, true)
	}
	b.compileClaims(rule)
	if text.IsTraced {
		b.compileTraced(rule)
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

// link gives every routine its code and its slots, and describes the whole.
func (b *ruleBuilder) link(rule *Rule) {
	rule.params, rule.carries, rule.requests = slices.Clone(b.params), slices.Clone(b.carries), slices.Clone(b.requests)
	rule.slots, rule.Preconditioned = make([]float64, b.slotCount), len(b.products)
	rule.CarriedVectors = b.carriedVectors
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
	restart := add("\nrestart ", rule.parts[Restart])
	rule.RestartReadsNewDirection = restart.hasInput(NewSlope, NewDD) || restart.hasVector(DNew)
	add("\nstop ", rule.parts[StopWhen])
	search := add("\ndecrease ", rule.parts[Decrease])
	curvature := add("\ncurvature ", rule.parts[Curvature])
	search.add(curvature)
	search.add(add("\nnext_trial ", rule.parts[NextTrial]))
	rule.CurvatureUsesGradient = curvature.usesGradient()
	rule.SearchUsesGradient = search.usesGradient() || search.hasInput(SlopeHi) || search.hasInput(SlopeLo) && !b.text.Search.KeepsLowerEnd
	rule.ReadsInterval = search.hasInput(intervalInputs...)
	if rule.Has(Requires) {
		rule.addCode(rule.parts[Requires]) // it changes no result, so it is no part of the text
	}
	afterDirection := add("\ninitial_step ", rule.parts[InitialStep])
	if rule.RestartReadsNewDirection {
		afterDirection.add(restart)
	}
	for _, c := range rule.carries {
		add("\nstart ", c.start)
		afterDirection.add(add("\nnext ", c.next))
		if c.isVector {
			fmt.Fprint(&text, c.startTerms, c.nextTerms)
		}
	}
	for _, c := range rule.claims {
		afterDirection.add(add("\nclaim ", c.routine))
	}
	for _, t := range rule.traced {
		add("\ntraced ", t.routine)
	}
	for _, q := range rule.requests {
		add(fmt.Sprint("\n", q.kind, q.vectors), q.arguments)
		rule.UsesRecentF = rule.UsesRecentF || q.kind == recentRequest
	}
	rule.text, rule.ReadsVectors, rule.ReadsOldDirection = text.String(), rule.needs.vectors != 0, afterDirection.hasVector(D)
}

func (r *Rule) addCode(rt *routine) {
	rt.code = expr.NewScalarCode(len(r.slots), rt.roots...)
	r.slots, rt.code.Slots = append(r.slots, rt.code.Slots[len(r.slots):]...), nil
}
