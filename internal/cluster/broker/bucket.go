package broker

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/cgsweep/cgsweep/pkg/problem"
)

// chunkBytes is the most bytes of a file in one message.
const chunkBytes = 512 << 10

// A Bucket is the coordinator's end of the object store. It exists on the server
// only while it holds a file. It is not safe for concurrent use.
//
// It writes the object store's messages itself. The library's Put sends all chunks at
// once, which a slow link cannot carry in time. It also gives each upload a new subject,
// so the chunks of one that was cut off would fill the bucket. Here the subject of a
// file's chunks is its hash, and each upload clears that subject first.
type Bucket struct {
	conn     *Conn
	storage  jetstream.StorageType
	replicas int
	patience patience
	// sizes has the files that were put, or partly put, by hash.
	sizes map[string]int64
}

// NewBucket returns an empty bucket with the storage and the replicas of a queue,
// without contacting the server.
func NewBucket(q *Queue) *Bucket {
	return &Bucket{conn: q.conn, storage: q.limits.Storage, replicas: q.limits.Replicas, sizes: map[string]int64{}}
}

// Has reports whether the server lists a file. It does not read the file.
func (b *Bucket) Has(ctx context.Context, file problem.File) bool {
	_, wasPut := b.sizes[file.Hash]
	return wasPut && b.conn.NewDownload(file).Find(ctx) == nil
}

// Check reads a file back, and returns [ErrNoFile] if a worker would get that error.
func (b *Bucket) Check(ctx context.Context, file problem.File) error {
	d := b.conn.NewDownload(file)
	d.discard, d.patience = true, b.patience
	err := d.Find(ctx)
	if err == nil {
		_, err = d.Continue(ctx)
	}
	b.patience = d.patience
	return err
}

// Put stores a file, in place of any earlier copy.
func (b *Bucket) Put(ctx context.Context, file problem.File, content io.Reader) error {
	if len(b.sizes) == 0 {
		if err := b.delete(ctx); err != nil { // a coordinator that crashed may have left it
			return err
		}
	}
	if err := b.makeRoom(ctx, file); err != nil {
		return err
	}
	if err := b.remove(ctx, file.Hash); err != nil {
		return err
	}
	// Half of the server's limit leaves room for the headers of a direct get.
	chunk := make([]byte, min(chunkBytes, b.conn.MaxPayload()/2))
	object := jetstream.ObjectInfo{
		ObjectMeta: jetstream.ObjectMeta{Name: file.Hash, Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(len(chunk))}},
		Bucket:     bucketName(b.conn.Namespace), NUID: file.Hash, Size: uint64(file.Size),
	}
	digest := sha256.New()
	for left := file.Size; left > 0; left -= int64(len(chunk)) {
		chunk = chunk[:min(left, int64(len(chunk)))]
		if _, err := io.ReadFull(content, chunk); err != nil {
			return err
		}
		if err := b.publish(ctx, chunkSubject(b.conn.Namespace, file.Hash), chunk); err != nil {
			return err
		}
		digest.Write(chunk)
		object.Chunks++
	}
	object.Digest = jetstream.GetObjectDigestValue(digest)
	description, err := json.Marshal(object)
	if err != nil {
		return err
	}
	return b.publish(ctx, b.descriptionSubject(file.Hash), description)
}

func (b *Bucket) descriptionSubject(hash string) string {
	return "$O." + bucketName(b.conn.Namespace) + ".M." + base64.URLEncoding.EncodeToString([]byte(hash))
}

func (b *Bucket) publish(ctx context.Context, subject string, data []byte) error {
	return b.patience.try(ctx, func(ctx context.Context) error {
		_, err := b.conn.JetStream.Publish(ctx, subject, data)
		return err
	})
}

// makeRoom creates the bucket, or makes it large enough for one more file. It always
// states a size, because some servers require one.
func (b *Bucket) makeRoom(ctx context.Context, file problem.File) error {
	withSubjects := func(size int64) int64 { return size + size/16 + 4<<10 }
	config := jetstream.ObjectStoreConfig{Bucket: bucketName(b.conn.Namespace), Storage: b.storage, Replicas: b.replicas, MaxBytes: 1<<20 + withSubjects(file.Size)}
	for hash, size := range b.sizes {
		if hash != file.Hash {
			config.MaxBytes += withSubjects(size)
		}
	}
	_, err := b.conn.JetStream.CreateOrUpdateObjectStore(ctx, config)
	if hasCode(err, streamOffline) || errors.Is(err, context.DeadlineExceeded) {
		// The servers that hold it are down, which the others may notice only after
		// minutes. A new bucket goes to those that are left.
		_ = b.delete(ctx) // they cannot confirm this
		_, err = b.conn.JetStream.CreateOrUpdateObjectStore(ctx, config)
	}
	if config.Replicas > 1 && hasCode(err, noSuitableServers, insufficientResources, accountResourcesExceeded, storageExceeded, memoryExceeded) {
		config.Replicas = 1 // a server is down, or there is no room for copies
		_, err = b.conn.JetStream.CreateOrUpdateObjectStore(ctx, config)
	}
	if err == nil {
		b.sizes[file.Hash] = file.Size
	}
	return err
}

// remove takes the description first, so that no worker begins to read the chunks.
func (b *Bucket) remove(ctx context.Context, hash string) error {
	stream, err := b.conn.JetStream.Stream(ctx, bucketStream(b.conn.Namespace))
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil
	}
	for _, subject := range []string{b.descriptionSubject(hash), chunkSubject(b.conn.Namespace, hash)} {
		if err == nil {
			err = stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
		}
	}
	return err
}

// Keep removes the files that are not wanted, and the bucket with the last one.
func (b *Bucket) Keep(ctx context.Context, wanted func(hash string) bool) error {
	var unwanted []string
	for hash := range b.sizes {
		if !wanted(hash) {
			unwanted = append(unwanted, hash)
		}
	}
	if len(unwanted) > 0 && len(unwanted) == len(b.sizes) {
		return b.delete(ctx)
	}
	for _, hash := range unwanted {
		if err := b.remove(ctx, hash); err != nil {
			return err
		}
		delete(b.sizes, hash)
	}
	return nil
}

func (b *Bucket) delete(ctx context.Context) error {
	err := b.conn.JetStream.DeleteStream(ctx, bucketStream(b.conn.Namespace))
	if err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	clear(b.sizes)
	return nil
}
