//go:build !purego

package vec

// fastCombination does all elements or none. L-BFGS calls it many times in a row on
// vectors that may be short, so the vector code also does the last elements.
func fastCombination(p *Combination) (sum float64, ok bool) {
	n := len(p.Dst)
	_, _, _ = p.V[n-1], p.A[n-1], p.B[n-1]
	switch {
	case !useAVX2:
		return 0, false
	case p.Diagonal == nil:
		return combineAndDotAVX2(&p.Dst[0], &p.V[0], &p.A[0], &p.B[0], nil, p.C, p.Gamma, n), true
	}
	_ = p.Diagonal[n-1]
	return combineDiagonalAndDotAVX2(&p.Dst[0], &p.V[0], &p.A[0], &p.B[0], &p.Diagonal[0], p.C, p.Gamma, n), true
}

func fastStorePair(s, y, d, g, p []float64, alpha float64) int {
	if !useAVX2 || len(s) < 4 {
		return 0
	}
	return storePairAVX2(s, y, d, g, p, alpha)
}

func fastStoreAndMeasurePair(lanes *float64, s, y, d, g, p, diagonal []float64, alpha float64) int {
	if !useAVX2 || len(s) < 4 {
		return 0
	}
	return storeAndMeasurePairAVX2(lanes, s, y, d, g, p, diagonal, alpha)
}

func fastUpdateBFGSDiagonal(diagonal, s, y []float64, a, sigma, rho float64) int {
	if !useAVX2 || len(s) < 4 {
		return 0
	}
	return updateBFGSDiagonalAVX2(diagonal, s, y, a, sigma, rho)
}

func fastUpdateRatioDiagonal(lanes *float64, diagonal, sSquares, ySquares, s, y []float64, keep, sWeight, yWeight float64) int {
	if !useAVX2 || len(s) < 4 {
		return 0
	}
	return updateRatioDiagonalAVX2(lanes, diagonal, sSquares, ySquares, s, y, keep, sWeight, yWeight)
}
