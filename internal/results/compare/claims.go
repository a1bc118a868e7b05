package compare

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Claim is a test that a solver made of each of its directions.
type Claim struct {
	Name, Test  string
	comparisons []formula.Comparison
}

// ClaimsOf returns the claims of a solver, in the order of a run's results.
func ClaimsOf(settings *solver.Settings) (claims []Claim) {
	for _, name := range slices.Sorted(maps.Keys(settings.Claims)) {
		test := printable(strings.Join(strings.Fields(settings.Claims[name]), " "))
		comparisons, _ := formula.Comparisons(test, slices.Collect(maps.Keys(settings.Params))) // it was checked before the run
		claims = append(claims, Claim{printable(name), test, comparisons})
	}
	return claims
}

// Claims returns the claims of the solver. One from a file has none.
func (s Solver) Claims() []Claim {
	if s.Spec == nil {
		return nil
	}
	return ClaimsOf(&s.Spec.Settings)
}

// FirstSides gives both sides of the comparison that failed at a run's first violation.
// It is empty if the claim has no such comparison.
func (c Claim) FirstSides(result solver.ClaimResult) string {
	if result.Comparison < 0 || int(result.Comparison) >= len(c.comparisons) {
		return ""
	}
	failed := c.comparisons[result.Comparison]
	// Enough digits to show that the two differ.
	digits := 6
	for digits < 17 && result.Quantity != result.Bound && fmt.Sprintf("%.*g", digits, result.Quantity) == fmt.Sprintf("%.*g", digits, result.Bound) {
		digits++
	}
	text := fmt.Sprintf("%s is %.*g", failed.Quantity, digits, result.Quantity)
	if bound := fmt.Sprintf("%.*g", digits, result.Bound); bound != failed.Bound {
		return fmt.Sprintf("%s and %s is %s", text, failed.Bound, bound)
	}
	return fmt.Sprintf("%s and its bound is %s", text, failed.Bound)
}

// A ClaimTotal is what all runs of a solver showed about one of its claims.
type ClaimTotal struct {
	Solver int
	Claim
	Checked, NotFinite, Violations int64
	// Runs counts the runs with a violation.
	Runs int
	// Smallest is the instance of least dimension with a violation, and among those the one
	// with the earliest. It is −1 if there is none. First is the result of that run.
	Smallest int
	First    solver.ClaimResult

	margins, ratios [formula.MaxComparisons]float64
}

// ClaimTotals returns a total for each claim of each solver.
func (r *Results) ClaimTotals() (totals []ClaimTotal) {
	for s, one := range r.Solvers {
		for k, claim := range one.Claims() {
			total := ClaimTotal{Solver: s, Claim: claim, Smallest: -1}
			for j := range total.margins {
				total.margins[j] = math.Inf(1)
			}
			for i, run := range r.runs[s] {
				if run != nil && k < len(run.Claims) {
					total.add(r.Instances, i, run.Claims[k])
				}
			}
			totals = append(totals, total)
		}
	}
	return totals
}

func (t *ClaimTotal) add(instances []Instance, i int, result solver.ClaimResult) {
	t.Checked += result.Checked
	t.NotFinite += result.NotFinite
	t.Violations += result.Violations
	for j, margin := range result.Margins {
		if margin < t.margins[j] {
			t.margins[j], t.ratios[j] = margin, result.Ratios[j]
		}
	}
	if result.Violations == 0 {
		return
	}
	t.Runs++
	if t.Smallest < 0 || t.IsLargerThan(instances, i, result) {
		t.Smallest, t.First = i, result
	}
}

// IsLargerThan reports whether the total's smallest violation has a greater dimension than
// that of a result on instance i, or the same dimension and a later k.
func (t *ClaimTotal) IsLargerThan(instances []Instance, i int, result solver.ClaimResult) bool {
	n, other := instances[t.Smallest].Dimension, instances[i].Dimension
	return n > other || n == other && t.First.First > result.First
}

// A WorstCase is the direction that came nearest to a bound, or went furthest beyond it.
type WorstCase struct {
	formula.Comparison
	// Ratio is the quantity divided by the comparison's scale.
	Ratio float64
}

// WorstCases returns one for each comparison that has a bound and was tested.
func (t *ClaimTotal) WorstCases() (cases []WorstCase) {
	for j, comparison := range t.comparisons[:min(len(t.comparisons), len(t.margins))] {
		if !math.IsInf(t.margins[j], 1) {
			cases = append(cases, WorstCase{comparison, t.ratios[j] + 0}) // + 0 turns −0 into 0
		}
	}
	return cases
}

// String gives the case as an equation, such as "dot(g, d_new) = -0.8791*norm(g)^2".
func (w WorstCase) String() string {
	text := fmt.Sprintf("%s = %.6g", w.Quantity, w.Ratio)
	switch divisor, isInverse := strings.CutPrefix(w.Scale, "1/"); {
	case isInverse:
		return text + "/" + divisor
	case w.Scale != "":
		return text + "*" + w.Scale
	}
	return text
}
