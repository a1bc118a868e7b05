package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/broker/embedded"
	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

const (
	workerToken = "workers"
	// never is an acknowledgement period under which no timeout can rescue a test.
	never = time.Hour
)

// A rig is a coordinator with a real store and a real broker. Its workers are
// real too, but a test says what their tasks do.
type rig struct {
	*Coordinator
	t      testing.TB
	config Config
	server *embedded.Server
	stop   func()
}

func newRig(t testing.TB, config Config) *rig {
	config.Log, config.Service, config.AckWait = hclog.NewNullLogger(), true, cmp.Or(config.AckWait, never)
	config.Store = testkit.Must(store.Open(t.Context(), t.TempDir()))(t)
	t.Cleanup(func() { config.Store.Close() })
	server := testkit.Must(embedded.Start(embedded.Config{
		Dir: t.TempDir(), Namespace: messages.DefaultNamespace, Log: config.Log,
		Listener: &embedded.Listener{Address: "127.0.0.1:0", WorkerToken: workerToken, AdminToken: "admin"},
	}))(t)
	t.Cleanup(server.Close)
	config.Conn = testkit.Must(server.Connect(broker.Admin))(t)
	t.Cleanup(config.Conn.Close)

	r := &rig{t: t, config: config, server: server}
	r.start()
	t.Cleanup(func() { r.stop() })
	return r
}

// background runs something until stop is called, which waits for it.
func background(run func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}

// start starts a new coordinator on the rig's store.
func (r *rig) start() {
	c := testkit.Must(New(r.t.Context(), r.config))(r.t)
	r.Coordinator, r.stop = c, background(func(ctx context.Context) {
		if err := c.Run(ctx); err != nil {
			r.t.Error(err)
		}
	})
}

func (r *rig) dial() *broker.Conn {
	options := broker.Options{URL: r.server.URL(), Namespace: messages.DefaultNamespace}
	conn := testkit.Must(broker.Connect(options, broker.Worker, r.config.Log, nats.Token(workerToken)))(r.t)
	r.t.Cleanup(conn.Close)
	return conn
}

// An act is what a task does in place of solving.
type act func(ctx context.Context, t task.Task, observe func(solver.Iterate))

func nothing(context.Context, task.Task, func(solver.Iterate)) {}

func (r *rig) addWorker(slots int, memory bytesize.Size, act act) (stop func()) {
	return r.addWorkerOn(r.dial(), slots, memory, act)
}

// addWorkerOn starts a worker whose outcomes spell out the task that they are for.
func (r *rig) addWorkerOn(conn *broker.Conn, slots int, memory bytesize.Size, act act) (stop func()) {
	config := worker.Config{Slots: slots, Memory: memory}
	config.Solve = func(_ *task.Runner, ctx context.Context, t task.Task, observe func(solver.Iterate)) (messages.Outcome, error) {
		act(ctx, t, observe)
		counts := solver.Counts{Iterations: t.Start, FEvals: t.Dimension}
		return messages.Outcome{Status: solver.Converged, Counts: counts, Error: t.Solver.Spec.Method.Name + t.Problem.Spec.Name}, ctx.Err()
	}
	return r.startWorker(conn, config)
}

func (r *rig) startWorker(conn *broker.Conn, config worker.Config) (stop func()) {
	config.Log = r.config.Log
	stop = background(func(ctx context.Context) {
		if err := worker.Run(ctx, conn, config); err != nil && !conn.IsClosed() {
			r.t.Error(err)
		}
	})
	r.t.Cleanup(stop)
	return stop
}

// plan makes a plan of one method and one problem.
func (r *rig) plan(name, dimensions string, starts int) *store.Plan {
	return r.parse(name, fmt.Sprintf("{methods: [fr], problems: [ext-rosenbrock], dimensions: [%s], starts: %d}", dimensions, starts))
}

func (r *rig) parse(name, source string) *store.Plan {
	return testkit.Must(store.NewPlan(testkit.Must(sweep.Parse(name+".yaml", []byte(source)))(r.t)))(r.t)
}

func (r *rig) submit(plan *store.Plan) {
	if _, err := r.Submit(r.t.Context(), plan, true); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) sweep(name string) status.Sweep { return testkit.Must(r.Sweep(name))(r.t) }

func (r *rig) await(what string, happened func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("gave up waiting until %s; the sweeps are %+v", what, r.Snapshot().Sweeps)
		}
	}
}

// finished waits for a sweep, checks that each task has its own result, and
// returns the results that are errors.
func (r *rig) finished(name string) (failed []store.Result) {
	r.t.Helper()
	r.await(name+" finishes", func() bool { return r.sweep(name).State == store.Finished })
	sw, count := testkit.Must(r.config.Store.Sweep(r.t.Context(), name))(r.t), 0
	for result, err := range r.config.Store.Results(r.t.Context(), sw) {
		o, names := testkit.Must(result.Outcome, err)(r.t), sw.Plan.Solvers[result.Solver].Spec.Method.Name+sw.Plan.Problems[result.Problem].Spec.Name
		if o.Status == solver.Error {
			failed = append(failed, result)
		} else if o.Iterations != result.Start || o.FEvals != result.Dimension || o.Error != names {
			r.t.Fatalf("task %+v has the outcome of another: %+v", result.Task, o)
		}
		count++
	}
	if count != sw.Tasks || sw.Done != sw.Tasks {
		r.t.Fatalf("%d results are stored and %d counted, of %d", count, sw.Done, sw.Tasks)
	}
	return failed
}

// complete is finished for a sweep that must have no errors.
func (r *rig) complete(name string) {
	r.t.Helper()
	if failed := r.finished(name); len(failed) > 0 {
		r.t.Fatalf("tasks failed: %+v", failed)
	}
}

// budget returns the least memory of a worker that can run every task of a plan.
func (r *rig) budget(plan *store.Plan) bytesize.Size {
	return bytesize.Size(testkit.Must(scheduler.Demand(plan))(r.t).Budget())
}

// queued waits for a batch in the broker's queue, and returns it with the id of its first task.
func (r *rig) queued() (batch string, first messages.ID) {
	ctx, namespace := r.t.Context(), r.config.Conn.Namespace
	stream := testkit.Must(r.config.Conn.JetStream.Stream(ctx, namespace.Stream()))(r.t)
	var data []byte
	r.await("a batch is queued", func() bool {
		message, err := stream.GetLastMsgForSubject(ctx, namespace.Tasks()+".>")
		if err == nil {
			data = message.Data
		}
		return err == nil
	})
	b := testkit.Must(messages.Decode[messages.Batch](data))(r.t)
	return b.ID, firstID(r.t, b)
}

func firstID(t testing.TB, b messages.Batch) messages.ID {
	return task.Task{
		Solver: testkit.Must(task.NewSolver(b.Solvers[0]))(t), Problem: testkit.Must(task.NewProblem(b.Problems[0]))(t),
		Dimension: b.Tasks[0].Dimension, Start: b.Tasks[0].Start,
	}.ID()
}

func awaitOrEnd(ctx context.Context, event <-chan struct{}) {
	select {
	case <-event:
	case <-ctx.Done():
	}
}
