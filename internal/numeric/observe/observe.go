// Package observe lets a command watch the inside of a run: its trials and its
// directions. Watching changes no result.
package observe

import "context"

// An Observer is called on the run's own goroutine. Any of its functions may be nil.
type Observer struct {
	// Trial sees each evaluation along a line.
	Trial func(Trial)
	// Direction sees each new direction, before a forced restart can replace it.
	Direction func(Direction)
	// Restart is told why the direction from the last iterate was replaced by −g.
	Restart func(reason string)
}

// A Trial is φ(α) = f(x + αd) and φ′(α), which is NaN if it was not asked for.
type Trial struct {
	// Number counts the trials of one search from 1. It is 0 for the probe of a first step.
	Number          int
	Alpha, F, Slope float64
}

// A Direction is −θg + βd and any other terms. What is not known is NaN.
type Direction struct {
	Theta, Beta float64
	// Slope is gᵀd, and Norm is ‖d‖.
	Slope, Norm float64
	// Numbers holds those under where and the carried ones.
	Numbers []Number
	// Claims holds 1 for each claim that holds, 0 for a violated one, and otherwise NaN.
	Claims []Number
}

// A Number is a value with the name that the user gave it.
type Number struct {
	Name  string
	Value float64
}

// The reasons for a restart.
const (
	ByRule       = "rule"
	NotFinite    = "not finite"
	NotDownhill  = "not downhill"
	SearchFailed = "search failed"
)

type contextKey struct{}

// With returns a context that carries an observer to the solver.
func With(ctx context.Context, o Observer) context.Context {
	return context.WithValue(ctx, contextKey{}, o)
}

// From returns the observer that a context carries, or one that sees nothing.
func From(ctx context.Context) Observer {
	o, _ := ctx.Value(contextKey{}).(Observer)
	return o
}
