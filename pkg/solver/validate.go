package solver

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// maxPairs limits the memory of a preconditioner.
const maxPairs = 1000

// These lists are made once, because every run checks its settings.
var accelerations, preconditioners = Accelerations(), Preconditioners()

// A SettingError reports a setting that cannot be used.
type SettingError struct {
	// Key is the setting's name in a sweep file, such as "max_iterations".
	Key   string
	Cause string
}

func (e *SettingError) Error() string { return e.Key + " " + e.Cause }

// Validate returns a [*SettingError] for the first setting that is out of range. It does
// not check formulas, since their names may come from the method; [Build] does.
func (s Settings) Validate() error { return s.validate(nil) }

// validate is Validate for a method with these where names.
func (s *Settings) validate(where map[string]string) error {
	for _, err := range []error{
		require(s.Sigma > 0 && s.Sigma < 1, "sigma", "must lie between 0 and 1", s.Sigma),
		require(s.Delta > 0 && s.Delta < 1, "delta", "must lie between 0 and 1", s.Delta),
		s.validateOrder(),
		require(finite(s.C), "c", "must be finite", s.C),
		s.validateParams(),
		s.validateSearch(),
		require(s.Rho >= 0 && s.Rho < 1, "rho", "must lie between 0 and 1", s.Rho),
		nameOrFormula("initial_step", s.InitialStep, InitialSteps(), s, where),
		nameOrFormula("restart", s.Restart, Restarts(), s, where),
		oneOf("decrease", s.Decrease, Decreases()),
		optional("acceleration", s.Acceleration, accelerations),
		optional("safeguard", s.Safeguard, []Safeguard{Descent, NoSafeguard}),
		optional("preconditioner", s.Preconditioner, preconditioners),
		require(s.Pairs >= 0 && s.Pairs <= maxPairs, "pairs", "must be from 1 to 1000", s.Pairs),
		require(s.Stop.Tolerance >= 0 && finite(s.Stop.Tolerance), "tolerance", "must be finite and not negative", s.Stop.Tolerance),
		oneOf("norm", s.Stop.Norm, Norms()),
		require(s.Stop.MaxIterations >= 0, "max_iterations", "must not be negative", s.Stop.MaxIterations),
		require(s.Stop.MaxEvaluations >= 0, "max_evaluations", "must not be negative", s.Stop.MaxEvaluations),
		require(s.Stop.Timeout >= 0, "timeout", "must not be negative", s.Stop.Timeout),
	} {
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Settings) validateOrder() error {
	if s.Delta < s.Sigma || s.Search != nil || !slices.Contains(searchKinds[s.LineSearch].uses, "sigma") {
		return nil
	}
	return &SettingError{"sigma", fmt.Sprintf("(%v) must be greater than delta (%v): a line search needs 0 < δ < σ < 1", s.Sigma, s.Delta)}
}

func (s *Settings) validateSearch() error {
	switch search := s.Search; {
	case search == nil:
		return oneOf("line_search", s.LineSearch, LineSearches())
	case string(s.LineSearch) != search.Name:
		return &SettingError{"line_search", fmt.Sprintf("is %q, but Search holds %q; set Search to nil, or use Search.Apply", s.LineSearch, search.Name)}
	case search.Search != Bisection && search.Search != Backtracking:
		return &SettingError{"line_search", fmt.Sprintf("%q must have search: bisection or search: backtracking, not %q", search.Name, search.Search)}
	case search.Decrease == "":
		return &SettingError{"line_search", fmt.Sprintf("%q needs a decrease test", search.Name)}
	case search.Search == Bisection && search.Curvature == "":
		return &SettingError{"line_search", fmt.Sprintf("%q uses bisection, which needs a curvature test; for a decrease test alone, use backtracking", search.Name)}
	case search.Search == Backtracking && search.Curvature != "":
		return &SettingError{"line_search", fmt.Sprintf("%q uses backtracking, which has only a decrease test; join two tests with \"and\", or use bisection", search.Name)}
	}
	return nil
}

func (s *Settings) validateParams() error {
	if len(s.Params) == 0 {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(s.Params)) {
		if !finite(s.Params[name]) {
			return &SettingError{"params", fmt.Sprintf("must be finite, but %s is %v", name, s.Params[name])}
		}
	}
	return nil
}

func require[T float64 | int | time.Duration](ok bool, key, rule string, value T) error {
	if ok {
		return nil
	}
	return &SettingError{key, fmt.Sprintf("%s, not %v", rule, value)}
}

func oneOf[T ~string](key string, value T, allowed []T) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	return notOneOf(key, value, allowed, "")
}

func notOneOf[T ~string](key string, value T, allowed []T, otherwise string) error {
	known := make([]string, len(allowed))
	for i, name := range allowed {
		known[i] = string(name)
	}
	return &SettingError{key, fmt.Sprintf("must be one of %s%s, not %.60q%s", strings.Join(known, ", "), otherwise, value, names.Hint(string(value), known))}
}

// words matches what is more likely a misspelt name than a formula.
var words = regexp.MustCompile(`^[\pL\s_-]*$`)

// nameOrFormula accepts a rule's name or a formula. Plain words are a formula only if
// they are the name of a number.
func nameOrFormula[T ~string](key string, value T, rules []T, s *Settings, where map[string]string) error {
	if slices.Contains(rules, value) || !words.MatchString(string(value)) {
		return nil
	}
	name := strings.TrimSpace(string(value))
	_, isDefined := where[name]
	_, isParam := s.Params[name]
	_, isCarried := s.Carry[name]
	if isDefined || isParam || isCarried || slices.Contains([]string{"alpha", "beta", "gamma", "theta", "c", "rho", "sigma", "delta"}, name) {
		return nil
	}
	return notOneOf(key, value, rules, " or a formula")
}

func optional[T ~string](key string, value T, allowed []T) error {
	if value == "" {
		return nil
	}
	return oneOf(key, value, allowed)
}

func finite(v float64) bool { return v >= -math.MaxFloat64 && v <= math.MaxFloat64 }
