package coordinator

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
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
	// batchBytes keeps a batch well within a NATS server's default limit.
	batchBytes = 256 << 10
	// entryBytes is the most that a task adds to a batch, besides its solver and problem.
	entryBytes = 80
	// maxUnsaved is the number of unsaved results at which dispatching waits for a slow
	// disk.
	maxUnsaved = 50_000
)

// A dispatcher publishes batches, and keeps a consumer for each class that has some.
type dispatcher struct {
	*Coordinator
	// used holds when each class last had a batch in flight.
	used map[broker.Class]time.Time
	// refused is when the server last refused a consumer.
	refused time.Time
}

func newDispatcher(c *Coordinator) *dispatcher {
	return &dispatcher{Coordinator: c, used: map[broker.Class]time.Time{}}
}

// dispatch publishes batches until every queue is as full as it should be.
func (d *dispatcher) dispatch(ctx context.Context) error {
	const envelopeBytes = 256
	for ctx.Err() == nil {
		b, opensQueue := d.issue(min(batchBytes, int(d.config.Conn.MaxPayload())-envelopeBytes))
		if b == nil {
			break
		}
		if d.open(ctx, b) && d.publish(b) && opensQueue {
			d.nudge()
		}
	}
	d.closeIdleClasses(ctx)
	d.reopenClasses(ctx)
	return nil
}

func (c *Coordinator) publish(b *batch) bool {
	data, err := messages.Encode(b.message())
	if limit := c.config.Conn.MaxPayload(); err == nil && int64(len(data)) > limit {
		err = fmt.Errorf("its message has %d bytes, and the NATS server takes at most %d (max_payload)", len(data), limit)
	}
	if err != nil {
		c.handleUnsendable(b, err)
		return false
	}
	if err := c.queue.Publish(b.class, b.id, data); err != nil {
		c.config.Log.Debug("cannot publish; the next audit will notice", "cause", err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	b.bytes, b.heard = len(data), c.hearing.now
	c.counters.Batches++
	return true
}

// issue makes the next batch, if there is room for one, and reports whether workers
// must be told of its queue. A class has room for one batch for each slot, and for
// some that wait in the queue. The job that has had the least time goes first.
func (c *Coordinator) issue(maxBytes int) (b *batch, opensQueue bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	turn := map[broker.Class]*job{}
	for _, j := range c.jobs {
		if len(j.unsaved) >= maxUnsaved {
			return nil, false
		}
		for class, l := range j.lanes {
			if l.hasWaiting() && c.unopened[class] == nil && (turn[class] == nil || j.served < turn[class].served) {
				turn[class] = j
			}
		}
	}
	for _, class := range slices.Backward(slices.Sorted(maps.Keys(turn))) {
		j, slots := turn[class], c.fleet.slotsFor(class)
		queued := slots + 2
		if j.pace.expect(j.cost(j.lanes[class].top())) >= longSeconds {
			queued = slots/8 + 1
		}
		if slots == 0 || c.inFlight[class] >= slots+queued {
			continue
		}
		b = j.cut(class, slots, maxBytes)
		c.batches[b.id] = b
		c.inFlight[class]++
		opensQueue = !c.offered[class] || c.inFlight[class] == 1
		c.offered[class] = true
		return b, opensQueue
	}
	return nil, false
}

func (l *lane) top() ticket {
	if len(l.suspects) > 0 {
		return l.suspects[0].ticket
	}
	return l.waiting[len(l.waiting)-1]
}

// cut makes a batch from the waiting tasks of a lane.
func (j *job) cut(class broker.Class, slots, maxBytes int) *batch {
	b := &batch{id: rand.Text(), job: j, class: class}
	l := j.lanes[class]
	if len(l.suspects) > 0 {
		b.tickets, b.losses = []ticket{l.suspects[0].ticket}, l.suspects[0].losses
		l.suspects = l.suspects[1:]
	} else {
		b.tickets = j.takeWaiting(l, slots, maxBytes)
	}
	cost := 0.0
	for _, t := range b.tickets {
		cost += j.cost(t)
	}
	b.settled, b.unsettled, b.expected = make([]bool, len(b.tickets)), len(b.tickets), j.pace.expect(cost)
	l.inFlight += len(b.tickets)
	j.waitingCost -= cost
	j.served += b.expected
	if j.firstIssue.IsZero() {
		j.firstIssue = time.Now()
	}
	return b
}

// takeWaiting takes at least one task. Batches grow as the job's pace becomes
// known, and shrink towards its end so that all slots finish together.
func (j *job) takeWaiting(l *lane, slots, bytes int) []ticket {
	seconds := min(batchSeconds, j.pace.expect(j.waitingCost)/float64(2*slots))
	most := min(messages.MaxBatch, 1+j.pace.tasks)
	solvers, problems := map[int]bool{}, map[int]bool{}

	var taken []ticket
	for len(l.waiting) > 0 && len(taken) < most {
		t := l.waiting[len(l.waiting)-1]
		at := j.place(t)
		bytes -= entryBytes
		if !solvers[at.Solver] {
			solvers[at.Solver], bytes = true, bytes-j.solverBytes[at.Solver]
		}
		if !problems[at.Problem] {
			problems[at.Problem], bytes = true, bytes-j.problemBytes[at.Problem]
		}
		seconds -= j.pace.expect(j.cost(t))
		if len(taken) > 0 && (seconds < 0 || bytes < 0) {
			break
		}
		taken, l.waiting = append(taken, t), l.waiting[:len(l.waiting)-1]
	}
	return taken
}

// message needs no lock, because the fields that it reads never change.
func (b *batch) message() messages.Batch {
	m := messages.Batch{ID: b.id, Numerics: solver.NumericsVersion, Alone: b.isAlone(), Tasks: make([]messages.Entry, len(b.tickets))}
	if b.mayBeLong() {
		m.Attempt, m.Fresh = b.job.ledger.Attempt, b.job.ledger.Fresh
	}
	solvers, problems := map[int]int{}, map[int]int{}
	for i, t := range b.tickets {
		at := b.job.place(t)
		if _, listed := solvers[at.Solver]; !listed {
			solvers[at.Solver], m.Solvers = len(m.Solvers), append(m.Solvers, b.job.solvers[at.Solver].Spec)
		}
		if _, listed := problems[at.Problem]; !listed {
			problems[at.Problem], m.Problems = len(m.Problems), append(m.Problems, b.job.problems[at.Problem].Spec)
		}
		m.Tasks[i] = messages.Entry{Solver: solvers[at.Solver], Problem: problems[at.Problem], Dimension: at.Dimension, Start: at.Start}
	}
	return m
}

// handleUnsendable tries the tasks of a batch that cannot be sent one by one. A task
// that cannot be sent alone gets an error as its result.
func (c *Coordinator) handleUnsendable(b *batch, cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.batches[b.id] == nil: // cancelled meanwhile
	case len(b.tickets) > 1:
		c.requeue(b, 1)
	default:
		c.fail(b, "the task cannot be sent: "+cause.Error())
	}
}

// queueOrder lists the offered queues in the order in which workers should try them.
// The job that has had the least time comes first. Within a job the largest tasks come
// first, because the fewest workers can take them.
func (c *Coordinator) queueOrder() []messages.Queue {
	served := map[broker.Class]float64{}
	for _, j := range c.jobs {
		for class, l := range j.lanes {
			if least, seen := served[class]; l.inFlight > 0 && c.offered[class] && (!seen || j.served < least) {
				served[class] = j.served
			}
		}
	}
	var queues []messages.Queue
	for _, class := range slices.SortedFunc(maps.Keys(served), func(a, b broker.Class) int {
		return cmp.Or(cmp.Compare(served[a], served[b]), cmp.Compare(b, a))
	}) {
		queues = append(queues, c.queue.Describe(class))
	}
	return queues
}
