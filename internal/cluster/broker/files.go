package broker

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// ErrNoFile means that the bucket does not hold the whole of a file.
var ErrNoFile = errors.New("the NATS server does not have the file")

func bucketName(n messages.Namespace) string { return string(n) + "-files" }

// The names of a bucket's stream and subjects are fixed by NATS.
func bucketStream(n messages.Namespace) string { return "OBJ_" + bucketName(n) }

func chunkSubject(n messages.Namespace, nuid string) string {
	return "$O." + bucketName(n) + ".C." + nuid
}

// FileReadingSubjects are the subjects to which a [Download] publishes. None of them
// can change the bucket.
func FileReadingSubjects(n messages.Namespace) []string {
	return []string{
		"$JS.API.STREAM.INFO." + bucketStream(n),
		"$JS.API.DIRECT.GET." + bucketStream(n),
		"$JS.API.DIRECT.GET." + bucketStream(n) + ".>",
	}
}

// A patience is the time limit for sending or receiving one chunk. It doubles whenever
// a chunk is late, so that a file crosses even a very slow link.
type patience struct{ doublings int }

func (p *patience) try(ctx context.Context, request func(context.Context) error) error {
	const first, mostDoublings = 5 * time.Second, 4
	ctx, cancel := context.WithTimeout(ctx, first<<p.doublings)
	defer cancel()
	err := request(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		p.doublings = min(p.doublings+1, mostDoublings)
	}
	return err
}

// A Download reads a file from the bucket, and goes on where it stopped after a failure.
//
// It asks for one chunk after the other, because the library's Get needs a consumer: a
// server may limit their number, and workers are not allowed to create one.
type Download struct {
	conn *Conn
	file problem.File
	// discard is set if only the hash is checked.
	discard  bool
	patience patience

	// stream and object are the copy that Find found.
	stream jetstream.Stream
	object *jetstream.ObjectInfo
	// next is the sequence number from which the next chunk is looked for.
	next     uint64
	received int64
	hash     hash.Hash
	content  []byte
}

// NewDownload prepares to read a file, without contacting the server.
func (c *Conn) NewDownload(file problem.File) *Download {
	return &Download{conn: c, file: file, hash: sha256.New()}
}

// Find looks the file up. It must succeed before each call of [Download.Continue].
func (d *Download) Find(ctx context.Context) error {
	bucket, err := d.conn.JetStream.ObjectStore(ctx, bucketName(d.conn.Namespace))
	if err != nil {
		return noFileIfMissing(err)
	}
	object, err := bucket.GetInfo(ctx, d.file.Hash)
	if err != nil {
		return noFileIfMissing(err)
	} else if object.Size != uint64(d.file.Size) {
		return fmt.Errorf("%w: its copy has another size", ErrNoFile)
	}
	if d.object == nil || !d.object.ModTime.Equal(object.ModTime) {
		d.restart() // another copy has other sequence numbers
	}
	d.object = object
	d.stream, err = d.conn.JetStream.Stream(ctx, bucketStream(d.conn.Namespace))
	return noFileIfMissing(err)
}

func (d *Download) restart() {
	d.next, d.received, d.content = 1, 0, d.content[:0]
	d.hash.Reset()
}

// Continue reads the rest of the file, and returns all of it once it matches its hash.
func (d *Download) Continue(ctx context.Context) ([]byte, error) {
	if d.content == nil && !d.discard {
		d.content = make([]byte, 0, d.file.Size)
	}
	for d.received < d.file.Size {
		if err := d.patience.try(ctx, d.readChunk); err != nil {
			return nil, noFileIfMissing(err)
		}
	}
	if hex.EncodeToString(d.hash.Sum(nil)) != d.file.Hash {
		d.restart()
		return nil, fmt.Errorf("%w: its copy is damaged", ErrNoFile)
	}
	return d.content, nil
}

func (d *Download) readChunk(ctx context.Context) error {
	chunk, err := d.stream.GetMsg(ctx, d.next, jetstream.WithGetMsgSubject(chunkSubject(d.conn.Namespace, d.object.NUID)))
	if err != nil {
		return err
	}
	d.hash.Write(chunk.Data)
	if !d.discard {
		d.content = append(d.content, chunk.Data...)
	}
	d.next = chunk.Sequence + 1
	d.received += int64(len(chunk.Data))
	return nil
}

func noFileIfMissing(err error) error {
	for _, missing := range []error{jetstream.ErrBucketNotFound, jetstream.ErrObjectNotFound, jetstream.ErrStreamNotFound, jetstream.ErrMsgNotFound} {
		if errors.Is(err, missing) {
			return ErrNoFile
		}
	}
	return err
}
