package solver_test

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

const (
	armijoTest = "f <= f_prev + delta*alpha*dot(g_prev, d)"
	wolfeTest  = "dot(g, d) >= sigma*dot(g_prev, d)"
)

func trialCases() map[string]algorithmCase {
	method := solver.Definition{Beta: prp}
	short := func(search solver.Search) func(*solver.Settings) {
		return func(s *solver.Settings) {
			search.Name, search.Search = "mine", solver.Bisection
			search.Apply(s)
			s.InitialStep = "if(mod(k, 2) == 0, 0.002, 0.3)"
		}
	}
	first := func(p *plainState, _ []float64) float64 { return []float64{0.002, 0.3}[p.k%2] }
	return map[string]algorithmCase{
		"a cap on the trials, and a growth factor": {method, short(solver.Search{
			Decrease: armijoTest + " or trials > 10", Curvature: wolfeTest + " or trials > 10", Next: "if(bracketed, (lo + hi)/2, 1.1*alpha)",
		}), func(a *plainAlgorithm) {
			a.first, a.mostTrials = first, 11
			a.next = func(_ *plainState, _ []float64, lo, hi plainTrial) float64 {
				if math.IsInf(hi.alpha, 1) {
					return 1.1 * lo.alpha
				}
				return (lo.alpha + hi.alpha) / 2
			}
		}},
		"cubic interpolation": {method, short(solver.Search{
			Decrease: armijoTest, Curvature: wolfeTest, Next: "if(bracketed, hi - (hi - lo)*(slope_hi + d2 - d1)/(slope_hi - slope_lo + 2*d2), 3*lo)",
			Where: map[string]string{"d1": "slope_lo + slope_hi - 3*(f_lo - f_hi)/(lo - hi)", "d2": "sqrt(d1^2 - slope_lo*slope_hi)"},
		}), func(a *plainAlgorithm) {
			a.first = first
			a.next = func(_ *plainState, d []float64, lo, hi plainTrial) float64 {
				if math.IsInf(hi.alpha, 1) {
					return 3 * lo.alpha
				}
				// The cubic is f_lo + c₁t + c₂t² + c₃t³ for t from 0 to 1.
				width := hi.alpha - lo.alpha
				c1, end, rise := width*dot(lo.g, d), width*dot(hi.g, d), hi.f-lo.f
				c2, c3 := 3*rise-2*c1-end, c1+end-2*rise
				return lo.alpha - width*c1/(c2+math.Sqrt(c2*c2-3*c3*c1))
			}
		}},
		"a next trial outside the interval": {method, short(solver.Search{Decrease: armijoTest, Curvature: wolfeTest, Next: "if(bracketed, 2*hi, 0/0)"}),
			func(a *plainAlgorithm) { a.first = first }},
	}
}

func vectorCarryCases(t *testing.T) map[string]algorithmCase {
	beale := testkit.Must(solver.Lookup("beale"))(t)
	return map[string]algorithmCase{
		"Beale's method with Powell's restarts": {beale.Definition, func(s *solver.Settings) {
			s.Carry = beale.Settings.Carry
			solver.Search{Name: "strong", Search: solver.Bisection, Decrease: armijoTest, Curvature: "abs(dot(g, d)) <= -0.05*dot(g_prev, d)"}.Apply(s)
		}, func(a *plainAlgorithm) {
			a.turnsBack, a.curvature = true, func(p *plainState, d []float64, _ float64, z plainPoint) bool {
				return math.Abs(dot(z.g, d)) <= -0.05*dot(p.now.g, d)
			}
			var restart int
			var dt, yt []float64
			a.direction = func(p *plainState) []float64 {
				g, gg := p.now.g, dot(p.now.g, p.now.g)
				two := mix(-1, g, dot(g, p.y())/dot(p.d, p.y()), p.d)
				if p.k > restart+1 && p.k-restart < len(g) && math.Abs(dot(g, p.before.g)) < 0.2*gg {
					three := mix(1, two, dot(g, yt)/dot(dt, yt), dt)
					if slope := dot(g, three); -1.2*gg <= slope && slope <= -0.8*gg {
						return three
					}
				}
				restart, dt, yt = p.k-1, p.d, p.y()
				return two
			}
		}},
		"vectors from their old values": {solver.Definition{Direction: "-g + 0.1*older + 0.01*norm(old)/norm(older)*d"}, func(s *solver.Settings) {
			s.Carry = map[string]solver.Carry{"old": {Start: "-g", Next: "d + older/8"}, "older": {Start: "g/n", Next: "old"}}
		}, func(a *plainAlgorithm) {
			var old, older []float64
			a.direction = func(p *plainState) []float64 {
				if p.k == 1 {
					old, older = mix(-1, p.before.g, 0, p.d), mix(1.0/12, p.before.g, 0, p.d)
				}
				d := mix(1, mix(-1, p.now.g, 0.1, older), 0.01*norm(old)/norm(older), p.d)
				old, older = mix(1, p.d, 0.125, older), old
				return d
			}
		}},
		"a restart by the new direction": {solver.Definition{Beta: prp}, func(s *solver.Settings) {
			s.Restart = "dot(g, d_new) > -0.9*norm(g)^2 or dot(d_new, d) < 0"
			s.InitialStep = "if(k == 0, 1, min(1, 4*max_abs(s)/max_abs(d_new)))"
		}, func(a *plainAlgorithm) {
			a.direction = func(p *plainState) []float64 {
				if d := plainPRP(p); dot(p.now.g, d) <= -0.9*dot(p.now.g, p.now.g) && dot(d, p.d) >= 0 {
					return d
				}
				return mix(-1, p.now.g, 0, p.d)
			}
			a.first = func(p *plainState, d []float64) float64 {
				if p.k == 0 {
					return 1
				}
				return min(1, 4*maxAbs(p.s())/maxAbs(d))
			}
		}},
	}
}

func TestWithoutASafeguardTheHeavyBallFollowsItsRecurrence(t *testing.T) {
	const step, momentum = 0.05, 0.9
	f, x0 := written(t, "sum(i = 1..n, i*x[i]^2)", 1, -2, 3, 1)
	heavyBall := func(safeguard solver.Safeguard) solver.Solver {
		return textbook(t, solver.Definition{Beta: "0.9"}, func(s *solver.Settings) {
			s.LineSearch, s.InitialStep, s.Safeguard, s.Stop.MaxIterations = solver.NoSearch, "0.05", safeguard, 60
		})
	}
	x, before, g := x0, x0, make([]float64, len(x0))
	path := iterates(t, heavyBall(solver.NoSafeguard), f, x0)
	for k, it := range path {
		if !floats.EqualApprox(it.X, x, 1e-12) || it.Restarts > 0 {
			t.Fatalf("iterate %d is %v after %d restarts, want %v", k, it.X, it.Restarts, x)
		}
		f(x, g)
		x, before = mix(1, mix(1, x, -step, g), momentum, mix(1, x, -1, before)), x
	}
	if len(path) != 61 || minimize(t, heavyBall(solver.Descent), f, x0).ForcedRestarts == 0 {
		t.Errorf("the %d iterates never go uphill, so they show nothing", len(path))
	}
}

func TestACarriedVectorCountsInTheMemory(t *testing.T) {
	memory := func(name string) int64 {
		entry := testkit.Must(solver.Lookup(name))(t)
		_, traits, err := solver.Build(entry.Definition, entry.Settings)
		testkit.Check(t, err)
		return traits.Memory(1e6)
	}
	if more := float64(memory("beale")-memory("hs")) / 8e6; math.Round(more) != 2 {
		t.Errorf("beale needs %v more vectors than hs, want 2", more)
	}
}

func TestEveryNameThatAMessageListsCanBeUsedThere(t *testing.T) {
	places := map[string]func(*solver.Definition, *solver.Settings, string){
		"beta":    func(d *solver.Definition, _ *solver.Settings, text string) { d.Beta = text },
		"restart": func(_ *solver.Definition, s *solver.Settings, text string) { s.Restart = solver.Restart(text) },
		"when":    func(_ *solver.Definition, s *solver.Settings, text string) { s.Stop.When = text },
		"claim":   func(_ *solver.Definition, s *solver.Settings, text string) { s.Claims = map[string]string{"a": text} },
		"start": func(_ *solver.Definition, s *solver.Settings, text string) {
			s.Carry = map[string]solver.Carry{"a": {Start: text, Next: "1"}}
		},
		"decrease": func(_ *solver.Definition, s *solver.Settings, text string) {
			solver.Search{Name: "mine", Search: solver.Backtracking, Decrease: text}.Apply(s)
		},
		"requires": func(_ *solver.Definition, s *solver.Settings, text string) {
			solver.Search{Name: "mine", Search: solver.Backtracking, Decrease: "f < f_prev", Requires: text}.Apply(s)
		},
	}
	for name, put := range places {
		build := func(text string) error {
			d, s := solver.Definition{Beta: prp, Where: map[string]string{"ahead": "norm(d_new)"}}, solver.DefaultSettings()
			put(&d, &s, text)
			_, _, err := solver.Build(d, s)
			return err
		}
		listed := regexp.MustCompile(`the names here are (.*)`).FindStringSubmatch(build("qq > 0").Error())[1]
		for known := range strings.SplitSeq(listed, ", ") {
			if err := build(known + " > 0"); err != nil && build("norm("+known+") > 0") != nil {
				t.Errorf("in %s, %s is listed and then refused: %v", name, known, err)
			}
		}
	}
}
