// Package worker pulls batches of tasks for its free slots and memory, solves
// them and reports the results. Both the worker program and the coordinator's local
// slots use it.
//
// One loop sends heartbeats, and keeps the orders that answer them. Another pulls from
// the queues that those orders name, but only what there is room for. Each batch then has
// a goroutine, which compiles and solves its tasks in turn, and repeats its report until
// the coordinator has it. While no coordinator answers, running tasks go on.
package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"golang.org/x/sync/semaphore"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/release/version"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

const retryPause = 200 * time.Millisecond

// SolveFunc runs one task, as [task.Runner.Run] does.
type SolveFunc func(*task.Runner, context.Context, task.Task, func(solver.Iterate)) (messages.Outcome, error)

// Config describes a worker.
type Config struct {
	// ID tells it from all other workers; "" is a random one.
	ID string
	// Name appears beside its results; "" is the host's name and the process id.
	Name  string
	Slots int
	// Memory is the budget of the worker as a whole.
	Memory bytesize.Size
	// Programs is nil unless it may run programs.
	Programs *program.Pool
	// Threads is the most threads for one task; 0 allows as many as there are idle slots.
	Threads     int
	Checkpoints ondisk.Folder
	// ExitWhenIdle, if set, makes [Run] return after that long without a batch.
	ExitWhenIdle time.Duration
	Log          hclog.Logger
	// Contents, if set, reads files in place of the broker's object store. The local
	// slots of a coordinator read them from its database.
	Contents problem.Contents
	// Solve, if set, replaces the real solver.
	Solve SolveFunc
}

// Validate reports a setting with which the worker could run no task.
func (c Config) Validate() error {
	least := bytesize.Size(task.SmallestClass().Budget())
	switch {
	case c.Slots < 1 || c.Slots > messages.MaxSlots:
		return badinput.Errorf("a worker has 1 to %d slots, not %d", messages.MaxSlots, c.Slots)
	case c.Threads < 0 || c.Threads > messages.MaxSlots:
		return badinput.Errorf("--threads must be from 1 to %d, not %d", messages.MaxSlots, c.Threads)
	case c.Checkpoints.Dir != "" && c.Checkpoints.Every <= 0:
		return badinput.Errorf("--checkpoint-every must be a positive time, such as 30s or 5m; to save no checkpoints, use --checkpoints off")
	case c.ExitWhenIdle < 0:
		return badinput.Errorf("--exit-when-idle must be a positive time, such as 10m")
	case c.Memory < least:
		return badinput.Errorf("--memory must be at least %v; give it with a unit, such as 2GB", least)
	case len(c.Name) > messages.MaxText || c.Name != printable.Text(c.Name):
		return badinput.Errorf("--name must be at most %d bytes of printable text", messages.MaxText)
	}
	return nil
}

type worker struct {
	Config
	conn     *broker.Conn
	link     link
	identity messages.Worker
	// runners are pooled so that the garbage collector frees what idle slots have cached.
	runners sync.Pool
	cache   cache
	// places has one place for each slot. A batch takes one, or all of them if it
	// must run alone.
	places  *semaphore.Weighted
	batches sync.WaitGroup
	busy    busyMeter
	// downloads has one place for each file that may be on its way.
	downloads *semaphore.Weighted
	// changed wakes the puller when there is room or there are new orders.
	changed wait.Signal
	// periodChanged is raised when the orders bring another AckWait.
	periodChanged wait.Signal

	heartbeatMu sync.Mutex // keeps orders in the order of their heartbeats
	lastStatus  string     // what was last logged about the coordinator

	mu       sync.Mutex
	orders   messages.Orders
	failures [activities]failure
	held     map[*heldBatch]struct{}
	lastBusy time.Time       // when it last held a batch
	teams    []*threads.Team // of the large tasks that are running
	attempts []string        // that have files in its folder of checkpoints
	reserved int64
	missing  map[string]bool // the hashes of the files that it waits for
	alone    int             // held batches that must run alone
}

// Run works until ctx ends or the worker has been idle for too long. It then hands
// back what it has not finished, and returns nil. It fails only if the Config is
// invalid or the server refuses the worker.
func Run(ctx context.Context, conn *broker.Conn, config Config) error {
	if err := config.Validate(); err != nil {
		return err
	}
	config.Slots = slotsWithinPayload(conn, config)
	w := newWorker(conn, config)
	nudged := wait.NewSignal()
	nudges, err := conn.Subscribe(conn.Namespace.Nudges(), func(*nats.Msg) { nudged.Raise() })
	if err != nil {
		return err
	}
	defer func() { _ = nudges.Unsubscribe() }()

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// When ctx ends, the running tasks may still need a while to save their checkpoints.
	untilEnd, release := context.WithCancel(context.WithoutCancel(ctx))
	defer release()
	go w.keepBatches(untilEnd)
	var duties sync.WaitGroup
	duties.Go(func() { w.sendHeartbeats(ctx, nudged) })
	duties.Go(func() { w.keepPulling(ctx) })
	duties.Go(func() { w.cleanCheckpointFolder(ctx) })
	duties.Go(func() {
		if w.ExitWhenIdle > 0 && w.awaitIdleness(ctx) {
			LogIdleExit(config)
			stop()
		}
	})
	select {
	case <-ctx.Done():
	case <-conn.Closed():
		err = conn.Err()
		stop()
	}
	duties.Wait()
	w.batches.Wait()

	last := w.heartbeat()
	last.Leaving = true
	// If this heartbeat is lost, the coordinator notices later that the worker is gone.
	_, _ = ask[messages.Orders](context.WithoutCancel(ctx), &link{conn: conn}, conn.Namespace.Heartbeats(), last)
	return err
}

func newWorker(conn *broker.Conn, config Config) *worker {
	if config.Name == "" {
		config.Name = defaultName()
	}
	if config.Solve == nil {
		config.Solve = (*task.Runner).Run
	}
	w := &worker{
		Config:        config,
		conn:          conn,
		link:          link{conn: conn},
		identity:      messages.Worker{ID: cmp.Or(config.ID, rand.Text()), Name: config.Name, CPU: cpuModel(), Build: version.String()},
		runners:       sync.Pool{New: func() any { return new(task.Runner) }},
		places:        semaphore.NewWeighted(int64(config.Slots)),
		downloads:     semaphore.NewWeighted(mostDownloads),
		periodChanged: wait.NewSignal(),
		changed:       wait.NewSignal(),
		orders:        messages.Orders{AckWait: 10 * time.Second},
		lastBusy:      time.Now(),
		held:          map[*heldBatch]struct{}{},
		missing:       map[string]bool{},
	}
	w.cache = cache{fetch: w.fetch, mostUnusedProblems: config.Slots, items: map[string]*item{}, solvers: map[string]*task.Solver{}}
	return w
}

func (w *worker) sendHeartbeats(ctx context.Context, nudged wait.Signal) {
	for ctx.Err() == nil {
		w.sendHeartbeat(ctx)
		w.trimCache()
		nudged.Wait(ctx, min(w.ackWait()/10, time.Second))
	}
}

// sendHeartbeat sends a heartbeat, follows the orders, and reports whether any came.
func (w *worker) sendHeartbeat(ctx context.Context) bool {
	w.heartbeatMu.Lock()
	defer w.heartbeatMu.Unlock()
	orders, err := ask[messages.Orders](ctx, &w.link, w.conn.Namespace.Heartbeats(), w.heartbeat())
	if ctx.Err() != nil {
		return false
	}
	var otherVersion *messages.VersionError
	switch {
	case errors.As(err, &otherVersion):
		w.logStatus(hclog.Error, fmt.Sprintf("taking no tasks: the coordinator has message version %d, and this worker %d; run the same cgsweep on both", otherVersion.Version, messages.Version))
	case err != nil:
		w.logStatus(hclog.Info, "waiting for a coordinator")
	case orders.Numerics != solver.NumericsVersion:
		w.logStatus(hclog.Error, fmt.Sprintf("taking no tasks: the coordinator has numerics version %d, and this worker %d; run the same cgsweep on both", orders.Numerics, solver.NumericsVersion))
	default:
		w.logStatus(hclog.Info, "joined the coordinator")
		w.follow(orders)
		return true
	}
	w.follow(messages.Orders{AckWait: w.ackWait()})
	return false
}

func (w *worker) logStatus(level hclog.Level, lastStatus string) {
	if lastStatus != w.lastStatus {
		w.lastStatus = lastStatus
		w.Log.Log(level, lastStatus, "worker", w.Name, "slots", w.Slots, "memory", w.Memory.String())
	}
}

func (w *worker) heartbeat() messages.Heartbeat {
	w.mu.Lock()
	defer w.mu.Unlock()
	beat := messages.Heartbeat{Worker: w.identity, Numerics: solver.NumericsVersion, Slots: w.Slots, Memory: int64(w.Memory), MemoryInUse: w.memoryInUse()}
	beat.MissingFiles, beat.Obstacle = w.missingFiles(), w.obstacle()
	beat.Attempts, beat.Offers = w.attempts, task.OffersOf(w.Programs).Names()
	beat.Busy = math.Round(1000*w.busy.share(w.Slots)) / 1000
	for h := range w.held {
		beat.Holdings = append(beat.Holdings, messages.Holding{Batch: h.batch.ID, Running: h.progress()})
	}
	return beat
}

func (w *worker) follow(orders messages.Orders) {
	unwanted := map[string]bool{}
	for _, id := range orders.Abandon {
		unwanted[id] = true
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if orders.AckWait != w.orders.AckWait {
		w.periodChanged.Raise()
	}
	w.orders = orders
	for h := range w.held {
		if unwanted[h.batch.ID] {
			h.stop(errAbandoned)
		}
	}
	w.changed.Raise()
}

func (w *worker) ackWait() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.orders.AckWait
}

// withGracePeriod returns a context that ends a grace period after ctx does.
func withGracePeriod(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return longer, func() {
		forget()
		cancel()
	}
}
