package solver

// Status says why a run ended.
type Status string

// The ways in which a run ends.
const (
	// Converged means that the gradient test holds at a finite f.
	Converged Status = "converged"
	// StopRule means that the user's own stop test holds, and the gradient test does not.
	StopRule       Status = "stop_rule"
	MaxIterations  Status = "max_iterations"
	MaxEvaluations Status = "max_evaluations"
	Timeout        Status = "timeout"
	// LineSearchFailed means that no acceptable step was found, or that neither f nor
	// the gradient improved any more.
	LineSearchFailed Status = "line_search_failed"
	// NonFinite means that f or its gradient is NaN or infinite at the start,
	// or at every step that was tried from an iterate.
	NonFinite Status = "non_finite"
	// Unbounded means that f kept falling up to the end of the range of float64.
	Unbounded Status = "unbounded"
	// Error means that the run was cancelled or could not be made.
	Error Status = "error"
)

// Statuses lists the ways in which a run ends.
func Statuses() []Status {
	return []Status{Converged, MaxIterations, MaxEvaluations, Timeout, LineSearchFailed, NonFinite, Unbounded, Error, StopRule}
}

// Counts are the work that a run has done. An evaluation of both f and g
// counts once in FEvals and once in GEvals.
type Counts struct {
	Iterations int `json:"iterations"`
	FEvals     int `json:"f_evals"`
	GEvals     int `json:"g_evals"`
	// Restarts counts the directions that were replaced by −g.
	Restarts int `json:"restarts"`
	// SlopeSteps counts the steps whose decrease was tested by slopes.
	SlopeSteps int `json:"slope_steps"`
	// ForcedRestarts counts those restarts that no restart rule asked for: the method's
	// direction was not finite or not downhill, or the line search failed along it.
	ForcedRestarts int `json:"forced_restarts,omitempty"`
}

// Result is the end of a run. Unless the status is Converged or StopRule, X, F and
// GradNorm belong to the lowest point that the run evaluated.
type Result struct {
	Status Status
	X      []float64
	F      float64
	// GradNorm is in the norm of the stopping test.
	GradNorm float64
	Counts
	// Cause says in a few words why a run failed.
	Cause string
	// Claims has an element for each of [Settings.Claims], in the order of their names.
	Claims []ClaimResult
}

// Iterate is what a callback sees, from the start (Iterations = 0) on. X and
// Grad belong to the solver: do not change them, and copy them to keep them.
type Iterate struct {
	X, Grad     []float64
	F, GradNorm float64
	// Alpha is the step that led here; 0 at the start, and NaN for an external
	// solver or a point that [Smoothing] found.
	Alpha float64
	Counts
}
