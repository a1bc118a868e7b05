package coordinatorcli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

func newSubmitCommand() *cobra.Command {
	var flags sweepFlags
	var connection clientFlags
	var wait bool
	cmd := &cobra.Command{
		Use:   "submit FILE|STUDY",
		Short: "Send a sweep to a running serve",
		Long: `Send a sweep to a running serve, and print its name.

With --wait, wait until it ends, print the comparison and write the report on
this machine. If the same sweep is already running or finished, nothing is
computed again: the command only waits for it and writes its report.`,
		Example: `  coordinator submit my-study.yaml --wait
  coordinator submit li-jing-2022 --nats nats://head-node:4222 --token-file admin.token`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeSweepFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flag("out").Changed && !wait {
				warnOf(cmd, []string{"without --wait, no report is written to --out"})
			}
			if (cmd.Flag("baseline").Changed || cmd.Flag("metric").Changed) && !wait {
				warnOf(cmd, []string{"without --wait, no report is written, so --baseline and --metric have no effect"})
			}
			s, err := loadSweep(cmd, args[0])
			if err != nil {
				return err
			}
			if err := flags.report.check(s); err != nil {
				return err
			}
			return connection.with(cmd, func(client remote.Client) error {
				begun, err := client.Submit(cmd.Context(), s, sourcePath(args[0]), flags.fresh)
				if err != nil {
					return err
				}
				warnOfReplacing(cmd, begun, flags.fresh)
				if !wait {
					startup.Logger(cmd).Info("submitted", "tasks", begun.Tasks, "stored", begun.Done)
					_, err := fmt.Fprintln(cmd.OutOrStdout(), printable.Text(begun.Name))
					return err
				}
				results, err := follow(cmd, client, newProgress(cmd, begun.Summary))
				if err != nil {
					return err
				}
				return conclude(cmd, begun.Name, results, &flags)
			})
		},
	}
	cmd.Flags().BoolVar(&wait, "wait", false, "wait until the sweep ends, and write the report")
	flags.add(cmd)
	connection.add(cmd)
	return cmd
}

// follow waits for a sweep's results, also across restarts of the coordinator.
func follow(cmd *cobra.Command, client remote.Client, progress *progress) (*compare.Results, error) {
	ctx, begun := cmd.Context(), progress.first
	defer progress.clear()
	// The first pauses are short, because a tuning waits for many small sweeps in turn.
	for pause := progressPeriod / 16; ; pause = min(2*pause, progressPeriod) {
		results, err := poll(ctx, client, begun.Name, progress)
		switch {
		case ctx.Err() != nil:
			return nil, fmt.Errorf("stopped waiting; the sweep %q is still running; stop it with `coordinator cancel`, or submit it again without --fresh to wait for it", begun.Name)
		case errors.Is(err, remote.ErrNoAnswer):
			progress.waitFor("the coordinator")
		case results != nil || err != nil:
			return results, err
		}
		wait.Sleep(ctx, pause)
	}
}

// poll returns no results while the sweep runs.
func poll(ctx context.Context, client remote.Client, name string, progress *progress) (*compare.Results, error) {
	sw, err := client.Sweep(ctx, name)
	switch {
	case err != nil:
		return nil, err
	case sw.State == store.Running:
		progress.show(sw)
		return nil, nil
	case sw.State != store.Finished:
		return nil, fmt.Errorf("the sweep was %s with %d of %d results stored; submit it again to continue", sw.State, sw.Done, sw.Tasks)
	}
	progress.end(sw)
	return client.Results(ctx, name)
}
