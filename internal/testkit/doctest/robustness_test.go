//go:build integration

package doctest

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

// compareWithCGDescent runs a study, checks that docs/project/performance.md has its figures, and
// returns what robust solved and its evaluations as a share of CG_DESCENT's.
func compareWithCGDescent(t *testing.T, study, counts string) (solved int, ratio float64) {
	page, theirs := read(t, "docs/project/performance.md"), testkit.Must(filepath.Abs(root+"/docs/"+counts))(t)
	t.Chdir(t.TempDir())
	coordinator(t, "run "+study)
	type row struct {
		Solver string
		Solved int
		Ratio  float64
	}
	table := func(name string) map[string]row {
		var rows []row
		text := coordinator(t, "report "+study+" "+theirs+" --baseline CG_DESCENT --format json --table "+name)
		if err := json.Unmarshal([]byte(text), &rows); err != nil || len(rows) < 3 {
			t.Fatalf("%v in %s", err, text)
		}
		bySolver := map[string]row{}
		for _, r := range rows {
			bySolver[r.Solver] = r
		}
		return bySolver
	}
	totals, versus := table("solved"), table("versus")
	for name, total := range totals {
		want := fmt.Sprintf("| `%s` | %d | %.2f |", name, total.Solved, versus[name].Ratio)
		if name == "CG_DESCENT" {
			want = fmt.Sprintf("| CG_DESCENT | %d | 1 |", total.Solved)
		}
		if !strings.Contains(page, want) {
			t.Errorf("docs/project/performance.md lacks the row %s", want)
		}
	}
	return totals["robust"].Solved, versus["robust"].Ratio
}

func TestIntegrationRobustBeatsCGDescentOnAndreisProblems(t *testing.T) {
	if solved, ratio := compareWithCGDescent(t, "robustness", "cg-descent.csv"); solved < 166 || !(ratio > 0 && ratio <= 0.85) {
		t.Errorf("robust solves %d, with %v times the evaluations", solved, ratio)
	}
}

func TestIntegrationRobustBeatsCGDescentOnCUTEst(t *testing.T) {
	if os.Getenv("MASTSIF") == "" {
		t.Skip("set MASTSIF to the folder sif of GrattonToint/S2MPJ")
	}
	if solved, ratio := compareWithCGDescent(t, "cutest", "cg-descent-cutest.csv"); solved < 220 || !(ratio > 0 && ratio <= 0.85) {
		t.Errorf("robust solves %d, with %v times the evaluations", solved, ratio)
	}
}
