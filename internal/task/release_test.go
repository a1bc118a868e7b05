package task

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// releasedSolver reads a solver as "method,line_search,initial_step,restart,decrease,tolerance".
func releasedSolver(text string) *Solver {
	fields := strings.Split(text, ",")
	spec := builtInSpec(fields[0])
	s := &spec.Settings
	s.LineSearch, s.InitialStep = solver.LineSearch(fields[1]), solver.InitialStep(fields[2])
	s.Restart, s.Decrease = solver.Restart(fields[3]), solver.Decrease(fields[4])
	s.Stop.Tolerance = testkit.OrPanic(strconv.ParseFloat(fields[5], 64))
	return testkit.OrPanic(NewSolver(spec))
}

// RunDigest is a short hash of a run's status, counts and bits of f.
func RunDigest(o messages.Outcome) string {
	sum := sha256.Sum256(fmt.Append(nil, o.Status, o.Iterations, o.FEvals, o.GEvals, o.Restarts, o.SlopeSteps, fmt.Sprintf(" %x", o.F)))
	return fmt.Sprintf("%x", sum[:3])
}

// TestConvergedRunsOfTheFirstReleaseKeepTheirResults keeps published tables reproducible.
// Commit 7b8169a wrote the file, and it is never written again. A line holds a solver,
// a dimension, a start, and a digest for each problem of the set andrei-all, or "-" if
// that run did not converge or is too slow for a test.
func TestConvergedRunsOfTheFirstReleaseKeepTheirResults(t *testing.T) {
	definitions, _ := problem.Set("andrei-all")
	var problems []*Problem
	for _, d := range definitions {
		problems = append(problems, testkit.OrPanic(NewProblem(d)))
	}
	var runner Runner
	for line := range strings.Lines(string(testkit.OrPanic(os.ReadFile("testdata/release-1.txt")))) {
		fields := strings.Fields(line)
		s, n, start := releasedSolver(fields[0]), testkit.OrPanic(strconv.Atoi(fields[1])), testkit.OrPanic(strconv.Atoi(fields[2]))
		for k, want := range fields[3:] {
			if want == "-" {
				continue
			}
			if got := testkit.OrPanic(runner.Run(t.Context(), Task{s, problems[k], n, start}, nil)); RunDigest(got) != want {
				t.Errorf("%s on %s at n = %d from start %d has changed to %+v", fields[0], problems[k].Spec.Name, n, start, got)
			}
		}
	}
}
