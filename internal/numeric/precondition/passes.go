package precondition

import (
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// sumsPerChunk is the most sums that one pass computes.
const sumsPerChunk = 3

// passes runs the kernels of package vec on whole vectors, or chunk by chunk on a team.
type passes struct {
	n, chunks int
	team      *threads.Team
	// sums holds the partial sums of each chunk.
	sums []float64

	// The pass in progress, with the arguments of its kernel.
	kernel  kernel
	vectors [6][]float64
	scalars [3]float64
}

type kernel int

const (
	combine kernel = iota
	storePair
	updateBFGSDiagonal
	updateRatioDiagonal
)

func (p *passes) combine(c *vec.Combination) float64 {
	if p.chunks == 1 {
		return c.Run()
	}
	return p.inChunks(combine, [6][]float64{c.Dst, c.V, c.A, c.B, c.Diagonal}, [3]float64{c.C, c.Gamma})[0]
}

// storePair returns no sums if diagonal is nil.
func (p *passes) storePair(s, y []float64, alpha float64, d, g, gPrev, diagonal []float64) (yDy, sBs, ss float64) {
	if p.chunks == 1 {
		return storeWholePair(s, y, alpha, d, g, gPrev, diagonal)
	}
	sums := p.inChunks(storePair, [6][]float64{s, y, d, g, gPrev, diagonal}, [3]float64{alpha})
	return sums[0], sums[1], sums[2]
}

func storeWholePair(s, y []float64, alpha float64, d, g, gPrev, diagonal []float64) (yDy, sBs, ss float64) {
	if diagonal == nil {
		vec.StorePair(s, y, alpha, d, g, gPrev)
		return 0, 0, 0
	}
	return vec.StoreAndMeasurePair(s, y, alpha, d, g, gPrev, diagonal)
}

func (p *passes) updateBFGSDiagonal(diagonal, s, y []float64, a, sigma, rho float64) {
	if p.chunks == 1 {
		vec.UpdateBFGSDiagonal(diagonal, s, y, a, sigma, rho)
		return
	}
	p.inChunks(updateBFGSDiagonal, [6][]float64{diagonal, s, y}, [3]float64{a, sigma, rho})
}

func (p *passes) updateRatioDiagonal(diagonal, sSquares, ySquares, s, y []float64, keep, sWeight, yWeight float64) float64 {
	if p.chunks == 1 {
		return vec.UpdateRatioDiagonal(diagonal, sSquares, ySquares, s, y, keep, sWeight, yWeight)
	}
	return p.inChunks(updateRatioDiagonal, [6][]float64{diagonal, sSquares, ySquares, s, y}, [3]float64{keep, sWeight, yWeight})[0]
}

// inChunks runs a kernel on every chunk, and adds the partial sums in the chunks' order.
func (p *passes) inChunks(k kernel, vectors [6][]float64, scalars [3]float64) (total [sumsPerChunk]float64) {
	p.kernel, p.vectors, p.scalars = k, vectors, scalars
	p.team.Do(p.chunks, p)
	p.vectors = [6][]float64{} // do not keep the caller's vectors alive
	for i, sum := range p.sums {
		total[i%sumsPerChunk] += sum
	}
	return total
}

// Run implements [threads.Pass].
func (p *passes) Run(_, chunk int) {
	from, to := threads.Chunk(p.n, chunk)
	v, c := p.vectors, &p.scalars
	for i := range v {
		if v[i] != nil {
			v[i] = v[i][from:to]
		}
	}
	var sums [sumsPerChunk]float64
	switch p.kernel {
	case combine:
		sums[0] = (&vec.Combination{Dst: v[0], V: v[1], A: v[2], B: v[3], Diagonal: v[4], C: c[0], Gamma: c[1]}).Run()
	case storePair:
		sums[0], sums[1], sums[2] = storeWholePair(v[0], v[1], c[0], v[2], v[3], v[4], v[5])
	case updateBFGSDiagonal:
		vec.UpdateBFGSDiagonal(v[0], v[1], v[2], c[0], c[1], c[2])
	case updateRatioDiagonal:
		sums[0] = vec.UpdateRatioDiagonal(v[0], v[1], v[2], v[3], v[4], c[0], c[1], c[2])
	}
	copy(p.sums[sumsPerChunk*chunk:], sums[:])
}
