package store_test

import (
	"bytes"
	"database/sql"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// testdata/v1 holds a database of format version 1, and the results.csv that was
// written from it then. Never regenerate them: every later version must migrate
// this very file and find all of it.
func TestADatabaseOfVersion1OpensWhole(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	testkit.Check(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	db := open(t, dir)

	var listed []string
	for _, s := range testkit.Must(db.Sweeps(ctx))(t) {
		listed = append(listed, fmt.Sprintf("%s %s %d/%d fresh=%v schedule=%s", s.Name, s.State, s.Done, s.Tasks, s.Fresh, s.Schedule))
		if stored := len(resultsOf(t, t, db, s.Name)); stored != s.Done {
			t.Errorf("%s has %d results, and counts %d", s.Name, stored, s.Done)
		}
	}
	if want := []string{
		"finished finished 12/12 fresh=false schedule=",
		"extended running 12/18 fresh=false schedule=",
		"once-2026-12-20-0128 running 0/12 fresh=true schedule=once",
	}; !slices.Equal(listed, want) {
		t.Errorf("the sweeps are\n%q, want\n%q", listed, want)
	}

	plan := testkit.Must(db.Sweep(ctx, "finished"))(t).Plan
	if mine, cliff := plan.Solvers[1], plan.Problems[1]; !strings.Contains(plan.Source, "name: cliff") ||
		mine.Spec.Method.Where["top"] != "dot(g, y)" || mine.Spec.Settings.C != 0.5 || mine.Spec.Settings.Params["t"] != 2 || !mine.UsesC ||
		cliff.Spec.F != "sum(i = 1..n, log(x[i]))" || cliff.Spec.Start.Formula != "-i" {
		t.Errorf("the plan is %+v", plan)
	}
	expectCSV(t, plan, resultsOf(t, t, db, "finished"), "testdata/v1/results.csv")

	if ledger := testkit.Must(db.Resume(ctx, "extended"))(t); ledger.Done != 12 {
		t.Errorf("the unfinished sweep resumes with %d results", ledger.Done)
	}
	schedules := testkit.Must(db.Schedules(ctx))(t)
	if len(schedules) != 1 || schedules[0].Cron != "0 22 * * fri" || schedules[0].Zone != "Europe/London" {
		t.Fatalf("the schedules are %+v", schedules)
	}
	if fired := testkit.Must(db.Fire(ctx, store.Firing{Schedule: schedules[0].Name, Sweep: "fired", At: schedules[0].Next}))(t); fired.Tasks != 12 {
		t.Errorf("the schedule fires %+v", fired.Summary)
	} else {
		expectRunnable(t, db, fired)
	}

	for _, s := range testkit.Must(db.Sweeps(ctx))(t) {
		testkit.Check(t, db.Delete(ctx, s.Name))
	}
	raw := testkit.Must(sql.Open("sqlite", filepath.Join(dir, "cgsweep.db")))(t)
	defer raw.Close()
	var left int
	if testkit.Check(t, raw.QueryRow(`SELECT count(*) FROM results`).Scan(&left)); left != 0 {
		t.Errorf("%d results are left after every sweep was deleted", left)
	}
}

// testdata/v2 is the same for format version 2. It has a data file, measures, a
// stop rule, forced restarts and a task on two threads.
func TestADatabaseOfVersion2OpensWhole(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	testkit.Check(t, os.CopyFS(dir, os.DirFS("testdata/v2")))
	db := open(t, dir)
	plan := testkit.Must(db.Sweep(ctx, "fit"))(t).Plan
	if !slices.Equal(plan.Measures[0], []string{"slope", "undefined"}) {
		t.Errorf("the measures are %q", plan.Measures)
	}
	expectCSV(t, plan, resultsOf(t, t, db, "fit"), "testdata/v2/results.csv")

	testkit.Check(t, db.Delete(ctx, "fit"))
	fired := testkit.Must(db.Fire(ctx, store.Firing{Schedule: "weekly", Sweep: "fired"}))(t)
	if got := testkit.Must(fired.Plan.Contents(plan.UsedFiles()[0]))(t); string(got) != "1,0\n1,1\n1,2\n" {
		t.Errorf("the schedule's file holds %q", got)
	}
	expectRunnable(t, db, fired)
}

// expectRunnable computes a fired sweep, and checks that today's sweep file of
// the same text finds its results.
func expectRunnable(t *testing.T, db *store.Store, fired *store.Ledger) {
	plan, results := fired.Plan, blankResults(fired.Plan)
	for i, r := range results {
		results[i].Outcome = testkit.Must(new(task.Runner).Run(t.Context(), task.Task{
			Solver:  testkit.Must(task.NewSolver(plan.Solvers[r.Solver].Spec))(t),
			Problem: testkit.Must(task.NewProblemWith(plan.Problems[r.Problem].Spec, plan.Contents))(t), Dimension: r.Dimension, Start: r.Start,
		}, nil))(t)
	}
	testkit.Check(t, db.Record(t.Context(), fired, results))
	today := testkit.Must(store.NewPlan(testkit.Must(sweep.ParseWith(plan.File, []byte(plan.Source), plan.UsedFiles(), plan.Contents))(t)))(t)
	if found := testkit.Must(db.Stored(t.Context(), today))(t); found != len(results) {
		t.Errorf("the same sweep file finds %d of the %d results of the firing", found, len(results))
	}
}

func TestADatabaseOfVersion1IsReadWithoutAChange(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	testkit.Check(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	db := testkit.Must(store.OpenReadOnly(ctx, dir))(t)
	plan := testkit.Must(db.Sweep(ctx, "finished"))(t).Plan
	expectCSV(t, plan, resultsOf(t, t, db, "finished"), "testdata/v1/results.csv")
	today := testkit.Must(store.NewPlan(testkit.Must(sweep.Parse(plan.File, []byte(plan.Source)))(t)))(t)
	if found := testkit.Must(db.Stored(ctx, today))(t); found != 0 {
		t.Errorf("%d results of an older numerics version count as stored", found)
	}
	testkit.Check(t, db.Close())
	if !bytes.Equal(testkit.Must(os.ReadFile(filepath.Join(dir, "cgsweep.db")))(t), testkit.Must(os.ReadFile("testdata/v1/cgsweep.db"))(t)) {
		t.Error("reading changed the database")
	}
}

func expectCSV(t *testing.T, plan *store.Plan, results []store.Result, file string) {
	rows := testkit.Must(csv.NewReader(strings.NewReader(string(testkit.Must(os.ReadFile(file))(t)))).ReadAll())(t)
	if len(rows)-1 != len(results) {
		t.Fatalf("got %d results, want %d", len(results), len(rows)-1)
	}
	for i, r := range results {
		cell := func(column string) string { return rows[i+1][slices.Index(rows[0], column)] }
		number := func(column string) float64 { return testkit.Must(strconv.ParseFloat(cell(column), 64))(t) }
		o := r.Outcome
		if counted := slices.Contains(rows[0], "forced_restarts"); counted == (r.Unknown != 0) {
			t.Errorf("result %d: its forced restarts are unknown: %v", i, r.Unknown != 0)
		} else if counted && (number("forced_restarts") != float64(o.ForcedRestarts) || number("threads") != float64(max(1, o.Threads))) {
			t.Errorf("result %d has %d forced restarts and %d threads", i, o.ForcedRestarts, o.Threads)
		}
		for k, name := range plan.Measures[r.Problem] {
			if got := o.Measures.Values()[k]; fmt.Sprint(got) != fmt.Sprint(number(name)) {
				t.Errorf("result %d has the %s %v, want %s", i, name, got, cell(name))
			}
		}
		got := fmt.Sprintln(plan.Solvers[r.Solver].Label, plan.Problems[r.Problem].Label, r.Dimension, r.Start, o.Status,
			o.Iterations, o.FEvals, o.GEvals, o.Restarts, o.SlopeSteps, o.F, o.GradNorm, o.CPUSeconds, r.Worker.Name)
		want := fmt.Sprintln(cell("solver"), cell("problem"), cell("dimension"), cell("start"), cell("status"),
			cell("iterations"), cell("f_evals"), cell("g_evals"), cell("restarts"), cell("slope_steps"), number("f"), number("grad_norm"), number("cpu_seconds"), cell("worker"))
		if got != want {
			t.Errorf("got %swant %s", got, want)
		}
	}
}
