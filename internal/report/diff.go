package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// PrintDiff writes what changed between two sets of results. CSV has only the
// changed tasks. Long tables are shortened only in the text format.
func PrintDiff(w io.Writer, diff *compare.Diff, format Format, layout Layout) error {
	names := &analysis{results: diff.Shared, spelling: spellingOf(format)}
	tasks, costs, changes := diffTasks(diff, names), diffCosts(diff, names), diffChanges(diff, names)
	if format == LaTeX {
		labels := names.spelled(asLabels)
		tasks.Former, costs.Former, changes.Former = new(diffTasks(diff, labels).Table), new(diffCosts(diff, labels).Table), new(diffChanges(diff, labels).Table)
	}
	d := document{title: diff.Before + " → " + diff.After, cautions: diffCautions(diff)}
	d.scope, d.verdict = diffVerdict(diff)
	switch format {
	case CSV:
		return changes.WriteCSV(w)
	case JSON:
		return writeObject(w, struct {
			Before     string   `json:"before"`
			After      string   `json:"after"`
			OnlyBefore int      `json:"only_before"`
			OnlyAfter  int      `json:"only_after"`
			Cautions   []string `json:"cautions"`
		}{diff.Before, diff.After, diff.OnlyBefore, diff.OnlyAfter, append([]string{}, d.cautions...)},
			[]table.Table{table.Join("solvers", tasks.Table, costs.Table), changes.Table})
	}
	for _, s := range []summary{changes, tasks, costs} {
		switch {
		case s.omit:
		case format == Text:
			d.tables = append(d.tables, s.cut(screenRows, "--format json gives all rows"))
		default:
			d.tables = append(d.tables, s.Table)
		}
	}
	return d.write(w, format, layout)
}

func diffVerdict(diff *compare.Diff) (scope string, verdict []string) {
	var tasks, newStatus, newCounts int
	for _, s := range diff.Solvers {
		tasks, newStatus, newCounts = tasks+s.Tasks, newStatus+s.NewStatus, newCounts+s.NewCounts
	}
	switch {
	case tasks == 0:
		verdict = append(verdict, "No task has a result in both. Tasks match by solver label, problem, dimension and start.")
	case newStatus+newCounts == 0:
		verdict = append(verdict, "No status or count changed.")
	default:
		verdict = append(verdict, fmt.Sprintf("The status changed in %s. In %d more, only the counts changed.", count(newStatus, "task"), newCounts))
	}
	if diff.OnlyBefore+diff.OnlyAfter > 0 {
		verdict = append(verdict, fmt.Sprintf("Not compared: %s only in %s, and %d only in %s.",
			count(diff.OnlyBefore, "result"), diff.Before, diff.OnlyAfter, diff.After))
	}
	return count(tasks, "task") + " in both", verdict
}

func diffCautions(diff *compare.Diff) []string {
	cautions := slices.Concat(diff.Shared.Remarks, numericsCautions(diff.Shared.Sources))
	var redefined []string
	for _, s := range diff.Solvers {
		if s.Redefined {
			redefined = append(redefined, s.Label)
		}
	}
	if len(redefined) > 0 {
		cautions = append(cautions, "The formulas or settings of "+enumerate(redefined)+" have changed, although the label is the same.")
	}
	return append(cautions, timingCautions(diff.Shared.Timing())...)
}

func diffTasks(diff *compare.Diff, names *analysis) summary {
	var rows [][]table.Cell
	for _, s := range diff.Solvers {
		rows = append(rows, []table.Cell{
			table.Text(names.name(s.Label)), table.Count(s.Tasks), table.Count(s.SolvedBefore), table.Count(s.SolvedAfter),
			table.Count(s.NewStatus), table.Count(s.NewCounts),
		})
	}
	return newSummary(table.Table{Name: "tasks", Title: "Tasks in both", Keys: 1, Columns: slices.Concat(
		[]table.Column{solverColumn, {Key: "tasks", Title: "Tasks", Numeric: true}},
		beforeAndAfter("solved", "Solved", true),
		[]table.Column{
			{Key: "status_changed", Group: "Changed", Title: "Status", Numeric: true},
			{Key: "counts_changed", Group: "Changed", Title: "Counts", Numeric: true},
		},
	)}, rows)
}

func diffCosts(diff *compare.Diff, names *analysis) summary {
	metrics := []compare.Metric{compare.Iterations, compare.FEvals, compare.GEvals, compare.CPUSeconds}
	t := table.Table{
		Name: "costs", Title: "Totals over the tasks solved in both", Keys: 1,
		Columns: []table.Column{solverColumn}, Note: glossary(metrics),
	}
	for _, m := range metrics {
		t.Columns = append(append(t.Columns, beforeAndAfter(m.String(), m.Heading(), true)...),
			table.Column{Key: m.String() + "_change_percent", Group: m.Heading(), Title: "%", Numeric: true})
	}
	signed := func(percent float64) string { return fmt.Sprintf("%+.1f", percent) }
	var rows [][]table.Cell
	for k, s := range diff.Solvers {
		pair := diff.Shared.Only([]int{2 * k, 2*k + 1})
		row, common := texts(names.name(s.Label)), pair.Common()
		for _, m := range metrics {
			before, after := pair.Total(0, common, m), pair.Total(1, common, m)
			row = append(row, table.Number(before, totalFormat(m)), table.Number(after, totalFormat(m)), table.Number(percent(after-before, before), signed))
		}
		rows = append(rows, row)
	}
	return newSummary(t, rows)
}

func diffChanges(diff *compare.Diff, names *analysis) summary {
	metrics := []compare.Metric{compare.Iterations, compare.FEvals, compare.GEvals}
	t := table.Table{
		Name: "changes", Title: "Changed tasks", Keys: 4,
		Columns: slices.Concat([]table.Column{solverColumn}, instanceColumns(diff.Shared), beforeAndAfter("status", "Status", false)),
		Rows: func(yield func([]table.Cell) bool) {
			for _, c := range diff.Changes {
				row := append(names.appendInstance(texts(names.name(c.Solver)), c.Instance), names.statusCell(c.Before), names.statusCell(c.After))
				for _, m := range metrics {
					row = append(row, exact(m.Of(c.Before)), exact(m.Of(c.After)))
				}
				if !yield(row) {
					return
				}
			}
		},
	}
	for _, m := range metrics {
		t.Columns = append(t.Columns, beforeAndAfter(m.String(), m.Heading(), true)...)
	}
	return summary{Table: t, rows: len(diff.Changes), omit: len(diff.Changes) == 0}
}

func (a *analysis) statusCell(run *compare.Run) table.Cell {
	if a.spelling == asLabels {
		return table.Text(string(run.Status))
	}
	return table.Text(statusWords(string(run.Status)))
}

func beforeAndAfter(key, group string, numeric bool) []table.Column {
	return []table.Column{
		{Key: key + "_before", Group: group, Title: "Before", Numeric: numeric},
		{Key: key + "_after", Group: group, Title: "After", Numeric: numeric},
	}
}
