package coordinator

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/release/version"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/internal/text/names"
)

// Snapshot describes the coordinator's current state. Its cost does not depend on the
// size of any sweep.
func (c *Coordinator) Snapshot() status.Snapshot {
	c.mu.Lock()
	s := status.Snapshot{
		Time: time.Now(), Started: c.started, Version: version.String(), Counters: c.counters,
		Sweeps: c.describeSweeps(), Workers: []status.Worker{}, Schedules: append([]store.Schedule{}, c.schedules...),
	}
	for _, m := range c.fleet.members {
		s.Workers = append(s.Workers, c.describeWorker(m))
	}
	c.mu.Unlock()

	slices.SortFunc(s.Sweeps, func(a, b status.Sweep) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(s.Workers, func(a, b status.Worker) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), a.LastSeen.Compare(b.LastSeen))
	})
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

func (c *Coordinator) describeSweeps() []status.Sweep {
	sweeps := make([]status.Sweep, 0, len(c.idle)+len(c.jobs))
	for _, summary := range c.idle {
		sweeps = append(sweeps, status.Sweep{Summary: summary})
	}
	for _, j := range c.jobs {
		sweeps = append(sweeps, c.describeJob(j))
	}
	return sweeps
}

func (c *Coordinator) describeJob(j *job) status.Sweep {
	sw := status.Sweep{Summary: j.summary, Waiting: c.waitingFor(j)}
	for _, l := range j.lanes {
		sw.InFlight += l.inFlight
	}
	if sw.Waiting == "" {
		sw.ETA = j.eta(time.Now())
	}
	return sw
}

// waitingFor completes "waiting for …" if some of a job's tasks cannot start or
// finish, and is "" otherwise. It needs c.mu.
func (c *Coordinator) waitingFor(j *job) string {
	switch {
	case !c.config.Conn.IsConnected():
		return "the NATS server"
	case c.queueFailure != nil:
		return fmt.Sprintf("the NATS server to take tasks (%v)", c.queueFailure)
	case j.unsentCause != "":
		return j.unsentCause
	case len(j.unsaved) >= maxUnsaved:
		return "the database to store results"
	}
	var reason string
	var withoutWorker int
	var largest broker.Class
	for _, class := range slices.Sorted(maps.Keys(j.lanes)) {
		l := j.lanes[class]
		switch tasks := len(l.waiting) + len(l.suspects) + l.inFlight; {
		case tasks == 0:
		case c.fleet.slotsFor(class) == 0:
			withoutWorker, largest = withoutWorker+tasks, class
		case c.unopened[class] != nil:
			reason = fmt.Sprintf("the NATS server to allow a consumer for tasks of another size (%v)", c.unopened[class])
		default:
			if m := c.fleet.obstructed(class); m != nil {
				reason = fmt.Sprintf("a worker that can go on (%s: %s)", m.Worker.Name, m.Obstacle)
			}
		}
	}
	switch {
	case reason != "" || withoutWorker == 0:
		return reason
	case largest == broker.ClassOf(0):
		return "a worker"
	}
	return fmt.Sprintf("a worker with --memory %v (%d of its tasks fit no worker)", bytesize.Size(largest.Budget()), withoutWorker)
}

func (c *Coordinator) describeWorker(m *member) status.Worker {
	w := status.Worker{
		Name: m.Worker.Name, CPU: m.Worker.CPU, Version: m.Worker.Build, Slots: m.Slots, Memory: m.Memory,
		LastSeen: m.seen, Gone: m.gone, Refusal: cmp.Or(refusal(m.Heartbeat), m.Obstacle), Tasks: []status.Task{},
	}
	if m.gone {
		return w
	}
	w.MemoryInUse = m.MemoryInUse
	for _, held := range m.Holdings {
		b, p := c.batches[held.Batch], held.Running
		if b == nil || p == nil || p.Index >= len(b.tickets) {
			continue
		}
		at := b.job.place(b.tickets[p.Index])
		w.Tasks = append(w.Tasks, status.Task{
			Sweep: b.job.summary.Name, Solver: b.job.plan.Solvers[at.Solver].Label, Problem: b.job.plan.Problems[at.Problem].Label,
			Dimension: at.Dimension, Start: at.Start,
			Elapsed: time.Duration(p.Seconds * float64(time.Second)), Iteration: p.Iteration, GradNorm: p.GradNorm,
		})
	}
	slices.SortFunc(w.Tasks, func(a, b status.Task) int { return cmp.Compare(b.Elapsed, a.Elapsed) })
	return w
}
