package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/cause"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// summaryTables have a row for each solver or method, or for each instance of note.
type summaryTables struct{ notes }

// overview has one row for each solver with all that is known of it, for CSV.
func (st summaryTables) overview() table.Table {
	return table.Join("summary", st.solved().Table, st.totals().Table, st.versus().Table)
}

var solverColumn = table.Column{Key: "solver", Title: "Solver"}

func (st summaryTables) solved() summary {
	var sum compare.Tally
	var rows [][]table.Cell
	anyReasonGiven := false
	for _, s := range st.order {
		tally := st.tallies[s]
		sum.ByStopRule, sum.Errors, sum.Missing = sum.ByStopRule+tally.ByStopRule, sum.Errors+tally.Errors, sum.Missing+tally.Missing
		var reasons []string
		for _, reason := range tally.Reasons {
			status := string(reason.Status)
			if reason.Status == compare.Failed {
				status = "not given"
			} else {
				anyReasonGiven = true
			}
			reasons = append(reasons, strconv.Itoa(reason.Count)+" "+status)
		}
		rows = append(rows, []table.Cell{
			table.Text(st.label(s)), table.Count(tally.Solved), table.Count(tally.ByStopRule), table.Count(tally.Failed),
			table.Count(tally.Errors), table.Count(tally.Missing), table.Text(strings.Join(reasons, ", ")), causesCell(tally.Causes),
		})
	}
	anyStopRule := sum.ByStopRule > 0
	return newSummary(table.Table{
		Name: "solved", Title: "Solved, of " + count(len(st.results.Instances), "instance"), Keys: 1,
		Note: sentences(when(anyStopRule, "Solved includes the runs that ended by the stop rule, without meeting the gradient test."), st.earlyStopCaution(), st.mixedNote()),
		Columns: []table.Column{
			solverColumn,
			{Key: "solved", Title: "Solved", Numeric: true},
			{Key: "stop_rule", Title: "By stop rule", Numeric: true, DataOnly: !anyStopRule, LastInData: true},
			{Key: "failed", Title: "Failed", Numeric: true},
			{Key: "errors", Title: "Errors", Numeric: true, DataOnly: sum.Errors == 0},
			{Key: "missing", Title: "Missing", Numeric: true, DataOnly: sum.Missing == 0},
			{Key: "reasons", DataOnly: true},
			{Key: "causes", Title: "Reasons for failure", DataOnly: !anyReasonGiven, LastInData: true, Repeated: true},
		},
	}, rows)
}

const mostCausesShown = 4

// causesCell has a short form of the commonest causes for people, so that the table fits a page.
func causesCell(causes []compare.Cause) table.Cell {
	var short, whole []string
	for _, c := range causes {
		words := cmp.Or(cause.Short[c.Words], statusWords(c.Words))
		if c.Words == string(compare.Failed) {
			words = "not given"
		}
		short, whole = append(short, fmt.Sprint(c.Count, " ", words)), append(whole, fmt.Sprint(c.Count, " ", c.Words))
	}
	if len(short) > mostCausesShown {
		others := 0
		for _, c := range causes[mostCausesShown-1:] {
			others += c.Count
		}
		short = append(short[:mostCausesShown-1], count(others, "other"))
	}
	return table.Coded(strings.Join(short, ", "), strings.Join(whole, ", "))
}

func (st summaryTables) totals() summary {
	common, given, alone := st.common, st.shownMetrics(st.timing.ShortCount), len(st.order) == 1
	t := table.Table{
		Name: "totals", Title: "Totals over the " + count(len(common), "instance") + " that all solved", Keys: 1,
		Columns: []table.Column{solverColumn, {Key: "common_instances", DataOnly: true}}, Note: glossary(given),
	}
	if !alone {
		t.Note += " Percentages are relative to " + st.baselineTitle() + "."
	}
	rows := make([][]table.Cell, len(st.order))
	for k, s := range st.order {
		rows[k] = []table.Cell{table.Text(st.label(s)), table.Count(len(common))}
	}
	failing := st.solvedClearlyFewer()
	for _, m := range st.allMetrics() {
		// The reader can add NF and NG, so their sum is shown only if the verdict uses it.
		hidden := !slices.Contains(given, m) || m == compare.Evaluations && st.metric != m
		t.Columns = append(t.Columns,
			table.Column{Key: m.Key(), Group: m.Heading(), Title: "Total", Numeric: true, LastInData: m.IsFormula(), DataOnly: hidden},
			table.Column{Key: m.Key() + "_percent", Group: m.Heading(), Title: "%", Numeric: true, LastInData: m.IsFormula(), DataOnly: hidden || alone})
		for k, cells := range st.totalCells(m, failing) {
			rows[k] = append(rows[k], cells[:]...)
		}
	}

	mixed := st.mixedNote()
	t.Columns = append(t.Columns,
		table.Column{Key: "solved", Title: "Solved", Numeric: true, DataOnly: len(failing) == 0 && mixed == "", Repeated: true},
		table.Column{Key: "finding", Title: "Finding", DataOnly: mixed == "", Repeated: true})
	for k, s := range st.order {
		rows[k] = append(rows[k], table.Count(st.tallies[s].Solved), st.findingCell(s))
	}
	if len(failing) > 0 {
		t.Note += " A solver that solved clearly fewer instances than another is not marked as the best."
	}
	t.Note = sentences(t.Note, mixed, st.timeNote(given...))
	totals := newSummary(t, rows)
	totals.omit = len(common) == 0
	return totals
}

// solvedClearlyFewer returns the solvers that solved clearly fewer instances
// than the best solver, or than a solver with which they are compared.
func (st summaryTables) solvedClearlyFewer() map[int]bool {
	failing := make(map[int]bool)
	for s, c := range st.comparisons {
		if c.ClearlyFewer || st.results.Successes(s, st.ranking.Standings[0].Solver).ClearlyFewer {
			failing[s] = true
		}
		if c.ClearlyMore {
			failing[st.counterparts[s].Solver] = true
		}
	}
	return failing
}

// totalCells returns each solver's total and its percentage of the baseline's.
func (st summaryTables) totalCells(m compare.Metric, failing map[int]bool) [][2]table.Cell {
	totals := st.sums[m]
	least := slices.Min(totals) // NaN if any total is unknown, and then nothing is marked
	markable := len(totals) > 1 && (!m.Timed() || !st.timing.TooShort())
	cells := make([][2]table.Cell, len(st.order))
	for k, s := range st.order {
		share := percent(totals[s], totals[st.counterparts[s].Solver])
		cells[k] = [2]table.Cell{table.Number(totals[s], totalFormat(m)), table.Number(share, table.Fixed(1))}
		cells[k][0].Best = markable && !failing[s] && compare.Tie(totals[s], least, st.options.Ties)
	}
	return cells
}

func totalFormat(m compare.Metric) table.Format {
	return func(cost float64) string {
		if m == compare.CPUSeconds || cost != math.Trunc(cost) {
			return table.Significant(3)(cost)
		}
		return table.Exact(cost)
	}
}

// percent is NaN if the whole is zero.
func percent(part, whole float64) float64 {
	if whole == 0 {
		return math.NaN()
	}
	return 100 * part / whole
}

func (st summaryTables) findingCell(s int) table.Cell {
	if st.inBaseline(s) {
		return table.Text("baseline")
	}
	finding := st.comparisons[s].Finding()
	return table.Coded(findingWords(finding), string(finding))
}

func (st summaryTables) versus() summary {
	var rows [][]table.Cell
	anyUnequal, anyClear := false, false
	for _, s := range st.order {
		c := st.comparisons[s]
		numbers := []table.Cell{
			table.Number(float64(c.Solved-c.SolvedByBaseline), signedCount),
			table.Count(c.Wins), table.Count(c.Ties), table.Count(c.Losses), table.Count(c.Instances), table.Count(c.Problems),
			table.Number(c.Ratio, ratio), table.Number(c.Low, ratio), table.Number(c.High, ratio),
		}
		if st.inBaseline(s) {
			clear(numbers)
		}
		rows = append(rows, slices.Concat(texts(st.label(s), st.label(st.counterparts[s].Solver), st.metric.String()), numbers, []table.Cell{st.findingCell(s)}))
		anyUnequal = anyUnequal || !st.counterparts[s].Equal
		anyClear = anyClear || c.ClearlyFewer || c.ClearlyMore
	}
	t := table.Table{
		Name: "versus", Title: fmt.Sprintf("Against %s, in %s", st.baselineTitle(), st.metric.Noun()), Keys: 1,
		Columns: []table.Column{
			solverColumn,
			{Key: "baseline", Title: "Baseline", DataOnly: !anyUnequal},
			{Key: "metric", DataOnly: true},
			{Key: "solved_difference", Title: "Solved", Numeric: true, DataOnly: !anyClear, LastInData: true},
			{Key: "wins", Title: "Wins", Numeric: true},
			{Key: "ties", Title: "Ties", Numeric: true},
			{Key: "losses", Title: "Losses", Numeric: true},
			{Key: "both_solved", Title: "Both", Numeric: true},
			{Key: "problems", DataOnly: true},
			{Key: "ratio", Title: "Ratio", Numeric: true},
			{Key: "ratio_low", Group: intervalName, Title: "From", Numeric: true},
			{Key: "ratio_high", Group: intervalName, Title: "To", Numeric: true},
			{Key: "finding", Title: "Finding"},
		},
	}
	t.Note = sentences(
		when(anyClear, "Solved is the number of instances solved, minus that of the baseline."),
		"A win is a lower cost, or an instance that only this solver solved.", st.tiesNote(),
		"The ratio is the geometric mean of the cost divided by the baseline's cost, on the instances that both solved (Both).",
		"Its bootstrap interval resamples whole problems, and needs "+count(compare.MinProblems, "problem")+".",
		when(anyUnequal, "Where the baseline has no equal setting, its best setting is used."),
		st.mixedNote(), st.timeNote(st.metric))
	versus := newSummary(t, rows)
	versus.omit = len(st.order) == 1
	return versus
}

func signedCount(value float64) string {
	if value > 0 {
		return "+" + table.Exact(value)
	}
	return table.Exact(value)
}

func (st summaryTables) minima() summary {
	value := func(f float64) string { return strconv.FormatFloat(f, 'g', 8, 64) }
	t := table.Table{
		Name: "minima", Title: "Instances on which solvers succeeded but ended at different values of f", Keys: 3,
		Columns: append(instanceColumns(st.results),
			table.Column{Key: "lowest_f", Group: "Lowest", Title: "f", Numeric: true},
			table.Column{Key: "lowest_solver", Group: "Lowest", Title: "Solver"},
			table.Column{Key: "highest_f", Group: "Highest", Title: "f", Numeric: true},
			table.Column{Key: "highest_solver", Group: "Highest", Title: "Solver"}),
		Rows: func(yield func([]table.Cell) bool) {
			for _, d := range st.differentMinima {
				row := st.appendInstance(nil, st.results.Instances[d.Instance])
				for _, s := range []int{d.Lowest, d.Highest} {
					row = append(row, table.Float(st.results.Run(s, d.Instance).F, value), table.Text(st.label(s)))
				}
				if !yield(row) {
					return
				}
			}
		},
	}
	return summary{Table: t, rows: len(st.differentMinima), omit: len(st.differentMinima) == 0}
}
