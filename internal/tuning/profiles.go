package tuning

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
)

// A profile shows how much one chosen value matters.
type profile struct {
	race.Profile
	result *Result
	// k is the parameter's place in its method.
	k int
}

type profiles []profile

// profiles leaves out the parameters that have no effect with the chosen values.
func (o *Outcome) profiles() (all profiles) {
	for _, r := range o.tuned() {
		for k, p := range r.Race.Profiles() {
			if r.Method.Uses(r.Method.Parameters[k].Key, r.Chosen.Values) {
				all = append(all, profile{p, r, k})
			}
		}
	}
	return all
}

func (p profile) parameter() tunable.Parameter { return p.result.Method.Parameters[p.k] }

func (p profile) goodValues() (good []float64) {
	for k, value := range p.Values {
		if p.IsGood[k] {
			good = append(good, value)
		}
	}
	return good
}

func (p profile) goodText() string {
	var texts []string
	for _, value := range p.goodValues() {
		texts = append(texts, p.parameter().Text(value))
	}
	if p.parameter().Names != nil || len(texts) == 1 {
		return strings.Join(texts, ", ")
	}
	return texts[0] + " to " + texts[len(texts)-1]
}

var aboutAsGood = fmt.Sprintf("A value is about as good if its training score is at most %.0f%% above that of the chosen one. "+
	"This is estimated from a smooth fit to all runs, with the method's other values as chosen.", 100*race.AboutAsGood)

func (all profiles) rangesTable() table.Table {
	var rows [][]table.Cell
	for _, p := range all {
		parameter := p.parameter()
		rows = append(rows, []table.Cell{
			table.Text(p.result.Method.Label), table.Text(wording.Key(parameter.Name())), table.Text(parameter.Text(p.result.Chosen.Values[p.k])), table.Text(p.goodText()),
		})
	}
	return table.Table{
		Title: "How much each value matters", Note: aboutAsGood, Keys: 2, Rows: slices.Values(rows),
		Columns: []table.Column{{Title: "Method"}, {Title: "Parameter"}, {Title: "Chosen"}, {Title: "About as good"}},
	}
}

// curvesTable holds the numbers of the figure's curves.
func (all profiles) curvesTable() table.Table {
	var rows [][]table.Cell
	for _, p := range all {
		for k, value := range p.Values {
			rows = append(rows, []table.Cell{
				table.Text(p.result.Method.Label), table.Text(p.parameter().Name()), valueCell(p.parameter(), value), scoreCell(p.Scores[k]), flagCell(p.IsGood[k]),
			})
		}
	}
	return dataTable([]string{"method", "parameter", "value", "estimate", "about_as_good"}, rows)
}

func (all profiles) figure(width float64, name func(label string) string) figure.Figure {
	var panels []figure.Response
	for _, p := range all {
		parameter, r := p.parameter(), p.result
		panel := figure.Response{
			X:     figure.Axis{Label: wording.Key(parameter.Name()) + " of " + name(r.Method.Label)},
			Names: parameter.Names, Chosen: figure.Point{X: r.Chosen.Values[p.k], Y: r.Race.Best().Score()}, Good: p.goodValues(),
		}
		const wideList = 30
		if parameter.IsLog || parameter.Numbers != nil && parameter.From > 0 && parameter.To > wideList*parameter.From {
			panel.X.Scale = figure.Log
		}
		for k, value := range p.Values {
			panel.Curve = append(panel.Curve, figure.Point{X: value, Y: p.Scores[k]})
		}
		for _, c := range r.Race.Candidates {
			if r.Race.IsAllowed(c) && r.Method.Uses(parameter.Key, c.Values) {
				panel.Trials = append(panel.Trials, figure.Point{X: c.Values[p.k], Y: estimate(r.Race, c)})
			}
		}
		panels = append(panels, panel)
	}
	return figure.Responses(panels, "training score", width).
		WithNote("Grey dots are the candidates within twice the chosen score, and the square is the choice. The line is a smooth fit with the other values as chosen. The band holds the values that are about as good.")
}
