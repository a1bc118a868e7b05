package resultcsv

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

func TestTheTablesInTheManualAreRead(t *testing.T) {
	page, err := os.ReadFile("../../../docs/guides/other-results.md")
	if err != nil {
		t.Fatal(err)
	}
	var lastRuns []string
	for _, block := range regexp.MustCompile("(?s)```csv\n(.*?)```").FindAllSubmatch(page, -1) {
		r, err := Parse("r.csv", string(block[1]), textfile.UnknownMark)
		if err != nil {
			t.Fatalf("%s\n%v", block[1], err)
		}
		lines := strings.Split(strings.TrimSpace(dump(r)), "\n")
		lastRuns = append(lastRuns, lines[len(lines)-1])
	}
	want := []string{
		"PRP|Extended Rosenbrock|1000|converged 33 71 NaN",
		"Theirs|Ext. White & Holst|1000|failed NaN NaN NaN",
		"PRP|rosenbrock|0|converged 20 45 NaN",
		"LW|BDQRTIC|50|converged 57 548 NaN",
		"Alpha|BDQRTIC|0|failed NaN NaN 1.5",
	}
	if !slices.Equal(lastRuns, want) {
		t.Errorf("the last runs of the tables are\n%s", strings.Join(lastRuns, "\n"))
	}
}
