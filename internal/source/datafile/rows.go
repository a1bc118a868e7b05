package datafile

import (
	"encoding/csv"
	"iter"
	"math"
	"regexp"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// spaces stands for any run of spaces and tabs between cells.
const spaces = ' '

// A row is one line's trimmed cells. They are valid until the next row is read.
type row struct {
	line  int
	cells []string
	// afterBlank is the number of a blank line between this row and the one before, or 0.
	afterBlank      int
	startsWithQuote bool
}

// spreadsheetError matches a cell such as #N/A or #DIV/0!, which is no comment.
var spreadsheetError = regexp.MustCompile(`^#(N/[AD]|NV|[\p{Lu}¡¿][\p{Lu}/0]*[!?])([,;|\s]|$)`)

func isComment(line string) bool {
	return line[0] == '%' || line[0] == '#' && !spreadsheetError.MatchString(line)
}

// rows yields the lines that are neither blank nor comments.
func rows(text string, delimiter rune) iter.Seq[row] {
	return func(yield func(row) bool) {
		var r row
		for rest := text; rest != ""; {
			line, linesInCells := firstLine(rest)
			rest = rest[min(len(line)+1, len(rest)):]
			r.line++
			switch trimmed := strings.TrimSpace(line); {
			case trimmed == "" && (delimiter != '\t' || !strings.Contains(line, "\t")):
				r.afterBlank = r.line
			case trimmed == "" || !isComment(trimmed):
				r.cells, r.startsWithQuote = split(line, delimiter, r.cells), strings.HasPrefix(trimmed, `"`)
				if !yield(r) {
					return
				}
				r.afterBlank = 0
			}
			r.line += linesInCells
		}
	}
}

// wrappedHeading matches a line whose quoted cells may hold line breaks.
var wrappedHeading = regexp.MustCompile(`^("\pL[^"]{0,200}"|[^"\n])*(\n|$)`)

// firstLine returns the text up to the first line break outside a quoted heading.
func firstLine(text string) (line string, linesInCells int) {
	line, _, _ = strings.Cut(text, "\n")
	if strings.Count(line, `"`)%2 == 1 {
		if whole := strings.TrimSuffix(wrappedHeading.FindString(text), "\n"); whole != "" {
			return whole, strings.Count(whole, "\n")
		}
	}
	return line, 0
}

var quotedOrPlainWord = regexp.MustCompile(`"[^"]*"(?:\B|$)|[^ \t\n]+`)

// split returns the trimmed cells of a line, in the memory of reuse.
func split(line string, delimiter rune, reuse []string) []string {
	cells := reuse[:0]
	switch {
	case delimiter == spaces && strings.Contains(line, `"`):
		for _, word := range quotedOrPlainWord.FindAllString(line, -1) {
			cells = append(cells, strings.Trim(word, `"`))
		}
	case delimiter == spaces:
		cells = words(line, cells)
	case strings.Contains(line, `"`):
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes, reader.TrimLeadingSpace = delimiter, true, delimiter != '\t'
		cells, _ = reader.Read() // with LazyQuotes, every line that is not empty has cells
	default:
		for cell := range strings.SplitSeq(line, string(delimiter)) {
			cells = append(cells, cell)
		}
	}
	textfile.TrimCells(cells)
	return cells
}

var delimiters = []rune{';', '\t', '|', ',', spaces}

// findDelimiter returns the delimiter under which the beginning of the text looks
// most like numbers. A file with one column gets the semicolon.
func findDelimiter(text string) (best rune) {
	var samples []sample
	chosen := sample{others: math.MaxInt}
	for _, delimiter := range delimiters {
		s := takeSample(text, delimiter)
		samples = append(samples, s)
		if s.numbers-s.others > chosen.numbers-chosen.others {
			best, chosen = delimiter, s
		}
		if best == delimiter && s.others == 0 && s.numbers > 0 && delimiter == '\t' {
			break // spaces between tabs group the digits of a number
		}
	}
	if chosen.numbers > 0 && (chosen.others == 0 || chosen.isRegular()) {
		return best
	}
	// The table has words. They may outnumber the numbers, but its rows have one length.
	most := -1
	for k, s := range samples {
		if s.isRegular() && s.numbers > most {
			best, most = delimiters[k], s.numbers
		}
	}
	return best
}

// A sample describes the first rows under one delimiter.
type sample struct {
	// others counts the cells that are neither numbers nor headings.
	numbers, others int
	lengths         []int
}

// isRegular reports whether most rows have the same number of cells, and more than one.
func (s sample) isRegular() bool {
	counts := map[int]int{}
	for _, length := range s.lengths {
		counts[length]++
		if length > 1 && 3*counts[length] >= 2*len(s.lengths) {
			return true
		}
	}
	return false
}

func takeSample(text string, delimiter rune) (s sample) {
	const sampleRows, sampleCells = 50, 200
	for r := range rows(text, delimiter) {
		if cells := r.cells[:min(len(r.cells), sampleCells)]; !isHeading(cells) {
			for _, cell := range cells {
				// 1,5 200,5 is two numbers with decimal commas, not three with 5 200 among them.
				if textfile.IsNumber(cell) && (delimiter != ',' || !strings.Contains(cell, " ")) {
					s.numbers++
				} else if cell != "" {
					s.others++
				}
			}
		}
		s.lengths = append(s.lengths, len(r.cells))
		if len(s.lengths) == sampleRows {
			break
		}
	}
	return s
}

func countNumbers(cells []string) (count int) {
	for _, cell := range cells {
		if textfile.IsNumber(cell) {
			count++
		}
	}
	return count
}

func countFilled(cells []string) (count int) {
	for _, cell := range cells {
		if cell != "" {
			count++
		}
	}
	return count
}

var (
	// missingValue matches what programs write where a number is not known.
	missingValue = regexp.MustCompile(`^(NA|\?|(?i:n/a|n\.a\.|<na>|null|none|missing|true|false))$`)
	// likeAWord matches a cell whose first letter or digit is a letter.
	likeAWord = regexp.MustCompile(`^[^\pL\d]*\pL`)
)

// isHeading reports whether cells are a title or the names of columns. A first row
// with a mistyped or missing number must not pass for one, or it would be lost.
func isHeading(cells []string) (hasWord bool) {
	for _, cell := range cells {
		if textfile.IsNumber(cell) || missingValue.MatchString(cell) || spreadsheetError.MatchString(cell) {
			return false
		}
		hasWord = hasWord || likeAWord.MatchString(cell)
	}
	return hasWord
}

// withoutTrailingEmpty leaves out the empty cells that spreadsheets add to a row.
func withoutTrailingEmpty(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
