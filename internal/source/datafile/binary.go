package datafile

import (
	"encoding/binary"
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// numbers are the bytes of a binary file that hold numbers of one type.
type numbers struct {
	data      []byte
	size      int
	bigEndian bool
	convert   func(bits uint64) float64
}

// newNumbers takes a key of numberTypes.
func newNumbers(numberType string, data []byte, bigEndian bool) numbers {
	return numbers{data, int(numberType[1] - '0'), bigEndian, numberTypes[numberType]}
}

func (n numbers) len() int { return len(n.data) / max(n.size, 1) }

func (n numbers) at(k int) float64 {
	return n.convert(readBits(n.data[k*n.size:][:n.size], n.bigEndian))
}

func (n numbers) matrix(rows, cols int, byColumn bool) (array.Array, error) {
	return fill(rows, cols, byColumn, n.at)
}

// fill returns a dense matrix whose entries follow each other by rows or by columns.
func fill(rows, cols int, byColumn bool, entry func(k int) float64) (array.Array, error) {
	a := array.Array{Rows: rows, Cols: cols, Values: make([]float64, rows*cols)}
	for k := range a.Values {
		at := k
		if byColumn {
			at = k%rows*cols + k/rows
		}
		a.Values[at] = entry(k)
		if !isFinite(a.Values[at]) {
			return array.Array{}, notFinite(at/cols, at%cols)
		}
	}
	return a, nil
}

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
