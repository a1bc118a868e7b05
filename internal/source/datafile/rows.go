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
	afterBlank int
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
				r.cells = split(line, delimiter, r.cells)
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

// split returns the trimmed cells of a line, in the memory of reuse.
func split(line string, delimiter rune, reuse []string) []string {
	cells := reuse[:0]
	switch {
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

// findDelimiter returns the delimiter under which the beginning of the text looks
// most like numbers. A file with one column gets the semicolon.
func findDelimiter(text string) (best rune) {
	bestScore := math.MinInt
	for _, delimiter := range []rune{';', '\t', '|', ',', spaces} {
		numbers, others := sample(text, delimiter)
		if numbers-others > bestScore {
			best, bestScore = delimiter, numbers-others
		}
		if best == delimiter && others == 0 && delimiter == '\t' {
			break // spaces between tabs group the digits of a number
		}
	}
	return best
}

// sample counts the cells of the first rows that are numbers, and those that are
// neither numbers nor headings.
func sample(text string, delimiter rune) (numbers, others int) {
	const sampleRows, sampleCells = 50, 200
	seen := 0
	for r := range rows(text, delimiter) {
		if cells := r.cells[:min(len(r.cells), sampleCells)]; !isHeading(cells) {
			for _, cell := range cells {
				// 1,5 200,5 is two numbers with decimal commas, not three with 5 200 among them.
				if textfile.IsNumber(cell) && (delimiter != ',' || !strings.Contains(cell, " ")) {
					numbers++
				} else if cell != "" {
					others++
				}
			}
		}
		if seen++; seen == sampleRows {
			break
		}
	}
	return numbers, others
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
	missingValue = regexp.MustCompile(`^(NA|(?i:n/a|n\.a\.|<na>|null|none|missing|true|false))$`)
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
