package scheduler

import (
	"maps"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/task"
)

// This file keeps the scheduler in step with the broker's queue, which may lose
// batches, and may allow a consumer for only a few classes at a time.

// IsInFlight reports whether the batch with an id still has tasks without a result.
func (s *Scheduler) IsInFlight(id string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.batches[id] != nil
}

// Missing returns the published batches that are neither present in the queue nor
// with a worker, and the size of the largest one's message.
func (s *Scheduler) Missing(present map[string]bool) (missing []*Batch, largestBytes int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.batches {
		if s.isMissing(b, present) {
			missing = append(missing, b)
			largestBytes = max(largestBytes, b.bytes)
		}
	}
	return missing, largestBytes
}

// RequeueMissing takes back those of the batches that are still missing, and returns
// their number. No task is to blame for that.
func (s *Scheduler) RequeueMissing(batches []*Batch, present map[string]bool) (count int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range batches {
		if s.isMissing(b, present) {
			s.requeue(b, b.losses)
			count++
		}
	}
	s.lost += int64(count)
	return count
}

func (s *Scheduler) isMissing(b *Batch, present map[string]bool) bool {
	return s.batches[b.id] != nil && b.published && !present[b.id] && !s.isHeld(b)
}

// ReviewOffers stops offering the queues whose batches are all taken. When a worker
// stops answering, its queue is offered again in time for the redelivery.
func (s *Scheduler) ReviewOffers() {
	s.mu.Lock()
	defer s.mu.Unlock()
	clear(s.offered)
	for _, b := range s.batches {
		if time.Since(b.claimed) > s.ackWait/2 {
			s.offered[b.class] = true
		}
	}
}

// NoteRefused takes back a batch for whose class the server allows no consumer.
// The class gets no more batches until [Scheduler.NoteConsumer] says that it has one.
func (s *Scheduler) NoteRefused(b *Batch, cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refused[b.class] = cause
	if s.batches[b.id] != nil {
		s.requeue(b, b.losses)
	}
}

// RefusedClasses lists the classes that still wait for a consumer, the largest first.
func (s *Scheduler) RefusedClasses() []task.Class {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.refused, func(class task.Class, _ error) bool { return !s.canIssue(class) })
	return slices.SortedFunc(maps.Keys(s.refused), task.Class.Compare)
}

// NoteConsumer takes the server's answer to another request for a class's consumer.
func (s *Scheduler) NoteConsumer(class task.Class, refusal error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if refusal != nil {
		s.refused[class] = refusal
		return
	}
	delete(s.refused, class)
	s.IssueDue.Raise()
}

// ReviewConsumer reports whether a class has batches in flight, and if not, whether it
// should give its consumer up at once, for a class that waits for one.
func (s *Scheduler) ReviewConsumer(class task.Class) (inUse, giveUp bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	scarce := len(s.refused) > 0
	if scarce && s.fleet.slotsFor(class) == 0 {
		// Its workers have left, and it must not keep a consumer from the others.
		for _, b := range s.batches {
			if b.class == class {
				s.requeue(b, b.losses)
			}
		}
	}
	inUse = s.inFlight[class] > 0
	return inUse, !inUse && scarce && !s.canIssue(class)
}

// canIssue reports whether a class has waiting tasks, and a worker for them.
func (s *Scheduler) canIssue(class task.Class) bool {
	return s.fleet.slotsFor(class) > 0 &&
		slices.ContainsFunc(s.jobs, func(j *Job) bool { return j.lanes[class] != nil && j.lanes[class].hasWaiting() })
}
