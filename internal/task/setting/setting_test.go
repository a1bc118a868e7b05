package setting_test

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

type change func(*solver.Settings)

func search(edit func(*solver.Search)) change {
	return func(s *solver.Settings) {
		own := solver.Search{
			Name: "mine", Search: solver.Bisection, Decrease: "f <= f_prev + share*alpha*dot(g_prev, d)", Curvature: "dot(g, d) >= sigma*dot(g_prev, d)",
			Where: map[string]string{"share": "delta*level"}, Carry: map[string]solver.Carry{"level": {Start: "1", Next: "1"}},
		}
		edit(&own)
		own.Apply(s)
	}
}

// changes holds, for each field of the settings, ways to give it another value.
var changes = map[string][]change{
	"Sigma":          {func(s *solver.Settings) { s.Sigma = 0.7 }},
	"Delta":          {func(s *solver.Settings) { s.Delta = 0.09 }},
	"C":              {func(s *solver.Settings) { s.C = 2 }},
	"Rho":            {func(s *solver.Settings) { s.Rho = 0.3 }},
	"Params":         {func(s *solver.Settings) { s.Params = map[string]float64{"mu": 3, "nu": 1} }, func(s *solver.Settings) { s.Params = map[string]float64{"mu": 1, "nu": 3} }},
	"Decrease":       {func(s *solver.Settings) { s.Decrease = solver.Strict }},
	"Acceleration":   {func(s *solver.Settings) { s.Acceleration = solver.Andrei }},
	"Preconditioner": {func(s *solver.Settings) { s.Preconditioner = "diagonal" }, func(s *solver.Settings) { s.Preconditioner = "lbfgs-diagonal" }},
	"Pairs":          {func(s *solver.Settings) { s.Pairs = 2 }},
	"Safeguard":      {func(s *solver.Settings) { s.Safeguard = solver.NoSafeguard }},
	"Claims": {
		func(s *solver.Settings) { s.Claims = map[string]string{"a": "dot(g, d_new) < 0"} },
		func(s *solver.Settings) { s.Claims = map[string]string{"a": "dot(g, d_new) < -norm(g)^2"} },
	},
	"LineSearch": {
		func(s *solver.Settings) { s.LineSearch, s.Search = solver.Wolfe, nil },
		func(s *solver.Settings) { s.LineSearch, s.Search = solver.Bisection, nil },
	},
	"InitialStep": {
		func(s *solver.Settings) { s.InitialStep = solver.Unit },
		func(s *solver.Settings) { s.InitialStep = "0.3" },
		func(s *solver.Settings) { s.InitialStep = "sigma*rho" },
	},
	"Restart": {
		func(s *solver.Settings) { s.Restart = solver.Powell },
		func(s *solver.Settings) { s.Restart = "k == 3" },
		func(s *solver.Settings) { s.Restart = "k == 4" },
	},
	"Carry": {
		func(s *solver.Settings) { s.Carry = map[string]solver.Carry{"kept": {Start: "0.5", Next: "kept"}} },
		func(s *solver.Settings) { s.Carry = map[string]solver.Carry{"kept": {Start: "1", Next: "kept/2"}} },
	},
	"Search": {
		search(func(*solver.Search) {}),
		search(func(s *solver.Search) { s.Search, s.Curvature = solver.Backtracking, "" }),
		search(func(s *solver.Search) { s.Decrease = "f <= f_prev + 0.6*alpha*dot(g_prev, d)" }),
		search(func(s *solver.Search) { s.Curvature = "abs(dot(g, d)) <= -sigma*dot(g_prev, d)" }),
		search(func(s *solver.Search) { s.Next = "if(bracketed, lo + (hi - lo)/3, 3*alpha)" }),
		search(func(s *solver.Search) { s.Where["share"] = "0.55" }),
		search(func(s *solver.Search) { s.Carry["level"] = solver.Carry{Start: "1", Next: "0.6/delta"} }),
	},
	"Stop.Tolerance":      {func(s *solver.Settings) { s.Stop.Tolerance = 0.1 }},
	"Stop.Norm":           {func(s *solver.Settings) { s.Stop.Norm = solver.Norm2 }},
	"Stop.MaxIterations":  {func(s *solver.Settings) { s.Stop.MaxIterations = 2 }},
	"Stop.MaxEvaluations": {func(s *solver.Settings) { s.Stop.MaxEvaluations = 7 }},
	"Stop.Timeout":        {func(s *solver.Settings) { s.Stop.Timeout = time.Nanosecond }},
	"Stop.When":           {func(s *solver.Settings) { s.Stop.When = "k == 3" }, func(s *solver.Settings) { s.Stop.When = "k > 2*c + kept" }},
}

func TestEveryFieldOfTheSettingsIsTried(t *testing.T) {
	for prefix, kind := range map[string]reflect.Type{"": reflect.TypeFor[solver.Settings](), "Stop.": reflect.TypeFor[solver.Stop]()} {
		for field := range kind.Fields() {
			if field.Name != "Stop" && changes[prefix+field.Name] == nil {
				t.Errorf("add %s%s to the table of settings, and to the changes of this test", prefix, field.Name)
			}
		}
	}
}

// TestSolversWithOneIdentityHaveOneResult changes each setting of solvers of every kind.
func TestSolversWithOneIdentityHaveOneResult(t *testing.T) {
	in := testkit.Must(testkit.Must(problem.Compile(testkit.Must(problem.Lookup("engval1"))(t)))(t).Instance(8))(t)
	results, mattered := map[string]string{}, map[string]bool{}
	solve := func(d solver.Definition, edits ...change) string {
		settings := solver.DefaultSettings()
		settings.Params, settings.Carry = map[string]float64{"mu": 1, "nu": 1}, map[string]solver.Carry{"kept": {Start: "1", Next: "kept"}}
		settings.InitialStep, settings.Stop.Tolerance, settings.Stop.MaxIterations = solver.NormRatio, 1e-12, 60
		for _, edit := range edits {
			edit(&settings)
		}
		s, traits, err := solver.Build(d, settings)
		testkit.Check(t, err)
		identity, result := string(setting.Identity(settings, traits)), fmt.Sprint(testkit.Must(s.Minimize(t.Context(), in.Evaluate, in.Start(0)))(t))
		if earlier, ok := results[identity]; ok && earlier != result && settings.Stop.Timeout == 0 {
			t.Errorf("%+v with %+v has the identity of another solver, and another result", d, settings)
		}
		results[identity] = result
		return result
	}

	searches := append([]change{}, changes["Search"]...)
	for _, name := range solver.LineSearches() {
		searches = append(searches, func(s *solver.Settings) { s.LineSearch = name })
	}
	for _, d := range []solver.Definition{
		{Beta: "norm(g)^2/norm(g_prev)^2"},
		{Beta: "kept*dot(g, y)/(mu*norm(g_prev)^2 + (c + nu + sigma + delta)*abs(dot(g, d)))"},
		{Direction: "-H(g)"},
		{Baseline: "gonum-cg"},
	} {
		for _, withSearch := range searches {
			base := solve(d, withSearch)
			for field, edits := range changes {
				for _, edit := range edits {
					if solve(d, withSearch, edit) != base {
						mattered[field] = true
					}
				}
			}
		}
	}
	for field := range changes {
		if !mattered[field] {
			t.Errorf("no change of %s changed a result, so this test says nothing about it", field)
		}
	}
}

func TestNamesAndUnusedSettingsAreNoPartOfTheIdentity(t *testing.T) {
	identity := func(beta, param, carry string, edit change) string {
		s := solver.DefaultSettings()
		s.LineSearch, s.Params, s.Carry = solver.Armijo, map[string]float64{param: 2}, map[string]solver.Carry{carry: {Start: "1", Next: "f"}}
		edit(&s)
		_, traits, err := solver.Build(solver.Definition{Beta: beta}, s)
		testkit.Check(t, err)
		return string(setting.Identity(s, traits))
	}
	want := identity("a*b", "a", "b", func(*solver.Settings) {})
	if got := identity("zeta * old", "zeta", "old", func(s *solver.Settings) {
		s.Sigma, s.C, s.Rho, s.Pairs, s.Acceleration = 0.9, 4, 0.1, 3, solver.NoAcceleration
		s.Params["other"], s.Carry["spare"] = 1, solver.Carry{Start: "other", Next: "1"}
	}); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLongFormulasKeepShortAndDifferentLabels(t *testing.T) {
	label := func(text string) string { return setting.Value{Text: text, IsFormula: true}.Label() }
	if got := label("mod(k, 10) == 0 or f > f_prev"); got != "mod(k,10)==0 or f>f_prev" {
		t.Errorf("got %q", got)
	}
	const long = "abs(dot(g, g_prev)) + abs(dot(g, d)) + abs(dot(g, y)) >= "
	if a, b := label(long+"0.1"), label(long+"0.2"); a == b || len([]rune(a)) > 50 {
		t.Errorf("got %q and %q", a, b)
	}
}
