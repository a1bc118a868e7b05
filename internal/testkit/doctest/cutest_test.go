package doctest

import (
	"os"
	"strings"
	"testing"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// The page's problems are not in this repository, so one of ours stands in for them.
func TestCUTEstPageHasAValidSweepAndTheLimits(t *testing.T) {
	page, standIn := read(t, "docs/guides/cutest.md"), read(t, "internal/source/sif/testdata/FIT.SIF")
	t.Chdir(t.TempDir())
	write(t, "DIXMAANB.SIF", standIn)
	if err := os.Mkdir("problems", 0o700); err != nil {
		t.Fatal(err)
	}
	write(t, "problems/MINE.SIF", standIn)
	write(t, "page.yaml", blocks(t, page, "yaml")[0])
	if output := coordinator(t, "plan page.yaml --sif-dir ."); !strings.Contains(output, "DIXMAANB M=1000") {
		t.Error(output)
	}
	for _, limit := range []string{humanize.Comma(sif.MaxSteps), humanize.Comma(sif.MaxEntries), humanize.IBytes(sif.MaxFileSize)} {
		if !strings.Contains(page, "| "+limit+" |") {
			t.Errorf("no row gives the limit %s", limit)
		}
	}
}
