//go:build !purego

package vec

func fastDotFourRows(lanes *[4][4]float64, rows []float64, stride int, x []float64) int {
	if !useAVX2 {
		return 0
	}
	return dotFourRowsAVX2(&lanes[0][0], rows, stride, x)
}

func fastAddFourRows(dst, rows []float64, stride int, factors *[4]float64) int {
	if !useAVX2 {
		return 0
	}
	return addFourRowsAVX2(dst, rows, stride, &factors[0])
}
