package coordinator

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

func TestATaskThatLastsSeveralAckPeriodsRunsOnce(t *testing.T) {
	t.Parallel()
	const ackWait = 2 * time.Second
	r := newRig(t, Config{AckWait: ackWait})
	var runs, deliveries atomic.Int64
	for range 2 {
		r.addWorker(1, plenty, func(ctx context.Context, _ task.Task, _ func(solver.Iterate)) {
			runs.Add(1)
			wait.Sleep(ctx, 3*ackWait)
			consumer, err := r.config.Conn.JetStream.Consumer(ctx, messages.DefaultNamespace.Stream(), r.queue.Describe(task.SmallestClass()).Consumer)
			if err == nil {
				deliveries.Store(int64(consumer.CachedInfo().Delivered.Consumer))
			}
		})
	}
	r.submit(r.plan("long", "10", 1))
	r.complete("long")
	if runs.Load() != 1 || deliveries.Load() != 1 {
		t.Errorf("it was delivered %d times and ran %d times", deliveries.Load(), runs.Load())
	}
}

func TestAStoppingWorkerHandsItsTasksBack(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	var blocked atomic.Int64
	stop := r.addWorker(2, plenty, func(ctx context.Context, _ task.Task, _ func(solver.Iterate)) {
		blocked.Add(1)
		<-ctx.Done()
	})
	r.submit(r.plan("moved", "10", 20))
	r.await("both slots are busy", func() bool { return blocked.Load() == 2 })
	stop()
	if s := r.Snapshot(); !s.Workers[0].Gone || s.Sweeps[0].Waiting != "a worker" {
		t.Errorf("after the worker left: %+v", s)
	}
	r.addWorker(1, plenty, nothing)
	r.complete("moved")
}

func TestATaskThatKillsWorkersIsTriedAloneAndThenIsAnError(t *testing.T) {
	t.Parallel()
	const poison = 150
	r := newRig(t, Config{AckWait: time.Second})
	r.submit(r.plan("poisoned", "10", 300))

	var mu sync.Mutex
	var company []int64 // the tasks that ran beside the poison, at each death
	for r.sweep("poisoned").Done < 300 {
		conn := r.dial()
		var running atomic.Int64
		stop := r.addWorkerOn(conn, 3, plenty, func(ctx context.Context, t task.Task, _ func(solver.Iterate)) {
			running.Add(1)
			defer running.Add(-1)
			wait.Sleep(ctx, time.Millisecond)
			if t.Start == poison {
				mu.Lock()
				defer mu.Unlock()
				company = append(company, running.Load()-1)
				conn.Close()
			}
		})
		r.await("the worker dies or all is done", func() bool { return conn.IsClosed() || r.sweep("poisoned").Done == 300 })
		go stop()
	}

	failed := r.finished("poisoned")
	if len(failed) != 1 || failed[0].Start != poison || !strings.Contains(failed[0].Outcome.Error, "killed its worker 3 times") {
		t.Errorf("the errors are %+v", failed)
	}
	mu.Lock()
	defer mu.Unlock()
	if n := len(company); n < 3 || n > 5 || max(company[n-1], company[n-2], company[n-3]) > 0 {
		t.Errorf("at each death, so many other tasks were running: %v", company)
	}
}

func TestALostQueueIsRefilledAndRunningTasksGoOn(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{AckWait: 2 * time.Second})
	release := make(chan struct{})
	var firstRuns atomic.Int64
	r.addWorker(1, plenty, func(ctx context.Context, t task.Task, _ func(solver.Iterate)) {
		if t.Start == 0 {
			firstRuns.Add(1)
			awaitOrEnd(ctx, release)
		}
	})
	r.submit(r.plan("wiped", "10", 20))
	r.await("the queue is full", func() bool { return firstRuns.Load() == 1 && r.sweep("wiped").InFlight > 2 })
	if err := r.queue.Delete(t.Context()); err != nil {
		t.Fatal(err)
	}
	r.await("the loss is noticed", func() bool { return r.Snapshot().Counters.Lost > 0 })
	close(release)
	r.complete("wiped")
	if firstRuns.Load() != 1 {
		t.Errorf("the running task ran %d times", firstRuns.Load())
	}
}

func TestARestartedServiceComputesOnlyWhatIsMissingAndLetsRunningTasksGoOn(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{AckWait: DefaultAckWait})
	release := make(chan struct{})
	var slowRuns atomic.Int64
	r.addWorker(1, plenty, func(ctx context.Context, t task.Task, _ func(solver.Iterate)) {
		if t.Dimension == 10 && t.Start == 0 {
			slowRuns.Add(1)
			awaitOrEnd(ctx, release)
		}
	})
	r.submit(r.plan("resumed", "10, 1000", 10))
	isShown := func() bool {
		workers := r.Snapshot().Workers
		return slowRuns.Load() > 0 && len(workers) == 1 && len(workers[0].Tasks) == 1 && workers[0].Tasks[0].Elapsed > time.Second
	}
	r.await("the slow task is known to run", isShown)
	r.stop()
	before := r.sweep("resumed").Done
	r.start()
	r.await("the next coordinator knows it too", isShown)
	close(release)
	r.complete("resumed")
	if computed := r.Snapshot().Counters.Results; before < 10 || computed != int64(20-before) || slowRuns.Load() != 1 {
		t.Errorf("the coordinators stored %d and %d results, and the slow task ran %d times", before, computed, slowRuns.Load())
	}
}

func TestStoppingStoresTheResultsOfASubmittedSweep(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	r.stop()
	// This coordinator does not run, so only leave can store what it receives.
	r.Coordinator = testkit.Must(New(t.Context(), r.config))(t)
	r.submit(r.plan("left", "10", 5))
	r.scheduler.NoteHeartbeat(messages.Heartbeat{Numerics: solver.NumericsVersion, Slots: 1, Memory: int64(plenty)})
	b, _ := r.scheduler.Issue(batchBytes)
	result := messages.Result{ID: firstID(t, b.Message()), Outcome: messages.Outcome{Status: solver.Converged}}
	_, _, err := r.scheduler.Receive(messages.Report{Batch: b.Message().ID, Results: []messages.Result{result}})
	testkit.Check(t, err)

	testkit.Check(t, r.leave(t.Context(), nil))
	if sw := testkit.Must(r.config.Store.Sweep(t.Context(), "left"))(t); sw.Done != 1 || sw.State != store.Running {
		t.Errorf("it is stored as %+v, want it running with one result", sw.Summary)
	}
}

func TestASweepOfAnotherNumericsVersionIsNotResumed(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	r.stop()
	old := r.plan("old", "10", 1)
	old.Numerics--
	for _, plan := range []*store.Plan{old, r.plan("current", "10", 1)} {
		testkit.Must(r.config.Store.Begin(t.Context(), plan, store.Options{Submitted: true}))(t)
	}
	r.start()
	if old, current := r.sweep("old").State, r.sweep("current").State; old != store.Interrupted || current != store.Running {
		t.Errorf("the old sweep is %s and the current one %s", old, current)
	}
	if reason := r.sweep("old").Reason; !strings.Contains(reason, "another version of cgsweep") {
		t.Errorf("the old sweep is interrupted because %q", reason)
	}
}

func TestARedeliveredBatchStaysWithAHolderThatIsAlive(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	release := make(chan struct{})
	r.addWorker(1, plenty, func(ctx context.Context, _ task.Task, _ func(solver.Iterate)) { awaitOrEnd(ctx, release) })
	r.submit(r.plan("held", "10", 1))
	r.await("the worker says that it runs the task", func() bool {
		workers := r.Snapshot().Workers
		return len(workers) == 1 && len(workers[0].Tasks) == 1
	})
	id, _ := r.queued()

	i := handmadeWorker{r, r.dial(), messages.Worker{ID: "w", Name: "second"}}
	report := testkit.Must(messages.Encode(messages.Report{Worker: i.identity, Batch: id, Redelivered: true}))(t)
	if receipt := testkit.Must(messages.Decode[messages.Receipt](i.send(i.conn.Namespace.Reports(), report)))(t); !receipt.StillHeld {
		t.Error("the second worker was told to acknowledge the batch")
	}
	close(release)
	r.complete("held")
	if counters := r.Snapshot().Counters; counters.Batches != 1 || counters.Lost != 0 {
		t.Errorf("the task was published again: %+v", counters)
	}
}

// A handmadeWorker sends the messages that a test writes for it.
type handmadeWorker struct {
	*rig
	conn     *broker.Conn
	identity messages.Worker
}

func (i handmadeWorker) send(subject string, data []byte) (reply []byte) {
	i.await("the coordinator answers", func() bool {
		message, err := i.conn.Request(subject, data, time.Minute)
		if err == nil {
			reply = message.Data
		}
		return err == nil
	})
	return reply
}

func (i handmadeWorker) beat(numerics int) messages.Orders {
	beat := testkit.Must(messages.Encode(messages.Heartbeat{Worker: i.identity, Numerics: numerics, Slots: 1, Memory: int64(plenty)}))(i.t)
	return testkit.Must(messages.Decode[messages.Orders](i.send(i.conn.Namespace.Heartbeats(), beat)))(i.t)
}

func TestOnlyResultsOfIssuedTasksAreStored(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	i := handmadeWorker{r, r.dial(), messages.Worker{ID: "w", Name: "impostor"}}
	r.submit(r.plan("honest", "10", 1))
	i.beat(solver.NumericsVersion)
	id, taskID := r.queued()

	report := func(batch string, index int, task messages.ID, dimension int) []byte {
		outcome := messages.Outcome{Status: solver.Converged, Counts: solver.Counts{FEvals: dimension}, Error: "frext-rosenbrock"}
		results := []messages.Result{{Index: index, ID: task, Outcome: outcome}}
		return testkit.Must(messages.Encode(messages.Report{Worker: i.identity, Batch: batch, Results: results}))(t)
	}
	wrong := [][]byte{
		[]byte("not JSON"),
		[]byte(strings.Replace(string(report(id, 0, taskID, 666)), "converged", "solved", 1)),
		report("another-batch", 0, taskID, 666),
		report(id, 1, taskID, 666),
		report(id, 0, messages.ID{1}, 666),
		report(id, 0, messages.ID{}, 666),
	}
	for _, data := range wrong {
		i.send(i.conn.Namespace.Reports(), data)
	}
	if s := r.Snapshot(); s.Counters.Dropped != int64(len(wrong)) || s.Sweeps[0].InFlight != 1 {
		t.Fatalf("after %d wrong reports: %+v", len(wrong), s)
	}
	i.send(i.conn.Namespace.Reports(), report(id, 0, taskID, 10))
	i.send(i.conn.Namespace.Reports(), report(id, 0, taskID, 666))
	r.complete("honest")
}

func TestAWorkerWithOtherNumericsIsOfferedNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	r.submit(r.plan("picky", "10", 1))
	handmadeWorker{r, r.dial(), messages.Worker{ID: "a", Name: "alike"}}.beat(solver.NumericsVersion)
	r.await("the task is issued", func() bool { return r.sweep("picky").InFlight == 1 })

	orders := handmadeWorker{r, r.dial(), messages.Worker{ID: "b", Name: "other"}}.beat(solver.NumericsVersion + 1)
	if refusal := r.Snapshot().Workers[1].Refusal; len(orders.Queues) > 0 || !strings.Contains(refusal, "numerics version") {
		t.Errorf("it was offered %v, and its refusal is %q", orders.Queues, refusal)
	}
}

func TestAnswersGoOnlyToWorkersInboxes(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	elsewhere := testkit.Must(r.config.Conn.SubscribeSync("cgsweep.elsewhere"))(t)
	i := handmadeWorker{r, r.dial(), messages.Worker{ID: "w", Name: "impostor"}}
	i.beat(solver.NumericsVersion)
	if err := i.conn.PublishRequest(i.conn.Namespace.Heartbeats(), elsewhere.Subject, nil); err != nil {
		t.Fatal(err)
	}
	i.beat(solver.NumericsVersion) // heartbeats are handled in order
	if err := r.config.Conn.Flush(); err != nil {
		t.Fatal(err)
	}
	if answers, _, _ := elsewhere.Pending(); answers != 0 {
		t.Error("the coordinator published where a worker told it to")
	}
}
