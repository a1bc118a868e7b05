package miscompiled_test

import (
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/miscompiled"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

func TestProblemsAreNamedUpToTheLastVersionThatHadTheFault(t *testing.T) {
	where := map[string]string{"pair": "sum(k = j-1..j, x[k])", "r": "sum(j = 1..n, A[i, j]*x[j]) - b[i]", "loop": "loop + 1"}
	for f, last := range map[string]int{
		"sum(i = 1..n, sum(j = 2..n, W[i, j]^2*pair^2))":                     2,
		"sum(i = 1..2, sum(j = 2*i-1..2*i-1, sum(k = 1..L[j], x[k])^2))":     2,
		"x[1]^2 + sum(i = 1..n, sum(j = 2..n, A[i, j]*x[j]/(n - 1)))":        2,
		"sum(i = 1..n, sum(j = 1..i-1, x[i-1]*x[j]))":                        1,
		"sum(i = 1..n, sum(k = 2..i, k*sum(j = i - 1..i, x[j])))":            1,
		"sum(i = 1..n, sum(j = 1..i-1, (x[i] - x[j])^2))":                    0,
		"sum(i = 1..n, sum(j = 1..i, x[j])^2)":                               0,
		"sum(k = 1..n, sum(i = 1..rows(A), A[i, k]*r/n)^2)":                  0,
		"sum(i = 1..n, sum(j = 2..n, W[i, j]*(x[i] - x[j - 1])^2/2)) + x[1]": 0,
		"": 0, "sum(": 0, "loop": 0,
	} {
		for version := 1; version <= 3; version++ {
			if got := miscompiled.Problem(version, f, where); (got != "") != (version <= last) {
				t.Errorf("version %d, %s: %q", version, f, got)
			}
		}
	}
}

func TestNoBuiltInProblemIsNamed(t *testing.T) {
	for _, name := range problem.Sets() {
		set, _ := problem.Set(name)
		for _, d := range set {
			if got := miscompiled.Problem(1, d.F, d.Where); got != "" {
				t.Errorf("%s has %s", d.Name, got)
			}
		}
	}
}

func TestSolvers(t *testing.T) {
	where := map[string]string{"v": "if(k == 0, g, s)"}
	for _, c := range []struct {
		initialStep, stopWhen string
		want                  bool
	}{
		{"0.001*norm(v)/norm(d_new)", "", true},
		{"unit", "if(k == 0, norm(g) < 100, norm(s) < 1e-9)", true},
		{"if(k == 0, 1/norm(g), norm(s))", "norm(s) < 1e-9 or if(n > 9, f, 1) < 0", false},
	} {
		got := miscompiled.Solver(2, c.initialStep, c.stopWhen, where)
		if (got != "") != c.want || miscompiled.Solver(3, c.initialStep, c.stopWhen, where) != "" {
			t.Errorf("%+v: %q", c, got)
		}
	}
}
