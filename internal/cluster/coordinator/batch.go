package coordinator

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/store"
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

// A batch is a group of tasks in flight. A task is settled when it has a result or has
// gone back to its lane, and the batch is forgotten when all its tasks are settled.
// The methods in this file need Coordinator.mu.
type batch struct {
	id      string
	job     *job
	class   broker.Class
	tickets []ticket
	// bytes is the size of its message, and 0 until that is published.
	bytes int
	// losses counts the workers that died holding its task.
	losses int
	// expected is its expected time in seconds, which counts in job.served.
	expected float64

	settled   []bool
	unsettled int
	// holder is the worker that last said that it held the batch, and claimed is when.
	holder  store.Worker
	claimed time.Time
	// heard is the round of that claim, or else of its publication.
	heard round
	// redelivered is set once the server has sent it to a second worker.
	redelivered bool
	// started is set once a worker has said that it runs one of the tasks.
	started bool
	// progressed is set once one of its tasks has a newer checkpoint than before.
	progressed bool
}

func (b *batch) isAlone() bool { return b.losses >= sharedLosses }

// take marks a task as settled, and reports whether it was still unsettled.
func (b *batch) take(index int) bool {
	if b.settled[index] {
		return false
	}
	b.settled[index] = true
	b.unsettled--
	b.job.lanes[b.class].inFlight--
	return true
}

// putBack returns a task of a batch to its lane.
func (b *batch) putBack(index, losses int) {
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

// apply records a report that has been checked. It ignores a task that is already
// settled, because a worker repeats a report if it gets no receipt.
func (c *Coordinator) apply(b *batch, report messages.Report) {
	j, measured, cost := b.job, 0, 0.0
	for _, result := range report.Results {
		if b.take(result.Index) {
			j.settle(b.tickets[result.Index], store.Result{Outcome: result.Outcome, Worker: storedWorker(report.Worker)})
			measured++
			cost += j.cost(b.tickets[result.Index])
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
		c.retire(b)
	} else {
		c.claim(b, storedWorker(report.Worker))
		c.dispatchDue.Raise()
	}
}

// countDeath handles a batch whose worker died. It tries the tasks again, unless they
// have reached the limit of deaths.
func (c *Coordinator) countDeath(b *batch) {
	c.counters.Lost++
	losses := b.losses
	if b.progressed {
		losses = 1
	} else if b.started || !b.isAlone() {
		losses++
	}
	c.config.Log.Warn("a worker stopped answering while it held tasks", "sweep", b.job.summary.Name, "tasks", b.unsettled, "worker", cmp.Or(b.holder.Name, "unknown"), "losses", losses)
	if losses < sharedLosses+aloneLosses {
		c.requeue(b, losses)
		return
	}
	c.fail(b, fmt.Sprintf("the task killed its worker %d times while it ran alone; a worker may have less memory than its --memory says", aloneLosses))
}

// requeue returns the unsettled tasks of a batch to their lane.
func (c *Coordinator) requeue(b *batch, losses int) {
	for index := range slices.Backward(b.tickets) {
		b.putBack(index, losses)
	}
	c.retire(b)
}

// fail gives each unsettled task of a batch an error as its result.
func (c *Coordinator) fail(b *batch, cause string) {
	nan := messages.Float(math.NaN())
	for index, t := range b.tickets {
		if b.take(index) {
			b.job.settle(t, store.Result{Outcome: messages.Outcome{Status: solver.Error, F: nan, GradNorm: nan, Error: cause}, Worker: b.holder})
		}
	}
	c.retire(b)
}

// retire forgets a batch. A worker that still holds it is told to abandon it.
func (c *Coordinator) retire(b *batch) {
	const worthATransaction = 5000
	delete(c.batches, b.id)
	c.inFlight[b.class]--
	b.job.served -= b.expected
	c.dispatchDue.Raise()
	if b.job.unsettled == 0 || len(b.job.unsaved) >= worthATransaction {
		c.recordDue.Raise()
	}
}

func storedWorker(w messages.Worker) store.Worker {
	return store.Worker{Name: w.Name, CPU: w.CPU, Version: w.Build}
}
