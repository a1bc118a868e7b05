package comparetest

import (
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Sweep is stored and running, and takes results without computing them.
type Sweep struct {
	Store  *store.Store
	Ledger *store.Ledger
	t      testing.TB
	tasks  *sweep.Sweep
}

// Begin stores a sweep file in a new database.
func Begin(t testing.TB, source string) Sweep {
	t.Helper()
	s := Sweep{t: t}
	var err error
	s.tasks, err = sweep.Parse("study.yaml", []byte(source))
	s.check(err)
	plan, err := store.NewPlan(s.tasks)
	s.check(err)
	s.Store, err = store.Open(t.Context(), t.TempDir())
	s.check(err)
	t.Cleanup(func() { s.Store.Close() })
	s.Ledger, err = s.Store.Begin(t.Context(), plan, store.Options{})
	s.check(err)
	return s
}

// Record stores the outcome of a task, as if from a worker with that CPU.
func (s Sweep) Record(task int, outcome messages.Outcome, cpu string) {
	s.t.Helper()
	result := store.Result{Index: task, Task: s.tasks.Task(task), Outcome: outcome, Worker: store.Worker{Name: "on " + cpu, CPU: cpu}}
	s.check(s.Store.Record(s.t.Context(), s.Ledger, []store.Result{result}))
}

// Load returns the results so far.
func (s Sweep) Load() *compare.Results {
	s.t.Helper()
	results, err := resultdb.Load(s.t.Context(), s.Store, s.Ledger.Name)
	s.check(err)
	return results
}

func (s Sweep) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// Converged returns the outcome of a run that took a second.
func Converged(iterations int) messages.Outcome {
	counts := solver.Counts{Iterations: iterations, FEvals: 2 * iterations, GEvals: iterations + 1}
	return messages.Outcome{Status: solver.Converged, Counts: counts, CPUSeconds: 1}
}
