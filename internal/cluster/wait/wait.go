// Package wait lets a goroutine wait for a signal or for a time, until its context ends.
package wait

import (
	"context"
	"time"
)

// A Signal wakes one goroutine's loop. Raising it many times wakes it once.
type Signal chan struct{}

// NewSignal returns a signal that is not raised.
func NewSignal() Signal { return make(Signal, 1) }

// Raise never blocks.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Wait returns when the signal is raised, the time is up or ctx ends, and
// reports whether ctx is still alive.
func (s Signal) Wait(ctx context.Context, limit time.Duration) bool {
	select {
	case <-s:
	case <-time.After(limit):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// Sleep waits for a time or until ctx ends, and reports whether ctx is still alive.
func Sleep(ctx context.Context, duration time.Duration) bool { return Until(ctx, nil, duration) }

// Until waits for a period, and reports false as soon as done is closed or ctx ends.
func Until(ctx context.Context, done <-chan struct{}, period time.Duration) bool {
	select {
	case <-time.After(period):
		return true
	case <-done:
	case <-ctx.Done():
	}
	return false
}
