package coordinator

import (
	"context"
	"fmt"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

const (
	// batchBytes keeps a batch well within a NATS server's default limit.
	batchBytes = 256 << 10
	// idlePeriod is how long a class keeps its consumer after its last batch, unless
	// another class waits for one. Workers go on asking for about a second.
	idlePeriod = 5 * time.Second
)

// A dispatcher publishes batches, and keeps a consumer for each class that has some.
// An existing server may allow only a few consumers. A class that gets none waits
// until another one is idle.
type dispatcher struct {
	conn      *broker.Conn
	queue     *broker.Queue
	scheduler *scheduler.Scheduler
	log       hclog.Logger
	// used holds when each class last had a batch in flight.
	used map[task.Class]time.Time
	// refused is when the server last refused a consumer.
	refused time.Time
}

func newDispatcher(conn *broker.Conn, queue *broker.Queue, s *scheduler.Scheduler, log hclog.Logger) *dispatcher {
	return &dispatcher{conn: conn, queue: queue, scheduler: s, log: log, used: map[task.Class]time.Time{}}
}

// dispatch publishes batches until every queue is as full as it should be.
func (d *dispatcher) dispatch(ctx context.Context) error {
	const envelopeBytes = 256
	for ctx.Err() == nil {
		b, opensQueue := d.scheduler.Issue(min(batchBytes, int(d.conn.MaxPayload())-envelopeBytes))
		if b == nil {
			break
		}
		if err := d.open(ctx, b.Class()); err != nil {
			d.scheduler.NoteRefused(b, err)
		} else if err := d.publish(b); err != nil {
			d.scheduler.NoteUnsendable(b, err)
		} else if opensQueue {
			nudge(d.conn)
		}
	}
	d.closeIdleClasses(ctx)
	d.reopenClasses(ctx)
	return nil
}

// open makes sure that workers could pull a batch of a class.
func (d *dispatcher) open(ctx context.Context, class task.Class) error {
	err := d.queue.Open(ctx, class)
	d.used[class] = time.Now()
	if err != nil {
		d.refused = time.Now()
	}
	return err
}

// publish fails only for a batch that can never be sent.
func (d *dispatcher) publish(b *scheduler.Batch) error {
	message := b.Message()
	data, err := messages.Encode(message)
	if err != nil {
		return err
	}
	if limit := d.conn.MaxPayload(); int64(len(data)) > limit {
		return fmt.Errorf("its message has %d bytes, and the NATS server takes at most %d (max_payload)", len(data), limit)
	}
	if err := d.queue.Publish(b.Class(), message.ID, data); err != nil {
		d.log.Debug("cannot publish; the next audit will notice", "cause", err)
	}
	d.scheduler.NotePublished(b, len(data))
	return nil
}

func (d *dispatcher) closeIdleClasses(ctx context.Context) {
	for _, class := range d.queue.OpenClasses() {
		inUse, giveUp := d.scheduler.ReviewConsumer(class)
		if inUse {
			d.used[class] = time.Now()
		} else if giveUp || time.Since(d.used[class]) > idlePeriod {
			if err := d.queue.Close(ctx, class); err == nil {
				d.refused = time.Time{} // there is room now
			}
		}
	}
}

// reopenClasses asks again for the consumers that were refused.
func (d *dispatcher) reopenClasses(ctx context.Context) {
	if time.Since(d.refused) < time.Second {
		return
	}
	for _, class := range d.scheduler.RefusedClasses() {
		err := d.open(ctx, class)
		d.scheduler.NoteConsumer(class, err)
		if err != nil {
			return
		}
	}
}
