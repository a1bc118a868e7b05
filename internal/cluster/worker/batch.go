package worker

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

const (
	// slowBatch is how long a batch may run before its waiting tasks go back to
	// the queue. The coordinator aims at a tenth of this time.
	slowBatch = 500 * time.Millisecond
	// reportGrace is how long a stopping worker tries to deliver its reports.
	reportGrace = 2 * time.Second
	// largeTask is the size from which a task's memory is freed at once, so that
	// the next task can use it. Smaller tasks leave this to the garbage collector.
	largeTask = 16 << 20
)

var errAbandoned = errors.New("the coordinator no longer wants the batch")

// accept gives a delivered batch a slot and its memory, and starts it.
func (w *worker) accept(ctx context.Context, queue messages.Queue, message *nats.Msg) {
	batch, err := messages.Decode[messages.Batch](message.Data)
	if err == nil && batch.Numerics != solver.NumericsVersion {
		err = fmt.Errorf("it is for numerics version %d, and this worker has %d", batch.Numerics, solver.NumericsVersion)
	}
	if err != nil {
		w.Log.Error("refused a batch", "cause", err)
		_ = message.Term() // if this is lost, the batch comes and is refused again
		return
	}
	if meta, err := message.Metadata(); err == nil && meta.NumDelivered > 1 {
		w.batches.Go(func() { w.reportRedelivery(ctx, batch.ID, message) })
		return
	}

	ctx, stop := context.WithCancelCause(ctx)
	h := &heldBatch{batch: batch, message: message, memory: queue.Memory, stop: stop, end: len(batch.Tasks)}
	w.hold(h, +1)
	w.batches.Go(func() {
		defer w.hold(h, -1)
		defer stop(nil)
		w.processBatch(ctx, h)
	})
}

// hold adds (+1) or removes (-1) a held batch.
func (w *worker) hold(h *heldBatch, change int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.reserved += int64(change) * h.memory
	if h.batch.Alone {
		w.alone += change
	}
	if change > 0 {
		w.held[h] = struct{}{}
	} else {
		delete(w.held, h)
		w.lastBusy = time.Now()
		w.changed.Raise()
	}
	w.lendIdleSlots()
}

// reportRedelivery tells the coordinator about a batch that another worker lost,
// and does not run it. One of its tasks may have killed that worker, so the
// coordinator splits the batch and counts the losses.
func (w *worker) reportRedelivery(ctx context.Context, batch string, message *nats.Msg) {
	report := messages.Report{Worker: w.identity, Batch: batch, Redelivered: true}
	receipt, err := ask[messages.Receipt](ctx, &w.link, w.conn.Namespace.Reports(), report)
	if err == nil && !receipt.StillHeld {
		_ = message.Ack() // if this is lost, the coordinator withdraws the batch
	}
}

// keepBatches tells the server again and again that the held batches are in progress.
func (w *worker) keepBatches(ctx context.Context) {
	for w.periodChanged.Wait(ctx, w.ackWait()/4) {
		w.mu.Lock()
		held := slices.Collect(maps.Keys(w.held))
		w.mu.Unlock()
		for _, h := range held {
			_ = h.message.InProgress() // fails only while disconnected, or after the acknowledgement
		}
	}
}

// processBatch runs a batch and reports on it.
func (w *worker) processBatch(ctx context.Context, h *heldBatch) {
	// Only one report is sent at a time, so that none follows the acknowledgement.
	deliver := func() bool {
		h.reporting.Lock()
		defer h.reporting.Unlock()
		if errors.Is(context.Cause(ctx), errAbandoned) {
			return true
		}
		graceful, release := withGracePeriod(ctx, reportGrace)
		defer release()
		report, checkpoints := h.takeReport()
		delivered, stored := w.deliver(graceful, report)
		if stored {
			for _, file := range checkpoints {
				file.Remove()
			}
		}
		return delivered
	}
	earlyReport := time.AfterFunc(slowBatch, func() {
		if h.hasStarted() {
			deliver()
		}
	})
	w.run(ctx, h)
	earlyReport.Stop()
	if deliver() {
		_ = h.message.Ack() // if this is lost, the coordinator withdraws the batch
	}
}

// run solves a batch's tasks in turn, until none is left or ctx ends.
func (w *worker) run(ctx context.Context, h *heldBatch) {
	needed := int64(1)
	if h.batch.Alone {
		needed = int64(w.Slots)
	}
	if w.places.Acquire(ctx, needed) != nil {
		return
	}
	defer w.places.Release(needed)
	w.busy.add(+1)
	defer w.busy.add(-1)
	runner := w.runners.Get().(*task.Runner)
	defer w.runners.Put(runner)
	runner.Programs = w.Programs

	tasks := w.newCompiler(h)
	defer tasks.close()
	observe := h.observe
	var saved ondisk.Listing // stays empty for short tasks, which get no checkpoint
	if h.batch.Attempt != "" {
		saved = w.Checkpoints.List()
	}
	for ctx.Err() == nil {
		index, more := h.start()
		if !more {
			return
		}
		if h.batch.Alone && !w.announceTask(ctx) {
			h.interrupt()
			return
		}
		result := messages.Result{Index: index}
		t, err := tasks.compile(ctx, index)
		if err != nil && ctx.Err() != nil { // it was waiting for a file
			h.interrupt()
			return
		}
		if err != nil {
			result.Outcome = messages.Outcome{Status: solver.Error, F: notANumber, GradNorm: notANumber, Error: err.Error()}
		} else {
			result.ID = t.ID()
			runner.Checkpoint = saved.File(result.ID, h.batch.Attempt, h.batch.Fresh)
			h.setCheckpoint(runner.Checkpoint)
			result.Outcome, err = w.solveOnIdleSlots(ctx, runner, t, observe)
			if h.memory >= largeTask {
				debug.FreeOSMemory()
			}
			if err != nil {
				h.interrupt()
				return
			}
		}
		result.Outcome.Error = clip(result.Outcome.Error)
		h.finish(result)
	}
}

// announceTask tells the coordinator which task is about to run. The coordinator
// blames a task for a worker's death only if it knew that the task was running.
// The result says whether to go on.
func (w *worker) announceTask(ctx context.Context) bool {
	for ctx.Err() == nil && !w.sendHeartbeat(ctx) {
		wait.Sleep(ctx, retryPause)
	}
	return ctx.Err() == nil
}

func clip(text string) string {
	return strings.ToValidUTF8(text[:min(len(text), messages.MaxText)], "")
}
