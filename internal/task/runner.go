package task

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/cgsweep/cgsweep/internal/numeric/checkpoint"
	"github.com/cgsweep/cgsweep/internal/numeric/external"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// keptMemory is the size of the largest task whose memory a runner keeps for the next.
const keptMemory = 2 << 20

// A Runner runs one task at a time. The zero value is ready.
type Runner struct {
	// OnSolution, if set, sees the last point of each run that has a result.
	OnSolution func(x []float64)
	// Checkpoint, if set, is where the next task saves its state, and from where it
	// continues. Run resets it to nil.
	Checkpoint *ondisk.File
	// Observer, if set, sees the inside of each run.
	Observer *observe.Observer
	// Programs is nil if the runner may not run any.
	Programs *program.Pool

	workspace solver.Workspace
	// The last instance is kept, because neighbouring tasks differ only in their solver.
	instance  *problem.Instance
	problem   Digest
	dimension int
	warm      bool
	meter     meter
	// session and program are nil unless the current task has programs, and its solver is one.
	session *program.Session
	program *program.Solver
}

// Run solves a task, on the team of threads in ctx if there is one. The callback, if
// any, sees every iterate. The error is that of ctx; a task that cannot be run has
// the status "error".
func (r *Runner) Run(ctx context.Context, t Task, callback func(solver.Iterate)) (outcome messages.Outcome, err error) {
	defer func() {
		failure := recover()
		if failure != nil {
			outcome = failed(fmt.Errorf("internal error: %v", failure))
		}
		r.Checkpoint = nil
		if failure != nil || t.Memory() > keptMemory {
			r.Close()
			*r = Runner{OnSolution: r.OnSolution, Observer: r.Observer, Programs: r.Programs}
		}
	}()

	if r.instance == nil || r.problem != t.Problem.Digest || r.dimension != t.Dimension {
		r.Close()
		if r.instance, err = t.Problem.compiled.Instance(t.Dimension); err != nil {
			return failed(err), nil
		}
		r.problem, r.dimension, r.warm = t.Problem.Digest, t.Dimension, false
	}
	r.session = nil
	if t.Needs() != 0 {
		ctx, r.session = program.Begin(ctx, r.Programs)
		defer r.session.Close()
		outcome.Warning = t.checkGradient(ctx)
	}
	r.instance.Prepare(ctx)
	if r.program, err = t.Solver.borrowSolver(ctx); err != nil {
		return r.failure(ctx, err)
	}
	r.workspace.ReserveFor(t.Solver.traits, t.Dimension)
	s := solver.Solver{Method: t.Solver.method, Settings: t.Solver.Spec.Settings}

	runtime.LockOSThread() // the CPU clock belongs to a thread of the system
	defer runtime.UnlockOSThread()
	if !r.warm {
		r.warmUp(ctx, t, s)
	}
	s.Callback = callback
	result, usage, err := r.minimize(ctx, s, t.Start)
	if errors.Is(err, checkpoint.ErrUnusable) {
		r.Checkpoint.Reject(err)
		result, usage, err = r.minimize(ctx, s, t.Start)
	}
	if err == nil && result.Status != solver.Timeout && isWorthTimingAgain(t, usage) {
		usage.CPU = min(usage.CPU, r.timeAgain(ctx, t, s), r.timeAgain(ctx, t, s))
	}
	if err == nil && len(t.Problem.Measures) > 0 {
		outcome.Measures = r.measure(ctx, t, result.X)
	}
	// Even a run that ended normally may have used an evaluation that failed, or that ctx interrupted.
	if cmp.Or(err, r.instance.Err(), ctx.Err()) != nil {
		return r.failure(ctx, err)
	}
	if r.OnSolution != nil {
		r.OnSolution(result.X)
	}
	outcome.Status, outcome.Counts, outcome.CPUSeconds = result.Status, result.Counts, usage.CPU.Seconds()
	outcome.Cause, outcome.Claims = result.Cause, messages.NewClaims(result.Claims...)
	outcome.Software = r.session.Software()
	outcome.F, outcome.GradNorm = canonical(result.F), canonical(result.GradNorm)
	if usage.Threads > 1 {
		outcome.Threads = int(usage.Threads)
	}
	return outcome, nil
}

// failure returns the results of [Runner.Run] for a task that has no result.
func (r *Runner) failure(ctx context.Context, err error) (messages.Outcome, error) {
	if failure := r.instance.Err(); failure != nil {
		err = failure
		r.Close()
	}
	if ctx.Err() != nil {
		return messages.Outcome{}, ctx.Err()
	}
	return failed(err), nil
}

// measure is not limited by the task's timeout, but a program gets that time once more.
func (r *Runner) measure(ctx context.Context, t Task, x []float64) messages.Measures {
	r.instance.Prepare(ctx)
	if limit := t.Solver.Spec.Settings.Stop.Timeout; limit > 0 && t.Problem.Needs != 0 {
		bounded, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		r.instance.Prepare(bounded)
	}
	return messages.NewMeasures(r.instance.Measures(x)...)
}

// Close releases the instance that the runner keeps. The runner can be used again.
func (r *Runner) Close() {
	if r.instance != nil {
		_ = r.instance.Close() // its runs are over, and nothing depends on a clean end
		r.instance = nil
	}
}

// minimize runs the solver from a start, or from the checkpoint if there is one.
func (r *Runner) minimize(ctx context.Context, s solver.Solver, start int) (solver.Result, ondisk.Usage, error) {
	x := r.instance.Start(start)
	r.meter = meter{team: threads.From(ctx), file: r.Checkpoint, programs: r.session}
	if file := r.Checkpoint; file != nil {
		r.meter.earlier = file.Open(r.meter.read)
		defer file.Close()
		ctx = checkpoint.With(ctx, file)
	}
	if r.Observer != nil {
		ctx = observe.With(ctx, *r.Observer)
	}
	objective := solver.Objective(r.instance.Evaluate)
	if limit := &s.Settings.Stop.Timeout; *limit > 0 {
		*limit = max(*limit-r.meter.earlier.Elapsed, time.Nanosecond) // 0 would mean no limit
		var release func()
		objective, release = r.limited(ctx, *limit)
		defer release()
	}
	if r.program != nil {
		ctx = external.With(ctx, r.program)
	}
	r.meter.start()
	result, err := r.workspace.Minimize(ctx, s, objective, x)
	return result, r.meter.read(), err
}

// limited returns an objective that stops in the middle of an evaluation when the time
// limit has passed. The solver itself checks the limit only between evaluations. The
// objective's clock starts after the solver's, so the solver then reports a timeout.
func (r *Runner) limited(ctx context.Context, limit time.Duration) (objective solver.Objective, release func()) {
	var cancel context.CancelFunc
	objective = func(x, grad []float64) float64 {
		if cancel == nil {
			var bounded context.Context
			bounded, cancel = context.WithTimeout(ctx, limit)
			r.instance.Prepare(bounded)
			if r.program != nil {
				r.program.Context = bounded
			}
		}
		return r.instance.Evaluate(x, grad)
	}
	return objective, func() {
		if cancel != nil {
			cancel()
		}
	}
}

func failed(err error) messages.Outcome {
	nan := messages.Float(math.NaN())
	return messages.Outcome{Status: solver.Error, F: nan, GradNorm: nan, Error: err.Error()}
}

// canonical gives every NaN the same bits, because CPUs produce different ones.
func canonical(v float64) messages.Float {
	if math.IsNaN(v) {
		v = math.NaN()
	}
	return messages.Float(v)
}
