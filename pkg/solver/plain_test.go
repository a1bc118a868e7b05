package solver_test

import (
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A plainPoint is an iterate or a trial of a plain loop over whole vectors. Such loops are
// written from the papers, and share no code with the solver.
type plainPoint struct {
	x, g []float64
	f    float64
}

// A plainState is what a paper's formulas see.
type plainState struct {
	now, before plainPoint
	d           []float64
	alpha       float64
	k           int
	// values holds f of every iterate.
	values []float64
}

func (p *plainState) y() []float64 { return mix(1, p.now.g, -1, p.before.g) }
func (p *plainState) s() []float64 { return mix(p.alpha, p.d, 0, p.d) }

// A plainTest judges the trial z at the step alpha from p.now along d.
type plainTest func(p *plainState, d []float64, alpha float64, z plainPoint) bool

type plainTrial struct {
	alpha float64
	plainPoint
}

type plainAlgorithm struct {
	direction func(*plainState) []float64
	// first gives the first trial along the new direction; it is 1 if absent.
	first func(p *plainState, d []float64) float64
	// A search bisects if it has both tests, and otherwise backtracks by rho.
	decrease, curvature plainTest
	rho                 float64
	turnsBack           bool
	accelerates         bool
	// next, if set, gives the trial after z from the ends of the interval.
	next func(p *plainState, d []float64, lo, hi plainTrial) float64
	// mostTrials, if set, is the number of the trial that is accepted in any case.
	mostTrials int
	goesUphill bool
}

func (a plainAlgorithm) iterates(f solver.Objective, x0 []float64, count int) [][]float64 {
	at := func(x []float64) plainPoint {
		g := make([]float64, len(x))
		return plainPoint{x, g, f(x, g)}
	}
	p := &plainState{now: at(slices.Clone(x0))}
	path, d := [][]float64{x0}, mix(-1, p.now.g, 0, x0)
	for range count {
		p.values = append(p.values, p.now.f)
		alpha := 1.0
		if a.first != nil {
			alpha = a.first(p, d)
		}
		alpha, z := a.search(p, d, alpha, at)
		if yd := dot(z.g, d) - dot(p.now.g, d); a.accelerates && yd > 0 {
			alpha *= -dot(p.now.g, d) / yd
			z = at(mix(1, p.now.x, alpha, d))
		}
		p.before, p.now, p.d, p.alpha, p.k = p.now, z, d, alpha, p.k+1
		path = append(path, z.x)
		d = a.direction(p)
		if !(dot(d, z.g) < 0) && !a.goesUphill {
			d = mix(-1, z.g, 0, z.g)
		}
	}
	return path
}

func (a plainAlgorithm) search(p *plainState, d []float64, alpha float64, at func([]float64) plainPoint) (float64, plainPoint) {
	lo, hi := plainTrial{0, p.now}, plainTrial{alpha: math.Inf(1)}
	for trial := 1; ; trial++ {
		z := at(mix(1, p.now.x, alpha, d))
		decreases := a.decrease(p, d, alpha, z)
		switch {
		case decreases && (a.curvature == nil || a.curvature(p, d, alpha, z)), trial == a.mostTrials:
			return alpha, z
		case !decreases || a.turnsBack && dot(z.g, d) > 0:
			hi = plainTrial{alpha, z}
		default:
			lo = plainTrial{alpha, z}
		}
		switch {
		case a.next != nil:
			alpha = a.next(p, d, lo, hi)
		case a.curvature == nil:
			alpha *= a.rho
		case math.IsInf(hi.alpha, 1):
			alpha *= 2
		default:
			alpha = (lo.alpha + hi.alpha) / 2
		}
	}
}

func plainArmijo(delta float64) plainTest {
	return func(p *plainState, d []float64, alpha float64, z plainPoint) bool {
		return z.f <= p.now.f+delta*alpha*dot(p.now.g, d)
	}
}

func plainWolfe(sigma float64) plainTest {
	return func(p *plainState, d []float64, _ float64, z plainPoint) bool {
		return dot(z.g, d) >= sigma*dot(p.now.g, d)
	}
}

func plainPRP(p *plainState) []float64 {
	return mix(-1, p.now.g, dot(p.now.g, p.y())/dot(p.before.g, p.before.g), p.d)
}
