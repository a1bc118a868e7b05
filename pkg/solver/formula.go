package solver

import (
	"maps"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// A Definition is a method as the catalogue or a sweep file states it.
type Definition struct {
	Name    string   `json:"name" yaml:"name"`
	Title   string   `json:"title,omitempty" yaml:"title,omitempty"`
	Aliases []string `json:"aliases,omitempty" yaml:"aliases,omitempty,flow"`
	// Beta, Theta and Gamma are the formulas of a [Direction]. An empty Theta is 1,
	// and an empty Gamma is 0.
	Beta  string `json:"beta,omitempty" yaml:"beta,omitempty"`
	Theta string `json:"theta,omitempty" yaml:"theta,omitempty"`
	Gamma string `json:"gamma,omitempty" yaml:"gamma,omitempty"`
	// Direction, in place of those three, is a formula for the whole next direction.
	Direction string `json:"direction,omitempty" yaml:"direction,omitempty"`
	// Where maps the names of sub-expressions to their formulas.
	Where map[string]string `json:"where,omitempty" yaml:"where,omitempty"`
	// Baseline, in place of formulas, names an external solver: "gonum-cg" or
	// "gonum-lbfgs", or "program" in a sweep. Of the settings, only Stop and Carry apply to it.
	Baseline string `json:"baseline,omitempty" yaml:"baseline,omitempty"`
	Citation string `json:"citation,omitempty" yaml:"citation,omitempty"`
	Note     string `json:"note,omitempty" yaml:"note,omitempty"`
}

// A Formula is a compiled [Definition]. It is safe for concurrent use.
type Formula struct {
	// text is a pointer because a Formula must stay comparable.
	text *formula.RuleText
	rule *formula.Rule
	// external is set in place of the others for an external solver.
	external *externalKind
}

// Compile checks a definition's formulas. Besides c, they may use the names in params,
// whose values come from [Settings.Params] or [Settings.Carry].
// For an external solver, the result only stands for that solver.
func Compile(d Definition, params ...string) (*Formula, error) {
	if d.Baseline != "" {
		external, err := d.externalKind()
		if err != nil {
			return nil, err
		}
		return &Formula{external: external}, nil
	}
	text := d.text(slices.Clone(params))
	rule, err := rules.compile(text)
	if err != nil {
		return nil, err
	}
	return &Formula{text: &text, rule: rule}, nil
}

func (d *Definition) text(params []string) formula.RuleText {
	return formula.RuleText{HasMethod: true, Theta: d.Theta, Beta: d.Beta, Gamma: d.Gamma, Direction: d.Direction, Where: maps.Clone(d.Where), Params: params}
}

// Direction evaluates the formulas. If they need more than a [Step] tells, it gives NaN;
// see [Method].
func (f *Formula) Direction(s Step) (d Direction) {
	if f.external != nil {
		return s.refuse(f.external.name)
	}
	if s.Settings == nil {
		defaults := DefaultSettings()
		s.Settings = &defaults
	}
	inputs := formula.Inputs{formula.N: float64(s.N)}
	s.copyTo(&inputs)
	var ok bool
	d.Theta, d.Beta, d.Gamma, ok = f.rule.Coefficients(&inputs, s.Settings.constants(), s.Settings.Params)
	for name := range s.Settings.Carry {
		ok = ok && !f.Uses(name)
	}
	if !ok {
		return s.refuse("a formula that needs whole vectors or earlier steps")
	}
	return d
}

// Uses reports whether the formulas depend on a scalar, such as "c", or on a param.
func (f *Formula) Uses(name string) bool {
	return f.external == nil && (f.rule.UsesInput(name) || slices.Contains(f.Params(), name))
}

// Params returns the params that the formulas use, in the order of first use.
func (f *Formula) Params() []string {
	if f.external != nil {
		return nil
	}
	return slices.Collect(f.rule.ParamNames())
}

// String identifies what the method computes, whatever the names and spacing in its
// formulas. The text is for comparing, not for reading.
func (f *Formula) String() string {
	if f.external != nil {
		return f.external.name
	}
	return f.rule.String()
}
