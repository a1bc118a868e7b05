package datafile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/source/packed"
)

// A .npy file is this text, a version, the length of a header, the header, and the
// numbers. The header is a Python dictionary. The library npyio is not used,
// because it trusts the header's length and panics on a damaged one.
const npyMagic = "\x93NUMPY"

var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)(\w+)[^'"]*['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)

	errNumPyHeader = errors.New("the header of this .npy file is damaged; save the array again with numpy.save")
)

type numPyHeader struct {
	rows, cols          int
	numberType          string
	bigEndian, byColumn bool
}

func readNumPy(content []byte) (array.Array, error) {
	h, values, err := numPyNumbers(content)
	switch {
	case err != nil:
		return array.Array{}, err
	case values.len() == 0:
		return array.Array{}, errEmpty
	}
	return values.matrix(h.rows, h.cols, h.byColumn)
}

func numPyNumbers(content []byte) (h numPyHeader, values numbers, err error) {
	text, body, err := splitNumPy(content)
	if err != nil {
		return h, values, err
	}
	if h, err = parseNumPyHeader(text); err != nil {
		return h, values, err
	}
	values = newNumbers(h.numberType, body, h.bigEndian)
	if want := h.rows * h.cols * values.size; len(body) != want {
		return h, values, fmt.Errorf("the header announces %d × %d numbers in %d bytes, but %d bytes follow; the file is cut short or holds more than one array",
			h.rows, h.cols, want, len(body))
	}
	return h, values, nil
}

func splitNumPy(content []byte) (header string, body []byte, err error) {
	rest, isNumPy := bytes.CutPrefix(content, []byte(npyMagic))
	if !isNumPy || len(rest) < 6 {
		return "", nil, errNumPyHeader
	}
	lengthSize := 4
	switch version := rest[0]; version {
	case 1:
		lengthSize = 2
	case 2, 3:
	default:
		return "", nil, fmt.Errorf("version %d of the .npy format is not supported; versions 1 to 3 are", version)
	}
	length, rest := readBits(rest[2:2+lengthSize], false), rest[2+lengthSize:]
	if length > uint64(len(rest)) {
		return "", nil, errNumPyHeader
	}
	return string(rest[:length]), rest[length:], nil
}

func parseNumPyHeader(text string) (h numPyHeader, err error) {
	numberType, order, shape := npyType.FindStringSubmatch(text), npyOrder.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if order == nil || shape == nil {
		return h, errNumPyHeader
	}
	if numberType == nil || numberTypes[numberType[2]] == nil {
		return h, errors.New("the array does not hold plain real numbers, but complex numbers, text, records or objects; save it after .astype(float)")
	}
	sizes := strings.FieldsFunc(shape[1], func(c rune) bool { return c < '0' || c > '9' })
	if len(sizes) > 2 {
		return h, fmt.Errorf("the array has %d axes; only vectors and matrices can be used, so reshape it first", len(sizes))
	}
	axes := [2]float64{1, 1}
	for k, size := range sizes {
		if axes[k], err = strconv.ParseFloat(size, 64); err != nil {
			return h, errNumPyHeader
		}
	}
	if err := checkCount(max(axes[0], 1)*max(axes[1], 1), "numbers"); err != nil {
		return h, err
	}
	return numPyHeader{int(axes[0]), int(axes[1]), numberType[2], numberType[1] == ">", order[1] == "True"}, nil
}

// A numPyArchive is a .npz file, which is a zip archive of .npy files.
type numPyArchive struct {
	*reading
	files []*zip.File
	parts []string
}

func (r *reading) readNumPyArchive(content []byte) (array.Array, error) {
	const advice = "save each array as a CSV, .npy or .mtx file of its own"
	opened, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return array.Array{}, errors.New("this .npz or .zip archive is damaged or cut short")
	}
	archive := numPyArchive{reading: r, files: opened.File}
	for _, file := range opened.File {
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray {
			return array.Array{}, errors.New("this is a workbook or a .zip archive, and no .npz file; " + advice)
		}
		archive.parts = append(archive.parts, name)
	}
	if r.Part == "" && archive.has("format") && archive.has("shape") && archive.has("data") {
		return archive.readSparse()
	}
	if content, err = archive.read(r.Part); err != nil {
		return array.Array{}, err
	}
	return readNumPy(content)
}

func (a numPyArchive) has(part string) bool { return slices.Contains(a.parts, part) }

func (a numPyArchive) read(part string) ([]byte, error) {
	k, err := a.choosePart(part, a.parts)
	if err != nil {
		return nil, err
	}
	content, err := packed.ReadAll(func() (io.Reader, error) { return a.files[k].Open() }, maxUnpackedBytes)
	a.Scratch += int64(len(content))
	return content, err
}

// readSparse reads what scipy.sparse.save_npz writes.
func (a numPyArchive) readSparse() (array.Array, error) {
	content, err := a.read("format")
	if err != nil {
		return array.Array{}, err
	}
	_, body, _ := splitNumPy(content) // a damaged format is an unknown one
	format := strings.ReplaceAll(string(body), "\x00", "")
	indexParts := map[string][]string{"csr": {"indptr", "indices"}, "csc": {"indptr", "indices"}, "coo": {"row", "col"}}[format]
	if indexParts == nil {
		return array.Array{}, fmt.Errorf("the sparse matrix has the format %.10q; save it after .tocsr()", format)
	}
	var lists [4]numbers
	for k, part := range append(indexParts, "data", "shape") {
		if content, err = a.read(part); err != nil {
			return array.Array{}, err
		}
		if _, lists[k], err = numPyNumbers(content); err != nil {
			return array.Array{}, err
		}
	}
	first, second, values, shape := lists[0], lists[1], lists[2], lists[3]
	switch {
	case shape.len() != 2:
		return array.Array{}, errSparseDamaged
	case format != "coo":
		return a.fromCompressed(shape.at(0), shape.at(1), format == "csc", first, second, values)
	case first.len() != values.len() || second.len() != values.len():
		return array.Array{}, errSparseDamaged
	}
	return a.fromTriples(shape.at(0), shape.at(1), values.len(), func(k int) (i, j, value float64) { return first.at(k), second.at(k), values.at(k) })
}
