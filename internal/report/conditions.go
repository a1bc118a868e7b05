package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/label"
)

// This file has the tables and the figure of methods that are compared under several conditions.

var methodColumn = table.Column{Key: "method", Title: "Method"}

func (st summaryTables) overall() summary {
	var rows [][]table.Cell
	anyRepeats := false
	for _, o := range st.overalls {
		lowest, highest := ratioRange(o)
		rows = append(rows, append(texts(st.name(o.Method.Name), string(o.Outcome()), st.baseline.Name, st.metric.String()),
			table.Count(len(o.Conditions)), table.Count(len(o.Where(compare.Better))), table.Count(len(o.Where(compare.Worse))), table.Count(len(o.Where(compare.Undecided))),
			table.Number(lowest, ratio), table.Number(highest, ratio)))
		anyRepeats = anyRepeats || o.Repeats > 0
	}
	s := newSummary(table.Table{
		Name: "overall", Title: fmt.Sprintf("Against %s over all setups, in %s", st.name(st.baseline.Name), st.metric.Noun()), Keys: 1,
		Columns: []table.Column{
			methodColumn,
			{Key: "overall", Title: "Overall"},
			{Key: "baseline", DataOnly: true},
			{Key: "metric", DataOnly: true},
			{Key: "conditions", Group: "Setups", Title: "All", Numeric: true},
			{Key: "better", Group: "Setups", Title: "Better", Numeric: true},
			{Key: "worse", Group: "Setups", Title: "Worse", Numeric: true},
			{Key: "unclear", Group: "Setups", Title: "Unclear", Numeric: true},
			{Key: "lowest_ratio", Group: "Ratio", Title: "Lowest", Numeric: true},
			{Key: "highest_ratio", Group: "Ratio", Title: "Highest", Numeric: true},
		},
		Note: sentences("A method is better overall if it is better under at least one setup and worse under none.",
			when(anyRepeats, "A setup that gives both methods the same settings as an earlier one is not counted again."), st.timeNote(st.metric)),
	}, rows)
	s.omit = !st.hasConditions()
	return s
}

func (st summaryTables) conditions() summary {
	var rows [][]table.Cell
	anyChosen := false
	for _, o := range st.overalls {
		for _, c := range o.Conditions {
			own := st.results.Solvers[c.Solver].Parts.Settings.Only(func(key string) bool { return !slices.Contains(o.Keys, key) })
			rows = append(rows, []table.Cell{
				table.Text(st.name(o.Method.Name)), table.Coded(wording.Settings(c.Settings), c.Settings.String()),
				table.Coded(st.settings(own), st.results.Solvers[c.Solver].Label), table.Text(st.results.Solvers[c.Baseline].Label),
				table.Count(c.Solved), table.Number(float64(c.Solved-c.SolvedByBaseline), signedCount),
				table.Number(c.Ratio, ratio), table.Number(c.Low, ratio), table.Number(c.High, ratio), table.Text(string(c.Outcome)),
			})
			anyChosen = anyChosen || c.Candidates > 1
		}
	}
	s := newSummary(table.Table{
		Name: "conditions", Title: fmt.Sprintf("Against %s under each setup, in %s", st.name(st.baseline.Name), st.metric.Noun()), Keys: 2,
		Columns: []table.Column{
			methodColumn,
			{Key: "condition", Title: "Setup", IfEmpty: noSettings},
			{Key: "solver", Title: "Best setting", DataOnly: !anyChosen},
			{Key: "baseline", DataOnly: true},
			{Key: "solved", Group: "Solved", Title: "Count", Numeric: true},
			{Key: "solved_difference", Group: "Solved", Title: "±", Numeric: true},
			{Key: "ratio", Title: "Ratio", Numeric: true},
			{Key: "ratio_low", Group: "Interval", Title: "From", Numeric: true},
			{Key: "ratio_high", Group: "Interval", Title: "To", Numeric: true},
			{Key: "outcome", Title: "Outcome"},
		},
		Note: sentences(st.conditionsNote(), st.timeNote(st.metric)),
	}, rows)
	s.omit = !st.hasConditions()
	return s
}

func (nt notes) conditionsNote() string {
	keys := nt.conditionKeys()
	return sentences(when(!slices.Equal(keys, []string{label.SetupKey}), fmt.Sprintf("A setup is named by its %s.", enumerate(keysInWords(keys)))),
		"Solved ± is the number of instances solved, minus that of the baseline. A clear difference decides the outcome, and otherwise the ratio does.",
		fmt.Sprintf("The intervals of one method hold together at %g%%.", 100*compare.Confidence))
}

// noSettings names the condition of the usual safeguard, which labels leave out.
const noSettings = "default"

func (fs figures) setups() (illustration, bool) {
	if !fs.hasConditions() {
		return illustration{}, false
	}
	signs := map[compare.Outcome]figure.Sign{compare.Better: figure.Better, compare.Worse: figure.Worse}
	var panels []figure.IntervalPanel
	for _, o := range fs.overalls {
		panel := figure.IntervalPanel{Title: fs.name(o.Method.Name) + ": " + string(o.Outcome())}
		for _, c := range o.Conditions {
			lead := strings.Replace(signedCount(float64(c.Solved-c.SolvedByBaseline)), "-", "−", 1)
			panel.Rows = append(panel.Rows, figure.Interval{Label: cmp.Or(wording.Settings(c.Settings), noSettings), Ratio: c.Ratio, Low: c.Low, High: c.High, Sign: signs[c.Outcome], Note: lead})
		}
		panels = append(panels, panel)
	}
	baseline := fs.name(fs.baseline.Name)
	drawing, shown := figure.Intervals(panels, capitalised(fs.metric.Noun())+", relative to "+baseline, "Solved ±", fs.options.FigureSize.Width)
	// The data are for programs, so they have the plain labels.
	data := fs.spelled(asLabels).summaries().conditions()
	return illustration{
		name: figureName(setupsKind, fs.metric), metric: fs.metric, ofAllSettings: true, figure: drawing, data: data.Table,
		caption: sentences(fmt.Sprintf("Each method against %s under each setup: the ratio of %s on the instances that both solved.", baseline, fs.metric.Noun()), fs.conditionsNote(),
			when(shown < data.rows, fmt.Sprintf("The figure shows %d of %d rows, and its CSV file has all of them.", shown, data.rows))),
	}, true
}
