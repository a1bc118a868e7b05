package doctest

import (
	"os"
	"strings"
	"testing"
)

func TestTuningPageRunsAsPrinted(t *testing.T) {
	page := read(t, "docs/guides/tuning.md")
	t.Chdir(t.TempDir())
	write(t, "damped.yaml", blocks(t, page, "yaml")[0])
	output := runCommands(t, page) + coordinator(t, "plan tune-sigma-c")
	for _, want := range []string{"hz: nothing to tune", "600 runs for each method", "Scores before and after tuning", "sls: sigma from 0.001 to 0.9 (log); c from"} {
		if !strings.Contains(output, want) {
			t.Errorf("%q is not in\n%s", want, output)
		}
	}
	for _, name := range captures(t, "`([a-z/-]+\\.(?:md|csv|tex))`", page) {
		if _, err := os.Stat("cgsweep-results/damped/" + name); err != nil {
			t.Error(err)
		}
	}
	coordinator(t, "run cgsweep-results/damped/tuned.yaml")
}
