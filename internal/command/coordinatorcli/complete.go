package coordinatorcli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/configs"
)

// completeSweepFile offers the studies that match, and otherwise files.
func completeSweepFile(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var studies []string
	for _, study := range configs.Studies() {
		if typed != "" && strings.HasPrefix(study, typed) {
			studies = append(studies, study)
		}
	}
	return studies, cobra.ShellCompDirectiveDefault
}

// completeStoredSweep offers the sweeps in the data folder.
func completeStoredSweep(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	var stored []string
	summaries, _ := storedSweeps(cmd.Context(), dataDir(cmd)) // a shell has no place for the error
	for _, summary := range summaries {
		stored = append(stored, summary.Name)
	}
	return stored, cobra.ShellCompDirectiveNoFileComp
}
