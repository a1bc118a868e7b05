package scheduler

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/cgsweep/cgsweep/pkg/messages"
)

// The clock is simulated, and the test says when a round ends.
func TestABatchIsGivenUpOnlyAfterItsWorkerCouldHaveBeenHeard(t *testing.T) {
	g := oneSolver(t, "10", 1)
	for name, claimed := range map[string]bool{"after a claim": true, "before the first claim": false} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s, _ := schedule(g, []bool{false}, 1)
				listen := func(rounds int, each time.Duration) {
					for range rounds {
						time.Sleep(each)
						s.EndRound(0)
					}
				}
				b := issueAll(s, nil)[0]
				stillHeld := func() bool {
					return receive(t, s, messages.Report{Batch: b.id, Redelivered: true}).StillHeld
				}
				listen(100, time.Second) // it waits in the queue
				if claimed {
					s.claim(b, messages.Worker{})
				}

				listen(2, time.Minute) // the coordinator is starved
				if !stillHeld() || s.lost > 0 {
					t.Fatal("the batch was given up while heartbeats were unread")
				}
				listen(roundsHeld, time.Minute)
				if stillHeld() || s.lost != 1 {
					t.Fatal("the batch of a dead worker was kept, because the coordinator stayed slow")
				}
			})
		})
	}
}
