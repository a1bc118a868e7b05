package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/setup"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
)

// A document is a report for people to read, as text, Markdown or LaTeX.
type document struct {
	title, scope      string
	verdict, cautions []string
	setup             setup.Text
	// methods say what each method is. Only the terminal has them, in place of the setup.
	methods []string
	// figures are linked to, so they must have been saved beside the document.
	figures []illustration
	tables  []table.Table
	closing []string
}

func (d document) write(w io.Writer, format Format, layout Layout) error {
	out := bufio.NewWriter(w)
	var before, after string
	switch format {
	case Markdown:
		before, after = d.markdown()
	case LaTeX:
		before, after = d.latex()
	default:
		before, after = d.text(min(layout.width(), table.LongestLine))
	}
	fmt.Fprint(out, before)
	for _, t := range d.tables {
		fmt.Fprintln(out)
		if format == LaTeX && t.Name == resultsTable {
			fmt.Fprint(out, "\\clearpage\n") // a longtable and waiting floats can overprint
		}
		t.Study = d.title
		if err := writeTable(out, t, format, layout); err != nil {
			return err
		}
	}
	fmt.Fprint(out, after)
	return out.Flush()
}

// text puts the verdict last, where it stays on the screen.
func (d document) text(width int) (before, after string) {
	item := func(text string) string { return "  " + table.Wrap("- "+text, "    ", width-2) }
	after = section("\n", d.closing, func(text string) string { return text + "\n" }, "") + // a path must not be broken
		section("\nMethods\n", d.methods, item, "") + section("\nRead with care\n", d.cautions, item, "") + section("\nVerdict\n", d.verdict, item, "")
	return table.Wrap(d.title+": "+d.scope, "", width), after
}

func (d document) markdown() (before, after string) {
	item := func(text string) string { return "- " + table.EscapeMarkdown(text) + "\n" }
	before = "# " + table.EscapeMarkdown(d.title) + "\n\n" + d.scope + ".\n" +
		section("\n## Verdict\n\n", d.verdict, item, "") + section("\n## Read with care\n\n", d.cautions, item, "") + when(d.setup != nil, "\n"+d.setup.Markdown()) +
		section("\n## Figures\n", d.figures, func(ill illustration) string {
			return fmt.Sprintf("\n![%s](%s/%[1]s.svg)\n\n%[3]s\n", ill.name, figuresDir, table.EscapeMarkdown(texlabel.Plain(ill.caption)))
		}, "")
	return before, section("", d.closing, func(text string) string { return "\n" + table.EscapeMarkdown(text) + "\n" }, "")
}

const latexPreamble = `\documentclass{article}
\usepackage[a4paper,margin=2.5cm]{geometry}
\usepackage{booktabs,longtable,graphicx}
\extrafloats{100}
\begin{document}
\sloppy
`

// latex writes a whole document. Each of its tables can be copied into another document.
func (d document) latex() (before, after string) {
	item := func(text string) string { return `\item ` + table.EscapeLaTeX(text) + "\n" }
	const begin, end = "\\begin{itemize}\n", "\\end{itemize}\n"
	before = latexPreamble + `\section*{` + table.EscapeLaTeX(d.title) + "}\n" + d.scope + ".\n" +
		section("\n\\subsection*{Verdict}\n"+begin, d.verdict, item, end) +
		section("\n\\subsection*{Read with care}\n"+begin, d.cautions, item, end) + when(d.setup != nil, "\n"+d.setup.LaTeX(false))
	after = section("", d.closing, func(text string) string { return "\n" + table.EscapeLaTeX(text) + "\n" }, "") +
		section("\n\\clearpage\n", d.figures, func(ill illustration) string {
			const textWidth = 16 / 2.54 * 72
			width := fmt.Sprintf(`%.3f\linewidth`, min(1, ill.figure.Width()/textWidth))
			label := table.Label("fig", d.title, ill.name)
			return fmt.Sprintf(latexFigure, figuresDir, ill.name, table.EscapeLaTeX(ill.caption), label, width) + table.ShortLabel("fig:"+ill.name, label)
		}, "") + "\n\\end{document}\n"
	return before, after
}

// A figure keeps its own size, unless it is too large for the page.
const latexFigure = `
\begin{figure}[htbp]
\centering
\includegraphics[width=%[5]s,height=0.85\textheight,keepaspectratio]{%[1]s/%[2]s.pdf}
\caption{%[3]s}\label{%[4]s}
\end{figure}
`

// section writes the items between a beginning and an end. It writes nothing if there are no items.
func section[T any](begin string, items []T, set func(T) string, end string) string {
	if len(items) == 0 {
		return ""
	}
	var text strings.Builder
	for _, item := range items {
		text.WriteString(set(item))
	}
	return begin + text.String() + end
}
