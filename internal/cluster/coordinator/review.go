package coordinator

import (
	"cmp"
	"context"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

// A waitState is what the last review found about a sweep. Workers come and go, so
// a state counts only when it has lasted for AckWait.
type waitState struct {
	// reason completes "waiting for …", or is "".
	reason string
	logged bool
	// blocked says that none of its tasks can go on, and fitsNoWorker that this is so
	// although there are workers.
	blocked, fitsNoWorker lastingState
}

// A lastingState holds once its condition has been true at every review for a period.
type lastingState struct {
	since time.Time
	holds bool
}

func (s *lastingState) update(condition bool, period time.Duration) {
	switch {
	case !condition:
		*s = lastingState{}
	case s.since.IsZero():
		s.since = time.Now()
	default:
		s.holds = time.Since(s.since) >= period
	}
}

// progress adds the broker's part to what the scheduler knows of a sweep.
func (c *Coordinator) progress(sw *runningSweep) scheduler.Progress {
	p := c.scheduler.Progress(sw.job)
	if forBroker := cmp.Or(c.watcher.waitingFor(), c.files.waitingFor(sw.job.Uses)); forBroker != "" {
		p.Waiting, p.Stalled, p.FitsNoWorker = forBroker, true, false
	}
	if p.Waiting != "" {
		p.ETA = 0
	}
	return p
}

// review notes the throughput, and tells the log and the user what sweeps wait for.
func (c *Coordinator) review(context.Context) error {
	c.mu.Lock()
	c.stored.Add(time.Since(c.started).Seconds(), float64(c.counters.Results))
	c.mu.Unlock()
	for _, sw := range c.runningSweeps() {
		p := c.progress(sw)
		c.mu.Lock()
		before := sw.wait
		// A reason is logged once, when it has lasted from one pass to the next.
		sw.wait.reason, sw.wait.logged = p.Waiting, p.Waiting != "" && p.Waiting == before.reason
		sw.wait.blocked.update(p.Stalled, c.config.AckWait)
		sw.wait.fitsNoWorker.update(p.FitsNoWorker, c.config.AckWait)
		now, summary := sw.wait, sw.summary
		c.mu.Unlock()

		if now.logged && !before.logged && c.config.Service { // run logs it with its progress
			c.config.Log.Warn("a sweep is waiting for "+printable.Text(now.reason), "sweep", summary.Name)
		}
		if now.blocked.holds && !before.blocked.holds {
			c.notify(notify.Blocked(summary, now.reason))
		}
	}
	return nil
}
