package coordinator

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

const plenty = bytesize.Size(1e12)

func TestTinyTasksTravelInBatchesAndRunOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	var runs atomic.Int64
	for slots := 1; slots <= 3; slots++ {
		r.addWorker(slots, plenty, func(context.Context, task.Task, func(solver.Iterate)) { runs.Add(1) })
	}
	r.submit(r.parse("tiny", "{methods: [fr, hs, dy], problems: [ext-rosenbrock, ext-powell], dimensions: [4, 8], starts: 500}"))
	r.complete("tiny")
	if batches := r.Snapshot().Counters.Batches; runs.Load() != 6000 || batches > 1500 {
		t.Errorf("6000 tasks ran %d times in %d batches", runs.Load(), batches)
	}
}

func TestTheLongestWorkStartsFirst(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	var order []int
	stop := r.addWorker(1, plenty, func(_ context.Context, t task.Task, _ func(solver.Iterate)) { order = append(order, t.Dimension) })
	r.submit(r.plan("mixed", "100, 10, 4000, 1000", 1))
	r.complete("mixed")
	stop()
	if want := []int{4000, 1000, 100, 10}; !slices.Equal(order, want) {
		t.Errorf("the dimensions ran in the order %v, want %v", order, want)
	}
}

func TestABlockedSlotKeepsNoOtherTaskWaiting(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	release := make(chan struct{})
	// By the thousandth task, batches are long.
	for range 2 {
		r.addWorker(1, plenty, func(ctx context.Context, t task.Task, observe func(solver.Iterate)) {
			if t.Start == 1000 {
				observe(solver.Iterate{GradNorm: 0.25, Counts: solver.Counts{Iterations: 42}})
				awaitOrEnd(ctx, release)
			}
		})
	}
	r.submit(r.plan("uneven", "10", 3000))
	r.await("all other tasks are stored", func() bool { return r.sweep("uneven").Done == 2999 })
	r.await("the long task shows its progress", func() bool {
		for _, w := range r.Snapshot().Workers {
			if len(w.Tasks) == 1 && w.Tasks[0].Start == 1000 {
				shown := w.Tasks[0]
				return shown.Sweep == "uneven" && shown.Solver == "fr" && shown.Dimension == 10 && shown.Iteration == 42 && shown.GradNorm == 0.25
			}
		}
		return false
	})
	close(release)
	r.complete("uneven")
}

func TestASmallSweepDoesNotWaitBehindAHugeOne(t *testing.T) {
	t.Parallel()
	for name, dimension := range map[string]string{"in one queue": "12", "in two queues": "1000000"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, Config{})
			r.addWorker(2, plenty, func(ctx context.Context, _ task.Task, _ func(solver.Iterate)) {
				wait.Sleep(ctx, 10*time.Millisecond)
			})
			r.submit(r.plan("huge", dimension, 10_000))
			r.await("the huge sweep is under way", func() bool { return r.sweep("huge").Done > 0 })
			r.submit(r.plan("small", "10", 30))
			r.complete("small")
			if huge := r.sweep("huge"); huge.Done > huge.Tasks/10 || huge.ETA == 0 {
				t.Errorf("when the small sweep ended, the huge one was at %+v", huge)
			}
		})
	}
}

func TestLikeSweepsAdvanceTogether(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	r.submit(r.plan("first", "10", 10_000))
	r.submit(r.plan("second", "12", 10_000))
	r.addWorker(4, plenty, func(ctx context.Context, _ task.Task, _ func(solver.Iterate)) { wait.Sleep(ctx, 5*time.Millisecond) })
	r.await("much is done", func() bool { return r.Snapshot().Counters.Results > 1000 })
	if first, second := r.sweep("first").Done, r.sweep("second").Done; min(first, second) < max(first, second)/3 {
		t.Errorf("the sweeps are at %d and %d", first, second)
	}
}

func TestATaskThatFitsNoWorkerWaitsAndSaysSo(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	plan := r.plan("mixed", "1000, 10000000", 2)
	r.submit(plan)
	r.addWorker(4, 200e6, nothing)
	r.await("the small tasks are stored", func() bool { return r.sweep("mixed").Done == 2 })

	budget := r.budget(plan)
	if got, want := r.sweep("mixed").Waiting, fmt.Sprintf("a worker with --memory %v (2 of", budget); !strings.HasPrefix(got, want) {
		t.Errorf("it waits for %q, want %q", got, want)
	}
	r.addWorker(4, budget, nothing)
	r.complete("mixed")
}

func TestATaskWaitsForAWorkerThatOffersWhatItNeeds(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	plan := r.parse("mixed", "{methods: [fr], problems: [ext-rosenbrock, tridia], dimensions: [10], starts: 20}")
	testkit.Must(plan.Outlines())(t)[1].Needs = task.NeedsPrograms | task.NeedsPython
	r.submit(plan)
	r.startWorker(r.dial(), worker.Config{Name: "plain", Slots: 2, Memory: plenty})
	r.await("the other tasks are stored", func() bool { return r.sweep("mixed").Done == 20 })
	if got, want := r.sweep("mixed").Waiting, "a worker with --allow-programs and Python (20 of its tasks fit no worker)"; got != want {
		t.Errorf("it waits for %q, want %q", got, want)
	}
	r.startWorker(r.dial(), worker.Config{Name: "able", Slots: 1, Memory: plenty, Programs: &program.Pool{Python: "python3"}})
	r.await("it finishes", func() bool { return r.sweep("mixed").State == store.Finished })
	for result, err := range r.config.Store.Results(t.Context(), testkit.Must(r.config.Store.Sweep(t.Context(), "mixed"))(t)) {
		if want := []string{"plain", "able"}[result.Problem]; err != nil || result.Worker.Name != want {
			t.Errorf("%+v ran on %q (%v), want %q", result.Task, result.Worker.Name, err, want)
		}
	}
}

func TestAWorkerAdmitsTasksWithinItsMemory(t *testing.T) {
	t.Parallel()
	const budget = 400e6
	r := newRig(t, Config{})
	var mu sync.Mutex
	var inUse, peak, largest int64
	use := func(bytes int64) {
		mu.Lock()
		defer mu.Unlock()
		inUse += bytes
		peak, largest = max(peak, inUse), max(largest, bytes)
	}
	stop := r.addWorker(16, budget, func(ctx context.Context, t task.Task, _ func(solver.Iterate)) {
		use(t.Memory())
		wait.Sleep(ctx, 20*time.Millisecond)
		use(-t.Memory())
	})
	r.submit(r.plan("hungry", "1000, 300000, 1000000, 2000000", 8))
	r.complete("hungry")
	stop()
	if peak > budget-messages.WorkerOverhead || peak <= largest {
		t.Errorf("tasks of up to %d bytes together took %d", largest, peak)
	}
}

func TestALargeTaskIsNotStarvedBySmallerOnes(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	large := r.parse("large", "{methods: [fr], problems: [ext-rosenbrock], dimensions: [6e6], stop: {max_iterations: 0}}")
	// The smaller tasks end at different times, so each frees only a little memory.
	r.addWorker(8, r.budget(large), func(ctx context.Context, t task.Task, _ func(solver.Iterate)) {
		wait.Sleep(ctx, time.Duration(50+t.Start%7*30)*time.Millisecond)
	})
	r.submit(r.parse("endless", "{methods: [fr], problems: [ext-rosenbrock], dimensions: [1e6], starts: 10000, stop: {max_iterations: 0}}"))
	r.await("the smaller tasks are under way", func() bool { return r.sweep("endless").Done > 0 })
	r.submit(large)
	r.complete("large")
}

func TestCancelStopsRunningTasksAndKeepsResults(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	var blocked atomic.Int64
	stop := r.addWorker(2, plenty, func(ctx context.Context, t task.Task, _ func(solver.Iterate)) {
		if t.Start > 0 && t.Dimension == 10 {
			blocked.Add(1)
			<-ctx.Done()
			blocked.Add(-1)
		}
	})
	plan := r.plan("endless", "10", 50)
	r.submit(plan)
	r.await("both slots are blocked", func() bool { return blocked.Load() == 2 && r.sweep("endless").Done == 1 })
	if err := r.Delete(t.Context(), "endless"); !badinput.Is(err) {
		t.Errorf("deleting a running sweep: got %v", err)
	}
	if _, err := r.Submit(t.Context(), r.plan("endless", "20", 1), false); !badinput.Is(err) {
		t.Errorf("submitting another sweep of its name: got %v", err)
	}

	if got := testkit.Must(r.Cancel(t.Context(), "endless"))(t); got.State != store.Cancelled || got.Done != 1 {
		t.Errorf("cancelled as %+v", got)
	}
	r.submit(r.plan("next", "12", 5))
	r.complete("next")
	r.await("no task of it runs", func() bool { return blocked.Load() == 0 })

	stop()
	r.addWorker(1, plenty, nothing)
	if again, err := r.Submit(t.Context(), plan, false); err != nil || again.Done != 1 {
		t.Errorf("submitted again as %+v, %v", again, err)
	}
	r.complete("endless")
}

// BenchmarkWaitingSlots measures how busy one coordinator keeps 1,000 slots on
// tasks that only wait, from submission to the last stored result. The workers
// connect over TCP, but share this process and its cores.
func BenchmarkWaitingSlots(b *testing.B) {
	const slots = 1000
	for _, c := range []struct {
		workers, rounds int
		taskTime        time.Duration
	}{
		{50, 60, time.Second},
		{1000, 25, 3 * time.Second},
		{50, 30, 60 * time.Millisecond}, // too short to keep up with: it shows the limit
	} {
		b.Run(fmt.Sprintf("workers=%d/task=%v", c.workers, c.taskTime), func(b *testing.B) {
			r := newRig(b, Config{AckWait: DefaultAckWait})
			for range c.workers {
				r.addWorker(slots/c.workers, plenty, func(ctx context.Context, _ task.Task, _ func(solver.Iterate)) { wait.Sleep(ctx, c.taskTime) })
			}
			r.await("the workers have joined", func() bool { return len(r.Snapshot().Workers) == c.workers })
			for b.Loop() {
				r.submit(r.plan("waiting", "10", slots*c.rounds))
				r.await("it finishes", func() bool { return r.sweep("waiting").State == store.Finished })
			}
			// Busy time is what the tasks were to take, not what they overslept.
			b.ReportMetric(100*c.taskTime.Seconds()*float64(c.rounds*b.N)/b.Elapsed().Seconds(), "%busy")
			b.ReportMetric(float64(r.Snapshot().Counters.Batches)/b.Elapsed().Seconds(), "batches/s")
			r.complete("waiting")
		})
	}
}
