package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
)

// words returns the printed text with every run of spaces and line ends as one space.
func words(t *testing.T, r *Report, tableName string) string {
	t.Helper()
	return strings.Join(strings.Fields(printed(t, r, Text, Layout{Table: tableName})), " ")
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("found %q in:\n%.3000s", part, text)
		}
	}
}

func reportWith(t *testing.T, results *compare.Results, options Options) *Report {
	t.Helper()
	r, err := New(results, options)
	testkit.Check(t, err)
	return r
}

func TestVerdictSaysOnlyWhatTheIntervalAllows(t *testing.T) {
	r := reportOn(t, comparetest.Costs(t,
		[]float64{10, 10, 10, 10, 10, 10, 10},
		[]float64{5, 5, 5, 5, 5, 5, failed},
		[]float64{30, 30, 30, 30, 30, 30, 30},
		[]float64{10, 20, 5, 20, 5, 20, 5},
		[]float64{20, 20, failed, failed, failed, failed, failed}))
	verdict := r.verdict().sentences()
	for k, want := range []string{
		"a, d and c solved the most: 7 of 7 instances. e solved the fewest: 2.",
		"b is cheaper than a: it needs 0.500 times the iterations on the 6 instances that both solved (95% interval 0.500 to 0.500). It solved 1 fewer.",
		"c is more expensive than a: it needs 3.000 times",
		"d shows no clear difference from a: it needs 1.000 times",
		"e solved clearly fewer instances than a: 2 against 7. It cannot be judged against a: it needs 2.000 times the iterations on the 2 instances that both solved (an interval needs 6 problems, not 2).",
	} {
		expect(t, verdict[k], want)
	}
	expect(t, words(t, r, "versus"), "3.000 more expensive")
	expect(t, printed(t, r, CSV, Layout{}), ",dearer,0,0", ",ratio_high,finding,stop_rule,solved_difference")
	expect(t, printed(t, r, JSON, Layout{}), `"finding": "dearer"`)
}

func TestVerdictCountsManySolvers(t *testing.T) {
	var rows [][]float64
	for _, cost := range []float64{10, 20, 10, 4, 5, 10} {
		rows = append(rows, slices.Repeat([]float64{cost}, 6))
	}
	rows = append(rows, []float64{1, 1, failed, failed, failed, failed}, []float64{10, 10, failed, failed, failed, failed})
	expect(t, strings.Join(reportOn(t, comparetest.Costs(t, rows...)).verdict().sentences(), " "),
		"7 solvers against a, in iterations: 1 with clearly fewer instances solved (h), 1 mixed (g), 2 cheaper (d and e), 1 more expensive (b), 2 undecided.",
		"then by cost: d is cheaper than a: it needs 0.400 times")
}

func TestCheapButFailingIsMixedInEveryTable(t *testing.T) {
	results := comparetest.Costs(t, slices.Repeat([]float64{10}, 12), slices.Repeat([]float64{5, failed}, 6))
	for baseline, want := range map[string]string{
		"a": "b solved clearly fewer instances than a: 6 against 12. The finding is mixed, because its cost is lower: it needs 0.500 times",
		"b": "a solved clearly more instances than b: 12 against 6. The finding is mixed, because its cost is higher: it needs 2.000 times",
	} {
		r := reportWith(t, results, Options{Baseline: baseline})
		expect(t, r.verdict().sentences()[1], want)
		for _, name := range []string{"results", "solved", "totals", "versus"} {
			expect(t, words(t, r, name), "is mixed")
		}
		for _, name := range []string{"", "totals", "versus"} {
			expect(t, printed(t, r, CSV, Layout{Table: name}), ",mixed")
		}
		lacks(t, words(t, r, "totals"), "*")
	}
}

func timed(t *testing.T, seconds float64) *compare.Results {
	text := "solver,problem,n,NI,cpu\n"
	for p := range 16 {
		text += fmt.Sprintf("a,p%d,%d,9,%g\nb,p%[1]d,%[2]d,9,%[4]g\n", p/2, 10+p%2, 2*seconds, seconds)
	}
	return comparetest.CSV(t, "t.csv", text)
}

func TestShortTimesAreNotJudged(t *testing.T) {
	const caution = "too short to compare"
	long := reportWith(t, timed(t, 0.25), Options{Metric: "cpu_seconds"})
	expect(t, words(t, long, ""), "b is cheaper than a", "0.25*", "4.00*")
	lacks(t, words(t, long, ""), caution)

	r := reportWith(t, timed(t, 2.5e-7), Options{Metric: "cpu_seconds"})
	expect(t, words(t, r, ""), "because the times are too short", "0.500 – – too short", "9* 0.00000050 9* 0.00000025 p")
	lacks(t, words(t, r, ""), "cheaper", "0.00000400*")
	for _, name := range []string{"results", "totals", "versus"} {
		expect(t, printed(t, r, LaTeX, Layout{Table: name}), caution)
	}
	for _, ill := range r.figures().all() {
		var svg strings.Builder
		testkit.Check(t, ill.figure.WriteSVG(&svg))
		if want := strings.HasSuffix(ill.name, "cpu_seconds"); strings.Contains(svg.String(), caution) != want || strings.Contains(ill.caption, caution) != want {
			t.Errorf("%s: the caution should be in the figure and its caption: %v", ill.name, want)
		}
	}
}

func TestUnknownCostWinsNoMarkForOthers(t *testing.T) {
	r := reportOn(t, comparetest.CSV(t, "t.csv", `solver,problem,dimension,status,iterations,cpu_seconds
A,p,2,converged,5,
B,p,2,converged,9,0.5
A,q,2,converged,5,0.1
B,q,2,converged,9,0.5
B,r,2,converged,9,0.5
A,s,2,failed,,
B,s,2,converged,9,0.5
`))
	expect(t, words(t, r, "results"), "p 2 5* – 9 0.50 q 2 5* 0.10* 9 0.50 r 2 missing 9 0.50 s 2 F 9* 0.50*")
	expect(t, words(t, r, "totals"), "A 10* 100.0 – – B 18 180.0 1.00 – ")
}

// gridOf returns results in which the first σ is the worst for both methods, and
// "mine" is the more expensive method at every σ.
func gridOf(t *testing.T) *compare.Results {
	sweep := comparetest.Begin(t, `
methods: [hz, {name: mine, beta: '0'}]
sigma: [0.05, 0.4]
problems: [tridia, arwhead, raydan-1, hager, edensch, engval1]
dimensions: 4`)
	for task := range 24 {
		sweep.Record(task, comparetest.Converged([]int{100, 10, 110, 20}[task%4]), "cpu")
	}
	return sweep.Load()
}

func TestGridIsComparedAtEqualSettings(t *testing.T) {
	results := gridOf(t)
	r := reportWith(t, results, Options{Metric: "iterations"})
	text := words(t, r, "")
	expect(t, text,
		"Each value of sigma is a setup here.",
		"mine is more expensive than hz under 2 of 2 setups, and better under none. It needs 1.100 to 2.000 times the iterations.",
		"Best against best: mine sigma=0.4 is more expensive than hz sigma=0.4: it needs 2.000 times",
		"mine sigma=0.4 120 200.0")
	lacks(t, text, "cheaper")
	expect(t, printed(t, r, CSV, Layout{Table: "versus"}), "mine sigma=0.05,hz sigma=0.05,", "mine sigma=0.4,hz sigma=0.4,")

	one := reportWith(t, results, Options{Metric: "iterations", Baseline: "hz sigma=0.05"})
	expect(t, words(t, one, ""), "mine sigma=0.4 is cheaper than hz sigma=0.05: it needs 0.200 times")
}

func TestGridIsDrawnAtItsBestSettings(t *testing.T) {
	curves := func(options Options) (labels []string) {
		for row := range reportWith(t, gridOf(t), options).figures().all()[0].data.Rows {
			labels = append(labels, row[0].String())
		}
		return labels
	}
	if got := curves(Options{}); !slices.Equal(got, []string{"hz sigma=0.4", "mine sigma=0.4"}) {
		t.Errorf("the profile shows %q", got)
	}
	if got := curves(Options{AllSettings: true}); len(got) != 4 {
		t.Errorf("with all settings, the profile shows %q", got)
	}
}

func TestCautionsOnLimitsRejectedDirectionsAndThreads(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: [fr, hs, {method: dy, stop: {max_iterations: 25, timeout: 2s}}], problems: tridia, dimensions: 4}")
	for task, rejected := range []int{1, 9, 0} {
		outcome := comparetest.Converged(11)
		outcome.Restarts, outcome.ForcedRestarts, outcome.Threads = 9, rejected, 1+task
		sweep.Record(task, outcome, "cpu")
	}
	cautions := strings.Join(reportOn(t, sweep.Load()).Cautions(), "\n")
	expect(t, cautions, "same limits: 10000 iterations for fr and hs; 25 iterations and 2s for dy.", "was rejected: 90% for hs.", "numbers of threads (1 to 3)")
	lacks(t, cautions, "stopping test")
}

func TestStopRuleCountsAsSolvedAndIsShownApart(t *testing.T) {
	r := reportOn(t, comparetest.CSV(t, "t.csv", `solver,problem,n,status,NI,grad_norm
a,p,1,converged,9,1e-7
b,p,1,stop_rule,5,1e-5
a,q,1,converged,9,1e-7
b,q,1,stop_rule,3,0.25
`))
	expect(t, words(t, r, ""), "Every solver solved 2 of 2", "p 1 9 5‡*", "Solved By stop rule Failed", "b 2 2 0",
		"The stop rule ended 1 run of b while the gradient norm was still above 0.001 (up to 0.25).")
	expect(t, printed(t, r, CSV, Layout{Table: "solved"}), "reasons,stop_rule,causes\n", "b,2,0,0,0,,2,\n")
}

func TestAnyForcedRestartWithoutALineSearchIsCautioned(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: [fr, {name: ball, beta: '0.9', line_search: none, initial_step: '0.01'}], problems: tridia, dimensions: 4}")
	for task := range 2 {
		outcome := comparetest.Converged(1000)
		outcome.Restarts, outcome.ForcedRestarts = 1, 1
		sweep.Record(task, outcome, "cpu")
	}
	expect(t, strings.Join(reportOn(t, sweep.Load()).Cautions(), "\n"), "a forced restart replaced 1 direction of ball by −g")
}

func TestMixedNumericsVersionsAreCautioned(t *testing.T) {
	const caution = "different numerics versions: 2 for old and 3 for new."
	old, current := gridOf(t), gridOf(t)
	old.Sources[0].Name, old.Sources[0].Numerics = "old", 2
	current.Sources[0].Name, current.Sources[0].Numerics = "new", 3
	both, err := compare.Merge(old, current)
	testkit.Check(t, err)
	expect(t, strings.Join(reportOn(t, both).Cautions(), "\n"), caution)
	lacks(t, strings.Join(reportOn(t, old).Cautions(), "\n"), "numerics")
	diff, err := compare.NewDiff(old, current)
	testkit.Check(t, err)
	expect(t, strings.Join(diffCautions(diff), "\n"), caution)
}
