package scheduler

import (
	"cmp"
	"crypto/rand"
	"maps"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

const (
	// batchSeconds is the intended time of a batch. Sending it takes a small part of
	// that.
	batchSeconds = 0.05
	// From longSeconds a task, few batches are queued. They would delay a new sweep by
	// more than they save in waiting time.
	longSeconds = 10.0
	// entryBytes is the most that a task adds to a batch, besides its solver and problem.
	entryBytes = 80
	// bytesOfClaim is more than the result of one claim takes in a report.
	bytesOfClaim = 600
	// bytesOfProgram is more than the texts about programs take there.
	bytesOfProgram = 4 * messages.MaxText
	// maxUnsaved is the number of unsaved results at which issuing waits for a slow
	// disk.
	maxUnsaved = 50_000
)

// Issue makes the next batch, or returns nil if there is no room for one. It also
// reports whether workers must be told of the batch's queue. A class has room for one
// batch for each slot, and for some that wait in the queue. Within a class, the job
// that has had the least time goes first.
//
// The caller must follow with [Scheduler.NotePublished], [Scheduler.NoteUnsendable] or
// [Scheduler.NoteRefused].
func (s *Scheduler) Issue(maxBytes int) (b *Batch, opensQueue bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := map[task.Class]*Job{}
	for _, j := range s.jobs {
		if len(j.unsaved) >= maxUnsaved {
			return nil, false
		}
		for class, l := range j.lanes {
			if l.hasWaiting() && s.refused[class] == nil && (next[class] == nil || j.served < next[class].served) {
				next[class] = j
			}
		}
	}
	var first *Job
	var class task.Class
	for other, j := range next {
		if s.hasRoom(j, other) && (first == nil || other.Compare(class) < 0) {
			first, class = j, other
		}
	}
	if first == nil {
		return nil, false
	}
	b = first.cut(class, s.fleet.slotsFor(class), maxBytes)
	s.track(b)
	opensQueue = !s.offered[class] || s.inFlight[class] == 1
	s.offered[class] = true
	return b, opensQueue
}

func (s *Scheduler) hasRoom(j *Job, class task.Class) bool {
	slots := s.fleet.slotsFor(class)
	queued := slots + 2
	if j.pace.expect(j.cost(j.lanes[class].top())) >= longSeconds {
		queued = slots/8 + 1
	}
	return slots > 0 && s.inFlight[class] < slots+queued
}

// cut makes a batch from the waiting tasks of a lane.
func (j *Job) cut(class task.Class, slots, maxBytes int) *Batch {
	l := j.lanes[class]
	if len(l.suspects) == 0 {
		return j.newBatch(class, j.takeWaiting(l, slots, maxBytes))
	}
	b := j.newBatch(class, []ticket{l.suspects[0].ticket})
	b.losses = l.suspects[0].losses
	l.suspects = l.suspects[1:]
	return b
}

// newBatch makes a batch of tasks that the caller has taken from their lane.
func (j *Job) newBatch(class task.Class, tickets []ticket) *Batch {
	cost := 0.0
	for _, t := range tickets {
		cost += j.cost(t)
	}
	b := &Batch{
		id: rand.Text(), job: j, class: class, tickets: tickets,
		settled: make([]bool, len(tickets)), unsettled: len(tickets), expected: j.pace.expect(cost),
	}
	j.lanes[class].inFlight += len(tickets)
	j.waitingCost -= cost
	j.served += b.expected
	if j.firstIssue.IsZero() {
		j.firstIssue = time.Now()
	}
	return b
}

// takeWaiting takes at least one task. Batches grow as the job's pace becomes
// known, and shrink towards its end so that all slots finish together.
func (j *Job) takeWaiting(l *lane, slots, bytes int) []ticket {
	seconds := min(batchSeconds, j.pace.expect(j.waitingCost)/float64(2*slots))
	most := min(messages.MaxBatch, 1+j.pace.tasks)
	solvers, problems := map[int]bool{}, map[int]bool{}

	var taken []ticket
	for len(l.waiting) > 0 && len(taken) < most {
		t := l.waiting[len(l.waiting)-1]
		at := j.place(t)
		bytes -= entryBytes + j.claimBytes[at.Solver]
		if j.solvers[at.Solver].Needs|j.problems[at.Problem].Needs != 0 {
			bytes -= bytesOfProgram
		}
		if !solvers[at.Solver] {
			solvers[at.Solver] = true
			bytes -= j.solverBytes[at.Solver]
		}
		if !problems[at.Problem] {
			problems[at.Problem] = true
			bytes -= j.problemBytes[at.Problem]
		}
		seconds -= j.pace.expect(j.cost(t))
		if len(taken) > 0 && (seconds < 0 || bytes < 0) {
			break
		}
		taken = append(taken, t)
		l.waiting = l.waiting[:len(l.waiting)-1]
	}
	return taken
}

// Message returns the batch as workers get it. It needs no lock, because the fields
// that it reads never change.
func (b *Batch) Message() messages.Batch {
	m := messages.Batch{ID: b.id, Numerics: solver.NumericsVersion, Alone: b.isAlone(), Tasks: make([]messages.Entry, len(b.tickets))}
	// Other batches do not name their attempt, and so cost a worker no look at its
	// folder of checkpoints.
	if slices.ContainsFunc(b.tickets, func(t ticket) bool { return b.job.estimate(t).mayBeLong }) {
		m.Attempt, m.Fresh = b.job.attempt, b.job.fresh
	}
	solvers, problems := map[int]int{}, map[int]int{}
	for i, t := range b.tickets {
		at := b.job.place(t)
		if _, listed := solvers[at.Solver]; !listed {
			solvers[at.Solver] = len(m.Solvers)
			m.Solvers = append(m.Solvers, b.job.solvers[at.Solver].Spec)
		}
		if _, listed := problems[at.Problem]; !listed {
			problems[at.Problem] = len(m.Problems)
			m.Problems = append(m.Problems, b.job.problems[at.Problem].Spec)
		}
		m.Tasks[i] = messages.Entry{Solver: solvers[at.Solver], Problem: problems[at.Problem], Dimension: at.Dimension, Start: at.Start}
	}
	return m
}

// NotePublished says that a batch went to the broker in a message of so many bytes.
func (s *Scheduler) NotePublished(b *Batch, bytes int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	b.published, b.bytes, b.heard = true, bytes, s.rounds.now
	s.published++
}

// NoteUnsendable tries the tasks of a batch that cannot be sent one by one. A task
// that cannot be sent alone gets an error as its result.
func (s *Scheduler) NoteUnsendable(b *Batch, cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.batches[b.id] == nil: // cancelled meanwhile
	case len(b.tickets) > 1:
		s.requeue(b, 1)
	default:
		s.fail(b, "the task cannot be sent: "+cause.Error())
	}
}

// queuesFor lists the offered classes whose needs a worker meets, in the order in
// which it should try them. The job that has had the least time comes first. Within
// a job, the tasks that the fewest workers can take come first.
func (s *Scheduler) queuesFor(m *member) []task.Class {
	served := map[task.Class]float64{}
	for _, j := range s.jobs {
		for class, l := range j.lanes {
			if l.inFlight == 0 || !s.offered[class] || class.Needs.Without(m.offers) != 0 {
				continue
			}
			if least, seen := served[class]; !seen || j.served < least {
				served[class] = j.served
			}
		}
	}
	return slices.SortedFunc(maps.Keys(served), func(a, b task.Class) int {
		return cmp.Or(cmp.Compare(served[a], served[b]), a.Compare(b))
	})
}
