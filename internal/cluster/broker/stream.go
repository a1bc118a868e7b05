package broker

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Codes of the server's errors that the client library does not name.
const (
	accountResourcesExceeded jetstream.ErrorCode = 10002
	noSuitableServers        jetstream.ErrorCode = 10005
	insufficientResources    jetstream.ErrorCode = 10023
	memoryExceeded           jetstream.ErrorCode = 10028
	storageExceeded          jetstream.ErrorCode = 10047
	maxBytesRequired         jetstream.ErrorCode = 10113
	streamOffline            jetstream.ErrorCode = 10118
	maxBytesExceeded         jetstream.ErrorCode = 10122
)

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	var refusal *jetstream.APIError
	return errors.As(err, &refusal) && slices.Contains(codes, refusal.ErrorCode)
}

// negotiateStream creates the stream in the best form that the server accepts.
func (q *Queue) negotiateStream(ctx context.Context) error {
	if q.conn.ConnectedClusterName() == "" {
		return q.negotiateStorage(ctx, 1)
	}
	refusal := q.negotiateStorage(ctx, 3)
	if !errors.As(refusal, new(*jetstream.APIError)) {
		return refusal
	}
	if err := q.negotiateStorage(ctx, 1); err != nil {
		return err
	}
	q.log.Warn("cannot replicate the work queue; sweeps will pause while its one server is down", "cause", refusal)
	return nil
}

// negotiateStorage prefers a stream on disk without a size. If the server demands
// a size, it asks for little, because the files of a sweep need room too.
func (q *Queue) negotiateStorage(ctx context.Context, replicas int) (err error) {
	storages := []jetstream.StorageType{jetstream.FileStorage, jetstream.MemoryStorage}
	if q.conn.Opts.InProcessServer != nil {
		storages = storages[1:] // the queue ends with this process anyway
	}
	for _, storage := range storages {
		for _, size := range []int64{-1, 8 << 20, 2 << 20, 512 << 10} {
			q.limits = jetstream.StreamConfig{Storage: storage, MaxBytes: size, Replicas: replicas}
			_, err = q.createStream(ctx)
			if !hasCode(err, maxBytesRequired, maxBytesExceeded, storageExceeded, memoryExceeded, insufficientResources, accountResourcesExceeded) {
				return err
			}
		}
	}
	return err
}

func (q *Queue) createStream(ctx context.Context) (jetstream.Stream, error) {
	config := q.limits
	config.Name = q.conn.Namespace.Stream()
	config.Subjects = []string{q.conn.Namespace.Tasks() + ".>"}
	config.Retention = jetstream.WorkQueuePolicy
	config.Discard = jetstream.DiscardNew // a full stream must not drop the batches that are running
	config.Metadata = q.metadata()
	return q.conn.JetStream.CreateStream(ctx, config)
}

// checkLeader fails for a stream that cannot take messages. A server that has lost its
// quorum still describes the stream without an error, from its own copy.
func checkLeader(info *jetstream.StreamInfo) error {
	if info.Cluster != nil && info.Cluster.Leader == "" {
		return errors.New("the work queue has no leader; most servers of the NATS cluster must be running")
	}
	return nil
}

func explainStreamError(conn *Conn, err error) error {
	switch {
	case errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return errors.New("the NATS server offers no JetStream; start it with -js, or enable JetStream for the account")
	case errors.Is(err, jetstream.ErrStreamNameAlreadyInUse):
		return fmt.Errorf("another coordinator uses the namespace %q; give this one and its workers another --namespace", conn.Namespace)
	}
	return fmt.Errorf("create the stream %s: %w", conn.Namespace.Stream(), err)
}
