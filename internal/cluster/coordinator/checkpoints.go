package coordinator

import (
	"context"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// mayBeLong reports whether a batch has a task that is worth a checkpoint. Other
// batches do not name their attempt, and so cost a worker no look at its folder.
func (b *batch) mayBeLong() bool {
	return slices.ContainsFunc(b.tickets, func(t ticket) bool { return b.job.task(t).MayBeLong() })
}

// noteCheckpoint forgets the workers that died with a task once the task has a newer
// checkpoint. It then makes progress, and must not fail because its workers are
// killed again and again, as by a time limit. It needs Coordinator.mu.
func (b *batch) noteCheckpoint(running *messages.Progress) {
	if running == nil || running.Index >= len(b.tickets) {
		return
	}
	if t := b.tickets[running.Index]; running.SavedSeconds > b.job.savedSeconds[t] {
		b.job.savedSeconds[t], b.progressed = running.SavedSeconds, true
	}
}

// answerWhenStored lets a worker keep its checkpoints until their results would
// survive a crash of the coordinator.
func (c *Coordinator) answerWhenStored(request *nats.Msg) {
	err := c.record(context.Background()) // the duty that records will report a failure
	answer(c.config.Conn.Namespace, request, messages.Receipt{Stored: err == nil})
}

// obsoleteAmong returns those attempts whose checkpoints a worker may remove.
func (c *Coordinator) obsoleteAmong(attempts []string) []string {
	if len(attempts) == 0 {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.DeleteFunc(attempts, func(attempt string) bool {
		return !c.config.Store.IsOwnAttempt(attempt) ||
			slices.ContainsFunc(c.jobs, func(j *job) bool { return j.summary.Attempt == attempt }) ||
			slices.ContainsFunc(c.idle, func(s store.Summary) bool { return s.Attempt == attempt && s.State != store.Finished })
	})
}

// removeObsoleteCheckpoints tidies the folder that the coordinator itself can see.
func (c *Coordinator) removeObsoleteCheckpoints(ctx context.Context) {
	ctx = context.WithoutCancel(ctx)
	c.config.Checkpoints.RemoveAttempts(func(attempt string) bool { return c.config.Store.IsObsolete(ctx, attempt) })
}
