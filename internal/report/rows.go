package report

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// The columns of the first release keep their positions, so newer settings come after them.
var (
	firstSettings = compare.FirstVariantKeys[:]
	laterSettings = slices.DeleteFunc(slices.Clone(compare.VariantKeys), func(key string) bool { return slices.Contains(firstSettings, key) })
)

// runRows is results.csv. It has a row for each result on the given instances,
// ordered by instance and then by solver.
func (r *Report) runRows(instances []int) table.Table {
	keys := slices.Concat([]string{
		"solver", "method", "problem", "dimension", "start", "sigma", "c", "status", "iterations", "f_evals", "g_evals",
		"restarts", "f", "grad_norm", "cpu_seconds", "worker", "slope_steps",
	}, firstSettings, []string{"error", "forced_restarts", "threads"}, laterSettings, r.measures)
	return table.Table{Name: resultsTable, Columns: dataColumns(keys...), Rows: func(yield func([]table.Cell) bool) {
		var row []table.Cell
		for _, i := range instances {
			for s, solver := range r.results.Solvers {
				run := r.results.Run(s, i)
				if run == nil {
					continue
				}
				if row = r.appendRun(row[:0], solver, r.results.Instances[i], run); !yield(row) {
					return
				}
			}
		}
	}}
}

func (r *Report) allRunRows() table.Table { return r.runRows(r.results.AllInstances()) }

func (r *Report) appendRun(row []table.Cell, solver compare.Solver, instance compare.Instance, run *compare.Run) []table.Cell {
	var worker table.Cell
	if run.Worker != nil {
		worker = table.Text(run.Worker.Name)
	}
	row = append(row,
		table.Text(solver.Label), table.Text(solver.Method), table.Text(instance.Problem),
		dimensionCell(instance), table.Count(instance.Start), exact(solver.Sigma), exact(solver.C),
		table.Text(string(run.Status)), exact(run.Iterations), exact(run.FEvals), exact(run.GEvals),
		exact(run.Restarts), ifGiven(run.F, run.HasF), ifGiven(run.GradNorm, run.HasGradNorm), exact(run.CPUSeconds), worker, exact(run.SlopeSteps))
	for _, key := range firstSettings {
		row = append(row, table.Text(solver.Setting(key)))
	}
	row = append(row, table.Text(run.Error), exact(run.ForcedRestarts), exact(run.Threads))
	for _, key := range laterSettings {
		row = append(row, table.Text(solver.Setting(key)))
	}
	for _, name := range r.measures {
		value, given := run.Measures[name]
		row = append(row, ifGiven(value, given))
	}
	return row
}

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
