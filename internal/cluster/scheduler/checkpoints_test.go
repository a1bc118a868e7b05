package scheduler

import (
	"testing"

	"github.com/cgsweep/cgsweep/pkg/messages"
)

func TestATaskWithNewCheckpointsSurvivesAnyNumberOfKilledWorkers(t *testing.T) {
	for gain, wantDeaths := range map[float64]int{0: sharedLosses + aloneLosses, 300: 20} {
		s, j := schedule(oneSolver(t, "1000000", 1), []bool{false}, 1)
		deaths := 0
		for ; deaths < 20 && j.unsettled > 0; deaths++ {
			b := issueAll(s, nil)[0]
			b.noteProgress(messages.Progress{SavedSeconds: 300 + gain*float64(deaths)})
			s.countDeath(b)
		}
		if deaths != wantDeaths {
			t.Errorf("with %g s of progress between deaths, the task lasted %d deaths, want %d", gain, deaths, wantDeaths)
		}
	}
}

func TestOnlyBatchesThatMayBeLongNameTheirAttempt(t *testing.T) {
	for dimension, want := range map[string]string{"10": "", "10000": "attempt"} {
		s, _ := schedule(oneSolver(t, dimension, 1), []bool{false}, 1)
		if got := issueAll(s, nil)[0].Message().Attempt; got != want {
			t.Errorf("at n = %s the batch names the attempt %q", dimension, got)
		}
	}
}
