package worker

import (
	"context"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/wait"
)

// awaitIdleness reports whether the worker has held no batch for ExitWhenIdle. It
// returns false when ctx ends.
func (w *worker) awaitIdleness(ctx context.Context) bool {
	for left := w.ExitWhenIdle; left > 0; left = w.ExitWhenIdle - w.idleFor() {
		if !wait.Sleep(ctx, left) {
			return false
		}
	}
	return true
}

func (w *worker) idleFor() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.held) > 0 {
		return 0
	}
	return time.Since(w.lastBusy)
}

// LogIdleExit logs that the worker exits because it has had no task for too long.
func LogIdleExit(config Config) {
	config.Log.Info("exiting, because the worker has been idle", "for", config.ExitWhenIdle)
}
