// Package workercli is the command line of the program worker.
package workercli

import (
	"cmp"
	"context"
	"errors"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// NewCommand returns the worker binary's command line.
func NewCommand() *cobra.Command {
	var config worker.Config
	var server broker.Options
	cmd := &cobra.Command{
		Use:   "worker",
		Short: "Solve a coordinator's tasks",
		Long: `Solve a coordinator's tasks.

A worker waits for its token file, the server and the coordinator, and
reconnects whenever the connection is lost. On SIGTERM or Ctrl-C it saves the
checkpoints of its tasks, hands the tasks back and exits.`,
		Example: `  worker --token-file cgsweep-data/worker.token
  worker --nats nats://head-node:4222 --token-file worker.token --slots 8 --memory 16GB
  worker --token-file worker.token --checkpoints /scratch/checkpoints --exit-when-idle 10m`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config.Log = startup.Logger(cmd)
			config.Memory = cmp.Or(config.Memory, worker.DefaultMemory())
			config.Checkpoints.Dir, config.Checkpoints.Log = CheckpointDir(config.Checkpoints.Dir, ""), config.Log
			if err := config.Validate(); err != nil {
				return err
			}
			var err error
			if config.Programs, err = OpenPrograms(cmd.Flags()); err != nil {
				return err
			}
			defer config.Programs.Close()
			// The other half of the overhead is the program itself.
			debug.SetMemoryLimit(int64(config.Memory) - messages.WorkerOverhead/2)
			conn, err := connect(cmd.Context(), server, config)
			if conn == nil {
				return err
			}
			defer conn.Close()
			return worker.Run(cmd.Context(), conn, config)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&server.URL, "nats", "nats://"+broker.DefaultAddress, "`URL` of the coordinator's listener or of its NATS servers, separated by commas")
	startup.AddBrokerFlags(flags, &server)
	flags.IntVar(&config.Slots, "slots", worker.DefaultSlots(), "run `N` tasks at once")
	flags.Var(&config.Memory, "memory", "`SIZE` that the worker stays within, such as 500MB or 8GiB (default 90% of the cgroup limit or the RAM)")
	flags.StringVar(&config.Name, "name", "", "`NAME` in results and in the status (default HOST-PID)")
	AddLargeTaskFlags(flags, &config, "off")
	AddProgramFlags(flags)
	flags.DurationVar(&config.ExitWhenIdle, "exit-when-idle", 0, "exit after `TIME` without a task, such as 10m (default: never)")
	return cmd
}

// connect waits for the server. It returns neither a connection nor an error if
// the worker is stopped, or has been idle for too long, before the server is there.
func connect(ctx context.Context, server broker.Options, config worker.Config) (*broker.Conn, error) {
	if config.ExitWhenIdle > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, config.ExitWhenIdle)
		defer cancel()
	}
	conn, err := broker.Await(ctx, server, broker.Worker, config.Log)
	if err == nil || ctx.Err() == nil {
		return conn, err
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		worker.LogIdleExit(config)
	}
	return nil, nil
}
