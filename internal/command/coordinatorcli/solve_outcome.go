package coordinatorcli

import (
	"fmt"
	"io"
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/cause"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A runEnd is what solve keeps of the end of a run, to explain a failure.
type runEnd struct {
	// f belongs to the last iterate.
	f float64
	// trials counts those since the last iterate, and latest holds the last few of them.
	trials int
	latest []observe.Trial
}

const shownTrials = 5

func (e *runEnd) addIterate(it solver.Iterate) { *e = runEnd{f: it.F, latest: e.latest[:0]} }

func (e *runEnd) addTrial(trial observe.Trial) {
	last := len(e.latest) - 1
	switch {
	case trial.Number == 0:
		return
	case last >= 0 && e.latest[last].Number == trial.Number && e.latest[last].Alpha == trial.Alpha:
		e.latest[last] = trial // the same step again, now with its slope
		return
	case len(e.latest) == shownTrials:
		e.latest = append(e.latest[:0], e.latest[1:]...)
	}
	e.trials++
	e.latest = append(e.latest, trial)
}

// printOutcome uses the names of the columns of results.csv.
func printOutcome(w io.Writer, t labelledTask, o messages.Outcome, end *runEnd) error {
	out := newColumns(w)
	out.rowf("solver\t%s\nproblem\t%s\ndimension\t%d\nstart\t%d", t.label, t.Problem.Spec.Name, t.Dimension, t.Start)
	run := resultcolumn.NewRun(&o, 0, t.Problem.Measures)
	for _, c := range resultcolumn.All {
		if text := printedValue(&c, run); text != "" {
			out.rowf("%s\t%s", c.Name, text)
		}
	}
	for k, value := range o.Measures.Values() {
		out.rowf("%s\t%s", t.Problem.Measures[k], table.Exact(value))
	}
	settings := &t.Solver.Spec.Settings
	claims := compare.ClaimsOf(settings)
	for k, result := range run.Claims {
		printClaim(out, claims[k], result)
	}
	if run.Status == solver.LineSearchFailed || run.Status == solver.NonFinite {
		for _, trial := range end.latest {
			out.rowf("trial %d\talpha = %.6g, f - f_prev = %.6g%s", trial.Number, trial.Alpha, trial.F-end.f, slopeText(trial.Slope))
		}
	}
	if run.F < end.f {
		out.rowf("note\tf and grad_norm belong to the lowest point that was evaluated. The last iterate has f = %s.", table.Exact(end.f))
	}
	if advice := adviceFor(run, t.Solver.Spec); advice != "" {
		out.rowf("advice\t%s", advice)
	}
	return out.Flush()
}

func slopeText(slope float64) string {
	if math.IsNaN(slope) {
		return ""
	}
	return fmt.Sprintf(", dot(g, d) = %.6g", slope)
}

func printClaim(out columns, claim compare.Claim, result solver.ClaimResult) {
	out.rowf("%s_violations\t%d", claim.Name, result.Violations)
	if result.Violations == 0 {
		return
	}
	out.rowf("%s_first\t%d", claim.Name, result.First)
	if sides := claim.FirstSides(result); sides != "" {
		out.rowf("note\tAt k = %d, %s.", result.First, sides)
	}
}

// adviceFor names a setting that may help a run that has failed.
func adviceFor(run *resultcolumn.Run, spec messages.Solver) string {
	s := &spec.Settings
	switch run.Cause {
	case cause.IterationLimit:
		return "Raise --max-iterations."
	case cause.EvaluationLimit:
		return "Raise --max-evaluations."
	case cause.TimeLimit:
		return "Raise --timeout."
	case cause.NotDownhill:
		return "Use --safeguard descent, or --line-search none."
	case cause.NotFinite:
		if run.FEvals <= 1 {
			return "Choose a start at which f and its gradient are finite."
		}
		return "The steps leave the region where f is finite. Try --line-search armijo, which can stop before its edge."
	case cause.TrialLimit:
		return "Try another --initial-step, or a smaller --rho for a backtracking search."
	case "", cause.Unbounded:
		return ""
	}
	usesSlopes := s.Decrease == solver.Slopes && (s.LineSearch == solver.StrongWolfe || s.LineSearch == solver.Wolfe || s.LineSearch == solver.ApproximateWolfe)
	switch {
	case spec.Method.Baseline != "" || run.Cause == cause.Rounding && usesSlopes:
		return "Raise --tolerance, if this gradient norm is small enough for you."
	case run.Cause == cause.Rounding:
		return "Try --line-search strong-wolfe with --decrease slopes, which tests slopes where f is too coarse. Or raise --tolerance."
	case run.Cause == cause.NoStep:
		return "f may have a kink here. Try a larger --sigma, or --line-search armijo."
	}
	return "Raise --tolerance, or try --restart powell. If the variables differ much in size, try --method robust."
}

// printedValue is empty for a value that is not worth a line.
func printedValue(c *resultcolumn.Column, run *resultcolumn.Run) string {
	switch c.Kind {
	case resultcolumn.Packed:
		return ""
	case resultcolumn.Text:
		return c.Text(run)
	}
	switch value, _ := c.Number(run); {
	case c.Kind == resultcolumn.Seconds:
		return fmt.Sprintf("%.6f", value)
	case c.Kind == resultcolumn.Real:
		return table.Exact(value)
	case c.Default > 0 && int(value) == c.Default:
		return ""
	default:
		return fmt.Sprintf("%.0f", value)
	}
}
