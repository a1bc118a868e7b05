package coordinatorcli

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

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
