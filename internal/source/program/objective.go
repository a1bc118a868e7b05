package program

import (
	"context"
	"math"
)

// An Objective evaluates f in a program. It is for one goroutine.
type Objective struct {
	Program Program
	Values  Values

	ctx     context.Context
	child   *child
	f       [1]float64
	failure error
}

// Prepare takes a child from the session of ctx. Once ctx ends, an evaluation that goes
// on kills the program and gives NaN, which is no failure.
func (o *Objective) Prepare(ctx context.Context) {
	o.ctx = ctx
	if o.failure == nil {
		var err error
		o.child, err = borrow(ctx, "objective", o.Program, o.Values)
		o.note(err)
	}
}

func (o *Objective) note(err error) {
	if o.ctx.Err() == nil {
		o.failure = err
	}
}

// Evaluate returns f(x) and, unless grad is nil, stores the gradient there. After a failure it gives NaN.
func (o *Objective) Evaluate(x, grad []float64) float64 {
	if o.ctx == nil {
		o.Prepare(context.Background())
	}
	if c := o.child; o.failure == nil && c != nil {
		err := c.call(o.ctx, func() error {
			if grad == nil {
				c.write(fKind, bytesOf(x))
				return c.readResult("f", o.f[:])
			}
			c.write(fgKind, bytesOf(x))
			return c.readResult("f and its gradient", o.f[:], grad)
		})
		if err == nil {
			return o.f[0]
		}
		o.note(err)
	}
	for i := range grad {
		grad[i] = math.NaN()
	}
	return math.NaN()
}

// Err returns the first failure of the program.
func (o *Objective) Err() error { return o.failure }
