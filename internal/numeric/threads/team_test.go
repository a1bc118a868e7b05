package threads

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

type passFunc func(thread, piece int)

func (f passFunc) Run(thread, piece int) { f(thread, piece) }

func newTeam(t *testing.T, limit int) *Team {
	team := NewTeam(limit)
	t.Cleanup(team.Close)
	return team
}

// together returns a pass whose pieces wait for each other, so each needs a thread.
func together(pieces int, then func(thread int)) Pass {
	var arrived sync.WaitGroup
	arrived.Add(pieces)
	return passFunc(func(thread, _ int) {
		arrived.Done()
		arrived.Wait()
		then(thread)
	})
}

func TestChunksCoverAPassInOrder(t *testing.T) {
	for n, want := range map[int]int{1: 1, 65536: 1, 65537: 5, 81920: 5, 81921: 6, 10_000_000: 611} {
		end := 0
		for chunk := range Chunks(n) {
			from, to := Chunk(n, chunk)
			if from != end || to <= from {
				t.Fatalf("n = %d: chunk %d is %d..%d, after %d", n, chunk, from, to, end)
			}
			end = to
		}
		if Chunks(n) != want || end != n {
			t.Errorf("n = %d: %d chunks end at %d, want %d chunks", n, Chunks(n), end, want)
		}
	}
}

func TestEveryPieceRunsOnceWhileTheSizeChanges(t *testing.T) {
	for _, team := range []*Team{nil, newTeam(t, 1), newTeam(t, 4)} {
		inUse := make([]atomic.Bool, team.Max())
		for round := range 2000 {
			runs := make([]int, round%17)
			team.Do(len(runs), passFunc(func(thread, piece int) {
				if inUse[thread].Swap(true) {
					t.Errorf("two pieces run as thread %d", thread)
				}
				if team != nil {
					team.Resize((round + piece) % 6)
				}
				runs[piece]++
				inUse[thread].Store(false)
			}))
			for piece, count := range runs {
				if count != 1 {
					t.Fatalf("piece %d of %d ran %d times", piece, len(runs), count)
				}
			}
		}
	}
}

func TestHelpersCountTheirCPUTime(t *testing.T) {
	const work = 20 * time.Millisecond
	team := newTeam(t, 3)
	team.Do(3, together(3, func(thread int) {
		for began := Time(); thread > 0 && Time()-began < work; {
			runtime.Gosched()
		}
	}))
	if spent, peak := team.Usage(); spent < 2*work || peak != 3 {
		t.Errorf("two helpers of %v each are counted as %v on %d threads", work, spent, peak)
	}
}

func TestAPanicOfAHelperReachesTheCaller(t *testing.T) {
	team := newTeam(t, 2)
	defer func() {
		if cause := recover(); cause != "fault" {
			t.Errorf("recovered %v", cause)
		}
	}()
	team.Do(2, together(2, func(thread int) {
		if thread == 1 {
			panic("fault")
		}
	}))
}

func TestAPassAllocatesNothing(t *testing.T) {
	pass := passFunc(func(int, int) {})
	for _, team := range []*Team{From(t.Context()), From(With(t.Context(), newTeam(t, 2)))} {
		if allocations := testing.AllocsPerRun(100, func() { team.Do(8, pass) }); allocations != 0 {
			t.Errorf("a pass on %d threads allocates %v times", team.Max(), allocations)
		}
	}
}
