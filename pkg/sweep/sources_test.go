package sweep

import (
	"bytes"
	"compress/gzip"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/task/family"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

// loadProblems loads a sweep with the given entries, beside a table, an image and SIF files.
func loadProblems(t *testing.T, entries string) (*Sweep, error) {
	t.Helper()
	chain := testkit.Must(os.ReadFile("../../internal/source/sif/testdata/CHAIN.SIF"))(t)
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	testkit.Must(w.Write(chain))(t)
	testkit.Check(t, w.Close())
	return loadFolder(t, map[string]string{
		"sweep.yaml":   "methods: hz\ndimensions: 2\nproblems: [" + entries + "]",
		"t.csv":        "id,2020,kind\n1,5,yes\n2,7,no\n",
		"p.tif":        string(testkit.Must(os.ReadFile("../../internal/source/restore/testdata/picture/grey.tif"))(t)),
		"CHAIN.SIF.gz": zipped.String(),
		"SLIP.SIF":     strings.Replace(string(chain), "V + V", "V + 1", 1),
	})
}

func TestEachCombinationIsAProblemWithItsLabel(t *testing.T) {
	const ridge = `name: p, start: 1, f: "c*x[1]^2 + u[1]*x[1] + v[1]*x[2]^2"`
	for entries, want := range map[string]struct {
		labels    string
		functions int
	}{
		`{name: p, start: a, params: {a: [1, 2], b: 3}, f: "a*x[1]^2 + b*x[2]^2"}`:                                  {"p a=1|p a=2", 2},
		`{name: p, start: 1, params: {a: 1, b: 3}, f: "a*x[1]^2 + b*x[2]^2"}, {problem: p, params: {b: 4}}`:         {"p b=3|p b=4", 2},
		`{name: p, start: 1, params: {m: [3, 4]}, dimensions: 2*m, f: "sum(i = 1..n, x[i]^2)/m"}`:                   {"p m=3|p m=4", 2},
		`{` + ridge + `, params: {c: [1, 2]}, data: {u: {normal: 1, seed: [1, 2]}, v: {uniform: 1, seed: [1, 2]}}}`: {"p c=1 seed=1|p c=2 seed=1|p c=1 seed=2|p c=2 seed=2", 2},
		`{` + ridge + `, params: {c: 1}, data: {u: {normal: 1, seed: [1, 2]}, v: {uniform: 1, seed: [1, 3]}}}`:      {"p u.seed=1 v.seed=1|p u.seed=1 v.seed=3|p u.seed=2 v.seed=1|p u.seed=2 v.seed=3", 1},
		`{` + ridge + `, params: {c: 1}, data: {u: {normal: 1, seed: {from: 1, to: 2, step: 1}}, v: {uniform: 1}}}`: {"p seed=1|p seed=2", 1},
		`{restore: p.tif, noise: 0.5, alpha: [1, 100], window: [3, 7]}`:                                             {"p alpha=1 window=3|p alpha=1 window=7|p alpha=100 window=3|p alpha=100 window=7", 1},
		`{sif: CHAIN.SIF.gz}`: {"CHAIN", 1},
	} {
		s, err := loadProblems(t, entries)
		if err != nil {
			t.Errorf("%s: %v", entries, err)
			continue
		}
		var labels []string
		var problems []family.Problem
		digests := map[task.Digest]bool{}
		for _, p := range s.Problems {
			labels, problems = append(labels, p.Label), append(problems, family.Problem{Label: p.Label, Definition: &p.Spec})
			digests[testkit.Must(task.NewProblemWith(p.Spec, s.Content))(t).Digest] = true
		}
		functions := slices.Max(family.Functions(problems)) + 1
		if got := strings.Join(labels, "|"); got != want.labels || functions != want.functions || len(digests) != len(labels) || s.Warnings != nil {
			t.Errorf("%s: got %s, with %d functions, %d digests and the warnings %q", entries, got, functions, len(digests), s.Warnings)
		}
	}
}

func TestADefaultThatIsWrittenOutIsTheSameTask(t *testing.T) {
	for _, entries := range []string{
		`{restore: p.tif, noise: 0.5}, {restore: p.tif, label: q, noise: 0.5, alpha: 100, window: 39}`,
		`{name: p, start: 1, f: "(-0.5)^2*x[1] + x[2]"}, {name: q, start: 1, params: {a: -0.5}, f: "a^2*x[1] + x[2]"}`,
	} {
		s := testkit.Must(loadProblems(t, entries))(t)
		first, second := testkit.Must(task.NewProblemWith(s.Problems[0].Spec, s.Content))(t), testkit.Must(task.NewProblemWith(s.Problems[1].Spec, s.Content))(t)
		if first.Digest != second.Digest {
			t.Errorf("%s: the digests differ", entries)
		}
	}
}

func TestTwoSelectionsOfOneFileAreTwoArrays(t *testing.T) {
	s := testkit.Must(loadProblems(t, `{name: p, start: [1, 100], f: "sum(i = 1..2, i*(u[i]*x[1] + y[i]*x[2]))", `+
		`data: {u: {file: t.csv, heading: true, columns: "2020"}, y: {file: t.csv, heading: true, without: [id, 2], values: {yes: 1, no: -1}}}}`))(t)
	instance := testkit.Must(testkit.Must(task.NewProblemWith(s.Problems[0].Spec, s.Content))(t).Instance(2))(t)
	if f := instance.Evaluate(instance.Start(0), nil); f != 5+100+2*(7-100) {
		t.Errorf("f is %v", f)
	}
}

func TestMessagesAboutTheSourcesOfProblems(t *testing.T) {
	const own = `name: p, start: 1, f: "u[1]*x[1] + x[2]"`
	for entries, want := range map[string]string{
		`{sif: SLIP.SIF}`: "G is not the derivative of F",
		`{name: p, start: 1, f: "x[1] + x[2]", params: {a: [1, 2]}}`:                `params.a of problem "p": no formula uses this name`,
		`{name: p, start: 1, f: "a*x[1] + x[2]", params: {a: 1}, where: {a: 2}}`:    "also defined under where",
		`{name: p, start: 1, f: "x[1] + x[2]", params: {n: 1}}`:                     `params.n of problem "p"`,
		`{` + own + `, data: {u: {normal: 1}, v: {normal: 1}}}`:                     "u and v have the same size and seed",
		`{` + own + `, data: {u: {normal: 1, file: t.csv}}}`:                        "exactly one of the keys",
		`{` + own + `, data: {u: {file: t.csv, seed: 1}}}`:                          "data with file cannot have seed",
		`{` + own + `, data: {u: {normal: [100000, 100000]}}}`:                      "too many numbers in an array",
		`{` + own + `, data: {u: {normal: 1e8, seed: {from: 1, to: 99, step: 1}}}}`: "too many random numbers",
		`{restore: p.tif, noise: 0.5, window: 4}`:                                   "must be an odd number",
		`{restore: p.tif, noise: 0.5, alpha: 0}`:                                    "must be positive",
		`{problem: cube, window: 3}`:                                                "window belongs to an image",
		`{name: p, start: 1, equations: ["x[1] - 1"]}`:                              "only minimisation is supported",
		`{name: p, start: 1, F: ["x[1] - 1", "x[2]"]}`:                              "only minimisation is supported",
		`{name: p, start: 1, F: "exp(x[i]) - 1"}`:                                   "only minimisation is supported",
		`{name: p, start: 1, F: "x[1]^2 - x[2]"}`:                                   "only minimisation is supported",
	} {
		s, err := loadProblems(t, entries)
		if err != nil {
			s = &Sweep{Warnings: []string{err.Error()}}
		}
		if got := strings.Join(s.Warnings, "\n"); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %s", entries, got, want)
		}
	}
}
