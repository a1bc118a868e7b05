package tuning_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/tuning"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// quadratics writes problems whose curvatures lie between 1 and 9. Steepest descent with a
// fixed step is fastest on them at the step 2/(1 + 9), and diverges above 2/9.
func quadratics(count int) (text string) {
	for k := range count {
		text += fmt.Sprintf("  - {name: p%d, f: '(x[1] - %d)^2/2 + 9*(x[2] - 1)^2/2', start: 0, dimensions: 2}\n", k, k+1)
	}
	return "problems:\n" + text
}

const fixedStep = `
methods:
  - {name: fixed, beta: 0, initial_step: h, params: {h: {from: 0.002, to: 0.5, scale: log}}}
  - {name: other, beta: 0, initial_step: 0.1}
line_search: none
stop: {max_iterations: 800}
`

func printed(t *testing.T, o *tuning.Outcome) string {
	t.Helper()
	var text strings.Builder
	if err := o.Print(&text, 1000); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func expectAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func readRows(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	records := testkit.Must(csv.NewReader(strings.NewReader(string(testkit.Must(os.ReadFile(path))(t)))).ReadAll())(t)
	for _, record := range records[1:] {
		row := map[string]string{}
		for k, key := range records[0] {
			row[key] = record[k]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestTuningFindsTheKnownBestStep(t *testing.T) {
	var r rig
	plan := testkit.Must(planOf(t, fixedStep+quadratics(16)+"tune: {budget: 400}"))(t)
	o, dir := r.tune(t, plan), t.TempDir()
	if h := o.Methods[0].Chosen.Values[0]; math.Abs(h-0.2) > 0.02 {
		t.Errorf("the step is %v, want 0.2", h)
	}
	expectAll(t, printed(t, o), "Tuning helped fixed", "stands in for a default of h", "not tuned", "as 8000")

	tasks := map[string]bool{}
	for k, s := range r.sweeps {
		for index := range s.Len() {
			task := s.Task(index)
			label, spec := s.Problems[task.Problem].Label, s.Solvers[task.Solver].Spec
			isTest := slices.Contains(plan.Test.Labels(), label)
			if isTest != (k >= len(r.sweeps)-2) {
				t.Fatalf("sweep %d of %d runs %s", k+1, len(r.sweeps), label)
			}
			if !isTest && spec.Method.Name == "fixed" {
				tasks[fmt.Sprint(label, spec.Settings.Params)] = true
			}
		}
	}

	if err := o.Save(dir, ""); err != nil {
		t.Fatal(err)
	}
	runs := 0
	for _, row := range readRows(t, filepath.Join(dir, "tuning.csv")) {
		runs += testkit.Must(strconv.Atoi(row["runs"]))(t)
		if len(strings.TrimLeft(row["h"], "0.")) > 3 || (row["chosen"] == "true") != (row["h"] == fmt.Sprint(o.Methods[0].Chosen.Values[0])) {
			t.Errorf("tuning.csv has %v", row)
		}
	}
	if runs != len(tasks) || runs > 400 {
		t.Errorf("tuning.csv counts %d runs, and there were %d", runs, len(tasks))
	}

	results := testkit.Must(r.run(t.Context(), testkit.Must(sweep.Load(filepath.Join(dir, "tuned.yaml")))(t)))(t)
	if account := results.Sources[0].Report.Tuning; !strings.Contains(account, "training problems, with a budget of 400 runs") {
		t.Errorf("tuned.yaml says about the tuning: %q", account)
	}
	product := 1.0
	for i := range results.Instances {
		product *= results.Cost(0, i, compare.Evaluations)
	}
	score := testkit.Must(strconv.ParseFloat(readRows(t, filepath.Join(dir, "tuning-summary.csv"))[0]["test_score"], 64))(t)
	if len(results.Solvers) != 2 || len(results.Instances) != 8 || math.Abs(math.Pow(product, 1./8)/score-1) > 1e-7 {
		t.Errorf("tuned.yaml has %d solvers and %d instances, and gives %v for the score %v", len(results.Solvers), len(results.Instances), math.Pow(product, 1./8), score)
	}
}

func TestTheVerdictComesFromTheTestProblems(t *testing.T) {
	steep := "  test:\n"
	for k := range 6 { // the best step of the training problems diverges on these
		steep += fmt.Sprintf("    - {name: steep%d, f: '15*(x[1] - %d)^2', start: 0, dimensions: 1}\n", k, k+1)
	}
	for text, want := range map[string][]string{
		fixedStep + quadratics(4) + "tune:\n" + steep:                      {"Tuning made fixed worse"},
		fixedStep + quadratics(6):                                          {"too few test problems"},
		strings.Replace(fixedStep, "0.5", "0.1", 1) + quadratics(4):        {"edge of its range: h=0.1 (from 0.002 to 0.1)"},
		strings.Replace(fixedStep, "0.002", "0.3", 1) + quadratics(4):      {"fixed solved no training problem"},
		"methods: fr\nrestart: [none, k > 0]\n" + quadratics(4):            {"Tuning did not help fr: nothing was better on the training problems than the defaults restart=none."},
		"methods: dl\nc: {from: 50, to: 90}\nproblems: mgh\ndimensions: 4": {"the defaults c=0.1"},
	} {
		expectAll(t, printed(t, new(rig).tune(t, testkit.Must(planOf(t, text))(t))), want...)
	}
}

func TestAShareKeepsFamiliesTogether(t *testing.T) {
	const file = "methods: dl\nc: [1, 2]\ndimensions: [12, 24]\nproblems: [%s]\ntune: {test: 30%%, seed: %d}"
	var earlier []string
	for seed := range 4 {
		plan := testkit.Must(planOf(t, fmt.Sprintf(file, "andrei, rosenbrock", seed)))(t)
		test := slices.Sorted(slices.Values(plan.Test.Labels()))
		for _, part := range []string{"dixmaan", "rosenbrock"} {
			has := func(label string) bool { return strings.Contains(label, part) }
			if slices.ContainsFunc(test, has) == slices.ContainsFunc(plan.Training.Labels(), has) {
				t.Errorf("seed %d splits %s", seed, part)
			}
		}
		reordered := testkit.Must(planOf(t, fmt.Sprintf(file, "{problem: diagonal-9, dimensions: 48}, rosenbrock, andrei", seed)))(t).Test.Labels()
		slices.Sort(reordered)
		if len(test) < 26 || len(test) > 30 || slices.Equal(test, earlier) || !slices.Equal(test, reordered) || plan.Cautions != nil {
			t.Errorf("seed %d: %v, and in another order %v, with %v", seed, test, reordered, plan.Cautions)
		}
		earlier = test
	}
}

func TestAListIsTakenOutOfTheTrainingProblems(t *testing.T) {
	plan := testkit.Must(planOf(t, `
methods: dl
c: [1, 2]
dimensions: 12
problems: [ext-rosenbrock, raydan-1, hager, {problem: hager, start: 3}, {name: own, f: 'sum(i = 1..n, q*x[i]^4)', start: 1, params: {q: 2}}]
tune:
  test: [{problem: hager, dimensions: 30}, {problem: own, start: 2}, {problem: rosenbrock, dimensions: 2}]
`))(t)
	if got := fmt.Sprint(plan.Training.Labels(), plan.Test.Labels(), plan.Preview.Problems[0].Dimensions); got != "[ext-rosenbrock raydan-1] [hager own rosenbrock] [30]" {
		t.Error(got)
	}
	expectAll(t, printed(t, new(rig).tune(t, plan)), "1 test problem is also among the training problems", "rosenbrock (as ext-rosenbrock)")
}

func TestEachCandidateGetsOnlyTheSettingsThatApply(t *testing.T) {
	var r rig
	o := r.tune(t, testkit.Must(planOf(t, `
methods:
  - &damped {name: damped, beta: "w*dot(g, y)/dot(d, y)", restart: [none, "abs(dot(g, g_prev)) > nu*norm(g)^2"]}
  - {<<: *damped, label: second, restart: none}
  - {name: plain, beta: "v*norm(g)^2/norm(g_prev)^2"}
  - {method: lbfgs, pairs: {from: 1, to: 9}, line_search: strong-wolfe}
params: {w: {from: 0.5, to: 1}, nu: [0.1, 0.2, 0.4], v: 1}
line_search: [backtracking, more-thuente]
rho: {from: 0.2, to: 0.8}
setups: [{name: tight, stop: {tolerance: 1e-5}}, {name: loose, stop: {tolerance: 1e-2}}]
report: {baseline: plain, metric: iterations}
`+quadratics(4)))(t))
	var names []string
	for _, m := range o.Methods {
		for _, p := range m.Method.Parameters {
			names = append(names, p.Name())
		}
		if m.Race.Best().Runs() != 2*2 {
			t.Errorf("%s has %d runs on two problems under two setups", m.Method.Label, m.Race.Best().Runs())
		}
	}
	if got := strings.Join(names, " "); got != "nu w line_search rho restart w line_search rho line_search rho pairs" {
		t.Error(got)
	}
	for _, s := range r.sweeps {
		if s.Warnings != nil && strings.Contains(fmt.Sprint(s.Warnings), "no effect") {
			t.Errorf("%v in\n%s", s.Warnings, s.Source)
		}
	}
	if last := r.sweeps[len(r.sweeps)-1]; last.Report.Baseline != "plain" || len(last.Solvers) != 8 {
		t.Errorf("the last sweep is\n%s", last.Source)
	}
}

func TestTunedYAMLFindsItsFiles(t *testing.T) {
	home := t.TempDir()
	writeFile(t, filepath.Join(home, "paper", "data", "b.csv"), "1\n2\n")
	writeFile(t, filepath.Join(home, "c.csv"), "3\n4\n")
	writeFile(t, filepath.Join(home, "paper", "e.csv"), "5\n6\n")
	other := writeFile(t, filepath.Join(home, "far", "away", "e.csv"), "not this one")
	path := writeFile(t, filepath.Join(home, "paper", "t.yaml"), "methods: dl\nc: [1, 2]\nproblems: hager\ndimensions: 2\n"+
		"tune: {test: [{name: own, data: {b: data/b.csv, c: ../c.csv, e: e.csv}, f: 'sum(i = 1..n, c[i]*e[i]*(x[i] - b[i])^4)', start: 0}]}")
	dir := filepath.Join(home, "far", "away")
	if err := new(rig).tune(t, testkit.Must(planAt(path))(t)).Save(dir, filepath.Dir(path)); err != nil {
		t.Fatal(err)
	}
	if s := testkit.Must(sweep.Load(filepath.Join(dir, "tuned.yaml")))(t); len(s.Files()) != 3 || s.Name != "t-tuned" {
		t.Errorf("%s has the files %v", s.Name, s.Files())
	}
	if text := testkit.Must(os.ReadFile(other))(t); string(text) != "not this one" {
		t.Errorf("another file was replaced by %q", text)
	}
}

func TestATaskThatCannotBeRunEndsTheTuning(t *testing.T) {
	r := rig{spoil: func(o *messages.Outcome) { o.Status, o.Error = solver.Error, "the disk is full" }}
	_, err := testkit.Must(planOf(t, fixedStep+quadratics(4)))(t).Run(t.Context(), r.run, func(int, *race.Race) {})
	if err == nil || !strings.Contains(err.Error(), "the disk is full") || len(r.sweeps) != 1 {
		t.Errorf("%v after %d sweeps", err, len(r.sweeps))
	}
}

func TestMistakesAreRefusedWithTheirCause(t *testing.T) {
	const dl, open = "\nmethods: dl\nproblems: [hager, raydan-1, power]\ndimensions: 4\n", "c: {from: 0, to: 1}\n"
	for text, want := range map[string]string{
		"tune: {budget: 5}" + dl + open:                                            "t.yaml:1:16: a budget of 5 is too small",
		"tune: {test: 0%}" + dl + open:                                             "1:14: a share of 0% leaves no test problem",
		"tune: {test: 100%}" + dl + open:                                           "leaves no training problem",
		"tune: {test: 1%}" + dl + open:                                             "leaves 3 training problems and 0 test problems",
		"tune: {test: 50}" + dl + open:                                             "test must be a share such as 50%",
		"tune: {test: andrei}" + dl + open:                                         "no training problem is left",
		"tune: {test: []}" + dl + open:                                             "the list of test is empty",
		"tune: {failure_cost: 0}" + dl + open:                                      "failure_cost must be greater than 0",
		"tune: {budgets: 9}" + dl + open:                                           `unknown key "budgets" in tune`,
		"report: {metric: cpu_seconds}" + dl + open:                                "give failure_cost under tune",
		"report: {baseline: dl c=0}" + dl + open:                                   "baseline names no solver",
		"stop: {tolerance: [1e-3, 1e-6]}" + dl + open:                              "tolerance cannot be tuned",
		"setups: {name: a, sigma: [0.1, 0.2]}" + dl + open:                         "takes one value of sigma",
		"setups: [as-written, standard]\nsigma: [0.2, 0.3]" + dl:                   "sigma is tuned here, but the setup",
		"delta: {from: 0.001, to: 0.2}\nsigma: {from: 0.1, to: 0.9}" + dl:          "delta",
		"sigma: {from: 1e-5, to: 0.9}" + dl:                                        "delta",
		"sigma: {from: 0.1, to: 1}" + dl:                                           "sigma must lie between 0 and 1",
		"c: {from: 0, to: 1, scale: log}" + dl:                                     "must begin above 0",
		"c: {from: 1, to: 1}" + dl:                                                 "from must be less than to",
		"c: {from: 1, to: 2, scale: cubic}" + dl:                                   "scale must be one of linear, log",
		"c: [0, {from: 1, to: 2}]" + dl:                                            "cannot stand in a list",
		"c: 1" + dl:                                                                "there is nothing to tune",
		"methods: [dl, {method: dl, sigma: 0.5}]\nproblems: mgh\n" + open:          "give this one a label",
		"methods: dl\nproblems: [dixmaana, dixmaanb]\ndimensions: [3, 6]\n" + open: "all of the family of dixmaana",
	} {
		if _, err := planOf(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %s", text, err, want)
		}
	}
}
