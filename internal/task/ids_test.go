package task

import (
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// TestIDsArePinned fails if stored results could no longer be found. The ids may
// change only together with solver.NumericsVersion.
func TestIDsArePinned(t *testing.T) {
	problems := map[string]problem.Definition{}
	for _, d := range pinnedProblems() {
		problems[d.Name] = d
	}
	withParams := builtInSpec("fr")
	withParams.Method.Beta = "mu*dot(g, y)/dot(d, y) + nu*alpha*f/(f_prev + k + n) + sigma*delta*norm(g_prev)"
	withParams.Settings.Params = map[string]float64{"mu": 0.5, "nu": 2}

	for _, c := range []struct {
		solver           *Solver
		problem          string
		dimension, start int
		want             string
	}{
		{testkit.OrPanic(NewSolver(builtInSpec("default"))), "ext-rosenbrock", 1000, 0, "8c2392952fdea8d47743022f05ee4c00"},
		{testkit.OrPanic(NewSolver(builtInSpec("dl"))), "functions", 24, 1, "bc2367204fd710223473362f1687a619"},
		{testkit.OrPanic(NewSolver(builtInSpec("gonum-cg"))), "nested", 24, 0, "0847a06cf1b3893adb3c86ee08871533"},
		{testkit.OrPanic(NewSolver(everyFormula())), "raydan-1", 10, 0, "6f7ede514c45c6f9b6d05a40fca06339"},
		{testkit.OrPanic(NewSolver(withParams)), "raydan-1", 10, 0, "e95a0731e007cfec6e00d24e97017607"},
	} {
		task := Task{Solver: c.solver, Problem: testkit.OrPanic(NewProblem(problems[c.problem])), Dimension: c.dimension, Start: c.start}
		if got := task.ID().String(); got != c.want {
			t.Errorf("the id of the task on %s has changed from %s to %s", c.problem, c.want, got)
		}
	}
}
