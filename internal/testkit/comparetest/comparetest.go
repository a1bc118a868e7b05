// Package comparetest makes results for tests and benchmarks.
package comparetest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultcsv"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// CSV reads text as if it were the file of that name.
func CSV(t testing.TB, name, text string) *compare.Results {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	results, err := resultcsv.Read(path, textfile.UnknownMark)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// Costs returns results with a row of iteration counts for each solver, named
// a, b, c, …, and a problem for each column. +Inf is a failure, NaN is missing.
func Costs(t testing.TB, rows ...[]float64) *compare.Results {
	t.Helper()
	text := "solver,problem,dimension,status,iterations\n"
	for s, row := range rows {
		for i, cost := range row {
			outcome := fmt.Sprint("converged,", cost)
			if math.IsInf(cost, 1) {
				outcome = "max_iterations,1"
			} else if math.IsNaN(cost) {
				outcome = "missing,"
			}
			text += fmt.Sprintf("%c,p%d,10,%s\n", 'a'+s, i, outcome)
		}
	}
	return CSV(t, "costs.csv", text)
}

// Random returns seeded results like those of a real sweep, with six settings
// of σ and c for each method, and about one failure in fifty.
func Random(t testing.TB, solvers, problems, dimensions int) *compare.Results {
	t.Helper()
	random, builder := rand.New(rand.NewPCG(1, 2)), compare.NewBuilder("random")
	all := make([]compare.Solver, solvers)
	for s := range all {
		one := compare.Solver{Method: fmt.Sprint("m", s/6), Sigma: []float64{0.05, 0.1, 0.4}[s%3], C: []float64{0.1, 0.001}[s/3%2]}
		one.Label = fmt.Sprintf("%s sigma=%v c=%v", one.Method, one.Sigma, one.C)
		all[s] = one
	}
	for p := range problems {
		instance, hardness := compare.Instance{Problem: fmt.Sprint("problem-", p)}, math.Exp(2+3*random.Float64())
		for range dimensions {
			instance.Dimension += 1000
			for s, one := range all {
				n := float64(instance.Dimension)
				run := randomRun(random, hardness*math.Pow(n, 0.2)*(1+0.1*float64(s%7)), n)
				run.Worker = builder.Worker("worker")
				if err := builder.Add(one, instance, run); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
	return builder.Results()
}

func randomRun(random *rand.Rand, typical, n float64) *compare.Run {
	iterations := math.Ceil(typical * math.Exp(0.4*random.NormFloat64()))
	run := &compare.Run{
		Status: solver.Converged, Iterations: iterations, FEvals: math.Ceil(iterations * (2 + random.Float64())), GEvals: 2 * iterations, Threads: 1,
		CPUSeconds: math.Round(iterations*n*(5+random.Float64())) / 1e9,
		F:          1e-10 * random.Float64(), HasF: true, GradNorm: 1e-6 * random.Float64(), HasGradNorm: true, Details: new(compare.Details),
	}
	if random.IntN(50) == 0 {
		run.Status = solver.LineSearchFailed
	}
	return run
}
