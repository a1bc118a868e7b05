package solver

import "github.com/cgsweep/cgsweep/internal/numeric/precondition"

// LineSearch names a line search. Below, φ(α) = f(x + αd).
type LineSearch string

// The tuned line searches. They refine a first trial that a paper would accept, and
// search again along −g after a failure.
const (
	// StrongWolfe needs φ(α) ≤ φ(0) + δαφ′(0) and |φ′(α)| ≤ σ|φ′(0)|.
	StrongWolfe LineSearch = "strong-wolfe"
	// Wolfe needs φ(α) ≤ φ(0) + δαφ′(0) and φ′(α) ≥ σφ′(0).
	Wolfe LineSearch = "wolfe"
	// ApproximateWolfe takes a Wolfe step, or one that meets Hager and Zhang's
	// (2δ−1)φ′(0) ≥ φ′(α) ≥ σφ′(0) and φ(α) ≤ φ(0) + 10⁻⁶|φ(0)|.
	ApproximateWolfe LineSearch = "approximate-wolfe"
	// Armijo backtracks until φ(α) ≤ φ(0) + δαφ′(0).
	Armijo LineSearch = "armijo"
	// Exact finds a minimiser of φ: |φ′(α)| ≤ 10⁻¹⁰|φ′(0)|, or as near as
	// rounding allows.
	Exact LineSearch = "exact"
)

// The textbook line searches. They take the first trial that meets their conditions,
// compare values of f literally, and do not search again after a failure.
const (
	// MoreThuente finds a strong Wolfe step with the trials of MINPACK-2's dcsrch.
	MoreThuente LineSearch = "more-thuente"
	// Bisection finds a weak Wolfe step by doubling and halving.
	Bisection LineSearch = "bisection"
	// Backtracking takes α₀ρʲ for the least j ≥ 0 with φ(α) ≤ φ(0) + δαφ′(0).
	Backtracking LineSearch = "backtracking"
	// NoSearch takes the first trial, for methods with a closed-form step.
	NoSearch LineSearch = "none"
)

// LineSearches lists the line searches that are not written as formulas. [Searches]
// lists the others.
func LineSearches() []LineSearch {
	return []LineSearch{StrongWolfe, Wolfe, ApproximateWolfe, Armijo, Exact, MoreThuente, Bisection, Backtracking, NoSearch}
}

// InitialStep is the name of a rule for a line search's first trial, or a formula for it.
type InitialStep string

// The first-step rules.
const (
	// Quadratic probes φ once, at a step predicted from the last iteration,
	// and starts at the minimiser of the parabola that this gives.
	Quadratic InitialStep = "quadratic"
	// NormRatio starts at 1/‖g₀‖, then at α‖d_prev‖/‖d‖.
	NormRatio InitialStep = "norm-ratio"
	// SlopeRatio starts at 1/‖g₀‖, then at α·g_prevᵀd_prev / gᵀd.
	SlopeRatio InitialStep = "slope-ratio"
	// Unit always starts at 1.
	Unit InitialStep = "unit"
	// QuasiNewton is for directions such as −Hg, whose length is already about right. It
	// starts at 1, and takes that step if the line search's conditions allow it. It works
	// like [Quadratic] along −g, after a line whose best step was far from 1, and when f
	// has been quadratic for many steps.
	QuasiNewton InitialStep = "quasi-newton"
)

// InitialSteps lists the first-step rules.
func InitialSteps() []InitialStep {
	return []InitialStep{Quadratic, NormRatio, SlopeRatio, Unit, QuasiNewton}
}

// Restart is the name of a rule for going back to d = −g, or a test written as a formula.
// The [Safeguard] forces further restarts.
type Restart string

// The restart rules.
const (
	// NoRestart restarts only when it must.
	NoRestart Restart = "none"
	// Powell restarts when |gᵀg_prev| ≥ 0.2‖g‖².
	Powell Restart = "powell"
	// EveryN restarts n iterations after the direction was last a multiple of −g, whether
	// by a restart or because β was 0.
	EveryN Restart = "every-n"
	// Adaptive restarts when f, having not been quadratic since the last restart,
	// has become so. From there on the method works like linear CG, which must start
	// along −g. The idea is Dai and Kou's (2013).
	Adaptive Restart = "adaptive"
)

// Restarts lists the restart rules.
func Restarts() []Restart { return []Restart{NoRestart, Powell, EveryN, Adaptive} }

// Safeguard says which directions are replaced by −g, whatever the restart rule.
type Safeguard string

// The safeguards.
const (
	// Descent replaces a direction that is not finite or not downhill.
	Descent Safeguard = "descent"
	// NoSafeguard replaces only a direction that is not finite.
	NoSafeguard Safeguard = "none"
)

// Decrease names how a tuned line search tests that f fell.
type Decrease string

// The decrease tests.
const (
	// Slopes tests φ′(α) ≤ (2δ−1)φ′(0) where the change in f is lost in
	// rounding. On a parabola this is the same condition.
	Slopes Decrease = "slopes"
	// Strict compares values of f only, as most papers state the condition.
	Strict Decrease = "strict"
)

// Decreases lists the decrease tests.
func Decreases() []Decrease { return []Decrease{Slopes, Strict} }

// Norm names the norm of the stopping test.
type Norm string

// The stopping norms.
const (
	NormInf Norm = "inf"
	Norm2   Norm = "2"
)

// Norms lists the stopping norms.
func Norms() []Norm { return []Norm{NormInf, Norm2} }

// Acceleration names a way to get more from the steps that the line search finds.
type Acceleration string

// The accelerations.
const (
	NoAcceleration Acceleration = "none"
	// Andrei moves to x + ξαd with ξ = −g_prevᵀd / yᵀd, where yᵀd > 0. That costs one
	// more evaluation.
	Andrei Acceleration = "andrei"
	// Smoothing leaves the steps as they are, but keeps the average of the iterates whose
	// gradient is least. The run ends there as soon as that point passes the gradient test.
	Smoothing Acceleration = "smoothing"
)

// Accelerations lists the accelerations.
func Accelerations() []Acceleration { return []Acceleration{NoAcceleration, Andrei, Smoothing} }

// Preconditioner names the matrix H of a method's formulas: "lbfgs", "diagonal",
// "lbfgs-diagonal" or "lbfgs-adaptive".
type Preconditioner string

// Preconditioners lists the preconditioners.
func Preconditioners() (all []Preconditioner) {
	for _, kind := range precondition.Kinds() {
		all = append(all, Preconditioner(kind))
	}
	return all
}
