package solver_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/cgsweep/cgsweep/internal/numeric/checkpoint"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// denseBFGS returns the inverse BFGS matrix of the steps between some iterates. It starts
// from γI, with γ of the last step.
func denseBFGS(path []solver.Iterate) *mat.Dense {
	n := len(path[0].X)
	pair := func(k int) (s, y *mat.VecDense) {
		return mat.NewVecDense(n, mix(1, path[k].X, -1, path[k-1].X)), mat.NewVecDense(n, mix(1, path[k].Grad, -1, path[k-1].Grad))
	}
	identity := mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	var h mat.Dense
	s, y := pair(len(path) - 1)
	h.Scale(mat.Dot(s, y)/mat.Dot(y, y), identity)
	for k := 1; k < len(path); k++ {
		s, y := pair(k)
		rho := 1 / mat.Dot(s, y)
		var v, product mat.Dense
		v.RankOne(identity, -rho, y, s)
		product.Product(v.T(), &h, &v)
		h.RankOne(&product, rho, s, s)
	}
	return &h
}

func TestLBFGSStepsAlongTheDenseBFGSDirectionOfItsLast11Pairs(t *testing.T) {
	for _, n := range []int{3, 7, 20} {
		f, x0 := named(t, "gen-rosenbrock", n)
		s := builtIn(t, "lbfgs")
		s.Settings.Stop.MaxIterations = 18
		path := iterates(t, s, f, x0)
		if len(path) != 19 {
			t.Fatalf("the run has %d iterates", len(path))
		}
		for k := 1; k+1 < len(path); k++ {
			var want mat.VecDense
			want.MulVec(denseBFGS(path[max(0, k-11):k+1]), mat.NewVecDense(n, path[k].Grad))
			next := path[k+1]
			got := mix(1/next.Alpha, path[k].X, -1/next.Alpha, next.X)
			if floats.Distance(got, want.RawVector().Data, 2) > 1e-7*norm(got) {
				t.Errorf("n = %d: direction %d is not −Hg", n, k)
			}
			if next.FEvals == path[k].FEvals+1 && next.Alpha != 1 {
				t.Errorf("n = %d: the first trial of step %d was %v", n, k+1, next.Alpha)
			}
		}
	}
}

// laplacian is ½xᵀAx − bᵀx, where A takes second differences.
func laplacian(n int) (solver.Objective, []float64) {
	return func(x, grad []float64) (f float64) {
		for i, v := range x {
			ax, b := v+v, math.Cos(float64(i*i))/float64(n)
			if i > 0 {
				ax -= x[i-1]
			}
			if i+1 < n {
				ax -= x[i+1]
			}
			f += v * (ax/2 - b)
			if grad != nil {
				grad[i] = ax - b
			}
		}
		return f
	}, make([]float64, n)
}

// With exact steps on a quadratic, L-BFGS makes the iterates of linear CG (Nazareth 1979).
func TestLBFGSWithExactStepsIsLinearCG(t *testing.T) {
	f, x0 := laplacian(30)
	lbfgs, cg := builtIn(t, "lbfgs"), builtIn(t, "fr")
	lbfgs.Settings.LineSearch, cg.Settings.LineSearch, lbfgs.Settings.Pairs = solver.Exact, solver.Exact, 2
	got, want := iterates(t, lbfgs, f, x0), iterates(t, cg, f, x0)
	if !slices.EqualFunc(got, want, func(a, b solver.Iterate) bool { return floats.EqualApprox(a.X, b.X, 1e-6) }) {
		t.Errorf("the %d iterates differ from the %d of CG", len(got), len(want))
	}
}

func TestRobustSolvesABadlyScaledProblem(t *testing.T) {
	for _, n := range []int{6, 60, 600} {
		f, x0 := written(t, "sum(i = 1..n, 10^(10*i/n - 5)*(x[i]^2 + x[i]^4)) + sum(i = 1..n, x[i])^2/n/10^5", slices.Repeat([]float64{1}, n)...)
		if r := minimize(t, solver.Robust(), f, x0); r.Status != solver.Converged || r.Iterations > 300 || r.F > 1e-5 {
			t.Errorf("n = %d: %s at f = %v with %+v", n, r.Status, r.F, r.Counts)
		}
	}
}

func TestTheQuasiNewtonRuleProbesOnlyWhereItSaysSo(t *testing.T) {
	curved, start := named(t, "gen-rosenbrock", 10)
	quadratic, zero := laplacian(150)
	s := solver.Robust()
	s.Settings.Acceleration = solver.NoAcceleration
	probes := func(it solver.Iterate) int { return it.FEvals - it.GEvals }

	path, seen := iterates(t, s, curved, start), map[bool]int{}
	for k := 1; k+1 < len(path); k++ {
		step := mix(1, path[k].X, -1, path[k-1].X)
		before, after := dot(path[k-1].Grad, step), dot(path[k].Grad, step)
		best := path[k].Alpha * before / (before - after)
		want := best < 0.5 || best > 3
		if got := probes(path[k+1]) > probes(path[k]); got != want {
			t.Errorf("step %d probes: %v, after a line whose best step was %v", k+1, got, best)
		}
		seen[want]++
	}
	if seen[true] == 0 || seen[false] == 0 || probes(path[1]) != 1 {
		t.Errorf("steps with and without a probe: %v; probes in the first step: %d", seen, probes(path[1]))
	}

	path = iterates(t, s, quadratic, zero)
	if last := path[len(path)-1]; last.Iterations < 100 || probes(last)-probes(path[50]) != last.Iterations-50 {
		t.Errorf("on a quadratic, not every step after the 50th probes: %+v, then %+v", path[50].Counts, last.Counts)
	}
}

// The gradients of linear CG are orthogonal, so the least average has 1/‖ḡ‖² = Σ 1/‖gₖ‖².
func TestSmoothingFindsTheLeastAverageOfOrthogonalGradients(t *testing.T) {
	f, x0 := laplacian(200)
	s := builtIn(t, "fr")
	s.Settings.Acceleration, s.Settings.Stop = solver.Smoothing, solver.Stop{Tolerance: 1e-3, Norm: solver.Norm2, MaxIterations: 1000}
	path := iterates(t, s, f, x0)
	s.Settings.Acceleration = solver.NoAcceleration
	plain := iterates(t, s, f, x0)

	last, sum := path[len(path)-1], 0.0
	for k, it := range path[1 : len(path)-1] {
		if !slices.Equal(it.X, plain[k+1].X) {
			t.Fatalf("smoothing changed iterate %d", k+1)
		}
		if sum >= 1e6 {
			t.Fatalf("the average passed the test before iterate %d", k+1)
		}
		sum += 1 / dot(it.Grad, it.Grad)
	}
	if want := 1 / math.Sqrt(sum); math.Abs(last.GradNorm/want-1) > 1e-6 || !math.IsNaN(last.Alpha) || len(path) >= len(plain) {
		t.Errorf("the run ends at ‖g‖ = %v, want %v, after %d iterates where CG has %d", last.GradNorm, want, len(path), len(plain))
	}
}

func TestSmoothingDoesNotEndOnARidge(t *testing.T) {
	// The steps lead from −1.5 to 1.2 and to −1.2. The gradients there cancel at the maximum, 0.
	f, x0 := written(t, "(x[1]^2 - 1)^2", -1.5)
	s := textbook(t, solver.Definition{Beta: "0"}, func(s *solver.Settings) {
		s.LineSearch, s.Acceleration, s.Stop.Tolerance = solver.NoSearch, solver.Smoothing, 1e-3
		s.InitialStep = "if(k == 0, 2.7/norm(g), if(k == 1, 2.4/norm(g), 0.05))"
	})
	visitedRidge := false
	r := minimize(t, s, func(x, grad []float64) float64 {
		visitedRidge = visitedRidge || math.Abs(x[0]) < 1e-9
		return f(x, grad)
	}, x0)
	if !visitedRidge || r.Status != solver.Converged || r.F > 1e-6 {
		t.Errorf("visited the ridge: %v; result: %+v", visitedRidge, r)
	}
}

func TestSmoothingSurvivesABreakAtEveryEvaluation(t *testing.T) {
	s := solver.Robust()
	s.Settings.Stop.Tolerance = 1e-3
	endsSmoothed, rejects := false, false
	for _, name := range []string{"ext-powell", "nondquar", "tridia", "dixon3dq", "cube"} {
		f, x0 := named(t, name, 12)
		path, want := iterates(t, s, f, x0), minimize(t, s, f, x0)
		plain := s
		plain.Settings.Acceleration = solver.NoAcceleration
		before := path[len(path)-2]
		endsSmoothed = endsSmoothed || math.IsNaN(path[len(path)-1].Alpha)
		rejects = rejects || before.FEvals > iterates(t, plain, f, x0)[before.Iterations].FEvals

		for breakAt := 2; breakAt <= want.FEvals; breakAt++ {
			keeper, calls := &memoryKeeper{isDue: func() bool { return false }}, 0
			ctx, cancel := context.WithCancel(checkpoint.With(t.Context(), keeper))
			_, _ = s.Minimize(ctx, func(x, grad []float64) float64 {
				calls++
				if calls >= breakAt {
					cancel()
					return math.NaN() // as an objective that is cut short does
				}
				return f(x, grad)
			}, x0)
			cancel()
			got := testkit.Must(s.Minimize(checkpoint.With(t.Context(), keeper), f, x0))(t)
			if keeper.saved == nil || fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("%s, stopped in evaluation %d:\n got %v\nwant %v", name, breakAt, got, want)
			}
		}
	}
	if !endsSmoothed || !rejects {
		t.Errorf("a run ended at its average: %v; a run rejected its average: %v", endsSmoothed, rejects)
	}
}

func TestRobustGivesTheSameBitsOnAnyTeam(t *testing.T) {
	f, x0 := named(t, "hager", threads.LongestWhole+1001)
	team := threads.NewTeam(3)
	defer team.Close()
	s := solver.Robust()
	s.Settings.Stop.Tolerance = 1e-2
	want, got := minimize(t, s, f, x0), testkit.Must(s.Minimize(threads.With(t.Context(), team), f, x0))(t)
	if got.Status != solver.Converged || got.Counts != want.Counts || !slices.Equal(got.X, want.X) {
		t.Errorf("%s with %+v on three threads, and %+v on one", got.Status, got.Counts, want.Counts)
	}
}

// BenchmarkMemory times an iteration of the solvers that keep pairs, and of the default.
func BenchmarkMemory(b *testing.B) {
	for _, n := range []int{10, 1000, 10_000, 1_000_000} {
		f, x0 := named(b, "gen-rosenbrock", n)
		for _, name := range []string{"default", "robust", "lbfgs", "gonum-lbfgs"} {
			b.Run(fmt.Sprint(n, "/", name), func(b *testing.B) {
				s, x, iterations := builtIn(b, name), make([]float64, n), 0
				s.Settings.Stop.MaxIterations = min(200, 50_000_000/n)
				var w solver.Workspace
				run := func() int {
					copy(x, x0)
					return testkit.Must(w.Minimize(b.Context(), s, f, x))(b).Iterations
				}
				run() // reserves the memory
				for b.Loop() {
					iterations += run()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(iterations*n), "ns/element/iteration")
			})
		}
	}
}
