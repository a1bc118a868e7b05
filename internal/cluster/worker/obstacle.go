package worker

import (
	"cmp"
	"fmt"
	"time"
)

// An activity is something that a worker must do to make progress.
type activity int

const (
	pulling activity = iota
	reporting
	fetching
	activities // their number
)

func (a activity) String() string {
	return [activities]string{"pull tasks", "report results", "fetch a file"}[a]
}

// A failure describes the attempts at an activity since its last success.
type failure struct {
	first, last time.Time
	cause       error
}

const (
	// A failure becomes an obstacle after lastingFailure, since brief ones are normal.
	lastingFailure = 3 * time.Second
	// A failure is over after staleFailure, since the worker has stopped trying.
	staleFailure = longestTimeout + time.Second
)

func (f failure) isCurrent() bool  { return f.cause != nil && time.Since(f.last) < staleFailure }
func (f failure) isObstacle() bool { return f.isCurrent() && f.last.Sub(f.first) >= lastingFailure }

// note takes the outcome of an attempt, and logs a failure that has become an obstacle.
func (w *worker) note(what activity, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	before := w.failures[what]
	if err == nil || !w.conn.IsConnected() { // the connection logs its own loss
		w.failures[what] = failure{}
		return
	}
	now := failure{time.Now(), time.Now(), err}
	if before.isCurrent() {
		now.first = before.first
	}
	w.failures[what] = now
	if now.isObstacle() && !before.isObstacle() {
		w.Log.Warn(fmt.Sprintf("cannot %v; trying again", what), "cause", cmp.Or(w.conn.Denial(), err))
	}
}

// obstacle tells the coordinator what keeps the worker from going on, or is "".
// It needs w.mu.
func (w *worker) obstacle() string {
	if err := w.conn.Denial(); err != nil {
		return clip(err.Error())
	}
	for what := range activities {
		if f := w.failures[what]; f.isObstacle() {
			return clip(fmt.Sprintf("it cannot %v: %v", what, f.cause))
		}
	}
	return ""
}
