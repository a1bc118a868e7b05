package eval_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
)

func TestThreadsChangeNoBit(t *testing.T) {
	const n = 3*threads.LongestWhole + 1001
	random := rand.New(rand.NewPCG(3, 4))
	x := randomArray(random, n, 1, 1).Values
	scope := formula.Scope{Data: map[string]*array.Array{
		"I": randomIndices(random, n, n), "S": tridiagonal(n), "A": randomArray(random, 900, 1100, 1),
	}}
	for _, f := range []string{
		"sum(i = 1..n - 2, (x[i] - x[i + 1]*x[i + 2] + x[n])^2)",
		"sum(i = 1..n/2, x[i]*x[i + n/2] + sin(x[2*i]*x[2*i - 1])*x[n + 1 - i])",
		"sum(i = 1..n, x[i]*i)*sum(i = 2..n, sum(j = 1..i, sin(x[j]))^2/i)",
		"sum(i = 1..n, x[i]*x[I[i]])",
		"sum(i = 1..n - 2, sum(j = 1..2, (x[i] - x[i + j])^2/j))",
		"sum(i = 1..n, sum(j = 1..n, S[i, j]*x[j])^2) + sum(i = 1..900, sum(j = 1..1100, A[i, j]*x[j])^2)",
		"sum(i = 1..n, 1/(1 + exp(1000*x[i])))",
	} {
		objective, want, got := compile(t, scope, f, n), make([]float64, n), make([]float64, n)
		wantF := objective.NewEvaluator(n).Evaluate(x, want)
		e := objective.NewEvaluator(n)
		e.Team = threads.NewTeam(4)
		for _, size := range []int{4, 1, 3} {
			e.Team.Resize(size)
			for i := range got {
				got[i] = math.NaN()
			}
			if e.Evaluate(x, got) != wantF || e.Evaluate(x, nil) != wantF || !slices.Equal(got, want) {
				t.Errorf("%d threads change the bits of %s", size, f)
			}
		}
		e.Team.Close()
	}
}

// Whole numbers keep every sum exact, whatever its order.
func TestChunksCoverEachTermOnce(t *testing.T) {
	for _, n := range []int{2 * threads.LongestWhole, 2*threads.LongestWhole + 2, 65*threads.ChunkLength + 6} {
		x, want, wantF := make([]float64, n), make([]float64, n), 0.0
		for i := range x {
			x[i] = float64(i%7 - 3)
		}
		for i := range n / 2 {
			wantF += x[i]*x[n-1-i] + x[2*i+1]*x[4] + float64(i+1)*x[i+1]
			want[i] += x[n-1-i]
			want[n-1-i] += x[i]
			want[2*i+1] += x[4]
			want[4] += x[2*i+1]
			want[i+1] += float64(i + 1)
		}
		if got, grad := evaluate(t, "sum(i = 1..n/2, x[i]*x[n + 1 - i] + x[2*i]*x[5] + i*x[i + 1])", x); got != wantF || !slices.Equal(grad, want) {
			t.Errorf("n = %d: f is %v, want %v; or the gradient is wrong", n, got, wantF)
		}
	}
}

func TestThreadsCanBeInterrupted(t *testing.T) {
	const n = 1_000_000
	interrupt := make(chan struct{})
	close(interrupt)
	e := compile(t, formula.Scope{}, "sum(i = 1..n, sum(j = 1..n, sin(x[i]*x[j])))", n).NewEvaluator(n)
	e.Interrupt, e.Team = interrupt, threads.NewTeam(3)
	defer e.Team.Close()
	if got := e.Evaluate(make([]float64, n), nil); !math.IsNaN(got) {
		t.Errorf("f = %v, want NaN", got)
	}
}
