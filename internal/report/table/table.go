// Package table lays one table out as text, Markdown, LaTeX, HTML, CSV or JSON.
//
// A cell holds both its rounded text, for people, and its exact value, for
// programs, so the formats cannot disagree. Each writer escapes what is special
// in its format: the content of a cell never becomes markup.
package table

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Table is rows under headings.
type Table struct {
	// Name identifies the table in flags, file names and labels.
	Name string
	// Study is the name of the sweep, for the label in LaTeX.
	Study       string
	Title, Note string
	Columns     []Column
	// Keys counts the leading columns that say what a row is about. They are
	// repeated where a wide table is cut into blocks.
	Keys int
	// IsList lets LaTeX set a long table in several columns, side by side.
	IsList bool
	// Former is the table as earlier releases wrote it, which may have more parts in LaTeX.
	// A paper may refer to those, so the last part gets their labels.
	Former *Table
	// Rows may be run more than once, and may reuse the slice that it yields.
	Rows iter.Seq[[]Cell]
}

// A Column is a heading.
type Column struct {
	// Key names the column in CSV and JSON.
	Key string
	// Group is a heading over neighbouring columns that share it.
	Group, Title string
	Numeric      bool
	// IfEmpty is what people see in an empty cell of words.
	IfEmpty string
	// DataOnly hides a column that would tell a reader nothing. CSV and JSON still
	// have it, because programs rely on their columns.
	DataOnly bool
	// LastInData moves the column to the end in CSV, so that the columns of
	// earlier releases keep their positions.
	LastInData bool
	// Repeated marks a column that [Join] leaves out, because another column tells the same.
	Repeated bool
}

// A Cell is a text, a number, or empty.
type Cell struct {
	text   string
	code   string // replaces text in CSV and JSON, unless it is empty
	value  float64
	format Format // nil unless the cell is a number
	// Best marks the best of the values that are compared with each other.
	Best bool
	// Covers counts the cells to the right that this one spreads over, within its
	// group. The row must have those cells, and they must be empty.
	Covers int
}

// A Format rounds a number for people.
type Format func(float64) string

// Text returns a cell of words.
func Text(text string) Cell { return Cell{text: text} }

// Coded returns a cell with words for people and a fixed code for programs.
func Coded(text, code string) Cell { return Cell{text: text, code: code} }

// Count returns a cell with a whole number.
func Count(n int) Cell { return Number(float64(n), Exact) }

// Number returns a cell with a number, or an empty one for NaN, which stands
// for unknown.
func Number(value float64, format Format) Cell {
	if math.IsNaN(value) {
		return Cell{}
	}
	return Float(value, format)
}

// Float returns a cell with any value, NaN included.
func Float(value float64, format Format) Cell { return Cell{value: value, format: format} }

// WithSign returns the cell with a sign after its number, which a note explains.
func (c Cell) WithSign(sign string) Cell {
	c.text += sign
	return c
}

// String returns the cell as people see it.
func (c Cell) String() string {
	if c.format != nil {
		return c.format(c.value) + c.text
	}
	return c.text
}

// Exact writes the shortest text that reads back as the same number.
func Exact(value float64) string {
	var buffer [32]byte
	return string(appendExact(buffer[:0], value))
}

func appendExact(buffer []byte, value float64) []byte {
	if value != 0 && value == math.Trunc(value) && math.Abs(value) < 1e15 {
		return strconv.AppendInt(buffer, int64(value), 10)
	}
	return strconv.AppendFloat(buffer, value, 'g', -1, 64)
}

// Fixed returns a format with that many decimals.
func Fixed(decimals int) Format {
	return func(value float64) string { return strconv.FormatFloat(value, 'f', decimals, 64) }
}

// Significant returns a format that keeps at least that many digits, with no
// exponent.
func Significant(digits int) Format {
	return func(value float64) string {
		if value == 0 || math.IsInf(value, 0) {
			return Exact(value)
		}
		return Fixed(max(0, digits-1-int(math.Floor(math.Log10(math.Abs(value))))))(value)
	}
}

// Head returns the table cut to its first n rows.
func (t Table) Head(n int) Table {
	rows := t.Rows
	t.Rows = func(yield func([]Cell) bool) {
		count := 0
		for row := range rows {
			count++
			if count > n || !yield(row) {
				return
			}
		}
	}
	return t
}

// Join sets tables side by side that have the same rows. It leaves out the key
// columns of all but the first table, and every column that is Repeated.
func Join(name string, first Table, others ...Table) Table {
	joined := Table{Name: name, Keys: first.Keys}
	var rows [][]Cell
	for place, t := range append([]Table{first}, others...) {
		t = t.keep(func(k int) bool { return !t.Columns[k].Repeated && (place == 0 || k >= t.Keys) })
		joined.Columns = append(joined.Columns, t.Columns...)
		k := 0
		for row := range t.Rows {
			if place == 0 {
				rows = append(rows, nil)
			}
			rows[k] = append(rows[k], row...)
			k++
		}
	}
	joined.Rows = slices.Values(rows)
	return joined
}

// forReaders returns the table without its DataOnly columns, and with one format in each column.
func (t Table) forReaders() Table {
	return t.keep(func(k int) bool { return !t.Columns[k].DataOnly }).withOneFormat()
}

// keep returns the table with only the columns that pass the test.
func (t Table) keep(test func(column int) bool) Table {
	var columns []int
	for k := range t.Columns {
		if test(k) {
			columns = append(columns, k)
		}
	}
	all := t
	t.Columns, t.Keys = nil, 0
	for _, k := range columns {
		t.Columns = append(t.Columns, all.Columns[k])
		if k < all.Keys {
			t.Keys++
		}
	}
	t.Rows = func(yield func([]Cell) bool) {
		kept := make([]Cell, len(columns))
		for row := range all.Rows {
			for place, k := range columns {
				kept[place] = row[k]
			}
			if !yield(kept) {
				return
			}
		}
	}
	return t
}

// shown returns a cell's text in a column. An unknown number is shown as a dash.
func (c Column) shown(cell Cell) string {
	if text := cell.String(); text != "" || !c.Numeric {
		return cmp.Or(text, c.IfEmpty)
	}
	return "–"
}

// heading is the column's whole name, for formats with one row of headings.
func (c Column) heading() string { return strings.TrimSpace(c.Group + " " + c.Title) }

// A span is the columns from first up to end.
type span struct{ first, end int }

// groups cuts the columns into runs that share a Group, and single columns.
func (t Table) groups() []span {
	var groups []span
	for k, column := range t.Columns {
		if k > 0 && column.Group != "" && column.Group == t.Columns[k-1].Group {
			groups[len(groups)-1].end++
		} else {
			groups = append(groups, span{k, k + 1})
		}
	}
	return groups
}

func (t Table) grouped(groups []span) bool {
	return slices.ContainsFunc(groups, func(g span) bool { return t.Columns[g.first].Group != "" })
}

// visible yields the cells of the groups that no neighbour covers, each with
// the columns that it fills.
func visible(row []Cell, groups []span) iter.Seq2[span, Cell] {
	return func(yield func(span, Cell) bool) {
		for _, group := range groups {
			for k := group.first; k < group.end; k += 1 + row[k].Covers {
				if !yield(span{k, k + 1 + row[k].Covers}, row[k]) {
					return
				}
			}
		}
	}
}

// headings returns the titles as a row.
func (t Table) headings() []Cell {
	row := make([]Cell, len(t.Columns))
	for k, column := range t.Columns {
		row[k] = Text(column.Title)
	}
	return row
}
