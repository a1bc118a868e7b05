package problem

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

// supply returns a file with its contents, and counts how often they are asked for.
func supply(name, text string, calls *int) (File, Contents) {
	return NewFile(name, []byte(text)), func(File) ([]byte, error) {
		*calls++
		return []byte(text), nil
	}
}

func ExampleCompileWith() {
	table := []byte("1, 2\n3, 4\n5, 6\n")
	p, err := CompileWith(Definition{
		Data:      map[string]Data{"A": {File: NewFile("A.csv", table)}, "b": {Values: []float64{1, 1, 1}}},
		Dimension: "cols(A)",
		F:         "sum(i = 1..rows(A), (sum(j = 1..n, A[i, j]*x[j]) - b[i])^2)",
		Start:     Point{Cycle: []float64{1}},
		Measures:  map[string]string{"first_fit": "sum(j = 1..n, A[1, j]*x[j])"},
	}, func(File) ([]byte, error) { return table, nil })
	if err != nil {
		panic(err)
	}
	instance, _ := p.Instance(p.Dimension())
	x, grad := instance.Start(0), make([]float64, p.Dimension())
	fmt.Println(instance.Evaluate(x, grad), grad, p.Measures(), instance.Measures(x))
	// Output: 140 [140 176] [first_fit] [3]
}

func TestProblemsShareTheNumbersOfAFileAndCountThemOnce(t *testing.T) {
	calls := 0
	file, contents := supply("v.csv", strings.Repeat("2\n", 50_000), &calls)
	var problems []*Problem
	for _, f := range []string{"u[1]*x[1] + v[2]", "u[3]*x[1]^2 + v[4]"} {
		p, err := CompileWith(Definition{Data: map[string]Data{"u": {File: file}, "v": {File: file}}, F: f, Start: Point{Cycle: []float64{1}}}, contents)
		if err != nil {
			t.Fatal(err)
		}
		if p.SharedMemory() != 400_000+file.Size || p.Memory(1) < p.SharedMemory() {
			t.Errorf("the memory is %d, of which %d is shared", p.Memory(1), p.SharedMemory())
		}
		problems = append(problems, p)
		runtime.GC()
	}
	if calls != 1 {
		t.Errorf("the file was read %d times", calls)
	}
	runtime.KeepAlive(problems)
	runtime.GC()
	if tablesInUse.find("file "+file.Hash+" as a vector") != nil {
		t.Error("the numbers outlive their last problem")
	}
}

func TestContentsMustBeThoseThatTheDefinitionNames(t *testing.T) {
	d := Definition{Data: map[string]Data{"v": {File: NewFile("v.csv", []byte("7\n8\n"))}}, F: "v[1]*x[1]", Start: Point{Cycle: []float64{1}}}
	for want, contents := range map[string]Contents{
		"v.csv: the content of the file was not supplied": nil,
		"v.csv: the content does not match":               func(File) ([]byte, error) { return []byte("7\n9\n"), nil },
		"v.csv: out of reach":                             func(File) ([]byte, error) { return nil, errors.New("out of reach") },
	} {
		if _, err := CompileWith(d, contents); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOneRowIsAVectorOnlyWhereItHasOneIndex(t *testing.T) {
	for f, want := range map[string]float64{
		"rows(v) + v[min(3, n + 5)]*x[1]":  3 + 6,
		"rows(v) + v [1, 3]*x[1]":          1 + 6,
		"rows(v) + v[1, vv[2]]*x[vv[1]]":   1 + 5,
		"cols(v) + v[vv[2]]*x[vv[1]]":      1 + 5,
		"cols(v) + rows(v)*x[1] + 0*vv[1]": 3 + 1,
	} {
		p, err := Compile(Definition{
			Data: map[string]Data{"v": {Values: []float64{4, 5, 6}, Columns: 3}, "vv": {Values: []float64{1, 2}}},
			F:    f, Start: Point{Cycle: []float64{1}},
		})
		if err != nil {
			t.Errorf("%s: %v", f, err)
			continue
		}
		instance, err := p.Instance(1)
		if err != nil || instance.Evaluate([]float64{1}, nil) != want {
			t.Errorf("%s is not %v (%v)", f, want, err)
		}
	}
}

func TestAllThatChangesAResultIsPartOfTheIdentity(t *testing.T) {
	var texts []string
	for _, entry := range []string{
		`data: {v: [1, 2, 3, 4]}`, `data: {v: [1, 2, 3, 5]}`, `data: {v: [[1, 2], [3, 4]]}`,
		`data: {v: {normal: [4, 1]}}`, `data: {v: {normal: [4, 1], seed: 1}}`, `data: {v: {uniform: [4, 1]}}`, `data: {v: {normal: [4, 2]}}`,
		`data: {v: [1, 2, 3, 4]}, measures: {a: "x[1]"}`, `data: {v: [1, 2, 3, 4]}, measures: {b: "x[1]"}`, `data: {v: [1, 2, 3, 4]}, measures: {a: "2*x[1]"}`,
	} {
		var d, again Definition
		if err := yaml.Unmarshal([]byte(`{start: 1, f: "sum(i = 1..rows(v), v[i, 1]*x[1])", `+entry+`}`), &d); err != nil {
			t.Fatal(err)
		}
		p, err := Compile(d)
		if err != nil || slices.Contains(texts, p.String()) {
			t.Fatalf("%s is taken for another problem, or fails: %v", entry, err)
		}
		texts = append(texts, p.String())

		// A definition reaches workers as JSON, and users as YAML.
		asJSON, _ := json.Marshal(d)
		asYAML, _ := yaml.Marshal(d)
		if err := json.Unmarshal(asJSON, &again); err != nil || !reflect.DeepEqual(again, d) {
			t.Errorf("%s: got %+v, %v", asJSON, again, err)
		}
		again = (Definition{})
		if yaml.Unmarshal(asYAML, &again) != nil || !reflect.DeepEqual(again, d) {
			t.Errorf("%s: got %+v", asYAML, again)
		}
	}
}
