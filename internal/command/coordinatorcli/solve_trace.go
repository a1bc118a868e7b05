package coordinatorcli

import (
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A trace is the iterates of one run, without their vectors.
type trace struct {
	report.Trace
	alphas []float64
	counts []solver.Counts
}

// recorder returns the callback that fills the trace. The solution may be nil.
func (t *trace) recorder(solution []float64) func(solver.Iterate) {
	return func(it solver.Iterate) {
		distance := math.NaN()
		if solution != nil {
			distance = math.Sqrt(vec.InnerProducts(it.X, solution, solution).YY)
		}
		t.Points = append(t.Points, report.TracePoint{K: it.Iterations, F: it.F, GradNorm: it.GradNorm, Error: distance, Evaluations: it.FEvals + it.GEvals})
		t.alphas, t.counts = append(t.alphas, it.Alpha), append(t.counts, it.Counts)
	}
}

func writeTraces(w io.Writer, traces []trace) error {
	var csv table.Table
	for _, key := range []string{"k", "f", "grad_norm", "alpha", "f_evals", "g_evals", "error", "restarts", "solver"} {
		csv.Columns = append(csv.Columns, table.Column{Key: key})
	}
	csv.Rows = func(yield func([]table.Cell) bool) {
		for _, t := range traces {
			for k, p := range t.Points {
				if !yield([]table.Cell{
					table.Count(p.K), table.Float(p.F, table.Exact), table.Float(p.GradNorm, table.Exact), table.Number(t.alphas[k], table.Exact),
					table.Count(t.counts[k].FEvals), table.Count(t.counts[k].GEvals), table.Number(p.Error, table.Exact),
					table.Count(t.counts[k].Restarts), table.Text(t.Label),
				}) {
					return
				}
			}
		}
	}
	return csv.WriteCSV(w)
}

func drawTraces(cmd *cobra.Command, dir string, traces []trace) error {
	var curves []report.Trace
	for _, t := range traces {
		curves = append(curves, t.Trace)
	}
	if _, err := report.SaveTraces(cmd.Context(), dir, curves...); err != nil {
		return err
	}
	startup.Logger(cmd).Info("drew the curves", "folder", dir)
	return nil
}
