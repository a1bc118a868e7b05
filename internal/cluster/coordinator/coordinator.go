// Package coordinator runs sweeps: it connects the store, the broker and the
// scheduler, and fires schedules.
//
// The store is the permanent record, and the broker is only a queue. The scheduler
// remembers each batch until all its tasks are settled, so whatever a worker or the
// broker loses is published again. All of that can be rebuilt from the store.
//
// Each duty is a loop around one pass. Four of them work between the scheduler and
// the broker, and know nothing of stored sweeps:
//
//	dispatcher  publishes the scheduler's batches
//	collector   gives it the workers' heartbeats and reports
//	watcher     notices the batches that the broker loses
//	fileSharer  sends the files that workers ask for
//
// The [Coordinator] itself keeps the list of sweeps. Its duties are to record results,
// to review what sweeps wait for, to finish them and, in a service, to fire schedules.
package coordinator

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/errgroup"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
)

// DefaultAckWait lasts ten heartbeats, and still lets the work of a dead worker resume
// within seconds.
const DefaultAckWait = 10 * time.Second

// Config describes a coordinator.
type Config struct {
	Store *store.Store
	Conn  *broker.Conn
	Log   hclog.Logger
	// Owner identifies this coordinator to others on the same NATS server.
	Owner broker.Owner
	// AckWait is how long a worker may be silent before its work goes to others.
	AckWait time.Duration
	// Service makes it resume submitted sweeps and fire schedules.
	Service bool
	// Reports, if set, keeps a report of each firing.
	Reports Reports
	// Notify, if set, gets each event. It must not block.
	Notify func(notify.Event)
	// Checkpoints is a folder from which it removes the checkpoints of sweeps that have ended.
	Checkpoints ondisk.Folder
	// Now is the clock of schedules; nil is the real one.
	Now func() time.Time
}

// Reports writes and removes the reports of firings.
type Reports interface {
	// Write is called before the sweep counts as ended, so a crash repeats the call.
	Write(ctx context.Context, db *store.Store, sweep string) error
	Remove(sweep string) error
}

// A Coordinator runs sweeps. Its methods are safe for concurrent use.
type Coordinator struct {
	// LocalWorkerID is for a worker that ends with this process. A later coordinator
	// does not wait for that worker's tasks.
	LocalWorkerID string

	config    Config
	started   time.Time
	scheduler *scheduler.Scheduler
	queue     *broker.Queue
	collector *collector
	watcher   *watcher
	files     *fileSharer

	finishDue, fireDue wait.Signal

	// ledgerMu is held across each change to the store and the matching change
	// to the fields below. Take it before mu.
	ledgerMu sync.Mutex
	// storedRunning is the list of running tasks as the store has it. It needs ledgerMu.
	storedRunning []store.RunningTask

	// mu is never held while waiting for the store or the broker.
	mu        sync.Mutex
	running   []*runningSweep
	idle      []store.Summary // the other sweeps
	schedules []store.Schedule
	// replaced holds, by schedule, what a firing was waiting for when the next one
	// replaced it. A firing that finishes removes the entry.
	replaced map[string]string
	// counters lacks what the scheduler and the collector count.
	counters status.Counters
	stored   status.History // of counters.Results
}

// A runningSweep is a sweep whose tasks are with the scheduler. Coordinator.mu guards
// what changes.
type runningSweep struct {
	job    *scheduler.Job
	ledger *store.Ledger
	// summary counts the stored results now. The ledger's summary keeps the counts from
	// when it was opened.
	summary store.Summary
	wait    waitState
	ended   chan struct{}
}

// New prepares a coordinator, which does nothing until [Coordinator.Run].
func New(ctx context.Context, config Config) (*Coordinator, error) {
	if config.Now == nil {
		config.Now = time.Now
	}
	queue, err := broker.OpenQueue(ctx, config.Conn, config.Owner, config.AckWait, config.Log)
	if err != nil {
		return nil, err
	}
	c := &Coordinator{
		LocalWorkerID: rand.Text(),
		config:        config,
		started:       time.Now(),
		scheduler:     scheduler.New(config.AckWait),
		queue:         queue,
		finishDue:     wait.NewSignal(),
		fireDue:       wait.NewSignal(),
		replaced:      map[string]string{},
		stored:        status.History{Span: time.Hour.Seconds()},
	}
	c.watcher = &watcher{conn: config.Conn, queue: queue, scheduler: c.scheduler, log: config.Log, due: wait.NewSignal()}
	c.files = newFileSharer(broker.NewBucket(queue), c.scheduler.File, config.Store.OpenFile, config.Log)
	c.collector = &collector{
		conn: config.Conn, queue: queue, scheduler: c.scheduler, log: config.Log, ackWait: config.AckWait,
		askForFiles: c.files.ask, obsoleteAmong: c.obsoleteAmong, record: c.record,
	}
	if err := c.restoreSweeps(ctx); err != nil {
		return nil, err
	}
	c.removeObsoleteCheckpoints(ctx)
	return c, c.loadSchedules(ctx)
}

// Run coordinates until ctx ends, stores the results that it has, and returns
// nil. It fails if the store does, if the broker shuts it out, or if another
// coordinator takes over its namespace.
func (c *Coordinator) Run(ctx context.Context) error {
	unsubscribe, err := c.collector.subscribe()
	if err != nil {
		return err
	}
	defer unsubscribe()
	nudge(c.config.Conn)

	duties, ctx := errgroup.WithContext(ctx)
	repeat := func(pass func(context.Context) error, due wait.Signal, period time.Duration) {
		duties.Go(func() error {
			for alive := true; alive; alive = due.Wait(ctx, period) {
				if err := pass(ctx); err != nil && ctx.Err() == nil {
					return err
				}
			}
			return nil
		})
	}
	repeat(newDispatcher(c.config.Conn, c.queue, c.scheduler, c.config.Log).dispatch, c.scheduler.IssueDue, time.Second)
	repeat(c.collector.endRound, nil, c.config.AckWait/scheduler.RoundsPerAckWait)
	repeat(c.watcher.watch, c.watcher.due, min(c.config.AckWait/5, 2*time.Second))
	repeat(c.files.share, c.files.due, time.Second)
	repeat(c.record, c.scheduler.SaveDue, recordPeriod)
	repeat(c.review, nil, min(c.config.AckWait/5, time.Second))
	repeat(c.finish, c.finishDue, time.Second)
	if c.config.Service {
		repeat(c.fire, c.fireDue, time.Second)
	}
	err = duties.Wait()
	err = cmp.Or(err, c.leave(context.WithoutCancel(ctx), err))

	// A queue that is left behind is replaced by the next coordinator.
	brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if !errors.Is(err, broker.ErrReplaced) {
		c.files.close(brief)
		_ = c.queue.Delete(brief)
	}
	return err
}

// leave stores the last results, and marks the sweeps that no service will resume.
// The failure is nil if the coordinator was asked to stop.
func (c *Coordinator) leave(ctx context.Context, failure error) error {
	reason := "`coordinator run` was stopped"
	if failure != nil {
		reason = "its coordinator failed: " + failure.Error()
	}
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	var faults []error
	for _, sw := range c.runningSweeps() {
		if sw.ledger.Submitted {
			faults = append(faults, c.save(ctx, sw))
		} else {
			faults = append(faults, c.end(ctx, sw, store.Interrupted, reason))
		}
		if failure != nil || !sw.ledger.Submitted {
			c.notify(notify.Interrupted(sw.summary, reason))
		}
	}
	return errors.Join(append(faults, c.saveRunningTasks(ctx))...)
}

func (c *Coordinator) notify(event notify.Event) {
	if c.config.Notify != nil {
		c.config.Notify(event)
	}
}

// nudge asks every worker for a heartbeat now. If the request is lost, the next
// regular heartbeat comes within a second.
func nudge(conn *broker.Conn) { _ = conn.Publish(conn.Namespace.Nudges(), nil) }
