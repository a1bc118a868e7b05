package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// recordPeriod bounds the finished work that a crash can cost.
const recordPeriod = 200 * time.Millisecond

// record stores the results that have come in.
func (c *Coordinator) record(ctx context.Context) error {
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	for _, j := range c.activeJobs() {
		if err := c.save(ctx, j); err != nil {
			return err
		}
	}
	return nil
}

// save stores a job's unsaved results, even while shutting down. It needs ledgerMu.
func (c *Coordinator) save(ctx context.Context, j *job) error {
	c.mu.Lock()
	results := j.unsaved
	j.unsaved = nil
	c.mu.Unlock()
	if len(results) == 0 {
		return nil
	}
	c.dispatchDue.Raise() // it may have paused for the backlog

	err := c.config.Store.Record(context.WithoutCancel(ctx), j.ledger, results)
	c.mu.Lock()
	defer c.mu.Unlock()
	if err != nil {
		j.unsaved = append(results, j.unsaved...)
		return err
	}
	for _, result := range results {
		if result.Outcome.Status == solver.Error {
			j.summary.Errors++
			c.counters.Errors++
		}
	}
	j.summary.Done += len(results)
	c.counters.Results += int64(len(results))
	if j.isComplete() {
		c.finishDue.Raise()
	}
	return nil
}

func (j *job) isComplete() bool { return j.summary.Done == j.summary.Tasks }

// finish ends the jobs that have all their results stored.
func (c *Coordinator) finish(ctx context.Context) error {
	c.mu.Lock()
	complete := slices.DeleteFunc(slices.Clone(c.jobs), func(j *job) bool { return !j.isComplete() })
	c.mu.Unlock()
	for _, j := range complete {
		if j.ledger.Schedule != "" && c.config.Report != nil {
			if err := c.config.Report(ctx, j.ledger.Name); ctx.Err() != nil {
				return nil
			} else if err != nil {
				c.config.Log.Error("cannot write a report; the results are stored", "sweep", j.ledger.Name, "cause", err)
			}
		}
		c.ledgerMu.Lock()
		err := c.end(ctx, j, store.Finished)
		c.ledgerMu.Unlock()
		if err != nil {
			return err
		}
	}
	return nil
}

// end stops a job, if it is still one, and stores its results and its last
// state. It needs ledgerMu.
func (c *Coordinator) end(ctx context.Context, j *job, state store.State) error {
	if !slices.Contains(c.activeJobs(), j) {
		return nil
	}
	if err := c.save(ctx, j); err != nil {
		return err
	}
	now := c.config.Now().UTC()
	if err := c.config.Store.End(context.WithoutCancel(ctx), j.ledger.ID, state, now); err != nil {
		return err
	}
	c.removeObsoleteCheckpoints(ctx)

	c.mu.Lock()
	defer c.mu.Unlock()
	if j.unsettled > 0 {
		for _, b := range c.batches {
			if b.job == j {
				c.retire(b)
			}
		}
		c.cancelled.Store(true)
		c.watchDue.Raise() // withdraws what is queued
		go c.nudge()       // stops what is running
	}
	j.summary.State, j.summary.Ended = state, now
	c.jobs = slices.DeleteFunc(c.jobs, func(other *job) bool { return other == j })
	c.idle = append(c.idle, j.summary)
	close(j.ended)
	c.fireDue.Raise() // a firing may have waited for it
	if c.config.Service {
		c.config.Log.Info("a sweep ended", "sweep", j.summary.Name, "state", state, "done", j.summary.Done, "errors", j.summary.Errors)
	}
	return nil
}

func (c *Coordinator) activeJobs() []*job {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.jobs)
}
