package coordinatorcli

import (
	"io"
	"iter"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A trace is the iterates of one run, without their vectors.
type trace struct {
	report.Trace
	rows []traceRow
}

// A traceRow holds the step that led to an iterate, and the direction that leaves it.
type traceRow struct {
	alpha  float64
	counts solver.Counts
	trials int
	// direction is nil if the run ended here, and for an external solver.
	direction *observe.Direction
	restart   string
}

// add records an iterate. The solution may be nil.
func (t *trace) add(it solver.Iterate, trials int, solution []float64) {
	distance := math.NaN()
	if solution != nil {
		distance = math.Sqrt(vec.InnerProducts(it.X, solution, solution).YY)
	}
	t.Points = append(t.Points, report.TracePoint{K: it.Iterations, F: it.F, GradNorm: it.GradNorm, Error: distance, Evaluations: it.FEvals + it.GEvals})
	t.rows = append(t.rows, traceRow{alpha: it.Alpha, counts: it.Counts, trials: trials})
}

func (t *trace) addDirection(d observe.Direction) { t.rows[len(t.rows)-1].direction = &d }
func (t *trace) addRestart(reason string)         { t.rows[len(t.rows)-1].restart = reason }

var traceColumns = []string{
	"k", "f", "grad_norm", "alpha", "f_evals", "g_evals", "error", "restarts", "solver",
	"trials", "beta", "theta", "slope", "d_norm", "restart",
}

// A namedColumn holds a number or a claim that the user has named.
type namedColumn struct {
	name    string
	isClaim bool
}

func (row *traceRow) named() iter.Seq2[namedColumn, float64] {
	return func(yield func(namedColumn, float64) bool) {
		if row.direction == nil {
			return
		}
		for k, number := range slices.Concat(row.direction.Numbers, row.direction.Claims) {
			if !yield(namedColumn{number.Name, k >= len(row.direction.Numbers)}, number.Value) {
				return
			}
		}
	}
}

func writeTraces(w io.Writer, traces []trace) error {
	keys, places := slices.Clone(traceColumns), map[namedColumn]int{}
	for _, t := range traces {
		for _, row := range t.rows {
			for column := range row.named() {
				if places[column] > 0 {
					continue
				}
				key := column.name
				for slices.Contains(keys, key) {
					key += "_"
				}
				places[column], keys = len(keys), append(keys, key)
			}
		}
	}
	var csv table.Table
	for _, key := range keys {
		csv.Columns = append(csv.Columns, table.Column{Key: key})
	}
	csv.Rows = func(yield func([]table.Cell) bool) {
		for _, t := range traces {
			for k := range t.rows {
				cells := make([]table.Cell, len(keys))
				copy(cells, t.cells(k))
				for column, value := range t.rows[k].named() {
					cells[places[column]] = table.Number(value, table.Exact)
				}
				if !yield(cells) {
					return
				}
			}
		}
	}
	return csv.WriteCSV(w)
}

// cells returns the first cells of row k, in the order of traceColumns.
func (t *trace) cells(k int) []table.Cell {
	p, row := t.Points[k], t.rows[k]
	exact := func(v float64) table.Cell { return table.Number(v, table.Exact) }
	var trials table.Cell
	if row.trials > 0 {
		trials = table.Count(row.trials)
	}
	cells := []table.Cell{
		table.Count(p.K), table.Float(p.F, table.Exact), table.Float(p.GradNorm, table.Exact), exact(row.alpha),
		table.Count(row.counts.FEvals), table.Count(row.counts.GEvals), exact(p.Error), table.Count(row.counts.Restarts), table.Text(t.Label), trials,
	}
	if d := row.direction; d != nil {
		cells = append(cells, exact(d.Beta), exact(d.Theta), exact(d.Slope), exact(d.Norm), table.Text(row.restart))
	}
	return cells
}

func drawTraces(cmd *cobra.Command, dir string, options report.Options, traces []trace) error {
	var curves []report.Trace
	for _, t := range traces {
		curves = append(curves, t.Trace)
	}
	if _, err := report.SaveTraces(cmd.Context(), dir, options, curves...); err != nil {
		return err
	}
	startup.Logger(cmd).Info("drew the curves", "folder", dir)
	return nil
}
