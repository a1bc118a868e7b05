package coordinator

import (
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

func TestATaskWithNewCheckpointsSurvivesAnyNumberOfKilledWorkers(t *testing.T) {
	for gain, wantDeaths := range map[float64]int{0: sharedLosses + aloneLosses, 300: 20} {
		c, j := bookkeeper(testkit.Must(newGrid((&rig{t: t}).plan("long", "1000000", 1)))(t), []bool{false}, 1)
		deaths := 0
		for ; deaths < 20 && j.unsettled > 0; deaths++ {
			b := issueAll(c, nil)[0]
			b.started = true
			b.noteCheckpoint(&messages.Progress{SavedSeconds: 300 + gain*float64(deaths)})
			c.countDeath(b)
		}
		if deaths != wantDeaths {
			t.Errorf("with %g s of progress between deaths, the task lasted %d deaths, want %d", gain, deaths, wantDeaths)
		}
	}
}

func TestOnlyBatchesThatMayBeLongNameTheirAttempt(t *testing.T) {
	for dimension, want := range map[string]string{"10": "", "10000": "attempt"} {
		c, j := bookkeeper(testkit.Must(newGrid((&rig{t: t}).plan("any", dimension, 1)))(t), []bool{false}, 1)
		j.ledger.Attempt = "attempt"
		if got := issueAll(c, nil)[0].message().Attempt; got != want {
			t.Errorf("at n = %s the batch names the attempt %q", dimension, got)
		}
	}
}
