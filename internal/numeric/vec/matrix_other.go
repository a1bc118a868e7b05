//go:build !amd64 || purego

package vec

func fastDotFourRows(_ *[4][4]float64, _ []float64, _ int, _ []float64) int { return 0 }
func fastAddFourRows(_, _ []float64, _ int, _ *[4]float64) int              { return 0 }
