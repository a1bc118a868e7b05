package datafile

import (
	"fmt"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// This file reads the cells of a sheet whose layout is known.

// width returns the number of cells in each row.
func (s *sheet) width() (int, error) {
	width := len(withoutTrailingEmpty(s.first.cells))
	heading := withoutTrailingEmpty(s.heading.cells)
	switch {
	case s.delimiter == spaces && len(s.names) != width:
		s.names = nil // a title, or names with spaces in them
	case len(s.names) > 1:
		width = len(s.names)
	case len(heading) > 1 && wholeNumbers(heading) == nil:
		return 0, lineError(s.first.line, "the row has %d cells, but the heading on line %d has %d", width, s.heading.line, len(heading))
	}
	return max(width, s.rowNames+1), nil
}

func (r *reading) readCells(s *sheet) (array.Array, error) {
	width, err := s.width()
	if err != nil {
		return array.Array{}, err
	}
	columns, err := r.chooseColumns(s.rowNames, width, s.names)
	if err != nil {
		return array.Array{}, err
	}
	labels, err := r.labelValues(len(columns))
	if err != nil {
		return array.Array{}, err
	}
	a := array.Array{Cols: len(columns)}
	// A number and its delimiter take at least two bytes.
	lines := strings.Count(strings.TrimSpace(s.text), "\n") + 1
	a.Values = make([]float64, 0, min(lines*a.Cols, len(s.text)/2+1, MaxEntries))

	emptyRow := 0
	for row := range s.body() {
		if countFilled(row.cells) == 0 {
			emptyRow = max(emptyRow, row.line)
			continue
		}
		// In a file with one column, an empty cell is a blank line.
		if width == 1 && (a.Rows > 0 || s.heading.line > 0 && !isTitle(s.heading.cells[0])) {
			emptyRow = max(emptyRow, row.afterBlank)
		}
		if emptyRow > 0 {
			return array.Array{}, lineError(emptyRow, "the row is empty; give its numbers or delete the line")
		}
		if err := s.checkWidth(row, width); err != nil {
			return array.Array{}, err
		}
		if len(a.Values)+a.Cols > MaxEntries {
			return array.Array{}, lineError(row.line, "up to this line, %v", checkCount(float64(len(a.Values)+a.Cols), "numbers"))
		}
		for _, column := range columns {
			value, ok := s.value(row.cells[column], labels)
			if !ok {
				return array.Array{}, r.cellError(s, row, column)
			}
			a.Values = append(a.Values, value)
		}
		a.Rows++
	}
	if a.Rows == 0 {
		return array.Array{}, errNoNumbers
	}
	return a, nil
}

// value returns the finite number that a cell stands for.
func (s *sheet) value(cell string, labels labelValues) (value float64, ok bool) {
	value, ok = labels.byText[cell]
	if ok {
		return value, true
	}
	value, ok = s.mark.Parse(cell)
	if !ok || !isFinite(value) {
		return 0, false
	}
	return labels.ofNumber(value)
}

func (s *sheet) checkWidth(r row, width int) error {
	length := len(withoutTrailingEmpty(r.cells))
	switch {
	case length > width && len(s.first.cells) >= length:
		return emptyCell(s.first, width)
	case length <= width && len(r.cells) >= width:
		return nil
	case r.line == s.first.line:
		return lineError(r.line, "the row has %s, but the heading on line %d has %d", cellCount(length), s.heading.line, width)
	}
	advice := ""
	if s.heading.line == 0 && width <= 2 && wholeNumbers(s.first.cells) != nil {
		advice = "; if that line gives the size of the table, write {file: ..., heading: true}"
	}
	return lineError(r.line, "the row has %s, but the row on line %d has %d%s", cellCount(length), s.first.line, width, advice)
}

func cellCount(count int) string {
	if count == 1 {
		return "1 cell"
	}
	return fmt.Sprintf("%d cells", count)
}

func emptyCell(r row, column int) error {
	return fmt.Errorf("line %d, column %d: the cell is empty; every cell needs a number", r.line, column+1)
}

// cellError says why a cell is not a finite number.
func (r *reading) cellError(s *sheet, at row, column int) error {
	cell := at.cells[column]
	value, parsed := s.mark.Parse(cell)
	cause := fmt.Sprintf("%.40q is not a number", cell)
	switch {
	case cell == "":
		return emptyCell(at, column)
	case parsed && !isFinite(value):
		cause = fmt.Sprintf("%.40q is not a finite number", cell)
	case !parsed && textfile.IsNumber(cell) && s.markSeen != "":
		cause = fmt.Sprintf("%.40q has another decimal mark than %s; use one mark in the whole file", cell, s.markSeen)
	case missingValue.MatchString(cell) && !isTruthValue(cell):
		cause += "; fill in the missing value, or delete its row"
	case len(r.Values) > 0 && (parsed || s.holdsWords(column)):
		cause = r.unknownLabel(cell)
	case s.holdsWords(column):
		cause += fmt.Sprintf("; this column holds words, so leave it out with {file: ..., without: %d}, or give each word a number with values: {%.40s: 1, ...}", column+1, cell)
	case at.line == s.first.line && s.heading.line == 0 && countNumbers(at.cells) > 0:
		cause += "; if this row is a heading, write {file: ..., heading: true}"
	}
	return fmt.Errorf("line %d, column %d: %s", at.line, column+1, cause)
}

func isTruthValue(cell string) bool {
	return strings.EqualFold(cell, "true") || strings.EqualFold(cell, "false")
}

// holdsWords reports whether a column has several rows, and no number in the first of them.
func (s *sheet) holdsWords(column int) bool {
	const enough = 20
	count := 0
	for r := range s.body() {
		if column >= len(r.cells) || count == enough {
			break
		}
		if textfile.IsNumber(r.cells[column]) {
			return false
		}
		count++
	}
	return count > 1
}
