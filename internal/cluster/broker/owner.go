package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// An Owner is the coordinator that a work queue belongs to. It is recorded in
// the metadata of the queue's stream.
type Owner struct {
	// Folder is the ID of its data folder.
	Folder string
	// Place tells people where it runs.
	Place string
}

func (o Owner) String() string { return "it runs at " + cmp.Or(o.Place, "an unknown place") }

// The keys of a stream's metadata.
const (
	folderKey = "cgsweep_folder"
	placeKey  = "cgsweep_place"
	epochKey  = "cgsweep_epoch"
)

func ownerOf(stream *jetstream.StreamInfo) Owner {
	return Owner{Folder: stream.Config.Metadata[folderKey], Place: stream.Config.Metadata[placeKey]}
}

// QueueOwner returns the owner of the namespace's work queue, if there is a queue.
func QueueOwner(ctx context.Context, conn *Conn) (owner Owner, found bool, err error) {
	stream, err := conn.JetStream.Stream(ctx, conn.Namespace.Stream())
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return Owner{}, false, nil
	} else if err != nil {
		return Owner{}, false, explainStreamError(conn, err)
	}
	return ownerOf(stream.CachedInfo()), true, nil
}

// ErrReplaced means that a second coordinator has made a queue in the namespace.
// That happens if the server gave this one up while it was suspended or cut off.
var ErrReplaced = errors.New("another coordinator has taken over the namespace")

func (q *Queue) metadata() map[string]string {
	return map[string]string{folderKey: q.owner.Folder, placeKey: q.owner.Place, epochKey: q.epoch}
}

// checkOwner returns [ErrReplaced] for a stream that this queue did not create.
func (q *Queue) checkOwner(stream *jetstream.StreamInfo) error {
	if stream.Config.Metadata[epochKey] == q.epoch {
		return nil
	}
	return fmt.Errorf("%w %q (%v), so this one stops; give each coordinator and its workers their own --namespace", ErrReplaced, q.conn.Namespace, ownerOf(stream))
}
