package coordinator

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

// A watcher notices batches that the broker loses, and logs why a sweep waits.
type watcher struct {
	*Coordinator
	// unknownBatches were in the queue, but not in flight, at the last audit.
	unknownBatches map[string]bool
	// waits holds what each job was waiting for at the last pass.
	waits map[*job]obstacle
}

type obstacle struct {
	reason string
	logged bool
}

func (w *watcher) watch(ctx context.Context) error {
	if conn := w.config.Conn; conn.IsClosed() {
		return conn.Err()
	}
	w.reviewOffers()
	err := w.restoreMissing(ctx)
	if errors.Is(err, broker.ErrReplaced) || ctx.Err() != nil {
		return err
	}
	w.mu.Lock()
	if err != nil && w.queueFailure == nil {
		w.config.Log.Warn("cannot use the work queue; trying again", "cause", err)
	}
	w.queueFailure = err
	w.mu.Unlock()
	if w.config.Service { // run logs it with its progress
		w.logWaits()
	}
	return nil
}

// restoreMissing takes back the batches that are neither with the broker nor with
// a worker. No task is to blame for that.
func (w *watcher) restoreMissing(ctx context.Context) error {
	present, err := w.audit(ctx)
	if err != nil {
		return err
	}
	w.mu.Lock()
	missing := w.missingAmong(slices.Collect(maps.Values(w.batches)), present)
	largest := 0
	for _, b := range missing {
		largest = max(largest, b.bytes)
	}
	w.mu.Unlock()
	if len(missing) == 0 {
		return nil
	}

	// A slow server may not have stored them yet, and a full one would refuse them again.
	if err := w.queue.Confirm(ctx, largest); err != nil {
		return err
	}
	if present, err = w.queue.Audit(ctx, func(string) bool { return true }); err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	missing = w.missingAmong(missing, present)
	for _, b := range missing {
		w.requeue(b, b.losses)
	}
	if len(missing) > 0 {
		w.counters.Lost += int64(len(missing))
		w.config.Log.Warn("batches are missing from the work queue; publishing their tasks again", "batches", len(missing))
	}
	return nil
}

// missingAmong keeps the published batches that nobody has. It needs c.mu.
func (c *Coordinator) missingAmong(batches []*batch, present map[string]bool) []*batch {
	return slices.DeleteFunc(batches, func(b *batch) bool {
		return c.batches[b.id] == nil || b.bytes == 0 || present[b.id] || c.isHeld(b)
	})
}

// logWaits logs a reason once, when it has lasted from one pass to the next.
func (w *watcher) logWaits() {
	w.mu.Lock()
	defer w.mu.Unlock()
	last := w.waits
	w.waits = map[*job]obstacle{}
	for _, j := range w.jobs {
		reason := w.waitingFor(j)
		lasted := reason != "" && reason == last[j].reason
		if lasted && !last[j].logged {
			w.config.Log.Warn("a sweep is waiting for "+printable.Text(reason), "sweep", j.summary.Name)
		}
		w.waits[j] = obstacle{reason, lasted}
	}
}

// audit removes a batch that is not in flight only when it sees it a second time, or
// after a cancel. Most such batches are about to be acknowledged, and removing one is
// slow.
func (w *watcher) audit(ctx context.Context) (present map[string]bool, err error) {
	cancelled, known := w.cancelled.Swap(false), w.unknownBatches
	w.unknownBatches = map[string]bool{}
	return w.queue.Audit(ctx, func(id string) bool {
		if w.isInFlight(id) {
			return true
		}
		w.unknownBatches[id] = true
		return !cancelled && !known[id]
	})
}

// reviewOffers stops offering the queues whose batches are all taken. When a worker
// stops answering, its queue is offered again in time for the redelivery.
func (c *Coordinator) reviewOffers() {
	c.mu.Lock()
	defer c.mu.Unlock()
	clear(c.offered)
	for _, b := range c.batches {
		if time.Since(b.claimed) > c.config.AckWait/2 {
			c.offered[b.class] = true
		}
	}
}

func (c *Coordinator) isInFlight(id string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.batches[id] != nil
}
