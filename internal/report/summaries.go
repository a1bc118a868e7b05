package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A summary is a table with the number of its rows.
type summary struct {
	table.Table
	rows int
	// omit marks a table that would tell a reader nothing. JSON still has it.
	omit bool
}

func newSummary(t table.Table, rows [][]table.Cell) summary {
	t.Rows = slices.Values(rows)
	return summary{Table: t, rows: len(rows), omit: len(rows) == 0}
}

// cut keeps the first rows, and adds a note on where the rest can be found.
func (s summary) cut(most int, rest string) table.Table {
	if s.rows <= most {
		return s.Table
	}
	t := s.Head(most)
	t.Note = sentences(fmt.Sprintf("The first %d of %d rows; %s.", most, s.rows, rest), t.Note)
	return t
}

// summaries returns the tables that JSON has. The others show single runs.
func (r *Report) summaries() []summary {
	return []summary{r.solved(), r.totals(), r.versus(), r.bestSettings(), r.bestVersus(), r.minima()}
}

// overview has one row for each solver with all that is known of it, for CSV.
func (r *Report) overview() table.Table {
	return table.Join("summary", r.solved().Table, r.totals().Table, r.versus().Table)
}

var solverColumn = table.Column{Key: "solver", Title: "Solver"}

func (r *Report) solved() summary {
	var rows [][]table.Cell
	anyReasonGiven := false
	for _, s := range r.order {
		tally := r.results.Tally(s)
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
			table.Text(r.label(s)), table.Count(tally.Solved), table.Count(tally.ByStopRule), table.Count(tally.Failed),
			table.Count(tally.Errors), table.Count(tally.Missing), table.Text(strings.Join(reasons, ", ")),
		})
	}
	anyStopRule := r.results.Count(solver.StopRule) > 0
	return newSummary(table.Table{
		Name: "solved", Title: "Solved, of " + count(len(r.results.Instances), "instance"), Keys: 1,
		Note: sentences(when(anyStopRule, "Solved includes the runs that ended by the stop rule, without meeting the gradient test."), r.earlyStopCaution(), r.mixedNote()),
		Columns: []table.Column{
			solverColumn,
			{Key: "solved", Title: "Solved", Numeric: true},
			{Key: "stop_rule", Title: "By stop rule", Numeric: true, DataOnly: !anyStopRule, LastInData: true},
			{Key: "failed", Title: "Failed", Numeric: true},
			{Key: "errors", Title: "Errors", Numeric: true, DataOnly: r.results.Count(solver.Error) == 0},
			{Key: "missing", Title: "Missing", Numeric: true, DataOnly: r.results.Missing() == 0},
			{Key: "reasons", Title: "Reasons for failure", DataOnly: !anyReasonGiven},
		},
	}, rows)
}

// mixedNote stands under every table that could make a solver with a mixed
// finding look simply better or worse than the baseline.
func (r *Report) mixedNote() string {
	var fewer, more []string
	for _, s := range r.others() {
		switch c := r.comparisons[s]; {
		case c.Finding() != compare.Mixed:
		case c.ClearlyFewer:
			fewer = append(fewer, r.label(s))
		default:
			more = append(more, r.label(s))
		}
	}
	note := func(labels []string, reason string) string {
		if labels == nil {
			return ""
		}
		return fmt.Sprintf("The finding for %s against %s is mixed: %s.", enumerate(labels), r.baselineTitle(), reason)
	}
	return sentences(note(fewer, "a lower cost, but clearly fewer instances solved"), note(more, "a higher cost, but clearly more instances solved"))
}

func (r *Report) totals() summary {
	common, given, alone := r.results.Common(), r.givenMetrics(), len(r.order) == 1
	t := table.Table{
		Name: "totals", Title: "Totals over the " + count(len(common), "instance") + " that all solved", Keys: 1,
		Columns: []table.Column{solverColumn, {Key: "common_instances", DataOnly: true}}, Note: glossary(given),
	}
	if !alone {
		t.Note += " Percentages are relative to " + r.baselineTitle() + "."
	}
	rows := make([][]table.Cell, len(r.order))
	for k, s := range r.order {
		rows[k] = []table.Cell{table.Text(r.label(s)), table.Count(len(common))}
	}
	failing := r.solvedClearlyFewer()
	for _, m := range r.allMetrics() {
		// The reader can add NF and NG, so their sum is shown only if the verdict uses it.
		hidden := !slices.Contains(given, m) || m == compare.Evaluations && r.metric != m
		t.Columns = append(t.Columns,
			table.Column{Key: m.Key(), Group: m.Heading(), Title: "Total", Numeric: true, LastInData: m.IsFormula(), DataOnly: hidden},
			table.Column{Key: m.Key() + "_percent", Group: m.Heading(), Title: "%", Numeric: true, LastInData: m.IsFormula(), DataOnly: hidden || alone})
		for k, cells := range r.totalCells(common, m, failing) {
			rows[k] = append(rows[k], cells[:]...)
		}
	}

	mixed := r.mixedNote()
	t.Columns = append(t.Columns,
		table.Column{Key: "solved", Title: "Solved", Numeric: true, DataOnly: len(failing) == 0 && mixed == "", Repeated: true},
		table.Column{Key: "finding", Title: "Finding", DataOnly: mixed == "", Repeated: true})
	for k, s := range r.order {
		rows[k] = append(rows[k], table.Count(r.results.Tally(s).Solved), r.findingCell(s))
	}
	if len(failing) > 0 {
		t.Note += " A solver that solved clearly fewer instances than another is not marked as the best."
	}
	t.Note = sentences(t.Note, mixed, r.timeNote(given...))
	totals := newSummary(t, rows)
	totals.omit = len(common) == 0
	return totals
}

// solvedClearlyFewer returns the solvers that solved clearly fewer instances
// than the best solver, or than a solver with which they are compared.
func (r *Report) solvedClearlyFewer() map[int]bool {
	failing := make(map[int]bool)
	for s, c := range r.comparisons {
		if c.ClearlyFewer || r.results.Successes(s, r.ranking.Standings[0].Solver).ClearlyFewer {
			failing[s] = true
		}
		if c.ClearlyMore {
			failing[r.counterparts[s].Solver] = true
		}
	}
	return failing
}

// totalCells returns each solver's total and its percentage of the baseline's.
func (r *Report) totalCells(common []int, m compare.Metric, failing map[int]bool) [][2]table.Cell {
	totals := make([]float64, len(r.order))
	for s := range totals {
		totals[s] = r.results.Total(s, common, m)
	}
	least := slices.Min(totals) // NaN if any total is unknown, and then nothing is marked
	markable := len(totals) > 1 && (!m.Timed() || !r.timing.TooShort())
	cells := make([][2]table.Cell, len(r.order))
	for k, s := range r.order {
		share := percent(totals[s], totals[r.counterparts[s].Solver])
		cells[k] = [2]table.Cell{table.Number(totals[s], totalFormat(m)), table.Number(share, table.Fixed(1))}
		cells[k][0].Best = markable && !failing[s] && compare.Tie(totals[s], least, r.options.Ties)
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

func (r *Report) findingCell(s int) table.Cell {
	if r.inBaseline(s) {
		return table.Text("baseline")
	}
	finding := r.comparisons[s].Finding()
	return table.Coded(findingWords(finding), string(finding))
}

func (r *Report) versus() summary {
	var rows [][]table.Cell
	anyUnequal, anyClear := false, false
	for _, s := range r.order {
		c := r.comparisons[s]
		numbers := []table.Cell{
			table.Number(float64(c.Solved-c.SolvedByBaseline), signedCount),
			table.Count(c.Wins), table.Count(c.Ties), table.Count(c.Losses), table.Count(c.Instances), table.Count(c.Problems),
			table.Number(c.Ratio, ratio), table.Number(c.Low, ratio), table.Number(c.High, ratio),
		}
		if r.inBaseline(s) {
			clear(numbers)
		}
		rows = append(rows, slices.Concat(texts(r.label(s), r.label(r.counterparts[s].Solver), r.metric.String()), numbers, []table.Cell{r.findingCell(s)}))
		anyUnequal = anyUnequal || !r.counterparts[s].Equal
		anyClear = anyClear || c.ClearlyFewer || c.ClearlyMore
	}
	t := table.Table{
		Name: "versus", Title: fmt.Sprintf("Against %s, in %s", r.baselineTitle(), r.metric.Noun()), Keys: 1,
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
		"A win is a lower cost, or an instance that only this solver solved.", r.tiesNote(),
		"The ratio is the geometric mean of the cost divided by the baseline's cost, on the instances that both solved (Both).",
		"Its bootstrap interval resamples whole problems, and needs "+count(compare.MinProblems, "problem")+".",
		when(anyUnequal, "Where the baseline has no equal setting, its best setting is used."),
		r.mixedNote(), r.timeNote(r.metric))
	versus := newSummary(t, rows)
	versus.omit = len(r.order) == 1
	return versus
}

func signedCount(value float64) string {
	if value > 0 {
		return "+" + table.Exact(value)
	}
	return table.Exact(value)
}

func (r *Report) tiesNote() string {
	return when(r.options.Ties > 0, fmt.Sprintf("Costs that differ by at most %.6g%% are a tie.", 100*r.options.Ties))
}

func (r *Report) minima() summary {
	value := func(f float64) string { return strconv.FormatFloat(f, 'g', 8, 64) }
	t := table.Table{
		Name: "minima", Title: "Instances on which solvers succeeded but ended at different values of f", Keys: 3,
		Columns: append(instanceColumns(r.results),
			table.Column{Key: "lowest_f", Group: "Lowest", Title: "f", Numeric: true},
			table.Column{Key: "lowest_solver", Group: "Lowest", Title: "Solver"},
			table.Column{Key: "highest_f", Group: "Highest", Title: "f", Numeric: true},
			table.Column{Key: "highest_solver", Group: "Highest", Title: "Solver"}),
		Rows: func(yield func([]table.Cell) bool) {
			for _, d := range r.differentMinima {
				row := appendInstance(nil, r.results.Instances[d.Instance])
				for _, s := range []int{d.Lowest, d.Highest} {
					row = append(row, table.Float(r.results.Run(s, d.Instance).F, value), table.Text(r.label(s)))
				}
				if !yield(row) {
					return
				}
			}
		},
	}
	return summary{Table: t, rows: len(r.differentMinima), omit: len(r.differentMinima) == 0}
}
