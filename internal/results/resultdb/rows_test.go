package resultdb_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// spellOut writes all that results hold, so that NaN equals NaN and −0 differs from 0.
func spellOut(r *compare.Results) string {
	var text strings.Builder
	fmt.Fprintln(&text, r.Sources[0].Name, r.Sources[0].Created, r.Sources[0].Numerics, r.Sources[0].Text, r.Sources[0].Skips, r.Instances, len(r.Definitions))
	for s, entry := range r.Solvers {
		for i := range r.Instances {
			if run := r.Run(s, i); run != nil {
				plain, details := *run, *run.Details
				plain.Details, details.Worker = nil, nil
				fmt.Fprintf(&text, "%s %v %d %+v %+v %v\n", entry.Label, entry.Variant, i, plain, details, *run.Worker)
			}
		}
	}
	return text.String()
}

func expectSameAfterTheJourney(t *testing.T, db *store.Store, name string) {
	t.Helper()
	var sent bytes.Buffer
	testkit.Check(t, resultdb.WriteRows(t.Context(), db, name, &sent))
	got := spellOut(testkit.Must(resultdb.ReadRows(bytes.NewReader(sent.Bytes())))(t))
	if want := spellOut(testkit.Must(resultdb.Load(t.Context(), db, name))(t)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	for cut := 0; cut < sent.Len(); cut += 1 + (sent.Len()-cut)/4 {
		if _, err := resultdb.ReadRows(bytes.NewReader(sent.Bytes()[:cut])); err == nil {
			t.Errorf("%d of %d bytes pass for the whole", cut, sent.Len())
		}
	}
}

func TestRowsKeepEveryBitAndNoticeACut(t *testing.T) {
	sweep := comparetest.Begin(t, "{name: odd, methods: [fr, hs], problems: [{name: p, f: 'x[1]^2', start: 1, measures: {a: 'x[1]', b: '-x[1]'}}], dimensions: [1, 2, 3]}")
	for task, f := range []float64{math.NaN(), math.Copysign(0, -1), math.Inf(-1), 5e-324, 0.1 + 1e-17} {
		sweep.Record(task, messages.Outcome{
			Status: solver.Error, Error: "a\ttab, a \"quote\"\r\nand a line", F: messages.Float(f), GradNorm: 1.0 / 3, CPUSeconds: 1e-7, Threads: task,
			Counts: solver.Counts{Iterations: 1 << 30, ForcedRestarts: task}, Measures: messages.NewMeasures(f, 2),
		}, "a\tCPU")
	}
	expectSameAfterTheJourney(t, sweep.Store, "odd")
}

func TestRowsOfReleasedDatabasesKeepWhatIsUnknown(t *testing.T) {
	for fixture, name := range map[string]string{"v1": "finished", "v2": "fit"} {
		dir := t.TempDir()
		testkit.Check(t, os.CopyFS(dir, os.DirFS("../../store/testdata/"+fixture)))
		db := testkit.Must(store.Open(t.Context(), dir))(t)
		expectSameAfterTheJourney(t, db, name)
		testkit.Check(t, db.Close())
	}
}
