package datafile

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

func entries(a *array.Array) (rows [][]float64) {
	for i := range a.Rows {
		rows = append(rows, make([]float64, a.Cols))
		for j := range a.Cols {
			rows[i][j] = a.At(i, j)
		}
	}
	return rows
}

// npy builds a file of version 1 as numpy.save does.
func npy(numberType string, byColumn bool, shape string, numbers any) string {
	order := map[bool]string{false: "False", true: "True"}[byColumn]
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", numberType, order, shape)
	header = fmt.Sprintf("%-117s\n", header)
	var byteOrder binary.ByteOrder = binary.LittleEndian
	if numberType[0] == '>' {
		byteOrder = binary.BigEndian
	}
	body, _ := binary.Append(nil, byteOrder, numbers)
	return npyMagic + "\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(header)))) + header + string(body)
}

const banner = "%%MatrixMarket matrix "

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, group := range []struct {
		want         [][]float64
		expectVector bool
		files        map[string]string
	}{
		{[][]float64{{1.5, -2, 0}, {4, 0.25, 1200}}, false, map[string]string{
			"plain":                   "1.5,-2,0\n4,0.25,1200\n",
			"no last line end":        "1.5, -2, 0\n4, .25, 1.2e3",
			"heading":                 "a,b,c\n1.5,-2,0\n4,0.25,1200\n",
			"heading with numbers":    "x1,2nd dose,size (m2)\n1.5,-2,0\n4,0.25,1200\n",
			"heading on two lines":    "\"a\n(cm)\",b,c\n1.5,-2,0\n4,0.25,1200\n",
			"title":                   "Trial 2024,,\n,,\na,b,c\n1.5,-2,0\n\n4,0.25,1200\n,,\n",
			"joined files":            "a,b,c\n1.5,-2,0\na,b,c\n4,0.25,1200\n",
			"German Excel":            "\ufeffsep=;\r\nGröße;b;c\r\n1,5;-2;0\r\n4;0,25;1.200\r\n",
			"Windows-1252":            "Gr\xf6\xdfe;b;c\n1,5;-2;0\n4;0,25;1200\n",
			"quoted decimal commas":   "\"1,5\",-2,0\n4,\"0,25\",1200\n",
			"quoted thousands":        "1.5,-2,0\n4,0.25,\"1,200\"\n",
			"tabs":                    "a\tb\tc\n1,5\t−2\t0\n4\t0,25\t1 200\n",
			"numpy.savetxt":           "# a b c\n1.5e+00 -2.0e+00 0.0e+00\n4.0e+00 2.5e-01 1.2e+03\n",
			"aligned by Fortran":      "   1.5D0   -2.D0   0.D0\n   4.D0    2.5D-1  1.2D3\n",
			"spaces, decimal commas":  "1,5 -2 0\n4 0,25 1200\n",
			"delimiters at the ends":  "1.5,-2,0,\n4,0.25,1200,\n",
			"pandas":                  ",0,1,2\n0,1.5,-2,0\n1,4,0.25,1200\n",
			"R":                       "\"\",\"V1\",\"V2\",\"V3\"\n\"Mazda RX4\",1.5,-2,0\n\"Fiat\",4,0.25,1200\n",
			"npy":                     npy("<f8", false, "2, 3", []float64{1.5, -2, 0, 4, 0.25, 1200}),
			"npy by columns":          npy("<f4", true, "2, 3", []float32{1.5, 4, -2, 0.25, 0, 1200}),
			"npy big-endian":          npy(">f8", false, "2L, 3L", []float64{1.5, -2, 0, 4, 0.25, 1200}),
			"npy in half precision":   npy("<f2", false, "2, 3", []uint16{0x3e00, 0xc000, 0, 0x4400, 0x3400, 0x64b0}),
			"mtx array":               banner + "array real general\n%\n2 3\n1.5\n4\n-2\n.25\n0\n1200\n",
			"mtx in any order":        "\ufeff" + banner + "Coordinate Real General\r\n% note\r\n\r\n2 3 5\r\n2 3 1200\r\n1 1 1.5\r\n2 1 4\r\n1 2 -2\r\n2\t2  0.25\r\n",
			"mtx with a repeat and 0": banner + "coordinate real general\n2 3 7\n2 3 1000\n1 1 1.5\n2 1 4\n1 2 -2\n2 2 0.25\n2 3 200\n1 3 0\n",
		}},
		{[][]float64{{1.5}, {-2}, {0.25}}, true, map[string]string{
			"column":                 "1.5\n-2\n0.25\n\n",
			"row":                    "1.5,-2,0.25\n",
			"row with a heading":     "a;b;c\n1,5;-2;0,25\n",
			"decimal commas":         "1,5\n-2\n0,25\n",
			"decimal commas in all":  "y\n1,5\n-2,0\n0,25\n",
			"quoted decimal commas":  "\"1,5\"\n-2\n\"0,25\"\n",
			"title and a blank line": "Labels of 2024\n\ny\n1.5\n-2\n0.25\n",
			"pandas":                 ",0\n0,1.5\n1,-2\n2,0.25\n",
			"npy":                    npy("<f8", false, "3,", []float64{1.5, -2, 0.25}),
			"npy row":                npy("<f8", false, "1, 3", []float64{1.5, -2, 0.25}),
			"sparse column":          banner + "coordinate real general\n3 1 3\n1 1 1.5\n2 1 -2\n3 1 .25\n",
			"sparse row":             banner + "coordinate real general\n1 3 3\n1 1 1.5\n1 2 -2\n1 3 .25\n",
		}},
		{[][]float64{{1, 5}, {-2, 7}}, false, map[string]string{
			"not decimal commas": "1,5\n-2,7\n",
			"int8":               npy("|i1", false, "2, 2", []int8{1, 5, -2, 7}),
			"int16":              npy(">i2", false, "2, 2", []int16{1, 5, -2, 7}),
			"int32":              npy("<i4", false, "2, 2", []int32{1, 5, -2, 7}),
			"int64":              npy("<i8", true, "2, 2", []int64{1, -2, 5, 7}),
		}},
		{[][]float64{{1, 0, 1}, {0, 0, 1}, {1, 1, 0}}, false, map[string]string{
			"booleans":        npy("|b1", false, "3, 3", []uint8{1, 0, 1, 0, 0, 1, 1, 1, 0}),
			"lower triangle":  banner + "coordinate integer symmetric\n3 3 3\n1 1 1\n3 1 1\n3 2 1\n",
			"upper pattern":   banner + "coordinate pattern symmetric\n3 3 3\n1 1\n1 3\n2 3\n",
			"symmetric array": banner + "array real symmetric\n3 3\n1\n0\n1\n0\n1\n0\n",
		}},
		{[][]float64{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}, false, map[string]string{
			"skew":       banner + "coordinate real skew-symmetric\n3 3 3\n2 1 1\n3 1 2\n3 2 3\n",
			"skew array": banner + "array real skew-symmetric\n3 3\n1\n2\n3\n",
		}},
		{[][]float64{{1.5, 200.5}}, false, map[string]string{"no thousands": "1,5 200,5"}},
		{[][]float64{{1.234, 2.5}}, false, map[string]string{"point": "1.234,2.500", "comma": "1,234;2,500", "tabs": "1.234\t2.500"}},
	} {
		for name, file := range group.files {
			table, err := Read([]byte(file), Selection{AsVector: group.expectVector})
			if err != nil {
				t.Errorf("%s: %v", name, err)
			} else if got := entries(&table.Array); !reflect.DeepEqual(got, group.want) {
				t.Errorf("%s: got %v, want %v", name, got, group.want)
			} else if sparse := strings.Contains(strings.ToLower(file), "coordinate") && !group.expectVector; table.IsSparse() != sparse {
				t.Errorf("%s: sparse is %v", name, table.IsSparse())
			}
		}
	}
}

func TestAVectorThatMayBeMeantInAnotherWayGetsAWarning(t *testing.T) {
	for file, want := range map[string]bool{"1,5\n2,7\n": true, "y\n1,5\n2,7\n": false, "1,5\n2\n": false, "1.5\n2.7\n": false, "about 1.5\n2.7\n": true} {
		if table, err := Read([]byte(file), Selection{AsVector: true}); err != nil || (table.Warnings != nil) != want {
			t.Errorf("%q: got %+v, %v", file, table, err)
		}
	}
}

func TestMistakesAreRefusedWithTheirPlace(t *testing.T) {
	good := npy("<f8", false, "2,", []float64{1, 2})
	for file, want := range map[string]string{
		"":                    "holds no numbers",
		"a,b\n":               "holds no numbers",
		"1,2\n3,\n5,6\n":      "line 2, column 2: the cell is empty",
		"1,2,\n3,4,5\n":       "line 1, column 3: the cell is empty",
		"a,b,c\n1,2,\n3,4,\n": "line 2, column 3: the cell is empty",
		",2\n3,4\n":           "line 1, column 1: the cell is empty",
		"1\t\t3\n4\t5\t6\n":   "line 1, column 2: the cell is empty",
		"1,2\n,\n5,6\n":       "line 2: the row is empty",
		"a,b\n,\n5,6\n":       "line 2: the row is empty",
		"y\n\n3\n":            "line 2: the row is empty",
		"> " + banner + "coordinate real general\n1 1 1\n1 1 1\n": "line 1: a Matrix Market file must begin with %%MatrixMarket,",
		"1\n\n3\n":                "line 2: the row is empty",
		"y\n\"\"\n3\n":            "line 2: the row is empty",
		"1,2\n3,four\n":           `line 2, column 2: "four" is not a number`,
		"1,two\n3,4\n":            `line 1, column 2: "two" is not a number; if this row is a heading`,
		"1.O\n2\n":                `line 1, column 1: "1.O" is not a number`,
		"y\nabc\n2\n3\n":          `line 2, column 1: "abc" is not a number`,
		"a,b\nx,y\n2,3\n":         `line 2, column 1: "x" is not a number`,
		"NA\n2\n":                 `line 1, column 1: "NA" is not a number`,
		"1\n#N/A\n3\n":            `line 2, column 1: "#N/A" is not a number`,
		"#DIV/0!,1\n2,3\n":        `line 1, column 1: "#DIV/0!" is not a number`,
		"nan\n2\n":                `line 1, column 1: "nan" is not a finite number`,
		"1,2\n3,1e999\n":          `line 2, column 2: "1e999" is not a number`,
		"1,2,3\n4,5\n":            "line 2: the row has 2 cells, but the row on line 1 has 3",
		"1,2\n\n4,5,6\n":          "line 3: the row has 3 cells, but the row on line 1 has 2",
		"a,b\n1,2,3\n":            "line 2: the row has 3 cells, but the heading on line 1 has 2",
		"a,b,c\n1,2\n":            "line 2: the row has 2 cells, but the heading on line 1 has 3",
		"1,5;2\n3.5;4\n":          `line 2, column 1: "3.5" has another decimal mark than "1,5" on line 1`,
		"1.234;5\n6;7\n":          "line 1: the mark in 1.234 may separate decimals or thousands",
		"1,234\t5\n6\t7\n":        "line 1: the mark in 1,234 may separate decimals or thousands",
		"0,1\n0.5,0.25\n":         "line 1: this row may be a heading",
		"PK\x03\x04":              ".npz",
		"\x1f\x8b":                "the compressed data is damaged",
		good[:len(good)-1]:        "but 15 bytes follow",
		good + good:               "more than one array",
		good[:40]:                 "header of this .npy file is damaged",
		npyMagic + "\x04\x00....": "version 4",

		npy("<f8", true, "2, 2", []float64{1, math.NaN(), 3, 4}): "row 2, column 1",
		npy("<c16", false, "1,", []float64{1, 2}):                "complex",
		npy("<f8", false, "1, 1, 1", []float64{1}):               "3 axes",
		npy("<f8", false, "0, 3", []float64{}):                   "empty",

		banner + "coordinate complex general\n":                     "line 1: the matrix is complex",
		banner + "coordinate real\n":                                "line 1: the first line must have five words",
		banner + "coordinate real general\n":                        "ends before",
		banner + "coordinate real general\n2 2\n":                   "line 2: this line must give the numbers of rows, columns and entries",
		banner + "coordinate real symmetric\n2 3 0\n":               "line 2: a symmetric matrix must have as many rows as columns",
		banner + "coordinate real general\n2 2 2\n1 1 1\n":          "line 2: this line announces 2 entries, but only 1 follow",
		banner + "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n":   "line 4: there are more entries",
		banner + "coordinate real general\n2 2 1\n0 1 1\n":          "line 3: the row must be a whole number from 1 to 2, not 0",
		banner + "coordinate real general\n2 2 1\n1 3 1\n":          "line 3: the column must be a whole number from 1 to 2, not 3",
		banner + "coordinate real general\n2 2 1\n1 1\n":            "line 3: an entry must have a row, a column and a value",
		banner + "coordinate real general\n2 2 1\n1 1 1,500\n":      `line 3: "1,500" is not one finite number`,
		banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n": "line 4: this entry, or its mirror image, is also on line 3",
		banner + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n":   "line 3: the diagonal",
		banner + "array real general\n1 1\n1 234\n":                 `line 3: "1 234" is not one finite number`,
	} {
		if _, err := Read([]byte(file), Selection{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", file, err, want)
		}
	}
}

func TestAHeaderAloneTakesNoMemory(t *testing.T) {
	for file, want := range map[string]string{
		npy("<f8", false, "100000, 100000", []float64{1}):         "10,000,000,000 numbers, and the limit is 100,000,000",
		npy("<f8", false, "4294967296, 4294967296", []float64{}):  "the limit",
		npy("<f8", false, "10000, 10000", []float64{1}):           "cut short",
		npyMagic + "\x02\x00\xff\xff\xff\xff{}":                   "damaged",
		banner + "array real general\n100000 100000\n1\n":         "the limit",
		banner + "array real general\n10000 10000\n1\n":           "cut short",
		banner + "coordinate real general\n1000000000 5 1\n1 1 1": "1,000,000,000 rows",
		banner + "coordinate real general\n9 9 100000000\n1 1 1":  "cut short",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Read([]byte(file), Selection{})
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), want) || taken > 1e6 {
			t.Errorf("%q: took %d bytes and got %v, want %s", file, taken, err, want)
		}
	}
}

func TestEveryNumberIsReadToTheBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, cols := rapid.IntRange(2, 5).Draw(t, "rows"), rapid.IntRange(1, 5).Draw(t, "cols")
		values := rapid.SliceOfN(rapid.Float64(), rows*cols, rows*cols).Draw(t, "values")
		style := rapid.SampledFrom([][2]string{{",", "."}, {";", ","}, {";", "."}, {"\t", ","}, {" ", "."}, {"|", "."}}).Draw(t, "style")
		var text string
		for row := range slices.Chunk(values, cols) {
			var cells []string
			for _, v := range row {
				cells = append(cells, strings.Replace(fmt.Sprintf("%.17e", v), ".", style[1], 1))
			}
			text += strings.Join(cells, style[0]) + "\n"
		}
		table, err := Read([]byte(text), Selection{AsVector: cols == 1})
		if err != nil || table.Cols != cols || !slices.Equal(table.Values, values) {
			t.Fatalf("%q: got %+v, %v", text, table, err)
		}
	})
}
