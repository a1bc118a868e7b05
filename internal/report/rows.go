package report

import (
	"io"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
)

// A resultRow is what a row of results.csv is about.
type resultRow struct {
	solver   *compare.Solver
	instance *compare.Instance
	run      *compare.Run
}

type csvColumn struct {
	key  string
	cell func(resultRow) table.Cell
}

// csvColumns returns the columns of results.csv.
func csvColumns(results *compare.Results, measures []string) []csvColumn {
	var released, newer []csvColumn
	for _, c := range slices.Concat(taskColumns, outcomeColumns(results), settingColumns(results), claimColumns(results)) {
		if slices.Contains(resultcolumn.ReleasedOrder, c.key) {
			released = append(released, c)
			continue
		}
		for slices.Contains(measures, c.key) {
			c.key += "_" // the measure had the name first
		}
		newer = append(newer, c)
	}
	slices.SortFunc(released, func(a, b csvColumn) int {
		return slices.Index(resultcolumn.ReleasedOrder, a.key) - slices.Index(resultcolumn.ReleasedOrder, b.key)
	})
	return slices.Concat(released, measureColumns(measures), newer)
}

var taskColumns = []csvColumn{
	{"solver", func(r resultRow) table.Cell { return table.Text(r.solver.Label) }},
	{"method", func(r resultRow) table.Cell { return table.Text(r.solver.Method) }},
	{"problem", func(r resultRow) table.Cell { return table.Text(r.instance.Problem) }},
	{"dimension", func(r resultRow) table.Cell { return dimensionCell(*r.instance) }},
	{"start", func(r resultRow) table.Cell { return table.Count(r.instance.Start) }},
	{"sigma", func(r resultRow) table.Cell { return exact(r.solver.Sigma) }},
	{"c", func(r resultRow) table.Cell { return exact(r.solver.C) }},
	{"worker", func(r resultRow) table.Cell {
		if r.run.Worker == nil {
			return table.Cell{}
		}
		return table.Text(r.run.Worker.Name)
	}},
}

func outcomeColumns(results *compare.Results) (columns []csvColumn) {
	hasPrograms := len(results.Software())+len(results.Warnings()) > 0
	for _, c := range resultcolumn.All {
		if !hasPrograms && slices.Contains(resultcolumn.OfPrograms, c.Name) {
			continue
		}
		switch c.Kind {
		case resultcolumn.Packed:
		case resultcolumn.Text:
			columns = append(columns, csvColumn{c.Name, func(r resultRow) table.Cell { return table.Text(c.Text(r.run)) }})
		default:
			columns = append(columns, csvColumn{c.Name, func(r resultRow) table.Cell { return ifGiven(c.Number(r.run)) }})
		}
	}
	return columns
}

// settingColumns leaves out a newer setting that no solver has.
func settingColumns(results *compare.Results) (columns []csvColumn) {
	for k, key := range compare.VariantKeys {
		isUsed := slices.ContainsFunc(results.Solvers, func(s compare.Solver) bool { return s.Variant[k] != "" })
		if isUsed || slices.Contains(resultcolumn.ReleasedOrder, key) {
			columns = append(columns, csvColumn{key, func(r resultRow) table.Cell { return table.Text(r.solver.Variant[k]) }})
		}
	}
	return columns
}

func measureColumns(measures []string) (columns []csvColumn) {
	for _, name := range measures {
		columns = append(columns, csvColumn{name, func(r resultRow) table.Cell {
			value, isGiven := r.run.Measures[name]
			return ifGiven(value, isGiven)
		}})
	}
	return columns
}

// WriteResults writes results.csv alone.
func WriteResults(w io.Writer, results *compare.Results) error {
	return resultRows(results, results.Measures(), results.AllInstances()).WriteCSV(w)
}

func (rt runTables) runRows(instances []int) table.Table {
	return resultRows(rt.results, rt.measures, instances)
}

// resultRows is results.csv. It has a row for each result on the given instances,
// ordered by instance and then by solver.
func resultRows(results *compare.Results, measures []string, instances []int) table.Table {
	columns := csvColumns(results, measures)
	t := table.Table{Name: resultsTable}
	for _, c := range columns {
		t.Columns = append(t.Columns, table.Column{Key: c.key})
	}
	t.Rows = func(yield func([]table.Cell) bool) {
		cells := make([]table.Cell, len(columns))
		for _, i := range instances {
			for s := range results.Solvers {
				row := resultRow{&results.Solvers[s], &results.Instances[i], results.Run(s, i)}
				if row.run == nil {
					continue
				}
				for k, c := range columns {
					cells[k] = c.cell(row)
				}
				if !yield(cells) {
					return
				}
			}
		}
	}
	return t
}

func (rt runTables) allRunRows() table.Table { return rt.runRows(rt.results.AllInstances()) }

func dataColumns(keys ...string) []table.Column {
	columns := make([]table.Column, len(keys))
	for k, key := range keys {
		columns[k].Key = key
	}
	return columns
}

// exact returns a cell with all digits of a value, or an empty cell for NaN.
func exact(value float64) table.Cell { return table.Number(value, table.Exact) }

// ifGiven is like exact for a number that can really be NaN.
func ifGiven(value float64, given bool) table.Cell {
	if !given {
		return table.Cell{}
	}
	return table.Float(value, table.Exact)
}
