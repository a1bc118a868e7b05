package sweep

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// otherKeyNames are what papers, SciPy and MATLAB call our keys, in the form of [yamldoc.KeyIdentity].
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
	id := names.SpellGreek(yamldoc.KeyIdentity(key))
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
	case slices.Contains(equationKeys, id):
		return "; " + onlyMinimisation
	case slices.Contains([]string{"bounds", "constraints", "lb", "ub"}, id):
		return "; only problems without bounds or constraints can be solved"
	case slices.Contains(known, "params") && slices.Contains(known, "sigma") && (names.IsGreek(strings.TrimRight(id, "0123456789")) || utf8.RuneCountInString(id) == 1):
		return fmt.Sprintf("; a constant of your own belongs under params, as in params: {%s: 0.5}", yamldoc.Shorten(key, 20))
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
