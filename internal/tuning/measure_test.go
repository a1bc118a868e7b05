package tuning_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/tuning"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

var (
	seeds   = flag.Int("seeds", 0, "compare the tuner with random search on this many splits of each file")
	tunings = flag.String("tunings", "testdata/*.yaml", "the files to compare them on, each with one method")
)

// scores returns the score of each setting of the plan's only method on one side.
func (r *rig) scores(t *testing.T, plan *tuning.Plan, side tuning.Side, settings ...tunable.Values) (scores []float64) {
	request := tunable.Request{Name: "scores", Problems: side.Labels()}
	for _, values := range settings {
		request.Candidates = append(request.Candidates, tunable.Candidate{Values: values})
	}
	results := testkit.Must(r.run(t.Context(), testkit.Must(plan.File.Sweep(request))(t)))(t)
	for s := range settings {
		var costs []float64
		for i := range results.Instances {
			costs = append(costs, results.Cost(s, i, compare.Evaluations))
			if math.IsInf(costs[i], 1) {
				costs[i] = plan.FailureCost
			}
		}
		scores = append(scores, stat.GeometricMean(costs, nil))
	}
	return scores
}

// randomSearch runs as many random settings on all training problems as the budget allows,
// and returns the best.
func (r *rig) randomSearch(t *testing.T, plan *tuning.Plan) tunable.Values {
	random, method := rand.New(rand.NewPCG(plan.File.Seed, 9)), plan.File.Methods[0]
	settings := make([]tunable.Values, plan.Schedule.Budget/plan.Training.Instances())
	for k := range settings {
		positions := make([]float64, len(method.Parameters))
		for i := range positions {
			positions[i] = random.Float64()
		}
		settings[k] = method.At(positions)
	}
	scores := r.scores(t, plan, plan.Training, settings...)
	return settings[slices.Index(scores, slices.Min(scores))]
}

// This gives the figures of docs/guides/tuning.md.
func TestAgainstRandomSearch(t *testing.T) {
	if *seeds == 0 {
		t.Skip("it takes minutes; give -seeds")
	}
	paths, wins := testkit.Must(filepath.Glob(*tunings))(t), 0
	for _, path := range paths {
		var r rig
		var defaults, random, half, whole []float64
		for seed := range uint64(*seeds) {
			file := testkit.Must(sweep.LoadTuning(path, "", false))(t)
			file.Seed, r.sweeps = seed, nil
			plan := testkit.Must(tuning.NewPlan(file, ""))(t)
			result := r.tune(t, plan).Methods[0]
			defaults, whole = append(defaults, result.Defaults.TestScore()), append(whole, result.Chosen.TestScore())
			random = append(random, r.scores(t, plan, plan.Test, r.randomSearch(t, plan))...)
			file.Budget /= 2
			half = append(half, r.tune(t, testkit.Must(tuning.NewPlan(file, ""))(t)).Methods[0].Chosen.TestScore())
		}
		mean := func(scores []float64) float64 { return stat.GeometricMean(scores, nil) }
		var logRatios []float64
		for k := range whole {
			logRatios = append(logRatios, math.Log(whole[k]/random[k]))
		}
		gain, deviation := stat.MeanStdDev(logRatios, nil)
		standardError := stat.StdErr(deviation, float64(*seeds))
		t.Logf("%s: defaults %.1f, random search %.1f, half the budget %.1f, the whole budget %.1f (%+.1f%% ± %.1f%% against random search)",
			path, mean(defaults), mean(random), mean(half), mean(whole), 100*gain, 100*standardError)
		if gain > 2*standardError {
			t.Errorf("%s: random search is clearly better", path)
		}
		if gain < 0 {
			wins++
		}
	}
	if wins < min(3, len(paths)) {
		t.Errorf("the tuner is ahead of random search on only %d of %d tasks", wins, len(paths))
	}
}
