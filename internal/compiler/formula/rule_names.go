package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A moment is the place in an iteration at which a formula is evaluated. It decides
// which names have a value.
type moment int

const (
	beforeRun moment = iota
	atStart
	beforeSearch
	atTrial
	afterStep
)

// A ruleScope resolves one formula of a rule.
type ruleScope struct {
	*resolver
	builder *ruleBuilder
	moment  moment
	// hasNewDirection is set where d_new has a value.
	hasNewDirection bool
	// These maps hold the results of [ruleScope.needsStep].
	nodeNeedsStep    map[*expr.Node]*expr.Node
	requestNeedsStep map[*request]*expr.Node
}

// The names of inputs in task ids begin with these.
const (
	paramPrefix   = "param"
	carryPrefix   = "carry"
	requestPrefix = "request"
)

var intervalInputs = []Input{Trials, Bracketed, Lo, Hi, FLo, FHi, SlopeLo, SlopeHi}

var coefficientNames = []string{"theta", "beta", "gamma"}

// newScope returns a resolver with the given names and a graph of its own.
func (b *ruleBuilder) newScope(names *resolver, m moment) *ruleScope {
	r := newResolver()
	r.rule, r.steps = &ruleScope{r, b, m, false, map[*expr.Node]*expr.Node{}, map[*request]*expr.Node{}}, b.steps
	for name, v := range names.given {
		if v.lookUp != nil {
			r.given[name] = v
		}
	}
	for name, d := range names.definitions {
		r.definitions[name] = &definition{tree: d.tree}
	}
	return r.rule
}

// number resolves a formula that must give a number.
func (s *ruleScope) number(tree *syntax) *expr.Node {
	n := s.scalar(tree)
	s.builder.steps = s.steps
	return n
}

func (s *ruleScope) input(in Input) *expr.Node { return s.Input(int(in), inputNames[in], true) }

func (b *ruleBuilder) methodNames() *resolver {
	t := b.text
	r := builtInNames()
	if t.HasMethod && t.Direction == "" {
		for k, text := range [...]string{t.Theta, t.Beta, t.Gamma} {
			if strings.TrimSpace(text) == "" {
				text = [...]string{"1", "", "0"}[k]
			}
			r.definitions[coefficientNames[k]] = &definition{tree: parse(coefficientNames[k], text)}
		}
	}
	// The search's params give way to the method's names.
	b.addParams(r, slices.DeleteFunc(slices.Clone(t.Params), func(name string) bool {
		_, isDefined := t.Where[name]
		return isDefined && slices.Contains(t.Search.Params, name)
	}))
	b.addCarries(r, "carry", t.Carry, false)
	r.define("where", t.Where)
	addUnreservedNames(r, unreservedNames())
	return r
}

func (b *ruleBuilder) searchNames() *resolver {
	t := b.text.Search
	if t.Decrease == "" {
		return nil
	}
	r := builtInNames()
	b.addParams(r, t.Params)
	b.addCarries(r, "line_search.carry", t.Carry, true)
	r.define("line_search.where", t.Where)
	isTaken := func(name string) bool {
		_, isGiven := r.given[name]
		return isGiven || r.definitions[name] != nil
	}
	for name, v := range b.method.given {
		if !isTaken(name) {
			r.given[name] = v
		}
	}
	for name, d := range b.method.definitions {
		if !isTaken(name) {
			r.definitions[name] = d
		}
	}
	addUnreservedNames(r, intervalNames())
	return r
}

func builtInNames() *resolver {
	r := newResolver()
	for in, earliest := range map[Input]moment{
		sigma: beforeRun, delta: beforeRun, constantC: beforeRun, F: atStart, K: atStart, N: atStart, Alpha: beforeSearch, FPrev: beforeSearch,
	} {
		r.given[inputNames[in]] = from(earliest, func(s *ruleScope) value { return value{scalar: s.input(in)} })
	}
	for v, earliest := range map[Vector]moment{G: atStart, GPrev: beforeSearch, D: beforeSearch, Y: beforeSearch} {
		r.given[v.String()] = from(earliest, func(s *ruleScope) value { return s.term(v, s.Constant(1)) })
	}
	r.given["s"] = from(beforeSearch, func(s *ruleScope) value { return s.term(D, s.input(Alpha)) })
	return r
}

// addUnreservedNames adds names that give way to a name of the user's, in any letter
// case. Older sweep files were free to use them.
func addUnreservedNames(r *resolver, names map[string]value) {
	taken := r.known()
	for name, v := range names {
		if !slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(name, other) }) {
			r.given[name] = v
		}
	}
}

func unreservedNames() map[string]value {
	return map[string]value{
		"rho": from(beforeRun, func(s *ruleScope) value { return value{scalar: s.input(rho)} }),
		"x":   from(atStart, func(s *ruleScope) value { return s.term(X, s.Constant(1)) }),
		"d_new": {lookUp: func(s *ruleScope, use *syntax) value {
			if !s.hasNewDirection {
				use.fail("d_new has no value here: it is the direction of the next line search, and can be used only in initial_step, restart and claims; " +
					"d is the direction of the last step, or of the trial in a search's tests")
			}
			return s.term(DNew, s.Constant(1))
		}},
	}
}

func intervalNames() map[string]value {
	names := map[string]value{}
	for _, in := range intervalInputs {
		names[inputNames[in]] = value{lookUp: func(s *ruleScope, use *syntax) value {
			if s.moment != atTrial {
				use.fail(fmt.Sprintf("%s has no value here; it can be used only in a search's decrease, curvature and next", use))
			}
			return value{scalar: s.input(in)}
		}}
	}
	return names
}

// from returns a name that has a value from some moment of the run on.
func from(earliest moment, get func(*ruleScope) value) value {
	return value{lookUp: func(s *ruleScope, use *syntax) value {
		s.require(earliest, use)
		return get(s)
	}}
}

func (s *ruleScope) require(earliest moment, use *syntax) {
	switch {
	case s.moment >= earliest:
	case s.moment == beforeRun:
		use.fail(fmt.Sprintf("%s has no value here, because requires is checked before the run; it can use sigma, delta, rho, c and params", use))
	default:
		use.fail(fmt.Sprintf("%s has no value in the start of a carry, because no step has been taken; it can use f, g, x, n and the constants", use))
	}
}

func (b *ruleBuilder) addParams(r *resolver, params []string) {
	if len(params) > maxDefinitions {
		failField("params", fmt.Sprintf("%d params are given; the limit is %d", len(params), maxDefinitions))
	}
	for _, name := range slices.Sorted(slices.Values(params)) {
		r.given[r.reserve("params", name)] = from(beforeRun, func(s *ruleScope) value {
			k := slices.IndexFunc(b.params, func(p param) bool { return p.name == name })
			if k < 0 {
				k, b.params = len(b.params), append(b.params, param{name, b.newSlot()})
			}
			return value{scalar: s.Input(b.params[k].slot, fmt.Sprint(paramPrefix, k+1), true)}
		})
	}
}
