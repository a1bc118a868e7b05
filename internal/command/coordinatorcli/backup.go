package coordinatorcli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

func newBackupCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backup DIR",
		Short: "Copy the data folder, also while serve is running",
		Long: `Copy the data folder to a new or empty folder, also while serve is running.

The copy has the sweeps, results, schedules, files and tokens as they were at one
moment. To restore it, use it as --data. It has no reports, which "coordinator
report" can write again, and no checkpoints.`,
		Example: `  coordinator backup /backups/cgsweep-monday
  coordinator serve --data /backups/cgsweep-monday`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			err := launch.Backup(cmd.Context(), dataDir(cmd), args[0], startup.Logger(cmd))
			if errors.Is(err, store.ErrNotFound) {
				return badinput.Mark(err)
			} else if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "copied %s to %s\n", printable.Text(dataDir(cmd)), printable.Text(args[0]))
			return err
		},
	}
}
