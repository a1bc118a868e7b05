package store_test

import (
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// compute runs a sweep to its end. Each result that it lacks gets the given
// number of iterations.
func compute(t testing.TB, db *store.Store, plan *store.Plan, fresh bool, iterations int) {
	ledger := testkit.Must(db.Begin(t.Context(), plan, store.Options{Fresh: fresh}))(t)
	var missing []store.Result
	for _, r := range blankResults(plan) {
		r.Outcome.Iterations = iterations
		if !ledger.Stored[r.Index] {
			missing = append(missing, r)
		}
	}
	testkit.Check(t, db.Record(t.Context(), ledger, missing))
	testkit.Check(t, db.End(t.Context(), store.Summary{ID: ledger.ID, State: store.Finished, Ended: time.Now()}))
}

func twoTasks(name string) *store.Plan {
	return gridPlan(name, []string{"s", "t"}, []string{"p"}, []int{1}, 1)
}

func TestTheMostRecentlyComputedResultIsReused(t *testing.T) {
	db := open(t, t.TempDir())
	for i, step := range []struct {
		sweep string
		fresh bool
		want  int // the step that computed the results which the sweep then has
	}{
		{"A", false, 0}, {"B", false, 0}, {"A", true, 2}, {"C", false, 2},
		{"B", false, 0}, {"B", true, 5}, {"D", false, 5}, {"A", false, 2},
	} {
		compute(t, db, twoTasks(step.sweep), step.fresh, i)
		results := resultsOf(t, t, db, step.sweep)
		if len(results) != 2 || results[0].Outcome.Iterations != step.want || results[1].Outcome.Iterations != step.want {
			t.Errorf("step %d: %s has %v, want the results of step %d", i, step.sweep, results, step.want)
		}
	}
}

func TestRecordCountsResultsAndErrors(t *testing.T) {
	db := open(t, t.TempDir())
	plan := gridPlan("study", []string{"s"}, []string{"p"}, []int{1}, 5)
	ledger := testkit.Must(db.Begin(t.Context(), plan, store.Options{}))(t)
	results := blankResults(plan)
	results[0].Outcome.Status, results[1].Outcome.Status, results[3].Outcome.Status = solver.Error, solver.Timeout, solver.Error
	testkit.Check(t, db.Record(t.Context(), ledger, results[:2]))
	testkit.Check(t, db.Record(t.Context(), ledger, results[2:4]))
	for _, got := range []store.Summary{testkit.Must(db.Sweep(t.Context(), "study"))(t).Summary, testkit.Must(db.Resume(t.Context(), "study"))(t).Summary} {
		if got.Done != 4 || got.Errors != 2 {
			t.Errorf("the sweep counts %d results and %d errors, want 4 and 2", got.Done, got.Errors)
		}
	}
}

// The work is counted in pages of the database, which does not depend on the
// speed of the machine.
func TestTheCostOfASweepDoesNotFollowOtherSweeps(t *testing.T) {
	pagesBeside := func(starts int) int {
		db := open(t, t.TempDir())
		for _, name := range []string{"first", "second", "third"} {
			compute(t, db, gridPlan(name, []string{"s", "t", "u", "v"}, []string{"p"}, []int{1}, starts), true, 0)
		}
		before := testkit.Must(db.PagesRead())(t)
		for _, fresh := range []bool{false, false, true} {
			compute(t, db, twoTasks("small"), fresh, 0)
		}
		testkit.Check(t, db.Delete(t.Context(), "small"))
		return testkit.Must(db.PagesRead())(t) - before
	}
	// The trees of the larger database are deeper by one or two levels.
	if few, many := pagesBeside(10), pagesBeside(3000); many > 3*few/2 {
		t.Errorf("two tasks read %d pages beside 120 results, and %d beside 36,000", few, many)
	}
}

func TestAnAttemptLastsUntilItsSweepFinishesOrIsReplaced(t *testing.T) {
	ctx, db, other := t.Context(), open(t, t.TempDir()), open(t, t.TempDir())
	begin := func(fresh bool) *store.Ledger {
		return testkit.Must(db.Begin(ctx, twoTasks("study"), store.Options{Fresh: fresh}))(t)
	}
	for name, c := range map[string]struct {
		then     func(*store.Ledger)
		obsolete bool
	}{
		"cancelled": {func(l *store.Ledger) {
			testkit.Check(t, db.End(ctx, store.Summary{ID: l.ID, State: store.Cancelled, Ended: time.Now()}))
		}, false},
		"begun again":  {func(*store.Ledger) { begin(false) }, false},
		"begun afresh": {func(*store.Ledger) { begin(true) }, true},
		"deleted":      {func(*store.Ledger) { testkit.Check(t, db.Delete(ctx, "study")) }, true},
		"finished and extended": {func(l *store.Ledger) {
			testkit.Check(t, db.End(ctx, store.Summary{ID: l.ID, State: store.Finished, Ended: time.Now()}))
			begin(false)
		}, true},
	} {
		ledger := begin(false)
		c.then(ledger)
		if got := db.IsObsolete(ctx, ledger.Attempt); got != c.obsolete || other.IsObsolete(ctx, ledger.Attempt) {
			t.Errorf("%s: obsolete is %v, want %v; and never so for another database", name, got, c.obsolete)
		}
	}
}
