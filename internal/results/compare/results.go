// Package compare turns results into numbers: solved counts, totals, cost
// ratios with their intervals, and profiles.
//
// [Results] is a grid of solvers by instances. It is filled from a sweep
// ([SweepBuilder]) or from the rows of a file ([Builder]), combined with [Merge]
// and narrowed with [Results.Filter]. Every statistic is a method of it. No method
// changes it, so it is safe for concurrent use.
//
// A comparison is built up in steps. [Results.FindBaseline] names the reference, and
// [Results.Counterparts] pairs each solver with the one that has its settings.
// [Results.Versus] gives the ratio and the interval of one pair, and [Results.Overalls]
// judges a method by all its pairs together. [Results.Tunings] chooses a method's best
// setting, and [CrossValidation] measures that choice on other problems.
//
// A task that has no result, or that could not be run, tells nothing about its
// solver. It never counts as a failure.
package compare

import (
	"iter"
	"math"
	"strings"
	"time"
	"unicode"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/task/family"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// Failed is the status of a run from other software that gives no reason.
const Failed solver.Status = "failed"

// Results hold at most one run for each solver and instance.
type Results struct {
	Sources   []Source
	Solvers   []Solver
	Instances []Instance
	// Definitions hold the problems of stored sweeps, by their name in Instances.
	Definitions map[string]problem.Definition
	// Remarks tell the reader what was done to the sources to compare them.
	Remarks []string

	runs [][]*Run // by solver, then instance; nil where missing
	// shares has an entry for each part of a [Merge].
	shares []share
	// origins is indexed like Definitions, and also knows about the problems of files.
	origins map[string]origin
	// functions holds a number for each instance. It is the same for all
	// dimensions and starts of one objective function.
	functions []int
	// shortestTime is the shortest positive time in the sources. It stands for
	// the resolution of their clocks, which they do not state.
	shortestTime float64
}

// A Source is a stored sweep or a file. A file has only a Name.
type Source struct {
	Name    string
	Created time.Time
	// Version is the version of cgsweep that ran the sweep, and Numerics is the version of its arithmetic.
	Version  string
	Numerics int
	// Text is the sweep file.
	Text string
	// Skips say which dimensions a problem did not allow.
	Skips []string
	// Miscompiled describes the formulas that this numerics version may have computed wrongly.
	Miscompiled []string
	// Report is the section report of the sweep file.
	Report reportspec.Options
}

// A Solver is a method with its effective settings.
type Solver struct {
	Label, Method string
	// Parts is the label as its source gave it, which is Label without SourceSuffix.
	Parts label.Label
	// SourceSuffix is the end of the label if [Merge] added it, as in " (theirs.csv)".
	SourceSuffix string
	// Sigma and C are NaN where they are unknown or have no effect.
	Sigma, C float64
	Variant  Variant
	// Spec is nil for a solver from a file, and InUse is then empty.
	Spec *messages.Solver
	// SweepFile is the file or the shipped study that has the solver.
	SweepFile string
	// InUse lists the settings that can change the solver's results.
	InUse []setting.Value
}

// An Instance is a problem at one dimension from one start.
type Instance struct {
	Problem          string
	Dimension, Start int
}

type (
	// A Run is the result of one solver on one instance.
	Run = resultcolumn.Run
	// Details are what is empty or the same in most runs.
	Details = resultcolumn.Details
	// A Worker is where runs were made.
	Worker = resultcolumn.Worker
)

// Run returns the run of solver s on instance i, or nil if it is missing.
func (r *Results) Run(s, i int) *Run { return r.runs[s][i] }

// Tasks returns the size of the grid.
func (r *Results) Tasks() int { return len(r.Solvers) * len(r.Instances) }

// Missing counts the tasks that have no result.
func (r *Results) Missing() int {
	missing := r.Tasks()
	for range r.all() {
		missing--
	}
	return missing
}

// Count counts the runs that ended with a status.
func (r *Results) Count(status solver.Status) int {
	count := 0
	for run := range r.all() {
		if run.Status == status {
			count++
		}
	}
	return count
}

func (r *Results) problemNames() []string {
	var list []string
	seen := make(map[string]bool)
	for _, instance := range r.Instances {
		if !seen[instance.Problem] {
			seen[instance.Problem] = true
			list = append(list, instance.Problem)
		}
	}
	return list
}

func (r *Results) all() iter.Seq[*Run] {
	return func(yield func(*Run) bool) {
		for _, row := range r.runs {
			for _, run := range row {
				if run != nil && !yield(run) {
					return
				}
			}
		}
	}
}

// where lists the instances on which every solver's run passes the test.
func (r *Results) where(test func(*Run) bool) []int {
	list := indices(len(r.Instances))
	for _, row := range r.runs {
		kept := list[:0]
		for _, i := range list {
			if test(row[i]) {
				kept = append(kept, i)
			}
		}
		list = kept
	}
	return list
}

// Complete lists the instances that every solver tried.
func (r *Results) Complete() []int { return r.where((*Run).Tried) }

// Common lists the instances that every solver solved.
func (r *Results) Common() []int { return r.where((*Run).Solved) }

// finish derives the unexported fields, once all instances and runs are there.
func (r *Results) finish() {
	for s := range r.Solvers {
		r.Solvers[s].readLabel()
	}
	r.functions = r.numberInstances(family.Functions)
	if len(r.Sources) == 1 && r.Sources[0].Numerics > 0 {
		r.Sources[0].Miscompiled = r.miscompiledFormulas(r.Sources[0].Numerics)
	}
	r.shortestTime = math.Inf(1)
	for run := range r.all() {
		if run.CPUSeconds > 0 {
			r.shortestTime = min(r.shortestTime, run.CPUSeconds)
		}
	}
	if math.IsInf(r.shortestTime, 1) {
		r.shortestTime = 1 // all times are zero, so any positive value makes them tie
	}
}

func indices(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// printable puts a name on one line and replaces its control characters. Every name
// passes through it when it is read, so the code that prints need not check again.
func printable(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r), r == 0xFFFE, r == 0xFFFF:
			return unicode.ReplacementChar
		}
		return r
	}, name)
}
