package problem

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// Warnings returns what is allowed at dimension n but is probably not meant, such
// as a start with more than n numbers. n must have passed [Problem.Check].
func (p *Problem) Warnings(n int) []error {
	warnings := slices.Clone(p.model.warnings)
	for _, name := range slices.Sorted(maps.Keys(p.data)) {
		for _, warning := range p.data[name].Warnings {
			warnings = append(warnings, fieldError("data."+name, p.definition.Data[name].File.Name+": "+warning))
		}
	}
	if f, ok := p.model.objective.(formulaObjective); ok {
		if count, first := f.Unused(n); count > 0 {
			warnings = append(warnings, fieldError("f", unusedCause(n, count, first)))
		}
	}
	warnings = append(warnings, p.unreadData(n)...)
	warnIfCut := func(field string, point Point) {
		if length := len(point.Cycle); length > n {
			warnings = append(warnings, fieldError(field, fmt.Sprintf(
				"the list has %d numbers, but n is %d, so it is cut after number %[2]d", length, n)))
		}
	}
	warnIfCut("start", p.definition.Start)
	warnIfCut("solution", p.definition.Solution)
	return warnings
}

// Verify tests the problem in an independent way, and returns warnings. For example, it
// compares the derivatives of a SIF file with differences of f. Its work is limited, but
// it evaluates the problem. The dimensions must have passed [Problem.Check].
func (p *Problem) Verify(ctx context.Context, dimensions []int) []error {
	return p.definition.source().verify(ctx, p, dimensions)
}

func unusedCause(n, count, first int) string {
	if count == 1 {
		return fmt.Sprintf("at n = %d the formula does not use x[%d], so the problem has fewer variables than its dimension says", n, first)
	}
	return fmt.Sprintf("at n = %d the formula does not use %d of the variables (the first is x[%d]), so the problem has fewer variables than its dimension says", n, count, first)
}

// unreadData warns of arrays whose last rows or columns no formula reads. Usually two
// files then do not belong together, or a heading has been read as a number.
func (p *Problem) unreadData(n int) (warnings []error) {
	if len(p.data) == 0 {
		return nil
	}
	reach := map[string]formula.Reach{}
	for _, m := range append([]measure{{objective: p.model.objective}}, p.model.measures...) {
		if f, ok := m.objective.(formulaObjective); ok {
			f.ExtendReach(reach, n)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(p.data)) {
		a := p.data[name]
		warn := func(read float64, size int, unit string) {
			warnings = append(warnings, fieldError("data."+name, fmt.Sprintf(
				"%s has %d %s, but at n = %d the formulas read none after number %.0f; check the sizes of the data and the bounds of the sums", name, size, unit, n, read)))
		}
		switch read, isRead := reach[a.ID]; {
		case !isRead:
		case read.Row < float64(a.Rows) && a.IsVector():
			warn(read.Row, a.Rows, "elements")
		case read.Row < float64(a.Rows):
			warn(read.Row, a.Rows, "rows")
		case read.Column < float64(a.Cols):
			warn(read.Column, a.Cols, "columns")
		}
	}
	return warnings
}
