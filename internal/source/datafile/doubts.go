package datafile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// This file finds the tables of text whose first row or column may not be data. Each is
// read as data, with a warning that says how to say otherwise, or is refused.

const sayHeading = "write {file: ..., heading: true} to leave it out, or heading: false to confirm that it is data"

// checkFirstRow looks at a table that has no heading.
func (r *reading) checkFirstRow(s *sheet) error {
	if r.Heading != nil || s.heading.line > 0 && countFilled(s.heading.cells) > 1 {
		return nil
	}
	first := wholeNumbers(withoutTrailingEmpty(s.first.cells))
	if first == nil || len(first) > 3 && !isSequence(first) {
		return nil
	}
	below := s.surveyBelow(first)
	isNumbering := isSequence(first) && below.rows > 0
	switch width := len(first); {
	case isNumbering && first[0] == 0 && width > 1 && below.nextHasOnlyDecimals:
		return lineError(s.first.line, "this row may be a heading that numbers the columns, as pandas writes it; %s", sayHeading)
	case width == 3 && first[2] == below.rows && below.rows >= 3 && below.areEntries:
		return lineError(s.first.line, "this line seems to give the size of a sparse matrix, whose entries follow; if so, begin the file with the line %s "+
			"(or symmetric, if it has only one triangle), and if it is a plain table, write {file: ..., heading: false}", marketExample)
	case isNumbering && (first[0] == 0 && (width > 1 || below.hasOnlyDecimals) || width > 2 && below.hasDecimals):
		r.warn("line %d is read as data, but it may be a heading that numbers the columns, as pandas writes it; %s", s.first.line, sayHeading)
	case below.rows > 1 && first[0] == below.rows && (width == 1 || width == 2 && first[1] == 2) || width == 3 && first[2] == below.rows && below.rows > 0 && below.areEntries:
		r.warn("line %d is read as data, but it may give the size of the table; %s", s.first.line, sayHeading)
	}
	return nil
}

// A survey describes the rows below the first one.
type survey struct {
	rows                                              int
	hasDecimals, hasOnlyDecimals, nextHasOnlyDecimals bool
	// areEntries says that each row could be an entry of a matrix whose size is in the first row.
	areEntries bool
}

func (s *sheet) surveyBelow(first []int) survey {
	below := survey{hasOnlyDecimals: true, areEntries: len(first) == 3}
	for r := range s.body() {
		cells := withoutTrailingEmpty(r.cells)
		if r.line == s.first.line || len(cells) == 0 {
			continue
		}
		below.rows++
		for _, cell := range cells {
			hasMark := strings.ContainsAny(cell, ".,")
			below.hasDecimals = below.hasDecimals || hasMark
			below.hasOnlyDecimals = below.hasOnlyDecimals && hasMark
		}
		if below.rows == 1 {
			below.nextHasOnlyDecimals = below.hasOnlyDecimals
		}
		if below.areEntries {
			place := wholeNumbers(cells[:min(2, len(cells))])
			below.areEntries = len(place) == 2 && min(place[0], place[1]) >= 1 && place[0] <= first[0] && place[1] <= first[1]
		}
	}
	return below
}

// wholeNumbers returns nil unless every cell has only digits.
func wholeNumbers(cells []string) (numbers []int) {
	for _, cell := range cells {
		number, ok := wholeNumber(cell)
		if !ok {
			return nil
		}
		numbers = append(numbers, number)
	}
	return numbers
}

func wholeNumber(cell string) (number int, ok bool) {
	for _, c := range []byte(cell) {
		if c < '0' || c > '9' {
			return 0, false
		}
		number = 10*number + int(c-'0')
	}
	return number, len(cell) > 0 && len(cell) <= 9
}

// isSequence reports whether each number is 1 more than the one before.
func isSequence(numbers []int) bool {
	for k, number := range numbers {
		if number != numbers[0]+k {
			return false
		}
	}
	return len(numbers) > 0
}

// findRowNames decides whether a heading with one cell too few stands above a column that
// names the rows. R's write.table writes tables like this.
func (r *reading) findRowNames(s *sheet) {
	heading := withoutTrailingEmpty(s.heading.cells)
	if s.rowNames > 0 || len(heading) == 0 || len(heading) != len(withoutTrailingEmpty(s.first.cells))-1 || !isHeading(heading) && !countsFromZero(heading) {
		return
	}
	// One word is more often a title, unless it is the name that R gives to a vector.
	if len(heading) == 1 && !s.first.startsWithQuote && heading[0] != "x" && heading[0] != "V1" {
		return
	}
	seen, numbered := map[string]bool{}, 0
	for row := range s.body() {
		if countFilled(row.cells) == 0 {
			continue
		}
		name := row.cells[0]
		_, isWhole := wholeNumber(name)
		if _, isLabel := r.Values[name]; seen[name] || isLabel || !isWhole && !likeAWord.MatchString(name) && !row.startsWithQuote {
			return
		}
		if isWhole {
			numbered++
		}
		// The first rows are enough, and a map of all would take more memory than the numbers.
		seen[name] = true
		if len(seen) == 1000 {
			break
		}
	}
	switch {
	case s.first.startsWithQuote && s.heading.startsWithQuote:
	case len(seen) < 2 || numbered > 0 && numbered < len(seen):
		return
	case numbered > 0 && r.Heading == nil:
		r.warn("column 1 is left out as the numbers of the rows, as R writes them, because the heading on line %d has no name for it; "+
			"write {file: ..., heading: true} to confirm this, or begin line %[1]d with # if it is a title", s.heading.line)
	}
	s.rowNames, s.names = 1, slices.Concat([]string{""}, heading)
}

var nameOfRowNumbers = regexp.MustCompile(`^(?i:|#|(.*[ _.])?id|index|idx|n[or]\.?|rows?(_?names?)?|obs|unnamed: 0)$|^X$`)

// checkFirstColumn warns of a column that counts the rows, unless its name says that it is data.
func (r *reading) checkFirstColumn(s *sheet, a array.Array) {
	if r.choosesColumns() || s.rowNames > 0 || a.Cols < 2 || a.Rows < 3 || a.Values[0] != 0 && a.Values[0] != 1 {
		return
	}
	if _, isWhole := wholeNumber(s.first.cells[0]); !isWhole || s.names != nil && !nameOfRowNumbers.MatchString(s.names[0]) {
		return
	}
	for i := range a.Rows {
		if a.At(i, 0) != a.Values[0]+float64(i) {
			return
		}
	}
	r.warn("column 1 is read as data, but it may only number the rows; write {file: ..., without: 1} to leave it out, "+
		"or columns: {from: 1, to: %d, step: 1} to confirm that it is data", a.Cols)
}
