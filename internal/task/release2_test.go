package task_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func TestConvergedRunsOfTheSecondReleaseKeepTheirResults(t *testing.T) {
	checkPinnedRuns(t, "testdata/release-2.yaml", "testdata/release-2.txt")
}

func TestConvergedRunsOfTheSecondReleaseOnCUTEstKeepTheirResults(t *testing.T) {
	if os.Getenv("MASTSIF") == "" {
		t.Skip("set MASTSIF to the folder sif of GrattonToint/S2MPJ")
	}
	checkPinnedRuns(t, "cutest", "testdata/release-2-cutest.txt")
}

// checkPinnedRuns runs a sweep and compares it with digests that commit 5833fa1 wrote.
// A line holds a problem's label, a dimension, and a digest for each solver of the sweep,
// or "-" if that run did not converge.
func checkPinnedRuns(t *testing.T, sweepFile, digestFile string) {
	s := testkit.Must(sweep.Load(sweepFile))(t)
	var solvers []*task.Solver
	for _, entry := range s.Solvers {
		solvers = append(solvers, testkit.Must(task.NewSolver(entry.Spec))(t))
	}
	problems := map[string]*task.Problem{}
	for _, entry := range s.Problems {
		problems[entry.Label] = testkit.Must(task.NewProblemWith(entry.Spec, s.Content))(t)
	}
	var runner task.Runner
	for line := range strings.Lines(string(testkit.Must(os.ReadFile(digestFile))(t))) {
		fields := strings.Fields(line)
		label, n := fields[0], testkit.Must(strconv.Atoi(fields[1]))(t)
		for k, want := range fields[2:] {
			if want == "-" {
				continue
			}
			got := testkit.Must(runner.Run(t.Context(), task.Task{Solver: solvers[k], Problem: problems[label], Dimension: n}, nil))(t)
			if task.RunDigest(got) != want {
				t.Errorf("%s on %s at n = %d has changed to %+v", s.Solvers[k].Label, label, n, got)
			}
		}
	}
}
