package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// wholeNumbers keep every sum exact, whatever its order.
func wholeNumbers(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(random.IntN(200) - 100)
	}
	return values
}

func TestFusedKernelsComputeTheirShapes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	tails := map[Tail]func(t, c float64) float64{
		Store:  func(t, _ float64) float64 { return t },
		PlusC:  func(t, c float64) float64 { return t + c },
		MinusC: func(t, c float64) float64 { return t - c },
		CMinus: func(t, c float64) float64 { return c - t },
		TimesC: func(t, c float64) float64 { return t * c },
		Square: func(t, _ float64) float64 { return t * t },
	}
	const n = 151
	a, b, c, dst := wholeNumbers(random, n), wholeNumbers(random, n), wholeNumbers(random, n), make([]float64, n)
	for tail, finish := range tails {
		NewKernel(Shape{Sub, tail, B}).Run(n, dst, a, b, c)
		for i := range dst {
			if want := finish(a[i]-b[0], c[i]); dst[i] != want {
				t.Fatalf("tail %d: element %d is %v, want %v", tail, i, dst[i], want)
			}
		}
	}
	total, want := []float64{7}, 7.0
	NewKernel(Shape{Op: Mul, Tail: Total}).Run(n, total, a, b, c)
	for i := range a {
		want += a[i] * b[i]
	}
	if total[0] != want {
		t.Errorf("total is %v, want %v", total[0], want)
	}
}

func TestSolverPassesMatchTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for n := range 70 {
		g, p, d := wholeNumbers(random, n), wholeNumbers(random, n), wholeNumbers(random, n)
		var want Products
		var wantGD, wantDD float64
		next := make([]float64, n)
		for i := range n {
			y := g[i] - p[i]
			want = Products{
				want.GG + g[i]*g[i], want.GP + g[i]*p[i], want.GD + g[i]*d[i], want.GY + g[i]*y,
				want.PY + p[i]*y, want.DY + d[i]*y, want.YY + y*y, max(want.MaxG, math.Abs(g[i])),
			}
			next[i] = -2*g[i] + 3*d[i] + 5*y
			wantGD, wantDD = wantGD+g[i]*next[i], wantDD+next[i]*next[i]
		}
		if got := InnerProducts(g, p, d); got != want {
			t.Errorf("n = %d: products are %v, want %v", n, got, want)
		}
		if gd, dd := Direction(d, g, p, 2, 3, 5); gd != wantGD || dd != wantDD || !slices.Equal(d, next) {
			t.Errorf("n = %d: direction %v with %v, %v; want %v with %v, %v", n, d, gd, dd, next, wantGD, wantDD)
		}
	}
}

func TestLargestEntryKeepsNaN(t *testing.T) {
	g := []float64{1, math.NaN(), 3, 4, 5, 6, 7, 8}
	if got := InnerProducts(g, g, g).MaxG; !math.IsNaN(got) {
		t.Errorf("‖g‖∞ = %v, want NaN", got)
	}
}

func TestRunningSums(t *testing.T) {
	src := []float64{1, 2, 4, 8, 16, 32}
	prefix, suffix := []float64{100, 0, 0, 0, 0, 0}, make([]float64, 6)
	AddPrefixSums(prefix, src, 0.5)
	AddSuffixSums(suffix, src, 0.5)
	if !slices.Equal(prefix, []float64{101.5, 3.5, 7.5, 15.5, 31.5, 63.5}) || !slices.Equal(suffix, []float64{63.5, 62.5, 60.5, 56.5, 48.5, 32.5}) {
		t.Errorf("prefix sums %v, suffix sums %v", prefix, suffix)
	}
}

func TestAllFiniteLooksAtEveryElement(t *testing.T) {
	for _, n := range []int{1, 37, 1<<14 + 20} {
		values := slices.Repeat([]float64{math.MaxFloat64}, n)
		for i := max(0, n-40); i < n; i++ {
			values[i] = []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[i%3]
			if AllFinite(values) {
				t.Fatalf("element %d of %d is missed", i, n)
			}
			values[i] = -math.MaxFloat64
		}
		if !AllFinite(values) {
			t.Errorf("%d finite elements are refused", n)
		}
	}
}
