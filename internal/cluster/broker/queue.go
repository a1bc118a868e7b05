package broker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// A Queue is the coordinator's end of the work queue. The broker may lose any batch,
// and [Queue.Audit] tells which ones it still has.
type Queue struct {
	conn    *Conn
	owner   Owner
	ackWait time.Duration
	log     hclog.Logger
	// epoch is new for each queue. It is part of the consumers' names, so that the late
	// acknowledgements for an earlier queue do not reach this one.
	epoch string

	// limits are the storage, size and replicas that the server has accepted.
	limits jetstream.StreamConfig

	// mu guards consumers, and is held while one is created or deleted.
	mu        sync.Mutex
	consumers map[task.Class]bool
}

// OpenQueue creates an empty queue in place of any earlier one.
func OpenQueue(ctx context.Context, conn *Conn, owner Owner, ackWait time.Duration, log hclog.Logger) (*Queue, error) {
	q := &Queue{conn: conn, owner: owner, ackWait: ackWait, log: log, epoch: rand.Text()[:12], consumers: map[task.Class]bool{}}
	err := conn.JetStream.DeleteStream(ctx, conn.Namespace.Stream())
	if err == nil || errors.Is(err, jetstream.ErrStreamNotFound) {
		err = q.negotiateStream(ctx)
	}
	if err != nil {
		return nil, explainStreamError(conn, err)
	}
	return q, nil
}

// Delete removes the queue from the server, unless another coordinator has replaced it.
func (q *Queue) Delete(ctx context.Context) error {
	stream, err := q.conn.JetStream.Stream(ctx, q.conn.Namespace.Stream())
	if err == nil {
		err = q.checkOwner(stream.CachedInfo())
	}
	if err == nil {
		err = q.conn.JetStream.DeleteStream(ctx, q.conn.Namespace.Stream())
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil
	}
	return err
}

// Describe tells workers where to pull a class.
func (q *Queue) Describe(class task.Class) messages.Queue {
	return messages.Queue{Consumer: fmt.Sprintf("%s-%d-%d", q.epoch, class.Memory, class.Needs), Memory: class.Memory}
}

// Open makes sure that a class has a consumer. A server may allow only a few.
func (q *Queue) Open(ctx context.Context, class task.Class) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.consumers[class] {
		return nil
	}
	_, err := q.createConsumer(ctx, class)
	if err == nil {
		q.consumers[class] = true
	}
	return err
}

// OpenClasses lists the classes that have a consumer.
func (q *Queue) OpenClasses() []task.Class {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.Collect(maps.Keys(q.consumers))
}

// Close deletes the consumer of a class, and its batches, which the next consumer
// would otherwise deliver as new ones.
func (q *Queue) Close(ctx context.Context, class task.Class) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	stream, err := q.conn.JetStream.Stream(ctx, q.conn.Namespace.Stream())
	if err == nil {
		err = q.checkOwner(stream.CachedInfo())
	}
	if err == nil {
		err = stream.Purge(ctx, jetstream.WithPurgeSubject(q.subject(class, "*")))
	}
	if err == nil {
		err = stream.DeleteConsumer(ctx, q.Describe(class).Consumer)
	}
	if err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return err
	}
	delete(q.consumers, class)
	return nil
}

// Publish adds a batch to an open class. It does not wait for the batch to arrive.
func (q *Queue) Publish(class task.Class, batch string, data []byte) error {
	return q.conn.Publish(q.subject(class, batch), data)
}

// Confirm returns nil when the stream has dealt with every batch that was published
// before, and has room for another one of the given size. It sends a message of
// that size after those batches, and waits for the server's answer.
func (q *Queue) Confirm(ctx context.Context, size int) error {
	subject := q.subject(task.Class{}, "marker") // no task has this class, so no worker receives it
	_, err := q.conn.JetStream.Publish(ctx, subject, make([]byte, min(int64(size), q.conn.MaxPayload())))
	if err != nil {
		return cmp.Or(q.conn.Denial(), err)
	}
	stream, err := q.conn.JetStream.Stream(ctx, q.conn.Namespace.Stream())
	if err != nil {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
}

func (q *Queue) subject(class task.Class, batch string) string {
	return fmt.Sprintf("%s.%d-%d.%s", q.conn.Namespace.Tasks(), class.Memory, class.Needs, batch)
}

func (q *Queue) createConsumer(ctx context.Context, class task.Class) (jetstream.Consumer, error) {
	return q.conn.JetStream.CreateOrUpdateConsumer(ctx, q.conn.Namespace.Stream(), jetstream.ConsumerConfig{
		Durable:       q.Describe(class).Consumer,
		FilterSubject: q.subject(class, "*"),
		AckPolicy:     jetstream.AckExplicitPolicy,
		AckWait:       q.ackWait,
		// Both limits count across all workers, and the defaults would cap the fleet.
		MaxAckPending: -1,
		MaxWaiting:    1 << 16,
	})
}

// Audit returns the ids of the batches that the server is delivering or will
// deliver. It restores a lost stream or consumer, and withdraws the batches
// that are not wanted. It returns [ErrReplaced], and changes nothing, if the
// stream is that of another coordinator.
func (q *Queue) Audit(ctx context.Context, wanted func(batch string) bool) (map[string]bool, error) {
	stream, err := q.conn.JetStream.Stream(ctx, q.conn.Namespace.Stream())
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stream, err = q.createStream(ctx)
	}
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(q.conn.Namespace.Tasks()+".*.*"))
	if err == nil {
		err = cmp.Or(q.checkOwner(info), checkLeader(info))
	}
	if err != nil {
		return nil, err
	}
	present := map[string]bool{}
	delivering := map[task.Class]bool{}
	for subject := range info.State.Subjects {
		var class task.Class
		var batch string
		_, err := fmt.Sscanf(strings.TrimPrefix(subject, q.conn.Namespace.Tasks()), ".%d-%d.%s", &class.Memory, &class.Needs, &batch)
		if err != nil || !wanted(batch) {
			if err := stream.Purge(ctx, jetstream.WithPurgeSubject(subject)); err != nil {
				return nil, err
			}
			continue
		}
		if _, asked := delivering[class]; !asked {
			if delivering[class], err = q.isDelivering(ctx, stream, class); err != nil {
				return nil, err
			}
		}
		present[batch] = delivering[class]
	}
	return present, nil
}

// isDelivering is false for a consumer that has skipped its messages. That can happen
// after the server has lost part of its store.
func (q *Queue) isDelivering(ctx context.Context, stream jetstream.Stream, class task.Class) (bool, error) {
	consumer, err := stream.Consumer(ctx, q.Describe(class).Consumer)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		q.mu.Lock()
		defer q.mu.Unlock()
		if !q.consumers[class] {
			return false, nil // it was closed during the audit
		}
		consumer, err = q.createConsumer(ctx, class)
	}
	if err != nil {
		return false, err
	}
	info := consumer.CachedInfo()
	return info.NumPending > 0 || info.NumAckPending > 0, nil
}
