package setup

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/mathtex"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A topic is a part of the setup that several experiments may have in common.
type topic struct {
	name string
	text Text
}

// settings returns the same topics for every experiment. Some have no text.
func (a algorithms) settings() []topic {
	return []topic{
		{"the preconditioner", a.sentences(preconditioner)},
		{"the line search", a.sentences(lineSearch)},
		{"the first trial", a.sentences(firstStep)},
		{"the handling of failed searches", a.sentences(failedSearch)},
		{"the acceleration", a.sentences(acceleration)},
		{"the restarts", a.sentences(restart)},
		{"the values kept between steps", a.sentences(a.carried)},
		{"the constants", a.constants()},
		{"the stopping test", a.sentences(success)},
		{"the limits", a.sentences(limits)},
		{"the claims", a.sentences(claims)},
	}
}

// inUse returns the value of a setting that can change the solver's results.
func inUse(s compare.Solver, key string) (value setting.Value, found bool) {
	k := slices.IndexFunc(s.InUse, func(v setting.Value) bool { return v.Key == key })
	if k < 0 {
		return value, false
	}
	return s.InUse[k], true
}

func preconditioner(s compare.Solver) Text {
	kind, found := inUse(s, "preconditioner")
	if !found {
		return nil
	}
	matrix := map[string]string{
		"lbfgs":          "the L-BFGS approximation of the inverse Hessian, from the last $m$ pairs $(s_j, y_j)$",
		"diagonal":       "a diagonal approximation of the inverse Hessian",
		"lbfgs-diagonal": "the L-BFGS approximation of the inverse Hessian, from the last $m$ pairs $(s_j, y_j)$ and a diagonal initial matrix",
		"lbfgs-adaptive": "the L-BFGS approximation of the inverse Hessian, from the last $m$ pairs $(s_j, y_j)$, or more if $n$ is small, " +
			"and an initial matrix that is diagonal or a multiple of the identity, depending on which fits the pairs",
	}[kind.Text]
	text := prose("the matrix $H_k$ is ").add(proseOrName(matrix, kind.Text))
	if strings.HasPrefix(kind.Text, "lbfgs") {
		text = text.add(cite("Liu and Nocedal, Math. Program. 45 (1989)"))
	}
	return text
}

// proseOrName falls back on the name of a choice that has no sentence of its own.
func proseOrName(sentence, name string) Text {
	if sentence == "" {
		return words("given by the rule “%s”", name)
	}
	return prose(sentence)
}

// The conditions of the searches that are not written as formulas.
const (
	decreaseTest = "f <= f_prev + delta*alpha*dot(g_prev, d)"
	weakTest     = "dot(g, d) >= sigma*dot(g_prev, d)"
	strongTest   = "abs(dot(g, d)) <= sigma*abs(dot(g_prev, d))"
	stepLength   = `the step length $\alpha_k$ is `
	byBisection  = stepLength + `the first trial $\alpha$, in a search by doubling and bisection, that satisfies`
	byBacktrack  = stepLength + `the first trial $\alpha$ that passes the following test, where each trial is $\rho$ times the one before`
)

var builtInSearches = map[solver.LineSearch]struct {
	sentence, citation string
	tests              []string
}{
	solver.StrongWolfe: {stepLength + `an $\alpha$, found by interpolation, that satisfies the strong Wolfe conditions`, "", []string{decreaseTest, strongTest}},
	solver.Wolfe:       {stepLength + `an $\alpha$, found by interpolation, that satisfies the Wolfe conditions`, "", []string{decreaseTest, weakTest}},
	solver.ApproximateWolfe: {
		stepLength + `an $\alpha$, found by interpolation, that satisfies the Wolfe conditions or the approximate Wolfe conditions`, "Hager and Zhang, SIAM J. Optim. 16 (2005)",
		[]string{weakTest, decreaseTest + " or dot(g, d) <= (2*delta - 1)*dot(g_prev, d) and f <= f_prev + 1e-6*abs(f_prev)"},
	},
	solver.Armijo: {stepLength + `an $\alpha$, found by backtracking with interpolation, that satisfies the Armijo condition`, "", []string{decreaseTest}},
	solver.Exact: {
		stepLength + `a minimiser $\alpha$ along $d_k$, which satisfies, as far as rounding allows,`, "", []string{"abs(dot(g, d)) <= 1e-10*abs(dot(g_prev, d))"},
	},
	solver.MoreThuente: {
		stepLength + `the first trial $\alpha$ that satisfies the strong Wolfe conditions, in the search of Moré and Thuente`,
		"Moré and Thuente, ACM Trans. Math. Softw. 20 (1994)", []string{decreaseTest, strongTest},
	},
	solver.Bisection:    {byBisection + " the Wolfe conditions", "", []string{decreaseTest, weakTest}},
	solver.Backtracking: {byBacktrack, "", []string{decreaseTest}},
	solver.NoSearch:     {`there is no line search, so $\alpha_k$ is the first trial`, "", nil},
}

func lineSearch(s compare.Solver) Text {
	if _, found := inUse(s, "line_search"); !found {
		return nil
	}
	settings := s.Spec.Settings
	search, f := builtInSearches[settings.LineSearch], &formulas{Printer: mathtex.Printer{Moment: mathtex.AtTrial}}
	if own := settings.Search; own != nil {
		f = newFormulas(s.Spec, mathtex.AtTrial, true)
		search.sentence, search.citation, search.tests = byBisection, own.Citation, []string{own.Decrease, own.Curvature}
		if own.Search == solver.Backtracking {
			search.sentence = byBacktrack
		}
		if own.Next != "" {
			search.sentence = stepLength + `the first trial $\alpha$ that satisfies`
		}
	}
	if search.sentence == "" {
		return prose(stepLength).add(proseOrName("", string(settings.LineSearch)))
	}
	var tests []Text
	for _, test := range search.tests {
		if test != "" {
			tests = append(tests, display(f.Formula(test)))
		}
	}
	text := prose(search.sentence).add(cite(search.citation))
	if tests != nil && !strings.HasSuffix(search.sentence, "satisfies") && !strings.HasSuffix(search.sentence, ",") {
		text = text.add(words(":"))
	}
	text = text.add(f.withDefinitions(tests...))
	text = withNextTrial(text, s)
	if settings.Search != nil && len(settings.Search.Carry) > 0 {
		text = text.ended(".").add(words("In these tests, "), carries(s, settings.Search.Carry, true, nil))
	}
	if decrease, _ := inUse(s, "decrease"); decrease.Text == string(solver.Slopes) {
		text = text.ended(".").add(prose(`If the change in $f$ is as small as its rounding error, this search replaces its decrease test by ` +
			`$g(x_k + \alpha d_k)^T d_k \le (2\delta - 1)\, g_k^T d_k$`))
	}
	return text
}

// trialNames matches the names that a search's formulas can use for its trials.
var trialNames = regexp.MustCompile(`\b(trials|bracketed|(f_|slope_)?(lo|hi))\b`)

// withNextTrial adds how a search chooses its trials, if its formulas say that.
func withNextTrial(text Text, s compare.Solver) Text {
	search := s.Spec.Settings.Search
	if search == nil {
		return text
	}
	if search.Next != "" {
		f := newFormulas(s.Spec, mathtex.AtTrial, true)
		text = text.ended(".").add(prose(`After a rejected trial $\alpha$, the next one is`), f.withDefinitions(display(f.Formula(search.Next))))
	}
	formulas := append(slices.Collect(maps.Values(search.Where)), search.Decrease, search.Curvature, search.Next)
	if slices.ContainsFunc(formulas, trialNames.MatchString) {
		text = text.ended(".").add(prose(`Here $\mathit{trials}$ counts the trials of the search, $\mathit{lo}$ is the longest step that was too short, or 0, ` +
			`and $\mathit{hi}$ is the shortest that was too long; the search is $\mathit{bracketed}$ once there is such a step`))
	}
	return text
}

// failedSearch follows searchAgain in package solver.
func failedSearch(s compare.Solver) Text {
	settings := s.Spec.Settings
	if _, found := inUse(s, "line_search"); !found || settings.Search == nil && settings.LineSearch == solver.NoSearch {
		return nil
	}
	tuned := []solver.LineSearch{solver.StrongWolfe, solver.Wolfe, solver.ApproximateWolfe, solver.Armijo, solver.Exact}
	switch {
	case settings.Search != nil || !slices.Contains(tuned, settings.LineSearch):
		return words("a search that finds no step ends the run as a failure")
	case settings.Safeguard == solver.NoSafeguard:
		return prose(`a search that finds no step ends the run as a failure, except that a search along $-g_k$ with $k \ge 1$ is first repeated from a new trial`)
	}
	return prose(`a search that finds no step at $k \ge 1$ is repeated once along $-g_k$, and any other failed search ends the run as a failure`)
}

func firstStep(s compare.Solver) Text {
	rule, found := inUse(s, "initial_step")
	if !found {
		return nil
	}
	text := words("the first trial of each search is ")
	if rule.IsFormula {
		f := newFormulas(s.Spec, mathtex.AtIterate, false)
		return text.add(f.withDefinitions(display(`\alpha = ` + f.Formula(rule.Text))))
	}
	return text.add(proseOrName(map[solver.InitialStep]string{
		solver.Quadratic: `the minimiser of a parabola, which is fitted with one more evaluation of $f$ beyond a predicted step $\bar\alpha$. ` +
			`For $k = 0$, and if $f$ was far from a parabola along the last direction, this trial is limited to $[\bar\alpha/16, 200\bar\alpha]$, ` +
			`and may then be corrected for a cubic term by a factor between $1/2$ and $2$. If the parabola has no minimiser, the trial is $10\bar\alpha$`,
		solver.NormRatio:  `$1/\Vert g_0\Vert$ for $k = 0$, and then $\alpha_{k-1} \Vert d_{k-1}\Vert / \Vert d_k\Vert$`,
		solver.SlopeRatio: `$1/\Vert g_0\Vert$ for $k = 0$, and then $\alpha_{k-1}\, g_{k-1}^T d_{k-1} / (g_k^T d_k)$`,
		solver.Unit:       `$\alpha = 1$`,
		solver.QuasiNewton: `$\alpha = 1$, but the minimiser of a fitted parabola if $d_k = -g_k$, if the best step of the last search was far from 1, ` +
			`or if $f$ has been quadratic for many steps`,
	}[solver.InitialStep(rule.Text)], rule.Text))
}

func acceleration(s compare.Solver) Text {
	switch rule, found := inUse(s, "acceleration"); {
	case !found || rule.Text == string(solver.NoAcceleration):
		return nil
	case rule.Text == string(solver.Andrei):
		return prose(`the step that the search has found is then multiplied by $\xi = -g_k^T d_k / ((g(x_k + \alpha d_k) - g_k)^T d_k)$, ` +
			`if the denominator is positive (Andrei's acceleration)`)
	case rule.Text == string(solver.Smoothing):
		return words("a run also keeps an average of its iterates by minimal residual smoothing").
			add(cite("Zhou and Walker, SIAM J. Sci. Comput. 15 (1994)"), words(", and ends at that average if it passes the gradient test first"))
	default:
		return words("the acceleration is ").add(proseOrName("", rule.Text))
	}
}

func restart(s compare.Solver) Text {
	rule, found := inUse(s, "restart")
	if !found {
		return nil
	}
	text := prose(`the direction is replaced by $d_k = -g_k$ if it is not a finite descent direction`)
	if s.Spec.Settings.Safeguard == solver.NoSafeguard {
		text = prose(`the direction is replaced by $d_k = -g_k$ if it is not finite`)
	}
	switch solver.Restart(rule.Text) {
	case solver.NoRestart:
		return text
	case solver.Powell:
		return text.add(prose(`, or if $\vert g_k^T g_{k-1}\vert \ge 0.2\,\Vert g_k\Vert^2$`), cite("Powell, Math. Program. 12 (1977)"))
	case solver.EveryN:
		return text.add(prose(`, or if $n$ steps have been taken since the direction was last a multiple of $-g_k$`))
	case solver.Adaptive:
		return text.add(prose(`, or if $f$ has been quadratic along three steps in a row, after it was not`), cite("Dai and Kou, SIAM J. Optim. 23 (2013)"))
	}
	f := newFormulas(s.Spec, mathtex.AtIterate, false)
	return text.add(words(", or if"), f.withDefinitions(display(f.Formula(rule.Text))))
}

func (a algorithms) carried(s compare.Solver) Text {
	if _, found := inUse(s, "carry"); !found || a.isOnlyCited(s.Spec) {
		return nil
	}
	_, defined := direction(s.Spec)
	return words("the formulas keep values from step to step: ").add(carries(s, s.Spec.Settings.Carry, false, defined))
}

// carries does not repeat the definitions of the names that are already defined.
func carries(s compare.Solver, all map[string]solver.Carry, inSearch bool, defined []string) Text {
	atStart, atIterate := newFormulas(s.Spec, mathtex.AtStart, inSearch), newFormulas(s.Spec, mathtex.AtIterate, inSearch)
	for _, name := range defined {
		delete(atIterate.where, name)
	}
	var starts, updates []Text
	for _, name := range slices.Sorted(maps.Keys(all)) {
		starts = append(starts, display(mathtex.Symbol(name)+" = "+atStart.Formula(all[name].Start)))
		updates = append(updates, display(mathtex.Symbol(name)+` \leftarrow `+atIterate.Formula(all[name].Next)))
	}
	return words("at the start").add(atStart.withDefinitions(starts...)).ended(",").
		add(prose(`and once $d_k$ has been chosen for $k \ge 1$, from the old values,`), atIterate.withDefinitions(updates...))
}

// constants lists, for each number in the settings, the values that each group ran with.
func (a algorithms) constants() Text {
	var keys []string
	// A line search may bring its own constants, which must not read as an axis of the others.
	placeOf := func(key string, s compare.Solver) [4]string {
		return [4]string{key, s.GroupName(), s.Setup(), valueOf(s, "line_search")}
	}
	values := make(map[[4]string][]float64)
	for _, group := range a.groups {
		for _, s := range group.Solvers {
			for _, v := range a.Results.Solvers[s].InUse {
				number, err := strconv.ParseFloat(v.Text, 64)
				if err != nil || !isConstant(v.Key) {
					continue
				}
				if !slices.Contains(keys, v.Key) {
					keys = append(keys, v.Key)
				}
				place := placeOf(v.Key, a.Results.Solvers[s])
				values[place] = append(values[place], number)
			}
		}
	}
	var text Text
	for _, key := range keys {
		texts := make(map[[4]string]Text)
		for place, numbers := range values {
			if place[0] == key {
				texts[place] = valuesOf(key, numbers)
			}
		}
		for _, c := range a.describe(func(s compare.Solver) Text { return texts[placeOf(key, s)] }) {
			if text != nil {
				text = text.ended(";")
			}
			text = text.add(c.text)
			if !c.all {
				text = text.add(words(" for "), c.subject)
			}
		}
	}
	if text == nil {
		return nil
	}
	return words("The constants are ").add(text).ended(".")
}

func isConstant(key string) bool {
	return strings.HasPrefix(key, setting.ParamPrefix) || slices.Contains([]setting.Kind{setting.Number, setting.Fraction, setting.Count}, setting.Named(key).Kind)
}

func valuesOf(key string, values []float64) Text {
	symbol := mathtex.Symbol(strings.TrimPrefix(key, setting.ParamPrefix))
	if key == "pairs" {
		symbol = "m"
	}
	slices.Sort(values)
	var numbers []string
	for _, value := range slices.Compact(values) {
		numbers = append(numbers, mathtex.Number(value))
	}
	const most = 12
	switch n := len(numbers); {
	case n == 0:
		return nil
	case n == 1:
		return inline(symbol + " = " + numbers[0])
	case n > most:
		return inline(symbol).add(words(" at %d values from ", n), inline(numbers[0]), words(" to "), inline(numbers[n-1]))
	}
	return inline(symbol + ` \in \lbrace ` + strings.Join(numbers, `,\allowbreak `) + `\rbrace`)
}

func success(s compare.Solver) Text {
	stop := s.Spec.Settings.Stop
	norm := map[solver.Norm]string{solver.NormInf: `_\infty`}[stop.Norm]
	text, test := words("a run counts as solved once "), inline(`\Vert g_k\Vert`+norm+` \le `+mathtex.Number(stop.Tolerance))
	switch {
	case stop.When == "" && stop.Tolerance == 0:
		return text.add(inline("g_k = 0"))
	case stop.When == "":
		return text.add(test)
	case stop.Tolerance > 0:
		text = text.add(test, words(", or once"))
	}
	f := newFormulas(s.Spec, mathtex.AtIterate, false)
	return text.add(f.withDefinitions(display(f.Formula(stop.When))))
}

func limits(s compare.Solver) Text {
	stop := s.Spec.Settings.Stop
	all := []Text{words("%s", count(stop.MaxIterations, "iteration"))}
	if stop.MaxEvaluations > 0 {
		all = append(all, words("%s of the objective", count(stop.MaxEvaluations, "call")))
	}
	if stop.Timeout > 0 {
		all = append(all, words("%g seconds", stop.Timeout.Seconds()))
	}
	return words("a run is limited to ").add(list(all))
}
