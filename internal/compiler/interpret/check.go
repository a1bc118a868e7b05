package interpret

import (
	"cmp"
	"context"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// maxCost is an estimate, in nanoseconds, at which a compiled formula has far more
// operations than the [Budget]. It is then not worth running.
const maxCost = 1e7

// CheckObjective runs a compiled objective at points of a dimension that has passed its
// check, and returns the error of [Formula.Compare].
func CheckObjective(ctx context.Context, compiled *formula.Objective, points ...[]float64) error {
	for _, x := range points {
		if err := check(ctx, compiled, x, make([]float64, len(x))); err != nil {
			return err
		}
	}
	return nil
}

// CheckMeasure is like [CheckObjective], for a formula without a gradient.
func CheckMeasure(ctx context.Context, compiled *formula.Objective, x []float64) error {
	return check(ctx, compiled, x, nil)
}

func check(ctx context.Context, compiled *formula.Objective, x, grad []float64) error {
	n := len(x)
	if compiled.Cost(n)+compiled.SetupCost(n) > maxCost {
		return errTooLong
	}
	plain, err := Parse(compiled.Scope, compiled.Written)
	if err != nil {
		return err
	}
	e := compiled.NewEvaluator(n)
	e.Interrupt = ctx.Done()
	value := e.Evaluate(x, grad)
	return cmp.Or(e.Err(), plain.Compare(x, value, grad))
}

// CheckSequence is like [CheckObjective], for a formula in i and n.
func CheckSequence(ctx context.Context, compiled *formula.Sequence, n int) error {
	plain, err := Parse(compiled.Scope, compiled.Written)
	if err != nil {
		return err
	}
	vector := make([]float64, n)
	if _, err := plain.elements(vector, nil); err != nil { // first, because its work is limited
		return err
	}
	return cmp.Or(compiled.Fill(vector, ctx.Done()), plain.CompareSequence(vector))
}
