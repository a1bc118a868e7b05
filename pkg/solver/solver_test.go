package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

func instance(tb testing.TB, d problem.Definition, n int) (solver.Objective, []float64) {
	tb.Helper()
	p, err := problem.Compile(d)
	if err != nil {
		tb.Fatal(err)
	}
	in, err := p.Instance(n)
	if err != nil {
		tb.Fatal(err)
	}
	return in.Evaluate, in.Start(0)
}

func named(tb testing.TB, name string, n int) (solver.Objective, []float64) {
	tb.Helper()
	d, err := problem.Lookup(name)
	if err != nil {
		tb.Fatal(err)
	}
	return instance(tb, d, n)
}

func written(tb testing.TB, f string, start ...float64) (solver.Objective, []float64) {
	tb.Helper()
	return instance(tb, problem.Definition{F: f, Start: problem.Point{Cycle: start}}, len(start))
}

func minimize(tb testing.TB, s solver.Solver, f solver.Objective, x0 []float64) solver.Result {
	tb.Helper()
	result, err := s.Minimize(tb.Context(), f, x0)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func iterates(tb testing.TB, s solver.Solver, f solver.Objective, x0 []float64) (all []solver.Iterate) {
	tb.Helper()
	s.Callback = func(it solver.Iterate) {
		it.X, it.Grad = slices.Clone(it.X), slices.Clone(it.Grad)
		all = append(all, it)
	}
	minimize(tb, s, f, x0)
	return all
}

func TestClassicalMethodsAreLinearCGOnAQuadratic(t *testing.T) {
	const n = 8
	f, x0 := named(t, "quadratic-qf1", n) // ½xᵀAx − bᵀx with A = diag(1..n)

	x, r := slices.Clone(x0), make([]float64, n)
	f(x, r)
	d := mix(-1, r, 0, r)
	want := [][]float64{x}
	for range n {
		ad := slices.Clone(d)
		for i := range ad {
			ad[i] *= float64(i + 1)
		}
		alpha, before := dot(r, r)/dot(d, ad), dot(r, r)
		x, r = mix(1, x, alpha, d), mix(1, r, alpha, ad)
		d, want = mix(-1, r, dot(r, r)/before, d), append(want, x)
	}

	for _, name := range []string{"fr", "prp", "hs", "cd", "ls", "dy", "wyl", "hy", "hz", "dk", "dl", "mfr", "ttprp", "tths", "lw"} {
		s := builtIn(t, name)
		s.Settings.LineSearch = solver.Exact
		got := iterates(t, s, f, x0)
		if !slices.EqualFunc(got, want, func(it solver.Iterate, x []float64) bool { return floats.EqualApprox(it.X, x, 1e-7) }) {
			t.Errorf("%s leaves the path of linear CG, with %d iterates for %d", name, len(got), len(want))
		}
	}
}

func TestEveryStepOfARunMeetsTheStrongWolfeConditions(t *testing.T) {
	for _, name := range []string{"ext-rosenbrock", "cragglvy", "raydan-1", "cosine"} {
		for _, rule := range solver.InitialSteps() {
			s := builtIn(t, "prp+")
			s.Settings.InitialStep, s.Settings.Decrease, s.Settings.Stop.Tolerance = rule, solver.Strict, 1e-4
			f, x0 := named(t, name, 20)
			path := iterates(t, s, f, x0)
			for k, it := range path[1:] {
				step := mix(1, it.X, -1, path[k].X)
				slope := dot(path[k].Grad, step)
				if it.F > path[k].F+1e-4*slope || math.Abs(dot(it.Grad, step)) > -0.1001*slope || it.SlopeSteps > 0 {
					t.Errorf("%s with %s: step %d does not", name, rule, k+1)
				}
			}
			if last := path[len(path)-1]; last.GradNorm > 1e-4 {
				t.Errorf("%s with %s ends at ‖g‖ = %v", name, rule, last.GradNorm)
			}
		}
	}
}

func TestFirstStepRules(t *testing.T) {
	f, x0 := named(t, "ext-beale", 4)
	for _, rule := range []solver.InitialStep{solver.NormRatio, solver.SlopeRatio, solver.Unit} {
		s := builtIn(t, "sd")
		s.Settings.InitialStep, s.Settings.Stop.MaxIterations = rule, 2
		var points [][]float64
		path := iterates(t, s, func(x, grad []float64) float64 {
			points = append(points, slices.Clone(x))
			return f(x, grad)
		}, x0)
		g0, g1 := norm(path[0].Grad), norm(path[1].Grad)
		want := map[solver.InitialStep][2]float64{
			solver.NormRatio:  {1 / g0, path[1].Alpha * g0 / g1},
			solver.SlopeRatio: {1 / g0, path[1].Alpha * g0 * g0 / (g1 * g1)},
			solver.Unit:       {1, 1},
		}[rule]
		for k, it := range path[:2] {
			if got := floats.Distance(points[it.FEvals], it.X, 2) / norm(it.Grad); math.Abs(got/want[k]-1) > 1e-12 {
				t.Errorf("%s: search %d starts at %v, want %v", rule, k+1, got, want[k])
			}
		}
	}
}

func TestRestartRules(t *testing.T) {
	const n = 6
	f, x0 := named(t, "gen-rosenbrock", n)
	for rule, isDue := range map[solver.Restart]func(before, it solver.Iterate) bool{
		solver.NoRestart: func(_, _ solver.Iterate) bool { return false },
		solver.EveryN:    func(_, it solver.Iterate) bool { return it.Iterations%n == 0 },
		solver.Powell: func(before, it solver.Iterate) bool {
			return math.Abs(dot(it.Grad, before.Grad)) >= 0.2*dot(it.Grad, it.Grad)
		},
	} {
		s := builtIn(t, "fr") // which always descends, with σ < ½
		s.Settings.Restart, s.Settings.Stop.MaxIterations = rule, 40
		path := iterates(t, s, f, x0)
		for k := 1; k+1 < len(path); k++ {
			restarted := path[k+1].Restarts > path[k].Restarts
			steepest := floats.EqualApprox(path[k+1].X, mix(1, path[k].X, -path[k+1].Alpha, path[k].Grad), 1e-13)
			if want := isDue(path[k-1], path[k]); restarted != want || steepest != want {
				t.Errorf("%s at iterate %d: counted %v and went along −g %v, want %v", rule, k, restarted, steepest, want)
			}
		}
	}

	for name, want := range map[string]bool{"tridia": false, "engval1": true} {
		f, x0 := named(t, name, 100)
		if got := minimize(t, solver.Default(), f, x0).Restarts; got > 0 != want {
			t.Errorf("adaptive on %s restarts %d times; only a function that is not quadratic should", name, got)
		}
	}
}

func TestSlopeStepsAreCountedAndCanBeForbidden(t *testing.T) {
	f, x0 := named(t, "diagonal-1", 1000)
	s := builtIn(t, "prp+")
	if r := minimize(t, s, f, x0); r.Status != solver.Converged || r.SlopeSteps == 0 {
		t.Errorf("by slopes: %s with %d such steps", r.Status, r.SlopeSteps)
	}
	s.Settings.Decrease = solver.Strict
	if r := minimize(t, s, f, x0); r.Status != solver.LineSearchFailed || r.SlopeSteps != 0 {
		t.Errorf("strictly: %s with %d such steps", r.Status, r.SlopeSteps)
	}
}

// TestResultsTellTheTruth checks random runs against a record of their evaluations.
func TestResultsTellTheTruth(t *testing.T) {
	random, methods, problems := rand.New(rand.NewPCG(4, 4)), solver.Catalogue(), problem.Catalogue()
	for range 2500 {
		name, d := methods[random.IntN(len(methods))].Name, problems[random.IntN(len(problems))]
		s := builtIn(t, name)
		s.Settings.LineSearch = solver.LineSearches()[random.IntN(len(solver.LineSearches()))]
		s.Settings.Acceleration = solver.Accelerations()[max(0, random.IntN(4)-1)]
		s.Settings.InitialStep = solver.InitialSteps()[random.IntN(len(solver.InitialSteps()))]
		s.Settings.Decrease = solver.Decreases()[random.IntN(2)]
		s.Settings.Stop = solver.Stop{
			Tolerance: math.Pow(10, -float64(random.IntN(14))), Norm: solver.Norms()[random.IntN(2)],
			MaxIterations: random.IntN(80), MaxEvaluations: random.IntN(2) * random.IntN(40),
		}
		f, x0 := instance(t, d, 24)
		calls, gradients, lowest := 0, 0, math.Inf(1)
		r := minimize(t, s, func(x, grad []float64) float64 {
			value := f(x, grad)
			if calls++; grad != nil {
				gradients++
			}
			if !math.IsInf(value, 0) && value < lowest && !math.IsInf(floats.Sum(grad), 0) {
				lowest = value
			}
			return value
		}, x0)

		stop, grad := s.Settings.Stop, make([]float64, len(x0))
		value := f(r.X, grad)
		size := floats.Norm(grad, map[solver.Norm]float64{solver.Norm2: 2, solver.NormInf: math.Inf(1)}[stop.Norm])
		for claim, holds := range map[string]bool{
			"F is f(X)":             r.F == value,
			"GradNorm is that at X": math.Abs(r.GradNorm-size) <= 1e-14*size || size > 1e150,
			"the status fits":       (r.Status == solver.Converged) == (r.GradNorm <= stop.Tolerance) || r.Status == solver.Unbounded,
			"X is the best point":   r.Status == solver.Converged || r.F == lowest,
			"the counts are right":  r.GEvals == gradients && r.FEvals == calls,
			"the limits hold":       r.Iterations <= stop.MaxIterations && (stop.MaxEvaluations == 0 || calls <= stop.MaxEvaluations),
			"a limit was reached": (r.Status != solver.MaxIterations || r.Iterations == stop.MaxIterations) &&
				(r.Status != solver.MaxEvaluations || calls >= stop.MaxEvaluations-1),
		} {
			if !holds {
				r.X = nil
				t.Fatalf("%s on %s with %+v: %q is false of %+v", name, d.Name, s.Settings, claim, r)
			}
		}
	}
}

func TestExternalSolversFollowGonumsOwnRun(t *testing.T) {
	for name, method := range map[string]optimize.Method{"gonum-cg": &optimize.CG{}, "gonum-lbfgs": &optimize.LBFGS{}} {
		f, x0 := named(t, "ext-wood", 40)
		p := optimize.Problem{Func: func(x []float64) float64 { return f(x, nil) }, Grad: func(grad, x []float64) { f(x, grad) }}
		want, err := optimize.Minimize(p, x0, &optimize.Settings{GradientThreshold: 1e-6, Converger: optimize.NeverTerminate{}}, method)
		if err != nil {
			t.Fatal(err)
		}
		got := minimize(t, builtIn(t, name), f, x0)
		// gonum counts the start as an iteration. Its L-BFGS asks for every gradient but the
		// first in a call of its own, which computes f again.
		if name == "gonum-lbfgs" {
			want.FuncEvaluations += want.GradEvaluations - 1
		}
		if got.Status != solver.Converged || !slices.Equal(got.X, want.X) ||
			got.Counts != (solver.Counts{Iterations: want.MajorIterations - 1, FEvals: want.FuncEvaluations, GEvals: want.GradEvaluations}) {
			t.Errorf("%s: %s with %+v, want %+v", name, got.Status, got.Counts, want.Stats)
		}
	}
}

func TestAnIterationAllocatesNothing(t *testing.T) {
	f, x0 := named(t, "gen-rosenbrock", 600)
	for _, name := range []string{"default", "sls", "ttprp", "robust", "lbfgs"} {
		s := builtIn(t, name)
		s.Callback = func(solver.Iterate) {}
		allocations := func(iterations int) float64 {
			s.Settings.Stop.MaxIterations = iterations
			return testing.AllocsPerRun(3, func() { minimize(t, s, f, x0) })
		}
		if few, many := allocations(1), allocations(200); many > few {
			t.Errorf("%s allocates %v times in 1 iteration, and %v times in 200", name, few, many)
		}
	}
}

func TestRunsShareNothing(t *testing.T) {
	s, x0 := solver.Default(), []float64{-1.2, 1}
	want := fmt.Sprint(minimize(t, s, rosenbrock, x0))
	var runs sync.WaitGroup
	for range 4 {
		runs.Go(func() {
			var w solver.Workspace
			// A workspace that has seen NaN must still give the same result.
			_, _ = w.Minimize(t.Context(), s, func(_, grad []float64) float64 { floats.AddConst(math.NaN(), grad); return 0 }, make([]float64, 50))
			if got, err := w.Minimize(t.Context(), s, rosenbrock, slices.Clone(x0)); err != nil || fmt.Sprint(got) != want {
				t.Errorf("got %v, %v; want %v", got, err, want)
			}
		})
	}
	if runs.Wait(); !slices.Equal(x0, []float64{-1.2, 1}) {
		t.Errorf("the start has become %v", x0)
	}
}

func TestCancellationAndTimeout(t *testing.T) {
	for _, name := range []string{"default", "gonum-cg"} {
		s := builtIn(t, name)
		ctx, cancel := context.WithCancel(t.Context())
		s.Callback = func(it solver.Iterate) {
			if it.Iterations == 3 {
				cancel()
			}
		}
		r, err := s.Minimize(ctx, rosenbrock, []float64{-1.2, 1})
		if !errors.Is(err, context.Canceled) || r.Status != solver.Error || r.Iterations != 3 || r.F != rosenbrock(r.X, nil) {
			t.Errorf("%s, cancelled: %+v, %v", name, r, err)
		}

		synctest.Test(t, func(t *testing.T) {
			s.Settings.Stop.Timeout = 5 * time.Hour
			r := minimize(t, s, func(x, grad []float64) float64 {
				time.Sleep(time.Hour)
				return rosenbrock(x, grad)
			}, []float64{-1.2, 1})
			if r.Status != solver.Timeout || r.FEvals < 5 || r.FEvals > 6 {
				t.Errorf("%s, with time for five evaluations: %+v", name, r)
			}
		})
	}
}

func TestUnusableArgumentsAreErrors(t *testing.T) {
	with := func(change func(*solver.Solver)) solver.Solver {
		s := solver.Default()
		change(&s)
		return s
	}
	for want, s := range map[string]solver.Solver{
		"solver: the method is nil; start from Default or New": {},
		"sigma must lie between 0 and 1, not NaN":              with(func(s *solver.Solver) { s.Settings.Sigma = math.NaN() }),
		"params must give a value for eta":                     with(func(s *solver.Solver) { s.Settings.Params = nil }),
		"max_iterations must not be negative, not -1":          with(func(s *solver.Solver) { s.Settings.Stop.MaxIterations = -1 }),

		"sigma (0.4) must be greater than delta (0.4): a line search needs 0 < δ < σ < 1": with(func(s *solver.Solver) { s.Settings.Delta = 0.4 }),
	} {
		if _, err := s.Minimize(t.Context(), rosenbrock, []float64{1, 2}); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := solver.Minimize(t.Context(), rosenbrock, nil); err == nil {
		t.Error("an empty start was taken")
	}
	if _, err := solver.Minimize(t.Context(), solver.FromGonum(optimize.Problem{}), []float64{1}); err == nil {
		t.Error("a gonum problem without a gradient was taken")
	}
}

func TestCheckGradient(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, d := range problem.Catalogue() {
		f, x := instance(t, d, 24)
		for i := range x {
			x[i] = 0.2 + 0.6*random.Float64()
		}
		if err := solver.CheckGradient(f, x); err != nil {
			t.Errorf("%s: %v", d.Name, err)
		}
		spoilt := 0
		var fault *solver.GradientError
		err := solver.CheckGradient(func(x, grad []float64) float64 {
			value := f(x, grad)
			if grad != nil {
				spoilt = floats.MaxIdx(floats.MulTo(make([]float64, len(grad)), grad, grad))
				grad[spoilt] *= 1.01
			}
			return value
		}, x)
		if !errors.As(err, &fault) || fault.Index != spoilt {
			t.Errorf("%s, with element %d off by 1%%: %v", d.Name, spoilt, err)
		}
	}
}
