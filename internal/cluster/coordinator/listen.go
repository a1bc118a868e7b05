package coordinator

import (
	"context"
	"time"

	"github.com/cgsweep/cgsweep/internal/store"
)

// A coordinator that lacks CPU time reads heartbeats late. If it measured the
// silence of workers by the clock, it would give up on workers that are alive and
// publish their tasks again, which adds to its load. It therefore counts rounds.
// A round takes at least a tenth of AckWait, and ends only when the coordinator
// has read every heartbeat and report that the server had sent to it.
const (
	roundsPerAckWait = 10
	// A batch is held while a worker has claimed it within so many rounds.
	roundsHeld = roundsPerAckWait / 2
)

// A round is the number of rounds that have ended.
type round int64

// A hearing is the coordinator's count of rounds. Coordinator.mu guards it.
type hearing struct {
	now round
	// resumed is the last round in which the connection was down, so that workers
	// could not be heard.
	resumed    round
	reconnects uint64
	// ends holds when the latest rounds ended.
	ends [roundsHeld]time.Time
}

// since returns for how many rounds a worker could have been heard after a round.
func (h *hearing) since(then round) round { return h.now - max(then, h.resumed) }

// keptUp reports whether enough rounds have ended within a period to hear every
// worker that was alive in it.
func (h *hearing) keptUp(period time.Duration) bool {
	return time.Since(h.ends[h.now%roundsHeld]) < period
}

func (h *hearing) endRound(reconnects uint64) {
	h.ends[h.now%roundsHeld] = time.Now()
	h.now++
	if reconnects != h.reconnects {
		h.reconnects, h.resumed = reconnects, h.now
	}
}

// listen waits for the end of a round, and gives up on the workers that are silent.
func (c *Coordinator) listen(ctx context.Context) error {
	conn, read := c.config.Conn, make(chan struct{})
	patient, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if !conn.IsConnected() || conn.FlushWithContext(patient) != nil || conn.Barrier(func() { close(read) }) != nil {
		return nil // the watcher deals with a lost connection
	}
	select {
	case <-read:
	case <-ctx.Done():
		return nil
	}
	reconnects := conn.Stats().Reconnects
	c.mu.Lock()
	defer c.mu.Unlock()
	c.hearing.endRound(reconnects)
	c.fleet.expire(func(m *member) bool { return c.hearing.since(m.heard) > roundsPerAckWait }, c.config.Log)
	return nil
}

// claim notes that a batch may be with a worker that is alive. It needs c.mu.
func (c *Coordinator) claim(b *batch, holder store.Worker) {
	b.holder, b.claimed, b.heard = holder, time.Now(), c.hearing.now
}

// isHeld reports whether a worker has claimed a batch lately, or could have done
// so without being heard yet. It needs c.mu.
func (c *Coordinator) isHeld(b *batch) bool { return c.hearing.since(b.heard) < roundsHeld }

// isHeldAfterRedelivery is isHeld for a batch whose worker did not tell the
// server in time that it is at work. It needs c.mu.
func (c *Coordinator) isHeldAfterRedelivery(b *batch) bool {
	// The batch may have waited in the queue for many rounds, and the first claim
	// of its worker may still be unread. The next redelivery then decides.
	if !b.redelivered && !c.hearing.keptUp(c.config.AckWait) {
		b.heard = c.hearing.now
	}
	b.redelivered = true
	return c.isHeld(b)
}
