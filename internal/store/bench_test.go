package store_test

import (
	"slices"
	"testing"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

// BenchmarkRecord stores 100,000 results, in transactions as large as those of tiny tasks.
func BenchmarkRecord(b *testing.B) {
	plan := gridPlan("tiny", []string{"a", "b", "c", "d", "e"}, []string{"p", "q", "r", "s"}, []int{10}, 5000)
	results := blankResults(plan)
	for i := range results {
		o := &results[i].Outcome
		o.Iterations, o.FEvals, o.GEvals = i%100, i%300, i%200
		o.F, o.GradNorm, o.CPUSeconds = 0.1, 1e-7, 2e-5
	}
	for b.Loop() {
		db := open(b, b.TempDir())
		ledger := testkit.Must(db.Begin(b.Context(), plan, store.Options{}))(b)
		for some := range slices.Chunk(results, 5000) {
			testkit.Check(b, db.Record(b.Context(), ledger, some))
		}
	}
}
