package coordinator

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A collector answers the workers' heartbeats and reports.
type collector struct {
	conn      *broker.Conn
	queue     *broker.Queue
	scheduler *scheduler.Scheduler
	log       hclog.Logger
	ackWait   time.Duration
	// askForFiles gets the hashes of the files that a worker cannot find.
	askForFiles func(hashes []string)
	// obsoleteAmong returns those attempts whose checkpoints a worker may remove.
	obsoleteAmong func(attempts []string) []string
	// record stores the results that have come in.
	record func(context.Context) error

	// dropped counts the messages that were not accepted, and faulty those among them
	// that were malformed or wrong.
	dropped, faulty atomic.Int64
}

func (c *collector) subscribe() (unsubscribe func(), err error) {
	heartbeats, err := c.conn.Subscribe(c.conn.Namespace.Heartbeats(), c.onHeartbeat)
	if err != nil {
		return nil, err
	}
	reports, err := c.conn.Subscribe(c.conn.Namespace.Reports(), c.onReport)
	if err != nil {
		return nil, errors.Join(err, heartbeats.Unsubscribe())
	}
	return func() {
		_ = heartbeats.Unsubscribe() // it fails only on a closed connection
		_ = reports.Unsubscribe()
	}, nil
}

func (c *collector) onHeartbeat(request *nats.Msg) {
	orders := messages.Orders{Numerics: solver.NumericsVersion, AckWait: c.ackWait}
	// Even a heartbeat of another version is answered, so the worker can say why it is idle.
	beat, err := messages.Decode[messages.Heartbeat](request.Data)
	if err != nil {
		c.drop(err)
		answer(c.conn.Namespace, request, orders)
		return
	}
	scheduled := c.scheduler.NoteHeartbeat(beat)
	for _, class := range scheduled.Queues {
		orders.Queues = append(orders.Queues, c.queue.Describe(class))
	}
	orders.Abandon = scheduled.Abandon
	orders.ObsoleteAttempts = c.obsoleteAmong(beat.Attempts)
	c.askForFiles(beat.MissingFiles)
	answer(c.conn.Namespace, request, orders)

	name := beat.Worker.Name
	switch {
	case scheduled.Left:
		c.log.Debug("a worker left", "worker", name)
	case scheduled.Joined && scheduled.Refusal != "":
		c.log.Warn("a worker can take no tasks", "worker", name, "cause", scheduled.Refusal)
	case scheduled.Joined:
		c.log.Debug("a worker joined", "worker", name, "slots", beat.Slots, "memory", bytesize.Size(beat.Memory).String())
	}
	if scheduled.Obstructed {
		c.log.Warn("a worker cannot go on", "worker", name, "cause", printable.Text(beat.Obstacle))
	}
}

func (c *collector) onReport(request *nats.Msg) {
	var receipt messages.Receipt
	var loss *scheduler.Loss
	report, err := messages.Decode[messages.Report](request.Data)
	if err == nil {
		receipt, loss, err = c.scheduler.Receive(report)
	}
	switch {
	case err != nil:
		// A dropped report gets a receipt too, because sending it again would not correct
		// it. Its tasks are published again when the audit finds their batch missing.
		c.drop(err)
	case loss != nil:
		c.log.Warn("a worker stopped answering while it held tasks", "sweep", loss.Sweep, "tasks", loss.Tasks, "worker", loss.Worker, "losses", loss.Deaths)
	case report.Checkpointed:
		go c.answerWhenStored(request)
		return
	}
	answer(c.conn.Namespace, request, receipt)
}

// answerWhenStored lets a worker keep its checkpoints until their results would
// survive a crash of the coordinator.
func (c *collector) answerWhenStored(request *nats.Msg) {
	err := c.record(context.Background()) // the duty that records will report a failure
	answer(c.conn.Namespace, request, messages.Receipt{Stored: err == nil})
}

// drop counts a message that is not accepted. The warnings become rarer and rarer, so
// that a broken worker cannot flood the log.
func (c *collector) drop(cause error) {
	c.dropped.Add(1)
	level := hclog.Debug
	if !errors.Is(cause, scheduler.ErrUnknownBatch) {
		faulty := c.faulty.Add(1)
		if isPowerOfTwo := faulty&(faulty-1) == 0; isPowerOfTwo {
			level = hclog.Warn
		}
	}
	c.log.Log(level, "dropped a message from a worker", "cause", cause)
}

// endRound waits until it has read every heartbeat and report that the server has
// sent, and then ends the scheduler's round.
func (c *collector) endRound(ctx context.Context) error {
	read := make(chan struct{})
	patient, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if !c.conn.IsConnected() || c.conn.FlushWithContext(patient) != nil || c.conn.Barrier(func() { close(read) }) != nil {
		return nil // the watcher deals with a lost connection
	}
	select {
	case <-read:
	case <-ctx.Done():
		return nil
	}
	for _, name := range c.scheduler.EndRound(c.conn.Stats().Reconnects) {
		c.log.Warn("a worker is gone", "worker", name)
	}
	return nil
}

// answer replies only to a worker's inbox. Otherwise a worker could name another
// subject, and so use the coordinator's rights. A worker that gets no answer asks
// again.
func answer[M messages.Message](namespace messages.Namespace, request *nats.Msg, reply M) {
	if data, err := messages.Encode(reply); err == nil && strings.HasPrefix(request.Reply, namespace.WorkerInboxes()+".") {
		_ = request.Respond(data)
	}
}
