//go:build !amd64 || purego

package vec

// Without vector code, the twins do all the work.

func fastKernel(Shape) func(dst, a, b, c *float64, n int)                     { return nil }
func fastElementary(_ Op, _, _ []float64) int                                 { return 0 }
func fastPower(_ []float64, _, _ operand) int                                 { return 0 }
func fastRoots(_, _ []float64) int                                            { return 0 }
func fastFinite(_ []float64) int                                              { return 0 }
func fastSinCos(_, _, _ []float64) int                                        { return 0 }
func fastGather(_, _ []float64, _ int) int                                    { return 0 }
func fastScatterAddPairs(_, _ []float64) int                                  { return 0 }
func fastPrefixSums(_, _ []float64, carry float64) (int, float64)             { return 0, carry }
func fastSuffixSums(_, _ []float64, carry float64) (int, float64)             { return 0, carry }
func fastAddScaled(_, _ []float64, _ float64, _ []float64) int                { return 0 }
func fastProducts(_ *productLanes, _, _, _ []float64) int                     { return 0 }
func fastDirection(_ *directionLanes, _, _, _ []float64, _, _, _ float64) int { return 0 }

func fastDirectionWith(_ *directionLanes, _, _, _ []float64, _, _, _ float64) int { return 0 }
