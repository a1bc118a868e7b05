package problem

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// An Instance is a problem at one dimension. It is not safe for concurrent use.
type Instance struct {
	problem   *Problem
	n         int
	evaluator evaluator
	// ctx is that of the last call of Prepare.
	ctx context.Context
	// failure is the first error in a start, a solution or a measure.
	failure error
}

// Instance returns the problem at dimension n, if that passes [Problem.Check].
func (p *Problem) Instance(n int) (*Instance, error) {
	if err := p.Check(n); err != nil {
		return nil, err
	}
	return &Instance{problem: p, n: n, evaluator: p.model.objective.newEvaluator(n), ctx: context.Background()}, nil
}

// Prepare computes everything that does not depend on x. If it is not called, the
// first evaluation does that work. After the call, a long evaluation stops when ctx
// ends, and f is then NaN.
func (in *Instance) Prepare(ctx context.Context) {
	in.ctx = ctx
	in.evaluator.prepare(ctx)
}

// Evaluate returns f(x) and, unless grad is nil, stores the gradient there. It is
// a solver.Objective, and allocates nothing. Both slices must have n elements.
func (in *Instance) Evaluate(x, grad []float64) float64 { return in.evaluator.Evaluate(x, grad) }

// Err returns the cause if an evaluation, a start or a measure has failed. No value of
// the instance is to be used then. A value that is NaN by its formula is no failure.
func (in *Instance) Err() error { return cmp.Or(in.failure, in.evaluator.err()) }

// Close releases what the instance holds besides memory. It cannot be used afterwards.
func (in *Instance) Close() error { return in.evaluator.close() }

// perturbation is how far the other starts may lie from the problem's own, as a
// share of max(1, |xᵢ|).
const perturbation = 0.1

// Start returns starting point number k. Start 0 is the problem's own. The others
// move each xᵢ uniformly by up to 0.1·max(1, |xᵢ|), with k as the only seed.
func (in *Instance) Start(k int) []float64 {
	start := in.problem.start
	if in.problem.definition.Start.IsZero() {
		start.cycle = in.problem.model.start
	}
	x := in.fill(start)
	if k == 0 {
		return x
	}
	// PCG's output is fixed; the conversions of package rand are not promised to be.
	random := rand.NewPCG(uint64(k), 0)
	for i := range x {
		uniform := float64(float64(int64(random.Uint64())>>10) * 0x1p-53)
		x[i] += float64(float64(perturbation*max(1, math.Abs(x[i]))) * uniform)
	}
	return x
}

// Solution returns a minimiser, or nil if none is known.
func (in *Instance) Solution() []float64 {
	if in.problem.definition.Solution.IsZero() {
		return nil
	}
	return in.fill(in.problem.solution)
}

func (in *Instance) fill(v vector) []float64 {
	x := vec.Make(in.n)
	if v.sequence != nil {
		in.failure = cmp.Or(in.failure, v.sequence.Fill(x, in.ctx.Done()))
		return x
	}
	for filled := copy(x, v.cycle); filled < len(x); {
		filled += copy(x[filled:], x[:filled])
	}
	return x
}
