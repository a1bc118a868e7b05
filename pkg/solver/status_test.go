package solver_test

import (
	"fmt"
	"iter"
	"math"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// everySearch yields a method under each line search, those written as formulas too.
func everySearch(tb testing.TB, method string) iter.Seq2[solver.LineSearch, solver.Solver] {
	return func(yield func(solver.LineSearch, solver.Solver) bool) {
		for _, name := range solver.LineSearches() {
			s := builtIn(tb, method)
			s.Settings.LineSearch = name
			if !yield(name, s) {
				return
			}
		}
		for _, search := range solver.Searches() {
			s := builtIn(tb, method)
			search.Apply(&s.Settings)
			if !yield(s.Settings.LineSearch, s) {
				return
			}
		}
	}
}

func TestADeepMinimumIsNotUnbounded(t *testing.T) {
	for _, b := range []float64{1e11, 1e30, 1e60, 1e70} {
		f, x0 := written(t, fmt.Sprintf("x[1]^2/3 - %g*x[1]/7", b), 0)
		least := -3 * b * b / 196
		for name, s := range everySearch(t, "default") {
			r := minimize(t, s, f, x0)
			if r.Status == solver.Unbounded || name == solver.StrongWolfe && math.Abs(r.F/least-1) > 1e-12 {
				t.Errorf("%s, with the minimum %g: %+v", name, least, r)
			}
		}
	}
	// These fall for ever, but have a lower bound.
	for _, text := range []string{"1/x[1] - 1e13", "1e13/sqrt(x[1]) - 1e13", "1e20*(exp(-x[1]) - exp(-1))"} {
		f, x0 := written(t, text, 1)
		for name, s := range everySearch(t, "default") {
			s.Settings.Stop.Tolerance, s.Settings.Stop.MaxIterations = 0, 2000
			if r := minimize(t, s, f, x0); r.Status == solver.Unbounded {
				t.Errorf("%s on %s: %+v", name, text, r)
			}
		}
	}
}

func TestFunctionsWithNoLowerBoundAreUnbounded(t *testing.T) {
	check := func(title string, f solver.Objective, x0 []float64) {
		for _, search := range []solver.LineSearch{solver.StrongWolfe, solver.Wolfe, solver.Exact, solver.MoreThuente, solver.Bisection} {
			s := builtIn(t, "default")
			s.Settings.LineSearch = search
			if r := minimize(t, s, f, x0); r.Status != solver.Unbounded || !(r.F < -1e100) || r.F != f(r.X, nil) {
				t.Errorf("%s on %s: %s at f = %g after %+v", search, title, r.Status, r.F, r.Counts)
			}
		}
	}
	for _, text := range []string{"x[1] - 2*x[2]", "1e-4*x[1]", "-x[1]^2 + x[2]^2", "-exp(x[1]) + x[2]^2", "x[1]^3 - 20*x[1]^2 - x[2]^4", "(x[1] - 1)^2 - x[2]"} {
		f, x0 := written(t, text, 2, 1)
		check(text, f, x0)
	}
	f, x0 := named(t, "indef", 12)
	check("indef", f, x0)

	// This falls only where all elements fall together, and rounding stops the search near −10¹⁹.
	f, x0 = named(t, "mccormck", 12)
	if r := minimize(t, builtIn(t, "fr"), f, x0); r.Status != solver.Unbounded {
		t.Errorf("mccormck: %s at f = %g", r.Status, r.F)
	}
}

func TestARunWithoutProgressEndsSoon(t *testing.T) {
	for n, most := range map[int]int{2: 500, 10: 6000, 100: 8000} {
		f, x0 := instance(t, problem.Definition{F: "sum(i = 1..n, i*x[i]^2/3 - 1e11*x[i]/7)", Start: problem.Point{Cycle: []float64{0}}}, n)
		least := 0.0
		for i := range n {
			least -= 3e22 / 196 / float64(i+1)
		}
		r := minimize(t, solver.Default(), f, x0)
		if r.Status != solver.LineSearchFailed || r.FEvals > most || math.Abs(r.F/least-1) > 1e-14 {
			t.Errorf("n = %d: %s at f = %g after %+v, want f = %g", n, r.Status, r.F, r.Counts, least)
		}
	}

	// A unit step on x² jumps between x and −x, and one on 3x² diverges.
	for _, text := range []string{"x[1]^2", "3*x[1]^2"} {
		f, x0 := written(t, text, 1)
		s := builtIn(t, "sd")
		s.Settings.LineSearch, s.Settings.InitialStep = solver.NoSearch, solver.Unit
		if r := minimize(t, s, f, x0); r.Status != solver.LineSearchFailed || r.FEvals > 1100 || r.F != f(x0, nil) {
			t.Errorf("%s: %+v", text, r)
		}
	}
}

func TestEverySearchEndsWithATrueStatus(t *testing.T) {
	wrongSign := func(x, grad []float64) float64 {
		if grad != nil {
			grad[0] = -2 * x[0]
		}
		return x[0] * x[0]
	}
	for name, s := range everySearch(t, "prp+") {
		s.Settings.InitialStep = solver.Unit
		if r := minimize(t, s, wrongSign, []float64{3}); r.Status != solver.LineSearchFailed || r.F != 9 || r.FEvals > 2500 {
			t.Errorf("%s with a wrong gradient: %+v", name, r)
		}
		for _, outside := range []string{"0/0", "1/0", "-1/0"} {
			f, x0 := written(t, "if(x[1] == 1, x[1], "+outside+")", 1)
			if r := minimize(t, s, f, x0); r.Status != solver.NonFinite && r.Status != solver.LineSearchFailed || r.F != 1 || r.FEvals > 200 {
				t.Errorf("%s with %s all round: %+v", name, outside, r)
			}
			f, x0 = written(t, "if(x[1] > -1, 0.8*x[1]^2, "+outside+")", 4)
			if r := minimize(t, s, f, x0); r.Status != solver.Converged || math.Abs(r.X[0]) > 1e-6 {
				t.Errorf("%s with %s beyond an edge: %+v", name, outside, r)
			}
		}
	}
}

func TestAGradientThatIsNotStoredIsAnError(t *testing.T) {
	value := func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] }
	for want, f := range map[string]solver.Objective{
		"did not store its gradient": func(x, _ []float64) float64 { return value(x) },
		"the first is grad[1]": func(x, grad []float64) float64 {
			if grad != nil {
				grad[0] = 2 * x[0]
			}
			return value(x)
		},
	} {
		for _, method := range []string{"default", "gonum-cg"} {
			r, err := builtIn(t, method).Minimize(t.Context(), f, []float64{0, 2})
			if err == nil || !strings.Contains(err.Error(), want) || r.Status != solver.Error {
				t.Errorf("%s: %s and %v, want an error with %q", method, r.Status, err, want)
			}
		}
	}

	// f does not depend on x[2], so its element may be left alone.
	if r := minimize(t, solver.Default(), rosenbrock, []float64{-1.2, 1, 7}); r.Status != solver.Converged || r.X[2] != 7 {
		t.Errorf("with an unused variable: %+v", r)
	}
	if r := minimize(t, solver.Default(), func(_, _ []float64) float64 { return math.NaN() }, []float64{1}); r.Status != solver.NonFinite {
		t.Errorf("outside the domain: %+v", r)
	}
}

func TestOnlyWolfeSearchesNeedDeltaBelowSigma(t *testing.T) {
	for name, needsIt := range map[solver.LineSearch]bool{
		solver.StrongWolfe: true, solver.Wolfe: true, solver.ApproximateWolfe: true, solver.MoreThuente: true, solver.Bisection: true,
		solver.Armijo: false, solver.Exact: false, solver.Backtracking: false, solver.NoSearch: false,
	} {
		s := solver.DefaultSettings()
		s.LineSearch, s.Delta = name, 0.3
		if err := s.Validate(); (err != nil) != needsIt {
			t.Errorf("%s with δ above σ: %v", name, err)
		}
	}
}
