package datafile

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/source/packed"
)

// The format of versions 5 to 7 is specified in MathWorks' "MAT-File Format". After a
// header, a file is a list of elements. Each has a type, a length and its data. A variable
// is an element that holds more elements, and version 7 compresses each variable.

const (
	matHeaderBytes = 128

	matrixElement     = 14
	compressedElement = 15

	structClass       = 2
	sparseClass       = 5
	firstNumericClass = 6
	lastNumericClass  = 15
	complexFlag       = 0x800
)

// matTypes gives NumPy's name for each type of element that holds numbers.
var matTypes = map[int]string{1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}

var errMATDamaged = errors.New("this .mat file is damaged or cut short; save it again")

func isMATLAB(content []byte) bool {
	if !bytes.HasPrefix(content, []byte("MATLAB ")) {
		return false
	}
	return len(content) >= matHeaderBytes && bytes.IndexByte(content[:matHeaderBytes], 0) >= 0
}

// A matStream is a list of elements. After a failure it gives empty ones.
type matStream struct {
	rest      []byte
	bigEndian bool
	failed    bool
}

// next returns the type and the data of the next element.
func (s *matStream) next() (kind int, data []byte) {
	if len(s.rest) < 8 {
		s.rest, s.failed = nil, true
		return 0, nil
	}
	tag := readBits(s.rest[:4], s.bigEndian)
	if length := tag >> 16; length > 0 { // a small element has its length in its tag
		s.failed = s.failed || length > 4
		data, s.rest = s.rest[4:4+min(length, 4)], s.rest[8:]
		return int(tag & 0xffff), data
	}
	length, rest := readBits(s.rest[4:8], s.bigEndian), s.rest[8:]
	if length > uint64(len(rest)) {
		s.rest, s.failed = nil, true
		return int(tag), rest
	}
	end := length
	if tag != compressedElement {
		end = min((length+7)&^7, uint64(len(rest)))
	}
	s.rest = rest[end:]
	return int(tag), rest[:length]
}

func (s *matStream) nextNumbers() numbers {
	kind, data := s.next()
	if matTypes[kind] == "" {
		s.failed = true
		return newNumbers("u1", nil, false)
	}
	return newNumbers(matTypes[kind], data, s.bigEndian)
}

// A matVariable is a variable whose first elements have been read.
type matVariable struct {
	matStream
	flags int
	sizes numbers
	name  string
}

func newMATVariable(data []byte, bigEndian bool) *matVariable {
	const opaqueClass = 17 // a table, a string or a date; it has no sizes
	v := &matVariable{matStream: matStream{rest: data, bigEndian: bigEndian}}
	if flags := v.nextNumbers(); flags.len() > 0 {
		v.flags = int(flags.at(0))
	}
	if v.class() != opaqueClass {
		v.sizes = v.nextNumbers()
	}
	_, name := v.next()
	v.name = string(name)
	return v
}

func (v *matVariable) class() int { return v.flags & 0xff }

func (r *reading) readMATLAB(content []byte) (array.Array, error) {
	if bytes.HasPrefix(content, []byte("MATLAB 7.3")) {
		return array.Array{}, errors.New("this .mat file has version 7.3, which is HDF5; in MATLAB, load it and save it again with save('name.mat', '-v7')")
	}
	file := matStream{rest: content[matHeaderBytes:], bigEndian: content[matHeaderBytes-2] == 'M'}
	var parts []string
	var elements []matElement
	for len(file.rest) > 0 {
		var e matElement
		e.kind, e.data = file.next()
		name := newMATVariable(e.beginning(file.bigEndian), file.bigEndian).name
		if file.failed {
			return array.Array{}, errMATDamaged
		}
		if name != "" { // MATLAB keeps the contents of objects in a variable without a name
			parts, elements = append(parts, name), append(elements, e)
		}
	}
	wanted, fields, _ := strings.Cut(r.Part, ".")
	k, err := r.choosePart(wanted, parts)
	if err != nil {
		return array.Array{}, err
	}
	data := elements[k].data
	if elements[k].kind == compressedElement {
		if data, err = packed.ReadAll(elements[k].open, maxUnpackedBytes); err != nil {
			return array.Array{}, err
		}
		r.Scratch += int64(len(data))
		_, data = (&matStream{rest: data, bigEndian: file.bigEndian}).next()
	}
	return r.readMATVariable(newMATVariable(data, file.bigEndian), parts[k], fields)
}

// A matElement is a variable as the file holds it.
type matElement struct {
	kind int
	data []byte
}

func (e matElement) open() (io.Reader, error) { return zlib.NewReader(bytes.NewReader(e.data)) }

// beginning returns enough of the variable to find its name.
func (e matElement) beginning(bigEndian bool) []byte {
	if e.kind == matrixElement {
		return e.data
	}
	stream, err := e.open()
	if e.kind != compressedElement || err != nil {
		return nil
	}
	start, _ := io.ReadAll(io.LimitReader(stream, 4096)) // damage is reported if the variable is chosen
	_, data := (&matStream{rest: start, bigEndian: bigEndian}).next()
	return data
}

// readMATVariable reads the variable with that name or, in a structure, the field that a
// path such as "b" or "aux.b" names.
func (r *reading) readMATVariable(v *matVariable, name, path string) (a array.Array, err error) {
	switch class := v.class(); {
	case v.failed:
		return a, errMATDamaged
	case class != structClass && class != sparseClass && (class < firstNumericClass || class > lastNumericClass):
		return a, fmt.Errorf("%.40s is text, a cell array, a table or an object; save it as a matrix of numbers", name)
	case v.flags&complexFlag != 0:
		return a, fmt.Errorf("%.40s is complex; only real matrices can be used", name)
	case v.sizes.len() != 2:
		return a, fmt.Errorf("%.40s has %d axes; only vectors and matrices can be used, so reshape it first", name, v.sizes.len())
	case class == structClass:
		return r.readMATField(v, name, path)
	case path != "":
		return a, fmt.Errorf("%.40s is no structure, so it has no field %.40s", name, path)
	}
	rows, cols := v.sizes.at(0), v.sizes.at(1)
	if v.class() != sparseClass {
		if err := checkShape(rows, cols, false); err != nil {
			return a, err
		}
		values := v.nextNumbers()
		if v.failed || values.len() != int(rows*cols) {
			return a, errMATDamaged
		}
		return values.matrix(int(rows), int(cols), true)
	}
	indices, starts, values := v.nextNumbers(), v.nextNumbers(), v.nextNumbers()
	const logicalFlag = 0x200
	if v.flags&logicalFlag != 0 && values.len() < indices.len() && len(values.data) <= indices.len() {
		values = newNumbers("u1", values.data, false) // MATLAB calls these bytes doubles
	}
	if v.failed {
		return a, errMATDamaged
	}
	return r.fromCompressed(rows, cols, true, starts, indices, values)
}

func (r *reading) readMATField(v *matVariable, name, path string) (array.Array, error) {
	nameLength := v.nextNumbers()
	_, fieldNames := v.next()
	switch {
	case v.failed || nameLength.len() != 1 || !(nameLength.at(0) >= 1 && nameLength.at(0) <= 4096):
		return array.Array{}, errMATDamaged
	case v.sizes.at(0) != 1 || v.sizes.at(1) != 1:
		return array.Array{}, fmt.Errorf("%.40s is an array of structures; save the matrix as a variable of its own", name)
	case strings.Count(name, ".") > 32:
		return array.Array{}, fmt.Errorf("the structures in %.40s are nested too deeply", name)
	}
	var parts []string
	for field := range slices.Chunk(fieldNames, int(nameLength.at(0))) {
		field, _, _ = bytes.Cut(field, []byte{0})
		parts = append(parts, name+"."+string(field))
	}
	wanted, rest, _ := strings.Cut(path, ".")
	if wanted != "" {
		wanted = name + "." + wanted
	}
	k, err := r.choosePart(wanted, parts)
	if err != nil {
		return array.Array{}, err
	}
	for range k {
		v.next()
	}
	_, data := v.next()
	if len(data) == 0 && !v.failed {
		return array.Array{}, errEmpty
	}
	return r.readMATVariable(newMATVariable(data, v.bigEndian), parts[k], rest)
}
