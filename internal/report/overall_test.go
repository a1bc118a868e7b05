package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// madeUp returns a sweep on six problems, in which each solver has one outcome on all of them.
func madeUp(t *testing.T, settings string, outcome func(sweep.Solver) messages.Outcome) *compare.Results {
	t.Helper()
	s, err := sweep.Parse("study.yaml", []byte("{problems: [tridia, arwhead, raydan-1, hager, edensch, engval1], dimensions: 4, "+settings+"}"))
	testkit.Check(t, err)
	builder := compare.NewSweepBuilder(compare.Source{Name: s.Name}, s)
	for task := range s.Len() {
		builder.Add(task, outcome(s.Solvers[s.Task(task).Solver]), nil, compare.Worker{})
	}
	return builder.Results()
}

// dependsOn makes lw half as expensive as prp+ where the test holds, and twice as expensive elsewhere.
func dependsOn(test func(label string) bool) func(sweep.Solver) messages.Outcome {
	return func(s sweep.Solver) messages.Outcome {
		switch {
		case s.Spec.Method.Name != "lw":
			return comparetest.Converged(100)
		case test(s.Label):
			return comparetest.Converged(50)
		}
		return comparetest.Converged(200)
	}
}

func verdictOf(t *testing.T, results *compare.Results) string {
	return strings.Join(reportWith(t, results, Options{Metric: "iterations"}).verdict().sentences(), "\n")
}

func TestVerdictNamesOnlyASettingThatSeparates(t *testing.T) {
	const depends = "It depends on the setup. lw is more expensive than prp+ under %d of 8 setups and cheaper under %d. "
	for cheaper, want := range map[string]string{
		"bisection-0.1 bisection-0.9": fmt.Sprintf(depends, 6, 2) +
			"It is cheaper only where line_search is bisection, and more expensive only where it is more-thuente or strong-wolfe. It needs",
		"more-thuente-0.9 bisection-0.9": fmt.Sprintf(depends, 6, 2) + "It is cheaper only where sigma is 0.9, and more expensive only where it is 0.1, 0.4 or 0.01. It needs",
		"more-thuente-0.4":               fmt.Sprintf(depends, 7, 1) + "It needs 0.500 to 2.000 times the iterations.",
		"strong-wolfe-0.1":               fmt.Sprintf(depends, 7, 1) + "The two groups of setups differ in line_search and initial_step at once, so",
	} {
		text := verdictOf(t, madeUp(t, "methods: [prp+, lw], setups: standard", dependsOn(func(label string) bool {
			return slices.Contains(strings.Fields(cheaper), strings.TrimPrefix(label, "lw setup="))
		})))
		expect(t, text, want)
		lacks(t, text, "--setups", "rejected", "setup=")
	}
}

func TestVerdictPointsAtRejectedDirections(t *testing.T) {
	isLoose := func(label string) bool { return strings.Contains(label, "0.9") }
	text := verdictOf(t, madeUp(t, "methods: [prp+, lw], setups: standard", func(s sweep.Solver) messages.Outcome {
		outcome := dependsOn(isLoose)(s)
		if s.Spec.Method.Name == "prp+" && isLoose(s.Label) {
			outcome.ForcedRestarts = 90
		}
		return outcome
	}))
	expect(t, text, "It is cheaper where prp+ has most of its directions rejected (2 setups).")
}

func TestThreeSharedAxesGiveAShortVerdict(t *testing.T) {
	results := madeUp(t, "methods: [prp+, lw], line_search: [more-thuente, bisection], sigma: [0.1, 0.9], restart: [none, powell]",
		dependsOn(func(label string) bool { return strings.Contains(label, "powell") }))
	want := `Each value of sigma × line_search × restart is a setup here. Of 6 instances, prp+ solved 6 and lw solved 6.
It depends on the setup. lw is more expensive than prp+ under 4 of 8 setups and cheaper under 4. ` +
		`It is cheaper only where restart is powell, and more expensive only where it is none. It needs 0.500 to 2.000 times the iterations.`
	if got := verdictOf(t, results); got != want {
		t.Errorf("the verdict is\n%s", got)
	}
}

func TestSetupsSurviveResultsCSV(t *testing.T) {
	r := reportOn(t, madeUp(t, "methods: [prp+, lw], setups: [as-written, standard, {name: loose, stop: {tolerance: 0.1}}]",
		dependsOn(func(label string) bool { return strings.Contains(label, "bisection") })))
	lacks(t, strings.Join(r.Cautions(), " "), "stopping test")
	overall := printed(t, r, CSV, Layout{Table: "overall"})
	expect(t, overall, "method,overall,baseline,metric,conditions,better,worse,unclear,", "\nlw,depends,prp+,evaluations,9,2,7,0,")
	rows := printed(t, r, CSV, Layout{Table: resultsTable})
	expect(t, rows, ",stop_when,cause,setup", ",bisection-0.9")
	again := reportOn(t, comparetest.CSV(t, "r.csv", rows))
	expect(t, printed(t, again, CSV, Layout{Table: "overall"}), "\nlw,depends,prp+,evaluations,")
	lacks(t, strings.Join(again.Cautions(), " "), "not read")

	theirs := reportOn(t, comparetest.CSV(t, "t.csv", "solver,setup,problem,NI\nA,x,p,1\nA,y,p,2\nB,x,p,1\nB,y,p,4\n"))
	expect(t, printed(t, theirs, CSV, Layout{Table: "conditions"}), "\nB,setup=x,B setup=x,A setup=x,1,0,1,", "\nB,setup=y,B setup=y,A setup=y,1,0,2,")
}

func TestScreenOfOneSetup(t *testing.T) {
	r := reportOn(t, madeUp(t, "methods: [fr, prp+, hz, {name: mine, beta: '0.5'}]", dependsOn(nil)))
	text := printed(t, r, Text, Layout{Dir: "out"})
	for line := range strings.Lines(text) {
		if uniseg.StringWidth(line) > 100 {
			t.Errorf("too wide: %s", line)
		}
	}
	expect(t, text, "- fr: Fletcher–Reeves\n", "- mine: β = 0.5\n")
	lacks(t, text, "over all setups")
	if !strings.HasSuffix(text, "This verdict is from one setup; run with --setups standard to test it under others.\n") {
		t.Errorf("the screen does not end with the verdict:\n%s", text)
	}
	expect(t, printed(t, r, CSV, Layout{Table: "overall"}), "\nprp+,unclear,fr,evaluations,1,0,0,1,")
}

func TestBestSettingIsChosenOverAllAxes(t *testing.T) {
	const grid = "methods: {name: hyb, beta: lam*mu, params: {lam: [0, 1, 2], mu: [0.1, 1, 5]}}, sigma: [0.1, 0.4]"
	bestAt := func(label string) *Report {
		return reportWith(t, madeUp(t, grid, func(s sweep.Solver) messages.Outcome {
			if s.Label == label {
				return comparetest.Converged(10)
			}
			return comparetest.Converged(20)
		}), Options{Metric: "iterations"})
	}
	expect(t, words(t, bestAt("hyb sigma=0.1 lam=0 mu=0.1"), ""), "and then by cost, is the baseline hyb sigma=0.1 lam=0 mu=0.1.")

	r := bestAt("hyb sigma=0.4 lam=1 mu=5")
	expect(t, words(t, r, "best"), "hyb 18 6 sigma=0.4 lam=1 mu=5 6 1.000")
	expect(t, words(t, r, ""), "by cost: hyb sigma=0.4 lam=1 mu=5 is cheaper", "the ratio is 0.500 (cross-validated).")
	expect(t, printed(t, r, CSV, Layout{Table: "best_versus"}), ",finding,solved_difference,cross_validated_ratio\n")
	maps := r.figures().mapsOf(r.tunings[0], mapAxes(r.tunings[0]))
	if got := fmt.Sprintf("%d %s %s %s %v", len(maps), maps[0].Title, maps[0].XLabel, maps[0].YLabel, maps[0].Cells[0]); got != "2 hyb sigma=0.4 lam μ {1 2 1 6/6 true}" {
		t.Errorf("the maps begin with %s", got)
	}
}

func TestEveryTableHasItsName(t *testing.T) {
	r := reportOn(t, gridOf(t))
	for _, name := range tableNames() {
		if got := r.table(name, Text).Name; got != name {
			t.Errorf("the table %s calls itself %s", name, got)
		}
	}
}

func TestFormulasThatAnOldVersionComputedWronglyAreCautioned(t *testing.T) {
	s, err := sweep.Parse("old.yaml", []byte(`
methods: fr
problems: [andrei, mgh, {name: nested, f: "sum(i = 1..n, sum(j = 1..i, sum(k = 1..j, x[k]))^2)", start: 1}]
dimensions: 12`))
	testkit.Check(t, err)
	cautions := func(version int) string {
		return strings.Join(reportOn(t, compare.NewSweepBuilder(compare.Source{Name: "old", Numerics: version}, s).Results()).Cautions(), "\n")
	}
	expect(t, cautions(2), "Some results of old may be wrong. It was computed with numerics version 2, which had faults in certain formulas, "+
		"and the problem nested has a sum with moving bounds that holds another such sum. Run")
	lacks(t, cautions(3), "may be wrong")
}
