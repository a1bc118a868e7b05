// Package external is the contract for a whole solver that is not our CG loop, such as
// one of gonum's or a user's program. Such a solver chooses its own points. Its [Host]
// counts the evaluations and applies the stop tests, so it never judges itself.
package external

import "context"

// A Solver minimises through a host. It returns when the host ends the run, or when it
// gives up. An error means that the run could not be made.
type Solver interface {
	Minimize(host Host) error
}

// A Host is a run as an external solver sees it. After a method has returned false,
// the run is over.
type Host interface {
	// Point returns the vectors of the next evaluation. They first hold the start and its gradient.
	Point() (x, grad []float64)
	// AtStart returns f at the start. It counts as an evaluation of f and the gradient.
	AtStart() float64
	// Evaluate returns f at the x of Point, and stores the gradient if that is asked for.
	Evaluate(withGradient bool) (f float64, goesOn bool)
	// Iterate makes x the next iterate. If its gradient is not the last one that was
	// evaluated, the host evaluates it at no cost to the solver.
	Iterate(x []float64) (goesOn bool)
	// Finish takes the solver's answer, which is one more iterate unless it is the last one.
	Finish(x []float64)
}

// Program is the name of the solver that a run takes from its context.
const Program = "program"

type contextKey struct{}

// With returns a context that carries the solver [Program].
func With(ctx context.Context, s Solver) context.Context {
	return context.WithValue(ctx, contextKey{}, s)
}

// From returns the solver that a context carries, or nil.
func From(ctx context.Context) Solver {
	s, _ := ctx.Value(contextKey{}).(Solver)
	return s
}
