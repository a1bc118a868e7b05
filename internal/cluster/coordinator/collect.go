package coordinator

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// errUnknownBatch is normal for a worker that was thought to be dead, or whose sweep
// was cancelled.
var errUnknownBatch = errors.New("a report names a batch that is not in flight")

func (c *Coordinator) onHeartbeat(request *nats.Msg) {
	orders := messages.Orders{Numerics: solver.NumericsVersion, AckWait: c.config.AckWait}
	// Even a heartbeat of another version is answered, so the worker can say why it is idle.
	if beat, err := messages.Decode[messages.Heartbeat](request.Data); err != nil {
		c.drop(err)
	} else {
		orders.Queues, orders.Abandon = c.noteHeartbeat(beat)
		orders.ObsoleteAttempts = c.obsoleteAmong(beat.Attempts)
	}
	answer(c.config.Conn.Namespace, request, orders)
}

func (c *Coordinator) noteHeartbeat(beat messages.Heartbeat) (queues []messages.Queue, abandon []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.fleet.noteHeartbeat(beat, c.hearing.now, c.config.Log) {
		c.dispatchDue.Raise()
	}
	if refusal(beat) != "" {
		return nil, nil
	}
	c.noteMissing(beat.MissingFiles)
	for _, held := range beat.Holdings {
		b := c.batches[held.Batch]
		if b == nil {
			abandon = append(abandon, held.Batch)
			continue
		}
		c.claim(b, storedWorker(beat.Worker))
		b.started = b.started || held.Running != nil
		b.noteCheckpoint(held.Running)
	}
	return c.queueOrder(), abandon
}

func (c *Coordinator) onReport(request *nats.Msg) {
	var receipt messages.Receipt
	report, err := messages.Decode[messages.Report](request.Data)
	if err == nil {
		receipt, err = c.receive(report)
	}
	// A dropped report gets a receipt too, because sending it again would not correct
	// it. Its tasks are published again when the audit finds their batch missing.
	if err != nil {
		c.drop(err)
	} else if report.Checkpointed {
		go c.answerWhenStored(request)
		return
	}
	answer(c.config.Conn.Namespace, request, receipt)
}

func (c *Coordinator) receive(report messages.Report) (messages.Receipt, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	b := c.batches[report.Batch]
	switch {
	case b == nil:
		return messages.Receipt{}, errUnknownBatch
	case report.Redelivered && c.isHeldAfterRedelivery(b):
		return messages.Receipt{StillHeld: true}, nil
	case report.Redelivered:
		c.countDeath(b)
		return messages.Receipt{}, nil
	}
	if err := b.check(report); err != nil {
		return messages.Receipt{}, fmt.Errorf("worker %q: %w", report.Worker.Name, err)
	}
	c.apply(b, report)
	return messages.Receipt{}, nil
}

// check makes sure that a report is only about the tasks of the batch.
func (b *batch) check(report messages.Report) error {
	for _, result := range report.Results {
		if result.Index >= len(b.tickets) {
			return fmt.Errorf("the batch has no task %d", result.Index)
		}
		invalidTask := result.Outcome.Status == solver.Error && result.ID == messages.ID{}
		if want := b.job.task(b.tickets[result.Index]).ID(); result.ID != want && !invalidTask {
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

// drop counts a message that is not accepted. The warnings become rarer and rarer, so
// that a broken worker cannot flood the log.
func (c *Coordinator) drop(cause error) {
	c.mu.Lock()
	c.counters.Dropped++
	level := hclog.Debug
	if !errors.Is(cause, errUnknownBatch) {
		c.faults++
		if c.faults&(c.faults-1) == 0 {
			level = hclog.Warn
		}
	}
	c.mu.Unlock()
	c.config.Log.Log(level, "dropped a message from a worker", "cause", cause)
}

// answer replies only to a worker's inbox. Otherwise a worker could name another
// subject, and so use the coordinator's rights. A worker that gets no answer asks
// again.
func answer[M messages.Message](namespace messages.Namespace, request *nats.Msg, reply M) {
	if data, err := messages.Encode(reply); err == nil && strings.HasPrefix(request.Reply, namespace.WorkerInboxes()+".") {
		_ = request.Respond(data)
	}
}
