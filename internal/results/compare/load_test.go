package compare_test

import (
	"bytes"
	"compress/gzip"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

func TestLoadPutsEachResultInItsPlace(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: [fr, sls], problems: [tridia, arwhead], dimensions: [10, 20], starts: 2, c: 0.5}")
	for _, task := range []int{15, 0, 3, 8} {
		sweep.Record(task, comparetest.Converged(task), "cpu")
	}
	r := sweep.Load()
	equal(t, "grid", grid(r), []string{"fr: 0 - - - 8 - - -", "sls: - 3 - - - - - 15"})
	equal(t, "instances", r.Instances[3:5], []compare.Instance{{"tridia", 20, 1}, {"arwhead", 10, 0}})
	equal(t, "constants", fmt.Sprint(r.Solvers[0].C, r.Solvers[1].C, r.Solvers[1].Variant), "NaN 0.5 [0.0001 r=1 strong-wolfe  quadratic powell slopes none    ]")
}

func TestOneNameForTwoThingsIsNotMerged(t *testing.T) {
	load := func(name, sigma, f, n string) *compare.Results {
		sweep := comparetest.Begin(t, fmt.Sprintf("{name: %s, methods: fr, sigma: %s, problems: [{name: p, f: '%s', start: 1}], dimensions: %s}", name, sigma, f, n))
		sweep.Record(0, comparetest.Converged(len(name)), "cpu")
		return sweep.Load()
	}
	first := load("a", "0.1", "x[1]^2", "1")
	extended := merge(t, first, load("bb", "0.1", "x[1] ^ 2", "2"))
	equal(t, "one solver at two dimensions", grid(extended), []string{"fr: 1 2"})
	equal(t, "another σ", grid(merge(t, first, load("bb", "0.4", "x[1]^2", "2"))), []string{"fr: 1 -", "fr (bb): - 2"})
	equal(t, "another f", problems(merge(t, first, load("bb", "0.1", "x[1]^4", "1"))), []string{"p", "p (bb)"})

	diff, err := compare.NewDiff(first, load("bb", "0.4", "x[1]^2", "1"))
	if err != nil || !diff.Solvers[0].Redefined {
		t.Errorf("a diff does not see the other σ: %+v, %v", diff, err)
	}
}

func TestStreamIsLosslessAndNoticesACut(t *testing.T) {
	r := comparetest.Random(t, 2, 50, 100)
	r.Run(0, 0).F, r.Run(1, 4999).F = math.NaN(), math.Copysign(0, -1)
	r = merge(t, r, file(t, "sparse.csv", "other,problem-49,100000,1"))
	var stream bytes.Buffer
	if err := r.Encode(&stream); err != nil {
		t.Fatal(err)
	}
	back, err := compare.Decode(bytes.NewReader(stream.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	text := func(r *compare.Results, s, i int) string {
		if r.Run(s, i) == nil {
			return "missing"
		}
		run := *r.Run(s, i)
		run.Worker = nil
		return fmt.Sprint(r.Solvers[s], r.Instances[i], run, *r.Run(s, i).Worker, r.Cost(s, i, compare.CPUSeconds))
	}
	for s := range r.Solvers {
		for i := range r.Instances {
			equal(t, "run", text(back, s, i), text(r, s, i))
		}
	}
	for _, cut := range []int{0, stream.Len() / 2, stream.Len() - 1} {
		if _, err := compare.Decode(bytes.NewReader(stream.Bytes()[:cut])); err == nil {
			t.Errorf("%d of %d bytes pass for the whole", cut, stream.Len())
		}
	}
}

// A command of the first release may fetch results from this coordinator, and the reverse.
func TestStreamSuitsTheFirstRelease(t *testing.T) {
	type solver struct {
		Label   string
		Variant [6]string
		Spec    *messages.Solver
	}
	var header struct {
		Solvers   []solver
		Instances []compare.Instance
	}
	var stream bytes.Buffer
	testkit.Check(t, comparetest.Begin(t, "{methods: fr, problems: tridia, dimensions: 4}").Load().Encode(&stream))
	testkit.Check(t, gob.NewDecoder(testkit.Must(gzip.NewReader(&stream))(t)).Decode(&header))
	equal(t, "settings", header.Solvers[0].Variant, [6]string{"0.0001", "", "strong-wolfe", "quadratic", "none", "slopes"})

	type run struct{ Iterations float64 }
	type entry struct{ Run run }
	stream.Reset()
	zipper := gzip.NewWriter(&stream)
	encoder := gob.NewEncoder(zipper)
	testkit.Check(t, errors.Join(encoder.Encode(header), encoder.Encode([]entry{{run{7}}}), encoder.Encode([]entry{}), zipper.Close()))
	r := testkit.Must(compare.Decode(&stream))(t)
	equal(t, "what is read", fmt.Sprint(r.Solvers[0].Setting("acceleration"), r.Run(0, 0).Iterations, r.Run(0, 0).ForcedRestarts), "none7 NaN")
}
