package scheduler

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A task whose worker dies is tried again in a batch of its own. After sharedLosses
// deaths, nothing else runs on its worker. After aloneLosses more, it is stored as an
// error. The first deaths prove nothing, because workers also die for other reasons.
const (
	sharedLosses = 2
	aloneLosses  = 3
)

// A Batch is a group of tasks in flight. It is forgotten when each of them is settled:
// it has a result, or has gone back to its lane.
type Batch struct {
	id      string
	job     *Job
	class   task.Class
	tickets []ticket
	// published is set once its message, of so many bytes, has gone to the broker.
	published bool
	bytes     int
	// losses counts the workers that died holding its task.
	losses int
	// expected is its expected time in seconds, which counts in job.served.
	expected float64

	settled   []bool
	unsettled int
	// holder is the worker that last said that it held the batch, and claimed is when.
	holder  messages.Worker
	claimed time.Time
	// heard is the round of that claim, or else of its publication.
	heard round
	// redelivered is set once the server has sent it to a second worker.
	redelivered bool
	// started is set once a worker has said that it runs one of the tasks.
	started bool
	// progressed is set once one of its tasks has a newer checkpoint than before.
	progressed bool
	// history holds the gradient norms of the task at the position historyOf.
	history   status.History
	historyOf int
}

// Class returns the class of the batch's tasks.
func (b *Batch) Class() task.Class { return b.class }

func (b *Batch) isAlone() bool { return b.losses >= sharedLosses }

// take marks a task as settled, and reports whether it was still unsettled.
func (b *Batch) take(index int) bool {
	if b.settled[index] {
		return false
	}
	b.settled[index] = true
	b.unsettled--
	b.job.lanes[b.class].inFlight--
	return true
}

// putBack returns a task of a batch to its lane.
func (b *Batch) putBack(index, losses int) {
	if !b.take(index) {
		return
	}
	t, l := b.tickets[index], b.job.lanes[b.class]
	if losses > 0 {
		l.suspects = append(l.suspects, suspect{t, losses})
	} else {
		l.waiting = append(l.waiting, t)
	}
	b.job.waitingCost += b.job.cost(t)
}

// A Loss describes a batch whose worker died.
type Loss struct {
	Sweep, Worker string
	// Tasks counts its tasks without a result, and Deaths the workers that died with them.
	Tasks, Deaths int
}

// countDeath handles a batch whose worker died. It tries the tasks again, unless they
// have reached the limit of deaths.
func (s *Scheduler) countDeath(b *Batch) *Loss {
	s.lost++
	loss := &Loss{Sweep: b.job.name, Worker: cmp.Or(b.holder.Name, "unknown"), Tasks: b.unsettled, Deaths: b.losses}
	if b.progressed {
		loss.Deaths = 1
	} else if b.started || !b.isAlone() {
		loss.Deaths++
	}
	if loss.Deaths < sharedLosses+aloneLosses {
		s.requeue(b, loss.Deaths)
	} else {
		s.fail(b, fmt.Sprintf("the task killed its worker %d times while it ran alone; a worker may have less memory than its --memory says", aloneLosses))
	}
	return loss
}

// requeue returns the unsettled tasks of a batch to their lane.
func (s *Scheduler) requeue(b *Batch, losses int) {
	for index := range slices.Backward(b.tickets) {
		b.putBack(index, losses)
	}
	s.retire(b)
}

// fail gives each unsettled task of a batch an error as its result.
func (s *Scheduler) fail(b *Batch, cause string) {
	nan := messages.Float(math.NaN())
	for index, t := range b.tickets {
		if b.take(index) {
			b.job.settle(t, store.Result{Outcome: messages.Outcome{Status: solver.Error, F: nan, GradNorm: nan, Error: cause}, Worker: storedWorker(b.holder)})
		}
	}
	s.retire(b)
}

func (s *Scheduler) track(b *Batch) {
	s.batches[b.id] = b
	s.inFlight[b.class]++
}

// retire forgets a batch. A worker that still holds it is told to abandon it.
func (s *Scheduler) retire(b *Batch) {
	const worthATransaction = 5000
	delete(s.batches, b.id)
	s.inFlight[b.class]--
	b.job.served -= b.expected
	s.IssueDue.Raise()
	if b.job.unsettled == 0 || len(b.job.unsaved) >= worthATransaction {
		s.SaveDue.Raise()
	}
}

func storedWorker(w messages.Worker) store.Worker {
	return store.Worker{Name: w.Name, CPU: w.CPU, Version: w.Build}
}
