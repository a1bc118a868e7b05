package table

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
)

// Widths are in characters of the text layout, set in \footnotesize.
const (
	// pageWidth fits 16 cm, and columnWidth one column of a two-column page.
	pageWidth, columnWidth = 120, 62
	// widestColumn is the widest column of words that is not set as a paragraph.
	widestColumn = 48
	// mostFloatRows fit on a page, unless their paragraphs have more than mostFloatLines. A float cannot break across pages.
	mostFloatRows, mostFloatLines = 40, 44
	// mostFloats keeps the parts of one table from filling LaTeX's queue of floats.
	mostFloats = 16
)

// WriteLaTeX writes the table with booktabs rules and the best values in bold.
// Rows and columns that do not fit on a page continue in further floats. A very
// long table is a longtable.
func (t Table) WriteLaTeX(w io.Writer) error {
	out := bufio.NewWriter(w)
	l, wrapped := t.measureForLaTeX()
	blocks, pages := l.blocks(pageWidth), l.pages()
	formerBlocks, formerParts := t.formerSize()
	t = l.Table
	if t.IsList && len(blocks) == 1 {
		l, pages = l.sideBySide()
		wrapped = slices.Repeat(wrapped, len(l.Columns)/len(t.Columns))
		t, blocks = l.Table, [][]span{l.groups()}
	}
	long := len(blocks)*len(pages) > mostFloats
	if long {
		pages = [][][]Cell{l.rows}
		fmt.Fprint(out, oneColumnBegin)
	}
	for b, block := range blocks {
		for p, rows := range pages {
			begin, end := floatBegin, floatEnd
			if long {
				begin, end = longBegin, longEnd
			} else if l.blockWidth(block) > columnWidth {
				begin, end = acrossColumns.Replace(begin), acrossColumns.Replace(end)
			}
			part, parts := b*len(pages)+p+1, len(blocks)*len(pages)
			caption := t.latexCaption(part, parts)
			for further := parts + 1; part == parts && further <= formerParts; further++ {
				caption += `\label{` + Label("tab", t.Study, partName(t.Name, further)) + "}"
			}
			if !long && !t.IsList && hasScripts(rows) {
				caption += `\renewcommand{\arraystretch}{1.15}` // or a subscript touches the superscript below it
			}
			fmt.Fprintf(out, begin, caption, t.alignment(block, wrapped), t.latexHead(block))
			for _, row := range rows {
				fmt.Fprint(out, t.latexRow(block, row))
			}
			fmt.Fprint(out, end)
		}
		fmt.Fprint(out, ShortLabel(Label("tab", "", partName(t.Name, b+1)), Label("tab", t.Study, partName(t.Name, b*len(pages)+1))))
	}
	for b := len(blocks); b < formerBlocks; b++ {
		fmt.Fprint(out, ShortLabel(Label("tab", "", partName(t.Name, b+1)), Label("tab", t.Study, partName(t.Name, len(blocks)*len(pages)))))
	}
	if long {
		fmt.Fprint(out, oneColumnEnd)
	}
	return out.Flush()
}

// measureForLaTeX also says which columns are set as paragraphs.
func (t Table) measureForLaTeX() (l layout, wrapped []bool) {
	l = measure(t.forReaders())
	wrapped = make([]bool, len(l.Columns))
	for k, column := range l.Columns {
		wrapped[k] = !column.Numeric && l.widths[k] > widestColumn
		if wrapped[k] {
			l.widths[k] = widestColumn
		}
	}
	return l, wrapped
}

// formerSize counts the blocks and parts of the former table. A list had a single column.
func (t Table) formerSize() (blocks, parts int) {
	l, _ := cmp.Or(t.Former, &t).measureForLaTeX()
	blocks = len(l.blocks(pageWidth))
	parts = blocks * max(1, ceilDivide(len(l.rows), mostFloatRows)) // only rows counted, not lines
	if parts > mostFloats && !t.IsList {
		return blocks, blocks
	}
	return blocks, parts
}

func hasScripts(rows [][]Cell) bool {
	for _, cell := range slices.Concat(rows...) {
		for _, latex := range texlabel.Split(cell.text) {
			if strings.Contains(latex, "^") {
				return true
			}
		}
	}
	return false
}

// pages cuts the rows into the fewest parts that each fit in a float, all of about the same length.
func (l layout) pages() [][][]Cell {
	lines := 0
	for _, row := range l.rows {
		height := 1
		for _, cell := range row {
			height = max(height, ceilDivide(textWidth(cell.text), widestColumn))
		}
		lines += height
	}
	count := max(ceilDivide(len(l.rows), mostFloatRows), ceilDivide(lines, mostFloatLines))
	if count <= 1 {
		return [][][]Cell{l.rows}
	}
	return slices.Collect(slices.Chunk(l.rows, ceilDivide(len(l.rows), count)))
}

// latexCaption gives the note only to the first part of a table.
func (t Table) latexCaption(part, parts int) string {
	title, note, label := EscapeLaTeX(t.Title), EscapeLaTeX(t.Note), Label("tab", t.Study, partName(t.Name, part))
	if parts > 1 {
		title += fmt.Sprintf(" (part %d of %d)", part, parts)
	}
	if part > 1 {
		note = ""
	}
	return fmt.Sprintf(`\caption[%s]{%s}\label{%s}`, title, strings.TrimSpace(title+". "+note), label)
}

func partName(name string, part int) string {
	if part == 1 {
		return name
	}
	return fmt.Sprint(name, "-", part)
}

// ShortLabel returns LaTeX that makes a label without the study, such as tab:totals,
// mean the same as the full label. The first release wrote only the short ones.
//
// A second \label would clash with another study's table, or with a table of the paper's
// own. So the .aux file gets a rule that waits until all its labels have been read, and
// then gives the short label to the first table that asks for it, if it is still free.
// The package cleveref keeps a twin of each label, whose name ends in @cref.
func ShortLabel(short, full string) string {
	if short == full {
		return ""
	}
	return fmt.Sprintf(`%% \ref{%[1]s} also refers to this, unless the document has another label of that name.
\immediate\write\csname @auxout\endcsname{\detokenize{\ifx\@newl@bel\@testdef\else\AtBeginDocument{\@for\next:={},@cref\do{%%
\@ifundefined{\detokenize{r@%[1]s}\next}{\global\expandafter\let\csname\detokenize{r@%[1]s}\next\expandafter\endcsname%%
\csname\detokenize{r@%[2]s}\next\endcsname}{}}}\fi}}%%
`, short, full)
}

// Label returns a name for \label, such as tab:my-study-totals. It holds the name
// of the study, so that one paper can have the tables and figures of several.
func Label(kind, study, name string) string {
	var label strings.Builder
	for _, r := range strings.Join(strings.Fields(strings.ReplaceAll(study, ",", " ")+" "+name), "-") {
		if r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_.+", r)) {
			label.WriteRune(r)
		} else {
			fmt.Fprintf(&label, "u%x", r)
		}
	}
	return kind + ":" + label.String()
}

// A starred float spans both columns of a two-column page, and is an ordinary
// float on a one-column page.
var acrossColumns = strings.NewReplacer("{table}", "{table*}")

// The beginnings take the caption, the alignment and the head. A float that is still too
// wide for its page shrinks, if the document loads graphicx.
const (
	floatBegin = `\begin{table}[htbp]
\centering
%[1]s
\smallskip\footnotesize\setlength{\tabcolsep}{3.5pt}
\sbox0{\begin{tabular}{%[2]s}
%[3]s`
	floatEnd = `\bottomrule
\end{tabular}}
\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\usebox0
\end{table}
`
	longBegin = `\begingroup\footnotesize\setlength{\tabcolsep}{3.5pt}\setlength{\LTcapwidth}{\linewidth}
\begin{longtable}{%[2]s}
%[1]s\\
%[3]s\endfirsthead
%[3]s\endhead
\bottomrule
\endfoot
`
	longEnd = `\end{longtable}
\endgroup
`
	// A longtable needs one column, so a two-column document switches for its pages.
	oneColumnBegin = `\ifdim\columnwidth<\textwidth\onecolumn\let\cgsweepcolumns\twocolumn\else\let\cgsweepcolumns\relax\fi
`
	oneColumnEnd = `\cgsweepcolumns
`
)

func (t Table) alignment(block []span, wrapped []bool) string {
	var letters strings.Builder
	for _, group := range block {
		for k := group.first; k < group.end; k++ {
			switch {
			case t.Columns[k].Numeric:
				letters.WriteString("r")
			case wrapped[k]:
				letters.WriteString("p{7cm}")
			default:
				letters.WriteString("l")
			}
		}
	}
	return "@{}" + letters.String() + "@{}"
}

func (t Table) latexHead(block []span) string {
	head := "\\toprule\n"
	if t.grouped(block) {
		var cells, rules []string
		column := 1
		for _, group := range block {
			title, size := t.Columns[group.first].Group, group.end-group.first
			if title == "" {
				cells = append(cells, "")
			} else {
				cells = append(cells, multicolumn(size, EscapeLaTeX(title)))
				rules = append(rules, fmt.Sprintf(`\cmidrule(l){%d-%d}`, column, column+size-1))
			}
			column += size
		}
		head += strings.Join(cells, " & ") + " \\\\\n" + strings.Join(rules, "") + "\n"
	}
	return head + t.latexRow(block, t.headings()) + "\\midrule\n"
}

func (t Table) latexRow(block []span, row []Cell) string {
	var cells []string
	for at, cell := range visible(row, block) {
		text := EscapeLaTeX(t.Columns[at.first].shown(cell))
		switch {
		case cell.Covers > 0:
			text = multicolumn(cell.Covers+1, text)
		case cell.Best:
			text = `\textbf{` + text + `}`
		case cell.format != nil && strings.HasPrefix(text, "-"):
			text = "$-$" + text[1:]
		}
		cells = append(cells, text)
	}
	return strings.Join(cells, " & ") + " \\\\\n"
}

func multicolumn(size int, text string) string {
	return fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, size, text)
}

// EscapeLaTeX turns any text into ASCII that pdflatex sets with no package. A
// character that it cannot set appears as its code point. An embedded LaTeX label
// is kept as its author wrote it.
func EscapeLaTeX(text string) string {
	var out strings.Builder
	for plain, latex := range texlabel.Split(text) {
		if latex != "" {
			out.WriteString("{" + amsText.ReplaceAllString(latex, `\textrm$1`) + "}")
			continue
		}
		for _, r := range norm.NFC.String(plain) {
			if r == '-' && strings.HasSuffix(out.String(), "-") {
				out.WriteString("{}") // or two hyphens would become a dash
			}
			out.WriteString(latexRune(r))
		}
	}
	return out.String()
}

// amsText matches \text, which would need the package amsmath.
var amsText = regexp.MustCompile(`\\text([^a-zA-Z])`)

func latexRune(r rune) string {
	if symbol, known := latexSymbols[r]; known {
		return symbol
	}
	if r <= unicode.MaxASCII {
		return string(r)
	}
	if parts := []rune(norm.NFD.String(string(r))); len(parts) == 2 && parts[0] <= unicode.MaxASCII && latexAccents[parts[1]] != "" {
		return fmt.Sprintf(`\%s{%c}`, latexAccents[parts[1]], parts[0])
	}
	return fmt.Sprintf("{[}%U{]}", r)
}

var latexAccents = map[rune]string{
	0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x304: "=", 0x306: "u", 0x307: ".",
	0x308: `"`, 0x30A: "r", 0x30B: "H", 0x30C: "v", 0x323: "d", 0x327: "c",
}

// latexSymbols put [ and * in braces. Otherwise the \\ that ends the row above would read them as its options.
var latexSymbols = func() map[rune]string {
	symbols := map[rune]string{
		'\\': `$\backslash$`, '{': `$\{$`, '}': `$\}$`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
		'^': `\^{}`, '~': `\~{}`, '<': `$<$`, '>': `$>$`, '|': `$|$`, '"': `\texttt{"}`, '`': "{}`",
		'[': "{[}", ']': "{]}", '*': "{*}",
		'–': "--", '—': "---", '‘': "`", '’': "'", '“': "``", '”': "''", '…': `\dots{}`,
		'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
		'−': "$-$", '²': "$^2$", '³': "$^3$", 'ο': "$o$", 'µ': `$\mu$`, '‖': `$\|$`, '†': `$^\dagger$`,
		'‡': `$^\ddagger$`, '₂': "$_2$",
	}
	for _, command := range slices.Sorted(maps.Keys(texlabel.Symbols)) { // varepsilon and varphi come last, and win
		if r := texlabel.Symbols[command]; symbols[r] == "" || strings.HasPrefix(command, "var") {
			symbols[r] = `$\` + command + `$`
		}
	}
	return symbols
}()
