// Package report presents a comparison of solvers as a verdict, tables and figures.
//
// [New] computes the numbers once, with package compare. [Report.Print] shows
// them in one format, and [Report.Save] writes a folder with all formats and
// the figures. The packages table and figure do the layout.
package report

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// fewSolvers is the largest number of solvers that are listed in the sweep's
// order. A longer list has the best solver first.
const fewSolvers = 10

// A Report is a finished comparison. It is safe for concurrent use.
type Report struct {
	results *compare.Results
	options Options
	metric  compare.Metric
	// baseline is one solver, or one method at several settings.
	baseline compare.Group
	timing   compare.Timing
	measures []string
	// embedLaTeX is set in the copy that [Report.typeset] returns.
	embedLaTeX bool

	order   []int // the solvers, as tables and legends list them
	ranking compare.Ranking
	// counterparts and comparisons go by solver. They say with which solver of
	// the baseline it is compared, and what the outcome is.
	counterparts []compare.Counterpart
	comparisons  []compare.Comparison

	tunings         []compare.Tuning
	differentMinima []compare.Disagreement
	// best is the report on each method at its best σ and c. It is nil unless
	// the sweep is a grid over σ or c with several methods.
	best *Report
}

// New compares the results. Any error is a fault of the options or the input.
func New(results *compare.Results, options Options) (*Report, error) {
	if results.Tasks() == 0 {
		return nil, errors.New("there are no results to compare")
	}
	if options.MaxRatio != 0 {
		if err := reportspec.CheckMaxRatio(options.MaxRatio); err != nil {
			return nil, err
		}
	}
	r := &Report{results: results, options: options, timing: results.Timing(), measures: results.Measures()}
	var err error
	r.options.Columns = slices.Clone(options.Columns)
	for k, name := range options.Columns {
		if r.options.Columns[k], err = reportspec.ParseColumn(name, r.measures); err != nil {
			return nil, err
		}
	}
	if r.metric, err = chooseMetric(results, options.Metric); err != nil {
		return nil, err
	}
	if r.baseline, err = results.FindBaseline(options.Baseline); err != nil {
		return nil, fmt.Errorf("baseline: %w", err)
	}
	r.compareSolvers()
	r.tunings = results.Tunings(r.metric)
	r.best = r.atBestSettings()
	return r, nil
}

func (r *Report) compareSolvers() {
	r.ranking = r.results.Rank(r.results.AllSolvers(), r.metric)
	r.order = r.listing()
	r.differentMinima = r.results.DifferentMinima()
	r.counterparts = r.results.Counterparts(r.baseline, r.metric)
	r.comparisons = make([]compare.Comparison, len(r.results.Solvers))
	options := compare.VersusOptions{Metric: r.metric, Seed: r.options.Seed, Ties: r.options.Ties, ShortTimes: r.timing.TooShort()}
	var cores sync.WaitGroup
	for first, stride := 0, runtime.GOMAXPROCS(0); first < stride; first++ {
		cores.Go(func() {
			for s := first; s < len(r.comparisons); s += stride {
				r.comparisons[s] = r.results.Versus(s, r.counterparts[s].Solver, options)
			}
		})
	}
	cores.Wait()
}

// atBestSettings returns the report on the best setting of each method, or nil
// if that would leave nothing out, or nothing to compare. A baseline of one
// solver always stays.
func (r *Report) atBestSettings() *Report {
	dropped := make(map[int]bool)
	for _, tuning := range r.tunings {
		if tuning.Grid && tuning.Complete > 0 {
			for _, standing := range tuning.Standings[1:] {
				dropped[standing.Solver] = true
			}
		}
	}
	if len(r.results.Solvers)-len(dropped) < 2 {
		return nil
	}
	if !r.baselineIsMethod() {
		delete(dropped, r.baseline.Solvers[0])
	}
	if len(dropped) == 0 {
		return nil
	}
	kept := slices.DeleteFunc(r.results.AllSolvers(), func(s int) bool { return dropped[s] })
	best := &Report{results: r.results.Only(kept), options: r.options, metric: r.metric, timing: r.timing, measures: r.measures}
	best.baseline.Name = r.baseline.Name
	for place, s := range kept {
		if r.inBaseline(s) {
			best.baseline.Solvers = append(best.baseline.Solvers, place)
		}
	}
	if !best.baselineIsMethod() {
		best.baseline.Name = best.results.Solvers[best.baseline.Solvers[0]].Label
	}
	best.compareSolvers()
	return best
}

// shown returns the report whose solvers the figures and the terminal show.
func (r *Report) shown() *Report {
	if r.best == nil || r.options.AllSettings {
		return r
	}
	return r.best
}

func (r *Report) listing() []int {
	if len(r.results.Solvers) <= fewSolvers {
		return r.results.AllSolvers()
	}
	var order []int
	for _, standing := range r.ranking.Standings {
		order = append(order, standing.Solver)
	}
	// Figures show only the first solvers, and the baseline must be among them.
	if at := slices.IndexFunc(order, r.inBaseline); at >= figure.Styles {
		baseline := order[at]
		order = slices.Insert(slices.Delete(order, at, at+1), figure.Styles-1, baseline)
	}
	return order
}

// drawn lists the solvers that figures show. A solver's style is its place here.
func (r *Report) drawn() []int { return r.order[:min(len(r.order), figure.Styles)] }

func (r *Report) baselineIsMethod() bool { return len(r.baseline.Solvers) > 1 }

func (r *Report) inBaseline(s int) bool {
	_, found := slices.BinarySearch(r.baseline.Solvers, s)
	return found
}

// others lists the solvers that are compared with the baseline.
func (r *Report) others() []int { return slices.DeleteFunc(slices.Clone(r.order), r.inBaseline) }

// baselineTitle names the baseline within a title or a sentence.
func (r *Report) baselineTitle() string {
	if r.baselineIsMethod() {
		return r.name(r.baseline.Name) + " at equal settings"
	}
	return r.label(r.baseline.Solvers[0])
}
