package problem

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/interpret"
)

// verify compares the compiled formulas with the plain interpreter. A difference is a
// fault of the compiler, and would make every result wrong.
func (formulaSource) verify(ctx context.Context, p *Problem, dimensions []int) []error {
	for _, n := range p.smallDimensions(dimensions) {
		field, err := p.compareWithInterpreter(ctx, n)
		switch {
		case ctx.Err() != nil, errors.Is(err, interpret.ErrNoOpinion):
			return nil
		case err != nil:
			return []error{fieldError(field, fmt.Sprintf("do not trust the results of this problem: at n = %d, %v. "+
				"If the formula is right, this is a fault in cgsweep; please report it", n, err))}
		}
	}
	return nil
}

// smallDimensions returns up to two sizes that the interpreter can afford, the smaller first.
// It prefers those that will be run, because a sum may be empty at one size only.
func (p *Problem) smallDimensions(dimensions []int) []int {
	const small, fallback = 100, 12
	sizes := slices.Sorted(slices.Values(dimensions))
	count, _ := slices.BinarySearch(sizes, small+1)
	if count > 0 {
		return slices.Compact([]int{sizes[0], sizes[count-1]})
	}
	for n := fallback; n <= small; n++ {
		if p.Check(n) == nil {
			return []int{n}
		}
	}
	return sizes[:min(1, len(sizes))]
}

// compareWithInterpreter returns the first difference, and the key of its formula.
func (p *Problem) compareWithInterpreter(ctx context.Context, n int) (field string, err error) {
	if n > interpret.Budget {
		return "", interpret.ErrNoOpinion
	}
	for k, v := range []vector{p.start, p.solution} {
		if v.sequence == nil {
			continue
		}
		if err := interpret.CheckSequence(ctx, v.sequence, n); err != nil {
			return []string{"start", "solution"}[k], err
		}
	}
	in := Instance{problem: p, n: n, ctx: ctx}
	// A start often has equal elements, which would hide a wrong index.
	points := [][]float64{in.Start(0), in.Start(1)}
	if err := interpret.CheckObjective(ctx, p.model.objective.(formulaObjective).Objective, points...); err != nil {
		return "f", err
	}
	for _, m := range p.model.measures {
		if err := interpret.CheckMeasure(ctx, m.objective.(formulaObjective).Objective, points[1]); err != nil {
			return "measures." + m.name, err
		}
	}
	return "", nil
}
