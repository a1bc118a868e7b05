package scheduler

import (
	"cmp"
	"slices"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
)

// A task that a worker is running outlasts a restart of the coordinator. The first
// coordinator stores [Scheduler.RunningTasks], and the next one gives them to
// [Job.Inherit]. Each is then an ordinary batch that the broker has lost: it stays
// while a worker claims it, and otherwise goes back to its lane.

// RunningTasks lists the tasks that are known to be running, except on the worker
// with the given id. A batch counts only when it is down to one task, which is so
// as soon as it has proved to be slow.
func (s *Scheduler) RunningTasks(exceptWorker string) (running []store.RunningTask) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.batches {
		if b.started && b.unsettled == 1 && b.holder.ID != exceptWorker {
			position := slices.Index(b.settled, false)
			running = append(running, store.RunningTask{Attempt: b.job.attempt, Index: b.job.index(b.tickets[position]), Batch: b.id, Position: position})
		}
	}
	slices.SortFunc(running, func(a, b store.RunningTask) int { return cmp.Compare(a.Batch, b.Batch) })
	return running
}

// Inherit moves those running tasks that are waiting in this job back into their
// batches. Call it before [Scheduler.Add].
func (j *Job) Inherit(running []store.RunningTask) {
	byIndex := map[int]store.RunningTask{}
	for _, r := range running {
		if r.Attempt == j.attempt {
			byIndex[r.Index] = r
		}
	}
	if len(byIndex) == 0 {
		return
	}
	for class, l := range j.lanes {
		l.waiting = slices.DeleteFunc(l.waiting, func(t ticket) bool {
			r, isRunning := byIndex[j.index(t)]
			if isRunning {
				j.inherited = append(j.inherited, j.inheritedBatch(r, class, t))
			}
			return isRunning
		})
	}
}

// inheritedBatch puts the task at its old position. The positions before it are
// settled, so their tickets do not matter.
func (j *Job) inheritedBatch(r store.RunningTask, class task.Class, t ticket) *Batch {
	b := j.newBatch(class, []ticket{t})
	b.id, b.published, b.started = r.Batch, true, true
	b.tickets = slices.Repeat(b.tickets, r.Position+1)
	b.settled = append(slices.Repeat([]bool{true}, r.Position), false)
	return b
}
