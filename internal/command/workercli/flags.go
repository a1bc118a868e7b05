package workercli

import (
	"github.com/spf13/pflag"

	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
)

// AddLargeTaskFlags adds the flags that worker, run and serve have for large tasks.
// The help gives defaultFolder as the default of --checkpoints.
func AddLargeTaskFlags(flags *pflag.FlagSet, config *worker.Config, defaultFolder string) {
	flags.IntVar(&config.Threads, "threads", 0, "use at most `N` threads for one task (default: a large task borrows the slots that are idle)")
	flags.StringVar(&config.Checkpoints.Dir, "checkpoints", "", "`DIR` in which long tasks save their state, or off (default "+defaultFolder+")")
	flags.DurationVar(&config.Checkpoints.Every, "checkpoint-every", ondisk.DefaultInterval, "`TIME` between two checkpoints of a task")
}

// CheckpointDir returns the folder that a value of --checkpoints means, or "" for none.
func CheckpointDir(flag, byDefault string) string {
	switch flag {
	case "":
		return byDefault
	case "off":
		return ""
	}
	return flag
}
