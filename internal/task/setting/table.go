// Package setting describes each of a solver's settings once. The keys of sweep files,
// labels, task ids, the flags of solve, the schema and the reports are derived from it.
package setting

import (
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Kind says which values a setting takes.
type Kind int

// The kinds.
const (
	// Number is any finite number, and Fraction one between 0 and 1.
	Number Kind = iota
	Fraction
	// Count is a whole number from 1.
	Count
	// Name is one of the setting's Names.
	Name
	// Rule is one of the setting's Names, or a formula.
	Rule
	// Search is one of the setting's Names, or a search that the user defines.
	Search
	// Carries is the mapping of all carried numbers.
	Carries
	// The other kinds stand under stop, where only a Test and a Tolerance can be an axis.
	Test
	Tolerance
	Norm
	Budget
	Duration
)

// A Setting ties a key of a sweep file to a field of [solver.Settings].
type Setting struct {
	Key  string
	Kind Kind
	// Help is one or two sentences for the schema and for --help.
	Help string
	// Names lists the names that the setting takes, if any.
	Names []string
	// Field points into the settings. It is nil for a param and for the carries, which lie in maps.
	Field func(*solver.Settings) Field
}

// A Field holds one pointer, of the type that its setting's kind needs.
type Field struct {
	Number *float64
	Whole  *int
	Text   *string
	Time   *time.Duration
}

// InStop reports whether the setting stands under the key stop.
func (s Setting) InStop() bool { return s.Kind >= Test }

// ParamPrefix keeps the keys of params apart from those of other settings.
const ParamPrefix = "params."

// All lists the settings, with the given params, in the order in which they multiply a
// method and appear in its label.
func All(params ...string) []Setting {
	all := slices.Clone(constants)
	for _, name := range params {
		all = append(all, Setting{Key: ParamPrefix + name, Kind: Number})
	}
	return append(all, rules...)
}

// Named returns the setting with a key, which must exist.
func Named(key string) Setting {
	all := All()
	return all[slices.IndexFunc(all, func(s Setting) bool { return s.Key == key })]
}

var constants = []Setting{
	{"sigma", Fraction, "The curvature constant σ, with 0 < δ < σ < 1.", nil,
		func(s *solver.Settings) Field { return Field{Number: &s.Sigma} }},
	{"delta", Fraction, "The decrease constant δ.", nil,
		func(s *solver.Settings) Field { return Field{Number: &s.Delta} }},
	{"c", Number, "The method's constant. It applies only where a formula uses it.", nil,
		func(s *solver.Settings) Field { return Field{Number: &s.C} }},
}

var rules = []Setting{
	{"line_search", Search, "The line search.", searchNames(),
		func(s *solver.Settings) Field { return Field{Text: (*string)(&s.LineSearch)} }},
	{"rho", Fraction, "The factor ρ by which a backtracking search shortens its step.", nil,
		func(s *solver.Settings) Field { return Field{Number: &s.Rho} }},
	{"initial_step", Rule, "The first trial of a line search.", texts(solver.InitialSteps()),
		func(s *solver.Settings) Field { return Field{Text: (*string)(&s.InitialStep)} }},
	{"restart", Rule, "When to go back to d = −g. The safeguard forces further restarts.", texts(solver.Restarts()),
		func(s *solver.Settings) Field { return Field{Text: (*string)(&s.Restart)} }},
	{"decrease", Name, "How a tuned search tests the decrease when changes in f are as small as its rounding error.", texts(solver.Decreases()),
		func(s *solver.Settings) Field { return Field{Text: (*string)(&s.Decrease)} }},
	{"acceleration", Name, "A change to the step that the line search has found.", texts(solver.Accelerations()),
		func(s *solver.Settings) Field { return Field{Text: (*string)(&s.Acceleration)} }},
	{"preconditioner", Name, "The matrix H in a method's formulas.", texts(solver.Preconditioners()),
		func(s *solver.Settings) Field { return Field{Text: (*string)(&s.Preconditioner)} }},
	{"pairs", Count, "How many pairs (s, y) the preconditioner keeps.", nil,
		func(s *solver.Settings) Field { return Field{Whole: &s.Pairs} }},
	{"carry", Carries, "Numbers and vectors that formulas keep from step to step.", nil, nil},
	{"safeguard", Name, "With descent, a direction that is not downhill is replaced by −g. With none, only one that is not finite is.", []string{string(solver.Descent), string(solver.NoSafeguard)},
		func(s *solver.Settings) Field { return Field{Text: (*string)(&s.Safeguard)} }},

	{"tolerance", Tolerance, "A run has converged when the gradient's norm is at most this.", nil,
		func(s *solver.Settings) Field { return Field{Number: &s.Stop.Tolerance} }},
	{"norm", Norm, "The norm of the gradient test.", texts(solver.Norms()),
		func(s *solver.Settings) Field { return Field{Text: (*string)(&s.Stop.Norm)} }},
	{"max_iterations", Budget, "The most iterations. 0 only evaluates the start.", nil,
		func(s *solver.Settings) Field { return Field{Whole: &s.Stop.MaxIterations} }},
	{"max_evaluations", Budget, "The most calls of the objective. 0 means no limit.", nil,
		func(s *solver.Settings) Field { return Field{Whole: &s.Stop.MaxEvaluations} }},
	{"timeout", Duration, "The longest time, with its unit, such as 30s or 1h30m. 0 means no limit.", nil,
		func(s *solver.Settings) Field { return Field{Time: &s.Stop.Timeout} }},
	{"when", Test, "A test that also ends a run, with the status stop_rule.", nil,
		func(s *solver.Settings) Field { return Field{Text: &s.Stop.When} }},
}

func texts[T ~string](values []T) (all []string) {
	for _, v := range values {
		all = append(all, string(v))
	}
	return all
}

func searchNames() []string {
	all := texts(solver.LineSearches())
	for _, search := range solver.Searches() {
		all = append(all, search.Name)
	}
	return all
}
