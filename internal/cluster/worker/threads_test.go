package worker

import (
	"testing"

	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
)

func TestLargeTasksBorrowIdleSlotsAndGiveThemBack(t *testing.T) {
	w := &worker{Config: Config{Slots: 8, Threads: 6}, held: map[*heldBatch]struct{}{}, changed: wait.NewSignal()}
	arrive := func() *heldBatch {
		h := new(heldBatch)
		w.hold(h, +1)
		return h
	}
	expect := func(when string, teams []*threads.Team, want ...int) {
		t.Helper()
		for i, team := range teams {
			if team.Size() != want[i] {
				t.Errorf("%s: task %d has %d threads, want %d", when, i, team.Size(), want[i])
			}
		}
	}
	arrive()
	teams := []*threads.Team{w.startTeam(w.Threads)}
	expect("alone", teams, 6)
	second := arrive()
	teams = append(teams, w.startTeam(w.Threads))
	expect("with another large task", teams, 4, 4)
	small := []*heldBatch{arrive()}
	expect("with a small task", teams, 4, 3)
	for range 5 {
		small = append(small, arrive())
	}
	expect("with every slot taken", teams, 1, 1)
	for _, h := range small[:3] {
		w.hold(h, -1)
	}
	expect("after three small tasks", teams, 3, 2)
	w.endTeam(teams[1])
	w.hold(second, -1)
	expect("after the other large task", teams[:1], 5)
}
