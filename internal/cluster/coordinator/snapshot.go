package coordinator

import (
	"cmp"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/release/version"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/names"
)

// Snapshot describes the coordinator's current state. Its cost does not depend on the
// size of any sweep.
func (c *Coordinator) Snapshot() status.Snapshot {
	s := status.Snapshot{
		Time: time.Now(), Started: c.started, Version: version.String(),
		NotReady: c.watcher.waitingFor(), Workers: c.scheduler.Workers(),
	}
	c.mu.Lock()
	s.Sweeps, s.Schedules = c.describeSweeps(), c.describeSchedules()
	s.Counters, s.Stored = c.counters, c.stored.Samples()
	c.mu.Unlock()
	s.Counters.Batches, s.Counters.Lost = c.scheduler.Batches()
	s.Counters.Dropped = c.collector.dropped.Load()
	slices.SortFunc(s.Sweeps, func(a, b status.Sweep) int { return cmp.Compare(a.ID, b.ID) })
	return s
}

// Sweep describes the sweep of that name.
func (c *Coordinator) Sweep(name string) (status.Sweep, error) {
	c.mu.Lock()
	sweeps := c.describeSweeps()
	c.mu.Unlock()
	var known []string
	for _, sw := range sweeps {
		if sw.Name == name {
			return sw, nil
		}
		known = append(known, sw.Name)
	}
	return status.Sweep{}, badinput.Errorf("there is no sweep %q%s", name, names.Hint(name, known))
}

// describeSweeps needs c.mu.
func (c *Coordinator) describeSweeps() []status.Sweep {
	sweeps := make([]status.Sweep, 0, len(c.idle)+len(c.running))
	for _, summary := range c.idle {
		sweeps = append(sweeps, status.Sweep{Summary: summary})
	}
	for _, sw := range c.running {
		p := c.progress(sw)
		sweeps = append(sweeps, status.Sweep{Summary: sw.summary, InFlight: p.InFlight, ETA: p.ETA, Waiting: p.Waiting, Blocked: p.Stalled && sw.wait.blocked.holds})
	}
	return sweeps
}

// describeSchedules needs c.mu.
func (c *Coordinator) describeSchedules() []status.Schedule {
	schedules := make([]status.Schedule, len(c.schedules))
	for i, stored := range c.schedules {
		s := status.Schedule{Schedule: stored, Blocked: c.replaced[stored.Name]}
		if firings := c.endedFirings(s.Name); len(firings) > 0 {
			last := firings[len(firings)-1]
			s.Last = &last
		}
		for _, sw := range c.running {
			if sw.ledger.Schedule == s.Name && sw.wait.blocked.holds {
				s.Blocked = sw.wait.reason
			}
		}
		schedules[i] = s
	}
	return schedules
}
