package vec

import "math"

// These are the passes of the preconditioner H. They work on a pair: a step s, and the
// change y of the gradient over that step. D is a positive diagonal matrix.

// A Combination is one step of the two-loop recursion of L-BFGS. It is a struct because
// only a few operands change from step to step, and passing all is slow on short vectors.
type Combination struct {
	// Dst is not empty, and may be V. A nil Diagonal stands for D = I.
	Dst, V, A, B, Diagonal []float64
	C, Gamma               float64
}

// Run sets dst = γD(v + c·a) and returns bᵀdst. It adds in the order of a [Total].
func (p *Combination) Run() float64 {
	n := len(p.Dst)
	_, _, _ = p.V[n-1], p.A[n-1], p.B[n-1]
	switch {
	case !hasVectorCode(p.Dst):
		return p.runPlain()
	case p.Diagonal == nil:
		return combineAndDotAVX2(&p.Dst[0], &p.V[0], &p.A[0], &p.B[0], nil, p.C, p.Gamma, n)
	}
	return combineDiagonalAndDotAVX2(&p.Dst[0], &p.V[0], &p.A[0], &p.B[0], &p.Diagonal[:n][0], p.C, p.Gamma, n)
}

func (p *Combination) runPlain() float64 {
	dst, b := p.Dst, p.B
	store := func(i int) float64 {
		t := p.Gamma * math.FMA(p.C, p.A[i], p.V[i])
		if p.Diagonal != nil {
			t *= p.Diagonal[i]
		}
		dst[i] = t
		return t
	}
	var lanes [totalLanes]float64
	i := 0
	for _, width := range [...]int{totalLanes, 4} {
		for ; i+width <= len(dst); i += width {
			for lane := range width {
				lanes[lane] = math.FMA(store(i+lane), b[i+lane], lanes[lane])
			}
		}
	}
	sum := sumLanes(&lanes)
	for ; i < len(dst); i++ {
		sum = math.FMA(store(i), b[i], sum)
	}
	return sum
}

// Pairs are neighbouring pairs with their coefficients in the two-loop recursion. The s of pair k
// begins at Vectors[2k·Spacing], and its y one Spacing later.
type Pairs struct {
	Vectors, Rho, Weights []float64
	Spacing               int
}

// FirstLoop repeats a [Combination] whose V is Dst, with γ = 1 and D = I, for the pairs from ≤ k < to,
// backwards. Each B is a pair's s, and gives its weight. It leaves A and C ready for the next
// pair, and returns how many pairs it has done: all, or none if there is no vector code.
func (p *Combination) FirstLoop(pairs *Pairs, from, to int) int {
	if from >= to || !hasVectorCode(p.Dst) {
		return 0
	}
	n, last := len(p.Dst), to-1
	s := func(k int) []float64 { return pairs.Vectors[2*k*pairs.Spacing:] }
	_, _ = p.A[n-1], s(last)[pairs.Spacing+n-1]
	p.C = firstLoopAVX2(&p.Dst[0], &p.A[0], &s(last)[0], &pairs.Rho[last], &pairs.Weights[last], p.C, n, 8*pairs.Spacing, -16*pairs.Spacing, to-from)
	p.A = s(from)[pairs.Spacing:][:n]
	return to - from
}

// SecondLoop is like [Combination.FirstLoop], but goes forwards, and each B is a pair's y.
func (p *Combination) SecondLoop(pairs *Pairs, from, to int) int {
	if from >= to || !hasVectorCode(p.Dst) {
		return 0
	}
	n, last := len(p.Dst), to-1
	s := func(k int) []float64 { return pairs.Vectors[2*k*pairs.Spacing:] }
	_, _, _, _ = p.A[n-1], s(last)[pairs.Spacing+n-1], pairs.Rho[last], pairs.Weights[last]
	p.C = secondLoopAVX2(&p.Dst[0], &p.A[0], &s(from)[pairs.Spacing], &pairs.Rho[from], &pairs.Weights[from], p.C, n, -8*pairs.Spacing, 16*pairs.Spacing, to-from)
	p.A = s(last)[:n]
	return to - from
}

// StorePair sets s = αd and y = g − p.
func StorePair(s, y []float64, alpha float64, d, g, p []float64) {
	y, d, g, p = y[:len(s)], d[:len(s)], g[:len(s)], p[:len(s)]
	if hasVectorCode(s) {
		storePairAVX2(&s[0], &y[0], &d[0], &g[0], &p[0], alpha, len(s))
		return
	}
	for i := range s {
		s[i], y[i] = alpha*d[i], g[i]-p[i]
	}
}

// StoreAndMeasurePair is [StorePair], and also returns yᵀDy, sᵀD⁻¹s and sᵀs.
func StoreAndMeasurePair(s, y []float64, alpha float64, d, g, p, diagonal []float64) (yDy, sBs, ss float64) {
	y, d, g, p, diagonal = y[:len(s)], d[:len(s)], g[:len(s)], p[:len(s)], diagonal[:len(s)]
	if hasVectorCode(s) {
		return storeAndMeasurePairAVX2(&s[0], &y[0], &d[0], &g[0], &p[0], &diagonal[0], alpha, len(s))
	}
	var lanes [3][4]float64
	for i := range s {
		si, yi, lane := alpha*d[i], g[i]-p[i], i&3
		s[i], y[i] = si, yi
		lanes[0][lane] = math.FMA(yi*diagonal[i], yi, lanes[0][lane])
		lanes[1][lane] = math.FMA(si/diagonal[i], si, lanes[1][lane])
		lanes[2][lane] = math.FMA(si, si, lanes[2][lane])
	}
	return sumQuad(&lanes[0]), sumQuad(&lanes[1]), sumQuad(&lanes[2])
}

// diagonalLimits are the least and the greatest element of a diagonal, the number 1, and
// the least share of an element that an update keeps. The kernels read them too.
var diagonalLimits = [4]float64{1e-280, 1e280, 1, 0x1p-52}

// atLeast and atMost give the limit for a NaN, as the vector instructions do.
func atLeast(v, limit float64) float64 {
	if v > limit {
		return v
	}
	return limit
}

func atMost(v, limit float64) float64 {
	if v < limit {
		return v
	}
	return limit
}

func limitDiagonal(v float64) float64 {
	return atMost(atLeast(v, diagonalLimits[0]), diagonalLimits[1])
}

// UpdateBFGSDiagonal sets 1/Dᵢ = (a/Dᵢ)·(1 − σsᵢ²/Dᵢ) + ρyᵢ². Rounding cannot make the
// bracket zero or negative.
func UpdateBFGSDiagonal(diagonal, s, y []float64, a, sigma, rho float64) {
	s, y = s[:len(diagonal)], y[:len(diagonal)]
	if hasVectorCode(diagonal) {
		updateBFGSDiagonalAVX2(&diagonal[0], &s[0], &y[0], a, sigma, rho, len(diagonal))
		return
	}
	for i := range diagonal {
		b := 1 / diagonal[i]
		kept := atLeast(math.FMA(-(s[i]*b), sigma*s[i], 1), diagonalLimits[3])
		diagonal[i] = limitDiagonal(1 / math.FMA(rho*y[i], y[i], a*b*kept))
	}
}

// UpdateRatioDiagonal updates two running sums of squares, Sᵢ = keep·Sᵢ + sWeight·sᵢ² and
// Yᵢ = keep·Yᵢ + yWeight·yᵢ². It sets Dᵢ = √(Sᵢ/Yᵢ), and returns the new yᵀDy.
func UpdateRatioDiagonal(diagonal, sSquares, ySquares, s, y []float64, keep, sWeight, yWeight float64) float64 {
	n := len(diagonal)
	sSquares, ySquares, s, y = sSquares[:n], ySquares[:n], s[:n], y[:n]
	if hasVectorCode(diagonal) {
		return updateRatioDiagonalAVX2(&diagonal[0], &sSquares[0], &ySquares[0], &s[0], &y[0], keep, sWeight, yWeight, n)
	}
	var lanes [4]float64
	for i := range n {
		sSquares[i] = math.FMA(sWeight*s[i], s[i], keep*sSquares[i])
		ySquares[i] = math.FMA(yWeight*y[i], y[i], keep*ySquares[i])
		diagonal[i] = math.Sqrt(limitDiagonal(sSquares[i] / ySquares[i]))
		lanes[i&3] = math.FMA(y[i]*diagonal[i], y[i], lanes[i&3])
	}
	return sumQuad(&lanes)
}
