package worker

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

const (
	// While a worker waits at one empty queue, it cannot pull from the others. So
	// the wait starts short, and grows while no batch arrives.
	shortestWait = 50 * time.Millisecond
	longestWait  = 800 * time.Millisecond
	// pullGrace lets a batch that is on its way arrive when the worker stops,
	// so that it is handed back and not left to time out.
	pullGrace = 30 * time.Millisecond
)

// A puller fetches batches. It asks only for what the worker has room for: the
// acknowledgement period of a batch runs while it sits in a buffer.
type puller struct {
	*worker
	consumers map[string]jetstream.Consumer
	wait      time.Duration
}

// A queueWithRoom is a queue, with the number of its batches that the worker has room for.
type queueWithRoom struct {
	messages.Queue
	batches int
}

func (w *worker) keepPulling(ctx context.Context) {
	p := &puller{w, map[string]jetstream.Consumer{}, shortestWait}
	for ctx.Err() == nil {
		queues := w.queuesWithRoom()
		if len(queues) == 0 {
			w.changed.Wait(ctx, time.Minute)
			continue
		}
		err := p.pullFirst(ctx, queues)
		if ctx.Err() != nil {
			return
		}
		w.note(pulling, err)
		if err != nil {
			clear(p.consumers)
			w.changed.Wait(ctx, retryPause)
		}
	}
}

// pullFirst takes batches from the first queue that has any, or else waits a
// while at the first.
func (p *puller) pullFirst(ctx context.Context, queues []queueWithRoom) error {
	if len(queues) == 1 {
		p.wait = longestWait
	} else {
		for _, queue := range queues {
			if taken, err := p.pull(ctx, queue, false); taken > 0 || err != nil {
				return err
			}
		}
	}
	_, err := p.pull(ctx, queues[0], true)
	return err
}

func (p *puller) pull(ctx context.Context, queue queueWithRoom, wait bool) (taken int, err error) {
	consumer, known := p.consumers[queue.Consumer]
	if !known {
		if consumer, err = p.conn.JetStream.Consumer(ctx, p.conn.Namespace.Stream(), queue.Consumer); err != nil {
			return 0, err
		}
		p.consumers[queue.Consumer] = consumer
	}
	request := broker.Pull{Consumer: queue.Consumer, Batches: queue.batches, Patience: min(p.ackWait(), longestTimeout)}
	if most := consumer.CachedInfo().Config.MaxRequestBatch; most > 0 {
		request.Batches = min(request.Batches, most) // the server refuses a larger request
	}
	if wait {
		request.Wait = p.wait
		p.wait = min(2*p.wait, longestWait)
	}
	grace := pullGrace
	if p.conn.Opts.InProcessServer != nil {
		grace = 0 // the queue ends with this process, and waiting would only delay each run
	}
	graceful, release := withGracePeriod(ctx, grace)
	defer release()
	err = p.conn.Pull(graceful, request, func(message *nats.Msg) {
		p.accept(ctx, queue.Queue, message)
		taken++
		p.wait = shortestWait
	})
	return taken, err
}

// queuesWithRoom returns the queues from which the worker could start batches now.
// Only the puller takes room away, so they stay valid until it has used one.
func (w *worker) queuesWithRoom() []queueWithRoom {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.alone > 0 {
		return nil
	}
	capacity := int64(w.Memory) - messages.WorkerOverhead
	inUse := w.memoryInUse()
	var open []queueWithRoom
	var ahead int64 // the largest task that comes earlier in the order and fits
	for _, queue := range w.orders.Queues {
		free := capacity - inUse
		if queue.Memory < ahead {
			// Smaller tasks leave room for it, or it might never find enough free.
			free = min(free, capacity-ahead-w.reservedBelow(ahead))
		} else if queue.Memory <= capacity {
			ahead = queue.Memory
		}
		if batches := min(int64(w.Slots-len(w.held)), free/queue.Memory); batches > 0 {
			open = append(open, queueWithRoom{queue, int(batches)})
		}
	}
	return open
}

// reservedBelow sums the memory of the held batches that are smaller than a size.
func (w *worker) reservedBelow(size int64) (total int64) {
	for h := range w.held {
		if h.memory < size {
			total += h.memory
		}
	}
	return total
}
