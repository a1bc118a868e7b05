package scheduler

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// An Answer says what follows from a heartbeat.
type Answer struct {
	// Queues lists the classes that the worker should pull, in order.
	Queues []task.Class
	// Abandon lists the ids of its batches that are no longer wanted.
	Abandon []string
	// Refusal says why it must take no tasks, if it must not.
	Refusal string
	News
}

// NoteHeartbeat records that a worker is alive, and what it holds.
func (s *Scheduler) NoteHeartbeat(beat messages.Heartbeat) Answer {
	s.mu.Lock()
	defer s.mu.Unlock()
	m, news := s.fleet.update(beat, s.rounds.now)
	if news.Joined || news.Left {
		s.IssueDue.Raise()
	}
	answer := Answer{Refusal: m.refusal(), News: news}
	if answer.Refusal != "" {
		return answer
	}
	for _, held := range beat.Holdings {
		b := s.batches[held.Batch]
		if b == nil {
			answer.Abandon = append(answer.Abandon, held.Batch)
			continue
		}
		s.claim(b, beat.Worker)
		if held.Running != nil && held.Running.Index < len(b.tickets) {
			b.noteProgress(*held.Running)
		}
	}
	answer.Queues = s.queuesFor(m)
	return answer
}

func (b *Batch) noteProgress(running messages.Progress) {
	b.started = true
	// A task with a newer checkpoint makes progress. It must not fail because its
	// workers are killed again and again, as by a time limit.
	if t := b.tickets[running.Index]; running.SavedSeconds > b.job.savedSeconds[t] {
		b.job.savedSeconds[t] = running.SavedSeconds
		b.progressed = true
	}
	if running.Index != b.historyOf {
		b.historyOf, b.history = running.Index, status.History{}
	}
	if running.GradNorm > 0 { // not NaN
		b.history.Add(running.Seconds, float64(running.GradNorm))
	}
}

// ErrUnknownBatch is normal for a worker that was thought to be dead, or whose sweep
// was cancelled.
var ErrUnknownBatch = errors.New("a report names a batch that is not in flight")

// Receive takes a worker's report. The Loss is nil unless the report shows that
// another worker died. A report that gives an error has changed nothing.
func (s *Scheduler) Receive(report messages.Report) (messages.Receipt, *Loss, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	b := s.batches[report.Batch]
	switch {
	case b == nil:
		return messages.Receipt{}, nil, ErrUnknownBatch
	case report.Redelivered && s.isHeldAfterRedelivery(b):
		return messages.Receipt{StillHeld: true}, nil, nil
	case report.Redelivered:
		return messages.Receipt{}, s.countDeath(b), nil
	}
	if err := b.check(report); err != nil {
		return messages.Receipt{}, nil, fmt.Errorf("worker %q: %w", report.Worker.Name, err)
	}
	s.apply(b, report)
	return messages.Receipt{}, nil, nil
}

// check makes sure that a report is only about the tasks of the batch.
func (b *Batch) check(report messages.Report) error {
	for _, result := range report.Results {
		if result.Index >= len(b.tickets) {
			return fmt.Errorf("the batch has no task %d", result.Index)
		}
		invalidTask := result.Outcome.Status == solver.Error && result.ID == messages.ID{}
		if b.settled[result.Index] || invalidTask {
			continue
		}
		if want := b.job.task(b.tickets[result.Index]).ID(); result.ID != want {
			return fmt.Errorf("the result is for task %v, but the worker was given task %v", result.ID, want)
		}
	}
	for _, index := range report.Returned {
		if index >= len(b.tickets) {
			return fmt.Errorf("task %d is handed back, but the batch has no such task", index)
		}
	}
	return nil
}

// apply records a report that has been checked. It ignores a task that is already
// settled, because a worker repeats a report if it gets no receipt.
func (s *Scheduler) apply(b *Batch, report messages.Report) {
	j, measured, cost := b.job, 0, 0.0
	for _, result := range report.Results {
		if b.take(result.Index) {
			cost += j.settle(b.tickets[result.Index], store.Result{Outcome: result.Outcome, Worker: storedWorker(report.Worker)})
			measured++
		}
	}
	if measured > 0 {
		j.pace.observe(measured, cost, report.Seconds)
		j.served += report.Seconds
	}
	for _, index := range slices.Backward(report.Returned) {
		b.putBack(index, b.losses)
	}
	if b.unsettled == 0 {
		s.retire(b)
	} else {
		s.claim(b, report.Worker)
		s.IssueDue.Raise()
	}
}
