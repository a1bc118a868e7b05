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
	// rowNames is 1 if the first column names the rows, and else 0.
	rowNames int
	// names holds the name of each column, if the heading gives them.
	names []string
	mark  textfile.Mark
	// markSeen says where the decimal mark was seen, for messages.
	markSeen string
}

func (r *reading) readSheet(text string) (array.Array, error) {
	s, err := r.newSheet(text, findDelimiter(text))
	if err != nil {
		return array.Array{}, err
	}
	if r.AsVector && !r.choosesColumns() && s.delimiter == ',' && s.hasOneNumberInEachLine() {
		if s, err = r.newSheet(text, ';'); err != nil {
			return array.Array{}, err
		}
		s.mark = textfile.Comma
		if s.heading.line == 0 && s.hasCommaInEachLine() {
			r.warn("each line is read as one number with a decimal comma, because the formulas use a vector; add a heading row to confirm this")
		}
	} else if err := s.findMark(); err != nil {
		return array.Array{}, err
	}
	if err := r.checkFirstRow(s); err != nil {
		return array.Array{}, err
	}
	a, err := r.readCells(s)
	if err != nil {
		return a, err
	}
	r.checkFirstColumn(s, a)
	r.describeLayout(s, a)
	return a, nil
}

// describeLayout notes what has been left out, and warns where that may be a mistake.
func (r *reading) describeLayout(s *sheet, a array.Array) {
	if s.heading.line == 0 {
		return
	}
	r.Layout = append(r.Layout, fmt.Sprintf("line %d is a heading", s.heading.line))
	isByNumber := func(c Column) bool { return c.Number > 1 }
	if s.rowNames > 0 {
		r.Layout = append(r.Layout, "column 1 names the rows")
		if slices.ContainsFunc(slices.Concat(r.Columns, r.Without), isByNumber) {
			r.warn("the names of the rows count as column 1, so the first column of data is number 2; give the columns by name to be sure")
		}
	}
	isByName := slices.ContainsFunc(slices.Concat(r.Columns, r.Without), func(c Column) bool { return c.Name != "" })
	switch {
	case r.Heading != nil || isByName:
	case a.Cols == 1 && countFilled(s.heading.cells) == 1 && holdsDecimals.MatchString(s.heading.cells[0]):
		r.warn("line %d, %.40q, is left out as a heading; if it is the first number, correct it", s.heading.line, s.heading.cells[0])
	case countNumbers(s.first.cells) == 0:
		r.warn("line %d is left out as a heading, but the rows below it have only words too; write {file: ..., heading: true} to confirm this, or heading: false", s.heading.line)
	}
}

// holdsDecimals matches text such as "about 0.5" and "O.5".
var holdsDecimals = regexp.MustCompile(`[\dOl][.,]\d`)

// newSheet finds the heading and the first row of numbers.
func (r *reading) newSheet(text string, delimiter rune) (*sheet, error) {
	s := &sheet{text: text, delimiter: delimiter}
	if !s.findFirstRow(r.Selection) {
		return nil, errNoNumbers
	}
	if countFilled(s.heading.cells) > 0 && s.heading.cells[0] == "" {
		s.rowNames = 1 // pandas and R leave the heading empty above the names of the rows
	}
	if heading := withoutTrailingEmpty(s.heading.cells); len(heading) >= max(1, len(withoutTrailingEmpty(s.first.cells))) {
		s.names = heading
	}
	r.findRowNames(s)
	return s, nil
}

var errNoNumbers = errors.New("the file holds no numbers")

func (s *sheet) findFirstRow(selection Selection) (found bool) {
	isLabel := func(cell string) bool {
		_, ok := selection.Values[cell]
		return ok
	}
	isSaid := selection.Heading != nil
	for r := range rows(s.text, s.delimiter) {
		r.cells = slices.Clone(r.cells)
		// Only a title has a heading below it. A title has one cell, and above a single
		// column it also has a blank line below it or several words.
		mayBeHeading := s.heading.line == 0 || countFilled(s.heading.cells) == 1 &&
			(countFilled(r.cells) > 1 || r.afterBlank > 0 || isTitle(s.heading.cells[0])) || s.delimiter == spaces && (selection.Values == nil || s.heading.line == 0)
		switch {
		case countFilled(r.cells) == 0 && s.heading.line == 0 && len(r.cells) > 1:
			// Empty rows above a table.
		case countFilled(r.cells) == 0 && countFilled(s.heading.cells) < len(r.cells)-1:
			// Empty rows below a title.
		case isSaid && !*selection.Heading:
			s.first = r
			return true
		case isSaid && s.heading.line == 0,
			mayBeHeading && isHeading(r.cells) && !slices.ContainsFunc(r.cells, isLabel),
			s.heading.line == 0 && len(r.cells) > 0 && r.cells[0] == "" && countsFromZero(r.cells[1:]):
			s.heading = r
		default:
			s.first = r
			return true
		}
	}
	return false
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
		// A row of data can equal a heading of numbers.
		mayRepeat := countNumbers(s.heading.cells) < len(s.heading.cells)
		for r := range rows(s.text, s.delimiter) {
			isRepeat := mayRepeat && slices.Equal(r.cells, s.heading.cells)
			if r.line >= s.first.line && !isRepeat && !yield(r) {
				return
			}
		}
	}
}

var withDecimalComma = regexp.MustCompile(`^\s*[-+−]?\d+(,\d+)?([eE][-+]?\d+)?\s*$`)

// hasOneNumberInEachLine reports whether the commas of the file can be decimal
// commas. A spreadsheet saves one column without any semicolon.
func (s *sheet) hasOneNumberInEachLine() bool {
	if countFilled(s.heading.cells) > 1 || s.rowNames > 0 {
		return false
	}
	count := 0
	for r := range rows(s.text, ';') {
		if r.line < s.first.line {
			continue
		}
		// Words and gaps are left for the reader, which reports their place.
		count++
		if textfile.IsNumber(r.cells[0]) != withDecimalComma.MatchString(r.cells[0]) ||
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
		for _, cell := range r.cells[min(s.rowNames, len(r.cells)):] {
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
