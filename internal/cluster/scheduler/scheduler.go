// Package scheduler decides which tasks run next, and keeps account of each task
// until it has a result. It does no I/O: the coordinator tells it what the workers
// and the broker say, and acts on its answers.
//
// A [Job] holds the tasks of one sweep that have no result, in one lane for each
// [task.Class]. A task is always in exactly one of three places:
//
//	waiting in its lane  ──Issue──▶  in a [Batch] in flight  ──Receive──▶  settled
//	         ▲                                │
//	         └── handed back, or lost by a worker or the broker
//
// [Scheduler.Issue] makes batches only for the classes that some worker can take,
// and only a few more than there are slots. The results of settled tasks stay with
// their job until the coordinator takes them to the store.
package scheduler

import (
	"slices"
	"sync"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A Scheduler shares the workers among jobs. Its exported methods take its lock and
// are safe for concurrent use. All other methods of this package need that lock.
type Scheduler struct {
	// IssueDue is raised when [Scheduler.Issue] may have another batch, and SaveDue
	// when a job's results should be stored without delay.
	IssueDue, SaveDue wait.Signal

	ackWait time.Duration

	mu       sync.Mutex
	jobs     []*Job
	batches  map[string]*Batch
	inFlight map[task.Class]int // batches
	// offered holds the classes in which a batch may be waiting for a worker.
	offered map[task.Class]bool
	// refused says, for each class that the server gives no consumer, why not.
	refused map[task.Class]error
	fleet   fleet
	rounds  roundCounter
	// published and lost count batches.
	published, lost int64
}

// New returns a scheduler that gives up on a worker after ackWait of silence.
func New(ackWait time.Duration) *Scheduler {
	return &Scheduler{
		IssueDue: wait.NewSignal(),
		SaveDue:  wait.NewSignal(),
		ackWait:  ackWait,
		batches:  map[string]*Batch{},
		inFlight: map[task.Class]int{},
		offered:  map[task.Class]bool{},
		refused:  map[task.Class]error{},
		fleet:    newFleet(),
	}
}

// Add begins to schedule a job.
func (s *Scheduler) Add(j *Job) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range j.inherited {
		// Its worker must first connect again, so it gets twice the usual time.
		b.heard = s.rounds.now + roundsHeld
		s.track(b)
	}
	j.inherited = nil
	s.jobs = append(s.jobs, j)
	// The jobs' earlier time is reset. Otherwise the new job would take all slots until
	// it had caught up. Their batches in flight still count.
	for _, other := range s.jobs {
		other.served = 0
	}
	for _, b := range s.batches {
		b.job.served += b.expected
	}
	s.IssueDue.Raise()
}

// Remove forgets a job and its batches. It reports whether the job had tasks
// without a result, which may still be in the queue or with workers.
func (s *Scheduler) Remove(j *Job) (unfinished bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.batches {
		if b.job == j {
			s.retire(b)
		}
	}
	s.jobs = slices.DeleteFunc(s.jobs, func(other *Job) bool { return other == j })
	return j.unsettled > 0
}

// TakeResults returns the results of a job that have come in since the last call.
// The next call uses their memory again.
func (s *Scheduler) TakeResults(j *Job) []store.Result {
	s.mu.Lock()
	defer s.mu.Unlock()
	results := j.unsaved
	j.unsaved, j.taken = j.taken[:0], results
	if len(results) >= maxUnsaved {
		s.IssueDue.Raise() // it has paused for them
	}
	return results
}

// ReturnResults undoes [Scheduler.TakeResults] for results that could not be stored.
func (s *Scheduler) ReturnResults(j *Job, results []store.Result) {
	s.mu.Lock()
	defer s.mu.Unlock()
	j.unsaved = slices.Concat(results, j.unsaved)
}

// File returns the file with a hash, if a job uses it.
func (s *Scheduler) File(hash string) (file problem.File, used bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, j := range s.jobs {
		if file, used := j.files[hash]; used {
			return file, true
		}
	}
	return problem.File{}, false
}
