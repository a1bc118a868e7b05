package store_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func TestResultsOfAnOlderNumericsVersionStayUnderAnotherName(t *testing.T) {
	for version, name := range map[int]string{1: "finished", 2: "fit"} {
		for _, fresh := range []bool{false, true} {
			ctx, dir, fixture := t.Context(), t.TempDir(), fmt.Sprint("testdata/v", version)
			testkit.Check(t, os.CopyFS(dir, os.DirFS(fixture)))
			db := open(t, dir)
			today := testkit.Must(store.NewPlan(testkit.Must(sweep.Parse(name+".yaml", []byte("{methods: fr, problems: tridia, dimensions: 4}")))(t)))(t)

			ledger := testkit.Must(db.Begin(ctx, today, store.Options{Fresh: fresh}))(t)
			if want := fmt.Sprint(name, "-numerics-", version); ledger.Kept.Name != want || ledger.Done != 0 {
				t.Fatalf("the sweep begins with %d results and keeps %+v, want %s", ledger.Done, ledger.Kept, want)
			}
			kept := testkit.Must(db.Sweep(ctx, ledger.Kept.Name))(t)
			expectCSV(t, kept.Plan, resultsOf(t, t, db, kept.Name), fixture+"/results.csv")
			for _, file := range kept.Plan.UsedFiles() {
				testkit.Must(db.Content(file))(t)
			}

			testkit.Check(t, db.Record(ctx, ledger, blankResults(today)))
			if again := testkit.Must(db.Begin(ctx, today, store.Options{}))(t); again.Kept.Name != "" || again.Done != 1 {
				t.Errorf("the second run begins with %d results and keeps %+v", again.Done, again.Kept)
			}
		}
	}
}
