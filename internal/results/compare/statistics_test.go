package compare_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultcsv"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

var failed, missing = math.Inf(1), math.NaN()

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s = %+v, want %+v", what, got, want)
	}
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-12*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestTotalsAreThoseOfHassanAndMahmood(t *testing.T) {
	r, err := resultcsv.Read("testdata/hassan-mahmood-2017-table-1.csv", textfile.UnknownMark)
	if err != nil {
		t.Fatal(err)
	}
	for s, printed := range [][2]float64{{2333, 4746}, {1464, 2808}, {1473, 3485}} {
		equal(t, r.Solvers[s].Label, [2]float64{r.Total(s, r.Common(), compare.Iterations), r.Total(s, r.Common(), compare.FEvals)}, printed)
	}
	if total := r.Total(0, r.Common(), compare.GEvals); !math.IsNaN(total) {
		t.Errorf("the paper gives no NG, but its total is %v", total)
	}
}

func TestPerformanceProfileByHand(t *testing.T) {
	type curves = [][]compare.Step
	for name, c := range map[string]struct {
		costs [][]float64
		want  curves
	}{
		"2, failed and 4 give 1, ∞ and 2": {[][]float64{{2}, {failed}, {4}}, curves{{{1, 1}}, nil, {{2, 1}}}},
		"ties are best for both, and an instance that all failed counts": {
			[][]float64{{10, 6, 9, failed}, {10, 3, 36, failed}},
			curves{{{1, 0.5}, {2, 0.75}}, {{1, 0.5}, {4, 0.75}}},
		},
		"zero counts as one, on its own instance only": {
			[][]float64{{0, 0, 10, 30}, {0, 5, 20, 10}},
			curves{{{1, 0.75}, {3, 1}}, {{1, 0.5}, {2, 0.75}, {5, 1}}},
		},
		"a missing result takes its instance out for all": {[][]float64{{1, 4}, {missing, 2}}, curves{{{2, 1}}, {{1, 1}}}},
	} {
		equal(t, name, comparetest.Costs(t, c.costs...).PerformanceProfile(compare.Iterations).Curves, c.want)
	}
}

func TestDataProfileByHand(t *testing.T) {
	got := comparetest.Costs(t, []float64{30, 10, failed, 30}).DataProfile(compare.Iterations)
	equal(t, "profile", got, compare.Profile{Curves: [][]compare.Step{{{10, 0.25}, {30, 0.75}}}, Instances: 4})
}

func TestZeroTimeCountsAsTheShortestSeen(t *testing.T) {
	r := comparetest.CSV(t, "t.csv", "solver,problem,dim,cpu\na,p,1,0.00\nb,p,1,0.5\na,q,1,0.25\nb,q,1,0.25\n")
	equal(t, "b", r.PerformanceProfile(compare.CPUSeconds).Curves[1], []compare.Step{{1, 0.5}, {2, 1}})
}

// shareWithin is the definition of a profile, word for word.
func shareWithin(r *compare.Results, s int, tau float64) float64 {
	var within, instances float64
	for i := range r.Instances {
		least := failed
		for other := range r.Solvers {
			if run := r.Run(other, i); run == nil {
				least = missing
			} else if run.Solved() {
				least = min(least, run.Iterations)
			}
		}
		if !math.IsNaN(least) {
			instances++
			if r.Run(s, i).Solved() && r.Run(s, i).Iterations/least <= tau {
				within++
			}
		}
	}
	return within / max(instances, 1)
}

func readOff(curve []compare.Step, tau float64) (share float64) {
	for _, step := range curve {
		if step.X <= tau {
			share = step.Share
		}
	}
	return share
}

func TestProfileMeetsItsDefinition(t *testing.T) {
	cost := rapid.SampledFrom([]float64{1, 2, 3, 4, 6, 12, 100, failed, missing})
	rapid.Check(t, func(rt *rapid.T) {
		n := rapid.IntRange(1, 12).Draw(rt, "instances")
		r := comparetest.Costs(t, rapid.SliceOfN(rapid.SliceOfN(cost, n, n), 1, 4).Draw(rt, "costs")...)
		for s, curve := range r.PerformanceProfile(compare.Iterations).Curves {
			for _, tau := range []float64{0.99, 1, 1.5, 2, 3, 11.9, 12, 1e9} {
				if got, want := readOff(curve, tau), shareWithin(r, s, tau); got != want {
					rt.Fatalf("solver %d at τ = %v: %v, want %v", s, tau, got, want)
				}
			}
		}
	})
}

func TestLongProfileKeepsExactPoints(t *testing.T) {
	r := comparetest.Random(t, 2, 100, 200)
	curve := r.PerformanceProfile(compare.Iterations).Curves[1]
	if len(curve) > 2002 {
		t.Errorf("%d steps", len(curve))
	}
	for k := 0; k < len(curve); k += 97 {
		equal(t, "share at a step", curve[k].Share, shareWithin(r, 1, curve[k].X))
		if gap := shareWithin(r, 1, 1.001*curve[k].X) - readOff(curve, 1.001*curve[k].X); gap < 0 || gap >= 1.0/2000 {
			t.Errorf("between steps the curve is %v below the truth", gap)
		}
	}
	equal(t, "share solved", readOff(curve, 1e9), shareWithin(r, 1, 1e9))
}

func TestMissingAndErrorAreNoFailures(t *testing.T) {
	r := comparetest.CSV(t, "t.csv", `solver,problem,dimension,status,iterations
a,p,1,converged,1
a,q,1,timeout,
a,r,1,non_finite,
a,s,1,timeout,
a,t,1,error,
b,t,1,converged,1
b,u,1,converged,1
`)
	equal(t, "tally", r.Tally(0), compare.Tally{
		Solved: 1, Failed: 3, Errors: 1, Missing: 1, Reasons: []compare.Reason{{solver.Timeout, 2}, {solver.NonFinite, 1}},
		Causes: []compare.Cause{{"timeout", 2}, {"non_finite", 1}},
	})
	comparison := r.Versus(1, 0, inIterations)
	equal(t, "contests", comparison.Wins+comparison.Ties+comparison.Losses, 0)
	equal(t, "missing", r.Missing(), 5)
}

func TestComparisonByHand(t *testing.T) {
	r := comparetest.Costs(t,
		[]float64{10, 10, 10, 1, failed, 7, failed, missing},
		[]float64{5, 80, 10, 0, 9, failed, failed, 1})
	comparison := r.Versus(1, 0, inIterations)
	near(t, "ratio", comparison.Ratio, math.Sqrt2) // (½ · 8 · 1 · 1)^¼
	equal(t, "counts", []int{comparison.Wins, comparison.Ties, comparison.Losses, comparison.Solved, comparison.SolvedByBaseline, comparison.Instances}, []int{3, 1, 2, 5, 5, 4})
	if !math.IsNaN(comparison.Low) || comparison.Finding() != compare.TooFew {
		t.Errorf("four problems got a finding: %+v", comparison)
	}
}

// comparisonOf compares two solvers whose cost ratio on each instance is given.
func comparisonOf(t *testing.T, seed uint64, problems [][]float64) compare.Comparison {
	builder := compare.NewBuilder("comparison")
	for p, ratios := range problems {
		for k, ratio := range ratios {
			for s, cost := range []float64{1000, 1000 * ratio} {
				run := &compare.Run{Status: solver.Converged, Iterations: cost, Details: new(compare.Details)}
				if err := builder.Add(compare.Solver{Label: fmt.Sprint(s)}, compare.Instance{Problem: fmt.Sprint(p), Dimension: k + 1}, run); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
	return builder.Results().Versus(1, 0, compare.VersusOptions{Metric: compare.Iterations, Seed: seed})
}

func TestIntervalResamplesProblems(t *testing.T) {
	var once, tenTimes, apart [][]float64
	for _, ratio := range []float64{0.5, 0.6, 0.7, 0.8, 0.9, 1.1, 1.3, 1.4} {
		once = append(once, []float64{ratio})
		tenTimes = append(tenTimes, slices.Repeat([]float64{ratio}, 10))
		apart = append(apart, slices.Repeat([][]float64{{ratio}}, 10)...)
	}
	single, repeated := comparisonOf(t, 0, once), comparisonOf(t, 0, tenTimes)
	near(t, "low with ten dimensions of each problem", repeated.Low, single.Low)
	near(t, "high with ten dimensions of each problem", repeated.High, single.High)
	if independent := comparisonOf(t, 0, apart); repeated.Finding() != compare.Unclear || independent.Finding() != compare.Cheaper {
		t.Errorf("8 problems give %+v, and 80 with the same ratios %+v", repeated, independent)
	}

	slices.Reverse(once)
	equal(t, "comparison in another order", comparisonOf(t, 0, once), single)
	if comparisonOf(t, 1, once) == single {
		t.Error("the seed has no effect")
	}
}

func TestIntervalCoversTheTruth(t *testing.T) {
	const trials, truth = 400, 0.8
	random := rand.New(rand.NewPCG(3, 4))
	for _, size := range []int{compare.MinProblems, 25} {
		covered := 0
		for trial := range trials {
			problems := make([][]float64, size)
			for p := range problems {
				own := 0.5 * random.NormFloat64()
				for range 3 {
					problems[p] = append(problems[p], truth*math.Exp(own+0.1*random.NormFloat64()))
				}
			}
			if comparison := comparisonOf(t, uint64(trial), problems); comparison.Low <= truth && truth <= comparison.High {
				covered++
			}
		}
		t.Logf("%d problems: %d of %d", size, covered, trials)
		if share := float64(covered) / trials; share < 0.91 || share > 0.98 {
			t.Errorf("with %d problems the 95%% interval covers the truth in %v of trials", size, share)
		}
	}
}

func TestRankPutsSolvingBeforeCost(t *testing.T) {
	r := comparetest.Costs(t, []float64{1, 1, failed, 1}, []float64{8, 2, 5, missing}, []float64{1, 9, 500, failed})
	ranking := r.Rank(r.AllSolvers(), compare.Iterations)
	for place, want := range []compare.Standing{{2, 3, 3}, {1, 3, 4}, {0, 2, 1}} {
		got := ranking.Standings[place]
		equal(t, "solver and solved", [2]int{got.Solver, got.Solved}, [2]int{want.Solver, want.Solved})
		near(t, "cost", got.Cost, want.Cost)
	}
}

func TestTuningsCompareOnlyLikeWithLike(t *testing.T) {
	r := comparetest.CSV(t, "t.csv", `solver,method,sigma,c,restart,problem,dimension,iterations
a,sls,0.1,1,none,p,1,30
b,sls,0.4,1,none,p,1,20
mine c=1,sls,0.1,1,powell,p,1,5
mine c=2,sls,0.1,2,powell,p,1,6
e,fr,0.1,,none,p,1,1
`)
	var got []string
	for _, tuning := range r.Tunings(compare.Iterations) {
		got = append(got, fmt.Sprintln(tuning.Name, tuning.Axes, r.Solvers[tuning.Standings[0].Solver].Label))
	}
	equal(t, "tunings", got, []string{"sls restart=none [{sigma [0.1 0.4]}] b\n", "mine [{c [1 2]}] mine c=1\n"})
}

func TestScalingKeepsTheSameProblemsAtEveryDimension(t *testing.T) {
	scaling := comparetest.CSV(t, "t.csv", `solver,problem,dimension,NI
a,p,100,8
a,p,10,2
a,q,10,8
a,q,100,32
a,q,1000,99
a,r,10,4
a,r,100,16
a,hard,10,5000
a,hard,100,F
`).Scaling(compare.Iterations)
	equal(t, "dimensions", scaling.Dimensions, []int{10, 100})
	equal(t, "problems", scaling.Problems, 3)
	near(t, "cost at 10", scaling.Costs[0][0], 4)
	near(t, "cost at 100", scaling.Costs[0][1], 16)
}

func TestDifferentMinima(t *testing.T) {
	r := comparetest.CSV(t, "t.csv", `solver,problem,dimension,status,NI,f
a,near zero,1,converged,1,1e-15
b,near zero,1,converged,1,1e-7
a,two minima,1,converged,1,48.98
b,two minima,1,converged,1,0
a,large,1,converged,1,-5000000.01
b,large,1,converged,1,-5000000.02
a,failed,1,converged,1,0
b,failed,1,timeout,1,7
a,not given,1,converged,1,9
b,not given,1,converged,1,
`)
	equal(t, "splits", r.DifferentMinima(), []compare.Disagreement{{Instance: 1, Lowest: 1, Highest: 0}})
	kept, err := r.Filter(compare.Filter{SameMinimum: true})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "kept", problems(kept), []string{"near zero", "large", "failed", "not given"})
	equal(t, "remarks on the original", len(r.Remarks), 0)
}
