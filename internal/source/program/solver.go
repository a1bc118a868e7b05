package program

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/cgsweep/cgsweep/internal/numeric/external"
)

// stopLimit is how long a program may go on after its run has ended.
const stopLimit = 5 * time.Second

// A Solver is a program that minimises. It is an [external.Solver] for one run.
type Solver struct {
	child *child
	// Context ends the program if it goes on computing.
	Context context.Context
}

// NewSolver takes a child from the session of ctx.
func NewSolver(ctx context.Context, program Program, values Values) (*Solver, error) {
	c, err := borrow(ctx, "solver", program, values)
	return &Solver{c, ctx}, err
}

// Minimize implements [external.Solver].
func (s *Solver) Minimize(host external.Host) error {
	// A program that does not end when it is told to is killed, as after a timeout.
	ctx, cancel := context.WithCancel(s.Context)
	defer cancel()
	whenStopped := sync.OnceFunc(func() { time.AfterFunc(stopLimit, cancel) })
	return s.child.call(ctx, func() error { return s.serve(host, whenStopped) })
}

// serve answers the program's requests until it returns its point.
func (s *Solver) serve(host external.Host, whenStopped func()) error {
	c := s.child
	trial, grad := host.Point()
	point, goesOn := slices.Clone(trial), true
	c.write(minimizeKind, bytesOf(point))
	for {
		k, length, err := c.next()
		switch {
		case err != nil:
			return err
		case k == resultKind && length == 0 && !goesOn:
			return nil
		case k != fKind && k != fgKind && k != iterateKind && k != resultKind:
			return unexpected(k)
		}
		if err := c.readNumbers(length, "a point", point); err != nil {
			return err
		}
		var answer [2][]float64
		switch {
		case k == resultKind:
			if goesOn {
				host.Finish(point)
			}
			return nil
		case !goesOn:
		case k == iterateKind:
			goesOn = host.Iterate(point)
		default:
			copy(trial, point)
			answer[0] = []float64{0}
			answer[0][0], goesOn = host.Evaluate(k == fgKind)
			if k == fgKind {
				answer[1] = grad
			}
		}
		if goesOn {
			c.write(resultKind, bytesOf(answer[0]), bytesOf(answer[1]))
		} else {
			c.write(stopKind)
			whenStopped()
		}
	}
}
