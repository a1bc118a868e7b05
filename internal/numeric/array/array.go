// Package array holds the numbers of a problem's data: vectors, dense matrices
// and sparse matrices.
package array

import "slices"

// An Array is a vector or a matrix of finite numbers, with at least one row and
// one column. A vector is a dense matrix with one column. An array is never
// changed once it is in use, so problems and tasks share it.
type Array struct {
	// ID stands for the content in a task's id: arrays with the same ID are equal.
	ID         string
	Rows, Cols int
	// Values holds the entries row by row. A sparse matrix has only its non-zeros here.
	Values []float64
	// RowStart and Column are nil unless the matrix is sparse. They are its
	// compressed rows: for RowStart[i] ≤ k < RowStart[i+1], Values[k] stands in
	// row i and in column Column[k]. Both count from 0, and the columns of a row ascend.
	RowStart, Column []int32
}

// IsVector reports whether the array has one column.
func (a *Array) IsVector() bool { return a.Cols == 1 }

// IsSparse reports whether the array holds only its non-zeros.
func (a *Array) IsSparse() bool { return a.RowStart != nil }

// At returns the entry in row i and column j, which count from 0.
func (a *Array) At(i, j int) float64 {
	if !a.IsSparse() {
		return a.Values[i*a.Cols+j]
	}
	first := a.RowStart[i]
	k, found := slices.BinarySearch(a.Column[first:a.RowStart[i+1]], int32(j))
	if !found {
		return 0
	}
	return a.Values[int(first)+k]
}

// Memory returns the bytes that the array holds.
func (a *Array) Memory() int64 {
	return 8*int64(len(a.Values)) + 4*int64(len(a.RowStart)+len(a.Column))
}
