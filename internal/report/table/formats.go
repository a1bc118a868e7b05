package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// A notation is how the numbers of a column are written by their own formats.
type notation struct {
	seen, differs, anyExponent bool
	// decimals and digits are the most that any number has.
	decimals, digits int
}

func (n *notation) add(text string) {
	mantissa, _, hasExponent := strings.Cut(text, "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	n.differs = n.differs || n.seen && (hasExponent != n.anyExponent || len(fraction) != n.decimals)
	n.seen, n.anyExponent = true, n.anyExponent || hasExponent
	n.decimals = max(n.decimals, len(fraction))
	n.digits = max(n.digits, len(strings.TrimLeft(whole+fraction, "+-0")))
}

// format loses no digit of any number.
func (n notation) format() Format {
	if n.anyExponent {
		return Scientific(max(n.digits-1, 0))
	}
	return Fixed(n.decimals)
}

// Scientific returns a format with an exponent and that many decimals.
func Scientific(decimals int) Format {
	return func(value float64) string { return strconv.FormatFloat(value, 'e', decimals, 64) }
}

func (c Cell) isFiniteNumber() bool {
	return c.format != nil && !math.IsNaN(c.value) && !math.IsInf(c.value, 0)
}

// withOneFormat gives all numbers of a column the same decimals, and an exponent to all or to none.
func (t Table) withOneFormat() Table {
	notations := make([]notation, len(t.Columns))
	for row := range t.Rows {
		for k, cell := range row {
			if cell.isFiniteNumber() {
				notations[k].add(cell.format(cell.value))
			}
		}
	}
	rows := t.Rows
	t.Rows = func(yield func([]Cell) bool) {
		for row := range rows {
			row = slices.Clone(row)
			for k, n := range notations {
				if n.differs && row[k].isFiniteNumber() {
					row[k].format = n.format()
				}
			}
			if !yield(row) {
				return
			}
		}
	}
	return t
}
