package store_test

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func open(t testing.TB, dir string) *store.Store {
	db := testkit.Must(store.Open(t.Context(), dir))(t)
	t.Cleanup(func() { db.Close() })
	return db
}

// gridPlan makes a plan whose solvers and problems are only their digests.
func gridPlan(name string, solvers, problems []string, dimensions []int, starts int) *store.Plan {
	grid := sweep.Sweep{Name: name, Solvers: make([]sweep.Solver, len(solvers))}
	for range problems {
		grid.Problems = append(grid.Problems, sweep.Problem{Dimensions: dimensions, Starts: starts})
	}
	// A sweep can name its tasks only after it has been parsed or decoded.
	text, _ := json.Marshal(grid)
	if err := json.Unmarshal(text, &grid); err != nil {
		panic(err)
	}
	return &store.Plan{Sweep: &grid, Numerics: 1, SolverDigests: solvers, ProblemDigests: problems, Measures: make([][]string, len(problems))}
}

// blankResults returns a converged result for each of a plan's tasks, in order.
func blankResults(plan *store.Plan) []store.Result {
	var all []store.Result
	for p, entry := range plan.Problems {
		for _, n := range entry.Dimensions {
			for start := range entry.Starts {
				for s := range plan.Solvers {
					r := store.Result{Index: len(all), Outcome: messages.Outcome{Status: solver.Converged}}
					r.Problem, r.Dimension, r.Start, r.Solver = p, n, start, s
					all = append(all, r)
				}
			}
		}
	}
	return all
}

func resultsOf(tb testing.TB, t rapid.TB, db *store.Store, name string) []store.Result {
	var all []store.Result
	for result, err := range db.Results(tb.Context(), testkit.Must(db.Sweep(tb.Context(), name))(t)) {
		testkit.Check(t, err)
		all = append(all, result)
	}
	return all
}

// A modelSweep is what a sweep should hold, kept in a map.
type modelSweep struct {
	name            string
	plan            *store.Plan
	fresh, finished bool
	outcomes        map[string]messages.Outcome
}

func keyOf(plan *store.Plan, r store.Result) string {
	return fmt.Sprint(plan.Numerics, plan.ProblemDigests[r.Problem], r.Dimension, r.Start, plan.SolverDigests[r.Solver])
}

// begin does to the model what Store.Begin promises.
func (m *modelSweep) begin(plan *store.Plan, fresh bool, sweeps []*modelSweep) {
	for key, outcome := range m.outcomes {
		if fresh || outcome.Status == solver.Error {
			delete(m.outcomes, key)
		}
	}
	m.plan, m.fresh, m.finished = plan, fresh || m.fresh && !m.finished, false
	for _, r := range blankResults(plan) {
		key := keyOf(plan, r)
		if _, has := m.outcomes[key]; has || m.fresh {
			continue
		}
		for _, other := range sweeps {
			// In this test, a result that was computed later has more iterations.
			outcome, offered := other.outcomes[key]
			if offered && outcome.Status != solver.Error && outcome.Iterations >= m.outcomes[key].Iterations {
				m.outcomes[key] = outcome
			}
		}
	}
}

func (m *modelSweep) results() []store.Result {
	var all []store.Result
	for _, r := range blankResults(m.plan) {
		if outcome, has := m.outcomes[keyOf(m.plan, r)]; has {
			r.Outcome = outcome
			all = append(all, r)
		}
	}
	return all
}

func TestSweepsFollowTheModel(outer *testing.T) {
	ctx := outer.Context()
	db := open(outer, outer.TempDir())
	rapid.Check(outer, func(t *rapid.T) {
		var sweeps []*modelSweep
		defer func() {
			for _, m := range sweeps {
				testkit.Check(t, db.Delete(ctx, m.name))
			}
		}()
		for step := range 6 {
			name := rapid.SampledFrom([]string{"a", "b", "'; DROP TABLE results; --"}).Draw(t, "name")
			at := slices.IndexFunc(sweeps, func(m *modelSweep) bool { return m.name == name })
			if at >= 0 && rapid.IntRange(0, 4).Draw(t, "delete") == 4 {
				testkit.Check(t, db.Delete(ctx, name))
				sweeps = slices.Delete(sweeps, at, at+1)
				continue
			}
			if at < 0 {
				at, sweeps = len(sweeps), append(sweeps, &modelSweep{name: name, outcomes: map[string]messages.Outcome{}})
			}
			plan := gridPlan(name,
				rapid.SliceOfN(rapid.SampledFrom([]string{"s", "t", "u"}), 1, 3).Draw(t, "solvers"),
				rapid.SliceOfN(rapid.SampledFrom([]string{"p", "q"}), 1, 2).Draw(t, "problems"),
				rapid.SliceOfNDistinct(rapid.IntRange(1, 3), 1, 2, rapid.ID).Draw(t, "dimensions"),
				rapid.IntRange(1, 2).Draw(t, "starts"))
			plan.Numerics = rapid.SampledFrom([]int{1, 1, 1, 2}).Draw(t, "numerics")
			fresh := rapid.IntRange(0, 3).Draw(t, "fresh") == 3

			m := sweeps[at]
			var kept *modelSweep
			if m.plan != nil && m.plan.Numerics != plan.Numerics && len(m.results()) > 0 {
				kept, m = m, &modelSweep{name: name, outcomes: map[string]messages.Outcome{}}
				sweeps[at] = m
				sweeps = append(sweeps, kept)
			}
			m.begin(plan, fresh, sweeps)
			foreseen := testkit.Must(db.Stored(ctx, plan))(t)
			ledger := testkit.Must(db.Begin(ctx, plan, store.Options{Fresh: fresh}))(t)
			if kept != nil {
				kept.name = ledger.Kept.Name
			}
			if want := len(m.results()); ledger.Done != want || !fresh && foreseen != want {
				t.Fatalf("%d results were foreseen and %d found, want %d", foreseen, ledger.Done, want)
			}

			var computed []store.Result
			for _, r := range blankResults(plan) {
				if !ledger.Stored[r.Index] && rapid.IntRange(0, 3).Draw(t, "skip") < 3 {
					r.Outcome.Iterations = step*1000 + r.Index
					r.Outcome.Status = rapid.SampledFrom([]solver.Status{solver.Converged, solver.Timeout, solver.Error}).Draw(t, "status")
					computed = append(computed, r)
					if _, has := m.outcomes[keyOf(plan, r)]; !has {
						m.outcomes[keyOf(plan, r)] = r.Outcome
					}
				}
			}
			testkit.Check(t, db.Record(ctx, ledger, computed))
			m.finished = rapid.Bool().Draw(t, "finished")
			if m.finished {
				testkit.Check(t, db.End(ctx, store.Summary{ID: ledger.ID, State: store.Finished, Ended: time.Now()}))
			}
			for _, m := range sweeps {
				if got, want := resultsOf(outer, t, db, m.name), m.results(); !slices.Equal(got, want) {
					t.Fatalf("sweep %q has\n%v, want\n%v", m.name, got, want)
				}
			}
		}
	})
}

func TestEveryBitOfAResultIsKept(t *testing.T) {
	values := []float64{0, math.Copysign(0, -1), 1, 0.1, 5e-324, math.MaxFloat64, 1 << 62, math.Inf(1), math.Inf(-1), math.NaN()}
	plan := gridPlan("bits", []string{"s"}, []string{"p"}, []int{7}, len(values))
	want := blankResults(plan)
	for i, v := range values {
		want[i].Outcome = messages.Outcome{
			Status: solver.StopRule, Counts: solver.Counts{Iterations: 1, FEvals: 1 << 40, GEvals: 3, Restarts: 4, SlopeSteps: 5, ForcedRestarts: 2},
			F: messages.Float(v), GradNorm: messages.Float(-v), CPUSeconds: 1.0 / 3, Error: "it's \"σ\"\n",
			Threads: 2 * i, Measures: messages.NewMeasures(values[:i]...),
		}
		want[i].Worker = store.Worker{Name: fmt.Sprint(i % 2), CPU: "Z80", Version: "v1"}
	}
	db := open(t, filepath.Join(t.TempDir(), "odd #% name&é"))
	testkit.Check(t, db.Record(t.Context(), testkit.Must(db.Begin(t.Context(), plan, store.Options{}))(t), want))
	// %v prints the shortest text that reads back exactly, and tells -0 from 0.
	if got := resultsOf(t, t, db, "bits"); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got\n%v, want\n%v", got, want)
	}
}

func TestOneWriterAndManyReaders(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	testkit.Must(db.Begin(t.Context(), gridPlan("study", []string{"s"}, []string{"p"}, []int{1}, 1), store.Options{}))(t)
	if _, err := store.Open(t.Context(), dir); !errors.Is(err, store.ErrInUse) {
		t.Errorf("a second writer got %v", err)
	}
	reader := testkit.Must(store.OpenReadOnly(t.Context(), dir))(t)
	defer reader.Close()
	if _, err := reader.Sweep(t.Context(), "Study"); !errors.Is(err, store.ErrNotFound) || !strings.Contains(err.Error(), `did you mean "study"`) {
		t.Errorf("a near miss got %v", err)
	}
	if err := reader.Delete(t.Context(), "study"); err == nil {
		t.Error("a reader deleted a sweep")
	}
}

func TestReadingCreatesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "absent")
	if _, err := store.OpenReadOnly(t.Context(), dir); !errors.Is(err, store.ErrNotFound) {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("the folder was created")
	}
}

func TestAnUnknownDatabaseIsRefusedUntouched(t *testing.T) {
	for change, want := range map[string]string{
		"PRAGMA user_version = 99":  "format version 99",
		"PRAGMA application_id = 7": "not a cgsweep database",
	} {
		dir := t.TempDir()
		file := filepath.Join(dir, "cgsweep.db")
		testkit.Check(t, testkit.Must(store.Open(t.Context(), dir))(t).Close())
		raw := testkit.Must(sql.Open("sqlite", file))(t)
		testkit.Must(raw.Exec(change))(t)
		testkit.Check(t, raw.Close())
		before := testkit.Must(os.ReadFile(file))(t)

		_, writing := store.Open(t.Context(), dir)
		_, reading := store.OpenReadOnly(t.Context(), dir)
		for _, err := range []error{writing, reading} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
		if !bytes.Equal(before, testkit.Must(os.ReadFile(file))(t)) {
			t.Errorf("after %s, the database was changed", change)
		}
	}
}

func TestDeleteGivesSpaceBack(t *testing.T) {
	dir := t.TempDir()
	sizeAfter := func(change func(*store.Store)) int64 {
		db := open(t, dir)
		change(db)
		testkit.Check(t, db.Close())
		return testkit.Must(os.Stat(filepath.Join(dir, "cgsweep.db")))(t).Size()
	}
	plan := gridPlan("big", []string{"s"}, []string{"p"}, []int{1}, 5000)
	empty := sizeAfter(func(*store.Store) {})
	full := sizeAfter(func(db *store.Store) {
		testkit.Check(t, db.Record(t.Context(), testkit.Must(db.Begin(t.Context(), plan, store.Options{}))(t), blankResults(plan)))
	})
	freed := sizeAfter(func(db *store.Store) { testkit.Check(t, db.Delete(t.Context(), "big")) })
	if full <= empty || freed != empty {
		t.Errorf("the file had %d bytes, then %d, and after deleting %d", empty, full, freed)
	}
}

func TestAFiringThatFailsLeavesItsScheduleDue(t *testing.T) {
	dir := t.TempDir()
	db := open(t, dir)
	due := store.Schedule{Name: "nightly", Cron: "@daily", Zone: "UTC", Next: time.Unix(1000, 0).UTC()}
	testkit.Check(t, db.AddSchedule(t.Context(), due, gridPlan("study", []string{"s"}, []string{"p"}, []int{1}, 1)))
	firing := store.Firing{Schedule: "nightly", Sweep: "nightly-1", At: due.Next, Next: due.Next.Add(time.Hour)}

	// The trigger stands in for a crash at the firing's last statement.
	raw := testkit.Must(sql.Open("sqlite", filepath.Join(dir, "cgsweep.db")))(t)
	defer raw.Close()
	testkit.Must(raw.Exec(`CREATE TRIGGER crash BEFORE UPDATE ON sweeps BEGIN SELECT RAISE(FAIL, 'crash'); END`))(t)
	if _, err := db.Fire(t.Context(), firing); err == nil {
		t.Fatal("the firing did not fail")
	}
	if sweeps, schedules := testkit.Must(db.Sweeps(t.Context()))(t), testkit.Must(db.Schedules(t.Context()))(t); len(sweeps) != 0 || schedules[0] != due {
		t.Errorf("half a firing is stored: %v, %v", sweeps, schedules)
	}

	testkit.Must(raw.Exec(`DROP TRIGGER crash`))(t)
	for _, want := range []string{"nightly-1", "nightly-1-2", "nightly-1-3"} {
		if got := testkit.Must(db.Fire(t.Context(), firing))(t); got.Name != want || !got.Fresh {
			t.Errorf("fired %+v, want a fresh %s", got.Summary, want)
		}
	}
}

func BenchmarkMillionResults(b *testing.B) {
	digests := strings.Fields("a b c d e f g h i j")
	plan := gridPlan("million", digests, digests, []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, 1000)
	results := blankResults(plan)
	db := open(b, b.TempDir())
	b.Run("record", func(b *testing.B) {
		for b.Loop() {
			ledger := testkit.Must(db.Begin(b.Context(), plan, store.Options{Fresh: true}))(b)
			for chunk := range slices.Chunk(results, 5000) {
				testkit.Check(b, db.Record(b.Context(), ledger, chunk))
			}
		}
	})
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			for _, err := range db.Results(b.Context(), testkit.Must(db.Sweep(b.Context(), "million"))(b)) {
				if err != nil {
					b.Fatal(err)
				}
			}
		}
	})
}

// The place of a migration among the files is its format version.
func TestEachMigrationHasTheNumberOfItsFormat(t *testing.T) {
	for k, file := range testkit.Must(os.ReadDir("migrations"))(t) {
		if !strings.HasPrefix(file.Name(), fmt.Sprintf("%03d_", k+1)) {
			t.Errorf("%s makes format %d", file.Name(), k+1)
		}
	}
}
