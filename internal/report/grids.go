package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// This file has the tables and figures of sweeps that vary σ or c.

const bestSettingsOnly = "Each method is shown at its best setting of σ and c."

const chosenAfterwards = "A setting that was chosen on these problems may do less well on others."

func (r *Report) bestSettings() summary {
	setting := func(standing compare.Standing) []table.Cell {
		solver := r.results.Solvers[standing.Solver]
		return []table.Cell{table.Text(solver.Label), exact(solver.Sigma), exact(solver.C), table.Count(standing.Solved)}
	}
	var rows [][]table.Cell
	anyMixed := false
	for _, tuning := range r.tunings {
		if tuning.Complete == 0 {
			continue
		}
		best, cheapest := tuning.Standings[0], tuning.Cheapest()
		cheapestCells := setting(cheapest)
		mixed := tuning.Common > 0 && r.results.Successes(cheapest.Solver, best.Solver).ClearlyFewer
		if anyMixed = anyMixed || mixed; tuning.Common == 0 {
			clear(cheapestCells)
		}
		rows = append(rows, slices.Concat(
			[]table.Cell{table.Text(r.name(tuning.Name)), table.Count(len(tuning.Standings)), table.Count(tuning.Complete)},
			setting(best), []table.Cell{table.Number(best.Cost/cheapest.Cost, ratio)},
			cheapestCells, texts(when(mixed, string(compare.Mixed)))))
	}
	noC := !slices.ContainsFunc(r.tunings, func(t compare.Tuning) bool { return !math.IsNaN(t.Cs[0]) })
	columns := func(prefix, group string) []table.Column {
		return []table.Column{
			{Key: prefix + "solver", DataOnly: true},
			{Key: prefix + "sigma", Group: group, Title: "σ", Numeric: true},
			{Key: prefix + "c", Group: group, Title: "c", Numeric: true, DataOnly: noC},
			{Key: prefix + "solved", Group: group, Title: "Solved", Numeric: true},
		}
	}
	return newSummary(table.Table{
		Name: "best", Title: "Best σ and c of each method", Keys: 1,
		Note: sentences(
			"The best setting solved the most instances, and is the cheapest among those that did.",
			fmt.Sprintf("Its cost is the geometric mean of %s, relative to the cheapest setting, on the instances that all settings of the method solved.", r.metric.Noun()),
			when(anyMixed, "The finding is mixed where the cheapest setting solved clearly fewer instances than the best."),
			chosenAfterwards, r.timeNote(r.metric)),
		Columns: slices.Concat(
			[]table.Column{
				{Key: "method", Title: "Method"},
				{Key: "settings", Title: "Settings", Numeric: true},
				{Key: "instances", Title: "Instances", Numeric: true},
			},
			columns("", "Best"), []table.Column{{Key: "ratio", Group: "Best", Title: "Cost", Numeric: true}},
			columns("cheapest_", "Cheapest"), []table.Column{{Key: "cheapest_finding", Group: "Cheapest", Title: "Finding", DataOnly: !anyMixed}}),
	}, rows)
}

// bestVersus is the table versus for each method at its best setting.
func (r *Report) bestVersus() summary {
	var s summary
	if r.best == nil {
		s = newSummary(table.Table{Columns: r.versus().Columns, Keys: 1}, nil)
	} else {
		s = r.best.versus()
	}
	s.Name = "best_versus"
	s.Title = fmt.Sprintf("Each method at its best setting against %s, in %s", r.shownBaseline(), r.metric.Noun())
	s.Note = sentences(s.Note, chosenAfterwards)
	return s
}

// shownBaseline names the baseline of the report on the best settings.
func (r *Report) shownBaseline() string {
	switch {
	case r.best == nil:
		return r.baselineTitle()
	case r.best.baselineIsMethod():
		return "the best of " + r.best.baselineTitle()
	}
	return r.best.baselineTitle()
}

// mostHeatMaps fit on a page.
const mostHeatMaps = 8

func (r *Report) heatMaps() (illustration, bool) {
	var maps []figure.HeatMap
	var rows [][]table.Cell
	for _, tuning := range r.tunings {
		if heatMap, data, ok := r.heatMap(tuning); ok {
			maps, rows = append(maps, heatMap), append(rows, data...)
		}
	}
	if len(maps) == 0 {
		return illustration{}, false
	}
	caption := fmt.Sprintf("Cost by σ and c: the geometric mean of %s, relative to the method's cheapest setting, on the instances that all its settings solved. "+
		"Below each ratio is the number of instances solved. The frame marks the best setting, which solved the most and is the cheapest among those that did.", r.metric.Noun())
	if len(maps) > mostHeatMaps {
		caption += fmt.Sprintf(" The figure shows the first %d of %d methods, and its CSV file has all of them.", mostHeatMaps, len(maps))
	}
	return illustration{
		name: figureName(heatMapKind, r.metric), metric: r.metric, caption: caption,
		figure: figure.HeatMaps(maps[:min(len(maps), mostHeatMaps)], capitalised(r.metric.Noun())+", relative to the cheapest setting", r.options.FigureSize.Width),
		data: table.Table{
			Columns: dataColumns("method", "solver", "sigma", "c", "solved", "instances", "ratio", "common_instances"), Rows: slices.Values(rows),
		},
	}, true
}

// heatMap puts σ on the horizontal axis and c on the vertical axis.
func (r *Report) heatMap(tuning compare.Tuning) (heatMap figure.HeatMap, rows [][]table.Cell, ok bool) {
	heatMap = figure.HeatMap{Title: r.name(tuning.Name), XLabel: "σ", YLabel: "c", Columns: tuning.Sigmas, Rows: tuning.Cs}
	cheapest := tuning.Cheapest().Cost
	for place, standing := range tuning.Standings {
		solver := r.results.Solvers[standing.Solver]
		cell := figure.HeatCell{Ratio: standing.Cost / cheapest, Note: fmt.Sprintf("%d/%d", standing.Solved, tuning.Complete), Best: place == 0}
		cell.Column, _ = slices.BinarySearch(tuning.Sigmas, solver.Sigma)
		cell.Row, _ = slices.BinarySearch(tuning.Cs, solver.C)
		heatMap.Cells = append(heatMap.Cells, cell)
		rows = append(rows, []table.Cell{
			table.Text(tuning.Name), table.Text(solver.Label), exact(solver.Sigma), exact(solver.C),
			table.Count(standing.Solved), table.Count(tuning.Complete), exact(cell.Ratio), table.Count(tuning.Common),
		})
	}
	// Two settings need a map only if the other figures leave one of them out.
	settings := len(tuning.Standings)
	needed := settings > 2 || tuning.Grid && r.shown() != r
	return heatMap, rows, needed && tuning.Complete > 0 && settings <= len(tuning.Sigmas)*len(tuning.Cs)
}
