package precondition

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// newH returns an H whose memory was full of NaN.
func newH(kind Kind, pairs, n int) *H {
	h := new(H)
	h.Init(kind, pairs, n, slices.Repeat([]float64{math.NaN()}, Size(kind, pairs, n)))
	return h
}

type pair struct{ s, y []float64 }

func randomVector(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// randomPair has sᵀy > 0. Each pair comes from another Hessian.
func randomPair(random *rand.Rand, n int) pair {
	p := pair{randomVector(random, n), make([]float64, n)}
	for i, s := range p.s {
		p.y[i] = s * (0.5 + float64(i%5) + random.Float64())
	}
	return p
}

// teach gives the pair to h as a step of length 2 from the gradient −y to 0.
func (p pair) teach(h *H) {
	n := len(p.s)
	d, gPrev := floats.ScaleTo(make([]float64, n), 0.5, p.s), floats.ScaleTo(make([]float64, n), -1, p.y)
	h.Update(2, d, make([]float64, n), gPrev, floats.Dot(p.s, p.y), floats.Dot(p.y, p.y))
}

func matrixOf(h *H, n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for j := range n {
		column := make([]float64, n)
		column[j] = 1
		h.Apply(column, column)
		m.SetCol(j, column)
	}
	return m
}

func identity(n int) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
}

// bfgs sets m to (I − ρsyᵀ) m (I − ρysᵀ) + ρssᵀ.
func bfgs(m *mat.Dense, p pair) {
	n := len(p.s)
	s, y, rho := mat.NewVecDense(n, p.s), mat.NewVecDense(n, p.y), 1/floats.Dot(p.s, p.y)
	var v, product mat.Dense
	v.RankOne(identity(n), -rho, y, s)
	product.Product(v.T(), m, &v)
	m.RankOne(&product, rho, s, s)
}

// initialDiagonal returns the matrix that the BFGS updates start from, by the papers' formulas.
func initialDiagonal(kind Kind, all []pair) []float64 {
	gamma := func(p pair) []float64 {
		return slices.Repeat([]float64{floats.Dot(p.s, p.y) / floats.Dot(p.y, p.y)}, len(p.s))
	}
	if kind == LBFGS {
		return gamma(all[len(all)-1])
	}
	if kind == LBFGSAdaptive {
		return adaptiveDiagonal(all)
	}
	diagonal := gamma(all[0])
	for _, p := range all {
		sy, a, b := floats.Dot(p.s, p.y), 0.0, 0.0
		for i, d := range diagonal {
			a += p.y[i] * d * p.y[i] / sy
			b += p.s[i] * p.s[i] / d
		}
		for i, d := range diagonal {
			diagonal[i] = 1 / (a/d + p.y[i]*p.y[i]/sy - a*(p.s[i]/d)*(p.s[i]/d)/b)
		}
	}
	return diagonal
}

// adaptiveDiagonal follows the formulas in docs/reference/memory.md.
func adaptiveDiagonal(all []pair) []float64 {
	n := len(all[0].s)
	ones := slices.Repeat([]float64{1}, n)
	diagonal := slices.Clone(ones)
	sSquares, ySquares := slices.Repeat([]float64{1 / float64(n)}, n), slices.Repeat([]float64{1 / float64(n)}, n)
	products := func(p pair, diagonal []float64) (yDy, sBs float64) {
		for i, d := range diagonal {
			yDy, sBs = yDy+p.y[i]*p.y[i]*d, sBs+p.s[i]*p.s[i]/d
		}
		return yDy, sBs
	}
	logKappa := func(p pair, diagonal []float64) float64 {
		yDy, sBs := products(p, diagonal)
		return math.Log(yDy * sBs / math.Pow(floats.Dot(p.s, p.y), 2))
	}
	var misfitD, misfitI float64
	for k, p := range all {
		keep := float64(k+1) / float64(k+9)
		misfitD, misfitI = keep*misfitD+logKappa(p, diagonal), keep*misfitI+logKappa(p, ones)
		yDy, sBs := products(p, diagonal)
		for i := range diagonal {
			sSquares[i], ySquares[i] = keep*sSquares[i]+p.s[i]*p.s[i]/sBs, keep*ySquares[i]+p.y[i]*p.y[i]/yDy
			diagonal[i] = math.Sqrt(sSquares[i] / ySquares[i])
		}
	}
	if misfitD >= 0.8*misfitI {
		diagonal = ones
	}
	last := all[len(all)-1]
	yDy, _ := products(last, diagonal)
	floats.Scale(floats.Dot(last.s, last.y)/yDy, diagonal)
	return diagonal
}

func TestHEqualsDenseBFGSUpdatesOfTheKeptPairs(t *testing.T) {
	const pairs = 6
	random := rand.New(rand.NewPCG(1, 2))
	for _, kind := range Kinds() {
		for _, n := range []int{1, 2, 3, 4, 7, 8, 9, 16, 21, 39} {
			h := newH(kind, pairs, n)
			var all []pair
			for range 2*pairs + 1 {
				all = append(all, randomPair(random, n))
				all[len(all)-1].teach(h)

				want := mat.DenseCopyOf(mat.NewDiagDense(n, initialDiagonal(kind, all)))
				kept := map[Kind]int{LBFGS: pairs, LBFGSDiagonal: pairs, LBFGSAdaptive: max(pairs, pairs*n/3)}[kind]
				for _, p := range all[max(0, len(all)-kept):] {
					bfgs(want, p)
				}
				if !mat.EqualApprox(matrixOf(h, n), want, 1e-12) {
					t.Fatalf("%s differs from the dense matrix at n = %d after %d pairs", kind, n, len(all))
				}
			}
		}
	}
}

func checkPositiveDefinite(t *testing.T, m *mat.Dense, when string) {
	t.Helper()
	n, _ := m.Dims()
	if !mat.EqualApprox(m, m.T(), 1e-10*mat.Norm(m, 1)) {
		t.Fatalf("H is not symmetric %s:\n%v", when, mat.Formatted(m))
	}
	if !new(mat.Cholesky).Factorize(mat.NewSymDense(n, m.RawMatrix().Data)) {
		t.Fatalf("H is not positive definite %s:\n%v", when, mat.Formatted(m))
	}
}

func TestHStaysSymmetricAndPositiveDefinite(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 150 {
		kind, n := Kinds()[trial%len(Kinds())], 1+random.IntN(20)
		h := newH(kind, 1+random.IntN(8), n)
		for step := range 25 {
			before, p := matrixOf(h, n), randomPair(random, n)
			var want *mat.Dense
			switch random.IntN(10) {
			case 0:
				floats.Scale(-1, p.y)
				want = before
			case 1:
				p.y[random.IntN(n)] = []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e200}[random.IntN(4)]
				want = before
			case 2:
				clear(p.y)
				want = before
			case 3: // a step along one axis, where the diagonal's update cancels
				clear(p.s[1:])
				clear(p.y[1:])
			}
			p.teach(h)
			if random.IntN(12) == 0 {
				h.Reset()
				want = identity(n)
			}
			got, when := matrixOf(h, n), fmt.Sprintf("in trial %d (%s) after step %d", trial, kind, step)
			if want != nil && !mat.Equal(got, want) {
				t.Fatalf("%s, H is\n%v\nwant\n%v", when, mat.Formatted(got), mat.Formatted(want))
			}
			checkPositiveDefinite(t, got, when)
		}
	}
}

func TestStateRestoresH(t *testing.T) {
	const pairs, n = 4, 37
	random := rand.New(rand.NewPCG(5, 6))
	for _, kind := range Kinds() {
		h := newH(kind, pairs, n)
		for step := range 3 * pairs {
			restored := newH(kind, pairs, n)
			copy(restored.State(), h.State())
			p := randomPair(random, n)
			p.teach(h)
			p.teach(restored)
			if !mat.Equal(matrixOf(h, n), matrixOf(restored, n)) {
				t.Fatalf("%s differs when it is restored after %d pairs", kind, step)
			}
		}
	}
}

func TestHAllocatesNothing(t *testing.T) {
	const n = 50
	p, zero, dst := randomPair(rand.New(rand.NewPCG(7, 8)), n), make([]float64, n), make([]float64, n)
	for _, kind := range Kinds() {
		h := newH(kind, 3, n)
		if allocations := testing.AllocsPerRun(10, func() {
			h.Update(1, p.s, p.y, zero, floats.Dot(p.s, p.y), floats.Dot(p.y, p.y))
			h.Apply(dst, p.y)
		}); allocations > 0 {
			t.Errorf("%s allocates %v times in an iteration", kind, allocations)
		}
	}
}

func TestAdaptiveFindsADiagonalHessian(t *testing.T) {
	const n = 1000
	random, h := rand.New(rand.NewPCG(9, 10)), newH(LBFGSAdaptive, 2, n)
	hessian := floats.LogSpan(make([]float64, n), 1e-6, 1e6)
	for range 60 {
		s := randomVector(random, n)
		for i := range s {
			s[i] /= math.Sqrt(hessian[i])
		}
		pair{s, floats.MulTo(make([]float64, n), hessian, s)}.teach(h)
	}
	v := randomVector(random, n)
	for i := range v {
		v[i] = math.Copysign(math.Sqrt(hessian[i]), v[i])
	}
	got := make([]float64, n)
	h.Apply(got, v)
	for i := range got {
		if ratio := got[i] * hessian[i] / v[i]; math.Abs(ratio-1) > 0.05 {
			t.Fatalf("element %d of Hv is %v times that of the inverse Hessian", i, ratio)
		}
	}
}

func TestChunksGiveTheSameBitsOnAnyTeam(t *testing.T) {
	const n = threads.LongestWhole + 1003
	team := threads.NewTeam(3)
	defer team.Close()
	random := rand.New(rand.NewPCG(11, 12))
	all := []pair{randomPair(random, n), randomPair(random, n), randomPair(random, n), randomPair(random, n)}
	v := randomVector(random, n)
	for _, kind := range Kinds() {
		alone, shared := newH(kind, 2, n), newH(kind, 2, n)
		shared.UseTeam(team)
		for _, p := range all {
			p.teach(alone)
			p.teach(shared)
		}
		got, want := make([]float64, n), make([]float64, n)
		alone.Apply(want, v)
		shared.Apply(got, v)
		if !slices.Equal(got, want) {
			t.Errorf("%s gives other bits on three threads", kind)
		}
		want = floats.MulTo(want, initialDiagonal(kind, all), v)
		if kind != Diagonal {
			want = twoLoops(initialDiagonal(kind, all), all[2:], v)
		}
		if !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("%s differs from the plain recursion", kind)
		}
	}
}

// twoLoops is Algorithm 7.4 of Nocedal and Wright, written as a recursion.
func twoLoops(diagonal []float64, pairs []pair, v []float64) []float64 {
	if len(pairs) == 0 {
		return floats.MulTo(make([]float64, len(v)), diagonal, v)
	}
	p := pairs[len(pairs)-1]
	sy := floats.Dot(p.s, p.y)
	alpha := floats.Dot(p.s, v) / sy
	r := twoLoops(diagonal, pairs[:len(pairs)-1], floats.AddScaledTo(make([]float64, len(v)), v, -alpha, p.y))
	floats.AddScaled(r, alpha-floats.Dot(p.y, r)/sy, p.s)
	return r
}

// BenchmarkIteration times one update and one product, with all slots in use.
func BenchmarkIteration(b *testing.B) {
	for _, kind := range Kinds() {
		for _, n := range []int{2, 8, 10, 100, 1000, 10_000, 1_000_000} {
			b.Run(fmt.Sprint(kind, "/", n), func(b *testing.B) {
				var h H
				h.Init(kind, 11, n, vec.Make(Size(kind, 11, n)))
				p, zero, dst := randomPair(rand.New(rand.NewPCG(1, 2)), n), vec.Make(n), vec.Make(n)
				sy, yy := floats.Dot(p.s, p.y), floats.Dot(p.y, p.y)
				for range h.slots {
					h.Update(1, p.s, p.y, zero, sy, yy)
				}
				for b.Loop() {
					h.Update(1, p.s, p.y, zero, sy, yy)
					h.Apply(dst, p.s)
				}
			})
		}
	}
}
