package worker

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/task/ondisk"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

var notANumber = messages.Float(math.NaN())

// A heldBatch is a batch that occupies a slot, with its progress.
type heldBatch struct {
	batch   messages.Batch
	message *nats.Msg
	memory  int64
	stop    context.CancelCauseFunc
	// reporting is held from taking a report until it is delivered.
	reporting sync.Mutex

	mu sync.Mutex
	// The tasks from next up to end are waiting; later ones were handed back.
	next, end int
	running   bool
	began     time.Time
	current   messages.Progress
	// iterating is set once the running task has reported an iterate.
	iterating bool
	// checkpoint is that of the running task, or nil.
	checkpoint *ondisk.File
	// unsent holds what the next report will say, and finished the checkpoints of its results.
	unsent   messages.Report
	finished []*ondisk.File
}

// start takes the next waiting task.
func (h *heldBatch) start() (index int, more bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.next == h.end {
		return 0, false
	}
	h.running, h.iterating = true, false
	h.began, h.checkpoint = time.Now(), nil
	h.current = messages.Progress{Index: h.next, GradNorm: notANumber}
	h.next++
	return h.current.Index, true
}

func (h *heldBatch) setCheckpoint(file *ondisk.File) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.checkpoint = file
	if file != nil {
		file.Iterate = h.iterate
	}
}

func (h *heldBatch) iterate() ondisk.Iterate {
	progress := h.progress()
	return ondisk.Iterate{Number: int64(progress.Iteration), GradNorm: float64(progress.GradNorm)}
}

func (h *heldBatch) hasStarted() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.next > 0
}

func (h *heldBatch) observe(iterate solver.Iterate) {
	h.mu.Lock()
	h.current.Iteration, h.current.GradNorm = iterate.Iterations, messages.Float(iterate.GradNorm)
	h.iterating = true
	h.mu.Unlock()
}

func (h *heldBatch) finish(result messages.Result) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.running = false
	h.unsent.Results = append(slices.Grow(h.unsent.Results, 1+h.end-h.next), result)
	h.unsent.Seconds += time.Since(h.began).Seconds()
	if h.checkpoint.Exists() {
		h.unsent.Checkpointed = true
		h.finished = append(h.finished, h.checkpoint)
	}
}

// interrupt hands back the running task.
func (h *heldBatch) interrupt() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.running = false
	h.unsent.Returned = append(h.unsent.Returned, h.current.Index)
}

// takeReport returns the results so far with their checkpoints, and hands back the
// waiting tasks.
func (h *heldBatch) takeReport() (messages.Report, []*ondisk.File) {
	h.mu.Lock()
	defer h.mu.Unlock()
	report, checkpoints := h.unsent, h.finished
	report.Batch = h.batch.ID
	for index := h.next; index < h.end; index++ {
		report.Returned = append(report.Returned, index)
	}
	h.end, h.unsent, h.finished = h.next, messages.Report{}, nil
	return report, checkpoints
}

func (h *heldBatch) progress() *messages.Progress {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.running {
		return nil
	}
	progress := h.current
	newest, earlier := h.checkpoint.Newest()
	progress.Seconds = (earlier + time.Since(h.began)).Seconds()
	if newest == nil {
		return &progress
	}
	progress.SavedSeconds = newest.Elapsed.Seconds()
	// The file's time may come from the clock of another machine.
	const oldest = 1e9
	progress.CheckpointAge = min(max(1, math.Ceil(time.Since(newest.Saved).Seconds())), oldest)
	if !h.iterating {
		progress.Loading = true
		progress.Iteration, progress.GradNorm = int(newest.Iterate.Number), messages.Float(newest.Iterate.GradNorm)
	}
	return &progress
}
