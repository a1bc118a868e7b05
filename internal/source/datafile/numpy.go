package datafile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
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

// numberTypes convert the bits of a number, by NumPy's name of its type. The name
// ends in the size in bytes.
var numberTypes = map[string]func(bits uint64) float64{
	"f8": math.Float64frombits,
	"f4": func(bits uint64) float64 { return float64(math.Float32frombits(uint32(bits))) },
	"f2": halfPrecision,
	"i8": func(bits uint64) float64 { return float64(int64(bits)) },
	"i4": func(bits uint64) float64 { return float64(int32(bits)) },
	"i2": func(bits uint64) float64 { return float64(int16(bits)) },
	"i1": func(bits uint64) float64 { return float64(int8(bits)) },
	"u8": unsigned, "u4": unsigned, "u2": unsigned, "u1": unsigned, "b1": unsigned,
}

func unsigned(bits uint64) float64 { return float64(bits) }

func halfPrecision(bits uint64) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	value := math.Ldexp(1024+fraction, exponent-25)
	switch exponent {
	case 0:
		value = math.Ldexp(fraction, -24)
	case 31:
		value = math.NaN() // or infinite, which is refused as well
	}
	if bits>>15 == 1 {
		return -value
	}
	return value
}

type numPyHeader struct {
	rows, cols          int
	numberType          string
	bigEndian, byColumn bool
}

func readNumPy(content []byte) (array.Array, error) {
	text, body, err := splitNumPy(content)
	if err != nil {
		return array.Array{}, err
	}
	h, err := parseNumPyHeader(text)
	if err != nil {
		return array.Array{}, err
	}
	size, convert := int(h.numberType[1]-'0'), numberTypes[h.numberType]
	if want := h.rows * h.cols * size; len(body) != want {
		return array.Array{}, fmt.Errorf("the header announces %d × %d numbers in %d bytes, but %d bytes follow; the file is cut short or holds more than one array",
			h.rows, h.cols, want, len(body))
	}

	a := array.Array{Rows: h.rows, Cols: h.cols, Values: make([]float64, h.rows*h.cols)}
	for k := range a.Values {
		at := k
		if h.byColumn {
			at = k%h.rows*h.cols + k/h.rows
		}
		a.Values[at] = convert(readBits(body[k*size:][:size], h.bigEndian))
		if !isFinite(a.Values[at]) {
			return array.Array{}, fmt.Errorf("the entry in row %d, column %d (counted from 1) is NaN or infinite; every number must be finite", at/h.cols+1, at%h.cols+1)
		}
	}
	return a, nil
}

func readBits(number []byte, bigEndian bool) (bits uint64) {
	if len(number) == 8 && !bigEndian {
		return binary.LittleEndian.Uint64(number)
	}
	for k, b := range number {
		if bigEndian {
			k = len(number) - 1 - k
		}
		bits |= uint64(b) << (8 * k)
	}
	return bits
}

func splitNumPy(content []byte) (header string, body []byte, err error) {
	rest := content[len(npyMagic):]
	if len(rest) < 6 {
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
		if axes[k] == 0 {
			return h, errors.New("the array is empty")
		}
	}
	if err := checkCount(axes[0]*axes[1], "numbers"); err != nil {
		return h, err
	}
	return numPyHeader{int(axes[0]), int(axes[1]), numberType[2], numberType[1] == ">", order[1] == "True"}, nil
}
