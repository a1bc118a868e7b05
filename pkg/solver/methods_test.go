package solver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// whole is a step as whole vectors, in the papers' notation.
type whole struct {
	g, p, d, y, s []float64
	alpha, drop   float64 // drop is f_prev − f
}

var dot = floats.Dot

func norm(v []float64) float64 { return floats.Norm(v, 2) }

// mix returns a·u + b·v.
func mix(a float64, u []float64, b float64, v []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(u)), floats.ScaleTo(make([]float64, len(u)), a, u), b, v)
}

func newWhole(g, p, d []float64, alpha, drop float64) whole {
	return whole{g, p, d, mix(1, g, -1, p), mix(alpha, d, 0, d), alpha, drop}
}

func randomWhole(random *rand.Rand) whole {
	n := 2 + random.IntN(5)
	vector := func() []float64 {
		v, scale := make([]float64, n), math.Exp(1.5*random.NormFloat64())
		for i := range v {
			v[i] = scale * random.NormFloat64()
		}
		return v
	}
	return newWhole(vector(), vector(), vector(), math.Exp(random.NormFloat64()), math.Exp(random.NormFloat64()))
}

// downhill makes d a descent direction at the previous point, as it is in a run.
func (w whole) downhill() whole {
	if dot(w.p, w.d) > 0 {
		return newWhole(w.g, w.p, mix(-1, w.d, 0, w.d), w.alpha, w.drop)
	}
	return w
}

func (w whole) direction(s solver.Solver) solver.Direction {
	return s.Method.Direction(solver.Step{
		GG: dot(w.g, w.g), GP: dot(w.g, w.p), GD: dot(w.g, w.d), GY: dot(w.g, w.y), PP: dot(w.p, w.p), PD: dot(w.p, w.d),
		PY: dot(w.p, w.y), DD: dot(w.d, w.d), DY: dot(w.d, w.y), YY: dot(w.y, w.y),
		Alpha: w.alpha, F: 3, FPrev: 3 + w.drop, Settings: &s.Settings,
	})
}

func (w whole) next(to solver.Direction) []float64 {
	return mix(1, mix(-to.Theta, w.g, to.Beta, w.d), to.Gamma, w.y)
}

func (w whole) fr() float64  { return dot(w.g, w.g) / dot(w.p, w.p) }
func (w whole) prp() float64 { return dot(w.g, w.y) / dot(w.p, w.p) }
func (w whole) hs() float64  { return dot(w.g, w.y) / dot(w.d, w.y) }
func (w whole) dy() float64  { return dot(w.g, w.g) / dot(w.d, w.y) }
func (w whole) cd() float64  { return -dot(w.g, w.g) / dot(w.d, w.p) }
func (w whole) ls() float64  { return -dot(w.g, w.y) / dot(w.d, w.p) }
func (w whole) hy() float64  { return dot(w.g, w.g) / (2 / w.alpha * w.drop) }

// yHat is the vector of Wei, Yao and Liu.
func (w whole) yHat() []float64 { return mix(1, w.g, -norm(w.g)/norm(w.p), w.p) }
func (w whole) wyl() float64    { return dot(w.g, w.yHat()) / dot(w.p, w.p) }

// largest returns the greatest value and its position, which tells the branch.
func largest(values ...float64) (float64, int) { return floats.Max(values), floats.MaxIdx(values) }

func plain(beta float64, branch int) (solver.Direction, int) {
	return solver.Direction{Theta: 1, Beta: beta}, branch
}

type paperFormula struct {
	branches int
	at       func(whole) (to solver.Direction, branch int)
}

func simple(beta func(whole) float64) paperFormula {
	return paperFormula{1, func(w whole) (solver.Direction, int) { return plain(beta(w), 0) }}
}

func general(at func(whole) solver.Direction) paperFormula {
	return paperFormula{1, func(w whole) (solver.Direction, int) { return at(w), 0 }}
}

var daiKou = paperFormula{2, func(w whole) (solver.Direction, int) {
	sy := dot(w.s, w.y)
	tau := sy / dot(w.s, w.s)
	beta := w.hs() - (tau+dot(w.y, w.y)/sy-sy/dot(w.s, w.s))*dot(w.g, w.s)/dot(w.d, w.y)
	return plain(largest(beta, 0.5*dot(w.g, w.d)/dot(w.d, w.d)))
}}

var paperFormulas = map[string]paperFormula{
	"fr": simple(whole.fr), "prp": simple(whole.prp), "hs": simple(whole.hs), "dy": simple(whole.dy),
	"cd": simple(whole.cd), "ls": simple(whole.ls), "hy": simple(whole.hy), "wyl": simple(whole.wyl),
	"sd":   simple(func(whole) float64 { return 0 }),
	"ywh":  simple(func(w whole) float64 { return dot(w.g, w.yHat()) / dot(w.d, w.y) }),
	"rmil": simple(func(w whole) float64 { return dot(w.g, w.y) / dot(w.d, w.d) }),
	"dl":   simple(func(w whole) float64 { return dot(w.g, mix(1, w.y, -0.1, w.s)) / dot(w.d, w.y) }),
	"prp+": {2, func(w whole) (solver.Direction, int) { return plain(largest(0, w.prp())) }},
	"hs+":  {2, func(w whole) (solver.Direction, int) { return plain(largest(0, w.hs())) }},
	"dk":   daiKou, "default": daiKou,
	"hdy": {3, func(w whole) (solver.Direction, int) {
		least, which := largest(-w.hs(), -w.dy())
		if least > 0 {
			return plain(0, 2)
		}
		return plain(-least, which)
	}},
	"hz": {3, func(w whole) (solver.Direction, int) {
		dy := dot(w.d, w.y)
		beta := dot(mix(1, w.y, -2*dot(w.y, w.y)/dy, w.d), w.g) / dy
		if eta := -1 / (norm(w.d) * 0.01); norm(w.p) >= 0.01 && eta > beta {
			return plain(eta, 2)
		}
		return plain(largest(beta, -1/(norm(w.d)*min(0.01, norm(w.p)))))
	}},
	"ttprp": general(func(w whole) solver.Direction {
		return solver.Direction{Theta: 1, Beta: w.prp(), Gamma: -dot(w.g, w.d) / dot(w.p, w.p)}
	}),
	"tths": general(func(w whole) solver.Direction {
		return solver.Direction{Theta: 1, Beta: w.hs(), Gamma: -dot(w.g, w.d) / dot(w.d, w.y)}
	}),
	"scg": general(func(w whole) solver.Direction {
		theta := dot(w.s, w.s) / dot(w.s, w.y)
		return solver.Direction{Theta: theta, Beta: dot(w.g, mix(theta, w.y, -1, w.s)) / dot(w.d, w.y)}
	}),
	"mfr": general(func(w whole) solver.Direction {
		return solver.Direction{Theta: dot(w.y, w.d) / dot(w.p, w.p), Beta: w.fr()}
	}),
	"sba": general(func(w whole) solver.Direction {
		return solver.Direction{Theta: dot(w.y, w.d) / (2 / w.alpha * w.drop), Beta: w.hy()}
	}),
	"jhj": {3, func(w whole) (solver.Direction, int) {
		most, branch := largest(0, norm(w.g)/norm(w.d)*dot(w.g, w.d), norm(w.g)/norm(w.p)*dot(w.g, w.p))
		return plain((dot(w.g, w.g)-most)/dot(w.d, w.y), branch)
	}},
	"njhj": {4, func(w whole) (solver.Direction, int) {
		most, top := largest(0, norm(w.g)/norm(w.p)*dot(w.g, w.p))
		divisor, bottom := largest(dot(w.p, w.p), dot(w.d, w.y))
		return plain((dot(w.g, w.g)-most)/divisor, 2*top+bottom)
	}},
	"rmil+": {3, func(w whole) (solver.Direction, int) {
		switch gp := dot(w.g, w.p); {
		case gp < 0:
			return plain(0, 0)
		case gp > dot(w.g, w.g):
			return plain(0, 1)
		}
		return plain(dot(w.g, w.y)/dot(w.d, w.d), 2)
	}},
	"azprp-bounded": {2, func(w whole) (solver.Direction, int) {
		return plain(largest(0, (dot(w.g, w.g)-norm(w.s)/norm(w.y)*math.Abs(dot(w.g, w.p)))/dot(w.p, w.p)))
	}},
	"azprp": {3, func(w whole) (solver.Direction, int) {
		gg, gp, mu := dot(w.g, w.g), dot(w.g, w.p), norm(w.s)/norm(w.y)
		switch {
		case gg > math.Abs(gp):
			return plain((gg-gp)/dot(w.p, w.p), 0)
		case gg > mu*math.Abs(gp):
			return plain((gg-mu*math.Abs(gp))/dot(w.p, w.p), 1)
		}
		return plain(0, 2)
	}},
	"yhm": {3, func(w whole) (solver.Direction, int) {
		switch gp := dot(w.g, w.p); {
		case gp < 0:
			return plain(w.wyl(), 1)
		case gp > dot(w.g, w.g):
			return plain(w.wyl(), 2)
		}
		return plain(w.prp(), 0)
	}},
	"lw": {6, func(w whole) (solver.Direction, int) {
		divisor, branch := largest(dot(w.p, w.p), dot(w.d, w.y), -dot(w.p, w.d))
		gg, gp := dot(w.g, w.g), dot(w.g, w.p)
		beta := gg / divisor
		if 0 < gp && gp < gg {
			beta, branch = (gg-gp)/divisor, branch+3
		}
		return solver.Direction{Theta: 1 + beta*dot(w.d, w.g)/gg, Beta: beta}, branch
	}},
	"wylcd": {3, func(w whole) (solver.Direction, int) {
		switch gamma := (-dot(w.s, w.g) + dot(w.y, w.g) - w.wyl()*dot(w.y, w.d)) / ((w.cd() - w.wyl()) * dot(w.y, w.d)); {
		case gamma <= 0:
			return plain(w.wyl(), 0)
		case gamma >= 1:
			return plain(w.cd(), 1)
		default:
			return plain((1-gamma)*w.wyl()+gamma*w.cd(), 2)
		}
	}},
	"sls": {2, func(w whole) (solver.Direction, int) {
		most, branch := largest(-dot(w.s, w.y)/dot(w.s, w.s), 0)
		yStar := mix(1, w.y, 0.1*norm(w.p)+most, w.s)
		return solver.Direction{Theta: (dot(w.s, w.g) + w.ls()*dot(yStar, w.d)) / dot(yStar, w.g), Beta: w.ls()}, branch
	}},
}

func builtIn(tb testing.TB, name string) solver.Solver {
	tb.Helper()
	s, err := solver.New(name)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func TestDirectionsMatchThePapersOnEveryBranch(t *testing.T) {
	for _, entry := range solver.Catalogue() {
		if entry.Citation == "" {
			t.Errorf("%s has no citation", entry.Name)
		}
		if entry.Baseline != "" || entry.Direction == "-H(g)" || entry.Name == "beale" { // plain loops check those with memory
			continue
		}
		t.Run(entry.Name, func(t *testing.T) {
			s, paper := builtIn(t, entry.Name), paperFormulas[entry.Name]
			random, reached := rand.New(rand.NewPCG(1, 1)), make([]bool, paper.branches)
			for k := range 4000 {
				w := randomWhole(random)
				if entry.Name == "hz" && k%10 == 0 { // its floor depends on the size of g_prev
					w = newWhole(w.g, mix(1e-3, w.p, 0, w.p), mix(1e3, w.d, 0, w.d), w.alpha, w.drop)
				}
				to, branch := paper.at(w)
				reached[branch] = true
				if got, want := w.next(w.direction(s)), w.next(to); !(floats.Distance(got, want, 2) <= 1e-7*(norm(want)+norm(w.g))) {
					t.Fatalf("on branch %d of %+v the direction is %v, want %v", branch, w, got, want)
				}
			}
			if slices.Contains(reached, false) {
				t.Errorf("branches reached: %v", reached)
			}
		})
	}
}

func TestWYLCDIsWYLWhereItsWeightIsUndefined(t *testing.T) {
	w := newWhole([]float64{1, 3}, []float64{1, 1}, []float64{-1, 0}, 1, 1) // dᵀy = 0
	if got := w.direction(builtIn(t, "wylcd")).Beta; math.Abs(got-w.wyl()) > 1e-14 {
		t.Errorf("β = %v, want %v", got, w.wyl())
	}
}

func TestThePapersTheorems(t *testing.T) {
	const slack = 1e-9
	slope := func(w whole, to solver.Direction) float64 { return dot(w.g, w.next(to)) / dot(w.g, w.g) }
	fullDescent := func(w whole, to solver.Direction) bool {
		return math.Abs(slope(w, to)+1) <= slack*(1+norm(w.next(to))/norm(w.g))
	}
	belowFR := func(w whole, to solver.Direction) bool { return to.Beta >= 0 && to.Beta <= w.fr()*(1+slack) }
	for _, theorem := range []struct {
		method, claim string
		holds         func(whole, solver.Direction) bool
	}{
		{"lw", "gᵀd = −‖g‖²", fullDescent},
		{"ttprp", "gᵀd = −‖g‖²", fullDescent},
		{"tths", "gᵀd = −‖g‖²", fullDescent},
		{"lw", "0 ≤ β ≤ FR", belowFR},
		{"azprp", "0 ≤ β ≤ FR unless −‖g‖² < gᵀg_prev < 0", func(w whole, to solver.Direction) bool {
			gp := dot(w.g, w.p)
			return belowFR(w, to) || gp < 0 && -gp < dot(w.g, w.g) && to.Beta <= 2*w.fr()
		}},
		{"azprp-bounded", "0 ≤ β ≤ FR", belowFR},
		{"njhj", "descent", func(w whole, to solver.Direction) bool { return slope(w, to) < 0 }},
		{"hz", "gᵀd ≤ −⅞‖g‖²", func(w whole, to solver.Direction) bool { return slope(w, to) <= -7./8+slack }},
		{"wylcd", "0 ≤ γ ≤ 1", func(w whole, to solver.Direction) bool {
			gamma := (to.Beta - w.wyl()) / (w.cd() - w.wyl())
			return gamma >= -1e-6 && gamma <= 1+1e-6
		}},
	} {
		s, random := builtIn(t, theorem.method), rand.New(rand.NewPCG(2, 2))
		for range 3000 {
			if w := randomWhole(random).downhill(); !theorem.holds(w, w.direction(s)) {
				t.Fatalf("%s: %s fails at %+v", theorem.method, theorem.claim, w)
			}
		}
	}

	// MFR's theorem is by induction: it needs g_prevᵀd = −‖g_prev‖².
	s, random := builtIn(t, "mfr"), rand.New(rand.NewPCG(3, 3))
	for range 3000 {
		w := randomWhole(random)
		w = newWhole(w.g, w.p, mix(1, w.d, -1-dot(w.p, w.d)/dot(w.p, w.p), w.p), w.alpha, w.drop)
		if !fullDescent(w, w.direction(s)) {
			t.Fatalf("mfr: gᵀd = −‖g‖² fails at %+v", w)
		}
	}
}

// Li and Jing claim β ≤ FR for AZPRP without exception, but their formula denies it.
func TestAZPRPAsPrintedCanExceedFletcherReeves(t *testing.T) {
	w := newWhole([]float64{-1, 2}, []float64{1, 0}, []float64{-1, 0}, 1, 1)
	if got := w.direction(builtIn(t, "azprp")).Beta; got != 6 || w.fr() != 5 {
		t.Errorf("β = %v beside FR's %v, want 6 beside 5", got, w.fr())
	}
}

func TestLookupIsForgiving(t *testing.T) {
	for typed, want := range map[string]string{"PRP": "prp", "PRP +": "prp+", "hager-zhang": "hz", "Gonum CG": "gonum-cg", "IHJ": "jhj"} {
		if entry, err := solver.Lookup(typed); err != nil || entry.Name != want {
			t.Errorf("%q gives %q, %v; want %q", typed, entry.Name, err, want)
		}
	}
	if _, err := solver.Lookup("azprb"); err == nil || err.Error() != `unknown method "azprb"; did you mean "azprp"?` {
		t.Errorf("got %v", err)
	}
}
