package sweep

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

func TestEveryKeyReachesItsField(t *testing.T) {
	s := mustParse(t, `
name: all
description: Every key.
methods:
  - {name: m, label: M, title: T, aliases: A, citation: C, note: N, beta: c*u, theta: "1", gamma: mu, where: {u: k}}
problems:
  - {name: p, label: P, title: T, aliases: [A, B], note: N, f: u^2, where: {u: "x[1]"}, start: [1, 2.5], solution: 0*i,
     multiple_of: 2, min_dimension: 4, unbounded: TRUE}
dimensions: 6
starts: 3
sigma: 0.7
delta: 0.2
c: 3
params: {mu: -4}
line_search: wolfe
initial_step: unit
restart: every-n
decrease: strict
stop: {tolerance: 0.5, norm: 2, max_iterations: 11, max_evaluations: 12, timeout: 13ms}
`)
	wantSolver := Solver{Label: "M", UsesC: true, Spec: messages.Solver{
		Method: solver.Definition{
			Name: "m", Title: "T", Aliases: []string{"A"}, Citation: "C", Note: "N",
			Beta: "c*u", Theta: "1", Gamma: "mu", Where: map[string]string{"u": "k"},
		},
		Settings: solver.Settings{
			Sigma: 0.7, Delta: 0.2, C: 3, Params: map[string]float64{"mu": -4},
			LineSearch: solver.Wolfe, InitialStep: solver.Unit, Restart: solver.EveryN, Decrease: solver.Strict,
			Stop: solver.Stop{Tolerance: 0.5, Norm: solver.Norm2, MaxIterations: 11, MaxEvaluations: 12, Timeout: 13 * time.Millisecond},
		},
	}}
	wantProblem := Problem{Label: "P", Dimensions: []int{6}, Starts: 3, Spec: problem.Definition{
		Name: "p", Title: "T", Aliases: []string{"A", "B"}, Note: "N", F: "u^2", Where: map[string]string{"u": "x[1]"},
		Start: problem.Point{Cycle: []float64{1, 2.5}}, Solution: problem.Point{Formula: "0*i"},
		MultipleOf: 2, MinDimension: 4, Unbounded: true,
	}}
	if !reflect.DeepEqual(s.Solvers, []Solver{wantSolver}) {
		t.Errorf("\n got %+v\nwant %+v", s.Solvers, wantSolver)
	}
	if !reflect.DeepEqual(s.Problems, []Problem{wantProblem}) {
		t.Errorf("\n got %+v\nwant %+v", s.Problems, wantProblem)
	}
	if s.Name != "all" || s.Description != "Every key." {
		t.Errorf("got name %q and description %q", s.Name, s.Description)
	}
}

func TestAMethodKeepsItsOwnDefaultsUntilTheSweepGivesOthers(t *testing.T) {
	const rest = "problems: tridia\ndimensions: 10\n"
	mustParse(t, "methods: sls\nparams: {r: 9}\nc: 9\nrestart: none\n"+rest)
	got := mustParse(t, "methods: sls\n"+rest).Solvers[0].Spec.Settings
	if got.Restart != solver.Powell || got.Params["r"] != 1 || got.C <= 0 || got.C == 9 {
		t.Errorf("got %+v, want the catalogue's settings, untouched by an earlier sweep", got)
	}
}

func TestTasksAreInTheOrderOfNestedLoops(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		solvers := rapid.IntRange(1, 4).Draw(t, "solvers")
		text := fmt.Sprintf("methods: fr\nsigma: {from: 0.1, to: 0.%d, step: 0.1}\nproblems:\n", solvers)
		var want []Task
		kept := 0
		for p := range rapid.IntRange(1, 5).Draw(t, "problems") {
			dimensions := rapid.SliceOfNDistinct(rapid.IntRange(1, 9), 1, 4, rapid.ID).Draw(t, "dimensions")
			multiple, starts := rapid.IntRange(1, p+1).Draw(t, "multiple"), rapid.IntRange(1, 3).Draw(t, "starts")
			text += fmt.Sprintf("- {name: p%d, f: 'x[1]^2', start: 1, multiple_of: %d, starts: %d, dimensions: [%s]}\n",
				p, multiple, starts, strings.Join(decimals(dimensions), ", "))
			dimensions = slices.DeleteFunc(dimensions, func(n int) bool { return n%multiple != 0 })
			for _, n := range dimensions {
				for start := range starts {
					for solver := range solvers {
						want = append(want, Task{solver, kept, n, start})
					}
				}
			}
			kept += min(len(dimensions), 1)
		}
		s, err := Parse("test.yaml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		var got []Task
		for i := range s.Len() {
			got = append(got, s.Task(i))
		}
		if !slices.Equal(got, want) || s.Instances()*solvers != len(want) {
			t.Fatalf("got %v\nwant %v", got, want)
		}
	})
}

// The expected values are worked out in integers and read as a list would be.
func TestARangeEqualsItsList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first, step := rapid.IntRange(-999, 999).Draw(t, "first"), rapid.IntRange(2, 99).Draw(t, "step")
		count, exponent := rapid.IntRange(1, 8).Draw(t, "count"), rapid.IntRange(-12, 3).Draw(t, "exponent")
		kind := rapid.SampledFrom([]string{"step", "factor"}).Draw(t, "kind")
		var list []string
		stride := fmt.Sprintf("%de%d", step, exponent)
		if kind == "factor" {
			first, stride = max(first, -first, 1), fmt.Sprintf("%d1e-1", step/10+1)
		}
		for digits := first; len(list) < count; {
			list = append(list, fmt.Sprintf("%de%d", digits, exponent))
			if kind == "step" {
				digits += step
			} else {
				digits, exponent = digits*((step/10+1)*10+1), exponent-1
			}
		}
		text := fmt.Sprintf("methods: {name: m, beta: c}\nproblems: tridia\ndimensions: 5\nc: {from: %s, to: %s, %s: %s}", list[0], list[count-1], kind, stride)
		s, err := Parse("test.yaml", []byte(text))
		if err != nil || len(s.Solvers) != count {
			t.Fatalf("%s\ngot %v, %v; want %d solvers", text, s, err, count)
		}
		for i, item := range list {
			if want, _ := strconv.ParseFloat(item, 64); s.Solvers[i].Spec.Settings.C != want {
				t.Fatalf("%s\nvalue %d is %v, want %v", text, i, s.Solvers[i].Spec.Settings.C, want)
			}
		}
	})
}

func TestAxes(t *testing.T) {
	s := mustParse(t, `
methods: [fr, sls, gonum-cg]
problems: [{problem: tridia, starts: 2}, {problem: ext-powell, dimensions: [4, 6]}]
dimensions: {from: 10, to: 100, step: 10}
sigma: [0.2, 0.3]
c: [1, 2]
delta: 0.01
safeguard: [descent, none]
`)
	var got []string
	for _, axis := range s.Axes() {
		got = append(got, axis.Name+": "+axis.String())
	}
	want := []string{
		"method: fr, sls, gonum-cg", "problem: tridia, ext-powell", "dimension: 4, 10, 20, …, 100 (11)",
		"start: 0, 1", "sigma: 0.2, 0.3", "c: 1, 2", "safeguard: descent, none",
	}
	if !slices.Equal(got, want) {
		t.Errorf("\n got %q\nwant %q", got, want)
	}
}

const smallest = "methods: fr\nproblems: tridia\ndimensions: 10\n"

func TestTheNameDefaultsToTheFiles(t *testing.T) {
	for file, want := range map[string]string{
		"dir/My study.v2.yaml": "My study.v2",
		"a:b?.json":            "a_b_",
		"...yaml":              "sweep",
		"-x.yaml":              "_x",
		"":                     "sweep",
	} {
		if s, err := Parse(file, []byte(smallest)); err != nil || s.Name != want {
			t.Errorf("%q: got %+v, %v; want the name %q", file, s, err, want)
		}
	}
}

func TestLoad(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, err := range []error{
		os.WriteFile("mine.yaml", []byte(smallest), 0o600),
		os.WriteFile("sigma-c", []byte(smallest), 0o600),
		os.WriteFile("binary.yaml", []byte("name: x\n\x00"), 0o600),
		os.Mkdir("li-jing-2022", 0o700),
		os.Mkdir("folder", 0o700),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for argument, tasks := range map[string]int{"mine.yaml": 1, "sigma-c": 1, "li-jing-2022": 81, "Li & Jing 2022": 81} {
		if s, err := Load(argument); err != nil || s.Len() != tasks {
			t.Errorf("%s: got %v, want %d tasks", argument, err, tasks)
		}
	}
	for argument, want := range map[string]string{
		"li-jing":      `li-jing: no such file or shipped study; did you mean "li-jing-2022"?`,
		"mine.yml":     `mine.yml: no such file or shipped study; did you mean "mine.yaml"?`,
		"./quickstart": "./quickstart: no such file",
		"folder":       "folder: this is a folder",
		"binary.yaml":  "binary.yaml:2: the file holds a zero byte",
	} {
		if _, err := Load(argument); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func BenchmarkTask(b *testing.B) {
	s := mustParse(b, "methods: [fr, hs]\nproblems: andrei\ndimensions: {from: 100, to: 10000, step: 100}\nstarts: 100")
	for i := 0; b.Loop(); i++ {
		s.Task(i % s.Len())
	}
}
