package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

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
	g, err := newGrid(plan)
	if err != nil {
		return Submission{}, badinput.Mark(err)
	}
	release, err := c.config.Store.HoldFiles(ctx, plan)
	if err != nil {
		return Submission{}, err
	}
	defer release()
	c.ledgerMu.Lock() // it also keeps a job's summary still
	defer c.ledgerMu.Unlock()
	if j := c.jobNamed(plan.Name); j != nil {
		if j.plan.Source != plan.Source || !slices.Equal(j.plan.ProblemDigests, plan.ProblemDigests) || fresh && !j.ledger.Fresh {
			return Submission{}, badinput.Errorf("another sweep named %q is running; cancel it, or give this one another name", plan.Name)
		}
		return Submission{Summary: j.summary, Over: j.ended}, nil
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
	g.plan = ledger.Plan // the same plan, without its files in memory
	j := c.admit(g, ledger)
	return Submission{Summary: j.summary, Replaced: replaced, Kept: ledger.Kept.Name, Over: j.ended}, nil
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
	if j := c.jobNamed(name); j != nil {
		err := c.end(ctx, j, store.Cancelled)
		return j.summary, err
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
	if c.jobNamed(name) != nil {
		return badinput.Errorf("the sweep %q is running; cancel it first", name)
	}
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

func (c *Coordinator) forgetIdle(name string) {
	c.idle = slices.DeleteFunc(c.idle, func(s store.Summary) bool { return s.Name == name })
}

func (c *Coordinator) jobNamed(name string) *job {
	for _, j := range c.activeJobs() {
		if j.ledger.Name == name {
			return j
		}
	}
	return nil
}

// admit makes a job of a ledger. It needs ledgerMu.
func (c *Coordinator) admit(g *grid, ledger *store.Ledger) *job {
	j := newJob(g, ledger)
	if c.config.Service {
		c.config.Log.Info("a sweep began", "sweep", ledger.Name, "tasks", ledger.Tasks, "stored", ledger.Done)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	// The jobs' earlier time is reset. Otherwise the new job would take all slots until
	// it had caught up. Their batches in flight still count.
	for _, other := range c.jobs {
		other.served = 0
	}
	for _, b := range c.batches {
		b.job.served += b.expected
	}
	c.jobs = append(c.jobs, j)
	c.forgetIdle(ledger.Name)
	c.dispatchDue.Raise()
	c.finishDue.Raise() // it may have nothing to compute
	return j
}

// restoreSweeps lists the stored sweeps. Of those that a coordinator left running, a
// service resumes the submitted ones. The others are marked as interrupted.
func (c *Coordinator) restoreSweeps(ctx context.Context) error {
	stored, err := c.config.Store.Sweeps(ctx)
	if err != nil {
		return err
	}
	for _, summary := range stored {
		abandoned := summary.State == store.Running && !summary.Submitted
		if summary.State == store.Running && summary.Submitted && c.config.Service {
			err := c.resume(ctx, summary.Name)
			if err == nil {
				continue
			} else if !errors.Is(err, errOutdated) {
				return err
			}
			c.config.Log.Error("cannot resume a sweep; submit it again", "sweep", summary.Name, "cause", err)
			abandoned = true
		}
		if abandoned {
			summary.State, summary.Ended = store.Interrupted, c.config.Now().UTC()
			if err := c.config.Store.End(ctx, summary.ID, summary.State, summary.Ended); err != nil {
				return err
			}
		}
		c.idle = append(c.idle, summary)
	}
	return nil
}

var errOutdated = errors.New("it was begun by another version of cgsweep")

func (c *Coordinator) resume(ctx context.Context, name string) error {
	ledger, err := c.config.Store.Resume(ctx, name)
	if err != nil {
		return err
	}
	return c.admitStored(ledger)
}

// admitStored admits a ledger whose plan comes from the store.
func (c *Coordinator) admitStored(ledger *store.Ledger) error {
	if ledger.Plan.Numerics != solver.NumericsVersion {
		return fmt.Errorf("%w, with numerics version %d", errOutdated, ledger.Plan.Numerics)
	}
	g, err := newGrid(ledger.Plan)
	if err != nil {
		return fmt.Errorf("%w: %w", errOutdated, err)
	}
	c.admit(g, ledger)
	return nil
}
