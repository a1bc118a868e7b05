package coordinatorcli

import (
	"context"
	"errors"
	"fmt"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

func newDeleteCommand() *cobra.Command {
	var connection clientFlags
	cmd := &cobra.Command{
		Use:   "delete SWEEP",
		Short: "Remove a sweep from the database",
		Long: `Remove a sweep from the database, and free its space. Other sweeps keep the
results that they share with it, and reports on disk stay. If a coordinator is
running on the data folder, the command asks it to delete the sweep.`,
		Example:           `  coordinator delete my-study`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeStoredSweep,
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, name := cmd.Context(), args[0]
			var err error
			remotely := connection.server.URL != "" && !cmd.Flag("data").Changed
			if !remotely {
				remotely, err = launch.IsRunning(dataDir(cmd))
			}
			if remotely {
				err = connection.with(cmd, func(client remote.Client) error { return client.Delete(ctx, name) })
			} else if err == nil {
				err = deleteStored(ctx, dataDir(cmd), name, startup.Logger(cmd))
			}
			if errors.Is(err, store.ErrNotFound) {
				return badinput.Mark(err)
			} else if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "deleted %q\n", name)
			return err
		},
	}
	connection.add(cmd)
	return cmd
}

func deleteStored(ctx context.Context, dir, name string, log hclog.Logger) error {
	// Looking first keeps a mistyped --data from being created.
	existing, err := store.OpenReadOnly(ctx, dir)
	if err != nil {
		return err
	}
	existing.Close()
	db, err := store.Open(ctx, dir)
	if err != nil {
		return err
	}
	err = db.Delete(ctx, name)
	launch.RemoveObsoleteCheckpoints(ctx, dir, db, log)
	return errors.Join(err, db.Close())
}
