package coordinatorcli

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/calendar"
)

func newSweepsCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:     "sweeps",
		Aliases: []string{"list"},
		Short:   "List the sweeps that are stored in the data folder",
		Long: `List the sweeps that are stored in the data folder, the oldest first.
This command reads the database, so it needs no running coordinator.`,
		Example: `  coordinator sweeps
  coordinator sweeps --data /var/lib/cgsweep --format json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkTextOrJSON(format); err != nil {
				return err
			}
			sweeps, err := storedSweeps(cmd.Context(), dataDir(cmd))
			if errors.Is(err, store.ErrNotFound) {
				return badinput.Mark(err)
			} else if err != nil {
				return err
			}
			if format == "json" {
				return printJSON(cmd.OutOrStdout(), append([]store.Summary{}, sweeps...))
			}
			return printStoredSweeps(cmd.OutOrStdout(), sweeps)
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "`FORMAT` of the output: text or json")
	return cmd
}

// storedSweeps lists a data folder. A sweep whose coordinator has died is stored
// as running, and is listed as interrupted.
func storedSweeps(ctx context.Context, dir string) ([]store.Summary, error) {
	db, err := store.OpenReadOnly(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	sweeps, err := db.Sweeps(ctx)
	if err != nil {
		return nil, err
	}
	running, err := launch.IsRunning(dir)
	for i := range sweeps {
		if !running && sweeps[i].State == store.Running {
			sweeps[i].State, sweeps[i].Reason = store.Interrupted, "its coordinator is not running"
		}
	}
	return sweeps, err
}

func printStoredSweeps(w io.Writer, sweeps []store.Summary) error {
	out := newColumns(w)
	if len(sweeps) == 0 {
		out.rowf("no sweeps")
		return out.Flush()
	}
	out.rowf("SWEEP\tSTATE\tDONE\tERRORS\tCREATED")
	for _, sw := range sweeps {
		out.rowf("%s\t%s\t%d/%d\t%d\t%s", sw.Name, sw.State, sw.Done, sw.Tasks, sw.Errors, sw.Created.Local().Format(calendar.Layout))
	}
	for _, sw := range sweeps {
		printReason(out, sw)
	}
	return out.Flush()
}
