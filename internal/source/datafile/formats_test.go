package datafile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/source/packed"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

const libsvm = "+1 1:0.1 3:-2.5e-07\n-1 qid:3 2:3 # a remark\n+1 3:1e+22 1:1234.5678\n\n-1 1:-7 2:0.3\n"

// partInName matches the name of a file in testdata that has several arrays.
var partInName = regexp.MustCompile(`-((Problem\.)?A)\.\w+$`)

type savedFile struct {
	content []byte
	part    string
}

func savedFiles(t testing.TB) map[string]savedFile {
	files := map[string]savedFile{
		"sparse LIBSVM":        {[]byte(libsvm), "features"},
		"sparse LIBSVM from 0": {[]byte(strings.NewReplacer("1:", "0:", "2:", "1:", "3:", "2:").Replace(libsvm)), "features"},
	}
	for _, path := range testkit.Must(filepath.Glob("testdata/matrix/*"))(t) {
		file := savedFile{content: testkit.Must(os.ReadFile(path))(t)}
		if match := partInName.FindStringSubmatch(path); match != nil {
			file.part = match[1]
		}
		files[path] = file
	}
	if len(files) < 34 {
		t.Fatalf("found only %d files", len(files))
	}
	return files
}

func zipped(content []byte) []byte {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	_, _ = w.Write(content) // a buffer does not fail
	_ = w.Close()
	return file.Bytes()
}

func TestOneMatrixHasTheSameBitsInEveryFormat(t *testing.T) {
	want := [][]float64{{0.1, 0, -2.5e-7}, {0, 3, 0}, {1234.5678, 0, 1e22}, {-7, 0.3, 0}}
	for name, file := range savedFiles(t) {
		contents := [][]byte{file.content}
		if !packed.Is(file.content) {
			contents = append(contents, zipped(file.content))
		}
		for _, content := range contents {
			table, err := Read(content, Selection{Part: file.part})
			if err != nil {
				t.Errorf("%s: %v", name, err)
			} else if got := entries(&table.Array); !reflect.DeepEqual(got, want) || table.Warnings != nil || table.IsSparse() != strings.Contains(name, "sparse") {
				t.Errorf("%s: got %v and the warnings %q; sparse is %v", name, got, table.Warnings, table.IsSparse())
			}
		}
	}
}

func TestAFileThatIsCutShortIsNeverReadAsAnotherMatrix(t *testing.T) {
	for name, file := range savedFiles(t) {
		if !regexp.MustCompile(`\.(mat|npz|npy|gz|bz2)$`).MatchString(name) {
			continue
		}
		whole := testkit.Must(Read(file.content, Selection{Part: file.part}))(t)
		for length := 0; length < len(file.content); length += 3 {
			if table, err := Read(file.content[:length], Selection{Part: file.part}); err == nil && !reflect.DeepEqual(table.Array, whole.Array) {
				t.Errorf("%s, cut after %d bytes: got %v", name, length, entries(&table.Array))
			}
		}
	}
}

func numbered(numbers ...int) (columns []Column) {
	for _, number := range numbers {
		columns = append(columns, Column{Number: number})
	}
	return columns
}

func named(names ...string) (columns []Column) {
	for _, name := range names {
		columns = append(columns, Column{Name: name})
	}
	return columns
}

// outcome returns a text with the error, or with the numbers and the warnings.
func outcome(file string, selection Selection) string {
	table, err := Read([]byte(file), selection)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(entries(&table.Array), " ", strings.Join(table.Warnings, " "))
}

type readCase struct {
	file      string
	selection Selection
	// want is the beginning of the outcome. If it ends with the numbers, there is no warning.
	want string
}

func checkCases(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		got := outcome(c.file, c.selection)
		if !strings.HasPrefix(got, c.want) || strings.HasSuffix(c.want, "]]") && got != c.want+" " {
			t.Errorf("%q with %+v:\n got %s\nwant %s", c.file, c.selection, got, c.want)
		}
	}
}

func TestColumnsAndLabels(t *testing.T) {
	const iris = "id,length,width,species\n1,5.1,3.5,setosa\n2,?,3,virginica\n"
	const words = "p,x,s\ne,x,y\ne,b,s\n"
	const octave = "# Created by Octave\n# name: r\n# type: double_range\n# base, limit, increment\n0 0.3 0.1\n\n" +
		"# name: k\n# type: int32 matrix\n# ndims: 2\n 2 2\n 1\n 2\n 3\n 4\n# name: e\n# type: diagonal matrix\n# rows: 2\n# columns: 2\n5\n6\n" +
		"# name: z\n# type: complex scalar\n(1,2)\n"
	species, edible := map[string]float64{"setosa": 1, "virginica": -1}, map[string]float64{"p": 0, "e": 1}
	checkCases(t, []readCase{
		{iris, Selection{Columns: named("Width", "id")}, "[[3.5 1] [3 2]]"},
		{iris, Selection{Without: slices.Concat(numbered(1, 2), named("species"))}, "[[3.5] [3]]"},
		{iris, Selection{Columns: named("species"), Values: species, AsVector: true}, "[[1] [-1]]"},
		{iris, Selection{Without: named("length"), Values: species}, "[[1 3.5 1] [2 3 -1]]"},
		{iris, Selection{Without: named("species")}, `line 3, column 2: "?" is not a number; fill in the missing value`},
		{iris, Selection{Columns: numbered(4), Values: map[string]float64{"setosa": 1}}, `line 3, column 4: "virginica" is not among the labels`},
		{iris, Selection{Columns: named("specie")}, `there is no column "specie"`},
		{iris, Selection{Columns: numbered(5)}, "there is no column 5"},
		{iris, Selection{Part: "features"}, "part is for LIBSVM"},
		{"a,a\n1,2\n", Selection{Columns: named("a")}, "several columns have the name"},
		{"6,1.5,g\n2,3.25,b\n", Selection{}, `line 1, column 3: "g" is not a number; this column holds words`},
		{"6,1.5,g\n2,3.25,b\n", Selection{Columns: named("class")}, "the file has no heading"},
		{"39, State-gov, Bachelors, Never married, <=50K\n50, Private, HS-grad, Divorced, >50K\n", Selection{Columns: numbered(1, 5), Values: map[string]float64{"<=50K": 0, ">50K": 1}}, "[[39 0] [50 1]]"},
		{"18.0   8   1\t\"chevrolet chevelle\"\n15.0   6   2\t\"buick\"\n", Selection{Without: numbered(4)}, "[[18 8 1] [15 6 2]]"},
		{"M;0,5\nF;0,25\n", Selection{Values: map[string]float64{"M": 0, "F": 1}}, "[[0 0.5] [1 0.25]]"},
		{words, Selection{Columns: numbered(1), Values: edible}, "[[0] [1] [1]]"},
		{words, Selection{Columns: numbered(1), Values: map[string]float64{"e": 1}}, "[[1] [1]] line 1 is left out as a heading"},
		{"7,2\n8,4\n", Selection{Columns: numbered(2), Values: map[string]float64{"2": -1, "4.0": 1}}, "[[-1] [1]]"},
		{"7,2\n8,3\n", Selection{Columns: numbered(2), Values: map[string]float64{"2": -1, "4": 1}}, `line 2, column 2: "3" is not among the labels`},
		{"7,2\n8,4\n", Selection{Values: map[string]float64{"2": -1}}, "values would change the number 2 in all 2 columns"},
		{",a,b\n0,5,6\n1,7,8\n", Selection{Columns: numbered(2)}, "[[5] [7]] the names of the rows count as column 1"},
		{",a,b\n0,5,6\n1,7,8\n", Selection{Columns: numbered(1)}, "column 1 of the file names the rows"},
		{libsvm, Selection{}, "this is a LIBSVM file"},
		{libsvm, Selection{Part: "labels", Values: map[string]float64{"-1": 0, "1": 1}}, "[[1] [0] [1] [0]]"},
		{libsvm, Selection{Part: "features", Columns: numbered(2, 1)}, "[[0 0.1] [3 0] [0 1234.5678] [0.3 -7]]"},
		{"1 1:2\n1\n1 2:3 2:4\n", Selection{Part: "features"}, "line 3: the index 2 occurs twice"},
		{"1 1:2\n1 2:?\n", Selection{Part: "features"}, `line 2: "?" is not one finite number`},
		{npy("<f8", false, "2, 2", []float64{1, 2, 3, 4}), Selection{Without: numbered(1)}, "[[2] [4]]"},
		{octave, Selection{}, `the file holds "r", "k", "e", "z"; choose one`},
		{octave, Selection{Part: "r"}, "[[0 0.1 0.2 0.3]]"},
		{octave, Selection{Part: "k"}, "[[1 3] [2 4]]"},
		{octave, Selection{Part: "e"}, "[[5 0] [0 6]]"},
		{octave, Selection{Part: "z"}, `line 21: z has the type "complex scalar"`},
		{fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.3 MAT-file"), Selection{}, "this .mat file has version 7.3"},
	})
}

func TestAFirstRowOrColumnThatMayNotBeDataIsNeverTakenInSilence(t *testing.T) {
	const pandas, r, triplets = "0,1,2\n6,1.5,7\n0,1,2\n", "u v\n1 6 1.5\n2 2 3.5\n", "3 3 3\n1 1 4\n2 1 -1\n3 3 2\n"
	yes, no := Selection{Heading: new(true)}, Selection{Heading: new(false)}
	checkCases(t, []readCase{
		{pandas, Selection{}, "[[0 1 2] [6 1.5 7] [0 1 2]] line 1 is read as data, but it may be a heading"},
		{pandas, yes, "[[6 1.5 7] [0 1 2]]"},
		{pandas, no, "[[0 1 2] [6 1.5 7] [0 1 2]]"},
		{"0\n1.5\n2.0\n", Selection{AsVector: true}, "[[0] [1.5] [2]] line 1 is read as data, but it may be a heading"},
		{"0\n1\n0\n", Selection{AsVector: true}, "[[0] [1] [0]]"},
		{"2019,2020,2021\n1.5,2,3\n", Selection{}, "[[2019 2020 2021] [1.5 2 3]] line 1 is read as data"},
		{"name,2019\nx,1.5\n", Selection{Heading: new(true), Columns: named("2019")}, "[[1.5]]"},
		{r, Selection{}, "[[6 1.5] [2 3.5]] column 1 is left out as the numbers of the rows"},
		{r, yes, "[[6 1.5] [2 3.5]]"},
		{"u,v\n1,6,1.5\n2,2,3.5\n", yes, "[[6 1.5] [2 3.5]]"},
		{"\"x\"\n\"1\" 1.5\n\"2\" 2\n", Selection{AsVector: true}, "[[1.5] [2]]"},
		{"Measured data\n1.5 6 1\n2.5 2 3\n", Selection{}, "[[1.5 6 1] [2.5 2 3]]"},
		{triplets, Selection{}, "line 1: this line seems to give the size of a sparse matrix"},
		{triplets, no, "[[3 3 3] [1 1 4] [2 1 -1] [3 3 2]]"},
		{"2 2\n1.5 2\n3 4\n", Selection{}, "[[2 2] [1.5 2] [3 4]] line 1 is read as data, but it may give the size"},
		{"2\n1.5\n4\n", Selection{AsVector: true}, "[[2] [1.5] [4]] line 1 is read as data, but it may give the size"},
		{"2 3\n1 2 3\n4 5 6\n", yes, "[[1 2 3] [4 5 6]]"},
		{"1,5.5\n2,7\n3,6\n", Selection{}, "[[1 5.5] [2 7] [3 6]] column 1 is read as data, but it may only number the rows"},
		{"Id,y\n1,5.5\n2,7\n3,6\n", Selection{}, "[[1 5.5] [2 7] [3 6]] column 1 is read as data"},
		{"year,y\n1,5.5\n2,7\n3,6\n", Selection{}, "[[1 5.5] [2 7] [3 6]]"},
		{"1,5.5\n2,7\n3,6\n", Selection{Columns: numbered(1, 2)}, "[[1 5.5] [2 7] [3 6]]"},
	})
}

func FuzzRead(f *testing.F) {
	for _, file := range savedFiles(f) {
		f.Add(file.content, file.part, uint8(0))
	}
	for k, seed := range []string{
		"a;b\n1,5;2\n", ",0\n0,\"1\"\n", "3 3 3\n1 1 4\n2 1 -1\n3 3 2\n", "a,2,a\nb,1,a\n", npy("<f4", true, "1, 2", []float32{1, 2}),
		banner + "coordinate real symmetric\n2 2 1\n2 1 3\n", banner + "array real skew-symmetric\n2 2\n1\n", "# name: r\n# type: range\n0 3 1\n",
	} {
		f.Add([]byte(seed), "", uint8(k*9))
	}
	f.Fuzz(func(t *testing.T, content []byte, part string, choices uint8) {
		selection := Selection{
			Part: part, AsVector: choices&1 != 0,
			Heading: []*bool{nil, new(true), new(false), nil}[choices>>1&3],
			Columns: [][]Column{nil, numbered(2, 1), named("a"), nil}[choices>>3&3],
			Values:  []map[string]float64{nil, {"a": 1}, {"1": 2}, nil}[choices>>5&3],
			Without: [][]Column{nil, numbered(1)}[choices>>7],
		}
		table, err := Read(content, selection)
		if err != nil {
			return
		}
		if table.Rows < 1 || table.Cols < 1 || !table.IsSparse() && len(table.Values) != table.Rows*table.Cols ||
			table.IsSparse() && (len(table.RowStart) != table.Rows+1 || slices.ContainsFunc(table.Column, func(j int32) bool { return j < 0 || int(j) >= table.Cols })) ||
			slices.ContainsFunc(table.Values, func(v float64) bool { return !isFinite(v) }) {
			t.Fatalf("got %+v", table)
		}
	})
}

func TestScratchCoversWhatReadingTakes(t *testing.T) {
	const count = 30_000
	var market, table, features strings.Builder
	fmt.Fprintf(&market, "%scoordinate real symmetric\n%d %[2]d %[2]d\n", banner, count)
	for k := range count {
		fmt.Fprintf(&market, "%d %d 0.5\n", k+1, k/2+1)
		fmt.Fprintf(&table, "%d.5,0.25,7\r\n", k)
		fmt.Fprintf(&features, "1 %d:0.5 %d:2\n", k+1, k+2)
	}
	for name, file := range map[string]savedFile{
		"symmetric": {content: []byte(market.String())}, "packed": {content: zipped([]byte(market.String()))},
		"Windows": {content: []byte(table.String())}, "LIBSVM": {[]byte(features.String()), "features"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := testkit.Must(Read(file.content, Selection{Part: file.part}))(t)
		runtime.ReadMemStats(&after)
		const buffers = 400_000
		if taken := int64(after.TotalAlloc - before.TotalAlloc); taken > got.Memory()+got.Scratch+buffers {
			t.Errorf("%s: took %d bytes, but counts %d and %d", name, taken, got.Memory(), got.Scratch)
		}
	}
}
