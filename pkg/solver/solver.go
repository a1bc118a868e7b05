// Package solver minimises smooth functions of many variables by nonlinear
// conjugate gradient methods and their relatives.
//
// [Minimize] runs a good default on any [Objective]. For more control, take a
// [Solver] from [Default] or [New] and change its fields: the method may be a
// built-in one, formulas given to [Compile], or any Go [Method].
//
// From x₀ and d₀ = −g₀, each iteration finds a step α by a line search and sets
// x ← x + αd. The method then chooses the next direction, most often as
//
//	d ← −θg + βd + γy,  y = g − g_prev
//
// A run gives the same bits on every CPU if its objective does. It allocates nothing
// in an iteration, and shares no state with other runs.
package solver

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/checkpoint"
	"github.com/cgsweep/cgsweep/internal/numeric/external"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
)

// An Objective returns f(x) and, unless grad is nil, stores the gradient in the elements
// of grad. It must not change x or keep either slice. Outside its domain it may return
// NaN or ±Inf.
type Objective func(x, grad []float64) float64

// A Solver is a method with its settings. It holds no state of a run, so it may be
// used by several goroutines if its Method and Callback may.
type Solver struct {
	Method   Method
	Settings Settings
	// Callback, if set, sees every iterate. To stop early, cancel the context.
	Callback func(Iterate)
}

// A kind is a way to minimise: our own loop, or an external solver. Every kind evaluates,
// counts and stops through the run.
type kind interface {
	minimize(r *run) Status
}

func (s *Solver) kind() kind {
	if k := s.externalKind(); k != nil {
		return k
	}
	return conjugateGradient{}
}

func (s *Solver) externalKind() *externalKind {
	if f, ok := s.Method.(*Formula); ok {
		return f.external
	}
	return nil
}

// Minimize minimises f from x0 with the [Default] solver.
func Minimize(ctx context.Context, f Objective, x0 []float64) (Result, error) {
	return Default().Minimize(ctx, f, x0)
}

// Minimize minimises f from x0, which it leaves as it is.
//
// A run that does not converge is not an error, so look at the result's Status. An
// error means that the arguments are unusable, or that ctx ended; the result then
// still has the best point so far.
func (s Solver) Minimize(ctx context.Context, f Objective, x0 []float64) (Result, error) {
	return new(Workspace).Minimize(ctx, s, f, slices.Clone(x0))
}

// Minimize is [Solver.Minimize] in place: x is the start, and becomes the result's X.
func (w *Workspace) Minimize(ctx context.Context, s Solver, f Objective, x []float64) (Result, error) {
	r := &w.run
	*r = run{Solver: s, objective: f, done: ctx.Done(), keeper: checkpoint.From(ctx), observer: observe.From(ctx), program: external.From(ctx), x: x}
	defer func() { *r = run{} }()
	rule, err := r.validate()
	if err != nil {
		return Result{Status: Error}, err
	}
	if s.Settings.Stop.Timeout > 0 {
		r.began = time.Now()
	}
	w.equip(r, rule, threads.From(ctx))

	result := r.finish(s.kind().minimize(r))
	if &result.X[0] != &x[0] {
		copy(x, result.X)
	}
	result.X = x
	switch {
	case r.err != nil:
		return result, r.err
	case result.Status == Error:
		return result, context.Cause(ctx)
	}
	return result, nil
}

func (r *run) validate() (*formula.Rule, error) {
	switch {
	case r.objective == nil:
		return nil, errors.New("solver: the objective is nil")
	case len(r.x) == 0:
		return nil, errors.New("solver: the start has no elements")
	case r.Method == nil:
		return nil, errors.New("solver: the method is nil; start from Default or New")
	}
	if f, ok := r.Method.(*Formula); ok && (f == nil || *f == Formula{}) {
		return nil, errors.New("solver: the formula has not been compiled; get it from Compile")
	}
	return r.rule(r.observer.Direction != nil)
}
