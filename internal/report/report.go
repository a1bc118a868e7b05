// Package report presents a comparison of solvers as a verdict, tables and figures.
//
// [New] computes the numbers once, with package compare, into an analysis. Each part
// of a report is a small type that reads the analysis and changes nothing:
//
//   - notes: the cautions, and the sentences under tables and figures (cautions.go)
//   - verdict: the sentences at the end (verdict.go, overall.go)
//   - summaryTables: a row for each solver or method (summaries.go, grids.go, conditions.go)
//   - runTables: a row for each instance or run (runs.go, rows.go)
//   - figures: the curves, heat maps and intervals (figures.go, heatmaps.go, conditions.go)
//   - provenance: what was run (provenance.go, and package setup)
//
// [Report.Print] arranges these in one format, and [Report.Save] writes a folder with
// all formats. Both take their tables from the list in tables.go, so a new table is a
// function and one row of that list. The packages table and figure do the layout.
package report

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// A Report is a finished comparison. It is safe for concurrent use.
type Report struct{ *analysis }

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
	a := &analysis{results: results, options: options, timing: results.Timing(), measures: results.Measures()}
	var err error
	a.options.Columns = slices.Clone(options.Columns)
	for k, name := range options.Columns {
		if a.options.Columns[k], err = reportspec.ParseColumn(name, a.measures); err != nil {
			return nil, err
		}
	}
	if a.metric, err = chooseMetric(results, options.Metric); err != nil {
		return nil, err
	}
	if a.baseline, err = results.FindBaseline(options.Baseline); err != nil {
		return nil, fmt.Errorf("baseline: %w", err)
	}
	a.compareSolvers()
	a.overalls = results.Overalls(a.baseline, a.counterparts, a.comparisons, a.metric)
	a.chooseBestSettings()
	return &Report{a}, nil
}

// Cautions say what could make the numbers misleading.
func (r *Report) Cautions() []string { return r.notes().cautions() }

func (a *analysis) notes() notes             { return notes{a} }
func (a *analysis) verdict() verdict         { return verdict{a} }
func (a *analysis) summaries() summaryTables { return summaryTables{a.notes()} }
func (a *analysis) runs() runTables          { return runTables{a.notes()} }
func (a *analysis) figures() figures         { return figures{a.notes()} }
func (a *analysis) provenance() provenance   { return provenance{a} }
