package solver

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// passes makes the solver's passes over whole vectors. It cuts a long vector into fixed
// chunks and adds their sums in order, so the bits do not depend on the number of threads.
type passes struct {
	team *threads.Team
	// partial holds the sums of each chunk. It is empty if the vectors are not cut.
	partial []vec.Products

	// The current pass: what to do with a chunk, and its operands.
	kernel  func(p *passes, from, to int) vec.Products
	u, v, w []float64
	weights Direction
}

func (p *passes) prepare(n int, team *threads.Team) {
	*p = passes{team: team, partial: p.partial[:0]}
	if chunks := threads.Chunks(n); chunks > 1 {
		p.partial = slices.Grow(p.partial, chunks)[:chunks]
	}
}

// Run implements [threads.Pass].
func (p *passes) Run(_, chunk int) {
	from, to := threads.Chunk(len(p.u), chunk)
	p.partial[chunk] = p.kernel(p, from, to)
}

func (p *passes) inChunks(u, v, w []float64, weights Direction, kernel func(p *passes, from, to int) vec.Products) (sum vec.Products) {
	p.kernel, p.u, p.v, p.w, p.weights = kernel, u, v, w, weights
	p.team.Do(len(p.partial), p)
	p.u, p.v, p.w = nil, nil, nil // one of them may be the caller's x
	for _, part := range p.partial {
		sum = vec.Products{
			GG: sum.GG + part.GG, GP: sum.GP + part.GP, GD: sum.GD + part.GD, GY: sum.GY + part.GY,
			PY: sum.PY + part.PY, DY: sum.DY + part.DY, YY: sum.YY + part.YY, MaxG: max(sum.MaxG, part.MaxG),
		}
	}
	return sum
}

// addScaled sets dst = x + αd.
func (p *passes) addScaled(dst, x []float64, alpha float64, d []float64) {
	if len(p.partial) == 0 {
		vec.AddScaled(dst, x, alpha, d)
		return
	}
	p.inChunks(dst, x, d, Direction{Beta: alpha}, func(p *passes, from, to int) (none vec.Products) {
		vec.AddScaled(p.u[from:to], p.v[from:to], p.weights.Beta, p.w[from:to])
		return none
	})
}

// setProducts stores its result itself, since copying that much takes a noticeable time in a small dimension.
func (p *passes) setProducts(products *vec.Products, g, gPrev, d []float64) {
	if len(p.partial) == 0 {
		products.Compute(g, gPrev, d)
		return
	}
	*products = p.inChunks(g, gPrev, d, Direction{}, func(p *passes, from, to int) vec.Products {
		return vec.InnerProducts(p.u[from:to], p.v[from:to], p.w[from:to])
	})
}

func (p *passes) innerProducts(g, gPrev, d []float64) (products vec.Products) {
	p.setProducts(&products, g, gPrev, d)
	return products
}

func (p *passes) maxAbs(v []float64) float64 { return p.innerProducts(v, v, v).MaxG }

// direction sets d = −θg + βd + γ(g − gPrev), and returns gᵀd and dᵀd.
func (p *passes) direction(d, g, gPrev []float64, to Direction) (slope, dd float64) {
	if len(p.partial) == 0 {
		return vec.Direction(d, g, gPrev, to.Theta, to.Beta, to.Gamma)
	}
	sum := p.inChunks(d, g, gPrev, to, func(p *passes, from, to int) (part vec.Products) {
		part.GD, part.GG = vec.Direction(p.u[from:to], p.v[from:to], p.w[from:to], p.weights.Theta, p.weights.Beta, p.weights.Gamma)
		return part
	})
	return sum.GD, sum.GG
}

// directionWith sets d = −θg + βd + γw, and returns gᵀd and dᵀd.
func (p *passes) directionWith(d, g, w []float64, to Direction) (slope, dd float64) {
	if len(p.partial) == 0 {
		return vec.DirectionWith(d, g, w, to.Theta, to.Beta, to.Gamma)
	}
	sum := p.inChunks(d, g, w, to, func(p *passes, from, to int) (part vec.Products) {
		part.GD, part.GG = vec.DirectionWith(p.u[from:to], p.v[from:to], p.w[from:to], p.weights.Theta, p.weights.Beta, p.weights.Gamma)
		return part
	})
	return sum.GD, sum.GG
}
