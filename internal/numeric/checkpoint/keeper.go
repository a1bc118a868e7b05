// Package checkpoint lets a long task save its state, and continue from it later.
//
// The task's runner puts a [Keeper] into the context of a run. Between two iterations the
// solver asks it whether a checkpoint is due. So the solver knows what to save, and the
// keeper when and where, and neither imports the other.
package checkpoint

import (
	"context"
	"errors"
	"io"
)

// A Keeper stores the state of one run. The solver calls it on the run's own goroutine.
type Keeper interface {
	// Saved returns the bytes of the last Save, or nil if the run must begin at its start.
	Saved() io.Reader
	// Due reports whether it is time to save. It is called before every line search.
	Due() bool
	// Save is called when a checkpoint is due, and when the run's context ends. It may
	// call write to get the state. A failure costs only the checkpoint, so there is no error.
	Save(write func(io.Writer) error)
}

// ErrUnusable is the solver's error if it cannot read the saved state. The run's x has
// then been overwritten, so the caller must begin again from the start.
var ErrUnusable = errors.New("the checkpoint cannot be used")

type contextKey struct{}

// With returns a context that carries a keeper to the solver.
func With(ctx context.Context, k Keeper) context.Context {
	return context.WithValue(ctx, contextKey{}, k)
}

// From returns the keeper that a context carries, or nil.
func From(ctx context.Context) Keeper {
	k, _ := ctx.Value(contextKey{}).(Keeper)
	return k
}
