package sweep

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// otherKeyNames are what papers, SciPy and MATLAB call our keys, in the form of keyIdentity.
var otherKeyNames = map[string][]string{
	"delta":           {"c1", "armijo", "sufficientdecrease"},
	"sigma":           {"c2"},
	"tolerance":       {"tol", "gtol", "gradtol", "eps", "epsilon", "tolgrad", "optimalitytolerance", "gradienttolerance"},
	"max_iterations":  {"maxit", "maxiter", "maxiters", "itmax", "itermax", "kmax", "iterations", "iterationlimit"},
	"max_evaluations": {"maxfev", "maxfun", "maxfeval", "maxeval", "maxevals", "maxfunevals", "maxfunctionevaluations"},
	"timeout":         {"timelimit", "maxtime", "maxcpu", "maxcputime"},
	"start":           {"x0", "init", "initial", "initialpoint", "startingpoint", "startpoint", "initialguess"},
	"solution":        {"xstar", "xopt", "minimizer", "minimiser"},
	"dimensions":      {"n", "dim", "dims", "size", "sizes"},
	"methods":         {"solvers", "algorithms"},
	"method":          {"solver", "algorithm"},
	"problems":        {"functions", "testfunctions", "testproblems"},
	"f":               {"fx", "fun", "func", "function", "objective", "cost"},
	"beta":            {"betak", "betak+1", "betak1"},
	"theta":           {"thetak", "thetak+1", "thetak1"},
	"direction":       {"d", "dk", "dk+1", "dk1", "searchdirection"},
	"initial_step":    {"alpha0", "step0", "firststep", "initialalpha"},
	"line_search":     {"ls", "steprule", "stepsize"},
	"pairs":           {"memory", "maxcor", "historysize"},
	"params":          {"parameters", "constants"},
}

// keyMeanings are added where papers use a key's name for other things too.
var keyMeanings = map[string]string{
	"delta":     " It is the constant of the sufficient decrease condition.",
	"sigma":     " It is the constant of the curvature condition.",
	"tolerance": " It is the gradient norm at which a run has converged.",
}

// keyHint returns the end of the message about an unknown key. It says where the
// key belongs if it is known elsewhere, or else what may be meant.
func keyHint(key string, known []string) string {
	id := names.SpellGreek(keyIdentity(key))
	if homes := homesOf(id); homes != "" {
		hint := ""
		if slices.Contains(known, id+"s") {
			hint = fmt.Sprintf("; did you mean %q?", id+"s")
		}
		return "; it belongs " + homes + hint
	}
	for meant, others := range otherKeyNames {
		if slices.Contains(others, id) {
			return suggestKey(meant, known)
		}
	}
	switch {
	case slices.Contains([]string{"sigma1", "sigma2", "delta2"}, id):
		return "; the constants of the line search are delta, for sufficient decrease, and sigma, for curvature; any other constant belongs under params"
	case slices.Contains([]string{"g", "grad", "gradient", "jac"}, id):
		return "; leave it out, because the gradient is derived from f"
	case slices.Contains([]string{"bounds", "constraints", "lb", "ub"}, id):
		return "; only problems without bounds or constraints can be solved"
	case slices.Contains(known, "params") && slices.Contains(known, "sigma") && (names.IsGreek(strings.TrimRight(id, "0123456789")) || utf8.RuneCountInString(id) == 1):
		return fmt.Sprintf("; a constant of your own belongs under params, as in params: {%s: 0.5}", shorten(key, 20))
	}
	if closest := names.Closest(key, known); closest != "" {
		return suggestKey(closest, known)
	}
	if closest := names.Closest(key, stopKeys); closest != "" && slices.Contains(known, "stop") {
		return suggestKey(closest, known)
	}
	return "; the keys are " + strings.Join(known, ", ")
}

func suggestKey(meant string, known []string) string {
	place := ""
	if homes := homesOf(names.Key(meant)); homes != "" && !slices.Contains(known, meant) {
		place = " " + homes
	}
	return fmt.Sprintf("; did you mean %q%s?%s", meant, place, keyMeanings[meant])
}

// homesOf says where in a file a key may stand. It is empty for an unknown key.
func homesOf(id string) string {
	var homes []string
	for _, home := range []struct {
		keys  []string
		place string
	}{
		{sweepKeys, "at the top of the file"},
		{stopKeys, "under stop"},
		{reportKeys, "under report"},
		{methodKeys, "in an entry of methods"},
		{problemKeys, "in an entry of problems"},
		{[]string{"search", "curvature", "requires"}, "in a new search under line_search"},
	} {
		if slices.ContainsFunc(home.keys, func(key string) bool { return names.Key(key) == id }) {
			homes = append(homes, home.place)
		}
	}
	return strings.Join(homes, " or ")
}

var (
	superscripts = strings.NewReplacer("⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	powerOfTen   = regexp.MustCompile(`^\$?(?:([\d.]+) ?(?:[*×x·]|\\times|\\cdot) ?)?10(?:(?:\^|\*\*)[({]?([-+]?\d+)[)}]?|([⁻⁰¹²³⁴-⁹]+))\$?$`)
	// MATLAB writes from:step:to, and others write from..to.
	shortRange = regexp.MustCompile(`^([\d.e]+?)(?: ?: ?([\d.e]+))? ?(?::|\.\.) ?(\d[\d.e]*)$`)
	fraction   = regexp.MustCompile(`^-?[\d.]+ ?/ ?[\d.]+$`)
	spacedList = regexp.MustCompile(`^[-\d.e]+(?:[ ;]+[-\d.e]+)+$`)
	spacedBy3  = regexp.MustCompile(`^\d{1,3}(?: \d{3})+$`)
)

// numberHint returns the end of the message about text that is not a number.
func numberHint(text string) string {
	if match := powerOfTen.FindStringSubmatch(text); match != nil {
		if match[1] == "" {
			match[1] = "1"
		}
		return "; write " + shorten(match[1]+"e"+match[2]+superscripts.Replace(match[3]), 40)
	}
	if match := shortRange.FindStringSubmatch(text); match != nil && len(text) < 60 {
		if match[2] == "" {
			match[2] = "1"
		}
		return fmt.Sprintf("; write a range as {from: %s, to: %s, step: %s}", match[1], match[3], match[2])
	}
	switch {
	case strings.Contains(text, "...") || strings.Contains(text, "…"):
		return "; leave out the dots: the list of a start repeats by itself, and other lists can be a range such as {from: 100, to: 500, step: 100}"
	case fraction.MatchString(text):
		return "; write the fraction as a decimal number"
	case spacedBy3.MatchString(text):
		return "; write a number without spaces, and put commas between the numbers of a list"
	case spacedList.MatchString(text):
		return "; put commas between the numbers of a list, as in [1, 2]"
	}
	return ""
}

var beginsAsPoint = regexp.MustCompile(`^\([-+−]?[\d.]+$`)

// cutValueHint says what to do about a value that YAML has ended at a comma inside round brackets.
func cutValueHint(beginning string) string {
	if beginsAsPoint.MatchString(beginning) {
		return "write a point as a list in square brackets, such as [5, 5], and give each further start an entry of its own"
	}
	return quoteFormula
}
