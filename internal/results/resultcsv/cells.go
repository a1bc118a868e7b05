package resultcsv

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

const (
	// spaces is the delimiter of a table whose columns have only spaces between them.
	spaces = ' '
	// ampersand is the delimiter of a LaTeX table.
	ampersand = '&'
	// delimiters are all but spaces.
	delimiters = ",;\t|│&"
)

// A record is one row's trimmed cells. They are valid until the next is read.
type record struct {
	line  int
	cells []string
	// text is the whole line, in a table with spaces between its columns.
	text string
}

// splitRows yields the rows of text, whose first line has the given number. It
// leaves out empty rows and horizontal lines.
func splitRows(text string, firstLine int, delimiter rune) iter.Seq2[record, error] {
	rows := csvRows
	if delimiter == spaces || delimiter == ampersand {
		rows = lineRows
	}
	if delimiter == '|' {
		text = withoutNormBars(text)
	}
	hasPowers := mayHavePowers(text)
	return func(yield func(record, error) bool) {
		for r, err := range rows(text, firstLine, delimiter) {
			textfile.TrimCells(r.cells)
			for k := 0; hasPowers && k < len(r.cells); k++ {
				r.cells[k] = withPlainExponents(r.cells[k])
			}
			if (err != nil || slices.ContainsFunc(r.cells, hasContent)) && !yield(r, err) {
				return
			}
		}
	}
}

// normBars matches ||g|| and $|g|$, whose bars separate no cells.
var normBars = regexp.MustCompile(`(?:\|\||\$\|) ?((?:g|∇|\\nabla)[^|\n]{0,12})\|[|$]`)

// withoutNormBars also replaces \|, which is a norm in LaTeX and an escaped bar in Markdown.
func withoutNormBars(text string) string {
	return normBars.ReplaceAllString(strings.ReplaceAll(text, `\|`, "‖"), "‖$1‖")
}

// hasContent is false for an empty cell and for a piece of a horizontal line.
func hasContent(cell string) bool {
	return strings.Trim(cell, "-=+:─━═┌┬┐├┼┤└┴┘") != ""
}

func csvRows(text string, firstLine int, delimiter rune) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		reader := csv.NewReader(strings.NewReader(text))
		reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = delimiter, -1, true
		reader.TrimLeadingSpace = delimiter != '\t' // or it would swallow empty cells
		for {
			cells, err := reader.Read()
			if fault, ok := errors.AsType[*csv.ParseError](err); ok {
				err = &textfile.Error{
					Line:  firstLine + fault.StartLine - 1,
					Cause: `a quotation mark is out of place or never closed; put the whole cell between " and ", and double any " inside it`,
				}
			}
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(record{}, err)
				}
				return
			}
			if delimiter == '|' {
				removeMarkdownBold(cells)
			}
			line, _ := reader.FieldPos(0)
			if !yield(record{line: firstLine + line - 1, cells: cells}, nil) {
				return
			}
		}
	}
}

func removeMarkdownBold(cells []string) {
	for k, cell := range cells {
		cell = strings.TrimSpace(cell)
		if len(cell) > 4 && strings.HasPrefix(cell, "**") && strings.HasSuffix(cell, "**") {
			cells[k] = cell[2 : len(cell)-2]
		}
	}
}

func lineRows(text string, firstLine int, delimiter rune) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		number := firstLine
		for line := range strings.Lines(text) {
			r := record{line: number, text: strings.TrimRightFunc(line, unicode.IsSpace)}
			if delimiter == spaces {
				r.cells = splitWords(r.text)
			} else {
				r.cells = splitLaTeX(r.text)
			}
			if !yield(r, nil) {
				return
			}
			number++
		}
	}
}

var (
	// A word is text in quotation marks or brackets, such as the point (1, 2),
	// or else text without spaces.
	word    = regexp.MustCompile(`"[^"]*"|\([^()]*\)\S*|[^\s\p{Zs}]+`)
	wideGap = regexp.MustCompile(`[\s\p{Zs}]{2,}|\t`)
)

func splitWords(line string) []string { return unquote(word.FindAllString(line, -1)) }

// splitAtWideGaps keeps together the words that have one space between them.
func splitAtWideGaps(line string) []string {
	cells := unquote(wideGap.Split(strings.TrimSpace(line), -1))
	textfile.TrimCells(cells)
	return cells
}

func unquote(cells []string) []string {
	for k, cell := range cells {
		if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cells[k] = cell[1 : len(cell)-1]
		}
	}
	return cells
}

var (
	latexComment = regexp.MustCompile(`(^|[^\\])%.*`)
	// latexLayout matches the commands that draw lines and end rows.
	latexLayout = regexp.MustCompile(`\\\\(\[[^]]*\])?|\\(begin|end)\{.*|\\(hline|toprule|midrule|bottomrule|addlinespace|centering|end(first)?head|end(last)?foot)\b` +
		`|\\(cline|cmidrule)(\([a-z]*\))?\{[^}]*\}|\\multirow\{[^}]*\}\{[^}]*\}`)
	latexSpan  = regexp.MustCompile(`^\s*\\multicolumn\{(\d{1,2})\}\{(?:[^{}]|\{[^{}]*\})*\}`)
	latexFonts = regexp.MustCompile(`\\(text(bf|it|tt|rm|sc)?|math(bf|it|rm)|bf(series)?|it|bm|boldsymbol|emph|underline|num|left|right)\b|[${}]`)
	latexSigns = strings.NewReplacer("\x00", "&", `\_`, "_", `\%`, "%", `\#`, "#", `\,`, " ", "~", " ", `\!`, "",
		`\times`, "×", `\cdot`, "×", `\infty`, "Inf", `\Vert`, "‖", `\lVert`, "‖", `\rVert`, "‖")
)

// splitLaTeX returns the cells of one row of a tabular, as they would be printed.
func splitLaTeX(line string) (cells []string) {
	line = latexLayout.ReplaceAllString(latexComment.ReplaceAllString(line, "$1"), "")
	for cell := range strings.SplitSeq(strings.ReplaceAll(line, `\&`, "\x00"), "&") {
		span := 1
		if match := latexSpan.FindStringSubmatch(cell); match != nil {
			span, _ = strconv.Atoi(match[1])
			cell = cell[len(match[0]):]
		}
		cells = append(cells, latexSigns.Replace(latexFonts.ReplaceAllString(cell, "")))
		cells = append(cells, make([]string, max(span-1, 0))...)
	}
	return cells
}

func countFilled(cells []string) int {
	count := 0
	for _, cell := range cells {
		if cell != "" {
			count++
		}
	}
	return count
}

// cellAt is empty beyond the end of a row.
func cellAt(cells []string, k int) string {
	if k < 0 || k >= len(cells) {
		return ""
	}
	return cells[k]
}
