package task

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// BenchmarkTimeToSolution gives the geometric mean of the default solver's least CPU time
// on the robustness instances that it solves. Compare it with and without the tag nofuse.
func BenchmarkTimeToSolution(b *testing.B) {
	set, _ := problem.Set("andrei")
	var times []float64
	for _, d := range set {
		for _, n := range []int{1000, 10_000} {
			var runner Runner
			task, least := builtIn("default", d.Name, n, 10_000), math.Inf(1)
			if testkit.OrPanic(runner.Run(b.Context(), task, nil)).Status != solver.Converged {
				continue
			}
			for range b.N {
				least = min(least, testkit.OrPanic(runner.Run(b.Context(), task, nil)).CPUSeconds)
			}
			times = append(times, 1e6*least)
		}
	}
	b.ReportMetric(stat.GeometricMean(times, nil), "µs/instance")
}

// BenchmarkTwoThreads compares the least elapsed times of 25 iterations at n = 10⁷ on one
// thread and on two. Setting up the vectors is left out.
func BenchmarkTwoThreads(b *testing.B) {
	const n = 10_000_000
	for _, name := range []string{"quadratic-qf1", "gen-rosenbrock", "ext-rosenbrock", "dixmaanf", "staircase-1"} {
		b.Run(name, func(b *testing.B) {
			team := threads.NewTeam(2)
			defer team.Close()
			ctx := threads.With(b.Context(), team)
			instance := testkit.OrPanic(testkit.OrPanic(problem.Compile(testkit.OrPanic(problem.Lookup(name)))).Instance(n))
			instance.Prepare(ctx)
			s := testkit.OrPanic(solver.Lookup("default"))
			s.Settings.Stop.MaxIterations = 25
			built, _, err := solver.Build(s.Definition, s.Settings)
			if err != nil {
				b.Fatal(err)
			}
			var workspace solver.Workspace
			workspace.Reserve(n)
			least := [2]time.Duration{math.MaxInt64, math.MaxInt64}
			for b.Loop() {
				for k := range least {
					team.Resize(k + 1)
					start := instance.Start(0)
					began := time.Now()
					testkit.OrPanic(workspace.Minimize(ctx, built, instance.Evaluate, start))
					least[k] = min(least[k], time.Since(began))
				}
			}
			b.ReportMetric(least[0].Seconds()/least[1].Seconds(), "×as-fast")
		})
	}
}
