package formula

import "github.com/cgsweep/cgsweep/internal/compiler/expr"

// A Reach holds upper bounds on the row and the column at which an array is read.
type Reach struct{ Row, Column float64 }

// ExtendReach raises the reach of each array, by its ID, to what the formula may read
// at a dimension that has passed [Objective.Check].
func (o *Objective) ExtendReach(reach map[string]Reach, n int) {
	o.checks.outermost.extendReach(reach, &expr.Ranges{N: n})
}

func (list *checklist) extendReach(reach map[string]Reach, r *expr.Ranges) {
	for _, n := range list.subscripts {
		if n.Kind == expr.Entry {
			before := reach[n.Data.ID]
			reach[n.Data.ID] = Reach{max(before.Row, r.Of(n.Args[0]).Floor().Hi), max(before.Column, r.Of(n.Args[1]).Floor().Hi)}
		}
	}
	for k, sum := range list.sums {
		span := r.Span(sum.Args[0], sum.Args[1])
		if !span.IsEmpty() {
			r.Indices[sum.Ref] = span
			list.bodies[k].extendReach(reach, r)
		}
	}
}
