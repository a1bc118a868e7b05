package remote

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// ErrNoAnswer means that there is no coordinator, or that it stopped answering.
var ErrNoAnswer = errors.New("no coordinator answers; is `coordinator serve` running, with the same --namespace?")

// ErrAbsent is the [ErrNoAnswer] for which the server says that nobody listens.
var ErrAbsent = fmt.Errorf("%w", ErrNoAnswer)

// A Client makes requests over a connection with the admin's rights.
type Client struct {
	Conn *broker.Conn
	// Folder is the ID of a data folder. If it is set, only the coordinator of that
	// folder receives the requests.
	Folder string
}

// Status returns the coordinator's snapshot.
func (c Client) Status(ctx context.Context) (status.Snapshot, error) {
	return ask[status.Snapshot](ctx, c, request{Action: actionStatus})
}

// Sweep describes one sweep.
func (c Client) Sweep(ctx context.Context, name string) (status.Sweep, error) {
	return ask[status.Sweep](ctx, c, request{Action: actionSweep, Name: name})
}

// Results fetches what a sweep has stored.
func (c Client) Results(ctx context.Context, name string) (*compare.Results, error) {
	data, err := c.call(ctx, request{Action: actionResults, Name: name})
	if err != nil {
		return nil, err
	}
	return resultdb.ReadRows(bytes.NewReader(data))
}

// Submit begins a sweep that was read from path.
func (c Client) Submit(ctx context.Context, s *sweep.Sweep, path string, fresh bool) (coordinator.Submission, error) {
	return askWithSweep[coordinator.Submission](ctx, c, request{Action: actionSubmit, Path: path, Fresh: fresh}, s)
}

// Cancel ends a running sweep.
func (c Client) Cancel(ctx context.Context, name string) (store.Summary, error) {
	return ask[store.Summary](ctx, c, request{Action: actionCancel, Name: name})
}

// Delete removes a sweep that is not running.
func (c Client) Delete(ctx context.Context, name string) error {
	_, err := c.call(ctx, request{Action: actionDelete, Name: name})
	return err
}

// AddSchedule schedules a sweep. An empty name is the sweep's.
func (c Client) AddSchedule(ctx context.Context, name string, timing coordinator.Timing, keep int, s *sweep.Sweep) (store.Schedule, error) {
	return askWithSweep[store.Schedule](ctx, c, request{Action: actionAddSchedule, Name: name, Timing: timing, Keep: keep}, s)
}

// RemoveSchedule removes a schedule.
func (c Client) RemoveSchedule(ctx context.Context, name string) error {
	_, err := c.call(ctx, request{Action: actionRemoveSchedule, Name: name})
	return err
}

func ask[Answer any](ctx context.Context, c Client, r request) (answer Answer, err error) {
	data, err := c.call(ctx, r)
	if err == nil {
		err = json.Unmarshal(data, &answer)
	}
	return answer, err
}

func (c Client) call(ctx context.Context, r request) ([]byte, error) {
	r.Version = r.Action.version()
	question, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	answer, err := askLong(ctx, c.Conn, subject(c.Conn.Namespace, c.Folder), question, nil)
	if errors.Is(err, errCutOff) {
		return nil, c.explain(ctx, err)
	}
	return answer, err
}

func (c Client) explain(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case c.Conn.IsClosed():
		return c.Conn.Err()
	case errors.Is(err, nats.ErrNoResponders):
		return ErrAbsent
	case errors.Is(err, nats.ErrMaxPayload):
		return fmt.Errorf("the sweep file is too large for the NATS server, which takes at most %d bytes in a message (max_payload)", c.Conn.MaxPayload())
	}
	return ErrNoAnswer
}
