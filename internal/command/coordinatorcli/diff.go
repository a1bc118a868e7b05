package coordinatorcli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

func newDiffCommand() *cobra.Command {
	var f comparisonFlags
	var exitCode bool
	cmd := &cobra.Command{
		Use:   "diff BEFORE AFTER",
		Short: "Show what changed in status, counts and time between two sweeps",
		Long: `Show what changed between two stored sweeps or CSV files of results. Tasks match
by solver label, problem, dimension and start. A difference is an error only with
--exit-code.`,
		Example: `  coordinator diff my-study my-study-tighter
  coordinator diff published/results.csv my-study --format csv`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: completeSweepOrFile,
		RunE: func(cmd *cobra.Command, sources []string) error {
			format, err := report.ParseFormat(f.format)
			if err != nil {
				return badinput.Mark(err)
			}
			parts, err := f.load(cmd, sources)
			if err != nil {
				return err
			}
			diff, err := compare.NewDiff(parts[0], parts[1])
			if err != nil {
				return badinput.Mark(err)
			}
			stdout := cmd.OutOrStdout()
			if err := report.PrintDiff(stdout, diff, format, report.Layout{Width: report.TerminalWidth(stdout)}); err != nil || !exitCode {
				return err
			}
			return checkUnchanged(diff)
		},
	}
	f.register(cmd)
	cmd.Flags().BoolVar(&exitCode, "exit-code", false, "exit with 1 if the status or a count of any task changed; times are not compared")
	return cmd
}

// checkUnchanged does not let two sides pass that have no task in common.
func checkUnchanged(diff *compare.Diff) error {
	shared := 0
	for _, solver := range diff.Solvers {
		shared += solver.Tasks
	}
	if shared == 0 {
		return badinput.Errorf("no task has a result on both sides, so nothing was compared")
	}
	if len(diff.Changes) > 0 {
		return fmt.Errorf("the status or counts of %d of %d tasks changed", len(diff.Changes), shared)
	}
	return nil
}
