//go:build !purego

package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPairKernelsEqualTheirTwins(t *testing.T) { inEachForm(t, comparePairKernels) }

func comparePairKernels(t *testing.T) {
	// Each pass returns the results that it does not store.
	passes := map[string]func(v [6][]float64) []float64{
		"combine": func(v [6][]float64) []float64 {
			return []float64{(&Combination{v[0], v[1], v[2], v[3], nil, 0.3, 1.1}).Run()}
		},
		"combine in place with a diagonal": func(v [6][]float64) []float64 {
			return []float64{(&Combination{v[0], v[0], v[2], v[3], v[4], 0.3, 1.1}).Run()}
		},
		"store": func(v [6][]float64) []float64 { StorePair(v[0], v[1], 0.3, v[2], v[3], v[4]); return nil },
		"store and measure": func(v [6][]float64) []float64 {
			yDy, sBs, ss := StoreAndMeasurePair(v[0], v[1], 0.3, v[2], v[3], v[4], v[5])
			return []float64{yDy, sBs, ss}
		},
		"BFGS diagonal": func(v [6][]float64) []float64 { UpdateBFGSDiagonal(v[0], v[1], v[2], 1.1, 0.3, 0.7); return nil },
		"ratio diagonal": func(v [6][]float64) []float64 {
			return []float64{UpdateRatioDiagonal(v[0], v[1], v[2], v[3], v[4], 0.9, 0.3, 0.7)}
		},
	}
	const longest = 90
	var memory [6][]float64
	for k := range memory {
		memory[k] = fenced(t, longest)
	}
	specials := []float64{0, -1, math.Inf(1), math.NaN(), 5e-324, 1e300, 1e-300}

	// outcome places the vectors against one fence, and returns all of their memory.
	outcome := func(pass func([6][]float64) []float64, n int, atEnd, isAwkward bool) []float64 {
		random := rand.New(rand.NewPCG(uint64(n), 1))
		var v [6][]float64
		for k, m := range memory {
			clear(m)
			v[k] = m[:n]
			if atEnd {
				v[k] = m[len(m)-n:]
			}
			for i := range v[k] {
				v[k][i] = math.Exp(random.NormFloat64())
				if isAwkward && random.IntN(10) == 0 {
					v[k][i] = specials[random.IntN(len(specials))]
				}
			}
		}
		return append(pass(v), slices.Concat(memory[:]...)...)
	}
	for name, pass := range passes {
		for n := 1; n <= longest; n++ {
			for variant := range 4 {
				useAVX2 = true
				fast := outcome(pass, n, variant&1 > 0, variant&2 > 0)
				useAVX2 = false
				if !slices.EqualFunc(fast, outcome(pass, n, variant&1 > 0, variant&2 > 0), same) {
					t.Fatalf("%s differs from its twin at n = %d, variant %d", name, n, variant)
				}
			}
		}
	}
}
