package coordinatorcli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/remote"
)

func newCancelCommand() *cobra.Command {
	var connection clientFlags
	cmd := &cobra.Command{
		Use:   "cancel SWEEP",
		Short: "Stop a running sweep",
		Long: `Stop a running sweep, and the tasks that workers are running for it. Its results
stay stored. If you submit it again, only the missing results are computed.`,
		Example:           `  coordinator cancel my-study`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeStoredSweep,
		RunE: func(cmd *cobra.Command, args []string) error {
			return connection.with(cmd, func(client remote.Client) error {
				sw, err := client.Cancel(cmd.Context(), args[0])
				if err != nil {
					return err
				}
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "cancelled %q with %d of %d results stored\n", sw.Name, sw.Done, sw.Tasks)
				return err
			})
		},
	}
	connection.add(cmd)
	return cmd
}
