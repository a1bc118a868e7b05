package threads

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A Pass is work in pieces that may run at the same time and in any order.
type Pass interface {
	// Run does one piece. Pieces that run at the same time have different numbers
	// in thread, from 0 to [Team.Max] − 1, so it can select scratch memory.
	Run(thread, piece int)
}

// A Team runs the passes of one task. Thread 0 is the goroutine that calls
// [Team.Do]; the other threads are helpers.
//
// A nil Team is valid for Do, Max and Usage, and runs every piece on the caller.
type Team struct {
	limit int
	size  atomic.Int32
	// next is the next piece of the current pass that no thread has taken.
	next atomic.Int64
	// wake has one channel for each helper that has been started.
	wake    []chan struct{}
	helpers sync.WaitGroup

	mu sync.Mutex
	// pass is nil between passes, so that a helper that wakes late does nothing.
	pass   Pass
	pieces int
	// busy counts the helpers in the current pass; idle signals that it fell to 0.
	busy       int
	idle       sync.Cond
	panicked   any
	helperTime time.Duration
	peak       int
}

// NewTeam returns a team that may grow to limit threads, and has that size until
// [Team.Resize] is called. The caller must close it.
func NewTeam(limit int) *Team {
	t := &Team{limit: max(1, limit), peak: 1}
	t.idle.L = &t.mu
	t.Resize(limit)
	return t
}

type contextKey struct{}

// With returns a context that carries a team to the solver and the problem.
func With(ctx context.Context, t *Team) context.Context {
	return context.WithValue(ctx, contextKey{}, t)
}

// From returns the team that a context carries, or nil.
func From(ctx context.Context) *Team {
	t, _ := ctx.Value(contextKey{}).(*Team)
	return t
}

// Max returns the most threads that the team can ever have.
func (t *Team) Max() int {
	if t == nil {
		return 1
	}
	return t.limit
}

// Size returns the number of threads that the next pass may use.
func (t *Team) Size() int { return int(t.size.Load()) }

// Resize sets the number of threads, within 1 and [Team.Max]. Any goroutine may
// call it. A helper that is no longer wanted leaves after its current piece, and a
// new one joins at the next pass.
func (t *Team) Resize(size int) { t.size.Store(int32(min(max(1, size), t.limit))) }

// Do runs pieces 0 to pieces − 1 of a pass, and returns when all are done. Only one
// goroutine may call it at a time, and not from within a piece. It allocates
// nothing if pass points to memory that outlives the call. A panic in any piece
// reaches the caller.
func (t *Team) Do(pieces int, pass Pass) {
	if t == nil || pieces < 2 || t.Size() < 2 {
		for piece := range pieces {
			pass.Run(0, piece)
		}
		return
	}
	t.mu.Lock()
	t.pass, t.pieces = pass, pieces
	t.next.Store(0)
	t.mu.Unlock()
	defer t.endPass()

	for helper := range min(t.Size(), pieces) - 1 {
		if helper == len(t.wake) {
			t.startHelper()
		}
		select {
		case t.wake[helper] <- struct{}{}:
		default: // it has not yet woken for an earlier pass, and will join this one
		}
	}
	t.runPieces(0, pieces, pass)
}

func (t *Team) runPieces(thread, pieces int, pass Pass) (done int) {
	for ; thread < t.Size(); done++ {
		piece := int(t.next.Add(1)) - 1
		if piece >= pieces {
			break
		}
		pass.Run(thread, piece)
	}
	return done
}

// endPass waits for the pieces that helpers have taken.
func (t *Team) endPass() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.pass = nil
	for t.busy > 0 {
		t.idle.Wait()
	}
	if cause := t.panicked; cause != nil {
		t.panicked = nil
		panic(cause)
	}
}

func (t *Team) startHelper() {
	wake := make(chan struct{}, 1)
	t.wake = append(t.wake, wake)
	thread := len(t.wake)
	t.helpers.Go(func() {
		for range wake {
			t.help(thread)
		}
	})
}

// help takes part in the current pass, if there still is one.
func (t *Team) help(thread int) {
	t.mu.Lock()
	pass, pieces := t.pass, t.pieces
	if pass == nil {
		t.mu.Unlock()
		return
	}
	t.busy++
	t.mu.Unlock()

	runtime.LockOSThread() // the CPU clock belongs to a thread of the system
	began, done := Time(), 0
	defer func() {
		spent := Time() - began
		runtime.UnlockOSThread()
		t.mu.Lock()
		defer t.mu.Unlock()
		if cause := recover(); cause != nil {
			t.panicked = cause
		}
		t.helperTime += spent
		if done > 0 {
			t.peak = max(t.peak, thread+1)
		}
		t.busy--
		if t.busy == 0 {
			t.idle.Signal()
		}
	}()
	done = t.runPieces(thread, pieces, pass)
}

// Usage returns the CPU time that the helpers have used so far, and the most
// threads that have worked on a pass. The time of thread 0 is not included.
func (t *Team) Usage() (helperTime time.Duration, peak int) {
	if t == nil {
		return 0, 1
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.helperTime, t.peak
}

// Close ends the helpers. The team must not run another pass.
func (t *Team) Close() {
	for _, wake := range t.wake {
		close(wake)
	}
	t.helpers.Wait()
}
