//go:build !amd64 || purego

package vec

// Without vector code, the twins do all the work.

func fastKernel(Shape) func(dst, a, b, c *float64, n int)         { return nil }
func fastElementary(_ Op, _, _ []float64) int                     { return 0 }
func fastPower(_ []float64, _, _ operand) int                     { return 0 }
func fastRoots(_, _ []float64) int                                { return 0 }
func fastFinite(_ []float64) int                                  { return 0 }
func fastSinCos(_, _, _ []float64) int                            { return 0 }
func fastGather(_, _ []float64, _ int) int                        { return 0 }
func fastScatterAddPairs(_, _ []float64) int                      { return 0 }
func fastPrefixSums(_, _ []float64, carry float64) (int, float64) { return 0, carry }
func fastSuffixSums(_, _ []float64, carry float64) (int, float64) { return 0, carry }

func hasVectorCode([]float64) bool { return false }

// The kernels of the solver are never called here.
var (
	addScaledAVX2 func(dst, x, d *float64, alpha float64, n int)
	productsAVX2  func(products, g, p, d *float64, n int)

	twoTermAVX2, threeTermAVX2, plainTermAVX2 func(d, g, p *float64, minusTheta, beta, gamma float64, n int) (gd, dd float64)

	combineAndDotAVX2, combineDiagonalAndDotAVX2 func(dst, v, a, b, diagonal *float64, c, gamma float64, n int) float64

	firstLoopAVX2, secondLoopAVX2 func(dst, a, b, rho, weights *float64, c float64, n, other, step, count int) float64

	storePairAVX2           func(s, y, d, g, p *float64, alpha float64, n int)
	storeAndMeasurePairAVX2 func(s, y, d, g, p, diagonal *float64, alpha float64, n int) (yDy, sBs, ss float64)
	updateBFGSDiagonalAVX2  func(diagonal, s, y *float64, a, sigma, rho float64, n int)
	updateRatioDiagonalAVX2 func(diagonal, sSquares, ySquares, s, y *float64, keep, sWeight, yWeight float64, n int) float64
)
