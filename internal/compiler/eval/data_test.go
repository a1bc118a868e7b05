package eval_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// randomArray has a share of entries other than 0.
func randomArray(random *rand.Rand, rows, cols int, share float64) *array.Array {
	a := &array.Array{ID: fmt.Sprint(random.Uint64()), Rows: rows, Cols: cols, Values: make([]float64, rows*cols)}
	for k := range a.Values {
		if random.Float64() < share {
			a.Values[k] = random.NormFloat64()
		}
	}
	return a
}

func randomIndices(random *rand.Rand, count, largest int) *array.Array {
	a := randomArray(random, count, 1, 0)
	for k := range a.Values {
		a.Values[k] = float64(1 + random.IntN(largest))
	}
	return a
}

func sparse(dense *array.Array) *array.Array {
	a := &array.Array{ID: dense.ID, Rows: dense.Rows, Cols: dense.Cols, RowStart: []int32{0}}
	for row := range slices.Chunk(dense.Values, dense.Cols) {
		for j, v := range row {
			if v != 0 {
				a.Values, a.Column = append(a.Values, v), append(a.Column, int32(j))
			}
		}
		a.RowStart = append(a.RowStart, int32(len(a.Values)))
	}
	return a
}

// The plain loops take complex numbers. The imaginary part of f(x + ihd) is then h times
// the slope along d, to rounding, so they need no derivatives of their own.
func TestFormulasWithDataAgreeWithPlainLoops(t *testing.T) {
	type z = complex128
	sum := func(lo, hi int, term func(int) z) (total z) {
		for k := lo; k <= hi; k++ {
			total += term(k)
		}
		return total
	}
	for _, size := range [][2]int{{3, 2}, {5, 4}, {13, 22}, {530, 7}, {9, 515}} {
		m, n := size[0], size[1]
		random := rand.New(rand.NewPCG(uint64(m), uint64(n)))
		data := map[string]*array.Array{
			"A": randomArray(random, m, n, 0.6), "Q": randomArray(random, n, n, 0.3), "b": randomArray(random, m, 1, 1),
			"I": randomIndices(random, m, n), "J": randomIndices(random, m, m),
		}
		A := func(i, j int) z { return complex(data["A"].At(i-1, j-1), 0) }
		Q := func(i, j int) z { return complex(data["Q"].At(i-1, j-1), 0) }
		b := func(i int) z { return complex(data["b"].Values[i-1], 0) }
		I := func(i int) int { return int(data["I"].Values[i-1]) }
		J := func(i int) int { return int(data["J"].Values[i-1]) }
		point, direction := randomArray(random, n, 1, 1).Values, randomArray(random, n, 1, 1).Values
		const h = 0x1p-100
		x := func(j int) z { return complex(point[j-1], h*direction[j-1]) }
		r := func(i int) z { return sum(1, n, func(j int) z { return A(i, j) * x(j) }) - b(i) }
		square := func(v z) z { return v * v }
		number := func(k int) z { return complex(float64(k), 0) }
		squares := sum(1, m, func(i int) z { return square(r(i)) })

		for f, want := range map[string]z{
			"sum(i = 1..m, r^2)/2":                           squares / 2,
			"sum(i = 1..m, r^2)^2 + sum(i = 1..m, r*i)":      square(squares) + sum(1, m, func(i int) z { return r(i) * number(i) }),
			"sum(k = 1..n, sum(i = 1..m, A[i, k]*r)^2)":      sum(1, n, func(k int) z { return square(sum(1, m, func(i int) z { return A(i, k) * r(i) })) }),
			"sum(i = 1..n, sum(j = 1..n, x[i]*Q[i,j]*x[j]))": sum(1, n, func(i int) z { return sum(1, n, func(j int) z { return x(i) * Q(i, j) * x(j) }) }),
			"sum(i = 1..n, sum(j = 1..i, x[i]*Q[j,i]*x[j]))": sum(1, n, func(i int) z { return sum(1, i, func(j int) z { return x(i) * Q(j, i) * x(j) }) }),
			"sum(i = 1..n, sum(j = 1..n, Q[i,j]*(x[i] - x[j])^2))": sum(1, n, func(i int) z {
				return sum(1, n, func(j int) z { return Q(i, j) * square(x(i)-x(j)) })
			}),
			"sum(i = 1..m - 1, sum(j = 2..n, -A[i + 1, j - 1]*x[j]^2*x[1]/(i*j) + Q[j, 2] - A[i, j])^2)": sum(1, m-1, func(i int) z {
				return square(sum(2, n, func(j int) z { return -A(i+1, j-1)*square(x(j))*x(1)/number(i*j) + Q(j, 2) - A(i, j) }))
			}),
			"sum(j = 2..n, sum(i = 2..m, x[I[i]]*A[i, j])^2)": sum(2, n, func(j int) z { return square(sum(2, m, func(i int) z { return x(I(i)) * A(i, j) })) }),
			"sum(i = 1..m, sum(j = 1..n, A[J[i], j]*x[j])^2)": sum(1, m, func(i int) z { return square(r(J(i)) + b(J(i))) }),
			"sum(i = 1..m, b[J[i]]*x[I[J[i]]]*x[n + 1 - I[i]]*A[i, I[i]]) + A[2, 1]*x[I[2]]": A(2, 1)*x(I(2)) +
				sum(1, m, func(i int) z { return b(J(i)) * x(I(J(i))) * x(n+1-I(i)) * A(i, I(i)) }),
			"sum(i = 1..m, sum(j = 1..I[i], x[j])^2 + sum(j = I[i]..n, x[j]*b[m + 1 - i]))": sum(1, m, func(i int) z {
				return square(sum(1, I(i), x)) + sum(I(i), n, x)*b(m+1-i)
			}),
			"sum(i = 1..n, Q[i, i]*x[i]*x[mod(i, n) + 1]) + sum(i = 1..m, sum(j = 1..0, A[i, j]*x[j]))": sum(1, n, func(i int) z { return Q(i, i) * x(i) * x(i%n+1) }),
			"sum(j = 1..n, sum(i = 2..m - 1, (A[i + 1, j]*x[j])^2*i + abs(A[i + 1, j])^2*x[I[i]])^2)": sum(1, n, func(j int) z {
				return square(sum(2, m-1, func(i int) z { return square(A(i+1, j)) * (square(x(j))*number(i) + x(I(i))) }))
			}),
			"sum(i = 1..m, sum(j = 2..n - 1, A[i, j]^2*x[j + 1]^2)*sum(j = 1..n, if(A[i, j] != 0, sum(k = 1..j, x[j - k + 1]*k), 0)))": sum(1, m, func(i int) z {
				return sum(2, n-1, func(j int) z { return square(A(i, j) * x(j+1)) }) * sum(1, n, func(j int) z {
					if A(i, j) == 0 {
						return 0
					}
					return sum(1, j, func(k int) z { return x(j-k+1) * number(k) })
				})
			}),
			"sum(i = 1..n, sum(j = 1..n, (Q[i, j] + 1)*x[i]*x[j]))": sum(1, n, func(i int) z { return sum(1, n, func(j int) z { return (Q(i, j) + 1) * x(i) * x(j) }) }),
			"sum(i = 1..m, sum(k = 2..i, b[i - 1]*x[1]/k))":         sum(1, m, func(i int) z { return sum(2, i, func(k int) z { return b(i-1) * x(1) / number(k) }) }),
		} {
			where := map[string]string{"m": "rows(A)", "r": "sum(j = 1..cols(A), A[i, j]*x[j]) - b[i]"}
			thin := map[string]*array.Array{"A": sparse(data["A"]), "Q": sparse(data["Q"]), "b": data["b"], "I": data["I"], "J": data["J"]}
			var first []float64
			for k, e := range slices.Concat(
				compile(t, formula.Scope{Where: where, Data: data}, f, n).NewEvaluators(n),
				compile(t, formula.Scope{Where: where, Data: thin}, f, n).NewEvaluators(n),
			) {
				grad := make([]float64, n)
				e.Evaluate(direction, grad) // leaves traces, if it can
				got, slope := e.Evaluate(point, grad), 0.0
				for j, g := range grad {
					slope += g * direction[j]
				}
				near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-10*(1+math.Abs(b)) }
				if !near(got, real(want)) || !near(slope, imag(want)/h) || e.Evaluate(point, nil) != got {
					t.Fatalf("%d × %d: %s = %v with slope %v, want %v with %v", m, n, f, got, slope, real(want), imag(want)/h)
				}
				if results := slices.Concat(grad, []float64{got}); k == 0 || k == 2 && !strings.Contains(f, " r") {
					first = results // only matrix products promise the same bits for sparse storage
				} else if !slices.Equal(results, first) {
					t.Fatalf("%d × %d: tables or sparse storage change the bits of %s", m, n, f)
				}
			}
		}
	}
}

// tridiagonal has 2 on its diagonal and −1 beside it.
func tridiagonal(n int) *array.Array {
	a := &array.Array{ID: "tridiagonal", Rows: n, Cols: n, RowStart: []int32{0}}
	for i := range n {
		for j := max(0, i-1); j <= min(n-1, i+1); j++ {
			a.Values, a.Column = append(a.Values, []float64{-1, 2, -1}[j-i+1]), append(a.Column, int32(j))
		}
		a.RowStart = append(a.RowStart, int32(len(a.Values)))
	}
	return a
}

// At this size, visiting the zeros would take hours.
func TestSumsOverASparseMatrixVisitOnlyTheNonZeros(t *testing.T) {
	const n = 300_000
	scope, x := formula.Scope{Data: map[string]*array.Array{"A": tridiagonal(n)}}, slices.Repeat([]float64{1}, n)
	for f, want := range map[string]float64{
		"sum(i = 1..n, sum(j = 1..n, A[i, j]*x[j])^2)":            2,
		"sum(j = 1..n, sum(i = 1..n, x[i]*A[i, j])^2)":            2,
		"sum(i = 1..n, sum(j = 1..n, x[i]*A[i, j]*x[j]/2))":       1,
		"sum(i = 1..n, sum(j = 1..i, A[j, i]*cos(x[i] - x[j])))":  n + 1,
		"sum(i = 1..n, sum(j = 1..n, A[i, j]^2*(x[i] - x[j])^2))": 0,
		"sum(i = 1..n, sum(j = 1..n, A[i, j]^2*(x[j] - 1)^2))":    0,
		"sum(i = 1..n, sqrt(sum(j = 1..n, A[i, j]*x[j])^2)^3)":    2,
	} {
		objective, grad := compile(t, scope, f, n), make([]float64, n)
		if got := objective.NewEvaluator(n).Evaluate(x, grad); got != want || grad[n/2] != 0 {
			t.Errorf("%s = %v with the slope %v in the middle, want %v with 0", f, got, grad[n/2], want)
		}
		if cost, memory := objective.Cost(n), objective.Memory(n); cost < n || cost > 1000*n || memory < 3*8*n || memory > 100*8*n {
			t.Errorf("%s is estimated at %g ns and %d bytes", f, cost, memory)
		}
	}
}

func BenchmarkLeastSquares(b *testing.B) {
	const m, n = 2000, 1000
	random := rand.New(rand.NewPCG(1, 2))
	a, rhs := randomArray(random, m, n, 1), randomArray(random, m, 1, 1)
	data := map[string]*array.Array{
		"A": a, "b": rhs, "T": randomArray(random, n, m, 1), "Q": randomArray(random, n, n, 1),
		"S": sparse(randomArray(random, m, n, 0.01)), "U": sparse(randomArray(random, m, n, 0.1)),
	}
	x, grad, residual := randomArray(random, n, 1, 1).Values, make([]float64, n), make([]float64, m)
	b.Run("gonum", func(b *testing.B) {
		for b.Loop() {
			gonum.Implementation{}.Dgemv(blas.NoTrans, m, n, 1, a.Values, n, x, 1, 0, residual, 1)
			gonum.Implementation{}.Dgemv(blas.Trans, m, n, 1, a.Values, n, residual, 1, 0, grad, 1)
		}
	})
	for _, c := range [][2]string{
		{"dense", "sum(i = 1..rows(A), (sum(j = 1..n, A[i, j]*x[j]) - b[i])^2)"},
		{"transposed", "sum(i = 1..rows(A), (sum(j = 1..n, T[j, i]*x[j]) - b[i])^2)"},
		{"logistic", "sum(i = 1..rows(A), softplus(-b[i]*sum(j = 1..n, A[i, j]*x[j])))"},
		{"quadratic-form", "sum(i = 1..n, sum(j = 1..n, x[i]*Q[i, j]*x[j]))"},
		{"sparse-1%", "sum(i = 1..rows(A), (sum(j = 1..n, S[i, j]*x[j]) - b[i])^2)"},
		{"sparse-10%", "sum(i = 1..rows(A), (sum(j = 1..n, U[i, j]*x[j]) - b[i])^2)"},
	} {
		b.Run(c[0], func(b *testing.B) {
			objective := compile(b, formula.Scope{Data: data}, c[1], n)
			e := objective.NewEvaluator(n)
			for b.Loop() {
				e.Evaluate(x, grad)
			}
			b.ReportMetric(objective.Cost(n), "estimated-ns/op")
		})
	}
}
