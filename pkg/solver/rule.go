package solver

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// rule checks a solver, and compiles the formulas of its method together with those of
// its settings. It returns nil if there are none.
func (s *Solver) rule(isTraced bool) (*formula.Rule, error) {
	var text formula.RuleText
	var rule *formula.Rule
	external := s.externalKind()
	if f, ok := s.Method.(*Formula); ok && external == nil {
		text, rule = *f.text, f.rule
	}
	if err := s.Settings.validate(text.Where); err != nil {
		return nil, err
	}
	text.IsTraced = isTraced && text.HasMethod
	if s.Settings.addFormulas(&text, external != nil) || text.IsTraced {
		var err error
		if rule, err = rules.compile(text); err != nil {
			return nil, err
		}
	}
	if rule == nil {
		return nil, nil
	}
	// No param may silently count as 0.
	for name := range rule.ParamNames() {
		if _, ok := s.Settings.Params[name]; !ok {
			return nil, &SettingError{"params", fmt.Sprintf("must give a value for %s", name)}
		}
	}
	if first, ok := rule.Constant(formula.InitialStep); ok && !(first > 0 && finite(first)) {
		return nil, &SettingError{"initial_step", fmt.Sprintf("must be positive and finite, not %v", first)}
	}
	return rule, rule.Check(s.Settings.constants(), s.Settings.Params)
}

// addFormulas adds the settings' formulas to those of a method, and reports whether there are any.
func (s *Settings) addFormulas(text *formula.RuleText, isExternal bool) bool {
	text.StopWhen, text.Carry = s.Stop.When, carryText(s.Carry)
	if !isExternal {
		text.Restart, text.InitialStep = unlessNamed(s.Restart, Restarts()), unlessNamed(s.InitialStep, InitialSteps())
		text.Claims = s.Claims
		if search := s.Search; search != nil {
			text.Search = formula.SearchText{
				Decrease: search.Decrease, Curvature: search.Curvature, Next: search.Next, Requires: search.Requires,
				KeepsLowerEnd: search.Search == Backtracking,
				Where:         search.Where, Params: slices.Sorted(maps.Keys(search.Params)), Carry: carryText(search.Carry),
			}
		}
	}
	if cmp.Or(text.StopWhen, text.Restart, text.InitialStep, text.Search.Decrease) == "" && len(text.Carry)+len(text.Claims) == 0 {
		return false
	}
	// The method was compiled with its carries among its params.
	params := s.withoutCarries(text.Params)
	params = slices.AppendSeq(params, maps.Keys(s.Params))
	slices.Sort(params)
	text.Params = slices.Compact(params)
	return true
}

func (s *Settings) withoutCarries(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, isCarried := s.Carry[name]
		return isCarried
	})
}

func unlessNamed[T ~string](value T, rules []T) string {
	if slices.Contains(rules, value) {
		return ""
	}
	return string(value)
}

func carryText(carries map[string]Carry) map[string]formula.Carry {
	if len(carries) == 0 {
		return nil
	}
	text := map[string]formula.Carry{}
	for name, c := range carries {
		text[name] = formula.Carry(c)
	}
	return text
}

// A ruleCache remembers compiled formulas. A grid has thousands of solvers with the same
// ones, and compiling takes longer than a small run.
type ruleCache struct {
	mutex    sync.Mutex
	compiled map[string]*formula.Rule
}

// ruleCacheSize is far above the methods of a sweep, and limits what a service holds.
const ruleCacheSize = 256

var rules ruleCache

func (c *ruleCache) compile(text formula.RuleText) (*formula.Rule, error) {
	key := text.Key()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if rule := c.compiled[key]; rule != nil {
		return rule, nil
	}
	rule, err := formula.CompileRule(text)
	if err == nil {
		if len(c.compiled)%ruleCacheSize == 0 {
			c.compiled = map[string]*formula.Rule{}
		}
		c.compiled[key] = rule
	}
	return rule, err
}
