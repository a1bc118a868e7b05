package compare_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A row is a solver's label and its costs on the problems p0, p1, …
type row struct {
	label string
	costs []float64
}

func resultsOf(t *testing.T, rows ...row) *compare.Results {
	builder := compare.NewBuilder("rows")
	for _, r := range rows {
		for p, cost := range r.costs {
			run := &compare.Run{Status: solver.Converged, Iterations: cost, Details: new(compare.Details)}
			if cost == failed {
				run.Status, run.Iterations = compare.Failed, 1
			}
			testkit.Check(t, builder.Add(compare.Solver{Label: r.label, Sigma: math.NaN(), C: math.NaN()}, compare.Instance{Problem: fmt.Sprint("p", p), Dimension: 1}, run))
		}
	}
	return builder.Results()
}

// overallOf judges the second method against the first.
func overallOf(t *testing.T, r *compare.Results) compare.Overall {
	baseline, err := r.FindBaseline("")
	testkit.Check(t, err)
	counterparts := r.Counterparts(baseline, compare.Iterations)
	comparisons := make([]compare.Comparison, len(r.Solvers))
	for s, counterpart := range counterparts {
		if counterpart.Solver != s {
			comparisons[s] = r.Versus(s, counterpart.Solver, inIterations)
		}
	}
	return r.Overalls(baseline, counterparts, comparisons, compare.Iterations)[0]
}

func TestOverall(t *testing.T) {
	same, cheap, dear := costs(40, 0, 10), costs(40, 0, 5), costs(40, 0, 20)
	for _, c := range []struct {
		name          string
		first, second []float64
		want          compare.Outcome
	}{
		{"cheaper once", cheap, same, compare.Better},
		{"more expensive once", same, dear, compare.Worse},
		{"one of each", cheap, dear, compare.Depends},
		{"the same", same, same, compare.Undecided},
		// With two conditions, the sign test needs 2·2⁻ⁿ < 0.05/4, so n = 8.
		{"cheaper, with eight failures", costs(40, 8, 5), same, compare.Worse},
		{"cheaper, with seven failures", costs(40, 7, 5), same, compare.Undecided},
		{"cheaper, with one failure", costs(40, 1, 5), same, compare.Better},
	} {
		r := resultsOf(t, row{"a setup=x", same}, row{"a setup=y", same}, row{"b setup=x", c.first}, row{"b setup=y", c.second})
		// Without settings, only the results tell two setups apart.
		r.Run(1, 0).FEvals = 1
		equal(t, c.name, overallOf(t, r).Outcome(), c.want)
	}
}

func TestFailingOnAllOfASmallSetIsWorse(t *testing.T) {
	var rows []row
	for k := range 8 {
		rows = append(rows, row{fmt.Sprint("a sigma=", k), costs(6, 0, 10)}, row{fmt.Sprint("b sigma=", k), costs(6, 6, 10)})
	}
	equal(t, "worse under", len(overallOf(t, resultsOf(t, rows...)).Where(compare.Worse)), 8)
}

func TestIntervalsWidenAsStudentsQuantileDoes(t *testing.T) {
	var rows []row
	for _, method := range []string{"a", "b"} {
		for sigma := range 5 {
			r := row{fmt.Sprint(method, " sigma=", sigma), costs(21, 0, 10)}
			for p := 0; method == "b" && p < 21; p++ {
				r.costs[p] = float64(5 + p%9)
			}
			rows = append(rows, r)
		}
	}
	r := resultsOf(t, rows...)
	alone, together := r.Versus(5, 0, inIterations), overallOf(t, r).Conditions[0]
	// For 20 degrees of freedom, a printed table has 2.086 at 97.5% and 3.153 at 99.75%.
	if factor := math.Log(together.High/together.Low) / math.Log(alone.High/alone.Low); math.Abs(factor-3.153/2.086) > 1e-3 {
		t.Errorf("five intervals are %v times as wide as one", factor)
	}
}

// Alone, each of eight comparisons of equal methods errs in 5% of the trials, and one of them in a third.
func TestEqualMethodsRaiseFewFalseAlarms(t *testing.T) {
	const trials = 100
	random, alarms := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		var rows []row
		for k := range 16 {
			r := row{label: fmt.Sprintf("%c setup=s%d", 'a'+k/8, k%8)}
			for range 20 {
				cost := math.Round(1000 * math.Exp(random.NormFloat64()))
				if random.IntN(10) == 0 {
					cost = failed
				}
				r.costs = append(r.costs, cost)
			}
			rows = append(rows, r)
		}
		if overallOf(t, resultsOf(t, rows...)).Outcome() != compare.Undecided {
			alarms++
		}
	}
	// At a true rate of 5%, more than 10 of 100 has the probability 0.011.
	if alarms > 10 {
		t.Errorf("%d false alarms in %d trials", alarms, trials)
	}
}

func TestConditionsAreTheSharedSettings(t *testing.T) {
	const own = "{name: b, beta: t, params: {t: [1, 2]}}"
	for text, want := range map[string]string{
		"methods: [fr, " + own + "], sigma: [0.1, 0.4]":                                                            "b sigma=0.1 t=2: fr sigma=0.1; b sigma=0.4 t=2: fr sigma=0.4",
		"methods: [fr, " + own + "]":                                                                               "b t=2: fr",
		"methods: [fr, hs], stop: {tolerance: [1e-3, 1e-4]}":                                                       "hs tolerance=0.001: fr tolerance=0.001; hs tolerance=0.0001: fr tolerance=0.0001",
		"methods: [fr, {method: hs, sigma: [0.1, 0.2]}], sigma: [0.1, 0.4]":                                        "hs sigma=0.1: fr sigma=0.1",
		"methods: [" + own + ", {method: hs, sigma: 0.3}], setups: [{name: x, sigma: 0.2}, {name: y, sigma: 0.4}]": "hs setup=x: b setup=x t=2; hs setup=y: b setup=y t=2",
	} {
		sweep := comparetest.Begin(t, "{problems: tridia, dimensions: 4, "+text+"}")
		for s := range sweep.Load().Solvers {
			sweep.Record(s, comparetest.Converged(100-s), "cpu") // a later solver is a better one
		}
		r := sweep.Load()
		var pairs []string
		for _, c := range overallOf(t, r).Conditions {
			pairs = append(pairs, r.Solvers[c.Solver].Label+": "+r.Solvers[c.Baseline].Label)
		}
		equal(t, text, strings.Join(pairs, "; "), want)
	}
}

func TestARepeatedSetupCountsOnce(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: [fr, hs], problems: tridia, dimensions: 4, setups: [as-written, standard]}")
	for s := range 18 {
		sweep.Record(s, comparetest.Converged(10), "cpu")
	}
	o := overallOf(t, sweep.Load())
	equal(t, "conditions and repeats", []int{len(o.Conditions), o.Repeats}, []int{8, 1})
}

func TestCrossValidationByHand(t *testing.T) {
	// Each setting wins on one family. Chosen on the other family, it costs 16 and 20 against 10.
	// Were the two DIXMAAN problems apart, each would choose the right setting for the other.
	r := comparetest.CSV(t, "t.csv", `problem,NI (a),NI (t1),NI (t2)
dixmaana,10,1,16
dixmaanb,10,1,16
tridia,10,20,5
`)
	got := r.CrossValidation(compare.Iterations, 0).Ratio([]int{1, 2}, []int{0})
	if want := math.Cbrt(1.6 * 1.6 * 2); math.Abs(got-want) > 1e-12 {
		t.Errorf("the ratio is %v, want %v", got, want)
	}
	oneFamily, err := r.Filter(compare.Filter{Problems: []string{"dix*"}})
	testkit.Check(t, err)
	equal(t, "unknown for one family", math.IsNaN(oneFamily.CrossValidation(compare.Iterations, 0).Ratio([]int{1, 2}, []int{0})), true)
}

func TestCrossValidationRemovesTheLuckOfTheWinner(t *testing.T) {
	const trials = 20
	random := rand.New(rand.NewPCG(3, 4))
	var chosen, validated float64
	for range trials {
		rows := []row{{"a", costs(30, 0, 1000)}}
		for k := range 30 {
			r := row{label: fmt.Sprint("b t=", k)}
			for range 30 {
				r.costs = append(r.costs, 1000*math.Exp(0.3*random.NormFloat64()))
			}
			rows = append(rows, r)
		}
		r := resultsOf(t, rows...)
		tuning := r.Tunings(compare.Iterations)[0]
		chosen += math.Log(tuning.Standings[0].Cost/1000) / trials
		validated += math.Log(r.CrossValidation(compare.Iterations, 0).Ratio(tuning.Solvers, []int{0})) / trials
	}
	// The least of 30 normal numbers has the mean −2.04, and a mean here has the deviation 0.3/√30.
	if want := -2.04 * 0.3 / math.Sqrt(30); math.Abs(chosen-want) > 0.02 || math.Abs(validated) > 0.03 {
		t.Errorf("the mean logarithm is %.3f as chosen, want %.3f, and %.3f cross-validated, want 0", chosen, want, validated)
	}
}
