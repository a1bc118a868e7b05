package solver

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/precondition"
)

// Traits say what a solver from [Build] computes and needs.
type Traits struct {
	// Keys lists the settings that can change the solver's results, by their keys in a
	// sweep file. A param is "params.NAME", in the order of first use, and a carry is "carry.NAME".
	Keys []string
	// Formulas identifies what the method and the formulas of the settings compute,
	// whatever their names and spacing. The text is for comparing, not for reading.
	Formulas string
	// Warnings point at what is allowed but may not be meant.
	Warnings []SettingError

	layout layout
	// externalVectors counts those that an external solver allocates itself.
	externalVectors int
}

// Memory returns the bytes that a run in dimension n needs, with x.
func (t Traits) Memory(n int) int64 {
	return 8 * (int64(t.layout.size(n)) + int64(1+t.externalVectors)*int64(n))
}

// Build returns the solver for a method and its settings. It checks all their formulas.
func Build(d Definition, settings Settings) (Solver, Traits, error) {
	s := Solver{Settings: settings}
	traits := Traits{Keys: []string{"tolerance", "norm", "max_iterations", "max_evaluations", "timeout", "when"}}
	if d.Baseline != "" {
		external, err := d.externalKind()
		if err != nil {
			return Solver{}, Traits{}, err
		}
		s.Method, traits.Formulas, traits.externalVectors = &Formula{external: external}, external.name, external.vectors
		if external.solver == nil {
			traits.describeProgram(&settings)
		}
	} else {
		// All formulas together come first, because a fault then has its true place.
		method := &Formula{text: new(d.text(settings.namesFor(d)))}
		var err error
		if text := *method.text; settings.addFormulas(&text, false) && settings.validate(d.Where) == nil {
			_, err = rules.compile(text)
		}
		if err == nil {
			err = method.compile(&settings)
		}
		if err != nil {
			return Solver{}, Traits{}, err
		}
		s.Method = method
		traits.Keys = slices.Concat(traits.Keys, []string{"line_search", "initial_step", "restart", "acceleration", "safeguard"}, settings.searchKeys())
	}
	rule, err := s.rule(false)
	if err != nil {
		return Solver{}, Traits{}, err
	}
	if rule != nil {
		traits.describe(rule, &settings)
		traits.Warnings = warnings(rule, &d, &settings)
	}
	return s, traits, nil
}

// compile compiles a method apart from the settings, whose carries then count as params.
// A carried vector cannot stand for a number, so a method that uses one keeps its carries.
func (f *Formula) compile(s *Settings) (err error) {
	f.rule, err = rules.compile(*f.text)
	if err != nil && len(s.Carry) > 0 {
		f.text.Params, f.text.Carry = s.withoutCarries(f.text.Params), carryText(s.Carry)
		f.rule, err = rules.compile(*f.text)
	}
	return err
}

// namesFor returns the params and carries that a method's formulas may use.
func (s *Settings) namesFor(d Definition) []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(s.Params)), maps.Keys(s.Carry))
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		_, isDefined := d.Where[name]
		return isDefined && s.Search.hasParam(name) // the method's own name hides the search's
	})
}

// searchKeys returns the settings that the line search reads outside its formulas.
func (s *Settings) searchKeys() []string {
	switch {
	case s.Search == nil:
		return searchKinds[s.LineSearch].uses
	case s.Search.Search == Backtracking && s.Search.Next == "":
		return []string{"rho"}
	}
	return nil
}

// describeProgram adds every param, because a program gets them all, by their names.
func (t *Traits) describeProgram(s *Settings) {
	for _, name := range slices.Sorted(maps.Keys(s.Params)) {
		t.Keys = append(t.Keys, "params."+name)
		t.Formulas += fmt.Sprintf(" %q", name)
	}
}

func (t *Traits) describe(rule *formula.Rule, s *Settings) {
	t.Formulas += rule.String()
	for _, key := range []string{"sigma", "delta", "c", "rho"} {
		if rule.UsesInput(key) && !slices.Contains(t.Keys, key) {
			t.Keys = append(t.Keys, key)
		}
	}
	for name := range rule.ParamNames() {
		if !slices.Contains(t.Keys, "params."+name) {
			t.Keys = append(t.Keys, "params."+name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Carry)) {
		if rule.UsesCarry(name) {
			t.Keys = append(t.Keys, "carry."+name)
		}
	}
	t.layout = layoutOf(rule, s)
	if t.layout.products > 0 {
		t.Keys = append(t.Keys, "preconditioner")
		if t.layout.kind != precondition.Diagonal {
			t.Keys = append(t.Keys, "pairs")
		}
	}
}

func warnings(rule *formula.Rule, d *Definition, s *Settings) (all []SettingError) {
	for _, name := range rule.BetaMentions {
		role := "the weight of −g in the direction"
		if name == "gamma" {
			role = "the weight of y in the direction"
		}
		all = append(all, SettingError{"beta", fmt.Sprintf(
			"mentions %s, which is also %s, so the direction that will run is %s. If you mean a number inside beta only, define it under where, with another name",
			name, role, d.spelledOut())})
	}
	if holds, ok := rule.Constant(formula.Restart); ok && holds != 0 {
		all = append(all, SettingError{"restart", "is a test that is always true, so every direction is −g. To restart every 10 steps, write mod(k, 10) == 0"})
	}
	if holds, ok := rule.Constant(formula.StopWhen); ok && holds != 0 {
		all = append(all, SettingError{"when", "is a test that is always true, so every run ends at its start. Write a comparison, such as abs(f - f_prev) <= 1e-10"})
	}
	if rule.Has(formula.Requires) {
		var frame formula.Frame
		frame.Prepare(rule, s.constants(), s.Params, nil)
		if !frame.Holds(formula.Requires) {
			all = append(all, SettingError{"line_search", fmt.Sprintf("%s is meant for %s, and these settings break that", s.Search.Name, s.Search.Requires)})
		}
	}
	return all
}

// spelledOut writes −θg + βd + γy with the method's own θ and γ.
func (d *Definition) spelledOut() string {
	text := "-g + beta*d"
	if theta := strings.Join(strings.Fields(d.Theta), " "); theta != "" {
		text = "-(" + theta + ")*g + beta*d"
	}
	if gamma := strings.Join(strings.Fields(d.Gamma), " "); gamma != "" {
		return text + " + (" + gamma + ")*y"
	}
	if d.Theta == "" {
		return text + ", with theta = 1 and gamma = 0"
	}
	return text + ", with gamma = 0"
}
