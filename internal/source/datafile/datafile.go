// Package datafile reads vectors and matrices from files: tables of text, Matrix Market,
// LIBSVM, NumPy, MATLAB and Octave, each also inside gzip or bzip2.
//
// The content decides the format, so a file's name has no part in a result. Each format
// has a file here that gives one whole array, and [Read] then applies a [Selection] to it.
// Only a table of text selects while it reads, because its other columns may hold words.
//
// A reader trusts no size that a file announces: it takes memory only for what is there.
package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/source/packed"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

const (
	// MaxEntries is the most numbers that an array may hold. It also bounds the rows
	// and the columns of a sparse matrix.
	MaxEntries = 100_000_000
	// maxUnpackedBytes is the limit on a file that is not compressed.
	maxUnpackedBytes = 512 << 20
)

// A Table is the content of a data file.
type Table struct {
	array.Array
	// Warnings say how a file was read that could be meant in another way, and how to say otherwise.
	Warnings []string
	// Layout says what was left out, such as a heading.
	Layout []string
	// Scratch bounds the bytes that reading needed, besides the file and the array.
	Scratch int64
}

// A reading is one call of [Read].
type reading struct {
	Selection
	Table
	// isText is set for a table of text, whose reader applies the selection itself.
	isText bool
	// hasParts is set for a format in which Part has a meaning.
	hasParts bool
}

// Read decodes a data file. An error names the place in the file, but not the file. The
// array has no ID yet.
func Read(content []byte, selection Selection) (*Table, error) {
	r := &reading{Selection: selection}
	a, err := r.decode(content)
	switch {
	case r.Part != "" && !r.hasParts && (err == nil || r.isText):
		return nil, errors.New("part is for LIBSVM, .npz, .mat and Octave files, and this is none of them; to take some columns of a table, use columns or without")
	case err != nil:
		return nil, err
	}
	if !r.isText {
		if a, err = r.apply(a); err != nil {
			return nil, err
		}
	}
	if a.IsSparse() && (a.Cols == 1 || r.AsVector && a.Rows == 1) {
		r.Scratch += a.Memory()
		a = dense(a)
	}
	if r.AsVector && a.Rows == 1 {
		a.Rows, a.Cols = a.Cols, 1
	}
	table := r.Table
	table.Array = a
	return &table, nil
}

const (
	isImage   = "this is an image, not a table of numbers; to restore it, write restore in place of data"
	isRData   = "this is a data file of R; save each array with write.csv, or with writeMM if it is sparse"
	isArchive = "; unpack it first, since only gzip and bzip2 of a single file can be read"
)

// otherFormats are files that users may have at hand, by the bytes at some offset.
var otherFormats = []struct {
	offset        int
	magic, advice string
}{
	{0, "\x89HDF", "this is an HDF5 file; save each array as a CSV, .npy or .mtx file"},
	{0, "Octave-1-", "this is Octave's binary format; save it again with save -v7 or save -text"},
	{0, "\x89PNG", isImage}, {0, "\xff\xd8\xff", isImage}, {0, "II*\x00", isImage}, {0, "MM\x00*", isImage},
	{0, "RDX3\n", isRData}, {0, "RDX2\n", isRData}, {0, "X\n\x00\x00", isRData},
	{0, "\xfd7zXZ", "this file is compressed with xz" + isArchive},
	{0, "\x28\xb5\x2f\xfd", "this file is compressed with zstd" + isArchive},
	{257, "ustar\x00", "this is a tar archive" + isArchive}, {257, "ustar  \x00", "this is a tar archive" + isArchive},
}

func (r *reading) decode(content []byte) (_ array.Array, err error) {
	if packed.Is(content) {
		if content, err = packed.Unpack(content, maxUnpackedBytes); err != nil {
			return array.Array{}, err
		}
		r.Scratch += int64(len(content))
	}
	switch {
	case packed.Is(content):
		return array.Array{}, errors.New("this file is compressed twice; unpack it first")
	case bytes.HasPrefix(content, []byte(npyMagic)):
		return readNumPy(content)
	case bytes.HasPrefix(content, []byte("PK\x03\x04")):
		return r.readNumPyArchive(content)
	case isMATLAB(content):
		return r.readMATLAB(content)
	case isMATLAB4(content):
		return r.readMATLAB4(content)
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(content[min(format.offset, len(content)):], []byte(format.magic)) {
			return array.Array{}, errors.New(format.advice)
		}
	}
	text, err := textfile.Decode(content)
	if err != nil {
		return array.Array{}, err
	}
	r.Scratch += int64(len(text))
	if len(text) != len(content) {
		r.Scratch += int64(len(content) + len(text)) // the copies with other line ends or another encoding
	}
	return r.decodeText(text)
}

func (r *reading) decodeText(text string) (array.Array, error) {
	switch first, _, _ := strings.Cut(text, "\n"); {
	case isMatrixMarket(text):
		return r.readMatrixMarket(text)
	case strings.Contains(first, "MatrixMarket"):
		return array.Array{}, lineError(1, "a Matrix Market file must begin with %%%%MatrixMarket, with nothing before it")
	case isOctave(text):
		return r.readOctave(text)
	case isLIBSVM(text) && (r.Part != "" || !r.choosesColumns()):
		return r.readLIBSVM(text)
	}
	r.isText = true
	return r.readSheet(text)
}

func (r *reading) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

var errEmpty = errors.New("the array is empty")

// checkCount refuses a count above the limit. It is a float because the product of
// a header's sizes can overflow an int.
func checkCount(count float64, what string) error {
	if count <= MaxEntries {
		return nil
	}
	return fmt.Errorf("the array has %s %s, and the limit is %s", humanize.Commaf(count), what, humanize.Comma(MaxEntries))
}

// checkShape refuses the sizes that a file announces, unless an array can have them.
func checkShape(rows, cols float64, isSparse bool) error {
	switch {
	case rows == 0 || cols == 0:
		return errEmpty
	case !isCount(rows) || !isCount(cols):
		return fmt.Errorf("the file is damaged: it gives an array the size %v × %v", rows, cols)
	case isSparse && rows > MaxEntries:
		return checkCount(rows, "rows")
	case isSparse:
		return checkCount(cols, "columns")
	}
	return checkCount(rows*cols, "numbers")
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// isCount reports whether v is a whole number that is not negative.
func isCount(v float64) bool { return v >= 0 && isFinite(v) && v == math.Trunc(v) }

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

// plainNumber reads a number in a format that only programs write.
func plainNumber(line int, text string) (float64, error) {
	value, ok := textfile.Point.Parse(text)
	if !ok || !isFinite(value) || strings.ContainsAny(text, ", ") {
		return 0, lineError(line, "%.40q is not one finite number with a decimal point", text)
	}
	return value, nil
}
