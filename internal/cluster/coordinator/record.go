package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/store"
)

// recordPeriod bounds the finished work that a crash can cost.
const recordPeriod = 200 * time.Millisecond

// record stores the results that have come in.
func (c *Coordinator) record(ctx context.Context) error {
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	for _, sw := range c.runningSweeps() {
		if err := c.save(ctx, sw); err != nil {
			return err
		}
	}
	return c.saveRunningTasks(ctx)
}

// save stores a sweep's unsaved results, even while shutting down. It needs ledgerMu.
func (c *Coordinator) save(ctx context.Context, sw *runningSweep) error {
	results := c.scheduler.TakeResults(sw.job)
	if len(results) == 0 {
		return nil
	}
	if err := c.config.Store.Record(context.WithoutCancel(ctx), sw.ledger, results); err != nil {
		c.scheduler.ReturnResults(sw.job, results)
		return err
	}
	var added store.Tally
	for i := range results {
		added.Count(results[i].Outcome.Status)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	sw.summary.Add(added)
	c.counters.Results += int64(added.Done)
	c.counters.Errors += int64(added.Errors)
	if sw.summary.Done == sw.summary.Tasks {
		c.finishDue.Raise()
	}
	return nil
}

// saveRunningTasks lets the next service go on with the tasks that workers are
// running. It needs ledgerMu.
func (c *Coordinator) saveRunningTasks(ctx context.Context) error {
	if !c.config.Service {
		return nil
	}
	running := c.scheduler.RunningTasks(c.LocalWorkerID)
	if slices.Equal(running, c.storedRunning) {
		return nil
	}
	if err := c.config.Store.SetRunningTasks(context.WithoutCancel(ctx), running); err != nil {
		return err
	}
	c.storedRunning = running
	return nil
}

// finish ends the sweeps that have all their results stored, and the firings that
// must make way for the next one.
func (c *Coordinator) finish(ctx context.Context) error {
	for _, sw := range c.runningSweeps() {
		c.mu.Lock()
		complete, blocked := sw.summary.Done == sw.summary.Tasks, c.mustMakeWay(sw)
		c.mu.Unlock()
		var err error
		if complete {
			err = c.finishSweep(ctx, sw)
		} else if blocked {
			err = c.replaceFiring(ctx, sw)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Coordinator) finishSweep(ctx context.Context, sw *runningSweep) error {
	c.mu.Lock()
	summary := sw.summary
	c.mu.Unlock()
	events := []notify.Event{notify.Finished(summary)}
	if summary.Errors > 0 {
		events = append(events, notify.TasksFailed(summary))
	}
	if summary.Schedule != "" {
		events = slices.Concat(events, c.writeReport(ctx, summary), c.compareFirings(ctx, summary))
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	if !slices.Contains(c.runningSweeps(), sw) {
		return nil // it was cancelled meanwhile
	}
	if err := c.end(ctx, sw, store.Finished, ""); err != nil {
		return err
	}
	for _, event := range events {
		c.notify(event)
	}
	return nil
}

// end stops a running sweep, and stores its results and its last state. The reason
// says why it did not finish. It needs ledgerMu.
func (c *Coordinator) end(ctx context.Context, sw *runningSweep, state store.State, reason string) error {
	if err := c.save(ctx, sw); err != nil {
		return err
	}
	summary, err := c.storeEnd(ctx, sw.summary, state, reason)
	if err != nil {
		return err
	}
	c.removeObsoleteCheckpoints(ctx)
	unfinished := c.scheduler.Remove(sw.job)
	if unfinished {
		c.watcher.withdrawCancelled()
	}

	c.mu.Lock()
	sw.summary = summary
	c.running = slices.DeleteFunc(c.running, func(other *runningSweep) bool { return other == sw })
	c.idle = append(c.idle, summary)
	if state == store.Finished {
		delete(c.replaced, summary.Schedule)
	}
	c.mu.Unlock()
	close(sw.ended)
	if c.config.Service {
		c.config.Log.Info("a sweep ended", "sweep", summary.Name, "state", state, "done", summary.Done, "errors", summary.Errors)
	}
	c.removeOldFirings(ctx, summary.Schedule)
	c.fireDue.Raise() // a firing may have waited for it
	return nil
}

// storeEnd stores the last state of a sweep, and returns its summary in that state.
func (c *Coordinator) storeEnd(ctx context.Context, summary store.Summary, state store.State, reason string) (store.Summary, error) {
	summary.State, summary.Reason, summary.Ended = state, reason, c.config.Now().UTC()
	return summary, c.config.Store.End(context.WithoutCancel(ctx), summary)
}

func (c *Coordinator) runningSweeps() []*runningSweep {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.running)
}
