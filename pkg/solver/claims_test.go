package solver_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/numeric/cause"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

func withClaims(t *testing.T, method string, claims map[string]string) solver.Solver {
	s := builtIn(t, method)
	s.Settings.LineSearch, s.Settings.InitialStep, s.Settings.Sigma = solver.Bisection, solver.NormRatio, 0.6
	s.Settings.Claims, s.Settings.Stop.MaxIterations = claims, 150
	return s
}

// plainViolations follows a run with whole vectors. It rebuilds each direction from β, and
// returns the k at which that breaks a claim, with the extreme of gᵀd/‖g‖².
func plainViolations(path []solver.Iterate, beta func(*plainState) float64, holds func(p *plainState, beta float64, d []float64) bool) (at []int64, highest float64) {
	highest = math.Inf(-1)
	d := mix(-1, path[0].Grad, 0, path[0].Grad)
	for k := 1; k < len(path)-1; k++ {
		p := &plainState{now: plainPoint{g: path[k].Grad}, before: plainPoint{g: path[k-1].Grad}, d: d, alpha: path[k].Alpha}
		g := p.now.g
		d = mix(-1, g, beta(p), d)
		if !holds(p, beta(p), d) {
			at = append(at, int64(k))
		}
		highest = max(highest, dot(g, d)/dot(g, g))
		if dot(g, d) >= 0 {
			d = mix(-1, g, 0, g)
		}
	}
	return at, highest
}

func TestFalseClaimsHaveTheViolationsOfAPlainLoop(t *testing.T) {
	isDownhillBy := func(c float64) func(*plainState, float64, []float64) bool {
		return func(p *plainState, _ float64, d []float64) bool { return dot(p.now.g, d) < -c*dot(p.now.g, p.now.g) }
	}
	for _, c := range []struct {
		method, claim string
		beta          func(*plainState) float64
		holds         func(*plainState, float64, []float64) bool
	}{
		{"prp", "dot(g, d_new) < 0*norm(g)^2", func(p *plainState) float64 { return dot(p.now.g, p.y()) / dot(p.before.g, p.before.g) }, isDownhillBy(0)},
		{"hs", "dot(g, d_new) < 0", func(p *plainState) float64 { return dot(p.now.g, p.y()) / dot(p.d, p.y()) }, isDownhillBy(0)},
		{"hz", "-0.99*norm(g)^2 >= dot(g, d_new)", func(p *plainState) float64 {
			dy := dot(p.d, p.y())
			return max((dot(p.now.g, p.y())-2*dot(p.y(), p.y())*dot(p.now.g, p.d)/dy)/dy, -1/(norm(p.d)*min(0.01, norm(p.before.g))))
		}, isDownhillBy(0.99)},
		{"azprp", "0 <= beta <= norm(g)^2/norm(g_prev)^2", func(p *plainState) float64 {
			gg, overlap, pp := dot(p.now.g, p.now.g), math.Abs(dot(p.now.g, p.before.g)), dot(p.before.g, p.before.g)
			if gg > overlap {
				return dot(p.now.g, p.y()) / pp
			}
			return max(0, gg-norm(p.s())/norm(p.y())*overlap) / pp
		}, func(p *plainState, beta float64, _ []float64) bool {
			return beta <= dot(p.now.g, p.now.g)/dot(p.before.g, p.before.g)
		}},
	} {
		total := 0
		for _, problem := range []string{"ext-rosenbrock", "ext-wood", "gen-rosenbrock", "ext-beale", "edensch", "liarwhd"} {
			f, x0 := named(t, problem, 12)
			s := withClaims(t, c.method, map[string]string{"claim": c.claim})
			path, got := iterates(t, s, f, x0), minimize(t, s, f, x0).Claims[0]
			at, highest := plainViolations(path, c.beta, c.holds)
			total += len(at)
			if got.Checked != int64(len(path)-2) || got.Violations != int64(len(at)) || len(at) > 0 && got.First != at[0] {
				t.Errorf("%s on %s: %+v; the plain loop has %d directions and violations at %v", c.method, problem, got, len(path)-2, at)
			}
			if strings.Contains(c.claim, "*norm(g)^2") && math.Abs(got.Ratios[0]-highest) > 1e-6*math.Abs(highest) {
				t.Errorf("%s on %s: the nearest case has the ratio %v, want %v", c.method, problem, got.Ratios[0], highest)
			}
		}
		if total == 0 {
			t.Errorf("%s never breaks %s", c.method, c.claim)
		}
	}
}

func TestTheSidesOfAViolationAreThoseOfItsDirection(t *testing.T) {
	// From (2, 1), the unit step along −g = (−1, −1) ends at (1, 0), where g = (½, 0).
	// With β = 2 the new direction is (−2½, −2).
	f, x0 := written(t, "x[1]^2/4 + x[2]^2/2", 2, 1)
	s := textbook(t, solver.Definition{Beta: "2"}, func(s *solver.Settings) {
		s.LineSearch, s.Stop.MaxIterations = solver.NoSearch, 2
		s.Claims = map[string]string{
			"a": "-3*norm(g)^2 <= dot(g, d_new) <= 0",
			"b": "dot(g, d_new) == -5*norm(g)^2 and dot(d_new, d) == 4.5 and max_abs(d_new) == 2.5",
			"c": "beta < 2",
			"d": "beta < 1 or k == 1",
			"e": "sqrt(-norm(g)) < 1",
			"f": "if(k > 1, beta < 0, norm(d_new) > 4)",
		}
	})
	got := minimize(t, s, f, x0).Claims
	if a := got[0]; a.First != 1 || a.Comparison != 0 || a.Quantity != -1.25 || a.Bound != -0.75 || a.Ratios[0] != -5 || a.Margins[0] != -2 || a.Margins[1] != 1.25 {
		t.Errorf("a: %+v", a)
	}
	for k, want := range [][3]int64{{1, 1, 0}, {1, 0, 0}, {1, 1, 0}, {1, 0, 0}, {0, 0, 1}, {1, 1, 0}} {
		if counts := [3]int64{got[k].Checked, got[k].Violations, got[k].NotFinite}; counts != want {
			t.Errorf("claim %c was checked, violated and not finite %v times, want %v", 'a'+k, counts, want)
		}
	}
}

func TestADirectionThatIsNotFiniteIsCountedApart(t *testing.T) {
	f, x0 := named(t, "ext-wood", 12)
	s := textbook(t, solver.Definition{Beta: "if(mod(k, 2) == 0, 1/0, 0)"}, func(s *solver.Settings) {
		s.Claims, s.Stop.MaxIterations = map[string]string{"descent": "dot(g, d_new) < 0"}, 11
	})
	if got := minimize(t, s, f, x0).Claims[0]; got.Checked != 5 || got.NotFinite != 5 || got.Violations != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestClaimsChangeNoResult(t *testing.T) {
	claims := map[string]string{
		"scalars": "dot(g, d_new) <= -0.9*norm(g)^2",
		"vectors": "dot(d_new, d) <= norm(x)*max_abs(y + d_new) + dot(y, H(d_new)) + dot(g, H(g))",
	}
	for _, method := range []string{"default", "prp", "robust", "lbfgs", "beale", "sls"} {
		for _, problem := range []string{"ext-wood", "raydan-1", "ext-powell"} {
			f, x0 := named(t, problem, 24)
			s := builtIn(t, method)
			want := minimize(t, s, f, x0)
			s.Settings.Claims = claims
			if got := minimize(t, s, f, x0); got.Counts != want.Counts || !slices.Equal(got.X, want.X) || got.Claims[1].Checked == 0 {
				t.Errorf("%s on %s: %+v with claims, %+v without", method, problem, got, want)
			}
		}
	}
}

func TestAMistakeInAClaimIsNamed(t *testing.T) {
	for claim, want := range map[string]string{
		"dot(g, d_new)":                 "claims.a, character 1: a claim must compare two numbers",
		"d_new <= g":                    "d_new is a vector",
		"trials < 3":                    `unknown name "trials"`,
		"0 < beta < 1 < k < n < f < 10": "at most 4 comparisons",
	} {
		settings := solver.DefaultSettings()
		settings.Claims = map[string]string{"a": claim}
		if _, _, err := solver.Build(solver.Definition{Beta: prp}, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", claim, err, want)
		}
	}
}

func TestTheCauseTellsFailuresApart(t *testing.T) {
	search := func(name solver.LineSearch) func(*solver.Settings) {
		return func(s *solver.Settings) { s.LineSearch = name }
	}
	objective := func(f string, start ...float64) func() (solver.Objective, []float64) {
		return func() (solver.Objective, []float64) { return written(t, f, start...) }
	}
	wrongGradient := func() (solver.Objective, []float64) {
		return func(x, grad []float64) float64 {
			if grad != nil {
				grad[0] = -2 * x[0]
			}
			return x[0] * x[0]
		}, []float64{1}
	}
	bowl := objective("x[1]^2 + 10*x[2]^2", 1, 1)
	for _, c := range []struct {
		want     string
		beta     string
		problem  func() (solver.Objective, []float64)
		settings func(*solver.Settings)
	}{
		{"", prp, bowl, nil},
		{cause.Rounding, prp, objective("1e17 + x[1]^2 + 10*x[2]^2", 0.1, 0.1), func(s *solver.Settings) { s.LineSearch, s.Decrease = solver.StrongWolfe, solver.Strict }},
		{cause.Rounding, "0", objective("(1 + (x[1] - 0.1)^2 + 1e4*(x[2] - 1/3)^2) - 1", 1, 1), func(s *solver.Settings) {
			s.LineSearch, s.Stop.Tolerance = solver.MoreThuente, 1e-14
		}},
		{cause.NoMove, prp, objective("1e-3*sin(x[1])", 1e18), search(solver.Backtracking)},
		{cause.NoMove, prp, wrongGradient, search(solver.Backtracking)},
		{cause.TrialLimit, prp, objective("1e6*x[1]^2", 1), func(s *solver.Settings) { s.LineSearch, s.Rho = solver.Backtracking, 0.99999 }},
		{cause.NoStep, prp, objective("abs(x[1] - 1/3) + x[1]/2", 1), search(solver.MoreThuente)},
		{cause.NoProgress, "0", objective("x[1]^2", 1), search(solver.NoSearch)},
		{cause.NotFinite, prp, objective("log(x[1])", -1), nil},
		{cause.NotFinite, prp, objective("if(x[1] > 0.7, x[1], 0/0)", 1), nil},
		{cause.NotDownhill, "-1e3*sign(-dot(g, d))", objective("x[1]^4 + 10*x[2]^2", 1, 1), func(s *solver.Settings) { s.Safeguard = solver.NoSafeguard }},
		{cause.IterationLimit, prp, bowl, func(s *solver.Settings) { s.Stop.MaxIterations = 1 }},
	} {
		f, x0 := c.problem()
		if r := minimize(t, textbook(t, solver.Definition{Beta: c.beta}, c.settings), f, x0); r.Cause != c.want {
			t.Errorf("got %s because of %q, want %q", r.Status, r.Cause, c.want)
		}
	}
}

func BenchmarkTwoClaims(b *testing.B) {
	for name, claims := range map[string]map[string]string{"without": nil, "with": {
		"descent": "dot(g, d_new) == -norm(g)^2", "bounded": "0 <= beta <= norm(g)^2/norm(g_prev)^2",
	}} {
		b.Run(name, func(b *testing.B) {
			f, x0 := named(b, "gen-rosenbrock", 1000)
			s := testkit.Must(solver.New("lw"))(b)
			s.Settings.Claims, s.Settings.Stop.MaxIterations = claims, 2000
			for b.Loop() {
				minimize(b, s, f, x0)
			}
		})
	}
}
