package setup

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/mathtex"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// longList is the number of problems from which a published start is not written out.
const longList = 30

// Problems returns the table of problems. With embedLaTeX, the starts are mathematics.
func (s Study) Problems(embedLaTeX bool) (t table.Table, rows int) {
	var cells [][]table.Cell
	entries, note, anyTitle, anyStarts := s.entries(), "", false, false
	anyCUTEst := slices.ContainsFunc(entries, func(e *entry) bool { return e.definition.Describe().Collection == source.CUTEst })
	for _, e := range entries {
		start, latex := startOf(e.definition)
		shown := start
		switch {
		case len(entries) >= longList && hasPublishedStart(e.definition):
			shown = "standard"
		case embedLaTeX && latex != "":
			shown = texlabel.Embed(start, "$"+tidy(latex)+"$")
		}
		if strings.HasSuffix(texlabel.Plain(shown), "…)") {
			note = "A list of starting values that ends in dots is repeated until the vector is full."
		}
		title := furtherWords(e, anyCUTEst)
		anyTitle, anyStarts = anyTitle || title != "", anyStarts || e.starts > 1
		cells = append(cells, []table.Cell{
			table.Coded(ProblemName(e.label, e.definition), e.label), table.Coded(title, titleOf(e.definition, anyCUTEst)),
			table.Text(dimensionList(e.dimensions)), table.Coded(shown, start), table.Count(e.starts),
		})
	}
	t = table.Table{
		Name: ProblemsTable, Title: "Test problems", Keys: 1, Rows: slices.Values(cells), Note: note, IsList: true,
		Columns: []table.Column{
			{Key: "problem", Title: "Problem"}, {Key: "description", Title: "Description", DataOnly: !anyTitle}, {Key: "dimensions", Title: "n"},
			{Key: "start", Title: "Start"}, {Key: "starts", Title: "Starts", Numeric: true, DataOnly: !anyStarts},
		},
	}
	const startColumn = 3
	if !slices.ContainsFunc(cells, func(row []table.Cell) bool { return row[startColumn].String() != "standard" }) {
		t.Columns[startColumn].DataOnly, t.Note = true, "Each problem has its standard start."
	}
	return t, len(cells)
}

func hasPublishedStart(d problem.Definition) bool {
	published, found := builtInProblems()[[2]string{d.Name, d.F}]
	return found && reflect.DeepEqual(published.start, d.Start)
}

// ProblemName puts the settings in a label into words, as in "houses, 30% noise" and "logistic, λ = 0.01".
func ProblemName(text string, d problem.Definition) string {
	l := label.Parse(text)
	if showsNoise(text, d) {
		l.Name += ", " + percentage(d.Noise) + " noise"
		l.Settings = l.Settings.Only(func(key string) bool { return key != "noise" })
	}
	if len(l.Settings) == 0 {
		return l.Name
	}
	return l.Name + ", " + wording.Settings(l.Settings)
}

func showsNoise(text string, d problem.Definition) bool {
	return d.Restore.Name != "" && wording.IsNumber(label.Setting{Value: label.Parse(text).Settings.Value("noise")})
}

// furtherWords returns the description of a problem, unless that repeats its name or its collection.
func furtherWords(e *entry, besideCUTEst bool) string {
	d := e.definition
	collection, isPublished := collectionOf(d)
	switch title := titleOf(d, besideCUTEst); {
	case isPublished && besideCUTEst && collection != source.CUTEst:
		return "not from CUTEst"
	case isPublished, names.Key(title) == names.Key(e.label):
		return ""
	case showsNoise(e.label, d) && d.Alpha == 0 && d.Window == 0:
		return ""
	default:
		return title
	}
}

// fileName leaves out the folder, which means nothing to the reader of a paper.
func fileName(file problem.File) string {
	return oneLine(source.BaseName(file.Name))
}

func titleOf(d problem.Definition, besideCUTEst bool) string {
	switch own := d.Describe().Title; {
	case own != "":
		return oneLine(own)
	case besideCUTEst && d.Title != "":
		return oneLine(d.Title) + ", not from CUTEst" // the two can have the same name
	}
	return oneLine(d.Title)
}

func dimensionList(dimensions []int) string {
	const most = 5
	var texts []string
	for _, n := range dimensions {
		if n > 0 {
			texts = append(texts, strconv.Itoa(n))
		}
	}
	if len(texts) > most {
		return fmt.Sprintf("%s, %s, …, %s (%d values)", texts[0], texts[1], texts[len(texts)-1], len(texts))
	}
	return strings.Join(texts, ", ")
}

// startOf returns a problem's start as plain text and, if it has numbers or a formula, as mathematics.
func startOf(d problem.Definition) (plain, latex string) {
	const most = 6
	switch values := d.Start.Cycle; {
	case d.Start.Formula != "":
		printer := mathtex.Printer{}
		return "x[i] = " + oneLine(d.Start.Formula), "x_i = " + printer.Inline(d.Start.Formula)
	case len(values) > most:
		return count(len(values), "value") + " of its definition", ""
	case len(values) > 0:
		var texts, numbers []string
		for _, value := range values {
			texts, numbers = append(texts, table.Exact(value)), append(numbers, mathtex.Number(value))
		}
		if d.Dimension != strconv.Itoa(len(values)) {
			texts, numbers = append(texts, "…"), append(numbers, `\ldots`)
		}
		return "(" + strings.Join(texts, ", ") + ")", "(" + strings.Join(numbers, ", ") + ")"
	}
	return d.Describe().Start, ""
}
