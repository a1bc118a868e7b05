package coordinator

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
)

// A watcher compares the broker's queue with the batches in flight. It takes back
// what the broker has lost, and withdraws what is no longer wanted.
type watcher struct {
	conn      *broker.Conn
	queue     *broker.Queue
	scheduler *scheduler.Scheduler
	log       hclog.Logger
	due       wait.Signal

	// cancelled says that a sweep has left batches in the queue.
	cancelled atomic.Bool
	// failure says why the last audit failed, if it did.
	failure atomic.Pointer[error]
	// unknownBatches were in the queue, but not in flight, at the last audit.
	unknownBatches map[string]bool
}

// withdrawCancelled removes the batches of a sweep that has ended early from the
// queue, and stops those that are running.
func (w *watcher) withdrawCancelled() {
	w.cancelled.Store(true)
	w.due.Raise()
	go nudge(w.conn)
}

// waitingFor completes "waiting for …" if the queue cannot be used, and is "" otherwise.
func (w *watcher) waitingFor() string {
	if !w.conn.IsConnected() {
		return "the NATS server"
	}
	if failure := w.failure.Load(); failure != nil {
		return fmt.Sprintf("the NATS server to take tasks (%v)", *failure)
	}
	return ""
}

func (w *watcher) watch(ctx context.Context) error {
	if w.conn.IsClosed() {
		return w.conn.Err()
	}
	w.scheduler.ReviewOffers()
	err := w.restoreMissing(ctx)
	switch {
	case errors.Is(err, broker.ErrReplaced) || ctx.Err() != nil:
		return err
	case err == nil:
		w.failure.Store(nil)
	case w.failure.Swap(&err) == nil:
		w.log.Warn("cannot use the work queue; trying again", "cause", err)
	}
	return nil
}

// restoreMissing takes back the batches that are neither with the broker nor with
// a worker.
func (w *watcher) restoreMissing(ctx context.Context) error {
	present, err := w.audit(ctx)
	if err != nil {
		return err
	}
	missing, largestBytes := w.scheduler.Missing(present)
	if len(missing) == 0 {
		return nil
	}
	// A slow server may not have stored them yet, and a full one would refuse them again.
	if err := w.queue.Confirm(ctx, largestBytes); err != nil {
		return err
	}
	if present, err = w.queue.Audit(ctx, func(string) bool { return true }); err != nil {
		return err
	}
	lost := w.scheduler.RequeueMissing(missing, present)
	if lost > 0 {
		w.log.Warn("batches are missing from the work queue; publishing their tasks again", "batches", lost)
	}
	return nil
}

// audit removes a batch that is not in flight only when it sees it a second time, or
// after a cancel. Most such batches are about to be acknowledged, and removing one is
// slow.
func (w *watcher) audit(ctx context.Context) (present map[string]bool, err error) {
	cancelled := w.cancelled.Swap(false)
	seenBefore := w.unknownBatches
	w.unknownBatches = map[string]bool{}
	return w.queue.Audit(ctx, func(id string) bool {
		if w.scheduler.IsInFlight(id) {
			return true
		}
		w.unknownBatches[id] = true
		return !cancelled && !seenBefore[id]
	})
}
