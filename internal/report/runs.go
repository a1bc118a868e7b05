package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/cgsweep/cgsweep/internal/report/setup"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// The names of the tables that have a row for each instance.
const (
	resultsTable  = "results"
	psnrTable     = "psnr"
	measuresTable = "measures"
)

// runTables have a row for each instance or for each run.
type runTables struct{ notes }

// A runColumn is one number of each run, in a table with a row for each instance.
type runColumn struct {
	heading string
	// meaning explains the heading, unless that is not needed.
	meaning string
	// value returns false if the number is unknown.
	value  func(*compare.Run) (float64, bool)
	format table.Format
	// marks says which value of a row is the best: −1 the lowest, 1 the highest, 0 none.
	marks float64
	// ties is the tolerance of the marks.
	ties  float64
	timed bool
}

func (rt runTables) costColumn(m compare.Metric) runColumn {
	c := runColumn{heading: m.Heading(), meaning: meaning(m), format: totalFormat(m), marks: -1, ties: rt.options.Ties, timed: m.Timed()}
	c.value = func(run *compare.Run) (float64, bool) { return m.Of(run), !math.IsNaN(m.Of(run)) }
	if m == compare.CPUSeconds {
		c.format = rt.secondsFormat()
	}
	return c
}

// column returns the column with a name that [reportspec.ParseColumn] gave.
func (rt runTables) column(name string) runColumn {
	switch m, isMetric := compare.StandardMetric(name); {
	case isMetric && m.Key() == name:
		return rt.costColumn(m)
	case name == reportspec.CostColumn && !slices.Contains(rt.measures, name):
		return rt.costColumn(rt.metric)
	case name == reportspec.FColumn:
		return runColumn{heading: "f", meaning: "the final value", format: table.Scientific(4), value: func(run *compare.Run) (float64, bool) { return run.F, run.HasF }}
	case name == reportspec.GradNormColumn:
		return runColumn{
			heading: "‖g‖", meaning: "the final gradient norm", format: table.Scientific(1),
			value: func(run *compare.Run) (float64, bool) { return run.GradNorm, run.HasGradNorm },
		}
	}
	return measureColumn(name)
}

func measureColumn(name string) runColumn {
	c := runColumn{heading: name, format: func(value float64) string { return strconv.FormatFloat(value, 'g', 5, 64) }}
	c.value = func(run *compare.Run) (float64, bool) {
		value, given := run.Measures[name]
		return value, given
	}
	switch name {
	case reportspec.PSNR:
		c.heading, c.meaning, c.format, c.marks = "PSNR", "peak signal-to-noise ratio in dB, where higher is better", table.Fixed(2), 1
	case reportspec.SSIM:
		c.heading, c.meaning, c.format, c.marks = "SSIM", "structural similarity, where 1 is best", table.Fixed(4), 1
	}
	return c
}

// costColumns are the costs that any solver gives, without their sum NF+NG.
func (rt runTables) costColumns(times compare.ShortCount, among ...compare.Metric) []runColumn {
	var columns []runColumn
	for _, m := range rt.shownMetrics(times) {
		if slices.Contains(among, m) {
			columns = append(columns, rt.costColumn(m))
		}
	}
	return columns
}

// runGrid is the table that papers print, with a row for each instance and a
// group of columns for each solver.
func (rt runTables) runGrid() table.Table {
	var columns []runColumn
	for _, name := range rt.options.Columns {
		columns = append(columns, rt.column(name))
	}
	if columns == nil {
		columns = rt.costColumns(rt.timing.ShortCount, compare.Iterations, compare.FEvals, compare.GEvals, compare.CPUSeconds)
	}
	if columns == nil {
		columns = []runColumn{rt.costColumn(compare.Iterations)} // a place for the statuses
	}
	t := rt.instanceTable(rt.results.AllInstances(), columns, false)
	t.Name, t.Title = resultsTable, "Results by instance"
	return t
}

// fit reports whether a document has room for the table of all runs.
func (rt runTables) fit() bool {
	return rt.results.Tasks() <= documentRuns && len(rt.results.Solvers) <= documentSolvers
}

// psnr is the table of papers on image restoration.
func (rt runTables) psnr() summary {
	const title = "Restored images"
	if !slices.Contains(rt.measures, reportspec.PSNR) {
		return rt.measuresOf(psnrTable, title, nil, nil)
	}
	var times compare.ShortCount
	for _, i := range rt.results.Measured([]string{reportspec.PSNR}) {
		for s := range rt.results.Solvers {
			if run := rt.results.Run(s, i); run.Solved() && !math.IsNaN(run.CPUSeconds) {
				times.Timed++
				if run.CPUSeconds < compare.ShortTime {
					times.Short++
				}
			}
		}
	}
	columns := append(rt.costColumns(times, compare.Iterations, compare.CPUSeconds), measureColumn(reportspec.PSNR))
	if len(rt.results.Measured([]string{reportspec.SSIM})) > 0 { // older results have none
		columns = append(columns, measureColumn(reportspec.SSIM))
	}
	return rt.measuresOf(psnrTable, title, []string{reportspec.PSNR}, columns)
}

// otherMeasures has every measure except those of images.
func (rt runTables) otherMeasures() summary {
	hasImages := slices.Contains(rt.measures, reportspec.PSNR)
	names := slices.DeleteFunc(slices.Clone(rt.measures), func(name string) bool { return name == reportspec.PSNR || hasImages && name == reportspec.SSIM })
	var columns []runColumn
	for _, name := range names {
		columns = append(columns, measureColumn(name))
	}
	return rt.measuresOf(measuresTable, "Measures at the last point", names, columns)
}

// measuresOf returns a table of the instances that have any of the measures.
func (rt runTables) measuresOf(name, title string, measures []string, columns []runColumn) summary {
	instances := rt.results.Measured(measures)
	t := rt.instanceTable(instances, columns, true)
	t.Name, t.Title = name, title
	return summary{Table: t, rows: len(instances), omit: len(instances) == 0 || len(rt.results.Solvers) > documentSolvers}
}

// instanceTable has a row for each of the instances. With showFailed, a failed run
// shows its numbers and a sign, and otherwise only its status.
func (rt runTables) instanceTable(instances []int, columns []runColumn, showFailed bool) table.Table {
	t := table.Table{Columns: instanceColumns(rt.results), Keys: 3}
	for s := range rt.results.Solvers {
		for _, c := range columns {
			t.Columns = append(t.Columns, table.Column{Group: rt.label(s), Title: c.heading, Numeric: true})
		}
	}
	signs := make(map[int]string)
	for _, d := range rt.differentMinima {
		if _, shown := slices.BinarySearch(instances, d.Instance); shown {
			signs[d.Instance] = " †"
		}
	}
	t.Rows = func(yield func([]table.Cell) bool) {
		var row []table.Cell
		for _, i := range instances {
			row = rt.appendInstance(row[:0], rt.results.Instances[i])
			row[0] = row[0].WithSign(signs[i])
			row = rt.appendRuns(row, i, columns, showFailed)
			if !yield(row) {
				return
			}
		}
	}

	anyStatus := func(test func(*compare.Run) bool) bool {
		return slices.ContainsFunc(instances, func(i int) bool {
			return slices.ContainsFunc(rt.order, func(s int) bool { return test(rt.results.Run(s, i)) })
		})
	}
	var glossary [][2]string
	anyMarks, anyTimed := false, false
	for _, c := range columns {
		glossary, anyMarks, anyTimed = append(glossary, [2]string{c.heading, c.meaning}), anyMarks || c.marks != 0, anyTimed || c.timed
	}
	anyFailed := anyStatus(func(run *compare.Run) bool { return run.Tried() && !run.Solved() })
	timeCautions := rt.timeCautions()
	if !anyStatus(func(run *compare.Run) bool { return run.Solved() && run.CPUSeconds < compare.ShortTime }) {
		// The short times are those of other instances than this table's.
		timeCautions = timingCautions(compare.Timing{CPUs: rt.timing.CPUs, Threads: rt.timing.Threads})
	}
	t.Note = sentences(explain(glossary),
		when(anyMarks && len(rt.order) > 1, sentences("The best value of each row is marked, unless a value in that row is unknown.", rt.tiesNote())),
		when(anyFailed && !showFailed, "F is a failure"+when(len(columns) >= columnsForReason, ", with its reason")+"."),
		when(anyFailed && showFailed, "F marks a run that failed; its values are those of its last point."),
		when(anyStatus(func(run *compare.Run) bool { return run != nil && run.Status == solver.StopRule }), "‡ The run ended by the stop rule, without meeting the gradient test."),
		when(len(signs) > 0, "† Solvers succeeded but ended at different values of f."),
		rt.mixedNote(), when(anyTimed, sentences(timeCautions...)))
	return t
}

func (rt runTables) appendRuns(row []table.Cell, i int, columns []runColumn, showFailed bool) []table.Cell {
	best := make([]float64, len(columns))
	for k, c := range columns {
		best[k] = rt.valueToMark(i, c)
	}
	for s := range rt.results.Solvers {
		run := rt.results.Run(s, i)
		if len(columns) > 0 && !run.Solved() && (!showFailed || !run.Tried()) {
			cell := table.Text(outcome(run, len(columns) >= columnsForReason))
			cell.Covers = len(columns) - 1
			row = append(append(row, cell), make([]table.Cell, cell.Covers)...)
			continue
		}
		for k, c := range columns {
			var cell table.Cell
			if value, known := c.value(run); known {
				cell = table.Float(value, c.format)
				// Values that are printed with the same digits get the same mark.
				cell.Best = run.Solved() && !math.IsNaN(best[k]) && (compare.Tie(value, best[k], c.ties) || cell.String() == c.format(best[k]))
			}
			switch {
			case k == 0 && run.Status == solver.StopRule:
				cell = cell.WithSign("‡")
			case k == 0 && !run.Solved():
				cell = cell.WithSign(" F")
			}
			row = append(row, cell)
		}
	}
	return row
}

// valueToMark returns the best value of the solved runs on an instance. It returns
// NaN if no value can be called the best, because one is unknown or the times are too short.
func (rt runTables) valueToMark(i int, c runColumn) float64 {
	if c.marks == 0 || len(rt.results.Solvers) == 1 {
		return math.NaN()
	}
	best := math.Inf(-1)
	for s := range rt.results.Solvers {
		run := rt.results.Run(s, i)
		if !run.Tried() {
			return math.NaN()
		}
		if run.Solved() {
			value, known := c.value(run)
			if !known || c.timed && run.CPUSeconds < compare.ShortTime {
				return math.NaN()
			}
			best = max(best, c.marks*value)
		}
	}
	return c.marks * best
}

// columnsForReason is the number of columns that have room for the reason of a failure.
const columnsForReason = 3

// outcome describes a run that did not succeed.
func outcome(run *compare.Run, withReason bool) string {
	switch {
	case run == nil:
		return "missing"
	case !run.Tried():
		return "error"
	case run.Status == compare.Failed || !withReason:
		return "F"
	}
	return "F (" + statusWords(string(run.Status)) + ")"
}

// secondsFormat gives all times the decimals that the shortest needs, up to five,
// so that columns align. A still shorter time gets two digits of its own.
func (rt runTables) secondsFormat() table.Format {
	shortest := 1.0
	for s := range rt.results.Solvers {
		for i := range rt.results.Instances {
			if run := rt.results.Run(s, i); run.Tried() && run.CPUSeconds > 0 {
				shortest = min(shortest, run.CPUSeconds)
			}
		}
	}
	aligned := table.Fixed(min(max(2, 1-int(math.Floor(math.Log10(shortest)))), 5))
	return func(seconds float64) string {
		if seconds < 1e-5 {
			return table.Significant(2)(seconds)
		}
		return aligned(seconds)
	}
}

func meaning(m compare.Metric) string {
	switch {
	case m == compare.Evaluations:
		return "" // NF+NG explains itself
	case m == compare.CPUSeconds:
		return "seconds"
	case m.IsFormula():
		return m.String()
	}
	return m.Noun()
}

// glossary explains the headings of the metrics.
func glossary(metrics []compare.Metric) string {
	var entries [][2]string
	for _, m := range metrics {
		entries = append(entries, [2]string{m.Heading(), meaning(m)})
	}
	return explain(entries)
}

// explain writes headings with their meanings as one sentence.
func explain(entries [][2]string) string {
	text := ""
	for _, entry := range entries {
		if entry[1] != "" {
			text += when(text != "", "; ") + entry[0] + ": " + entry[1]
		}
	}
	return when(text != "", text+".")
}

func instanceColumns(results *compare.Results) []table.Column {
	severalStarts := slices.ContainsFunc(results.Instances, func(i compare.Instance) bool { return i.Start != 0 })
	anyDimension := slices.ContainsFunc(results.Instances, func(i compare.Instance) bool { return i.Dimension != 0 })
	return []table.Column{
		{Key: "problem", Title: "Problem"},
		{Key: "dimension", Title: "n", Numeric: true, DataOnly: !anyDimension},
		{Key: "start", Title: "Start", Numeric: true, DataOnly: !severalStarts},
	}
}

func (a *analysis) appendInstance(row []table.Cell, instance compare.Instance) []table.Cell {
	return append(row, table.Text(a.problemName(instance.Problem)), dimensionCell(instance), table.Count(instance.Start))
}

func (a *analysis) problemName(text string) string {
	if a.spelling == asLabels {
		return text
	}
	return setup.ProblemName(text, a.results.Definitions[text])
}

// dimensionCell is empty for results from a file that gives no dimensions.
func dimensionCell(instance compare.Instance) table.Cell {
	if instance.Dimension == 0 {
		return table.Cell{}
	}
	return table.Count(instance.Dimension)
}
