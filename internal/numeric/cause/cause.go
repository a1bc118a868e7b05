// Package cause holds the few words that say why a run failed. They are the values of the
// column cause, so a released one must never change.
package cause

// The causes of a failed line search.
const (
	Rounding     = "f changes only by rounding"
	NoMove       = "the step no longer changes x"
	TrialLimit   = "the search reached its limit of trials"
	NoStep       = "no step meets the conditions"
	NotDownhill  = "the direction is not downhill"
	NoProgress   = "no progress"
	SolverGaveUp = "the solver gave up"
)

// The causes that the status tells as well.
const (
	NotFinite       = "f or g is not finite"
	Unbounded       = "f has no lower bound"
	IterationLimit  = "the limit of iterations"
	EvaluationLimit = "the limit of evaluations"
	TimeLimit       = "the limit of time"
)

// Short holds a form of each cause for a narrow table.
var Short = map[string]string{
	Rounding: "rounding in f", NoMove: "x unchanged", TrialLimit: "trial limit", NoStep: "no step found", NotDownhill: "not downhill",
	NoProgress: "no progress", SolverGaveUp: "gave up", NotFinite: "not finite", Unbounded: "unbounded",
	IterationLimit: "iteration limit", EvaluationLimit: "evaluation limit", TimeLimit: "time limit",
}
