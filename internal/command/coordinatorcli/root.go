// Package coordinatorcli defines the commands of the coordinator binary, one a file.
package coordinatorcli

import "github.com/spf13/cobra"

// NewCommand returns the coordinator's command line.
func NewCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "coordinator",
		Short: "Compare nonlinear conjugate gradient methods over parameter sweeps",
		Example: `  coordinator run li-jing-2022      run a shipped study
  coordinator run my-study.yaml     run your own sweep file`,
	}
	root.PersistentFlags().String("data", "cgsweep-data", "`DIR` that holds the results database and the tokens")
	root.PersistentFlags().String("sif-dir", "", "`DIR` that holds CUTEst's SIF files (default $MASTSIF)")
	root.AddCommand(
		newRunCommand(),
		newTuneCommand(),
		newPlanCommand(),
		newServeCommand(),
		newSubmitCommand(),
		newStatusCommand(),
		newSweepsCommand(),
		newCancelCommand(),
		newScheduleCommand(),
		newReportCommand(),
		newDiffCommand(),
		newDeleteCommand(),
		newBackupCommand(),
		newExportCommand(),
		newVerifyCommand(),
		newSolveCommand(),
		newMethodsCommand(),
		newSearchesCommand(),
		newProblemsCommand(),
		newStudiesCommand(),
		newInitCommand(),
		newSchemaCommand(),
	)
	return root
}

// dataDir returns the folder that --data names.
func dataDir(cmd *cobra.Command) string { return cmd.Flag("data").Value.String() }
