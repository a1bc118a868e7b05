package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Submission is the answer to submitting a sweep.
type Submission struct {
	store.Summary
	// Replaced is the other file that the sweep's name belonged to before, if any.
	Replaced string `json:"replaced,omitempty"`
	// Kept is the new name of the sweep of another numerics version that had the
	// name before, if there was one.
	Kept string `json:"kept,omitempty"`
	// Over is closed when the sweep ends. It is nil in another process.
	Over <-chan struct{} `json:"-"`
}

// Submit begins a sweep, computing what is not stored, or everything if fresh.
// Submitting the text and files of a running sweep again changes nothing, so a
// client may repeat itself.
func (c *Coordinator) Submit(ctx context.Context, plan *store.Plan, fresh bool) (Submission, error) {
	g, err := scheduler.NewGrid(plan)
	if err != nil {
		return Submission{}, badinput.Mark(err)
	}
	release, err := c.config.Store.HoldFiles(ctx, plan)
	if err != nil {
		return Submission{}, err
	}
	defer release()
	c.ledgerMu.Lock() // it also keeps a sweep's summary still
	defer c.ledgerMu.Unlock()
	if sw := c.runningSweep(plan.Name); sw != nil {
		if old := sw.ledger; old.Plan.Source != plan.Source || !slices.Equal(old.Plan.ProblemDigests, plan.ProblemDigests) || !slices.Equal(old.Plan.SolverDigests, plan.SolverDigests) || fresh && !old.Fresh {
			return Submission{}, badinput.Errorf("another sweep named %q is running; cancel it, or give this one another name", plan.Name)
		}
		return Submission{Summary: sw.summary, Over: sw.ended}, nil
	}
	replaced, err := c.replacedFile(ctx, plan)
	if err != nil {
		return Submission{}, err
	}
	ledger, err := c.config.Store.Begin(ctx, plan, store.Options{Fresh: fresh, Submitted: c.config.Service})
	if err != nil {
		return Submission{}, err
	}
	c.removeObsoleteCheckpoints(ctx)
	if kept := ledger.Kept; kept.Name != "" {
		replaced = ""
		c.mu.Lock()
		c.idle = append(c.idle, kept)
		c.mu.Unlock()
		if c.config.Service {
			c.config.Log.Warn("kept the results of another numerics version under a new name", "sweep", plan.Name, "name", kept.Name)
		}
	}
	sw := c.admit(scheduler.NewJob(g, ledger), ledger)
	return Submission{Summary: sw.summary, Replaced: replaced, Kept: ledger.Kept.Name, Over: sw.ended}, nil
}

// replacedFile returns the file of the stored sweep that submitting plan would
// replace, or "" if there is none or it is the plan's own file.
func (c *Coordinator) replacedFile(ctx context.Context, plan *store.Plan) (string, error) {
	stored, err := c.config.Store.Sweep(ctx, plan.Name)
	if errors.Is(err, store.ErrNotFound) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	// The path is not known for every stored sweep, but the file's name is.
	old := stored.Plan
	if old.File != plan.File || old.Path != plan.Path && old.Path != "" && plan.Path != "" {
		return cmp.Or(old.Path, old.File), nil
	}
	return "", nil
}

// Cancel ends a running sweep and stops its running tasks. Its results stay.
func (c *Coordinator) Cancel(ctx context.Context, name string) (store.Summary, error) {
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	if sw := c.runningSweep(name); sw != nil {
		err := c.end(ctx, sw, store.Cancelled, "")
		return sw.summary, err
	}
	sw, err := c.Sweep(name)
	if err != nil {
		return store.Summary{}, err
	}
	return store.Summary{}, badinput.Errorf("the sweep %q is not running; it is %s", name, sw.State)
}

// Delete removes a sweep that is not running.
func (c *Coordinator) Delete(ctx context.Context, name string) error {
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	if c.runningSweep(name) != nil {
		return badinput.Errorf("the sweep %q is running; cancel it first", name)
	}
	return c.delete(ctx, name)
}

// delete needs ledgerMu.
func (c *Coordinator) delete(ctx context.Context, name string) error {
	if err := c.config.Store.Delete(ctx, name); err != nil {
		return badIfNotFound(err)
	}
	c.removeObsoleteCheckpoints(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.forgetIdle(name)
	return nil
}

func badIfNotFound(err error) error {
	if errors.Is(err, store.ErrNotFound) {
		return badinput.Mark(err)
	}
	return err
}

// forgetIdle needs c.mu.
func (c *Coordinator) forgetIdle(name string) {
	c.idle = slices.DeleteFunc(c.idle, func(s store.Summary) bool { return s.Name == name })
}

// runningSweep returns nil if no sweep of that name is running.
func (c *Coordinator) runningSweep(name string) *runningSweep {
	for _, sw := range c.runningSweeps() {
		if sw.ledger.Name == name {
			return sw
		}
	}
	return nil
}

// admit begins to run a ledger's job. It needs ledgerMu.
func (c *Coordinator) admit(job *scheduler.Job, ledger *store.Ledger) *runningSweep {
	if c.config.Service {
		c.config.Log.Info("a sweep began", "sweep", ledger.Name, "tasks", ledger.Tasks, "stored", ledger.Done)
	}
	sw := &runningSweep{job: job, ledger: ledger, summary: ledger.Summary, ended: make(chan struct{})}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.running = append(c.running, sw)
	c.forgetIdle(ledger.Name)
	c.scheduler.Add(job)
	c.finishDue.Raise() // it may have nothing to compute
	return sw
}

// restoreSweeps lists the stored sweeps. Of those that a coordinator left running, a
// service resumes the submitted ones. The others are marked as interrupted.
func (c *Coordinator) restoreSweeps(ctx context.Context) error {
	stored, err := c.config.Store.Sweeps(ctx)
	if err != nil {
		return err
	}
	if c.storedRunning, err = c.config.Store.RunningTasks(ctx); err != nil {
		return err
	}
	for _, summary := range stored {
		switch {
		case summary.State == store.Running && !summary.Submitted:
			summary, err = c.storeEnd(ctx, summary, store.Interrupted, "`coordinator run` was killed, or its machine stopped")
			c.idle = append(c.idle, summary)
		case summary.State == store.Running && c.config.Service:
			err = c.resume(ctx, summary)
		default:
			c.idle = append(c.idle, summary)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var errOutdated = errors.New("it was begun by another version of cgsweep")

func (c *Coordinator) resume(ctx context.Context, summary store.Summary) error {
	ledger, err := c.config.Store.Resume(ctx, summary.Name)
	if err != nil {
		return err
	}
	if err := c.admitStored(ledger); err != nil {
		c.config.Log.Error("cannot resume a sweep; submit it again", "sweep", summary.Name, "cause", err)
		return c.giveUp(ctx, ledger.Summary, err.Error()+"; submit it again")
	}
	return nil
}

// giveUp marks a stored sweep that cannot be run as interrupted.
func (c *Coordinator) giveUp(ctx context.Context, summary store.Summary, reason string) error {
	summary, err := c.storeEnd(ctx, summary, store.Interrupted, reason)
	if err != nil {
		return err
	}
	c.mu.Lock()
	c.idle = append(c.idle, summary)
	c.mu.Unlock()
	c.notify(notify.Interrupted(summary, reason))
	return nil
}

// admitStored admits a ledger whose plan comes from the store.
func (c *Coordinator) admitStored(ledger *store.Ledger) error {
	if ledger.Plan.Numerics != solver.NumericsVersion {
		return fmt.Errorf("%w, with numerics version %d", errOutdated, ledger.Plan.Numerics)
	}
	g, err := scheduler.NewGrid(ledger.Plan)
	if err != nil {
		return fmt.Errorf("%w: %w", errOutdated, err)
	}
	job := scheduler.NewJob(g, ledger)
	job.Inherit(c.storedRunning)
	c.admit(job, ledger)
	return nil
}
