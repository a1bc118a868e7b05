package datafile

import (
	"fmt"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// In version 4, each variable is five integers, its name, and its numbers column by column.
// The decimal digits of the first integer are the byte order, 0, the type and the kind.
type mat4Variable struct {
	name        string
	rows, cols  int
	isText      bool
	isSparse    bool
	isComplex   bool
	values      numbers
	bytesInFile int
}

func nextMAT4Variable(content []byte) (v mat4Variable, ok bool) {
	const headerBytes = 20
	if len(content) < headerBytes {
		return v, false
	}
	bigEndian := content[2] != 0 || content[3] != 0
	header := newNumbers("u4", content[:headerBytes], bigEndian)
	code, rows, cols, imaginary, nameLength := int(min(header.at(0), 9999)), header.at(1), header.at(2), header.at(3), header.at(4)
	types := []string{"f8", "f4", "i4", "i2", "u2", "u1"}
	if code/100 != map[bool]int{false: 0, true: 10}[bigEndian] || code/10%10 >= len(types) || code%10 > 2 || imaginary > 1 || nameLength < 2 || nameLength > 4096 {
		return v, false
	}
	v.values = newNumbers(types[code/10%10], nil, bigEndian)
	first := headerBytes + int(nameLength)
	length := float64(rows*cols) * (1 + imaginary) * float64(v.values.size)
	if length > float64(len(content)-first) || content[first-1] != 0 {
		return v, false
	}
	v.name, v.rows, v.cols, v.bytesInFile = string(content[headerBytes:first-1]), int(rows), int(cols), first+int(length)
	v.isText, v.isSparse = code%10 == 1, code%10 == 2
	v.isComplex = imaginary == 1 || v.isSparse && cols == 4
	v.values.data = content[first:v.bytesInFile]
	return v, true
}

func isMATLAB4(content []byte) bool {
	_, ok := nextMAT4Variable(content)
	return ok
}

func (r *reading) readMATLAB4(content []byte) (array.Array, error) {
	var parts []string
	var variables []mat4Variable
	for len(content) > 0 {
		v, ok := nextMAT4Variable(content)
		if !ok {
			return array.Array{}, errMATDamaged
		}
		parts, variables, content = append(parts, v.name), append(variables, v), content[v.bytesInFile:]
	}
	k, err := r.choosePart(r.Part, parts)
	if err != nil {
		return array.Array{}, err
	}
	v := variables[k]
	switch err := checkShape(float64(v.rows), float64(v.cols), false); {
	case err != nil:
		return array.Array{}, err
	case v.isText || v.isComplex:
		return array.Array{}, fmt.Errorf("%.40s is text or complex; only real matrices can be used", v.name)
	case !v.isSparse:
		return v.values.matrix(v.rows, v.cols, true)
	case v.cols != 3:
		return array.Array{}, errSparseDamaged
	}
	// Each row is a row, a column and a value. The last one is the size of the matrix.
	at := func(k, column int) float64 { return v.values.at(column*v.rows + k) }
	return r.fromTriples(at(v.rows-1, 0), at(v.rows-1, 1), v.rows-1, func(k int) (i, j, value float64) {
		return at(k, 0) - 1, at(k, 1) - 1, at(k, 2)
	})
}
