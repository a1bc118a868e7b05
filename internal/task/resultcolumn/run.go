package resultcolumn

import (
	"math"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Run is the result of one solver on one instance.
type Run struct {
	Status solver.Status
	// The counts and the time are NaN where the source does not give them.
	Iterations, FEvals, GEvals, Restarts, SlopeSteps, CPUSeconds float64
	ForcedRestarts, Threads                                      float64
	// F and GradNorm can really be NaN, so flags tell whether they were given.
	F, GradNorm       float64
	HasF, HasGradNorm bool
	// Details is never nil. Runs with the same details may share them, which halves the memory of a large report.
	*Details
}

// Details are what is empty or the same in most runs.
type Details struct {
	Texts
	// Measures hold the values of the problem's measures at the last point.
	Measures map[string]float64
	// Claims holds the results of the solver's claims, in the order of their names.
	Claims []solver.ClaimResult
}

// Texts are the details that can be compared with ==.
type Texts struct {
	Worker *Worker
	// Error says why a run with status error could not be made.
	Error string
	// Cause says why a run failed, if that is known.
	Cause string
	// Software names what the run's programs ran under, and Warning what may be wrong with them.
	Software, Warning string
}

// A Worker is where runs were made.
type Worker struct{ Name, CPU string }

// Solved reports whether the run exists and met the gradient test or the user's stop rule.
func (run *Run) Solved() bool {
	return run != nil && (run.Status == solver.Converged || run.Status == solver.StopRule)
}

// Tried reports whether the run exists and tells something about its solver.
func (run *Run) Tried() bool { return run != nil && run.Status != solver.Error }

// NewRun returns the run of an outcome, whose measures have the given names.
func NewRun(o *messages.Outcome, unknown Set, measures []string) *Run {
	run := &Run{Details: new(Details)}
	run.Set(o, unknown, measures)
	return run
}

// Set is [NewRun] in the memory of an earlier run, whose details must be its own.
func (run *Run) Set(o *messages.Outcome, unknown Set, measures []string) {
	*run.Details = Details{Claims: o.Claims.Results()}
	for k := range All {
		switch c := &All[k]; c.Kind {
		case Packed:
		case Text:
			c.SetText(run, *c.inOutcome(o).text)
		case Count:
			c.SetNumber(run, float64(max(*c.inOutcome(o).count, c.Default)), !unknown.has(k))
		default:
			c.SetNumber(run, *c.inOutcome(o).number, true)
		}
	}
	if values := o.Measures.Values(); len(values) > 0 {
		run.Measures = make(map[string]float64, len(values))
		for k, value := range values[:min(len(values), len(measures))] {
			run.Measures[measures[k]] = value
		}
	}
}

// A cell points into a run. Only a number that can really be NaN has isGiven.
type cell struct {
	number  *float64
	isGiven *bool
	text    *string
}

// Number returns the value of a column that holds numbers.
func (c *Column) Number(run *Run) (value float64, isGiven bool) {
	in := c.inRun(run)
	if in.isGiven != nil {
		return *in.number, *in.isGiven
	}
	return *in.number, !math.IsNaN(*in.number)
}

// SetNumber sets the value of a column that holds numbers.
func (c *Column) SetNumber(run *Run, value float64, isGiven bool) {
	in := c.inRun(run)
	*in.number = value
	if !isGiven {
		*in.number = math.NaN()
	}
	if in.isGiven != nil {
		*in.isGiven = isGiven
	}
}

// Text returns the value of a column of the kind [Text].
func (c *Column) Text(run *Run) string { return *c.inRun(run).text }

// SetText sets the value of a column of the kind [Text].
func (c *Column) SetText(run *Run, text string) { *c.inRun(run).text = text }

// ChangeTexts passes each free text of the run through a function.
func (run *Run) ChangeTexts(change func(string) string) {
	for k := range All {
		if c := &All[k]; c.Kind == Text && c.Name != "status" && c.Text(run) != "" {
			c.SetText(run, change(c.Text(run)))
		}
	}
}
