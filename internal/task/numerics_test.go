package task

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"hash"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// pinnedSolvers are every built-in formula, and every choice of each setting.
func pinnedSolvers() map[string]*Solver {
	solvers := map[string]*Solver{}
	add := func(label string, spec messages.Solver) {
		spec.Settings.Stop.MaxIterations = 60
		solvers[label] = testkit.OrPanic(NewSolver(spec))
	}
	for _, entry := range solver.Catalogue() {
		if entry.Baseline == "" {
			add(entry.Name, builtInSpec(entry.Name))
		}
	}
	for k, kind := range solver.LineSearches() {
		for j, rule := range solver.InitialSteps() {
			spec := builtInSpec("prp")
			s := &spec.Settings
			s.LineSearch, s.InitialStep, s.Restart, s.Decrease = kind, rule, solver.Restarts()[(k+j)%4], solver.Decreases()[j%2]
			s.Stop.Norm, s.Stop.Tolerance = solver.Norm2, 1e-12
			add(fmt.Sprint("prp,", kind, ",", rule), spec)
		}
	}
	for _, search := range solver.Searches() {
		spec := builtInSpec("prp+")
		search.Apply(&spec.Settings)
		add("prp+,"+search.Name, spec)
	}
	add("every-formula", everyFormula())
	return solvers
}

// everyFormula is a solver that uses each kind of formula, and each kind of pass over vectors.
func everyFormula() messages.Solver {
	s := solver.DefaultSettings()
	s.LineSearch, s.Sigma, s.Acceleration = solver.MoreThuente, 0.9, solver.Andrei
	s.Preconditioner, s.Pairs, s.Params = "lbfgs-diagonal", 3, map[string]float64{"mu": 0.01}
	s.InitialStep = "if(k == 0, 1/norm(g), min(1, 2*max_abs(s)/max_abs(d_new)))"
	s.Restart, s.Stop.When = "mod(k, 25) == 0", "norm(s) <= 1e-9*(1 + norm(x - s)) or norm(g) <= 1e-9*g0"
	s.Carry = map[string]solver.Carry{"g0": {Start: "norm(g)", Next: "g0"}}
	return messages.Solver{Settings: s, Method: solver.Definition{
		Direction: "-H(g) + max(0, dot(y, H(g))/dot(d, y))*d + mu*t*(H(y + g_prev) + y)",
		Where:     map[string]string{"t": "dot(g, d)/dot(d, y)"},
	}}
}

// pinnedProblems are the catalogue, and what it leaves unused of the notation.
func pinnedProblems() []problem.Definition {
	return append(problem.Catalogue(),
		problem.Definition{
			Name:  "functions",
			F:     "sum(i = 1..n, (2 + x[i]^2)^1.3 + tanh(x[i]/i) + if(x[i] > 0.5, log(x[i]), max(x[i], -1)) + sin(1e12*i)*abs(x[i] - 3)^2.5)",
			Start: problem.Point{Formula: "cos(i^9)"},
		},
		problem.Definition{
			Name:  "nested",
			F:     "sum(i = 1..min(n, 24), sum(j = 1..i, (x[i]*x[j] - 1/j)^2) + (sum(j = i/2 + 1..i, exp(x[n + 1 - j])) - i)^2)",
			Start: problem.Point{Cycle: []float64{0.3, -0.2}},
		})
}

// notationTasks use what came after the first release: more functions, data, the second
// pass for a gradient, and sums that run in chunks.
func notationTasks(s *Solver) map[string]Task {
	const rows, n = 37, 22
	var matrix, labels, indices []float64
	for k := range rows * n {
		matrix = append(matrix, float64(k*k%23-11)/7)
	}
	for k := range rows {
		labels, indices = append(labels, float64(k%2*2-1)), append(indices, float64(1+k*k%n))
	}
	data := map[string]problem.Data{"A": {Values: matrix, Columns: n}, "b": {Values: labels}, "I": {Values: indices}}
	task := func(n int, f string) Task {
		d := problem.Definition{F: f, Data: data, Start: problem.Point{Formula: "3*cos(i^9)"}}
		return Task{Solver: s, Problem: testkit.OrPanic(NewProblem(d)), Dimension: n}
	}
	return map[string]Task{
		"more-functions": task(101, "sum(i = 1..n, atan(x[i] - 1)^2 + asin(sin(x[i])/2) + acos(cos(x[i])/3) + atan2(x[i], i - 50.5)^2 + "+
			"sinh(x[i]/3)^2 + cosh(x[i]) + log10(2 + x[i]^2) + log1p(x[i]^2) + expm1(x[i]/5) + softplus(9*x[i]) + sign(i - 7)*x[i]*mod(i, 2.3))"),
		"data":        task(n, "sum(i = 1..rows(A), softplus(-b[i]*sum(j = 1..n, A[i, j]*x[j])) + (x[I[i]] - b[i])^2/9)"),
		"second-pass": task(9, "sum(i = 1..n, sum(j = 1..n, (abs(x[i] - x[j])^0.7 - abs(i - j))^2) + 1/(1 + exp(900*x[i])))"),
		"chunks":      task(70_001, "sum(i = 1..n - 2, (x[i] - x[i + 1]*x[i + 2]/7)^2 + x[n - i]*x[1]/n)"),
	}
}

// fingerprints hashes the statuses, counts and bits of each solver's results on all problems.
func fingerprints(t *testing.T) map[string]string {
	var runner Runner
	solvers, hashes := pinnedSolvers(), map[string]hash.Hash{}
	add := func(label string, task Task) {
		o := testkit.OrPanic(runner.Run(t.Context(), task, nil))
		if o.Status == solver.Error {
			t.Fatalf("%s: %s", task.Problem.Spec.Name, o.Error)
		}
		if hashes[label] == nil {
			hashes[label] = sha256.New()
		}
		fmt.Fprintf(hashes[label], "%s %v %x %x\n", o.Status, o.Counts, o.F, o.GradNorm)
	}
	for _, d := range pinnedProblems() {
		p := testkit.OrPanic(NewProblem(d))
		for label, s := range solvers {
			add(label, Task{s, p, 24, 0})
		}
		add("several-blocks,perturbed", Task{solvers["default"], p, 1100, 1})
	}
	for label, task := range notationTasks(solvers["default"]) {
		add(label, task)
	}
	sums := map[string]string{}
	for label, h := range hashes {
		sums[label] = fmt.Sprintf("%x", h.Sum(nil)[:8])
	}
	return sums
}

var update = flag.Bool("update", false, "pin the current results to the numerics version")

// TestBitsArePinnedToTheNumericsVersion fails if any result changes.
func TestBitsArePinnedToTheNumericsVersion(t *testing.T) {
	path := fmt.Sprintf("testdata/numerics-%d.txt", solver.NumericsVersion)
	got := fingerprints(t)
	if *update {
		var text []byte
		for _, label := range slices.Sorted(maps.Keys(got)) {
			text = fmt.Appendln(text, got[label], label)
		}
		if err := os.WriteFile(path, text, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	const advice = "if that is intended, see docs/project/contributing.md and run: go test ./internal/task -run BitsArePinned -update"
	for line := range strings.Lines(string(testkit.OrPanic(os.ReadFile(path)))) {
		sum, label, _ := strings.Cut(strings.TrimSpace(line), " ")
		if got[label] != sum {
			t.Errorf("the results of %s have changed; %s", label, advice)
		}
		delete(got, label)
	}
	for label := range got {
		t.Errorf("the solver %s is new; %s", label, advice)
	}
}
