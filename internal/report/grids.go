package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/label"
)

// This file has the tables of the best settings of a grid.

const bestSettingsOnly = "Each method is shown at its best setting."

const chosenAfterwards = "A setting that was chosen on these problems may do less well on others."

func (st summaryTables) bestSettings() summary {
	var keys []string
	for _, tuning := range st.tunings {
		for _, axis := range tuning.Axes {
			keys = appendNew(keys, axis.Key)
		}
	}
	// σ and c have columns of their own. With any other axis, all stand in one column.
	inWords := slices.ContainsFunc(keys, func(key string) bool { return key != "sigma" && key != "c" })
	setting := func(tuning compare.Tuning, standing compare.Standing) []table.Cell {
		solver := st.results.Solvers[standing.Solver]
		var values label.Settings
		for _, axis := range tuning.Axes {
			if value := solver.Value(axis.Key); value != "" {
				values = append(values, label.Setting{Key: axis.Key, Value: value})
			}
		}
		return []table.Cell{table.Coded(st.settings(values), solver.Label), exact(solver.Sigma), exact(solver.C), table.Count(standing.Solved)}
	}
	var rows [][]table.Cell
	anyMixed := false
	for _, tuning := range st.tunings {
		if tuning.Complete == 0 {
			continue
		}
		best, cheapest := tuning.Standings[0], tuning.Cheapest()
		cheapestCells := setting(tuning, cheapest)
		mixed := tuning.Common > 0 && st.results.Successes(cheapest.Solver, best.Solver).ClearlyFewer
		anyMixed = anyMixed || mixed
		if tuning.Common == 0 {
			clear(cheapestCells)
		}
		rows = append(rows, slices.Concat(
			[]table.Cell{table.Text(st.name(tuning.Name.String())), table.Count(len(tuning.Standings)), table.Count(tuning.Complete)},
			setting(tuning, best), []table.Cell{table.Number(best.Cost/cheapest.Cost, ratio)},
			cheapestCells, texts(when(mixed, string(compare.Mixed)))))
	}
	noC := !slices.ContainsFunc(st.tunings, func(t compare.Tuning) bool { return !math.IsNaN(st.results.Solvers[t.Solvers[0]].C) })
	columns := func(prefix, group string) []table.Column {
		return []table.Column{
			{Key: prefix + "solver", Group: group, Title: "Setting", DataOnly: !inWords},
			{Key: prefix + "sigma", Group: group, Title: "σ", Numeric: true, DataOnly: inWords},
			{Key: prefix + "c", Group: group, Title: "c", Numeric: true, DataOnly: inWords || noC},
			{Key: prefix + "solved", Group: group, Title: "Solved", Numeric: true},
		}
	}
	title := "Best σ and c of each method"
	if inWords {
		title = "Best setting of each method"
	}
	return newSummary(table.Table{
		Name: "best", Title: title, Keys: 1,
		Note: sentences(
			"The best setting solved the most instances, and is the cheapest among those that did.",
			fmt.Sprintf("Its cost is the geometric mean of %s, relative to the cheapest setting, on the instances that all settings of the method solved.", st.metric.Noun()),
			when(anyMixed, "The finding is mixed where the cheapest setting solved clearly fewer instances than the best."),
			chosenAfterwards, st.timeNote(st.metric)),
		Columns: slices.Concat(
			[]table.Column{
				methodColumn,
				{Key: "settings", Title: "Settings", Numeric: true},
				{Key: "instances", Title: "Instances", Numeric: true},
			},
			columns("", "Best"), []table.Column{{Key: "ratio", Group: "Best", Title: "Cost", Numeric: true}},
			columns("cheapest_", "Cheapest"), []table.Column{{Key: "cheapest_finding", Group: "Cheapest", Title: "Finding", DataOnly: !anyMixed}}),
	}, rows)
}

// bestVersus is the table versus for each method at its best setting, with the cross-validated ratio.
func (st summaryTables) bestVersus() summary {
	best := cmp.Or(st.best, st.analysis)
	t := best.summaries().versus().Table
	var rows [][]table.Cell
	anyValidated := false
	for row := range t.Rows {
		if st.best == nil {
			break
		}
		validated := best.crossValidatedRatio(best.order[len(rows)])
		anyValidated = anyValidated || !math.IsNaN(validated)
		rows = append(rows, slices.Insert(row, len(row)-1, table.Number(validated, ratio)))
	}
	t.Columns = slices.Insert(t.Columns, len(t.Columns)-1,
		table.Column{Key: "cross_validated_ratio", Title: "Cross-validated", Numeric: true, LastInData: true, DataOnly: !anyValidated})
	t.Name = "best_versus"
	t.Title = fmt.Sprintf("Each method at its best setting against %s, in %s", st.shownBaseline(), st.metric.Noun())
	t.Note = sentences(t.Note, chosenAfterwards,
		when(anyValidated, "For the cross-validated ratio, the best settings are chosen on some families of problems, and measured on the others."))
	return newSummary(t, rows)
}

// shownBaseline names the baseline of the report on the best settings.
func (st summaryTables) shownBaseline() string {
	switch {
	case st.best == nil:
		return st.baselineTitle()
	case st.best.baselineIsMethod():
		return "the best of " + st.best.baselineTitle()
	}
	return st.best.baselineTitle()
}
