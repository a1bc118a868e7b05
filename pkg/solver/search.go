package solver

import "math"

const epsilon = 0x1p-52

// A point is φ(α) = f(x + αd) with φ′(α), which is NaN if it was not asked for.
type point struct{ alpha, f, slope float64 }

func (p point) isFinite() bool { return finite(p.f) && finite(p.slope) }

// A lineSearch finds a step along a line, beginning with the trial alpha. It returns
// either a status, or the finite point that it evaluated last, with its slope.
type lineSearch interface {
	find(l *line, alpha float64) (point, Status)
}

// A searchKind is a line search together with the facts that the run and the settings
// need to know about it.
type searchKind struct {
	lineSearch
	// isTuned is false for the textbook searches, which follow their definition literally.
	isTuned bool
	// needsDescent is set if the search cannot begin along a direction that is not downhill.
	needsDescent bool
	// uses lists the keys of the settings that the search reads.
	uses []string
}

var searchKinds = map[LineSearch]searchKind{
	StrongWolfe:      {bracketing{strongWolfe{}}, true, true, []string{"sigma", "delta", "decrease"}},
	Wolfe:            {bracketing{weakWolfe{}}, true, true, []string{"sigma", "delta", "decrease"}},
	ApproximateWolfe: {bracketing{approximateWolfe{}}, true, true, []string{"sigma", "delta", "decrease"}},
	Exact:            {bracketing{exact{}}, true, true, []string{"decrease"}},
	// The setting decrease changes nothing here, but released labels contain it.
	Armijo:       {armijo{}, true, true, []string{"delta", "decrease"}},
	MoreThuente:  {moreThuente{}, false, true, []string{"sigma", "delta"}},
	Bisection:    {bisection{tests: wolfeTests{}}, false, false, []string{"sigma", "delta"}},
	Backtracking: {backtracking{test: armijoTest{}}, false, false, []string{"delta", "rho"}},
	NoSearch:     {fixedStep{}, false, false, nil},
}

const (
	// maxTunedTrials is the most evaluations in one tuned search.
	maxTunedTrials = 60
	// maxTextbookTrials is so large that a textbook search nearly always ends for
	// another reason: its step no longer moves x.
	maxTextbookTrials = 10_000
	// firstTrialSigma limits |φ′(α)/φ′(0)| at the first trial of a tuned search. Such a
	// search thus interpolates once even if σ is large, which keeps directions conjugate.
	firstTrialSigma = 0.5
)

// An evaluator is all that a search sees of a run.
type evaluator interface {
	// at evaluates φ. A status from it ends the search.
	at(alpha float64, withSlope bool) (point, Status)
	// hasMoved reports whether the last trial point differs from x after rounding.
	hasMoved() bool
}

// A line is φ(α) = f(x + αd), with what is known about it when a search begins.
type line struct {
	evaluator
	settings *Settings
	lineMemory

	origin point
	// length is ‖d‖.
	length float64
	// probed is the point that the quadratic first-step rule evaluated, if any.
	probed point
	// firstSigma limits |φ′(α)/φ′(0)| at the first trial of a tuned search.
	firstSigma float64
	// bySlopes is set if the point that was found passed the decrease test only by its slope.
	bySlopes bool
	// isSearching is false while the first trial is chosen.
	isSearching bool
	trials      trialRecord
	// lo and hi are the interval of a search whose formulas can read it.
	lo, hi point
}

// lineMemory is what the earlier lines of a run tell about the next one.
type lineMemory struct {
	noise noise
	past  history
	// firstGuess is the guess for the step when there is no past.
	firstGuess float64
}

// begin starts a new line from origin, along a direction with dᵀd = dd.
func (l *line) begin(origin point, dd float64) {
	l.origin, l.length = origin, math.Sqrt(dd)
	l.probed, l.firstSigma, l.bySlopes = point{}, firstTrialSigma, false
	l.isSearching, l.trials = false, trialRecord{}
	l.noise.moveTo(origin.f)
}

// fallsEnough is the decrease test of the tuned searches, in which f must really fall.
func (l *line) fallsEnough(p point, delta float64) bool {
	return finite(p.f) && p.f-l.origin.f <= delta*p.alpha*l.origin.slope && p.f < l.origin.f
}

// slopeIsWithin reports whether |φ′(α)| ≤ σ|φ′(0)|.
func (l *line) slopeIsWithin(p point, sigma float64) bool {
	return math.Abs(p.slope) <= -sigma*l.origin.slope
}

// isOrigin reports whether the last trial, p, was so short that rounding removed it.
func (l *line) isOrigin(p point) bool { return p.f == l.origin.f && !l.hasMoved() }

// A failure is the status of a search that finds no step: NonFinite until one trial
// has had a finite value.
type failure struct{ sawFinite bool }

func (f *failure) note(isFinite bool) { f.sawFinite = f.sawFinite || isFinite }

func (f failure) status() Status {
	if f.sawFinite {
		return LineSearchFailed
	}
	return NonFinite
}
