package scheduler

import (
	"time"

	"github.com/cgsweep/cgsweep/pkg/messages"
)

// A coordinator that lacks CPU time reads heartbeats late. If it measured the
// silence of workers by the clock, it would give up on workers that are alive and
// publish their tasks again, which adds to its load. It therefore counts rounds.
// A round takes at least a tenth of AckWait, and ends only when the coordinator
// has read every heartbeat and report that the server had sent to it.
const (
	// RoundsPerAckWait is the number of rounds for which a worker may be silent.
	RoundsPerAckWait = 10
	// A batch is held while a worker has claimed it within so many rounds.
	roundsHeld = RoundsPerAckWait / 2
)

// A round is the number of rounds that have ended.
type round int64

type roundCounter struct {
	now round
	// resumed is the last round in which the connection was down, so that workers
	// could not be heard.
	resumed    round
	reconnects uint64
	// ends holds when the latest rounds ended.
	ends [roundsHeld]time.Time
}

// since returns for how many rounds a worker could have been heard after a round.
func (r *roundCounter) since(then round) round { return r.now - max(then, r.resumed) }

// keptUp reports whether enough rounds have ended within a period to hear every
// worker that was alive in it.
func (r *roundCounter) keptUp(period time.Duration) bool {
	return time.Since(r.ends[r.now%roundsHeld]) < period
}

// EndRound ends a round, and returns the names of the workers that have now been
// silent for too long. Reconnects counts how often the connection has been restored.
func (s *Scheduler) EndRound(reconnects uint64) (gone []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := &s.rounds
	r.ends[r.now%roundsHeld] = time.Now()
	r.now++
	if reconnects != r.reconnects {
		r.reconnects, r.resumed = reconnects, r.now
	}
	return s.fleet.expire(func(m *member) bool { return r.since(m.heard) > RoundsPerAckWait })
}

// claim notes that a batch may be with a worker that is alive.
func (s *Scheduler) claim(b *Batch, holder messages.Worker) {
	b.holder, b.claimed, b.heard = holder, time.Now(), s.rounds.now
}

// isHeld reports whether a worker has claimed a batch lately, or could have done
// so without being heard yet.
func (s *Scheduler) isHeld(b *Batch) bool { return s.rounds.since(b.heard) < roundsHeld }

// isHeldAfterRedelivery is isHeld for a batch whose worker did not tell the
// server in time that it is at work.
func (s *Scheduler) isHeldAfterRedelivery(b *Batch) bool {
	// The batch may have waited in the queue for many rounds, and the first claim
	// of its worker may still be unread. The next redelivery then decides.
	if !b.redelivered && !s.rounds.keptUp(s.ackWait) {
		b.heard = s.rounds.now
	}
	b.redelivered = true
	return s.isHeld(b)
}
