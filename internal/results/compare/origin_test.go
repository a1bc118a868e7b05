package compare_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func TestCUTEstProblemsStayApartFromBuiltInOnes(t *testing.T) {
	builtIn := sweep.Problem{Label: "arwhead", Dimensions: []int{10}, Starts: 1}
	builtIn.Spec, _ = problem.Lookup("arwhead")
	fromSIF := func(fileName, hash string, n int, alpha float64) sweep.Problem {
		d := problem.Definition{
			Name: "ARWHEAD", SIF: problem.File{Name: fileName, Hash: hash},
			Dimension: strconv.Itoa(n), Params: map[string]float64{"N": float64(n), "ALPHA": alpha},
		}
		return sweep.Problem{Label: "ARWHEAD", Spec: d, Dimensions: []int{n}, Starts: 1}
	}
	stored := func(problems ...sweep.Problem) *compare.Results {
		s := &sweep.Sweep{Solvers: []sweep.Solver{{Label: "s"}}, Problems: problems}
		return compare.NewSweepBuilder(compare.Source{Name: "b"}, s).Results()
	}
	small, large := fromSIF("a.SIF", "1", 10, 1), fromSIF("a.SIF", "1", 20, 1)
	cutestTable := func(name string) *compare.Results {
		return file(t, "peers.csv", "p,"+name+",10,1", "p,MISRA1ALS,2,1", "p,PALMER1C,8,1")
	}

	for name, c := range map[string]struct {
		first, second *compare.Results
		want          string
	}{
		"two sweeps":                {stored(builtIn), stored(small), "arwhead ARWHEAD"},
		"a renamed file":            {stored(small, large), stored(fromSIF("b.SIF", "1", 10, 1)), "ARWHEAD ARWHEAD"},
		"another size":              {stored(small), stored(large), "ARWHEAD ARWHEAD"},
		"another parameter":         {stored(small, large), stored(fromSIF("a.SIF", "1", 10, 2)), "ARWHEAD ARWHEAD ARWHEAD (b)"},
		"another content":           {stored(small), stored(fromSIF("a.SIF", "2", 10, 1)), "ARWHEAD ARWHEAD (b)"},
		"a table beside both":       {stored(builtIn, small), file(t, "a.csv", "p,ARWHEAD,10,1"), "arwhead ARWHEAD"},
		"a paper's capitals":        {stored(builtIn), file(t, "a.csv", "p,ARWHEAD,10,1"), "arwhead"},
		"a table of built-in names": {stored(small), file(t, "a.csv", "p,arwhead,10,1"), "ARWHEAD arwhead"},
		"a table with both":         {stored(small), file(t, "a.csv", "p,arwhead,10,1", "p,ARWHEAD,10,2"), "ARWHEAD arwhead"},
		"a CUTEst table":            {stored(builtIn), cutestTable("ARWHEAD"), "arwhead ARWHEAD MISRA1ALS PALMER1C"},
		"one in lower case":         {stored(small), cutestTable("arwhead"), "ARWHEAD MISRA1ALS PALMER1C"},
	} {
		if got := strings.Join(problems(merge(t, c.first, c.second)), " "); got != c.want {
			t.Errorf("%s: the instances are of %s, want %s", name, got, c.want)
		}
	}
}
