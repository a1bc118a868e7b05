package report

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"path/filepath"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
)

// A Trace holds the iterates of one run.
type Trace struct {
	Label  string
	Points []TracePoint
	// Minimum is f at the problem's solution, if HasMinimum says that one is known.
	Minimum    float64
	HasMinimum bool
}

// A TracePoint is iterate K. Error is ‖x − x*‖, or NaN if no solution is known.
type TracePoint struct {
	K                  int
	F, GradNorm, Error float64
	// Evaluations counts those of f and g so far.
	Evaluations int
}

// A traceFigure draws one quantity of every trace.
type traceFigure struct {
	name string
	x    traceAxis
	y    figure.Axis
	// column is the name of the value in the CSV file.
	column string
	// value may look at the next iterate, which is nil at the end.
	value func(at TracePoint, next *TracePoint) float64
	// offset is subtracted from the value in the figure. The CSV file has both numbers.
	offset    float64
	hasOffset bool
}

type traceAxis struct {
	column, label string
	value         func(TracePoint) int
}

var (
	byIteration   = traceAxis{"k", "Iteration k", func(p TracePoint) int { return p.K }}
	byEvaluations = traceAxis{"evaluations", "Evaluations of f and g", func(p TracePoint) int { return p.Evaluations }}
)

// SaveTraces draws f − f*, the gradient norm and, if the solution is known, the
// error and the error ratio of Hamel et al. It returns the files that it wrote.
func SaveTraces(ctx context.Context, dir string, options Options, traces ...Trace) (written []string, err error) {
	if len(traces) > figure.Styles {
		return nil, fmt.Errorf("a figure can show at most %d curves, not %d", figure.Styles, len(traces))
	}
	var files []file
	for _, f := range traceFigures(traces) {
		if ill, ok := f.illustration(traces, options); ok {
			files = append(files, ill.files("")...)
			continue
		}
		for _, name := range figureFileNames("", f.name) {
			err = errors.Join(err, remove(dir, name)) // it would be that of another run
		}
	}
	for _, f := range files {
		written = append(written, filepath.Join(dir, f.name))
	}
	return written, errors.Join(err, saveAll(ctx, dir, files))
}

func traceFigures(traces []Trace) []traceFigure {
	minimum, label := lowestValue(traces)
	gap := figure.Axis{Label: label, Scale: figure.Log}
	f := func(p TracePoint, _ *TracePoint) float64 { return p.F }
	return []traceFigure{
		{name: "convergence-f", x: byIteration, y: gap, column: "f", value: f, offset: minimum, hasOffset: true},
		{name: "convergence-f-evaluations", x: byEvaluations, y: gap, column: "f", value: f, offset: minimum, hasOffset: true},
		{
			name: "convergence-gradient", x: byIteration, y: figure.Axis{Label: "Gradient norm", Scale: figure.Log},
			column: "grad_norm", value: func(p TracePoint, _ *TracePoint) float64 { return p.GradNorm },
		},
		{
			name: "convergence-error", x: byIteration, y: figure.Axis{Label: "||xₖ − x*||", Scale: figure.Log},
			column: "error", value: func(p TracePoint, _ *TracePoint) float64 { return p.Error },
		},
		{
			name: "error-ratio", x: byIteration, y: figure.Axis{Label: "log₁₀(||xₖ₊₁ − x*|| / ||xₖ − x*||²)", Scale: figure.Linear},
			column: "log10_ratio", value: logErrorRatio,
		},
	}
}

// lowestValue returns f*, and an axis label that says what it is. It is f at the
// known solution, unless there is none or a run went clearly lower.
func lowestValue(traces []Trace) (minimum float64, label string) {
	lowest := math.Inf(1)
	for _, trace := range traces {
		for _, p := range trace.Points {
			if p.F < lowest && !math.IsInf(p.F, -1) {
				lowest = p.F
			}
		}
	}
	const rounding = 1e-12
	if len(traces) > 0 && traces[0].HasMinimum && traces[0].Minimum <= lowest+rounding*math.Abs(lowest) {
		return traces[0].Minimum, "f(xₖ) − f*"
	}
	return lowest, "f(xₖ) − lowest f found"
}

// logErrorRatio stays bounded if convergence is quadratic. It subtracts
// logarithms, because the square of a small error underflows.
func logErrorRatio(at TracePoint, next *TracePoint) float64 {
	if next == nil || next.K != at.K+1 || at.Error == 0 {
		return math.NaN()
	}
	return math.Log10(next.Error) - 2*math.Log10(at.Error)
}

func (f traceFigure) illustration(traces []Trace, options Options) (illustration, bool) {
	chart := figure.Chart{X: figure.Axis{Label: f.x.label, Scale: figure.Whole}, Y: f.y, Shape: figure.Dots, Size: figure.Size(options.FigureSize)}
	points := 0
	for style, trace := range traces {
		series := figure.Series{Label: TypesetLabel(options, trace.Label), Style: style}
		for x, y := range f.values(trace) {
			series.Points = append(series.Points, figure.Point{X: x, Y: y - f.offset})
		}
		points += len(series.Points)
		chart.Series = append(chart.Series, series)
	}
	data := table.Table{Columns: dataColumns("solver", f.x.column, f.column)}
	if f.hasOffset {
		data.Columns = append(data.Columns, table.Column{Key: f.column + "_gap"})
	}
	data.Rows = func(yield func([]table.Cell) bool) {
		for _, trace := range traces {
			for x, y := range f.values(trace) {
				row := []table.Cell{table.Text(trace.Label), exact(x), exact(y), exact(y - f.offset)}
				if !yield(row[:len(data.Columns)]) {
					return
				}
			}
		}
	}
	return illustration{name: f.name, figure: chart.Figure(), data: data}, points > 0
}

// values yields the points of a trace whose value is known.
func (f traceFigure) values(trace Trace) iter.Seq2[float64, float64] {
	return func(yield func(x, y float64) bool) {
		for k, at := range trace.Points {
			var next *TracePoint
			if k+1 < len(trace.Points) {
				next = &trace.Points[k+1]
			}
			if y := f.value(at, next); !math.IsNaN(y) && !yield(float64(f.x.value(at)), y) {
				return
			}
		}
	}
}
