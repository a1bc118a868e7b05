package sweep

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// compile returns the tasks as a worker holds them.
func compile(t testing.TB, s *Sweep) (tasks []task.Task) {
	t.Helper()
	for i := range s.Len() {
		each := s.Task(i)
		solver, err := task.NewSolver(s.Solvers[each.Solver].Spec)
		if err != nil {
			t.Fatal(err)
		}
		problem, err := task.NewProblemWith(s.Problems[each.Problem].Spec, s.Content)
		if err != nil {
			t.Fatal(err)
		}
		tasks = append(tasks, task.Task{Solver: solver, Problem: problem, Dimension: each.Dimension, Start: each.Start})
	}
	return tasks
}

func runAll(t *testing.T, s *Sweep) (outcomes []messages.Outcome) {
	t.Helper()
	var runner task.Runner
	for _, each := range compile(t, s) {
		outcome, err := runner.Run(t.Context(), each, nil)
		if err != nil {
			t.Fatal(err)
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes
}

func runStudy(t *testing.T, name string, tasks int) (*Sweep, []messages.Outcome) {
	t.Helper()
	s, err := Load(name)
	if err != nil {
		t.Fatal(err)
	}
	if s.Len() != tasks {
		t.Fatalf("%s has %d tasks, want %d", name, s.Len(), tasks)
	}
	outcomes := runAll(t, s)
	checkTotalsInManual(t, s, outcomes)
	return s, outcomes
}

// checkTotalsInManual keeps docs/project/reproduced-studies.md true: it must have a row for each
// solver, with the totals over the instances that all solved.
func checkTotalsInManual(t *testing.T, s *Sweep, outcomes []messages.Outcome) {
	t.Helper()
	totals := make([]struct{ solved, iterations, evaluations int64 }, len(s.Solvers))
	for instance := range slices.Chunk(outcomes, len(s.Solvers)) {
		allSolved := !slices.ContainsFunc(instance, func(o messages.Outcome) bool { return o.Status != solver.Converged })
		for i, outcome := range instance {
			if outcome.Status == solver.Converged {
				totals[i].solved++
			}
			if allSolved {
				totals[i].iterations += int64(outcome.Iterations)
				totals[i].evaluations += int64(outcome.FEvals)
			}
		}
	}
	for i, total := range totals {
		row := fmt.Sprintf("| %s | %d | %s | %s |", s.Solvers[i].Label, total.solved, humanize.Comma(total.iterations), humanize.Comma(total.evaluations))
		if !strings.Contains(manual(t, "project/reproduced-studies.md"), row) {
			t.Errorf("docs/project/reproduced-studies.md lacks the row %s", row)
		}
	}
}

func TestLiJingConvergesAndMatchesThePublishedQuadratics(t *testing.T) {
	s, outcomes := runStudy(t, "li-jing-2022", 81)
	quadratics := 0
	for i, outcome := range outcomes {
		method, problem := s.Solvers[s.Task(i).Solver].Label, s.Problems[s.Task(i).Problem].Label
		if outcome.Status != solver.Converged {
			t.Errorf("%s on %s: %+v", method, problem, outcome)
		}
		if problem == "quadratic-qf1" || problem == "perturbed-quadratic" {
			quadratics++
			if outcome.Iterations < 120 || outcome.Iterations > 124 {
				t.Errorf("%s on %s took %d iterations, want 122 ± 2", method, problem, outcome.Iterations)
			}
		}
	}
	if quadratics != 6 {
		t.Errorf("found %d runs on the two quadratics, want 6", quadratics)
	}
}

func TestSBASolvesMostOfHassanAndMahmoodsInstances(t *testing.T) {
	s, outcomes := runStudy(t, "hassan-mahmood-2017", 4*30)
	solved := 0
	for i, outcome := range outcomes {
		if s.Solvers[s.Task(i).Solver].Spec.Method.Name == "sba" && outcome.Status == solver.Converged {
			solved++
		}
	}
	if solved < 26 {
		t.Errorf("SBA solved %d of 30, want at least 26", solved)
	}
}

func TestTheManualHasTheTotalsOfTheSmallTwinStudies(t *testing.T) {
	runStudy(t, "li-jing-2022-bounded", 3*27)
	runStudy(t, "li-jing-2022-textbook", 5*27)
	runStudy(t, "hassan-mahmood-2017-textbook", 4*30)
}
