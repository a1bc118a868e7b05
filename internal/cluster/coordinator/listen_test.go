package coordinator

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// The clock is simulated, and the test says when a round ends.
func TestABatchIsGivenUpOnlyAfterItsWorkerCouldHaveBeenHeard(t *testing.T) {
	g := testkit.Must(newGrid((&rig{t: t}).plan("one", "10", 1)))(t)
	for name, claimed := range map[string]bool{"after a claim": true, "before the first claim": false} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				c, _ := bookkeeper(g, []bool{false}, 1)
				c.config.AckWait = DefaultAckWait
				listen := func(rounds int, each time.Duration) {
					for range rounds {
						time.Sleep(each)
						c.hearing.endRound(0)
					}
				}
				b := issueAll(c, nil)[0]
				stillHeld := func() bool {
					return testkit.Must(c.receive(messages.Report{Batch: b.id, Redelivered: true}))(t).StillHeld
				}
				listen(100, time.Second) // it waits in the queue
				if claimed {
					c.claim(b, store.Worker{})
				}

				listen(2, time.Minute) // the coordinator is starved
				if !stillHeld() || c.counters.Lost > 0 {
					t.Fatal("the batch was given up while heartbeats were unread")
				}
				listen(roundsHeld, time.Minute)
				if stillHeld() || c.counters.Lost != 1 {
					t.Fatal("the batch of a dead worker was kept, because the coordinator stayed slow")
				}
			})
		})
	}
}

func TestNoRoundEndsWhileAReportIsUnread(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	r.await("the first round ends", func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return r.hearing.now == 1
	})
	var read atomic.Int64
	conn := r.config.Conn
	testkit.Must(conn.Subscribe("slow.reports", func(*nats.Msg) {
		time.Sleep(time.Millisecond)
		read.Add(1)
	}))(t)
	for range 100 {
		testkit.Check(t, conn.Publish("slow.reports", nil))
	}
	testkit.Check(t, r.listen(t.Context()))
	if read.Load() != 100 || r.hearing.now != 2 {
		t.Errorf("round %d ended after %d of 100 messages", r.hearing.now, read.Load())
	}
}
