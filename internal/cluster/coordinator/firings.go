package coordinator

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/calendar"
)

// fire starts the schedules that are due. A schedule whose last firing is still
// running stays due. It then fires once, however many firings it has missed.
func (c *Coordinator) fire(ctx context.Context) error {
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	now := c.config.Now()
	for _, schedule := range c.schedules {
		running := slices.ContainsFunc(c.runningSweeps(), func(sw *runningSweep) bool { return sw.ledger.Schedule == schedule.Name })
		if running || schedule.Next.After(now) {
			continue
		}
		if err := c.fireOne(ctx, schedule, now); err != nil {
			return err
		}
		if err := c.loadSchedules(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (c *Coordinator) fireOne(ctx context.Context, schedule store.Schedule, now time.Time) error {
	firing := store.Firing{Schedule: schedule.Name, At: now}
	zone, err := calendar.Zone(schedule.Zone)
	if err == nil && schedule.Cron != "" {
		firing.Next, err = calendar.Next(schedule.Cron, zone, now)
	}
	if err != nil {
		c.config.Log.Error("a schedule fires for the last time", "schedule", schedule.Name, "cause", err)
		zone = time.UTC
	}
	firing.Sweep = schedule.Name + now.In(zone).Format("-2006-01-02-1504")
	ledger, err := c.config.Store.Fire(ctx, firing)
	if err != nil {
		return err
	}
	if err := c.admitStored(ledger); err != nil {
		c.config.Log.Error("cannot run a schedule; add it again", "schedule", schedule.Name, "cause", err)
		defer c.removeOldFirings(ctx, schedule.Name)
		return c.giveUp(ctx, ledger.Summary, err.Error()+"; add the schedule again")
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.counters.Firings++
	return nil
}

// mustMakeWay reports whether a sweep is a firing whose remaining tasks fit none of the
// workers, while its schedule is due again. A firing that waits for anything else keeps
// its place, because the next one could do no more. It needs c.mu.
func (c *Coordinator) mustMakeWay(sw *runningSweep) bool {
	return sw.wait.fitsNoWorker.holds && slices.ContainsFunc(c.schedules, func(s store.Schedule) bool {
		return s.Name == sw.ledger.Schedule && !s.Next.After(c.config.Now())
	})
}

// replaceFiring cancels a blocked firing, which gets a report of the results that it has.
func (c *Coordinator) replaceFiring(ctx context.Context, sw *runningSweep) error {
	c.mu.Lock()
	summary, waiting := sw.summary, sw.wait.reason
	c.mu.Unlock()
	if summary.Done > 0 {
		for _, event := range c.writeReport(ctx, summary) {
			c.notify(event)
		}
	}
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	if ctx.Err() != nil || !slices.Contains(c.runningSweeps(), sw) {
		return nil
	}
	c.mu.Lock()
	c.replaced[summary.Schedule] = waiting
	c.mu.Unlock()
	return c.end(ctx, sw, store.Cancelled, "the next firing replaced it while it was waiting for "+waiting)
}

// writeReport returns the event of its failure, if it fails.
func (c *Coordinator) writeReport(ctx context.Context, firing store.Summary) []notify.Event {
	if c.config.Reports == nil {
		return nil
	}
	err := c.config.Reports.Write(ctx, c.config.Store, firing.Name)
	if err == nil || ctx.Err() != nil {
		return nil
	}
	c.config.Log.Error("cannot write a report; the results are stored", "sweep", firing.Name, "cause", err)
	return []notify.Event{notify.Finished(firing).ReportFailed(err)}
}

// compareFirings returns an event if a firing's statuses or counts differ from those
// of the last firing that finished.
func (c *Coordinator) compareFirings(ctx context.Context, firing store.Summary) []notify.Event {
	c.mu.Lock()
	finished := slices.DeleteFunc(c.endedFirings(firing.Schedule), func(s store.Summary) bool { return s.State != store.Finished })
	c.mu.Unlock()
	if c.config.Notify == nil || len(finished) == 0 {
		return nil
	}
	previous := finished[len(finished)-1].Name
	changes, err := countChanges(ctx, c.config.Store, previous, firing.Name)
	if err != nil && ctx.Err() == nil {
		c.config.Log.Error("cannot compare a firing with the last one", "sweep", firing.Name, "cause", err)
	}
	if changes == 0 {
		return nil
	}
	return []notify.Event{notify.Changed(firing, previous, changes)}
}

func countChanges(ctx context.Context, db *store.Store, before, after string) (int, error) {
	old, err := resultdb.Load(ctx, db, before)
	if err != nil {
		return 0, err
	}
	current, err := resultdb.Load(ctx, db, after)
	if err != nil {
		return 0, err
	}
	diff, err := compare.NewDiff(old, current)
	if err != nil {
		return 0, err
	}
	return len(diff.Changes), nil
}

// endedFirings lists the firings of a schedule that are not running, the oldest first.
// It needs c.mu.
func (c *Coordinator) endedFirings(schedule string) (firings []store.Summary) {
	for _, summary := range c.idle {
		if summary.Schedule == schedule {
			firings = append(firings, summary)
		}
	}
	slices.SortFunc(firings, func(a, b store.Summary) int { return cmp.Compare(a.ID, b.ID) })
	return firings
}

// removeOldFirings deletes the firings that a schedule does not keep. What it cannot
// delete now is tried again after the next firing. It needs ledgerMu.
func (c *Coordinator) removeOldFirings(ctx context.Context, schedule string) {
	at := slices.IndexFunc(c.schedules, func(s store.Schedule) bool { return s.Name == schedule })
	if at < 0 || c.schedules[at].Keep == 0 {
		return
	}
	c.mu.Lock()
	firings := c.endedFirings(schedule)
	c.mu.Unlock()
	for _, firing := range firings[:max(0, len(firings)-c.schedules[at].Keep)] {
		var err error
		// The report goes first, because nothing would find it after its sweep.
		if c.config.Reports != nil {
			err = c.config.Reports.Remove(firing.Name)
		}
		if err == nil {
			err = c.delete(ctx, firing.Name)
		}
		if err != nil && ctx.Err() == nil {
			c.config.Log.Error("cannot remove an old firing", "sweep", firing.Name, "cause", err)
		}
	}
}
