package table

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
)

// WriteCSV writes the columns' keys and the exact values.
func (t Table) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(bufio.NewWriterSize(w, 1<<16))
	order, record := t.dataOrder(), make([]string, len(t.Columns))
	for place, k := range order {
		record[place] = escapeFormula(t.Columns[k].Key)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	// Most numbers equal those above them, and keep their text.
	above, isNumberAbove := make([]uint64, len(order)), make([]bool, len(order))
	for row := range t.Rows {
		for place, k := range order {
			cell := &row[k]
			isNumber, bits := cell.format != nil, math.Float64bits(cell.value)
			switch {
			case !isNumber:
				record[place] = escapeFormula(cmp.Or(cell.code, cell.text))
			case !isNumberAbove[place] || bits != above[place]:
				record[place] = Exact(cell.value)
			}
			above[place], isNumberAbove[place] = bits, isNumber
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// dataOrder lists the columns, with those that are LastInData at the end.
func (t Table) dataOrder() []int {
	var first, last []int
	for k, column := range t.Columns {
		if column.LastInData {
			last = append(last, k)
		} else {
			first = append(first, k)
		}
	}
	return append(first, last...)
}

// escapeFormula puts an apostrophe before text that a spreadsheet would run as a
// formula. Text that already looks escaped gets one too, so that removing one
// apostrophe always gives the original.
func escapeFormula(text string) string {
	for i := range len(text) {
		switch text[i] {
		case '\'', ' ':
		case '=', '+', '-', '@':
			return "'" + text
		default:
			return text
		}
	}
	return text
}

// WriteJSON writes an array with an object for each row, each on a line that
// starts with indent. An empty cell is null, and the numbers that JSON lacks
// are the strings "NaN", "+Inf" and "-Inf".
func (t Table) WriteJSON(w io.Writer, indent string) error {
	out := bufio.NewWriterSize(w, 1<<16)
	fmt.Fprint(out, "[")
	keys := make([][]byte, len(t.Columns))
	for k, column := range t.Columns {
		keys[k] = append(Text(column.Key).appendJSON(nil), ": "...)
	}
	separator := "\n"
	for row := range t.Rows {
		line := append(out.AvailableBuffer(), separator+indent+"  {"...)
		for k, cell := range row {
			if k > 0 {
				line = append(line, ", "...)
			}
			line = cell.appendJSON(append(line, keys[k]...))
		}
		if _, err := out.Write(append(line, '}')); err != nil {
			return err
		}
		separator = ",\n"
	}
	fmt.Fprint(out, "\n"+indent+"]")
	return out.Flush()
}

func (c Cell) appendJSON(line []byte) []byte {
	switch {
	case c.format == nil && c.text == "" && c.code == "":
		return append(line, "null"...)
	case c.format == nil:
		quoted, _ := json.Marshal(cmp.Or(c.code, c.text)) // a string always can be
		return append(line, quoted...)
	case math.IsNaN(c.value) || math.IsInf(c.value, 0):
		return append(line, `"`+Exact(c.value)+`"`...)
	}
	return appendExact(line, c.value)
}
