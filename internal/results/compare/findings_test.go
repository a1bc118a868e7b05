package compare_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
)

var inIterations = compare.VersusOptions{Metric: compare.Iterations}

// costs returns a row of that many instances, with failures on the first few.
func costs(instances, failures int, cost float64) []float64 {
	return slices.Concat(slices.Repeat([]float64{failed}, failures), slices.Repeat([]float64{cost}, instances-failures))
}

func TestFailuresComeBeforeCost(t *testing.T) {
	for _, c := range []struct {
		name          string
		baseline, own []float64
		want          compare.Finding
	}{
		{"cheaper, and fails on half", costs(20, 0, 10), costs(20, 10, 5), compare.Mixed},
		{"more expensive, and solves twice as many", costs(20, 10, 5), costs(20, 0, 10), compare.Mixed},
		{"solves too few for an interval", costs(20, 0, 10), costs(20, 17, 5), compare.Mixed},
		{"cheaper, and solves more", costs(20, 10, 10), costs(20, 0, 5), compare.Cheaper},
		{"more expensive, and solves fewer", costs(20, 0, 5), costs(20, 10, 10), compare.MoreExpensive},
		{"one failure is no clear difference", costs(10, 0, 10), costs(10, 1, 5), compare.Cheaper},
		{"two failures in 40 are 5%", costs(40, 0, 10), costs(40, 2, 5), compare.Mixed},
		// The sign test gives 2·2⁻⁵ = 0.0625 and 2·2⁻⁶ = 0.031.
		{"five failures in 200 may be chance", costs(200, 0, 10), costs(200, 5, 5), compare.Cheaper},
		{"six failures in 200 are not", costs(200, 0, 10), costs(200, 6, 5), compare.Mixed},
	} {
		equal(t, c.name, comparetest.Costs(t, c.baseline, c.own).Versus(1, 0, inIterations).Finding(), c.want)
	}
}

func TestSolvingCountsEvenAtAnUnknownCost(t *testing.T) {
	r := comparetest.CSV(t, "t.csv", "solver,problem,n,status,NI\na,p,1,failed,\nb,p,1,converged,\n")
	c := r.Versus(1, 0, inIterations)
	equal(t, "wins, solved, solved by the baseline", []int{c.Wins, c.Solved, c.SolvedByBaseline}, []int{1, 1, 0})
}

func TestShortTimesGiveNoFinding(t *testing.T) {
	finding := func(short int) compare.Finding {
		text := "solver,problem,n,cpu\n"
		for p, seconds := range slices.Concat(slices.Repeat([]float64{0.0009}, short), slices.Repeat([]float64{0.5}, 8-short)) {
			text += fmt.Sprintf("a,p%d,1,%g\nb,p%[1]d,1,%[3]g\n", p, 2*seconds, seconds)
		}
		return comparetest.CSV(t, "t.csv", text).Versus(1, 0, compare.VersusOptions{Metric: compare.CPUSeconds}).Finding()
	}
	equal(t, "a quarter of the times short", finding(2), compare.Cheaper)
	equal(t, "more than a quarter", finding(3), compare.TooShort)
}

func TestTiesHaveATolerance(t *testing.T) {
	r := comparetest.Costs(t, []float64{100, 100, 113, 114}, []float64{113, 114, 100, 100})
	c := r.Versus(1, 0, compare.VersusOptions{Metric: compare.Iterations, Ties: 0.13})
	equal(t, "wins, ties, losses", []int{c.Wins, c.Ties, c.Losses}, []int{1, 2, 1})
}

// For normally distributed logarithms, the interval must be Student's. A 93%
// interval would be 8 to 9% narrower.
func TestIntervalIsAsWideAsStudents(t *testing.T) {
	for n, quantile := range map[int]float64{20: 2.093, 121: 1.980} { // t at 97.5%, from a printed table
		var logs []float64
		var problems [][]float64
		for k := range n {
			logs = append(logs, 0.3*distuv.UnitNormal.Quantile((float64(k)+0.5)/float64(n)))
			problems = append(problems, []float64{math.Exp(logs[k])})
		}
		const seeds = 20
		width := 0.0
		for seed := range uint64(seeds) {
			c := comparisonOf(t, seed, problems)
			width += math.Log(c.High/c.Low) / seeds
		}
		if want := 2 * quantile * stat.StdDev(logs, nil) / math.Sqrt(float64(n)); math.Abs(width/want-1) > 0.02 {
			t.Errorf("with %d problems the interval has the width %.4f, and Student's has %.4f", n, width, want)
		}
	}
}

func TestStartsOfOneFunctionAreOneProblem(t *testing.T) {
	sweep := comparetest.Begin(t, `
methods: [fr, hs]
problems:
  - {problem: ext-rosenbrock, start: 2}
  - {problem: ext-rosenbrock, start: 3}
  - {problem: ext-rosenbrock, start: 4, label: far}
  - {name: mine, f: 'x[1]^2 + x[2]^2', start: 1}
  - {name: yours, f: 'x[1]^2+x[2]^2', start: 2}
  - {name: other, f: 'x[1]^4 + x[2]^2', start: 2}
dimensions: 2`)
	for task := range 12 {
		sweep.Record(task, comparetest.Converged(10+task), "cpu")
	}
	r := sweep.Load()
	c := r.Versus(1, 0, inIterations)
	equal(t, "problems and instances", []int{r.Problems(), c.Problems, c.Instances}, []int{3, 3, 6})
	equal(t, "finding", c.Finding(), compare.TooFew)

	fromFile := file(t, "r.csv", "a,booth start=2,2,1", "a,booth start=3,2,1", "a,zettl,2,1")
	equal(t, "problems of a file", fromFile.Problems(), 2)
}

func TestCounterpartsHaveEqualSettings(t *testing.T) {
	for _, c := range []struct{ sweep, baseline, want string }{
		{"methods: [hz, dl], sigma: [0.1, 0.4], c: [1, 2]", "",
			"dl sigma=0.1 c=1: hz sigma=0.1; dl sigma=0.1 c=2: hz sigma=0.1; dl sigma=0.4 c=1: hz sigma=0.4; dl sigma=0.4 c=2: hz sigma=0.4"},
		// In these results, a later solver is a better one.
		{"methods: [hz, dl], sigma: [0.1, 0.4], c: [1, 2]", "DL", "hz sigma=0.1: dl sigma=0.1 c=2; hz sigma=0.4: dl sigma=0.4 c=2"},
		{"methods: [hz, fr], sigma: [0.1, 0.4]", "hz sigma=0.1", "hz sigma=0.4: hz sigma=0.1; fr sigma=0.1: hz sigma=0.1; fr sigma=0.4: hz sigma=0.1"},
		{"methods: [{method: hz, sigma: [0.1, 0.4]}, fr, {method: hs, sigma: 0.2}]", "", "fr: hz sigma=0.1; hs: hz sigma=0.4 (not equal)"},
		{"methods: [hz, fr], restart: [none, powell]", "", "fr restart=none: hz restart=none; fr restart=powell: hz restart=powell"},
		{"methods: hz, sigma: [0.1, 0.4]", "", "hz sigma=0.4: hz sigma=0.1"},
	} {
		sweep := comparetest.Begin(t, "{problems: tridia, dimensions: 4, "+c.sweep+"}")
		for s := range sweep.Load().Solvers {
			sweep.Record(s, comparetest.Converged(100-s), "cpu")
		}
		r := sweep.Load()
		baseline, err := r.FindBaseline(c.baseline)
		if err != nil {
			t.Fatal(err)
		}
		var pairs []string
		for s, counterpart := range r.Counterparts(baseline, compare.Iterations) {
			pair := r.Solvers[s].Label + ": " + r.Solvers[counterpart.Solver].Label
			if !counterpart.Equal {
				pair += " (not equal)"
			}
			if counterpart.Solver != s {
				pairs = append(pairs, pair)
			}
		}
		equal(t, c.sweep, strings.Join(pairs, "; "), c.want)
	}
}

func TestTwoSourcesOfOneGridAreTwoGroups(t *testing.T) {
	rows := []string{"hz sigma=0.1,p,1,1", "hz sigma=0.4,p,1,1"}
	groups := merge(t, file(t, "old.csv", rows...), file(t, "new.csv", rows...)).Groups()
	equal(t, "groups", groups, []compare.Group{{"hz", []int{0, 1}}, {"hz (new.csv)", []int{2, 3}}})
}

func TestRejectedShare(t *testing.T) {
	r := comparetest.CSV(t, "t.csv", `solver,restart,problem,n,NI,restarts
no rule,none,p,1,11,10
no rule,none,q,1,31,0
powell,powell,p,1,11,10
`)
	for s := range r.Solvers {
		for i := range r.Instances {
			if run := r.Run(s, i); run != nil {
				run.ForcedRestarts = math.NaN()
			}
		}
	}
	equal(t, "without a restart rule", r.RejectedShare(0), 0.25)
	equal(t, "unknown with Powell's rule", math.IsNaN(r.RejectedShare(1)), true)
	r.Run(1, 0).ForcedRestarts = 1
	equal(t, "counted with Powell's rule", r.RejectedShare(1), 0.1)
}

func TestOneFunctionAtTwoSizesIsNoClearDifference(t *testing.T) {
	for second, want := range map[string]bool{"p": false, "q": true} {
		r := comparetest.CSV(t, "t.csv", "problem,n,NI (a),NI (b)\np,1,F,5\n"+second+",2,F,5\n")
		equal(t, "failures on p and "+second, r.Successes(1, 0).ClearlyMore, want)
	}
}
