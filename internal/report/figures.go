package report

import (
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// An illustration is a figure with its caption and the numbers that it shows.
type illustration struct {
	name string
	// caption may hold embedded LaTeX labels.
	caption string
	metric  compare.Metric
	figure  figure.Figure
	data    table.Table
}

// The kinds of figure. A figure's files are named after its kind and its metric.
const (
	profileKind     = "profile"
	pairwiseKind    = "pairwise"
	dataProfileKind = "data-profile"
	scalingKind     = "dimension"
	heatMapKind     = "sigma-c"
)

var figureKinds = []string{profileKind, pairwiseKind, dataProfileKind, scalingKind, heatMapKind}

func figureName(kind string, m compare.Metric) string { return kind + "-" + m.Key() }

// profileMetrics lists the metrics that get a performance profile. The metric of the verdict is first.
func (r *Report) profileMetrics() []compare.Metric {
	others := slices.DeleteFunc(sharedMetrics(r.results, r.givenMetrics()), func(m compare.Metric) bool { return m == r.metric })
	return append([]compare.Metric{r.metric}, others...)
}

// illustrations returns the figures for which the results have data.
func (r *Report) illustrations() []illustration {
	shown := r.shown()
	drawn := shown.results.Only(shown.drawn())
	var list []illustration
	add := func(ill illustration, ok bool) {
		if !ok {
			return
		}
		if ill.name != figureName(heatMapKind, ill.metric) {
			ill.caption = sentences(ill.caption, r.selectionNote())
		}
		// The caution is also drawn, because a figure is often copied without its caption.
		caution := r.timeNote(ill.metric)
		ill.caption, ill.figure = sentences(ill.caption, caution), ill.figure.WithNote(caution)
		list = append(list, ill)
	}
	metrics := r.profileMetrics()
	for _, m := range metrics {
		add(shown.profile(drawn, m))
	}
	add(shown.pairwise())
	add(shown.dataProfile(drawn))
	add(shown.scaling(drawn, r.metric))
	if slices.Contains(metrics[1:], compare.CPUSeconds) {
		add(shown.scaling(drawn, compare.CPUSeconds))
	}
	add(r.heatMaps())
	return list
}

// selectionNote says which solvers the figures show, if they do not show all.
func (r *Report) selectionNote() string {
	shown := r.shown()
	return sentences(
		when(shown != r, bestSettingsOnly),
		when(len(shown.drawn()) < len(shown.order), fmt.Sprintf(
			"The figure compares only the baseline and the best of the %d solvers, %d in all.", len(shown.order), len(shown.drawn()))))
}

func (r *Report) profile(drawn *compare.Results, m compare.Metric) (illustration, bool) {
	profile := drawn.PerformanceProfile(m)
	chart := r.ratioChart(m, r.curves(profile, r.drawn()))
	return illustration{
		name: figureName(profileKind, m), metric: m, figure: chart.Figure(), data: chartData(chart, "tau", "share"),
		caption: fmt.Sprintf("Performance profile of %s: the share of %s that a solver solved within τ times the lowest cost of any solver shown.",
			m.Noun(), count(profile.Instances, "instance")),
	}, len(drawn.Solvers) > 1 && anySolved(profile)
}

func anySolved(profile compare.Profile) bool {
	return slices.ContainsFunc(profile.Curves, func(curve []compare.Step) bool { return len(curve) > 0 })
}

func (r *Report) ratioChart(m compare.Metric, series []figure.Series) figure.Chart {
	return figure.Chart{
		X:     figure.Axis{Label: "τ, " + m.Noun() + " relative to the best", Scale: figure.Ratio, End: r.options.MaxRatio},
		Y:     figure.Axis{Label: "Share of instances", Scale: figure.Share},
		Shape: figure.Steps, Size: figure.Size(r.options.FigureSize), Series: series,
	}
}

// series returns the curve of a solver, with no points yet.
func (r *Report) series(s int) figure.Series {
	return figure.Series{Label: r.label(s), Style: slices.Index(r.drawn(), s)}
}

// curves turns a profile of the given solvers into series.
func (r *Report) curves(profile compare.Profile, solvers []int) []figure.Series {
	series := make([]figure.Series, len(solvers))
	for k, s := range solvers {
		series[k] = r.series(s)
		for _, step := range profile.Curves[k] {
			series[k].Points = append(series[k].Points, figure.Point{X: step.X, Y: step.Share})
		}
	}
	return series
}

func (r *Report) pairwise() (illustration, bool) {
	var panels []figure.Chart
	var rows [][]table.Cell
	for _, s := range r.drawn() {
		pair := []int{s, r.counterparts[s].Solver}
		profile := r.results.Only(pair).PerformanceProfile(r.metric)
		if r.inBaseline(s) || !anySolved(profile) {
			continue
		}
		chart := r.ratioChart(r.metric, r.curves(profile, pair))
		chart.X.Label = "τ, " + r.metric.Noun() + " relative to the better of the two"
		for row := range chartData(chart, "", "").Rows {
			rows = append(rows, append([]table.Cell{table.Text(r.results.Solvers[s].Label)}, row...))
		}
		panels = append(panels, chart)
	}
	if len(r.order) <= 2 || len(panels) == 0 {
		return illustration{}, false // with two solvers, the ordinary profile is the pairwise one
	}
	return illustration{
		name: figureName(pairwiseKind, r.metric), metric: r.metric, figure: figure.Pairs(panels, r.baselineTitle(), r.options.FigureSize.Width),
		data: table.Table{Columns: dataColumns("rival", "solver", "tau", "share"), Rows: slices.Values(rows)},
		caption: fmt.Sprintf("Performance profiles of %s, each solver alone against %s (grey). Unlike a joint profile, a pair does not depend on the other solvers.",
			r.metric.Noun(), r.baselineTitle()),
	}, true
}

func (r *Report) dataProfile(drawn *compare.Results) (illustration, bool) {
	profile := drawn.DataProfile(r.metric)
	chart := figure.Chart{
		X:     figure.Axis{Label: "Budget of " + withUnit(r.metric), Scale: figure.Log},
		Y:     figure.Axis{Label: "Share of instances solved", Scale: figure.Share},
		Shape: figure.Steps, Size: figure.Size(r.options.FigureSize), Series: r.curves(profile, r.drawn()),
	}
	return illustration{
		name: figureName(dataProfileKind, r.metric), metric: r.metric, figure: chart.Figure(), data: chartData(chart, "budget", "share"),
		caption: fmt.Sprintf("Data profile: the share of %s that a solver solved within a budget of %s.", count(profile.Instances, "instance"), r.metric.Noun()),
	}, anySolved(profile)
}

func (r *Report) scaling(drawn *compare.Results, m compare.Metric) (illustration, bool) {
	scaling := drawn.Scaling(m)
	chart := figure.Chart{
		X:     figure.Axis{Label: "Dimension n", Scale: figure.Log},
		Y:     figure.Axis{Label: "Geometric mean of " + withUnit(m), Scale: figure.Log},
		Shape: figure.Dots, Size: figure.Size(r.options.FigureSize),
	}
	for place, s := range r.drawn() {
		series := r.series(s)
		for k, n := range scaling.Dimensions {
			series.Points = append(series.Points, figure.Point{X: float64(n), Y: scaling.Costs[place][k]})
		}
		chart.Series = append(chart.Series, series)
	}
	return illustration{
		name: figureName(scalingKind, m), metric: m, figure: chart.Figure(), data: chartData(chart, "dimension", m.Key()),
		caption: fmt.Sprintf("Cost against dimension: the geometric mean of %s on the %s that every solver solved at each of these dimensions.",
			m.Noun(), count(scaling.Problems, "problem")),
	}, len(scaling.Dimensions) > 0
}

func withUnit(m compare.Metric) string {
	if m == compare.CPUSeconds {
		return "CPU seconds"
	}
	return m.Noun()
}

// chartData has a row for each point of a chart.
func chartData(chart figure.Chart, x, y string) table.Table {
	return table.Table{Columns: dataColumns("solver", x, y), Rows: func(yield func([]table.Cell) bool) {
		for _, series := range chart.Series {
			for _, p := range series.Points {
				if !yield([]table.Cell{table.Text(texlabel.Plain(series.Label)), table.Float(p.X, table.Exact), table.Float(p.Y, table.Exact)}) {
					return
				}
			}
		}
	}}
}
