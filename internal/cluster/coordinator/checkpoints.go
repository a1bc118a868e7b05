package coordinator

import (
	"context"
	"slices"

	"github.com/cgsweep/cgsweep/internal/store"
)

// obsoleteAmong returns those attempts whose checkpoints a worker may remove.
func (c *Coordinator) obsoleteAmong(attempts []string) []string {
	if len(attempts) == 0 {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.DeleteFunc(attempts, func(attempt string) bool {
		return !c.config.Store.IsOwnAttempt(attempt) ||
			slices.ContainsFunc(c.running, func(sw *runningSweep) bool { return sw.summary.Attempt == attempt }) ||
			slices.ContainsFunc(c.idle, func(s store.Summary) bool { return s.Attempt == attempt && s.State != store.Finished })
	})
}

// removeObsoleteCheckpoints tidies the folder that the coordinator itself can see.
func (c *Coordinator) removeObsoleteCheckpoints(ctx context.Context) {
	ctx = context.WithoutCancel(ctx)
	c.config.Checkpoints.RemoveAttempts(func(attempt string) bool { return c.config.Store.IsObsolete(ctx, attempt) })
}
