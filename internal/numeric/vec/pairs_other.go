//go:build !amd64 || purego

package vec

func fastCombination(*Combination) (float64, bool)                                     { return 0, false }
func fastStorePair(_, _, _, _, _ []float64, _ float64) int                             { return 0 }
func fastStoreAndMeasurePair(_ *float64, _, _, _, _, _, _ []float64, _ float64) int    { return 0 }
func fastUpdateBFGSDiagonal(_, _, _ []float64, _, _, _ float64) int                    { return 0 }
func fastUpdateRatioDiagonal(_ *float64, _, _, _, _, _ []float64, _, _, _ float64) int { return 0 }
