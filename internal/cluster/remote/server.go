package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

// A Server answers requests for a coordinator.
type Server struct {
	Conn        *broker.Conn
	Coordinator *coordinator.Coordinator
	Store       *store.Store
	// Service allows the requests that need a coordinator that stays up.
	Service bool
	// Folder is the ID of the coordinator's data folder.
	Folder string
}

// Start answers requests until stop is called, which waits for the last one.
func (s Server) Start(ctx context.Context) (stop func(), err error) {
	ctx, cancel := context.WithCancel(ctx)
	var answering sync.WaitGroup
	stop = func() {
		cancel()
		answering.Wait()
	}
	for _, folder := range slices.Compact([]string{"", s.Folder}) {
		subscription, err := s.Conn.SubscribeSync(subject(s.Conn.Namespace, folder))
		if err != nil {
			stop()
			return nil, err
		}
		answering.Go(func() { s.listen(ctx, subscription, &answering) })
	}
	return stop, nil
}

func (s Server) listen(ctx context.Context, subscription *nats.Subscription, answering *sync.WaitGroup) {
	defer func() { _ = subscription.Unsubscribe() }()
	for ctx.Err() == nil && subscription.IsValid() {
		message, err := subscription.NextMsgWithContext(ctx)
		// A worker can make the server send a message here, but that message cannot
		// name an admin's inbox for the answer.
		if err == nil && strings.HasPrefix(message.Reply, s.Conn.Opts.InboxPrefix+".") {
			answering.Go(func() { s.answer(ctx, message) })
		}
	}
}

func (s Server) answer(ctx context.Context, message *nats.Msg) {
	answerLong(ctx, s.Conn, message, func(out io.Writer) error {
		var r request
		if err := json.Unmarshal(message.Data, &r); err != nil {
			return err
		}
		err := s.perform(ctx, r, out)
		if errors.Is(err, store.ErrNotFound) {
			return badinput.Mark(err)
		}
		return err
	})
}

func (s Server) perform(ctx context.Context, r request, out io.Writer) error {
	if r.Version < releasedVersion || r.Version > currentVersion {
		return fmt.Errorf("the coordinator has message version %d, but this command has version %d; use the same version of cgsweep for both", currentVersion, r.Version)
	}
	if !s.Service && !slices.Contains([]action{actionStatus, actionSweep, actionResults, actionCancel, actionDelete}, r.Action) {
		return errors.New("this coordinator runs one sweep and ends; start `coordinator serve` to submit and schedule")
	}
	switch r.Action {
	case actionStatus:
		return send(out, s.Coordinator.Snapshot(), nil)
	case actionSweep:
		sw, err := s.Coordinator.Sweep(r.Name)
		return send(out, sw, err)
	case actionResults:
		if r.Version == releasedVersion {
			return s.writeGob(ctx, r.Name, out)
		}
		return resultdb.WriteRows(ctx, s.Store, r.Name, out)
	case actionCancel:
		summary, err := s.Coordinator.Cancel(ctx, r.Name)
		return send(out, summary, err)
	case actionSubmit:
		submission, err := s.submit(ctx, r)
		return send(out, submission, err)
	case actionDelete:
		return s.Coordinator.Delete(ctx, r.Name)
	case actionAddSchedule:
		plan, err := s.plan(ctx, r)
		if err != nil {
			return err
		}
		schedule, err := s.Coordinator.AddSchedule(ctx, r.Name, r.Timing, r.Keep, plan)
		return send(out, schedule, err)
	case actionRemoveSchedule:
		return s.Coordinator.RemoveSchedule(ctx, r.Name)
	}
	return fmt.Errorf("the coordinator knows no action %q", r.Action)
}

func (s Server) submit(ctx context.Context, r request) (coordinator.Submission, error) {
	plan, err := s.plan(ctx, r)
	if err != nil {
		return coordinator.Submission{}, err
	}
	plan.Path = r.Path
	return s.Coordinator.Submit(ctx, plan, r.Fresh)
}

func send[Answer any](out io.Writer, answer Answer, err error) error {
	if err != nil {
		return err
	}
	return json.NewEncoder(out).Encode(answer)
}
