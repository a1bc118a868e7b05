package precondition

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A newPair is the pair that H is learning from, with its inner products.
type newPair struct {
	s, y       []float64
	ss, sy, yy float64
	// yDy and sBs are yᵀDy and sᵀD⁻¹s, for the diagonal D before this pair.
	yDy, sBs float64
}

// startDiagonal sets D = I. Neither update depends on the scale of D.
func (h *H) startDiagonal() {
	fill(h.diagonal, 1)
	fill(h.sSquares, 1/float64(h.n))
	fill(h.ySquares, 1/float64(h.n))
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}

// updateBFGSDiagonal scales D so that yᵀDy = sᵀy, applies the BFGS update to D⁻¹, and
// keeps the diagonal of the result (Gilbert and Lemaréchal, Math. Program. 45, 1989).
// If the pair's products overflow, the initial matrix is γI for one step.
func (h *H) updateBFGSDiagonal(p *newPair) {
	h.header[advantageAt] = 0
	a, sigma := p.yDy/p.sy, 1/p.sBs
	if isPositive(a) && isPositive(sigma) {
		h.passes.updateBFGSDiagonal(h.diagonal, p.s, p.y, a, sigma, 1/p.sy)
		h.header[gammaAt], h.header[advantageAt] = 1, 1
	}
}

// recency is the power of k by which the running sums weigh the k-th pair, roughly. So
// they always rest on about the last eighth of the pairs. The diagonal then changes fast at
// first, and slowly in a long run, where a changing preconditioner would spoil conjugacy.
const recency = 8

// updateRatioDiagonal sets Dᵢ = √(Σsᵢ²/Σyᵢ²), from weighted sums over all pairs. This D
// minimises the same sum of yᵀDy + sᵀD⁻¹s, and is the inverse Hessian if that is diagonal.
//
// Where the variables are equally scaled, such a D is mostly noise, and γI is better. So
// each pair tests the D that was learned without it. κ(D) = yᵀDy·sᵀD⁻¹s/(sᵀy)² is at least 1,
// and is 1 if Dy is parallel to s. D is used while log κ(D) is on average less than four
// fifths of log κ(I).
func (h *H) updateRatioDiagonal(p *newPair) {
	kappaD, kappaI := (p.yDy/p.sy)*(p.sBs/p.sy), (p.yy/p.sy)*(p.ss/p.sy)
	ratio := kappaI / kappaD / math.Sqrt(math.Sqrt(kappaD))
	sWeight, yWeight := 1/p.sBs, 1/p.yDy
	if !isPositive(ratio) || !isPositive(sWeight) || !isPositive(yWeight) {
		h.header[advantageAt] = 0
		return
	}
	count := float64(h.updates() + 1)
	keep := count / (count + recency)
	advantage := math.FMA(keep, h.header[advantageAt], vec.Log.Apply(ratio, 0, 0))
	gamma := p.sy / h.passes.updateRatioDiagonal(h.diagonal, h.sSquares, h.ySquares, p.s, p.y, keep, sWeight, yWeight)
	switch {
	case !isPositive(gamma):
		advantage = 0
	case advantage > 0:
		h.header[gammaAt] = gamma
	}
	h.header[advantageAt] = advantage
}
