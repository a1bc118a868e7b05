package worker

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/wait"
)

// A worker removes a task's checkpoint when the coordinator has stored the result.
// What is left over, such as the checkpoints of a deleted sweep, is found like this:
// the worker's heartbeats list the attempts in its folder, and the orders name those
// that are obsolete.

// listingPeriod is how often a worker looks into its folder of checkpoints.
const listingPeriod = 2 * time.Second

// mostAttempts keeps a heartbeat small.
const mostAttempts = 100

// cleanCheckpointFolder does the work on the folder apart from the heartbeats, which a
// slow disk must not delay.
func (w *worker) cleanCheckpointFolder(ctx context.Context) {
	for alive := w.Checkpoints.Dir != ""; alive; alive = wait.Sleep(ctx, listingPeriod) {
		w.mu.Lock()
		obsolete := w.orders.ObsoleteAttempts
		w.mu.Unlock()
		if len(obsolete) > 0 {
			w.Checkpoints.RemoveAttempts(func(attempt string) bool { return slices.Contains(obsolete, attempt) })
		}
		attempts := w.Checkpoints.List().Attempts()
		// If there are too many for one heartbeat, each gets its turn.
		rand.Shuffle(len(attempts), func(i, j int) { attempts[i], attempts[j] = attempts[j], attempts[i] })
		w.mu.Lock()
		w.attempts = attempts[:min(len(attempts), mostAttempts)]
		w.mu.Unlock()
	}
}
