package coordinatorcli

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

// sweepFlags are the flags that run, tune and submit share.
type sweepFlags struct {
	fresh  bool
	out    string
	report optionFlags
}

func (f *sweepFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.fresh, "fresh", false, "compute every task again, and replace this sweep's stored results")
	cmd.Flags().StringVar(&f.out, "out", "", "write the report to `DIR` (default cgsweep-results/NAME)")
	f.report.addVerdict(cmd)
	addSetupsFlag(cmd)
}

// addSetupsFlag adds the flag that [wantsStandardSetups] reads.
func addSetupsFlag(cmd *cobra.Command) {
	cmd.Flags().String("setups", "", "with `standard`, also run under eight ordinary setups, to see whether the verdict holds")
}

// folder returns where the report of a sweep goes.
func (f *sweepFlags) folder(name string) string {
	return cmp.Or(f.out, filepath.Join("cgsweep-results", name))
}

func wantsStandardSetups(cmd *cobra.Command) (bool, error) {
	setups, _ := cmd.Flags().GetString("setups") // empty if the command has no such flag
	if setups != "" && !strings.EqualFold(setups, "standard") {
		return false, badinput.Errorf("--setups must be standard, not %q; write other setups into the sweep file, under the key setups", setups)
	}
	return setups != "", nil
}
