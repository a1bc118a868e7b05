// Package datafile reads vectors and matrices from CSV, NumPy and Matrix Market
// files. The content decides the format, so a file's name has no part in a result.
package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// MaxEntries is the most numbers that an array may hold. It also bounds the rows
// and the columns of a sparse matrix.
const MaxEntries = 100_000_000

// A Table is the content of a data file.
type Table struct {
	array.Array
	// Warning, if not empty, says how a file was read that could be meant in another way.
	Warning string
}

// Read decodes a data file. If the caller expects a vector, one row is read as one
// column, and a file with one number such as 1,5 on each line has decimal commas.
// An error names the place in the file, but not the file. The array has no ID yet.
func Read(content []byte, expectVector bool) (*Table, error) {
	table, err := decode(content, expectVector)
	if err != nil {
		return nil, err
	}
	a := &table.Array
	if a.IsSparse() && (a.Cols == 1 || expectVector && a.Rows == 1) {
		*a = dense(a)
	}
	if expectVector && a.Rows == 1 {
		a.Rows, a.Cols = a.Cols, 1
	}
	return table, nil
}

// otherFormats are files that users may have at hand, by their first bytes.
var otherFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a workbook or a .npz or .zip archive; save each array as a CSV, .npy or .mtx file of its own"},
	{"\x1f\x8b", "this file is compressed with gzip; unpack it first"},
	{"MATLAB ", "this is a MATLAB .mat file; save each array as CSV with writematrix"},
	{"\x89HDF", "this is an HDF5 file; save each array as a CSV, .npy or .mtx file"},
	{"\x89PNG", "this is an image, not a table of numbers; to restore it, write restore in place of data"},
	{"\xff\xd8\xff", "this is an image, not a table of numbers; to restore it, write restore in place of data"},
}

func decode(content []byte, expectVector bool) (*Table, error) {
	if bytes.HasPrefix(content, []byte(npyMagic)) {
		a, err := readNumPy(content)
		return &Table{Array: a}, err
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(content, []byte(format.magic)) {
			return nil, errors.New(format.advice)
		}
	}
	text, err := textfile.Decode(content)
	if err != nil {
		return nil, err
	}
	if isMatrixMarket(text) {
		a, err := readMatrixMarket(text)
		return &Table{Array: a}, err
	}
	if first, _, _ := strings.Cut(text, "\n"); strings.Contains(first, "MatrixMarket") {
		return nil, lineError(1, "a Matrix Market file must begin with %%%%MatrixMarket, with nothing before it")
	}
	return readCSV(text, expectVector)
}

func dense(sparse *array.Array) array.Array {
	a := array.Array{Rows: sparse.Rows, Cols: sparse.Cols, Values: make([]float64, sparse.Rows*sparse.Cols)}
	for i := range sparse.Rows {
		for k := sparse.RowStart[i]; k < sparse.RowStart[i+1]; k++ {
			a.Values[i*a.Cols+int(sparse.Column[k])] = sparse.Values[k]
		}
	}
	return a
}

// checkCount refuses a count above the limit. It is a float because the product of
// a header's sizes can overflow an int.
func checkCount(count float64, what string) error {
	if count <= MaxEntries {
		return nil
	}
	return fmt.Errorf("the array has %s %s, and the limit is %s", humanize.Commaf(count), what, humanize.Comma(MaxEntries))
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// lineError returns an error at a line of a text file.
func lineError(line int, format string, args ...any) error {
	return &textfile.Error{Line: line, Cause: fmt.Sprintf(format, args...)}
}

// words splits at spaces and tabs only, since other spaces may group the digits of a number.
func words(line string, reuse []string) []string {
	reuse = reuse[:0]
	for word := range strings.FieldsFuncSeq(line, func(c rune) bool { return c == ' ' || c == '\t' || c == '\n' }) {
		reuse = append(reuse, word)
	}
	return reuse
}
