package worker

import (
	"context"
	"fmt"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A compiler checks a batch's tasks as strictly as a sweep file is checked. It
// looks each solver up once, and holds one problem at a time, because the batch
// has reserved the memory of only one task.
type compiler struct {
	worker  *worker
	held    *heldBatch
	solvers []*task.Solver

	use *problemUse
	// problem is the compiled form of the batch's problem at problemIndex, or nil.
	problem      *task.Problem
	problemIndex int
}

// newCompiler returns a compiler, which the caller must close.
func (w *worker) newCompiler(h *heldBatch) *compiler {
	return &compiler{worker: w, held: h, solvers: make([]*task.Solver, len(h.batch.Solvers))}
}

func (c *compiler) close() { c.use.end() }

func (c *compiler) compile(ctx context.Context, index int) (t task.Task, err error) {
	batch := &c.held.batch
	entry := batch.Tasks[index]
	if c.solvers[entry.Solver] == nil {
		if c.solvers[entry.Solver], err = c.newSolver(ctx, batch.Solvers[entry.Solver]); err != nil {
			return t, err
		}
	}
	if c.problem == nil || c.problemIndex != entry.Problem {
		if err := c.changeProblem(ctx, entry.Problem); err != nil {
			return t, err
		}
	}
	t = task.Task{Solver: c.solvers[entry.Solver], Problem: c.problem, Dimension: entry.Dimension, Start: entry.Start}
	if lacking := t.Needs().Without(task.OffersOf(c.worker.Programs)); lacking != 0 {
		return t, fmt.Errorf("the task needs a worker with %v", lacking)
	}
	if err := t.Problem.Check(t.Dimension); err != nil {
		return t, err
	}
	return t, c.checkFits(t.Memory())
}

func (c *compiler) newSolver(ctx context.Context, spec messages.Solver) (*task.Solver, error) {
	if spec.Program == nil {
		return c.worker.cache.solver(spec)
	}
	s, err := task.NewSolver(spec)
	if err != nil {
		return nil, err
	}
	// The cache keeps the files of a solver as it keeps those of a problem.
	use, err := c.worker.cache.use(problem.Definition{Program: spec.Program}, false)
	if err != nil {
		return nil, err
	}
	defer use.end()
	if err := s.Load(func(file problem.File) ([]byte, error) { return use.content(ctx, file) }); err != nil {
		return nil, err
	}
	return s, nil
}

func (c *compiler) changeProblem(ctx context.Context, index int) error {
	problems := c.held.batch.Problems
	c.problem, c.problemIndex = nil, index
	if err := c.checkFits(task.FileBytes(problems[index])); err != nil {
		return err
	}
	next, err := c.worker.cache.use(problems[index], len(problems) == 1)
	if err != nil {
		return err
	}
	c.use.end() // only now, so that a file of both problems stays
	c.use = next
	c.worker.trimCache()
	c.problem, err = c.use.compile(ctx)
	return err
}

func (c *compiler) checkFits(need int64) error {
	if reserved := c.held.memory; need > reserved {
		return fmt.Errorf("the task needs %v, but came from the queue for %v", bytesize.Size(need), bytesize.Size(reserved))
	}
	return nil
}
