//go:build !purego

package vec

import "golang.org/x/sys/cpu"

// These are variables so that tests can compare each form of a kernel with its twin.
var (
	useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	// useAVX512 is read by the kernels that have wider loops before those for AVX2.
	useAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
)

// hasVectorCode reports whether a pass of the solver over v can use its kernel, which does all elements.
func hasVectorCode(v []float64) bool { return useAVX2 && len(v) > 0 }

// Each function here does as much of a job as the vector code can, and returns
// how many elements that was. The twin does the rest.

func fastKernel(shape Shape) func(dst, a, b, c *float64, n int) {
	if !useAVX2 {
		return nil
	}
	return avx2Kernel(shape)
}

func fastElementary(op Op, dst, src []float64) int {
	if !useAVX2 {
		return 0
	}
	switch op {
	case Exp:
		return expAVX2(dst, src)
	case Log:
		return logAVX2(dst, src)
	case Log1p:
		return log1pAVX2(dst, src)
	case Atan:
		return atanAVX2(dst, src)
	case Tanh:
		return tanhAVX2(dst, src)
	}
	return tanAVX2(dst, src)
}

func fastPower(dst []float64, x, y operand) int {
	if !useAVX2 {
		return 0
	}
	// The widest loop reads this many copies of a scalar.
	var copies [2][32]float64
	start := func(o operand, copies []float64) *float64 {
		if o.mask != 0 {
			return &o.values[:len(dst)][0]
		}
		for i := range min(len(copies), len(dst)) {
			copies[i] = o.values[0]
		}
		return &copies[0]
	}
	return powAVX2(dst, start(x, copies[0][:]), start(y, copies[1][:]), x.mask, y.mask)
}

func fastRoots(dst, src []float64) int {
	if !useAVX2 {
		return 0
	}
	sqrtStore(&dst[0], &src[:len(dst)][0], nil, nil, len(dst))
	absStore(&dst[0], &dst[0], nil, nil, len(dst))
	return len(dst)
}

func fastFinite(values []float64) int {
	if !useAVX2 {
		return 0
	}
	return finiteAVX2(values)
}

func fastSinCos(sin, cos, src []float64) int {
	if !useAVX2 {
		return 0
	}
	return sinCosAVX2(sin, cos, src)
}

func fastGather(dst, src []float64, stride int) int {
	switch {
	case !useAVX2:
		return 0
	case stride == 2:
		// The last element has no neighbour to be loaded with.
		return gatherPairsAVX2(dst[:len(dst)-1], src)
	}
	return gatherAVX2(dst, src, stride)
}

func fastScatterAddPairs(dst, src []float64) int {
	if !useAVX2 {
		return 0
	}
	return scatterAddPairsAVX2(dst, src[:len(src)-1])
}

func fastPrefixSums(dst, src []float64, carry float64) (int, float64) {
	if !useAVX2 {
		return 0, carry
	}
	return prefixSumsAVX2(dst, src, carry)
}

func fastSuffixSums(dst, src []float64, carry float64) (int, float64) {
	if !useAVX2 {
		return 0, carry
	}
	odd := len(src) % 4
	return suffixSumsAVX2(dst[odd:], src[odd:], carry)
}
