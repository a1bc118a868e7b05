package datafile

import (
	"errors"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

const marketExample = "%%MatrixMarket matrix coordinate real general"

func isMatrixMarket(text string) bool {
	const word = "matrixmarket"
	text, found := strings.CutPrefix(strings.TrimSpace(text), "%")
	text = strings.TrimLeft(text, "% ")
	return found && len(text) >= len(word) && strings.EqualFold(text[:len(word)], word)
}

// A market is a Matrix Market file whose header has been read.
type market struct {
	// coordinate says that each entry has its row and column. Otherwise all entries
	// follow each other column by column.
	coordinate bool
	// pattern says that entries have no value, and are 1.
	pattern bool
	// mirror is 1 for a symmetric matrix, −1 for a skew-symmetric one, and else 0.
	mirror            float64
	rows, cols, count int
	// body is the text after the line of sizes, whose number is sizeLine.
	body     string
	sizeLine int
}

func (r *reading) readMatrixMarket(text string) (array.Array, error) {
	m, err := readMarketHeader(text)
	if err != nil {
		return array.Array{}, err
	}
	// Count first, so that a wrong header takes no memory.
	found := 0
	for line := range m.entryLines() {
		found++
		if found > m.count {
			return array.Array{}, lineError(line, "there are more entries than the %d that line %d announces", m.count, m.sizeLine)
		}
	}
	if found < m.count {
		return array.Array{}, lineError(m.sizeLine, "this line announces %d entries, but only %d follow; the file may be cut short", m.count, found)
	}
	switch {
	case !m.coordinate:
		return m.readDense()
	case m.mirror != 0:
		return m.readSparse(r.makeEntries(2 * m.count))
	}
	return m.readSparse(r.makeEntries(m.count))
}

func readMarketHeader(text string) (*market, error) {
	var m *market
	number := 0
	for line := range strings.Lines(text) {
		number, text = number+1, text[len(line):]
		var err error
		switch {
		case strings.TrimSpace(line) == "":
		case m == nil:
			m, err = readBanner(strings.Fields(strings.ToLower(strings.TrimLeft(line, "% \t"))))
		case !isMarketComment(line):
			m.body, m.sizeLine = text, number
			if err = m.readSizes(strings.Fields(line)); err == nil {
				return m, nil
			}
		}
		if err != nil {
			return nil, lineError(number, "%v", err)
		}
	}
	return nil, errors.New("the file ends before the line with the numbers of rows and columns")
}

func isMarketComment(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "%") }

func readBanner(banner []string) (*market, error) {
	mirrors := map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
	if len(banner) != 5 || banner[1] != "matrix" {
		return nil, errors.New("the first line must have five words, as in " + marketExample)
	}
	format, field := banner[2], banner[3]
	mirror, known := mirrors[banner[4]]
	switch {
	case format != "coordinate" && format != "array":
		return nil, errors.New("the third word must be coordinate or array")
	case field == "complex":
		return nil, errors.New("the matrix is complex; only real matrices can be used")
	case !slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, field):
		return nil, errors.New("the fourth word must be real, integer or pattern")
	case field == "pattern" && format == "array":
		return nil, errors.New("a pattern must have the format coordinate")
	case !known:
		return nil, errors.New("the fifth word must be general, symmetric or skew-symmetric")
	}
	return &market{coordinate: format == "coordinate", pattern: field == "pattern", mirror: mirror}, nil
}

func (m *market) readSizes(fields []string) error {
	names, problem := []string{"rows", "columns"}, "this line must give the numbers of rows and columns"
	if m.coordinate {
		names, problem = append(names, "entries"), "this line must give the numbers of rows, columns and entries"
	}
	if len(fields) != len(names) {
		return errors.New(problem)
	}
	var sizes [3]int
	for k, field := range fields {
		size, err := strconv.ParseUint(field, 10, 64)
		if err != nil {
			return errors.New(problem + ", as whole numbers")
		}
		if err := checkCount(float64(size), names[k]); err != nil {
			return err
		}
		sizes[k] = int(size)
	}
	m.rows, m.cols, m.count = sizes[0], sizes[1], sizes[2]
	switch {
	case m.rows == 0 || m.cols == 0:
		return errors.New("the matrix is empty")
	case m.mirror != 0 && m.rows != m.cols:
		return errors.New("a symmetric matrix must have as many rows as columns")
	case m.coordinate && m.mirror != 0:
		return checkCount(2*float64(m.count), "entries in both triangles")
	case m.coordinate:
		return nil
	case m.mirror == 0:
		m.count = m.rows * m.cols
	default:
		m.count = m.rows * (m.rows + int(m.mirror)) / 2 // a skew-symmetric matrix has no diagonal
	}
	return checkCount(float64(m.rows)*float64(m.cols), "numbers")
}

// entryLines yields the number and the text of each line that holds an entry.
func (m *market) entryLines() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := m.sizeLine
		for line := range strings.Lines(m.body) {
			number++
			line = strings.TrimSpace(line)
			if line != "" && !isMarketComment(line) && !yield(number, line) {
				return
			}
		}
	}
}

func (m *market) readDense() (array.Array, error) {
	a := array.Array{Rows: m.rows, Cols: m.cols, Values: make([]float64, m.rows*m.cols)}
	// firstRow is where the stored part of a column begins.
	firstRow := func(j int) int {
		switch m.mirror {
		case 1:
			return j
		case -1:
			return j + 1
		}
		return 0
	}
	i, j := firstRow(0), 0
	for line, text := range m.entryLines() {
		value, err := plainNumber(line, text)
		if err != nil {
			return array.Array{}, err
		}
		a.Values[i*a.Cols+j] = value
		if m.mirror != 0 {
			a.Values[j*a.Cols+i] = m.mirror * value
		}
		i++
		if i == a.Rows {
			i, j = firstRow(j+1), j+1
		}
	}
	return a, nil
}

func (m *market) readEntry(line int, fields []string) (e entry, err error) {
	switch {
	case m.pattern && len(fields) != 2:
		return e, lineError(line, "an entry of a pattern must have a row and a column, and no value")
	case !m.pattern && len(fields) != 3:
		return e, lineError(line, "an entry must have a row, a column and a value, with spaces between them")
	}
	var indices [2]int32
	for k, size := range [2]int{m.rows, m.cols} {
		index, err := strconv.Atoi(fields[k])
		if err != nil || index < 1 || index > size {
			return e, lineError(line, "the %s must be a whole number from 1 to %d, not %.40s", [2]string{"row", "column"}[k], size, fields[k])
		}
		indices[k] = int32(index - 1)
	}
	e = entry{indices[0], indices[1], int32(line), 1}
	if !m.pattern {
		e.value, err = plainNumber(line, fields[2])
	}
	if err == nil && m.mirror == -1 && e.row == e.column && e.value != 0 {
		err = lineError(line, "the diagonal of a skew-symmetric matrix must be zero")
	}
	return e, err
}

func (m *market) readSparse(entries []entry) (array.Array, error) {
	var fields []string
	for line, text := range m.entryLines() {
		fields = words(text, fields)
		e, err := m.readEntry(line, fields)
		if err != nil {
			return array.Array{}, err
		}
		entries = append(entries, e)
		if m.mirror != 0 && e.row != e.column {
			entries = append(entries, entry{e.column, e.row, e.line, m.mirror * e.value})
		}
	}
	if m.mirror != 0 {
		if first, second, found := findRepeat(entries); found {
			return array.Array{}, lineError(int(second.line), "this entry, or its mirror image, is also on line %d; a symmetric file gives only one triangle", first.line)
		}
	}
	return compress(m.rows, m.cols, entries)
}
