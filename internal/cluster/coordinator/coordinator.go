// Package coordinator turns sweeps into batches of tasks, collects what the
// workers report, and fires schedules.
//
// The store is the permanent record, and the broker is only a queue. A coordinator
// remembers each batch that it has published until all its tasks are settled. It
// publishes again whatever a worker or the broker loses. All of that can be rebuilt
// from the store, so a crash loses only the work in flight.
//
// Each duty is a loop around one pass: dispatch, record, finish, listen, watch,
// share (files) and, in a service, fire. Heartbeats and reports are handled as
// they come.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
	"github.com/cgsweep/cgsweep/pkg/problem"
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
	// Report, if set, is called when a scheduled sweep has all its results. The
	// sweep counts as finished only afterwards, so a crash repeats the call.
	Report func(ctx context.Context, sweep string) error
	// Checkpoints is a folder from which it removes the checkpoints of sweeps that have ended.
	Checkpoints ondisk.Folder
	// Now is the clock of schedules; nil is the real one.
	Now func() time.Time
}

// A Coordinator runs sweeps. Its methods are safe for concurrent use.
type Coordinator struct {
	config  Config
	queue   *broker.Queue
	started time.Time

	dispatchDue, recordDue, finishDue, watchDue, shareDue, fireDue wait.Signal
	// cancelled tells the watcher that a job has left batches in the queue.
	cancelled atomic.Bool

	// ledgerMu is held across each change to the store and the matching change
	// to the fields below. Take it before mu.
	ledgerMu sync.Mutex

	// mu is never held while waiting for the store or the broker.
	mu        sync.Mutex
	jobs      []*job
	idle      []store.Summary // the sweeps that are not jobs
	schedules []store.Schedule
	batches   map[string]*batch
	inFlight  map[broker.Class]int // batches
	// offered holds the classes in which a batch may be waiting for a worker.
	offered map[broker.Class]bool
	fleet   fleet
	// missingFiles has, by hash, the files that workers have asked for.
	missingFiles map[string]problem.File
	hearing      hearing
	// unopened says, for each class that the server gives no consumer, why not.
	unopened map[broker.Class]error
	// queueFailure says why the last audit of the work queue failed, if it did.
	queueFailure error
	counters     status.Counters
	faults       int // dropped messages that were malformed or wrong
}

// New prepares a coordinator, which does nothing until [Coordinator.Run].
func New(ctx context.Context, config Config) (*Coordinator, error) {
	if config.Now == nil {
		config.Now = time.Now
	}
	c := &Coordinator{
		config:       config,
		started:      time.Now(),
		dispatchDue:  wait.NewSignal(),
		recordDue:    wait.NewSignal(),
		finishDue:    wait.NewSignal(),
		watchDue:     wait.NewSignal(),
		shareDue:     wait.NewSignal(),
		missingFiles: map[string]problem.File{},
		fireDue:      wait.NewSignal(),
		batches:      map[string]*batch{},
		inFlight:     map[broker.Class]int{},
		offered:      map[broker.Class]bool{},
		unopened:     map[broker.Class]error{},
		fleet:        newFleet(),
	}
	var err error
	if c.queue, err = broker.OpenQueue(ctx, config.Conn, config.Owner, config.AckWait, config.Log); err != nil {
		return nil, err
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
	conn := c.config.Conn
	for subject, handler := range map[string]nats.MsgHandler{
		conn.Namespace.Heartbeats(): c.onHeartbeat,
		conn.Namespace.Reports():    c.onReport,
	} {
		subscription, err := conn.Subscribe(subject, handler)
		if err != nil {
			return err
		}
		defer func() { _ = subscription.Unsubscribe() }()
	}
	c.nudge()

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
	repeat(newDispatcher(c).dispatch, c.dispatchDue, time.Second)
	repeat(c.listen, nil, c.config.AckWait/roundsPerAckWait)
	repeat(c.record, c.recordDue, recordPeriod)
	repeat(c.finish, c.finishDue, time.Second)
	repeat((&watcher{Coordinator: c}).watch, c.watchDue, min(c.config.AckWait/5, 2*time.Second))
	files := newFileSharer(c)
	repeat(files.share, c.shareDue, time.Second)
	if c.config.Service {
		repeat(c.fire, c.fireDue, time.Second)
	}
	err := duties.Wait()
	err = cmp.Or(err, c.leave(context.WithoutCancel(ctx)))

	// A queue that is left behind is replaced by the next coordinator.
	brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if !errors.Is(err, broker.ErrReplaced) {
		files.close(brief)
		_ = c.queue.Delete(brief)
	}
	return err
}

// leave stores the last results, and marks the sweeps that no service will resume.
func (c *Coordinator) leave(ctx context.Context) error {
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	var faults []error
	for _, j := range c.activeJobs() {
		if j.ledger.Submitted {
			faults = append(faults, c.save(ctx, j))
		} else {
			faults = append(faults, c.end(ctx, j, store.Interrupted))
		}
	}
	return errors.Join(faults...)
}

// nudge asks every worker for a heartbeat now. If the request is lost, the next
// regular heartbeat comes within a second.
func (c *Coordinator) nudge() { _ = c.config.Conn.Publish(c.config.Conn.Namespace.Nudges(), nil) }
