package solver

import (
	"fmt"
	"math"
	"testing"
)

// A testLine is φ and φ′. It remembers what a search asked for.
type testLine struct {
	phi           func(alpha float64) (f, slope float64)
	last          point
	calls, slopes int
}

func (l *testLine) at(alpha float64, withSlope bool) (point, Status) {
	l.last.alpha = alpha
	l.last.f, l.last.slope = l.phi(alpha)
	if l.calls++; withSlope {
		l.slopes++
	} else {
		l.last.slope = math.NaN()
	}
	return l.last, ""
}

func (l *testLine) hasMoved() bool { return 1+l.last.alpha != 1 }

// searchFrom runs one search whose first guess is alpha.
func searchFrom(phi *testLine, settings Settings, alpha float64) (origin, found point, bySlopes bool, status Status) {
	origin.f, origin.slope = phi.phi(0)
	l := &line{evaluator: phi, settings: &settings, lineMemory: lineMemory{firstGuess: alpha}}
	l.begin(origin, 1/(alpha*alpha)) // 1/‖d‖ is the guess of the other rules
	if settings.InitialStep == Quadratic {
		alpha, _ = l.firstTrial(Quadratic, nil)
	}
	found, status = searchKinds[settings.LineSearch].find(l, alpha)
	return origin, found, l.bySlopes, status
}

// sixFunctions holds the six functions of Moré and Thuente, ACM Trans. Math. Softw. 20
// (1994), section 5.
func sixFunctions() []func(float64) (float64, float64) {
	yanai := func(b1, b2 float64) func(float64) (float64, float64) {
		g1, g2 := math.Hypot(1, b1)-b1, math.Hypot(1, b2)-b2
		return func(a float64) (float64, float64) {
			r1, r2 := math.Hypot(1-a, b2), math.Hypot(a, b1)
			return g1*r1 + g2*r2, g1*(a-1)/r1 + g2*a/r2
		}
	}
	return []func(float64) (float64, float64){
		func(a float64) (float64, float64) { return -a / (a*a + 2), (a*a - 2) / ((a*a + 2) * (a*a + 2)) },
		func(a float64) (float64, float64) {
			t := a + 0.004
			return math.Pow(t, 5) - 2*math.Pow(t, 4), 5*math.Pow(t, 4) - 8*t*t*t
		},
		func(a float64) (float64, float64) {
			const b, l = 0.01, 39
			f, slope := math.Abs(a-1), math.Copysign(1, a-1)
			if f < b {
				f, slope = (a-1)*(a-1)/(2*b)+b/2, (a-1)/b
			}
			return f + 2*(1-b)/(l*math.Pi)*math.Sin(l*math.Pi/2*a), slope + (1-b)*math.Cos(l*math.Pi/2*a)
		},
		yanai(0.001, 0.001), yanai(0.01, 0.001), yanai(0.001, 0.01),
	}
}

func meetsClaim(s Settings, origin, p point) bool {
	armijo := p.f <= origin.f+s.Delta*p.alpha*origin.slope
	curvature := p.slope >= s.Sigma*origin.slope
	switch s.LineSearch {
	case NoSearch:
		return true
	case StrongWolfe, MoreThuente:
		return armijo && math.Abs(p.slope) <= -s.Sigma*origin.slope
	case Wolfe, Bisection:
		return armijo && curvature
	case ApproximateWolfe:
		return curvature && (armijo || p.slope <= (2*s.Delta-1)*origin.slope && p.f <= origin.f+1e-6*math.Abs(origin.f))
	case Exact:
		// The second function's first slope is 5·10⁻⁷, so rounding decides there.
		return p.f < origin.f && math.Abs(p.slope) <= max(-1e-10*origin.slope, 1e-13)
	default:
		return armijo
	}
}

// This test and the next are the contract of [lineSearch].
func TestEverySearchMeetsItsConditions(t *testing.T) {
	for number, phi := range sixFunctions() {
		for _, kind := range LineSearches() {
			for _, rule := range []InitialStep{NormRatio, Quadratic} {
				for _, constants := range [][2]float64{{1e-4, 0.1}, {1e-3, 0.9}, {0.1, 0.11}, {1e-4, 1e-3}} {
					for exponent := -3.0; exponent <= 3; exponent += 0.25 {
						s := DefaultSettings()
						s.LineSearch, s.InitialStep, s.Delta, s.Sigma = kind, rule, constants[0], constants[1]
						l := &testLine{phi: phi}
						origin, p, _, status := searchFrom(l, s, math.Pow(10, exponent))
						if status != "" || p != l.last || !meetsClaim(s, origin, p) {
							t.Errorf("function %d, %s, %s, δ and σ %v, from 1e%v: %q at %+v after %d calls",
								number+1, kind, rule, constants, exponent, status, p, l.calls)
						}
					}
				}
			}
		}
	}
}

func TestSearchesRecoverFromValuesThatAreNotFinite(t *testing.T) {
	for _, bad := range []point{{f: math.NaN()}, {f: math.Inf(1)}, {f: math.Inf(-1)}, {f: -5, slope: math.NaN()}} {
		for _, kind := range LineSearches() {
			for _, first := range []float64{2, 1e3, 1e30} {
				s := DefaultSettings()
				s.LineSearch, s.InitialStep = kind, NormRatio
				l := &testLine{phi: func(a float64) (float64, float64) {
					if a > 1.5 {
						return bad.f, bad.slope
					}
					return (a - 1) * (a - 1), 2 * (a - 1)
				}}
				if origin, p, _, status := searchFrom(l, s, first); status != "" || !p.isFinite() || !meetsClaim(s, origin, p) {
					t.Errorf("%s from %g, with %+v beyond the edge: %q at %+v", kind, first, bad, status, p)
				}
			}
		}
	}
}

func TestSlopesDecideWhereValuesCannot(t *testing.T) {
	// Every value rounds to 1.
	phi := func(a float64) (float64, float64) { return 1 + 1e-20*(a-1)*(a-1), 2e-20 * (a - 1) }
	for _, kind := range []LineSearch{StrongWolfe, Wolfe} {
		s := DefaultSettings()
		s.LineSearch = kind
		if _, p, bySlopes, status := searchFrom(&testLine{phi: phi}, s, 7); status != "" || !bySlopes || math.Abs(p.alpha-1) > 1e-6 {
			t.Errorf("%s: %q at %+v, by slopes: %v", kind, status, p, bySlopes)
		}
		s.Decrease = Strict
		if _, _, _, status := searchFrom(&testLine{phi: phi}, s, 7); status != LineSearchFailed {
			t.Errorf("strict %s: %q, want a failure", kind, status)
		}
	}
}

func TestNoiseFromCancellationIsLearned(t *testing.T) {
	// f is near 0, but has the rounding errors of terms near 1000.
	l := &testLine{phi: func(a float64) (float64, float64) { return 1e-13 * math.Abs(math.Sin(1e9*a)), 2e-16 * (a - 1) }}
	settings := DefaultSettings()
	s := &line{evaluator: l, settings: &settings, lineMemory: lineMemory{firstGuess: 3}}
	s.noise.moveTo(1000)
	s.begin(point{0, 0, -2e-16}, 1)
	alpha, _ := s.firstTrial(Quadratic, nil)
	if p, status := searchKinds[StrongWolfe].find(s, alpha); status != "" || math.Abs(p.alpha-1) > 0.1 {
		t.Errorf("%q at %+v", status, p)
	}
}

func TestValuesAloneAreUsedWhereTheyAreEnough(t *testing.T) {
	parabola := func(a float64) (float64, float64) { return (a - 1) * (a - 1), 2 * (a - 1) }
	for kind, rule := range map[LineSearch]InitialStep{StrongWolfe: Quadratic, Armijo: NormRatio} {
		s := DefaultSettings()
		s.LineSearch, s.InitialStep = kind, rule
		l := &testLine{phi: parabola}
		if _, p, _, _ := searchFrom(l, s, 8); l.slopes != 1 || fmt.Sprintf("%.12f", p.alpha) != "1.000000000000" {
			t.Errorf("%s took %d gradients to reach %v, want one to reach 1", kind, l.slopes, p.alpha)
		}
	}
}
