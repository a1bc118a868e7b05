package sweep

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

func manual(t *testing.T, name string) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

// An example ends with its task count, and a text block after it lists its
// solvers. One without a count is a mistake, and the text block is its message.
func TestTheManualsExamples(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(manual(t, "reference/sweep-files.md"), -1)
	if len(blocks) == 0 {
		t.Fatal("found no examples")
	}
	for i, block := range blocks {
		if block[1] != "yaml" {
			continue
		}
		example, shown := block[2], ""
		if i+1 < len(blocks) && blocks[i+1][1] == "text" {
			shown = blocks[i+1][2]
		}
		count := regexp.MustCompile(`# (\d+) task`).FindStringSubmatch(example)
		if count == nil {
			if _, err := Parse("my-study.yaml", []byte(example)); err == nil || err.Error()+"\n" != shown {
				t.Errorf("%sgot %v, want %s", example, err, shown)
			}
			continue
		}
		s := mustParse(t, example)
		labels := ""
		for _, each := range s.Solvers {
			labels += each.Label + "\n"
		}
		if strconv.Itoa(s.Len()) != count[1] || s.Warnings != nil || shown != "" && shown != labels {
			t.Errorf("%sgot %d tasks, warnings %q and the solvers\n%s", example, s.Len(), s.Warnings, labels)
		}
		for i, outcome := range runAll(t, s) {
			if outcome.Status == solver.Error || outcome.Iterations == 0 {
				t.Errorf("%stask %d: %+v", example, i, outcome)
			}
		}
	}
}

func TestTheManualHasEveryKeyAndLimit(t *testing.T) {
	page := manual(t, "reference/sweep-files.md") + manual(t, "reference/reports.md")
	for _, key := range slices.Concat(sweepKeys, reportKeys, stopKeys, yamldoc.RangeKeys[1:], methodKeys, problemKeys) {
		if !strings.Contains(page, "`"+key+"`") {
			t.Errorf("the key %s is missing", key)
		}
	}
	for what, limit := range map[string]int64{
		"mappings": yamldoc.MaxNesting, "`problems`": maxEntries, "Setups": maxSetups, "sets written out": maxProblems, "one mapping": maxParams, "label": yamldoc.MaxNameLength,
		"citation": yamldoc.MaxProseLength, "`solution`": maxPointLength, "together": yamldoc.MaxRangeValues, "a dimension": maxPairs, "Solvers": maxSolvers, "among the solvers": maxFormulaSets, "Tasks": maxTasks,
	} {
		if row := what + " | " + humanize.Comma(limit) + " |"; !strings.Contains(page, row) {
			t.Errorf("no row ends with %q", row)
		}
	}
}
