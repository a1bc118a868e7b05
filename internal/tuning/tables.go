package tuning

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize/english"

	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
)

// scoreCell keeps only digits that are the same on every CPU.
func scoreCell(score float64) table.Cell {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(score, 'g', 8, 64), 64)
	return table.Number(rounded, table.Significant(4))
}

func flagCell(isSet bool) table.Cell { return table.Text(strconv.FormatBool(isSet)) }

func valueCell(p tunable.Parameter, value float64) table.Cell {
	if p.Names != nil {
		return table.Text(p.Text(value))
	}
	return table.Number(value, setting.FormatNumber)
}

// method says how the scores came about.
func (o *Outcome) method() string {
	return fmt.Sprintf("The values were chosen on %s, within %d runs for each method, and then tested on %s (seed %d). "+
		"A score is the geometric mean of %s, in which a failed run counts as %s. Lower is better.",
		english.Plural(len(o.Training), "training problem", ""), o.Schedule.Budget, english.Plural(len(o.Test), "other problem", ""), o.File.Seed,
		o.Metric, table.Exact(o.FailureCost))
}

func plainLabel(label string) string { return label }

func (o *Outcome) typesetLabel(label string) string {
	return report.TypesetLabel(o.File.Corners.Report, label)
}

// scoresTable has a row for the chosen values of each method, and one for its defaults.
func (o *Outcome) scoresTable(name func(label string) string) table.Table {
	var rows [][]table.Cell
	add := func(r *Result, role string, s Setting, verdict ...table.Cell) {
		values := r.Method.Text(s.Values)
		row := []table.Cell{
			table.Text(name(r.Method.Label)), table.Text(role), table.Coded(wording.Settings(label.Parse(" "+values).Settings), values), scoreCell(s.training.score()), scoreCell(s.TestScore()), table.Count(s.test.solved),
			{}, {}, {}, {},
		}
		copy(row[len(row)-len(verdict):], verdict)
		rows = append(rows, row)
	}
	for _, r := range o.Methods {
		if r.Race == nil {
			add(r, "not tuned", r.Chosen)
			continue
		}
		g := o.gainOf(r)
		add(r, "tuned", r.Chosen, scoreCell(g.ratio), scoreCell(g.low), scoreCell(g.high), table.Text(string(o.findingOf(r))))
		add(r, "defaults", r.Defaults)
	}
	return table.Table{
		Name: "tuning", Study: o.Name(), Title: "Scores before and after tuning", Note: o.method(), Keys: 2, Rows: slices.Values(rows),
		Columns: []table.Column{
			{Key: "method", Title: "Method"}, {Key: "setting", Title: "Setting"}, {Key: "values", Title: "Values"},
			{Key: "training_score", Group: "Score", Title: "training", Numeric: true}, {Key: "test_score", Group: "Score", Title: "test", Numeric: true},
			{Key: "test_solved", Title: fmt.Sprint("Solved of ", o.Test.Instances()*o.File.Setups), Numeric: true},
			{Key: "ratio", DataOnly: true}, {Key: "low", DataOnly: true}, {Key: "high", DataOnly: true}, {Key: "finding", DataOnly: true},
		},
	}
}

// estimate is a candidate's training score, had it kept its ratio to the choice on all problems.
func estimate(r *race.Race, c *race.Candidate) float64 { return r.Best().Score() * c.RatioTo(r.Best()) }

// candidatesTable is tuning.csv.
func (o *Outcome) candidatesTable() table.Table {
	before, after := []string{"method", "candidate", "round"}, []string{"runs", "score", "estimate", "defaults", "chosen"}
	var keys, headings []string
	for _, r := range o.tuned() {
		for _, p := range r.Method.Parameters {
			if slices.Contains(keys, p.Key) {
				continue
			}
			heading := p.Name()
			if slices.Contains(slices.Concat(before, after, headings), heading) {
				heading = p.Key
			}
			keys, headings = append(keys, p.Key), append(headings, heading)
		}
	}
	var rows [][]table.Cell
	for _, r := range o.tuned() {
		for number, c := range r.Race.Candidates {
			values := make([]table.Cell, len(keys))
			for k, p := range r.Method.Parameters {
				if r.Method.Uses(p.Key, c.Values) {
					values[slices.Index(keys, p.Key)] = valueCell(p, c.Values[k])
				}
			}
			rows = append(rows, slices.Concat(
				[]table.Cell{table.Text(r.Method.Label), table.Count(number + 1), table.Count(c.Round + 1)}, values,
				[]table.Cell{table.Count(c.Runs()), scoreCell(c.Score()), scoreCell(estimate(r.Race, c)), flagCell(c == r.Race.Defaults), flagCell(c == r.Race.Best())}))
		}
	}
	return dataTable(slices.Concat(before, headings, after), rows)
}

func dataTable(keys []string, rows [][]table.Cell) table.Table {
	t := table.Table{Rows: slices.Values(rows)}
	for _, key := range keys {
		t.Columns = append(t.Columns, table.Column{Key: key})
	}
	return t
}
