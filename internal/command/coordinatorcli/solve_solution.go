package coordinatorcli

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"

	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// recordPath returns a callback that adds each iterate of a problem with two
// variables to the solution's path, and then calls next.
func recordPath(s *report.Solution, next func(solver.Iterate)) func(solver.Iterate) {
	return func(it solver.Iterate) {
		s.Path = append(s.Path, figure.Point{X: it.X[0], Y: it.X[1]})
		next(it)
	}
}

// checkWritable tries a path and leaves it as it was. A run that fails must not cost
// the result of an earlier one.
func checkWritable(path string) error {
	_, missing := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err = file.Close(); missing != nil {
		return errors.Join(err, os.Remove(path))
	}
	return err
}

func saveSolutions(path string, solutions []report.Solution) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(writeSolutions(file, solutions), file.Close())
}

// writeSolutions writes one number a line. Several solutions stand side by side,
// below a heading with their labels.
func writeSolutions(w io.Writer, solutions []report.Solution) error {
	if len(solutions) == 1 {
		out := bufio.NewWriter(w)
		for _, v := range solutions[0].X {
			_, _ = out.WriteString(table.Exact(v) + "\n") // Flush returns the first error
		}
		return out.Flush()
	}
	var csv table.Table
	for _, s := range solutions {
		csv.Columns = append(csv.Columns, table.Column{Key: s.Label})
	}
	csv.Rows = func(yield func([]table.Cell) bool) {
		row := make([]table.Cell, len(solutions))
		for i := range solutions[0].X {
			for k, s := range solutions {
				row[k] = table.Float(s.X[i], table.Exact)
			}
			if !yield(row) {
				return
			}
		}
	}
	return csv.WriteCSV(w)
}

// drawSolutions draws the restored images, or the paths on a problem with two variables.
func drawSolutions(ctx context.Context, dir string, options report.Options, t task.Task, solutions []report.Solution) (err error) {
	scene := report.Scene{Restoration: t.Problem.Image()}
	if scene.Restoration == nil && t.Dimension == 2 {
		if scene.F, err = plane(ctx, t.Problem); err != nil {
			return err
		}
	}
	return report.SaveSolutions(ctx, dir, options, scene, solutions)
}

// plane returns f as a function of its two variables.
func plane(ctx context.Context, p *task.Problem) (func(x, y float64) float64, error) {
	instance, err := p.Instance(2)
	if err != nil {
		return nil, err
	}
	instance.Prepare(ctx)
	point := make([]float64, 2)
	return func(x, y float64) float64 {
		point[0], point[1] = x, y
		return instance.Evaluate(point, nil)
	}, nil
}
