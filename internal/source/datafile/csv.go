package datafile

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// A sheet is a text file of numbers in rows, and what has been found out about its layout.
type sheet struct {
	text      string
	delimiter rune
	// heading is the last row above the numbers, if there is one, and first is the
	// first row of numbers.
	heading, first row
	// labels is 1 if the first column names the rows, and else 0.
	labels int
	mark   textfile.Mark
	// markSeen says where the decimal mark was seen, for messages.
	markSeen string
}

func readCSV(text string, expectVector bool) (*Table, error) {
	s, err := newSheet(text, findDelimiter(text))
	if err != nil {
		return nil, err
	}
	var warning string
	if expectVector && s.delimiter == ',' && s.hasOneNumberInEachLine() {
		if s, err = newSheet(text, ';'); err != nil {
			return nil, err
		}
		s.mark = textfile.Comma
		if s.heading.line == 0 && s.hasCommaInEachLine() {
			warning = "each line is read as one number with a decimal comma, because the formulas use a vector; add a heading row to confirm this"
		}
	} else if err := errors.Join(s.checkNumberedHeading(), s.findMark()); err != nil {
		return nil, err
	}
	a, err := s.read()
	if a.Cols == 1 && countFilled(s.heading.cells) == 1 && holdsDecimals.MatchString(s.heading.cells[0]) {
		warning = fmt.Sprintf("line %d, %.40q, is left out as a heading; if it is the first number, correct it", s.heading.line, s.heading.cells[0])
	}
	return &Table{a, warning}, err
}

// holdsDecimals matches text such as "about 0.5" and "O.5".
var holdsDecimals = regexp.MustCompile(`[\dOl][.,]\d`)

// newSheet finds the heading and the first row of numbers.
func newSheet(text string, delimiter rune) (*sheet, error) {
	s := &sheet{text: text, delimiter: delimiter}
	for r := range rows(text, delimiter) {
		r.cells = slices.Clone(r.cells)
		// Only a title has a heading below it. A title has one cell, and above a single
		// column it also has a blank line below it or several words.
		mayBeHeading := s.heading.line == 0 || countFilled(s.heading.cells) == 1 &&
			(countFilled(r.cells) > 1 || r.afterBlank > 0 || isTitle(s.heading.cells[0])) || delimiter == spaces
		switch {
		case countFilled(r.cells) == 0 && s.heading.line == 0 && len(r.cells) > 1:
			// Empty rows above a table.
		case countFilled(r.cells) == 0 && countFilled(s.heading.cells) < len(r.cells)-1:
			// Empty rows below a title.
		case mayBeHeading && isHeading(r.cells), s.heading.line == 0 && r.cells[0] == "" && countsFromZero(r.cells[1:]):
			s.heading = r
		default:
			// pandas and R leave the heading empty above the names of the rows.
			if countFilled(s.heading.cells) > 0 && s.heading.cells[0] == "" {
				s.labels = 1
			}
			s.first = r
			return s, nil
		}
	}
	return nil, errors.New("the file holds no numbers")
}

// isTitle reports whether a cell has several words, or is Excel's line sep=;.
func isTitle(cell string) bool { return strings.ContainsAny(cell, " =") }

// countsFromZero reports whether cells are 0, 1, 2 and so on, as the headings
// that pandas gives to columns without names.
func countsFromZero(cells []string) bool {
	for k, cell := range cells {
		if cell != strconv.Itoa(k) {
			return false
		}
	}
	return len(cells) > 0
}

// body yields the rows from the first row of numbers on, without the headings that
// joined files repeat.
func (s *sheet) body() iter.Seq[row] {
	return func(yield func(row) bool) {
		for r := range rows(s.text, s.delimiter) {
			if r.line >= s.first.line && !slices.Equal(r.cells, s.heading.cells) && !yield(r) {
				return
			}
		}
	}
}

// checkNumberedHeading refuses a first row 0, 1, 2 above a row of decimals. It may
// be data, but more often it is a heading.
func (s *sheet) checkNumberedHeading() error {
	if s.heading.line > 0 || len(s.first.cells) < 2 || !countsFromZero(s.first.cells) {
		return nil
	}
	for r := range s.body() {
		if r.line == s.first.line {
			continue
		}
		if slices.ContainsFunc(r.cells, func(cell string) bool { return !strings.ContainsAny(cell, ".,") }) {
			break
		}
		return lineError(s.first.line, "this row may be a heading that numbers the columns; if so, delete it, and if it is data, write its first number as 0e0")
	}
	return nil
}

var withDecimalComma = regexp.MustCompile(`^\s*[-+−]?\d+(,\d+)?([eE][-+]?\d+)?\s*$`)

// hasOneNumberInEachLine reports whether the commas of the file can be decimal
// commas. A spreadsheet saves one column without any semicolon.
func (s *sheet) hasOneNumberInEachLine() bool {
	if countFilled(s.heading.cells) > 1 || s.labels > 0 {
		return false
	}
	count := 0
	for r := range rows(s.text, ';') {
		if r.line < s.first.line {
			continue
		}
		// Words and gaps are left for the reader, which reports their place.
		if count++; textfile.IsNumber(r.cells[0]) != withDecimalComma.MatchString(r.cells[0]) ||
			strings.Contains(r.cells[0], ",") && !textfile.IsNumber(r.cells[0]) {
			return false
		}
	}
	return count > 1 || s.heading.line > 0
}

func (s *sheet) hasCommaInEachLine() bool {
	for r := range s.body() {
		if !strings.Contains(r.cells[0], ",") {
			return false
		}
	}
	return true
}

// findMark takes the decimal mark from the first number that can be read in only one way.
func (s *sheet) findMark() error {
	s.mark = textfile.Point
	if s.delimiter == ',' && !strings.Contains(s.text, `"`) {
		return nil
	}
	var doubtful string
	var doubtfulLine int
	for r := range s.body() {
		for _, cell := range r.cells[min(s.labels, len(r.cells)):] {
			switch {
			case !strings.ContainsAny(cell, ".,"):
			case !textfile.IsAmbiguous(cell):
				for _, mark := range []textfile.Mark{textfile.Point, textfile.Comma} {
					if _, ok := mark.Parse(cell); ok {
						s.mark, s.markSeen = mark, fmt.Sprintf("%.40q on line %d", cell, r.line)
						return nil
					}
				}
			case doubtful == "":
				doubtful, doubtfulLine = cell, r.line
			}
		}
	}
	// All that is left are numbers such as 1.234. Semicolons go with decimal commas.
	semicolons := s.delimiter == ';' && len(s.first.cells) > 1
	switch hasComma := strings.Contains(doubtful, ","); {
	case doubtful == "":
	case hasComma && semicolons:
		s.mark = textfile.Comma
	case hasComma || semicolons:
		return lineError(doubtfulLine, "the mark in %s may separate decimals or thousands; if it is a decimal mark, write %[1]s0, and otherwise remove all such marks", doubtful)
	}
	return nil
}

func (s *sheet) read() (array.Array, error) {
	width := len(withoutTrailingEmpty(s.first.cells))
	if named := len(withoutTrailingEmpty(s.heading.cells)); named > 1 && s.delimiter != spaces {
		if width > named {
			return array.Array{}, lineError(s.first.line, "the row has %d cells, but the heading on line %d has %d", width, s.heading.line, named)
		}
		width = named
	}
	width = max(width, s.labels+1)
	a := array.Array{Cols: width - s.labels}
	// A number and its delimiter take at least two bytes.
	lines := strings.Count(strings.TrimSpace(s.text), "\n") + 1
	a.Values = make([]float64, 0, min(lines*a.Cols, len(s.text)/2+1, MaxEntries))

	emptyRow := 0
	for r := range s.body() {
		if countFilled(r.cells) == 0 {
			emptyRow = max(emptyRow, r.line)
			continue
		}
		// In a file with one column, an empty cell is a blank line.
		if width == 1 && (a.Rows > 0 || s.heading.line > 0 && !isTitle(s.heading.cells[0])) {
			emptyRow = max(emptyRow, r.afterBlank)
		}
		if emptyRow > 0 {
			return array.Array{}, lineError(emptyRow, "the row is empty; give its numbers or delete the line")
		}
		if err := s.checkWidth(r, width); err != nil {
			return array.Array{}, err
		}
		if len(a.Values)+a.Cols > MaxEntries {
			return array.Array{}, lineError(r.line, "up to this line, %v", checkCount(float64(len(a.Values)+a.Cols), "numbers"))
		}
		for column := s.labels; column < width; column++ {
			value, ok := s.mark.Parse(r.cells[column])
			if !ok || !isFinite(value) {
				return array.Array{}, s.cellError(r, column)
			}
			a.Values = append(a.Values, value)
		}
		a.Rows++
	}
	if a.Rows == 0 {
		return array.Array{}, errors.New("the file holds no numbers")
	}
	return a, nil
}

func (s *sheet) checkWidth(r row, width int) error {
	length := len(withoutTrailingEmpty(r.cells))
	switch {
	case length > width && len(s.first.cells) >= length:
		return s.cellError(s.first, width)
	case length <= width && len(r.cells) >= width:
		return nil
	case r.line == s.first.line:
		return lineError(r.line, "the row has %s, but the heading on line %d has %d", cellCount(length), s.heading.line, width)
	}
	return lineError(r.line, "the row has %s, but the row on line %d has %d", cellCount(length), s.first.line, width)
}

func cellCount(count int) string {
	if count == 1 {
		return "1 cell"
	}
	return fmt.Sprintf("%d cells", count)
}

// cellError says why a cell is not a finite number.
func (s *sheet) cellError(r row, column int) error {
	cell := r.cells[column]
	_, parsed := s.mark.Parse(cell)
	cause := fmt.Sprintf("%.40q is not a number", cell)
	switch {
	case cell == "":
		cause = "the cell is empty; every cell needs a number"
	case parsed:
		cause = fmt.Sprintf("%.40q is not a finite number", cell)
	case textfile.IsNumber(cell) && s.markSeen != "":
		cause = fmt.Sprintf("%.40q has another decimal mark than %s; use one mark in the whole file", cell, s.markSeen)
	case r.line == s.first.line && s.heading.line == 0 && countNumbers(r.cells) > 0:
		cause += "; if this row is a heading, none of its cells may be a number"
	}
	return fmt.Errorf("line %d, column %d: %s", r.line, column+1, cause)
}
