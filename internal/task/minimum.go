package task

import (
	"context"

	"github.com/cgsweep/cgsweep/internal/source/program"
)

// ValueAt returns f at a point of the task's dimension, such as its solution. The pool
// is for a problem that is a program.
func (t Task) ValueAt(ctx context.Context, pool *program.Pool, x []float64) (float64, error) {
	instance, err := t.Problem.compiled.Instance(t.Dimension)
	if err != nil {
		return 0, err
	}
	ctx, session := program.Begin(ctx, pool)
	defer session.Close()
	instance.Prepare(ctx)
	f := instance.Evaluate(x, nil)
	return f, instance.Err()
}
