package scheduler

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
)

// Progress says how a job is going.
type Progress struct {
	// InFlight counts the tasks that are queued or running.
	InFlight int
	// ETA is the time that is likely left, or 0 if that is not known.
	ETA time.Duration
	// Waiting completes "waiting for …" if some of its tasks cannot start or finish.
	Waiting string
	// Stalled says that no worker can go on with any of its remaining tasks.
	Stalled bool
	// FitsNoWorker says that there are workers, but none that any of them fits.
	FitsNoWorker bool
}

// Progress describes a job.
func (s *Scheduler) Progress(j *Job) Progress {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := Progress{ETA: j.eta(time.Now())}
	unfit := map[task.Class]int{}
	var unfitTasks, obstructedTasks int
	for _, class := range slices.SortedFunc(maps.Keys(j.lanes), task.Class.Compare) {
		l := j.lanes[class]
		p.InFlight += l.inFlight
		tasks := len(l.waiting) + len(l.suspects) + l.inFlight
		if tasks == 0 {
			continue
		}
		if s.fleet.slotsFor(class) == 0 {
			unfit[class] = tasks
			unfitTasks += tasks
		} else if cause := s.refused[class]; cause != nil {
			p.Waiting = cmp.Or(p.Waiting, fmt.Sprintf("the NATS server to allow a consumer for tasks of another size (%v)", cause))
		} else if m := s.fleet.obstructed(class); m != nil {
			p.Waiting = cmp.Or(p.Waiting, fmt.Sprintf("a worker that can go on (%s: %s)", m.Worker.Name, m.Obstacle))
			obstructedTasks += tasks
		}
	}
	p.Waiting = cmp.Or(p.Waiting, wantedWorkers(unfit))
	if len(j.unsaved) >= maxUnsaved {
		p.Waiting = "the database to store results"
	}
	p.Stalled = j.unsettled > 0 && unfitTasks+obstructedTasks == j.unsettled
	p.FitsNoWorker = p.Stalled && obstructedTasks == 0 && s.fleet.slotsFor(task.SmallestClass()) > 0
	return p
}

// wantedWorkers describes one worker for each set of needs among the tasks that fit
// no worker, which are counted by class.
func wantedWorkers(unfit map[task.Class]int) string {
	tasks, memory := map[task.Needs]int{}, map[task.Needs]int64{}
	for class, count := range unfit {
		tasks[class.Needs] += count
		memory[class.Needs] = max(memory[class.Needs], class.Memory)
	}
	var workers []string
	for _, needs := range slices.Sorted(maps.Keys(tasks)) {
		var with []string
		if largest := (task.Class{Memory: memory[needs]}); largest != task.SmallestClass() {
			with = append(with, fmt.Sprintf("--memory %v", bytesize.Size(largest.Budget())))
		}
		if needs != 0 {
			with = append(with, needs.String())
		}
		if len(with) == 0 {
			workers = append(workers, "a worker")
		} else {
			workers = append(workers, fmt.Sprintf("a worker with %s (%d of its tasks fit no worker)", strings.Join(with, " and "), tasks[needs]))
		}
	}
	return strings.Join(workers, ", and for ")
}

// Batches returns how many batches were published, and how many of them a worker or
// the broker lost.
func (s *Scheduler) Batches() (published, lost int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.published, s.lost
}

// Workers describes the workers, in the order of their names.
func (s *Scheduler) Workers() []status.Worker {
	workers := []status.Worker{}
	s.mu.Lock()
	for _, m := range s.fleet.members {
		workers = append(workers, s.describeWorker(m))
	}
	s.mu.Unlock()
	slices.SortFunc(workers, func(a, b status.Worker) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), a.LastSeen.Compare(b.LastSeen))
	})
	return workers
}

func (s *Scheduler) describeWorker(m *member) status.Worker {
	w := status.Worker{
		Name: m.Worker.Name, CPU: m.Worker.CPU, Version: m.Worker.Build, Slots: m.Slots, Memory: m.Memory, Offers: m.offers.Names(),
		LastSeen: m.seen, Gone: m.gone, Refusal: cmp.Or(m.refusal(), m.Obstacle), Tasks: []status.Task{},
	}
	if m.gone {
		return w
	}
	w.MemoryInUse, w.Busy = m.MemoryInUse, m.Busy
	for _, held := range m.Holdings {
		b, p := s.batches[held.Batch], held.Running
		if b == nil || p == nil || p.Index >= len(b.tickets) {
			continue
		}
		at, plan := b.job.place(b.tickets[p.Index]), b.job.plan
		w.Tasks = append(w.Tasks, status.Task{
			Sweep: b.job.name, Solver: plan.Solvers[at.Solver].Label, Problem: plan.Problems[at.Problem].Label,
			Dimension: at.Dimension, Start: at.Start,
			Elapsed: duration(p.Seconds), Iteration: p.Iteration, GradNorm: p.GradNorm, GradNorms: b.history.Samples(),
			CheckpointAge: duration(p.CheckpointAge), Loading: p.Loading,
		})
	}
	slices.SortFunc(w.Tasks, func(a, b status.Task) int { return cmp.Compare(b.Elapsed, a.Elapsed) })
	return w
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
