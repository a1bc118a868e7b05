package report

import (
	"math"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/numeric/cause"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

func TestAViolationLeadsTheVerdict(t *testing.T) {
	sweep := comparetest.Begin(t, `
methods:
  - fr
  - {method: prp, label: "it's", claims: {descent: "dot(g, d_new) <= -0.5*norm(g)^2", sign: "0 <= beta <= 2*norm(g)^2/norm(g_prev)^2"}}
problems: [tridia, arwhead]
dimensions: [20, 10]`)
	none := math.Inf(1)
	descent := func(violations, first int64, ratio float64) solver.ClaimResult {
		return solver.ClaimResult{
			Checked: 1000, Violations: violations, First: first, Quantity: -0.25, Bound: -0.2500001,
			Margins: [4]float64{-0.5 - ratio, none, none, none}, Ratios: [4]float64{ratio},
		}
	}
	sign := solver.ClaimResult{Checked: 999, NotFinite: 1, Margins: [4]float64{0.125, 0.5, none, none}, Ratios: [4]float64{0.125, 1.5}}
	for i, result := range []solver.ClaimResult{descent(1, 1, 0.75), descent(2, 9, -0.1), descent(0, 0, -0.9), descent(4, 3, -0.2)} {
		sweep.Record(2*i, comparetest.Converged(5), "cpu")
		outcome := comparetest.Converged(5)
		outcome.Claims = messages.NewClaims(result, sign)
		sweep.Record(2*i+1, outcome, "cpu")
	}
	r := reportOn(t, sweep.Load())
	verdict := strings.Join(r.verdict().sentences(), "\n")
	if !strings.HasPrefix(verdict, "The claim descent of it's is violated by 7 of 4,000 directions, in 3 runs. "+
		"The smallest case is arwhead at n = 10, at k = 3, where dot(g, d_new) is -0.25 and -0.5*norm(g)^2 is -0.2500001.") {
		t.Error(verdict)
	}
	expect(t, verdict, ` --method 'it'\''s' --problem arwhead --dimension 10`, "No violation in 3,996 directions: sign of it's. This is evidence, not a proof.")
	expect(t, printed(t, r, CSV, Layout{Table: "claims"}),
		`,4000,0,7,3,"dot(g, d_new) = 0.75*norm(g)^2",0.75`, ",3996,4,0,0,beta = 0.125; beta = 1.5*norm(g)^2/norm(g_prev)^2,\n")
	expect(t, printed(t, r, LaTeX, Layout{Table: "claims"}), `{$g_k^{T} d_k = 0.75\,\Vert g_k\Vert^{2}$}`, `{$\beta_k = 0.125$}; {$\beta_k = 1.5`, "{@{}llrrrrl@{}}")
	again := comparetest.CSV(t, "r.csv", printed(t, r, CSV, Layout{Table: resultsTable}))
	if len(again.Measures()) > 0 || len(again.Remarks) > 0 {
		t.Errorf("read back, the claims give the measures %q and the remarks %q", again.Measures(), again.Remarks)
	}
	expect(t, printed(t, r, CSV, Layout{Table: resultsTable}), ",cause,descent_violations,descent_first,sign_violations,sign_first\n", ",4,3,0,\n", ",0,,0,\n", ",,,,\n")
}

func TestFailuresAreCountedByCause(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: fr, problems: tridia, dimensions: [10, 20, 30, 40]}")
	for task, why := range []string{cause.NoProgress, cause.Rounding, cause.Rounding, ""} {
		sweep.Record(task, messages.Outcome{Status: solver.LineSearchFailed, Cause: why}, "cpu")
	}
	r := reportOn(t, sweep.Load())
	expect(t, words(t, r, "solved"), "2 rounding in f, 1 search failed, 1 no progress")
	expect(t, printed(t, r, CSV, Layout{Table: "solved"}), ",4 line_search_failed,", `"2 f changes only by rounding, 1 line_search_failed, 1 no progress"`)
	again := reportOn(t, comparetest.CSV(t, "r.csv", printed(t, r, CSV, Layout{Table: resultsTable})))
	expect(t, words(t, again, "solved"), "2 rounding in f")
}

func TestMeasuresMayHaveTheNamesOfAClaimsColumns(t *testing.T) {
	results := comparetest.CSV(t, "r.csv", "solver,problem,status,iterations,slope_steps,threads,a_violations,a_first,cause,a_violations_,a_first_,added\nfr,p,converged,3,0,1,5,6,,7,8,9\n")
	if got := strings.Join(results.Measures(), " "); got != "a_first a_violations added" {
		t.Errorf("the measures are %s", got)
	}
}
