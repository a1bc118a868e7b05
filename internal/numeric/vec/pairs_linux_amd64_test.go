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

func TestLoopsOverPairsEqualTheirSteps(t *testing.T) { inEachForm(t, compareLoopsOverPairs) }

func compareLoopsOverPairs(t *testing.T) {
	const count, longest = 5, 70
	random, memory := rand.New(rand.NewPCG(3, 4)), fenced(t, 2*count*longest)
	fill := func(v []float64) []float64 {
		for i := range v {
			v[i] = random.NormFloat64()
		}
		return v
	}
	for n := 1; n <= longest; n++ {
		pairs := Pairs{Vectors: fill(memory[len(memory)-2*count*n:]), Rho: fill(make([]float64, count)), Weights: make([]float64, count), Spacing: n}
		s := func(k int) []float64 { return pairs.Vectors[2*k*n:][:n] }
		y := func(k int) []float64 { return pairs.Vectors[(2*k+1)*n:][:n] }
		got, from := fill(make([]float64, n)), n%count
		want, weights := slices.Clone(got), make([]float64, count)

		loops := Combination{Dst: got, V: got, A: y(0), C: 0.3, Gamma: 1}
		done := loops.FirstLoop(&pairs, from, count) + loops.SecondLoop(&pairs, from, count)

		steps := Combination{Dst: want, V: want, A: y(0), C: 0.3, Gamma: 1}
		for k := count - 1; k >= from; k-- {
			steps.B = s(k)
			weights[k] = pairs.Rho[k] * steps.runPlain()
			steps.A, steps.C = y(k), -weights[k]
		}
		for k := from; k < count; k++ {
			steps.B = y(k)
			steps.C = math.FMA(-pairs.Rho[k], steps.runPlain(), weights[k])
			steps.A = s(k)
		}
		if done != 2*(count-from) || !slices.Equal(got, want) || !slices.Equal(pairs.Weights, weights) || loops.C != steps.C || &loops.A[0] != &steps.A[0] {
			t.Fatalf("the loops differ from their steps at n = %d", n)
		}
	}
}
