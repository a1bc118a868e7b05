package compare_test

import (
	"fmt"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
)

func TestLoadPutsEachResultInItsPlace(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: [fr, sls], problems: [tridia, arwhead], dimensions: [10, 20], starts: 2, c: 0.5}")
	for _, task := range []int{15, 0, 3, 8} {
		sweep.Record(task, comparetest.Converged(task), "cpu")
	}
	r := sweep.Load()
	equal(t, "grid", grid(r), []string{"fr: 0 - - - 8 - - -", "sls: - 3 - - - - - 15"})
	equal(t, "instances", r.Instances[3:5], []compare.Instance{{"tridia", 20, 1}, {"arwhead", 10, 0}})
	equal(t, "constants", fmt.Sprint(r.Solvers[0].C, r.Solvers[1].C, r.Solvers[1].Variant), "NaN 0.5 [0.0001 r=1 strong-wolfe  quadratic powell slopes none       ]")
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
