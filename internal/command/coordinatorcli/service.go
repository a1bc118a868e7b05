package coordinatorcli

import (
	"cmp"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/command/workercli"
)

// addServiceFlags adds the flags that run, serve and verify share.
func addServiceFlags(cmd *cobra.Command, config *launch.Config, listenDefault string) {
	flags := cmd.Flags()
	flags.IntVar(&config.Local.Slots, "workers", worker.DefaultSlots(), "run `N` tasks at once in this process; with 0, only workers that join run tasks")
	flags.Var(&config.Local.Memory, "memory", "the most memory for the tasks in this process, as a `SIZE` such as 8GB (default 90% of the cgroup limit or the RAM)")
	flags.StringVar(&config.Listen, "listen", listenDefault, "let workers join at `HOST:PORT`")
	flags.StringVar(&config.WorkerTokenFile, "worker-token-file", "", "`FILE` in which a listener keeps the workers' token (default DATA/worker.token)")
	flags.StringVar(&config.Server.URL, "nats", "", "use the NATS servers at `URL`, separated by commas, instead of an embedded one")
	startup.AddBrokerFlags(flags, &config.Server)
	flags.DurationVar(&config.AckWait, "ack-wait", coordinator.DefaultAckWait, "`TIME` that a worker may be silent before its tasks go to others")
	workercli.AddLargeTaskFlags(flags, &config.Local, "DATA/checkpoints")
	workercli.AddProgramFlags(flags)
	cmd.MarkFlagsMutuallyExclusive("listen", "nats")
}

// openService completes config from the command's other flags, and opens the
// service. The caller must close it.
func openService(cmd *cobra.Command, config launch.Config) (*launch.Service, error) {
	config.Dir, config.Log = cmp.Or(config.Dir, dataDir(cmd)), startup.Logger(cmd)
	config.Local.Memory = cmp.Or(config.Local.Memory, worker.DefaultMemory())
	checkpoints := &config.Local.Checkpoints
	checkpoints.Dir, checkpoints.Log = workercli.CheckpointDir(checkpoints.Dir, launch.DefaultCheckpoints(config.Dir)), config.Log
	// Below the level of a warning, local slots would only repeat the coordinator.
	config.Local.Log = startup.Logger(cmd)
	config.Local.Log.SetLevel(max(config.Log.GetLevel(), hclog.Warn))
	var err error
	if config.Local.Programs, err = workercli.OpenPrograms(cmd.Flags()); err != nil {
		return nil, err
	}
	return launch.Open(cmd.Context(), config)
}
