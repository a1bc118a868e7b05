package solver_test

import (
	"math"
	"testing"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

func TestAVectorInABranchThatIsNotTakenHasNoEffect(t *testing.T) {
	f, x0 := written(t, "3*x[1] + 4*x[2]", 0, 0) // ‖g‖ = 5
	for step, want := range map[string]float64{
		"norm(if(k == 0, g, s))":                       5,
		"norm(2*if(k > 0, y, g) - d_new)":              15,
		"dot(g, if(k == 0, g, H(s)))":                  25,
		"dot(if(k == 0, g, d), if(k > 0, g_prev, g))":  25,
		"norm(if(k > 0, d, if(n == 2, g, g_prev)))":    5,
		"max_abs(if(k == 0, g, s)) + norm(if(k,s,x))":  4,
		"norm(if(k == 0, g, d) + if(k == 0, g, -d))/2": 5,
		"norm(if(k == 0, s, g))":                       0.2, // NaN, so the first trial is 1/‖d‖
	} {
		s := textbook(t, solver.Definition{Beta: "0"}, func(s *solver.Settings) {
			s.LineSearch, s.InitialStep, s.Stop.MaxIterations = "none", solver.InitialStep(step), 1
		})
		if got := iterates(t, s, f, x0)[1].Alpha; math.Abs(got-want) > 1e-15*want {
			t.Errorf("%s gives the step %v, want %v", step, got, want)
		}
	}
}

func TestAStopRuleHoldsAtTheStartUnlessItNeedsAStep(t *testing.T) {
	f, x0 := named(t, "gen-rosenbrock", 12)
	for when, want := range map[string]bool{
		"if(k == 0, norm(g) < 1e9, norm(s) < 1e-9)":       true,
		"norm(g) < if(k == 0, 1e9, norm(s))":              true,
		"norm(if(k == 0, g, s)) < 1e9":                    true,
		"max_abs(H(if(k == 0, g, s))) < 1e9":              true,
		"if(k == 0, f < 1e9 or f < f_prev, 0)":            true,
		"if(k > 0 and norm(s) < 1, 0, 1)":                 true,
		"if(k == 0 or norm(s) < 1, 1, 0)":                 true,
		"if(k == 0, norm(g) < 0, norm(s) < 1e9)":          false,
		"if(k == 0, norm(s) != 1, 1)":                     false,
		"if(k == 0 and norm(s) < 1, 0, 1)":                false,
		"(norm(s) > 1) == 0":                              false,
		"max_abs(if(f < f_prev, g, x)) < 1e9":             false,
		"max_recent_f(if(f < f_prev, 1, 2)) < 1e9":        false,
		"if(max_abs(if(k == 0, s, g)) > 1, 0, 1) or k==1": false,
	} {
		s := solver.Default()
		s.Settings.Stop.When = when
		if got := minimize(t, s, f, x0).Iterations == 0; got != want {
			t.Errorf("%s holds at the start: %v, want %v", when, got, want)
		}
	}
}
