package task

import (
	"context"
	"time"

	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// This file makes the CPU times of short tasks comparable. It leaves programs alone,
// which may count their calls or take any time.

// warmUp runs a few iterations on a new instance without counting them. The first
// run of an instance's machine code costs page faults and cache misses, which
// would make a short task of the first solver a third slower than the others'.
func (r *Runner) warmUp(ctx context.Context, t Task, s solver.Solver) {
	const (
		iterations = 4
		// The effect is lost in an evaluation that takes longer than this.
		longestEvaluation = 200e3 // nanoseconds
	)
	r.warm = true
	if t.Needs() != 0 || t.Dimension > threads.LongestWhole || t.Problem.cost(t.Dimension) > longestEvaluation {
		return
	}
	s.Settings.Stop.MaxIterations = min(s.Settings.Stop.MaxIterations, iterations)
	_, _ = r.workspace.Minimize(ctx, s, r.instance.Evaluate, r.instance.Start(t.Start)) // the real run reports any error
}

// isWorthTimingAgain reports whether a run was so short that one interrupt, or cold
// caches, can change its time by a large factor. Two kinds of task are left out, to
// keep large sweeps fast: further starts, whose number averages the noise out, and
// the smallest dimensions, whose times are too short to compare in any case.
func isWorthTimingAgain(t Task, first ondisk.Usage) bool {
	const leastDimension = 32
	return t.Needs() == 0 && first.CPU < time.Millisecond && first.Threads == 1 && t.Start == 0 && t.Dimension >= leastDimension
}

// timeAgain repeats a run that has ended, and returns its CPU time.
func (r *Runner) timeAgain(ctx context.Context, t Task, s solver.Solver) time.Duration {
	s.Callback, s.Settings.Stop.Timeout = nil, 0
	r.instance.Prepare(ctx) // without the time limit
	x := r.instance.Start(t.Start)
	began := threads.Time()
	_, _ = r.workspace.Minimize(ctx, s, r.instance.Evaluate, x) // it can fail only because ctx ended
	return threads.Time() - began
}
