package published_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/task/published"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// violations runs a sweep, and counts the violations of each method's claims.
func violations(t *testing.T, file string) map[string]int64 {
	path := t.TempDir() + "/claims.yaml"
	testkit.Check(t, os.WriteFile(path, []byte(file), 0o644))
	s := testkit.Must(sweep.Load(path))(t)
	var solvers []*task.Solver
	for _, entry := range s.Solvers {
		solvers = append(solvers, testkit.Must(task.NewSolver(entry.Spec))(t))
	}
	counts := map[string]int64{}
	var runner task.Runner
	for _, entry := range s.Problems {
		p := testkit.Must(task.NewProblemWith(entry.Spec, s.Content))(t)
		for _, one := range solvers {
			outcome := testkit.Must(runner.Run(t.Context(), task.Task{Solver: one, Problem: p, Dimension: entry.Dimensions[0]}, nil))(t)
			for _, claim := range outcome.Claims.Results() {
				counts[one.Spec.Method.Name] += claim.Violations
			}
		}
	}
	return counts
}

func checkTheorems(t *testing.T, problems string) {
	var methods []string
	for _, claim := range published.All() {
		methods = append(methods, claim.Methods...)
	}
	counts := violations(t, "methods: ["+strings.Join(methods, ", ")+`]
claims: published
setups:
  - {name: strong, line_search: more-thuente, sigma: 0.15, initial_step: norm-ratio}
  - {name: weak, line_search: bisection, sigma: 0.9, initial_step: norm-ratio}
stop: {max_iterations: 150, tolerance: 0}
`+problems)
	for _, method := range methods {
		// The bound of azprp is false, and sls is a reconstruction for which no proof is known.
		count, wasChecked := counts[method]
		if !wasChecked || method != "sls" && (method == "azprp") != (count > 0) {
			t.Errorf("%s has %d violations", method, count)
		}
	}
}

func TestTrueTheoremsShowNoViolation(t *testing.T) {
	checkTheorems(t, "problems: andrei\ndimensions: 12")
}

func TestTrueTheoremsShowNoViolationAtAnyScale(t *testing.T) {
	checkTheorems(t, `dimensions: 12
problems:
  - name: scaled
    f: size*sum(i = 1..n - 1, 10^(spread*i)*((x[i+1] - x[i]^2)^2 + (1 - x[i])^2))
    params: {size: [1e-160, 1e-140, 1e-20, 1, 1e20, 1e140], spread: [0, 0.3, 1]}
    start: [-1.2, 1, 0.3]
`)
}

func TestTrueTheoremsShowNoViolationOnCUTEst(t *testing.T) {
	if os.Getenv("MASTSIF") == "" {
		t.Skip("set MASTSIF to the folder sif of GrattonToint/S2MPJ")
	}
	checkTheorems(t, "problems: [{sif: MEYER3}, {sif: DJTL}, {sif: MISRA1ALS}, {sif: PALMER1C}, {sif: SCOSINE}, {sif: HAHN1LS}, {sif: VIBRBEAM}]")
}

func TestTheManualListsEveryClaim(t *testing.T) {
	page := string(testkit.Must(os.ReadFile("../../../docs/guides/claims.md"))(t))
	for _, c := range published.All() {
		row := fmt.Sprintf("| `%s` | `%s` | `%s` | %s |\n", strings.Join(c.Methods, "`, `"), c.Name, c.Test, c.Conditions())
		if !strings.Contains(page, row) {
			t.Errorf("docs/guides/claims.md lacks the row %s", row)
		}
	}
}
