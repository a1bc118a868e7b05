package report

import (
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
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
	// ofAllSettings reports that the figure is not limited to the best settings.
	ofAllSettings bool
}

// The kinds of figure. A figure's files are named after its kind and its metric.
const (
	profileKind     = "profile"
	pairwiseKind    = "pairwise"
	dataProfileKind = "data-profile"
	scalingKind     = "dimension"
	heatMapKind     = "sigma-c"
	setupsKind      = "setups"
)

var figureKinds = []string{profileKind, pairwiseKind, dataProfileKind, scalingKind, heatMapKind, setupsKind}

func figureName(kind string, m compare.Metric) string { return kind + "-" + m.Key() }

// profileMetrics lists the metrics that get a performance profile. The metric of the verdict is first.
func (fs figures) profileMetrics() []compare.Metric {
	others := slices.DeleteFunc(sharedMetrics(fs.results, fs.givenMetrics()), func(m compare.Metric) bool { return m == fs.metric })
	return append([]compare.Metric{fs.metric}, others...)
}

// figures draws an analysis.
type figures struct{ notes }

// all returns the figures for which the results have data.
func (fs figures) all() []illustration {
	shown := fs.shown().figures()
	drawn := shown.results.Only(shown.drawn())
	var list []illustration
	selection := fs.selectionNote()
	add := func(ill illustration, ok bool) {
		if !ok {
			return
		}
		// The caution is also drawn, because a figure is often copied without its caption.
		caution := fs.timeNote(ill.metric)
		ill.caption, ill.figure = sentences(ill.caption, when(!ill.ofAllSettings, selection), caution), ill.figure.WithNote(caution)
		list = append(list, ill)
	}
	metrics := fs.profileMetrics()
	for _, m := range metrics {
		add(shown.profile(drawn, m))
	}
	if len(shown.order) > 2 {
		add(shown.pairwise())
	} else {
		add(fs.pairwise())
	}
	add(shown.dataProfile(drawn))
	add(shown.scaling(drawn, fs.metric))
	if slices.Contains(metrics[1:], compare.CPUSeconds) {
		add(shown.scaling(drawn, compare.CPUSeconds))
	}
	add(fs.heatMaps())
	add(fs.setups())
	return list
}

func (fs figures) profile(drawn *compare.Results, m compare.Metric) (illustration, bool) {
	profile := drawn.PerformanceProfile(m)
	chart := fs.ratioChart(m, fs.curves(profile, fs.drawn()))
	return illustration{
		name: figureName(profileKind, m), metric: m, figure: chart.Figure(), data: chartData(chart, "tau", "share"),
		caption: fmt.Sprintf("Performance profile of %s: the share of %s that a solver solved within τ times the lowest cost of any solver shown.",
			m.Noun(), count(profile.Instances, "instance")),
	}, len(drawn.Solvers) > 1 && anySolved(profile)
}

func anySolved(profile compare.Profile) bool {
	return slices.ContainsFunc(profile.Curves, func(curve []compare.Step) bool { return len(curve) > 0 })
}

func (fs figures) ratioChart(m compare.Metric, series []figure.Series) figure.Chart {
	return figure.Chart{
		X:     figure.Axis{Label: "τ, " + m.Noun() + " relative to the best", Scale: figure.Ratio, End: fs.options.MaxRatio},
		Y:     figure.Axis{Label: "Share of instances", Scale: figure.Share},
		Shape: figure.Steps, Size: figure.Size(fs.options.FigureSize), Series: series,
	}
}

// series returns the curve of a solver, with no points yet.
func (fs figures) series(s int) figure.Series {
	return figure.Series{Key: fs.results.Solvers[s].Label, Label: fs.label(s), Style: slices.Index(fs.drawn(), s)}
}

// curves turns a profile of the given solvers into series.
func (fs figures) curves(profile compare.Profile, solvers []int) []figure.Series {
	series := make([]figure.Series, len(solvers))
	for k, s := range solvers {
		series[k] = fs.series(s)
		for _, step := range profile.Curves[k] {
			series[k].Points = append(series[k].Points, figure.Point{X: step.X, Y: step.Share})
		}
	}
	return series
}

func (fs figures) pairwise() (illustration, bool) {
	var panels []figure.Chart
	var rows [][]table.Cell
	for _, s := range fs.drawn() {
		pair := []int{s, fs.counterparts[s].Solver}
		profile := fs.results.Only(pair).PerformanceProfile(fs.metric)
		if fs.inBaseline(s) || !anySolved(profile) {
			continue
		}
		chart := fs.ratioChart(fs.metric, fs.curves(profile, pair))
		chart.X.Label = "τ, " + fs.metric.Noun() + " relative to the better of the two"
		for row := range chartData(chart, "", "").Rows {
			rows = append(rows, append([]table.Cell{table.Text(fs.results.Solvers[s].Label)}, row...))
		}
		panels = append(panels, chart)
	}
	if len(fs.order) <= 2 || len(panels) == 0 {
		return illustration{}, false // with two solvers, the ordinary profile is the pairwise one
	}
	return illustration{
		name: figureName(pairwiseKind, fs.metric), metric: fs.metric, ofAllSettings: fs.shown() != fs.analysis,
		figure: figure.Pairs(panels, fs.baselineTitle(), fs.options.FigureSize.Width),
		data:   table.Table{Columns: dataColumns("rival", "solver", "tau", "share"), Rows: slices.Values(rows)},
		caption: fmt.Sprintf("Performance profiles of %s, each solver alone against %s (grey). Unlike a joint profile, a pair does not depend on the other solvers.",
			fs.metric.Noun(), fs.baselineTitle()),
	}, true
}

func (fs figures) dataProfile(drawn *compare.Results) (illustration, bool) {
	profile := drawn.DataProfile(fs.metric)
	chart := figure.Chart{
		X:     figure.Axis{Label: "Budget of " + withUnit(fs.metric), Scale: figure.Log},
		Y:     figure.Axis{Label: "Share of instances solved", Scale: figure.Share},
		Shape: figure.Steps, Size: figure.Size(fs.options.FigureSize), Series: fs.curves(profile, fs.drawn()),
	}
	return illustration{
		name: figureName(dataProfileKind, fs.metric), metric: fs.metric, figure: chart.Figure(), data: chartData(chart, "budget", "share"),
		caption: fmt.Sprintf("Data profile: the share of %s that a solver solved within a budget of %s.", count(profile.Instances, "instance"), fs.metric.Noun()),
	}, anySolved(profile)
}

func (fs figures) scaling(drawn *compare.Results, m compare.Metric) (illustration, bool) {
	scaling := drawn.Scaling(m)
	chart := figure.Chart{
		X:     figure.Axis{Label: "Dimension n", Scale: figure.Log},
		Y:     figure.Axis{Label: "Geometric mean of " + withUnit(m), Scale: figure.Log},
		Shape: figure.Dots, Size: figure.Size(fs.options.FigureSize),
	}
	for place, s := range fs.drawn() {
		series := fs.series(s)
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
				if !yield([]table.Cell{table.Text(series.Key), table.Float(p.X, table.Exact), table.Float(p.Y, table.Exact)}) {
					return
				}
			}
		}
	}}
}
