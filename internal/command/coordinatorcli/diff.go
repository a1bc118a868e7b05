package coordinatorcli

import (
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

func newDiffCommand() *cobra.Command {
	var f comparisonFlags
	cmd := &cobra.Command{
		Use:   "diff BEFORE AFTER",
		Short: "Show what changed in status, counts and time between two sweeps",
		Long: `Show what changed between two stored sweeps or CSV files of results. Tasks match
by solver label, problem, dimension and start. A difference is not an error.`,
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
			return report.PrintDiff(stdout, diff, format, report.Layout{Width: report.TerminalWidth(stdout)})
		},
	}
	f.register(cmd)
	return cmd
}
