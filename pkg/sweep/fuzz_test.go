package sweep

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/task"
	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

func FuzzParse(f *testing.F) {
	f.Add([]byte(configs.Template))
	f.Add([]byte(clean))
	for _, c := range append(readCases(f, "testdata/mistakes.txt"), readCases(f, "testdata/sweeps.txt")...) {
		f.Add([]byte(c.file))
	}
	f.Fuzz(func(t *testing.T, data []byte) { checkPromises(t, data) })
}

// Random bytes are seldom YAML, so this swaps the words of valid files for odd ones.
func TestOddValuesKeepThePromises(t *testing.T) {
	files := []string{clean, configs.Template}
	for _, c := range readCases(t, "testdata/sweeps.txt") {
		files = append(files, c.file)
	}
	odd := slices.Concat(methodKeys, problemKeys, stopKeys, yamldoc.RangeKeys, strings.Fields(`~ "" [] {} [[]] [{}] {a} {a,b} {[a]:b} << *a &a !!binary !!map
		0 -0 -1 0.5 1,5 5e-324 1.7e308 1.0000000000000002 .inf 1s x[n] i/0 sls gonum-cg "\0" "\u2028" .. σ | > ? - # ---`))
	word := regexp.MustCompile(`[\w.+]+|\[[^][]*]|{[^{}]*}`)
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.SampledFrom(files).Draw(t, "file")
		for range rapid.IntRange(1, 3).Draw(t, "swaps") {
			from := rapid.IntRange(0, len(text)-1).Draw(t, "from")
			if at := word.FindStringIndex(text[from:]); at != nil {
				text = text[:from+at[0]] + rapid.SampledFrom(odd).Draw(t, "word") + text[from+at[1]:]
			}
		}
		checkPromises(t, []byte(text))
	})
}

// checkPromises checks what Parse promises for any input.
func checkPromises(t rapid.TB, data []byte) {
	s, err := Parse("fuzz.yaml", data)
	if err != nil {
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Cause == "" {
			t.Fatalf("got %#v, want an *Error with a cause", err)
		}
		return
	}
	if again, err := Parse(s.File, []byte(s.Source)); err != nil || !reflect.DeepEqual(again, s) {
		t.Fatalf("its source gives another sweep, or %v", err)
	}
	if !filepath.IsLocal(s.Name) || strings.ContainsAny(s.Name, `/\`) || s.Name == "." {
		t.Fatalf("%q is not a folder's name", s.Name)
	}
	labels := map[string]bool{}
	for _, solver := range s.Solvers {
		if labels[solver.Label] {
			t.Fatalf("two solvers are labelled %q", solver.Label)
		}
		labels[solver.Label] = true
	}
	checkAWorkerTakes(t, s, s.Task(0))
	checkAWorkerTakes(t, s, s.Task(s.Len()-1))
}

func checkAWorkerTakes(t rapid.TB, s *Sweep, each Task) {
	t.Helper()
	type specs struct {
		Solver  messages.Solver
		Problem problem.Definition
	}
	wire, err := json.Marshal(specs{s.Solvers[each.Solver].Spec, s.Problems[each.Problem].Spec})
	var received specs
	if err := errors.Join(err, json.Unmarshal(wire, &received)); err != nil {
		t.Fatal(err)
	}
	if _, err := task.NewSolver(received.Solver); err != nil {
		t.Fatal(err)
	}
	compiled, err := task.NewProblem(received.Problem)
	if err != nil {
		t.Fatal(err)
	}
	if err := compiled.Check(each.Dimension); err != nil {
		t.Fatal(err)
	}
}
