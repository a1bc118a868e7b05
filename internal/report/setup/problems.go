package setup

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cgsweep/cgsweep/internal/report/mathtex"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// ProblemsTable is the name of the table of problems.
const ProblemsTable = "problems"

// An entry is a problem's label with its instances.
type entry struct {
	label      string
	definition problem.Definition
	defined    bool
	dimensions []int
	starts     int
}

func (s Study) entries() []*entry {
	var entries []*entry
	byLabel := make(map[string]*entry)
	for _, instance := range s.Results.Instances {
		e := byLabel[instance.Problem]
		if e == nil {
			e = &entry{label: instance.Problem}
			e.definition, e.defined = s.Results.Definitions[instance.Problem]
			byLabel[e.label], entries = e, append(entries, e)
		}
		e.dimensions, e.starts = append(e.dimensions, instance.Dimension), max(e.starts, instance.Start+1)
	}
	for _, e := range entries {
		slices.Sort(e.dimensions)
		e.dimensions = slices.Compact(e.dimensions)
	}
	return entries
}

var (
	// builtInSets maps the built-in sets to their sources.
	builtInSets = map[string]source.Collection{
		"andrei-all": {Name: "the collection of Andrei", Citation: "Andrei, Adv. Model. Optim. 10 (2008)"},
		"mgh":        {Name: "the collection of Moré, Garbow and Hillstrom", Citation: "Moré, Garbow and Hillstrom, ACM Trans. Math. Softw. 7 (1981)"},
		"small":      {Name: "the common test functions of two variables"},
	}
	// collections goes by a problem's name and formula, because a user's problem may have the name of a built-in one.
	collections = sync.OnceValue(func() map[[2]string]source.Collection {
		all := make(map[[2]string]source.Collection)
		for _, set := range slices.Backward(slices.Sorted(maps.Keys(builtInSets))) {
			members, _ := problem.Set(set)
			for _, d := range members {
				all[[2]string{d.Name, d.F}] = builtInSets[set]
			}
		}
		return all
	})
)

func collectionOf(d problem.Definition) (c source.Collection, found bool) {
	c = d.Describe().Collection
	if c.Name != "" {
		return c, true
	}
	c, found = collections()[[2]string{d.Name, d.F}]
	return c, found
}

func (s Study) problems() Text {
	var sources []Text
	var own []*entry
	var accounts []source.Account
	seen := make(map[source.Collection]bool)
	dimensions, perturbed := []int{}, false
	for _, e := range s.entries() {
		dimensions, perturbed = append(dimensions, e.dimensions...), perturbed || e.defined && e.starts > 1
		account := e.definition.Describe().Account
		switch c, found := collectionOf(e.definition); {
		case !e.defined || seen[c]:
		case found:
			seen[c], sources = true, append(sources, words("%s", c.Name).add(cite(c.Citation)))
		case account.Summary != "":
			if !slices.Contains(accounts, account) {
				accounts = append(accounts, account)
			}
		default:
			own = append(own, e)
		}
	}
	dimensions = slices.DeleteFunc(dimensions, func(n int) bool { return n == 0 })
	text := words("The test set has %s of %s, with ", count(len(s.Results.Instances), "instance"), count(s.Results.Problems(), "problem"))
	if low, high := slices.Min(dimensions), slices.Max(dimensions); low == high {
		text = text.add(inline(fmt.Sprint("n = ", low))).ended(".")
	} else {
		text = text.add(inline(fmt.Sprint(low, ` \le n \le `, high))).ended(".")
	}
	text = text.add(Text{{tableSpan, table.Label("tab", s.Results.Name(), ProblemsTable)}})
	if sources != nil {
		text = text.add(words("It takes problems from "), list(sources)).ended(".")
	}
	if perturbed {
		text = text.add(prose(`Each further start of a problem moves every $x_i$ of its own start at random, by up to $0.1 \max\lbrace 1, \vert x_i\vert\rbrace$. `))
	}
	for _, a := range accounts {
		text = text.add(words("%s", a.Summary), cite(a.Citation), prose(". "+a.Details+" "))
	}
	return text.add(ownProblems(own))
}

// Problems returns the table of problems. With embedLaTeX, the starts are mathematics.
func (s Study) Problems(embedLaTeX bool) (t table.Table, rows int) {
	var cells [][]table.Cell
	entries, note, anyTitle, anyStarts := s.entries(), "", false, false
	anyCUTEst := slices.ContainsFunc(entries, func(e *entry) bool { return e.definition.Describe().Collection == source.CUTEst })
	for _, e := range entries {
		start, latex := startOf(e.definition)
		if strings.HasSuffix(start, "…)") {
			note = "A list of starting values that ends in dots is repeated until the vector is full."
		}
		if embedLaTeX && latex != "" {
			start = texlabel.Embed(start, "$"+tidy(latex)+"$")
		}
		title := titleOf(e.definition, anyCUTEst)
		anyTitle, anyStarts = anyTitle || title != "", anyStarts || e.starts > 1
		cells = append(cells, []table.Cell{table.Text(e.label), table.Text(title), table.Text(dimensionList(e.dimensions)), table.Text(start), table.Count(e.starts)})
	}
	return table.Table{
		Name: ProblemsTable, Title: "Test problems", Keys: 1, Rows: slices.Values(cells),
		Note: note,
		Columns: []table.Column{
			{Key: "problem", Title: "Problem"}, {Key: "description", Title: "Description", DataOnly: !anyTitle}, {Key: "dimensions", Title: "n"},
			{Key: "start", Title: "Start"}, {Key: "starts", Title: "Starts", Numeric: true, DataOnly: !anyStarts},
		},
	}, len(cells)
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
