// Package launch assembles a running coordinator from its parts: the store,
// a NATS server, the server for commands, and the local slots.
//
// It also owns the files of the data folder beside the database. A running coordinator
// leaves its address there, and [Dial] reads it, so that a command on the same machine
// needs no flags. [Backup] copies what another coordinator needs to start from.
package launch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/broker/embedded"
	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
)

// A Service is a coordinator with all that it needs.
type Service struct {
	Store *store.Store
	// Coordinator is set by [Service.Start].
	Coordinator *coordinator.Coordinator

	config  Config
	contact contact
	conn    *broker.Conn
	connect func(broker.Role) (*broker.Conn, error)
	closers []func()
}

// Open locks the data folder and opens its database. The caller must close the service.
func Open(ctx context.Context, config Config) (*Service, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	db, err := store.Open(ctx, config.Dir)
	if errors.Is(err, store.ErrInUse) {
		return nil, fmt.Errorf("%w; wait until it ends, use `coordinator submit` if it is a serve, or name another folder with --data", err)
	} else if err != nil {
		return nil, err
	}
	adoptCheckpoints(config.Dir, db, config.Log)
	closeStore := func() {
		if err := db.Close(); err != nil {
			config.Log.Warn("cannot close the database", "cause", err)
		}
	}
	return &Service{Store: db, config: config, closers: []func(){closeStore}}, nil
}

// Close stops what Start began, and frees the data folder. It may be called twice.
func (s *Service) Close() {
	for _, closer := range slices.Backward(s.closers) {
		closer()
	}
	s.closers = nil
	s.Programs().Close()
}

// Programs returns the pool of the local slots, which is nil unless programs are allowed.
func (s *Service) Programs() *program.Pool { return s.config.Local.Programs }

// Start starts the broker and prepares the coordinator, which does nothing
// until [Service.Run].
func (s *Service) Start(ctx context.Context) (err error) {
	if s.contact, err = newContact(s.config.Dir, s.config.Server.Namespace); err != nil {
		return err
	}
	if s.config.Server.URL == "" {
		err = s.embedBroker()
	} else {
		s.contact.URL = broker.Redact(s.config.Server.URL)
		s.connect = func(role broker.Role) (*broker.Conn, error) {
			return broker.Connect(s.config.Server, role, s.config.Log)
		}
	}
	if err != nil {
		return err
	}
	if s.conn, err = s.connect(broker.Admin); err != nil {
		return err
	}
	s.closers = append(s.closers, s.conn.Close)
	if err := s.checkNamespaceIsFree(ctx); err != nil {
		return err
	}

	host, _ := os.Hostname()
	config := coordinator.Config{
		Store: s.Store, Conn: s.conn, Log: s.config.Log, AckWait: s.config.AckWait, Service: s.config.Serve,
		Owner:       broker.Owner{Folder: s.contact.ID, Place: host + ":" + s.contact.Folder},
		Checkpoints: s.config.Local.Checkpoints, Reports: s.config.Reports, Notify: s.config.Notify,
	}
	s.noteCheckpoints()
	if s.Coordinator, err = coordinator.New(ctx, config); err != nil {
		return err
	}
	return s.takeCommands(ctx)
}

// Address returns where other processes reach the service, or "" if they cannot.
func (s *Service) Address() string { return s.contact.URL }

// checkNamespaceIsFree refuses a namespace that another coordinator is using,
// also if that one does not answer. The server knows whether it is still connected.
func (s *Service) checkNamespaceIsFree(ctx context.Context) error {
	const advice = "give this one and its workers another --namespace"
	_, answer := remote.Client{Conn: s.conn}.Status(ctx)
	switch {
	case errors.Is(answer, remote.ErrAbsent):
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case answer == nil:
		return fmt.Errorf("another coordinator uses the namespace %q on %s; %s", s.conn.Namespace, s.Address(), advice)
	case !errors.Is(answer, remote.ErrNoAnswer):
		return fmt.Errorf("cannot tell whether another coordinator uses the namespace %q on %s: %w", s.conn.Namespace, s.Address(), answer)
	}
	// Without a queue, the silent listener is not a coordinator. One of this data
	// folder is dead, since this process has the folder's lock; the server notices
	// a machine that lost power only after minutes.
	owner, found, err := broker.QueueOwner(ctx, s.conn)
	if err != nil || !found || owner.Folder == s.contact.ID {
		return err
	}
	return fmt.Errorf("another coordinator uses the namespace %q on %s; it is still connected but does not answer, so it may be suspended or overloaded (%v); end it, or %s", s.conn.Namespace, s.Address(), owner, advice)
}

func (s *Service) takeCommands(ctx context.Context) error {
	stop, err := remote.Server{Conn: s.conn, Coordinator: s.Coordinator, Store: s.Store, Service: s.config.Serve, Folder: s.contact.ID}.Start(ctx)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, stop)
	if err := s.conn.FlushTimeout(time.Minute); err != nil { // whoever finds the contact gets an answer
		return err
	}
	withdraw, err := s.contact.publish(s.config.Dir)
	if err == nil {
		s.closers = append(s.closers, withdraw)
	}
	return err
}

func (s *Service) embedBroker() error {
	config := embedded.Config{Dir: filepath.Join(s.config.Dir, "broker"), Namespace: s.config.Server.Namespace, Log: s.config.Log}
	workerFile := cmp.Or(s.config.WorkerTokenFile, filepath.Join(s.config.Dir, workerTokenFile))
	if s.config.Listen != "" {
		l := &embedded.Listener{Address: s.config.Listen, CertFile: s.config.Server.CertFile, KeyFile: s.config.Server.KeyFile}
		var err error
		if l.AdminToken, err = broker.EnsureToken(filepath.Join(s.config.Dir, adminTokenFile)); err != nil {
			return err
		}
		if l.WorkerToken, err = broker.EnsureToken(workerFile); err != nil {
			return err
		}
		config.Listener = l
	}
	server, err := embedded.Start(config)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, server.Close)
	s.connect = server.Connect
	s.contact.URL, s.contact.Embedded, s.contact.Certificate = server.URL(), true, server.Fingerprint()
	if s.contact.URL != "" {
		s.config.Log.Info("listening for workers", "url", s.contact.URL, "token_file", workerFile)
	}
	return nil
}

// Run coordinates while body runs. Body's context ends with ctx, or when the
// coordinator fails.
func (s *Service) Run(ctx context.Context, body func(context.Context) error) error {
	parts, ctx := errgroup.WithContext(ctx)
	ctx, stopWorking := context.WithCancel(ctx)
	defer stopWorking()
	// The coordinator stops after the local slots, so that it stores their last
	// results.
	coordinating, stopCoordinating := context.WithCancel(context.WithoutCancel(ctx))
	defer stopCoordinating()

	parts.Go(func() error { return s.Coordinator.Run(coordinating) })
	parts.Go(func() error {
		defer stopCoordinating()
		return s.work(ctx)
	})
	parts.Go(func() error {
		defer stopWorking()
		return body(ctx)
	})
	return parts.Wait()
}

// work runs the local slots until ctx ends.
func (s *Service) work(ctx context.Context) error {
	if s.config.Local.Slots == 0 {
		<-ctx.Done()
		return nil
	}
	conn, err := s.connect(broker.Worker)
	if err != nil {
		return err
	}
	defer conn.Close()
	local := s.config.Local
	local.ID, local.Contents = s.Coordinator.LocalWorkerID, s.Store.Content
	return worker.Run(ctx, conn, local)
}

// CheckFeasible refuses a sweep that would wait for a worker that cannot come.
func (s *Service) CheckFeasible(ctx context.Context, plan *store.Plan, fresh bool) error {
	if !s.config.isolated() {
		return nil
	}
	demand, err := scheduler.Demand(plan)
	if err != nil {
		return err
	}
	budget, lacking := bytesize.Size(demand.Budget()), demand.Needs.Without(task.OffersOf(s.Programs()))
	var obstacle error
	switch {
	case s.config.Local.Slots == 0:
		obstacle = badinput.Errorf("with --workers 0, workers must be able to join; add --listen or --nats")
	case lacking != 0:
		obstacle = badinput.Errorf("some tasks need %v, which this process does not have; name the interpreter with --python or --octave, or let a worker that has it join with --listen", lacking)
	case budget > s.config.Local.Memory:
		obstacle = badinput.Errorf("the largest task needs --memory %v, and this process has %v; raise --memory, or let a larger worker join with --listen", budget, s.config.Local.Memory)
	default:
		return nil
	}
	if stored, err := s.Store.Stored(ctx, plan); err != nil || stored == plan.Len() && !fresh {
		return err
	}
	return obstacle
}
