package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/text/names"
)

// A Format is a way of printing tables.
type Format string

// The formats.
const (
	Text     Format = "text"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
	CSV      Format = "csv"
	JSON     Format = "json"
)

// ParseFormat finds a format by its name.
func ParseFormat(name string) (Format, error) {
	known, err := oneOf("format", name, []string{string(Text), string(Markdown), string(LaTeX), string(CSV), string(JSON)})
	return Format(known), err
}

// ParseTable checks the name of a table for [Layout].
func ParseTable(name string) (string, error) { return oneOf("table", name, tableNames()) }

func oneOf(kind, name string, known []string) (string, error) {
	if lower := strings.ToLower(name); slices.Contains(known, lower) {
		return lower, nil
	}
	return "", fmt.Errorf("unknown %s %q: the %[1]ss are %[3]s%s", kind, name, strings.Join(known, ", "), names.Hint(name, known))
}

// A Layout says what to print and how much room there is.
type Layout struct {
	// Width is that of the text format, in characters; 0 means defaultWidth.
	Width int
	// Dir is where the report was saved, if it was.
	Dir string
	// Table names the only table to print, which is then never cut.
	Table string
}

// These limit what is shown. The reader finds the rest in the report's files.
const (
	defaultWidth = 100
	// In a terminal, screenLines limits the table of runs, and screenRows every other table.
	screenLines, screenRows = 150, 30
	// documentRuns and documentRows do the same for Markdown, LaTeX and HTML.
	documentRuns, documentRows = 20_000, 1000
	// documentSolvers bounds the width of the table of runs.
	documentSolvers = 100
)

// TerminalWidth returns the width of w if it is a terminal, or else what
// COLUMNS says, or else 0.
func TerminalWidth(w io.Writer) int {
	if file, isFile := w.(*os.File); isFile {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil {
			return width
		}
	}
	width, _ := strconv.Atoi(os.Getenv("COLUMNS"))
	return width
}

func (l Layout) width() int {
	if l.Width <= 0 {
		return defaultWidth
	}
	return l.Width
}

// Print writes the report, or one table of it, in a format.
func (r *Report) Print(w io.Writer, format Format, layout Layout) error {
	r = &Report{r.spelled(spellingOf(format))}
	if layout.Table != "" {
		t := r.table(layout.Table, format)
		t.Study = r.results.Name()
		if format == LaTeX {
			t.Former = new((&Report{r.former()}).table(layout.Table, format))
		}
		return writeTable(w, t, format, layout)
	}
	switch format {
	case CSV:
		return r.summaries().overview().WriteCSV(w)
	case JSON:
		return r.writeJSON(w, r.runs().allRunRows())
	case Text:
		return r.screen(layout).write(w, format, layout)
	}
	return r.document().write(w, format, layout)
}

func (r *Report) table(name string, format Format) table.Table {
	if format == CSV || format == JSON {
		// For programs, a table of single runs has the rows of results.csv.
		switch name {
		case resultsTable:
			return r.runs().allRunRows()
		case psnrTable:
			return r.runs().runRows(r.results.Measured([]string{reportspec.PSNR}))
		case measuresTable:
			return r.runs().runRows(r.results.Measured(r.measures))
		}
	}
	if k := slices.IndexFunc(tableKinds, func(kind tableKind) bool { return kind.name == name }); k >= 0 {
		return tableKinds[k].build(r.analysis).Table
	}
	return r.runs().runGrid()
}

func writeTable(w io.Writer, t table.Table, format Format, layout Layout) error {
	switch format {
	case Markdown:
		return t.WriteMarkdown(w)
	case LaTeX:
		return t.WriteLaTeX(w)
	case CSV:
		return t.WriteCSV(w)
	case JSON:
		if err := t.WriteJSON(w, ""); err != nil {
			return err
		}
		_, err := io.WriteString(w, "\n")
		return err
	}
	return t.WriteText(w, layout.width())
}

// screen lays the report out for a terminal, with the runs first as in a paper. Of a
// large grid it shows only the best setting of each method. If many solvers are still
// left, as under setups, it shows only the tables of methods.
func (r *Report) screen(layout Layout) document {
	d, shown := r.outline(), r.analysis
	d.methods = r.provenance().methodLines()
	if len(r.order) > fewSolvers {
		shown = r.shown()
	}
	var summaries []summary
	switch {
	case len(shown.order) > fewSolvers && r.hasConditions() && !r.options.AllSettings:
		summaries = r.tablesOf(ofMethods)
		d.closing = append(d.closing, fmt.Sprintf("Report with --all-settings to see the tables of all %d solvers.", len(r.order)))
	case shown != r.analysis:
		summaries = slices.Concat(shown.tablesOf(ofMeasures), shown.tablesOf(ofSolvers), r.tablesOf(ofMethods))
		d.closing = append(d.closing, fmt.Sprintf("The tables show each method at its best setting. Report with --all-settings to see all %d solvers.", len(r.order)))
	default:
		summaries = slices.Concat(r.tablesOf(ofMeasures), r.tablesOf(ofMethods, ofSolvers, ofAllSolvers))
	}
	switch runs := r.runs(); {
	case shown == r.analysis && runs.fit() && runs.runGrid().Lines(layout.width()) <= screenLines:
		d.tables = append(d.tables, runs.runGrid())
	case layout.Dir != "":
		d.closing = append(d.closing, "The table of all runs is too long to print. It is in "+filepath.Join(layout.Dir, resultsFile))
	default:
		d.closing = append(d.closing, "The table of all runs is too long to print. Report with --table results to see it.")
	}
	d.tables = append(d.tables, shortened(summaries, screenRows)...)
	if layout.Dir != "" {
		d.closing = append(d.closing, "Figures and all tables: "+filepath.Join(layout.Dir, htmlFile))
	}
	return d
}

// document lays the report out for a page, with the long table last.
func (r *Report) document() document {
	d, shown := r.outline(), r.analysis
	d.setup = r.provenance().study().Text()
	d.tables = shortened(r.tablesOf(ofMethods, ofSolvers, ofAllSolvers, ofMeasures, inDocumentsOnly), documentRows)
	if len(r.order) > fewSolvers {
		shown = r.shown()
	}
	if shown.runs().fit() {
		runs := shown.runs().runGrid()
		runs.Note = sentences(when(shown != r.analysis, bestSettingsOnly), runs.Note)
		d.tables = append(d.tables, runs)
	} else {
		d.closing = append(d.closing, fmt.Sprintf("The table of all %d runs is too long for a document. It is in %s.", r.results.Tasks(), resultsFile))
	}
	if r.spelling == inLaTeX {
		for k, former := range (&Report{r.former()}).document().tables {
			d.tables[k].Former = &former
		}
	}
	return d
}

func (r *Report) outline() document {
	return document{title: r.results.Name(), scope: r.verdict().scope(), verdict: r.verdict().sentences(), cautions: r.Cautions()}
}

// writeJSON writes one object with the verdict, the summaries and any further tables.
func (r *Report) writeJSON(w io.Writer, further ...table.Table) error {
	head := struct {
		Title     string   `json:"title"`
		Metric    string   `json:"metric"`
		Baseline  string   `json:"baseline"`
		Seed      uint64   `json:"seed"`
		Instances int      `json:"instances"`
		Verdict   []string `json:"verdict"`
		Cautions  []string `json:"cautions"`
	}{r.results.Name(), r.metric.String(), r.baseline.Name, r.options.Seed, len(r.results.Instances), r.verdict().sentences(), append([]string{}, r.Cautions()...)}
	var tables []table.Table
	for _, s := range r.tablesOf(ofMethods, ofSolvers, ofAllSolvers) {
		tables = append(tables, s.Table)
	}
	return writeObject(w, head, append(tables, further...))
}

// writeObject writes the fields of a struct and then the tables, by their names.
// The tables are streamed, since one may have millions of rows.
func writeObject(w io.Writer, head any, tables []table.Table) error {
	fields, err := json.MarshalIndent(head, "", "  ")
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprint(out, strings.TrimSuffix(string(fields), "\n}"))
	for _, t := range tables {
		fmt.Fprintf(out, ",\n  %q: ", t.Name)
		if err := t.WriteJSON(out, "  "); err != nil {
			return err
		}
	}
	fmt.Fprint(out, "\n}\n")
	return out.Flush()
}
