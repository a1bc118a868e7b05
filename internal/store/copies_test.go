package store_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

func TestACopyDoesNotOwnTheAttemptsOfTheOriginal(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	db := open(t, dir)
	attempt := testkit.Must(db.Begin(ctx, gridPlan("study", []string{"s"}, []string{"p"}, []int{1}, 1), store.Options{}))(t).Attempt
	backup := t.TempDir()
	testkit.Check(t, db.CopyTo(ctx, backup))
	testkit.Check(t, db.Close())
	plain, link := t.TempDir(), filepath.Join(t.TempDir(), "link")
	testkit.Check(t, os.CopyFS(plain, os.DirFS(dir)))

	for _, other := range []string{backup, plain} {
		db := open(t, other)
		renamed := testkit.Must(db.Sweep(ctx, "study"))(t).Attempt
		testkit.Check(t, db.Delete(ctx, "study"))
		if db.IsObsolete(ctx, attempt) || !db.IsObsolete(ctx, renamed) || db.RenamedAttempt(attempt) != renamed {
			t.Errorf("a copy confuses its attempt %s with %s", renamed, attempt)
		}
	}
	if os.Symlink(dir, link) != nil {
		link = dir // Windows may not allow links
	}
	if !open(t, link).IsOwnAttempt(attempt) {
		t.Error("the original has lost its attempt")
	}
}

func TestSweepsOfEarlierFormatsCountTheirSolvedRuns(t *testing.T) {
	// The counts are those of each fixture's results.csv.
	for fixture, want := range map[string]store.Tally{"v1": {Done: 12, Failed: 12}, "v2": {Done: 6, Solved: 5, Failed: 1}} {
		dir := t.TempDir()
		testkit.Check(t, os.CopyFS(dir, os.DirFS("testdata/"+fixture)))
		reader := testkit.Must(store.OpenReadOnly(t.Context(), dir))(t)
		read := testkit.Must(reader.Sweeps(t.Context()))(t)[0]
		testkit.Check(t, reader.Close())
		if migrated := testkit.Must(open(t, dir).Sweep(t.Context(), read.Name))(t).Tally; read.Tally != want || migrated != want {
			t.Errorf("%s: a reader counts %+v and a writer %+v, want %+v", fixture, read.Tally, migrated, want)
		}
	}
}

func TestAFiringNeverGetsTheNameOfADeletedOne(t *testing.T) {
	ctx, db := t.Context(), open(t, t.TempDir())
	testkit.Check(t, db.AddSchedule(ctx, store.Schedule{Name: "often"}, gridPlan("often", []string{"s"}, nil, nil, 1)))
	last := ""
	for _, want := range []string{"often-1200", "often-1200-2", "often-1200-3"} {
		fired := testkit.Must(db.Fire(ctx, store.Firing{Schedule: "often", Sweep: "often-1200", Next: time.Now()}))(t)
		if fired.Name != want {
			t.Fatalf("the firing is named %s, want %s", fired.Name, want)
		}
		if last != "" {
			testkit.Check(t, db.Delete(ctx, last))
		}
		last = fired.Name
	}
}
