package doctest

import (
	"testing"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func TestEveryAlgorithmInTheManualSolvesItsProblems(t *testing.T) {
	for page, count := range map[string]int{"docs/guides/new-method.md": 5, "docs/reference/algorithms.md": 3, "docs/reference/memory.md": 1} {
		examples := blocks(t, read(t, page), "yaml")
		if len(examples) != count {
			t.Errorf("%s has %d examples, want %d", page, len(examples), count)
		}
		for _, example := range examples {
			s := testkit.Must(sweep.Parse("example.yaml", []byte(example)))(t)
			if s.Warnings != nil {
				t.Errorf("%s%q", example, s.Warnings)
			}
			for i := range s.Len() {
				each := s.Task(i)
				outcome := testkit.Must(new(task.Runner).Run(t.Context(), task.Task{
					Solver:    testkit.Must(task.NewSolver(s.Solvers[each.Solver].Spec))(t),
					Problem:   testkit.Must(task.NewProblem(s.Problems[each.Problem].Spec))(t),
					Dimension: each.Dimension,
				}, nil))(t)
				if outcome.Status != solver.Converged && outcome.Status != solver.StopRule || outcome.Iterations == 0 {
					t.Errorf("%s on %s: %+v", s.Solvers[each.Solver].Label, s.Problems[each.Problem].Label, outcome)
				}
			}
		}
	}
}
