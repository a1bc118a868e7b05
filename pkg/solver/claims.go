package solver

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
)

// A ClaimResult is what the directions of a run showed about one of [Settings.Claims].
type ClaimResult struct {
	// The database holds the bytes of these fields, so they must never change.

	// Checked counts the directions that were tested. NotFinite counts the others: the
	// direction or a side of the claim was not finite, or gᵀg had left the range of float64.
	Checked, NotFinite int64
	Violations         int64
	// First is k at the first violation. Comparison is the place in the claim of the
	// comparison that failed there, or −1, and Quantity and Bound are its two sides.
	First, Comparison int64
	Quantity, Bound   float64
	// Margins holds, for each of the claim's comparisons, the least distance from its
	// bound, which is negative outside it and +Inf if nothing is known. Ratios holds the
	// quantity in that case. Both are divided by the part of the bound that is not constant.
	Margins, Ratios [4]float64
}

func newClaimResult() (c ClaimResult) {
	c.Comparison = -1
	for k := range c.Margins {
		c.Margins[k] = math.Inf(1)
	}
	return c
}

func (c *ClaimResult) add(k int, verdict formula.Verdict, sides []formula.Sides) {
	if verdict == formula.Undefined {
		c.NotFinite++
		return
	}
	c.Checked++
	if verdict == formula.Violated {
		c.Violations++
	}
	isFirst := verdict == formula.Violated && c.Violations == 1
	if isFirst {
		c.First = int64(k)
	}
	for j := range sides {
		s := &sides[j]
		if s.Margin < c.Margins[j] {
			c.Margins[j], c.Ratios[j] = s.Margin, s.Ratio
		}
		if isFirst && s.Fails && c.Comparison < 0 {
			c.Comparison, c.Quantity, c.Bound = int64(j), s.Quantity, s.Bound
		}
	}
}

// checkClaims tests the direction that the method has just given.
func (f *formulas) checkClaims(d newDirection) {
	r := f.run
	isDefined := d.isFinite() && !r.cycle.isRescaled
	for k := range f.claims {
		verdict, sides := formula.Undefined, []formula.Sides(nil)
		if isDefined {
			verdict, sides = f.frame.Judge(k)
		}
		f.claims[k].add(r.counts.Iterations, verdict, sides)
		if r.observer.Direction != nil {
			shown := [...]float64{formula.Holds: 1, formula.Violated: 0, formula.Undefined: math.NaN()}[verdict]
			r.observed.Claims = append(r.observed.Claims, observe.Number{Name: f.rule.ClaimName(k), Value: shown})
		}
	}
}
