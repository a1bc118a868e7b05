package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// An entry of a sparse matrix has its row and column counted from 0. Its line is 0 in
// a binary file.
type entry struct {
	row, column, line int32
	value             float64
}

// makeEntries returns room for entries, and counts it as scratch.
func (r *reading) makeEntries(count int) []entry {
	const entryBytes = 24
	r.Scratch += entryBytes * int64(count)
	return make([]entry, 0, count)
}

func sortEntries(entries []entry) {
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(int(a.row-b.row), int(a.column-b.column), int(a.line-b.line)) })
}

// findRepeat sorts entries, and returns the first two that are at one place.
func findRepeat(entries []entry) (first, second entry, found bool) {
	sortEntries(entries)
	for k := 1; k < len(entries); k++ {
		if entries[k].row == entries[k-1].row && entries[k].column == entries[k-1].column {
			return entries[k-1], entries[k], true
		}
	}
	return entry{}, entry{}, false
}

// compress makes a sparse matrix. Entries at one place add up, as they do in SciPy and MATLAB.
func compress(rows, cols int, entries []entry) (array.Array, error) {
	sortEntries(entries)
	a := array.Array{
		Rows: rows, Cols: cols,
		Values: make([]float64, 0, len(entries)), Column: make([]int32, 0, len(entries)), RowStart: make([]int32, rows+1),
	}
	for k := 0; k < len(entries); {
		e := entries[k]
		for k++; k < len(entries) && entries[k].row == e.row && entries[k].column == e.column; k++ {
			e.value += entries[k].value
			if !isFinite(e.value) {
				return array.Array{}, lineError(int(entries[k].line), "the entries at this row and column add up to infinity")
			}
		}
		if e.value != 0 {
			a.Values, a.Column = append(a.Values, e.value), append(a.Column, e.column)
			a.RowStart[e.row+1]++
		}
	}
	for i := range rows {
		a.RowStart[i+1] += a.RowStart[i]
	}
	return a, nil
}

var errSparseDamaged = errors.New("the sparse matrix is damaged: its indices do not fit its size or its values")

// fromTriples makes a sparse matrix from the numbers of a binary file. The function
// gives the row and the column of entry k, counted from 0, and its value.
func (r *reading) fromTriples(rows, cols float64, count int, triple func(k int) (i, j, value float64)) (array.Array, error) {
	if err := cmp.Or(checkShape(rows, cols, true), checkCount(float64(count), "entries")); err != nil {
		return array.Array{}, err
	}
	entries := r.makeEntries(count)
	for k := range count {
		i, j, value := triple(k)
		switch {
		case !isCount(i) || !isCount(j) || i >= rows || j >= cols:
			return array.Array{}, errSparseDamaged
		case !isFinite(value):
			return array.Array{}, notFinite(int(i), int(j))
		}
		entries = append(entries, entry{row: int32(i), column: int32(j), value: value})
	}
	return compress(int(rows), int(cols), entries)
}

// fromCompressed makes a sparse matrix from compressed rows, or from compressed columns.
// The entries of row or column k are those from starts[k] up to starts[k+1].
func (r *reading) fromCompressed(rows, cols float64, byColumn bool, starts, indices, values numbers) (array.Array, error) {
	lines := rows
	if byColumn {
		lines = cols
	}
	if float64(starts.len()) != lines+1 || starts.len() == 0 || starts.at(0) != 0 {
		return array.Array{}, errSparseDamaged
	}
	for k := 1; k < starts.len(); k++ {
		if !isCount(starts.at(k)) || starts.at(k) < starts.at(k-1) || starts.at(k) > float64(min(indices.len(), values.len())) {
			return array.Array{}, errSparseDamaged
		}
	}
	line := 0
	return r.fromTriples(rows, cols, int(starts.at(starts.len()-1)), func(k int) (i, j, value float64) {
		for starts.at(line+1) <= float64(k) {
			line++
		}
		if byColumn {
			return indices.at(k), float64(line), values.at(k)
		}
		return float64(line), indices.at(k), values.at(k)
	})
}

func notFinite(i, j int) error {
	return fmt.Errorf("the entry in row %d, column %d (counted from 1) is NaN or infinite; every number must be finite", i+1, j+1)
}

func dense(sparse array.Array) array.Array {
	a := array.Array{Rows: sparse.Rows, Cols: sparse.Cols, Values: make([]float64, sparse.Rows*sparse.Cols)}
	for i := range sparse.Rows {
		for k := sparse.RowStart[i]; k < sparse.RowStart[i+1]; k++ {
			a.Values[i*a.Cols+int(sparse.Column[k])] = sparse.Values[k]
		}
	}
	return a
}
