package solver_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

const prp = "dot(g, y)/norm(g_prev)^2"

// textbook builds a solver with the bisection search, σ = 0.4 and unit first steps, unless change says otherwise.
func textbook(tb testing.TB, d solver.Definition, change func(*solver.Settings)) solver.Solver {
	tb.Helper()
	settings := solver.DefaultSettings()
	settings.LineSearch, settings.Sigma, settings.InitialStep = solver.Bisection, 0.4, solver.Unit
	if change != nil {
		change(&settings)
	}
	s, _, err := solver.Build(d, settings)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func withSearch(t *testing.T, name string) func(*solver.Settings) {
	return testkit.Must(solver.LookupSearch(name))(t).Apply
}

func maxAbs(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

type algorithmCase struct {
	method   solver.Definition
	settings func(*solver.Settings)
	// plain changes PRP under the search of [textbook] into the same algorithm.
	plain func(*plainAlgorithm)
}

func directionCases() map[string]algorithmCase {
	return map[string]algorithmCase{
		"three terms": {
			solver.Definition{Direction: "-g + b*d + t*g_prev", Where: map[string]string{"b": "dot(g, y)/dot(d, y)", "t": "c*dot(g, d)/dot(d, y)"}},
			func(s *solver.Settings) { s.C = 0.1 },
			func(a *plainAlgorithm) {
				a.direction = func(p *plainState) []float64 {
					g, dy := p.now.g, dot(p.d, p.y())
					return mix(1, mix(-1, g, dot(g, p.y())/dy, p.d), 0.1*dot(g, p.d)/dy, p.before.g)
				}
			},
		},
		"all terms, and a choice between vectors": {
			solver.Definition{Direction: "if(mod(k, 3) == 0, -2*g, -g + s/2 + y/20 - g_prev/10)"}, nil,
			func(a *plainAlgorithm) {
				a.direction = func(p *plainState) []float64 {
					if p.k%3 == 0 {
						return mix(-2, p.now.g, 0, p.d)
					}
					return mix(1, mix(-1, p.now.g, 0.5, p.s()), 1, mix(0.05, p.y(), -0.1, p.before.g))
				}
			},
		},
		"whole vectors": {
			solver.Definition{Beta: "max_abs(g)/(max_abs(d) + max_abs(y - 2*s))*norm(x)/(norm(x - s) + max_abs(x))"}, nil,
			func(a *plainAlgorithm) {
				a.direction = func(p *plainState) []float64 {
					beta := maxAbs(p.now.g) / (maxAbs(p.d) + maxAbs(mix(1, p.y(), -2, p.s()))) * norm(p.now.x) / (norm(p.before.x) + maxAbs(p.now.x))
					return mix(-1, p.now.g, beta, p.d)
				}
			},
		},
		"one pair of memory": {
			solver.Definition{Direction: "-H(g) + 0.1*dot(y, H(g + y))/dot(d, y)*d"},
			func(s *solver.Settings) { s.Pairs = 1 },
			func(a *plainAlgorithm) {
				a.direction = func(p *plainState) []float64 {
					s, y := p.s(), p.y()
					h := func(v []float64) []float64 {
						first := dot(s, v) / dot(s, y)
						q := mix(dot(s, y)/dot(y, y), v, -first*dot(s, y)/dot(y, y), y)
						return mix(1, q, first-dot(y, q)/dot(s, y), s)
					}
					return mix(-1, h(p.now.g), 0.1*dot(y, h(mix(1, p.now.g, 1, y)))/dot(p.d, y), p.d)
				}
			},
		},
	}
}

func settingCases() map[string]algorithmCase {
	method := solver.Definition{Beta: prp}
	return map[string]algorithmCase{
		"restart test": {method, func(s *solver.Settings) { s.Restart = "abs(dot(g, g_prev)) >= 0.5*norm(g)^2 or beta < 0" }, func(a *plainAlgorithm) {
			a.direction = func(p *plainState) []float64 {
				if g := p.now.g; math.Abs(dot(g, p.before.g)) >= 0.5*dot(g, g) || dot(g, p.y()) < 0 {
					return mix(-1, g, 0, g)
				}
				return plainPRP(p)
			}
		}},
		"first step": {method, func(s *solver.Settings) {
			s.InitialStep = "if(k == 0, 1/norm(g), min(1, 2.02*(f - f_prev)/dot(g, d_new)))"
		}, func(a *plainAlgorithm) {
			a.first = func(p *plainState, d []float64) float64 {
				if p.k == 0 {
					return 1 / norm(p.now.g)
				}
				return min(1, 2.02*(p.now.f-p.before.f)/dot(p.now.g, d))
			}
		}},
		"first step from both directions": {method, func(s *solver.Settings) {
			s.InitialStep = "(abs(dot(s, d_new)) + max_abs(s)*max_abs(d_new))/norm(d_new)^2"
		}, func(a *plainAlgorithm) {
			a.first = func(p *plainState, d []float64) float64 {
				if p.k == 0 { // the formula has no value yet
					return 1 / norm(d)
				}
				return (math.Abs(dot(p.s(), d)) + maxAbs(p.s())*maxAbs(d)) / dot(d, d)
			}
		}},
		"acceleration": {method, func(s *solver.Settings) { s.Acceleration = solver.Andrei }, func(a *plainAlgorithm) { a.accelerates = true }},
		"carries from their old values": {solver.Definition{Beta: "older/4"}, func(s *solver.Settings) {
			s.Carry = map[string]solver.Carry{"old": {Start: "0.5", Next: "min(1, norm(g)/norm(g_prev))"}, "older": {Start: "1/n", Next: "old"}}
			s.InitialStep = "old"
		}, func(a *plainAlgorithm) {
			old, older := 0.5, 1.0/12
			a.first = func(*plainState, []float64) float64 { return old }
			a.direction = func(p *plainState) []float64 {
				d := mix(-1, p.now.g, older/4, p.d)
				old, older = min(1, norm(p.now.g)/norm(p.before.g)), old
				return d
			}
		}},
	}
}

func searchCases() map[string]algorithmCase {
	plain := map[string]func(*plainAlgorithm){
		"goldstein": func(a *plainAlgorithm) {
			a.decrease = plainArmijo(0.25)
			a.curvature = func(p *plainState, d []float64, alpha float64, z plainPoint) bool {
				return z.f >= p.now.f+0.75*alpha*dot(p.now.g, d)
			}
		},
		"generalized-wolfe": func(a *plainAlgorithm) {
			a.turnsBack, a.curvature = true, func(p *plainState, d []float64, _ float64, z plainPoint) bool {
				return 0.4*dot(p.now.g, d) <= dot(z.g, d) && dot(z.g, d) <= -0.1*dot(p.now.g, d)
			}
		},
		"ywl": func(a *plainAlgorithm) {
			a.turnsBack = true
			a.decrease = func(p *plainState, d []float64, alpha float64, z plainPoint) bool {
				return z.f <= p.now.f+0.1*alpha*dot(p.now.g, d)+alpha*min(-0.05*dot(p.now.g, d), 0.1*alpha/2*dot(d, d))
			}
			a.curvature = func(p *plainState, d []float64, alpha float64, z plainPoint) bool {
				return dot(z.g, d) >= 0.9*dot(p.now.g, d)+min(-0.05*dot(p.now.g, d), 0.1*alpha*dot(d, d))
			}
		},
		"armijo-like": func(a *plainAlgorithm) {
			a.curvature, a.decrease = nil, func(p *plainState, d []float64, alpha float64, z plainPoint) bool {
				return z.f <= p.now.f-1e-4*alpha*alpha*dot(d, d)
			}
		},
		"modified-armijo": func(a *plainAlgorithm) {
			a.curvature, a.decrease = nil, func(p *plainState, d []float64, alpha float64, z plainPoint) bool {
				return z.f <= p.now.f+1e-4*alpha*dot(p.now.g, d)-1e-4*alpha*alpha*dot(d, d)
			}
		},
		"interpolating-armijo": func(a *plainAlgorithm) {
			a.curvature, a.next = nil, func(p *plainState, d []float64, _, hi plainTrial) float64 {
				curvature := (hi.f - p.now.f - dot(p.now.g, d)*hi.alpha) / (hi.alpha * hi.alpha)
				return min(max(-dot(p.now.g, d)/(2*curvature), hi.alpha/10), hi.alpha/2)
			}
		},
		"gll": func(a *plainAlgorithm) {
			a.curvature, a.decrease = nil, func(p *plainState, d []float64, alpha float64, z plainPoint) bool {
				return z.f <= slices.Max(p.values[max(0, p.k-10):])+1e-4*alpha*dot(p.now.g, d)
			}
		},
		"zhang-hager": func(a *plainAlgorithm) {
			a.curvature, a.decrease = plainWolfe(0.9), func(p *plainState, d []float64, alpha float64, z plainPoint) bool {
				q, c := 1.0, p.values[0]
				for _, f := range p.values[1:] {
					q, c = 0.85*q+1, (0.85*q*c+f)/(0.85*q+1)
				}
				return z.f <= c+1e-4*alpha*dot(p.now.g, d)
			}
		},
	}
	cases := map[string]algorithmCase{}
	for _, search := range solver.Searches() {
		cases[search.Name] = algorithmCase{solver.Definition{Beta: prp}, search.Apply, plain[search.Name]}
	}
	return cases
}

func TestFormulasFollowPlainLoops(t *testing.T) {
	const count = 14
	for _, cases := range []map[string]algorithmCase{directionCases(), settingCases(), searchCases(), trialCases(), vectorCarryCases(t)} {
		for name, c := range cases {
			for _, problem := range []string{"raydan-1", "edensch", "gen-rosenbrock"} {
				f, x0 := named(t, problem, 12)
				plain := plainAlgorithm{direction: plainPRP, decrease: plainArmijo(1e-4), curvature: plainWolfe(0.4), rho: 0.5}
				c.plain(&plain)
				s := textbook(t, c.method, c.settings)
				s.Settings.Stop = solver.Stop{Tolerance: 1e-4, Norm: solver.NormInf, MaxIterations: count}
				got := iterates(t, s, f, x0)
				if len(got) < 8 || !slices.EqualFunc(got, plain.iterates(f, x0, len(got)-1), func(it solver.Iterate, x []float64) bool {
					return floats.EqualApprox(it.X, x, 1e-7)
				}) {
					t.Errorf("%s on %s: the %d iterates are not those of the plain loop", name, problem, len(got))
				}
			}
		}
	}
}

func TestMaxRecentFIsOverIteratesOnly(t *testing.T) {
	// Each f is lower than the last, so the largest of the last three is the one from two steps ago.
	f, x0 := named(t, "gen-rosenbrock", 12)
	s := textbook(t, solver.Definition{Beta: prp}, func(s *solver.Settings) {
		s.Carry = map[string]solver.Carry{"oldest": {Start: "f", Next: "f_prev"}}
		s.Stop.When, s.Stop.MaxIterations = "max_recent_f(3) != oldest or max_recent_f(1) != f", 1100
		s.Stop.Tolerance = 0
	})
	if r := minimize(t, s, f, x0); r.Status == solver.StopRule || r.Iterations < 100 {
		t.Errorf("%s after %d iterations", r.Status, r.Iterations)
	}
}

func TestAFormulaSearchIsTheBuiltInOneToTheBit(t *testing.T) {
	const decrease = "f <= f_prev + delta*alpha*dot(g_prev, d)"
	f, x0 := named(t, "ext-wood", 40)
	for _, search := range []solver.Search{
		{Name: "mine", Search: solver.Bisection, Decrease: decrease, Curvature: "dot(g, d) >= sigma*dot(g_prev, d)"},
		{Name: "mine", Search: solver.Backtracking, Decrease: decrease},
	} {
		want := minimize(t, textbook(t, solver.Definition{Beta: prp}, func(s *solver.Settings) { s.LineSearch = search.Search }), f, x0)
		if got := minimize(t, textbook(t, solver.Definition{Direction: "-g + " + prp + "*d"}, search.Apply), f, x0); got.Counts != want.Counts || got.F != want.F {
			t.Errorf("%s: %+v, want %+v", search.Search, got.Counts, want.Counts)
		}
	}
}

func TestASearchOnValuesComputesOneGradientAStep(t *testing.T) {
	f, x0 := named(t, "raydan-1", 12)
	for _, name := range []string{"goldstein", "armijo-like", "gll"} {
		s := textbook(t, solver.Definition{Beta: prp}, withSearch(t, name))
		s.Settings.InitialStep, s.Settings.Stop.Tolerance = "8", 1e-4
		if r := minimize(t, s, f, x0); r.Status != solver.Converged || r.GEvals != r.Iterations+1 || r.FEvals <= 2*r.GEvals {
			t.Errorf("%s: %s with %+v", name, r.Status, r.Counts)
		}
	}
}

func TestStopRules(t *testing.T) {
	f, x0 := named(t, "gen-rosenbrock", 12)
	for _, method := range []string{"prp+", "gonum-lbfgs"} {
		s := builtIn(t, method)
		s.Settings.Stop.Tolerance = 0
		s.Settings.Carry = map[string]solver.Carry{"g0": {Start: "norm(g)", Next: "g0"}}
		for when, holds := range map[string]func(first, before, it solver.Iterate) bool{
			"abs(f - f_prev) <= 1e-4*(1 + abs(f))": func(_, before, it solver.Iterate) bool { return math.Abs(it.F-before.F) <= 1e-4*(1+it.F) },
			"norm(g) <= 1e-5*g0":                   func(first, _, it solver.Iterate) bool { return norm(it.Grad) <= 1e-5*norm(first.Grad) },
			"max_abs(s) < 1e-3*norm(x)": func(_, before, it solver.Iterate) bool {
				return maxAbs(mix(1, it.X, -1, before.X)) < 1e-3*norm(it.X)
			},
			"max_abs(y) < 0.1": func(_, before, it solver.Iterate) bool { return maxAbs(mix(1, it.Grad, -1, before.Grad)) < 0.1 },
		} {
			s.Settings.Stop.When = when
			path, r := iterates(t, s, f, x0), minimize(t, s, f, x0)
			for k, it := range path[1:] {
				if holds(path[0], path[k], it) != (k == len(path)-2) || r.Status != solver.StopRule || r.F != path[len(path)-1].F {
					t.Errorf("%s with %s: %s at iterate %d, but see iterate %d", method, when, r.Status, r.Iterations, k+1)
					break
				}
			}
		}
	}

	for when, want := range map[string]int{"f < 1e9": 0, "f < 1e9 or f < f_prev": 0, "if(f_prev > 0, 0, 1) or k == 2": 2, "f != f_prev": 1} {
		s := solver.Default()
		s.Settings.Stop.When = when
		if minimize(t, s, f, x0).Iterations != want {
			t.Errorf("%s does not end after %d iterations", when, want)
		}
		s.Settings.Stop.Tolerance = 1e9
		if minimize(t, s, f, x0).Status != solver.Converged {
			t.Errorf("%s hides that the gradient test holds", when)
		}
	}
}

func TestUselessTestsEndWithATrueStatus(t *testing.T) {
	f, x0 := named(t, "raydan-1", 4)
	run := func(change func(*solver.Settings)) solver.Result {
		return minimize(t, textbook(t, solver.Definition{Beta: prp}, change), f, x0)
	}
	search := func(decrease, curvature string) func(*solver.Settings) {
		if curvature == "" {
			return solver.Search{Name: "mine", Search: solver.Backtracking, Decrease: decrease}.Apply
		}
		return solver.Search{Name: "mine", Search: solver.Bisection, Decrease: decrease, Curvature: curvature}.Apply
	}
	want := run(nil)
	for _, never := range []string{"0", "f < -1", "0/0", "sqrt(-f)", "sqrt(-f) != 1", "sqrt(-f) or 0", "1 and log(-f)"} {
		if r := run(func(s *solver.Settings) { s.Restart, s.Stop.When = solver.Restart(never), never }); r.Status != solver.Converged || r.Counts != want.Counts {
			t.Errorf("%s as the restart and stop test: %+v", never, r)
		}
		for _, tests := range [][2]string{{never, ""}, {never, "1"}, {"f < f_prev", never}, {"1", never}} {
			if r := run(search(tests[0], tests[1])); r.Status != solver.LineSearchFailed || r.Iterations != 0 || r.FEvals > 2200 {
				t.Errorf("the tests %q: %+v", tests, r)
			}
		}
	}
	for _, tests := range [][2]string{{"1", ""}, {"1", "1"}} {
		if r := run(search(tests[0], tests[1])); (r.Status == solver.Converged) != (r.GradNorm <= 1e-6) || r.F > f(x0, nil) {
			t.Errorf("the tests %q: %+v", tests, r)
		}
	}
	if r := run(func(s *solver.Settings) { s.Restart = "1" }); r.Restarts != r.Iterations-1 || r.ForcedRestarts != 0 {
		t.Errorf("always restarting: %+v", r)
	}
}

func TestANameWithoutAValueIsRefused(t *testing.T) {
	for want, change := range map[string]func(*solver.Definition, *solver.Settings){
		"beta, character 8: d_new has no value":         func(d *solver.Definition, _ *solver.Settings) { d.Beta = "dot(g, d_new)" },
		"stop.when, character 6: d_new has no value":    func(_ *solver.Definition, s *solver.Settings) { s.Stop.When = "norm(d_new) > 1" },
		"stop.when, character 1: x can be used only in": func(_ *solver.Definition, s *solver.Settings) { s.Stop.When = "dot(x, g) > 0" },
		"carry.a.start, character 1: f_prev has no value": func(_ *solver.Definition, s *solver.Settings) {
			s.Carry = map[string]solver.Carry{"a": {Start: "f_prev", Next: "a"}}
		},
		"carry.f: the name \"f\" already has a meaning": func(_ *solver.Definition, s *solver.Settings) {
			s.Carry = map[string]solver.Carry{"f": {Start: "1", Next: "1"}}
		},
		"line_search.decrease, character 8: H cannot be used": func(_ *solver.Definition, s *solver.Settings) {
			solver.Search{Name: "mine", Search: solver.Backtracking, Decrease: "dot(g, H(g)) < 1"}.Apply(s)
		},
		"needs a whole number m from 1 to 1000, not 0": func(_ *solver.Definition, s *solver.Settings) {
			withSearch(t, "gll")(s)
			s.Params["M"] = -1
		},
		"direction: a method has either direction": func(d *solver.Definition, _ *solver.Settings) { d.Direction = "-g" },
		"initial_step must be positive":            func(_ *solver.Definition, s *solver.Settings) { s.InitialStep = "-1" },
		`not "powel"; did you mean "powell"?`:      func(_ *solver.Definition, s *solver.Settings) { s.Restart = "powel" },
	} {
		d, s := solver.Definition{Beta: prp}, solver.DefaultSettings()
		change(&d, &s)
		if _, _, err := solver.Build(d, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNewNamesGiveWayToTheUsers(t *testing.T) {
	d := solver.Definition{Beta: "x*rho*H*d_new*max_abs", Where: map[string]string{"X": "2", "H": "3", "d_new": "5", "max_abs": "7"}}
	settings := solver.DefaultSettings()
	settings.Params = map[string]float64{"rho": 11}
	if got := testkit.Must(solver.Compile(d, "rho"))(t).Direction(solver.Step{Settings: &settings}).Beta; got != 2*3*5*7*11 {
		t.Errorf("β = %v", got)
	}
}
