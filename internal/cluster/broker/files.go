package broker

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// Files reach workers through a bucket of NATS's object store, where each is named
// by its hash. Like the queue, the bucket may vanish at any time.

// chunkBytes is the most bytes of a file in one message.
const chunkBytes = 512 << 10

// ErrNoFile means that the bucket does not hold the whole of a file.
var ErrNoFile = errors.New("the NATS server does not have the file")

func bucketName(n messages.Namespace) string { return string(n) + "-files" }

// The names of a bucket's stream and subjects are fixed by NATS.
func bucketStream(n messages.Namespace) string { return "OBJ_" + bucketName(n) }

func chunkSubject(n messages.Namespace, object *jetstream.ObjectInfo) string {
	return "$O." + bucketName(n) + ".C." + object.NUID
}

// FileReadingSubjects are the subjects to which [Conn.FetchFile] publishes. None
// of them can change the bucket.
func FileReadingSubjects(n messages.Namespace) []string {
	return []string{
		"$JS.API.STREAM.INFO." + bucketStream(n),
		"$JS.API.DIRECT.GET." + bucketStream(n),
		"$JS.API.DIRECT.GET." + bucketStream(n) + ".>",
	}
}

// FetchFile returns the content of a file, after checking it against its hash.
func (c *Conn) FetchFile(ctx context.Context, file problem.File) ([]byte, error) {
	var content bytes.Buffer
	err := c.copyFile(ctx, file, func() io.Writer {
		content.Grow(int(file.Size))
		return &content
	})
	return content.Bytes(), err
}

// CheckFile returns [ErrNoFile] if [Conn.FetchFile] would.
func (c *Conn) CheckFile(ctx context.Context, file problem.File) error {
	return c.copyFile(ctx, file, func() io.Writer { return io.Discard })
}

// copyFile calls open when it has found the file. It asks for one chunk after
// the other, because the library's Get needs a consumer: a server may limit their
// number, and workers are not allowed to create one.
func (c *Conn) copyFile(ctx context.Context, file problem.File, open func() io.Writer) error {
	bucket, err := c.JetStream.ObjectStore(ctx, bucketName(c.Namespace))
	if err != nil {
		return noFileIfMissing(err)
	}
	object, err := bucket.GetInfo(ctx, file.Hash)
	if err != nil {
		return noFileIfMissing(err)
	} else if object.Size != uint64(file.Size) {
		return fmt.Errorf("%w: its copy has another size", ErrNoFile)
	}
	stream, err := c.JetStream.Stream(ctx, bucketStream(c.Namespace))
	if err != nil {
		return noFileIfMissing(err)
	}
	hash := sha256.New()
	to := io.MultiWriter(hash, open())
	for left, next := file.Size, uint64(1); left > 0; {
		chunk, err := stream.GetMsg(ctx, next, jetstream.WithGetMsgSubject(chunkSubject(c.Namespace, object)))
		if err != nil {
			return noFileIfMissing(err)
		}
		if _, err := to.Write(chunk.Data); err != nil {
			return err
		}
		left, next = left-int64(len(chunk.Data)), chunk.Sequence+1
	}
	if hex.EncodeToString(hash.Sum(nil)) != file.Hash {
		return fmt.Errorf("%w: its copy is damaged", ErrNoFile)
	}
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

// A Bucket is the coordinator's end of the object store. It exists on the server
// only while it holds a file. It is not safe for concurrent use.
type Bucket struct {
	conn    *Conn
	storage jetstream.StorageType
	// sizes has the files that were put, by hash.
	sizes map[string]int64
}

// NewBucket returns an empty bucket, without contacting the server.
func NewBucket(conn *Conn, storage jetstream.StorageType) *Bucket {
	return &Bucket{conn, storage, map[string]int64{}}
}

// Has reports whether the server lists a file. It does not read the file.
func (b *Bucket) Has(ctx context.Context, hash string) bool {
	bucket, err := b.conn.JetStream.ObjectStore(ctx, bucketName(b.conn.Namespace))
	if err == nil {
		_, err = bucket.GetInfo(ctx, hash)
	}
	_, wasPut := b.sizes[hash]
	return wasPut && err == nil
}

// Put stores a file, in place of any earlier copy.
func (b *Bucket) Put(ctx context.Context, file problem.File, content io.Reader) error {
	if len(b.sizes) == 0 {
		if err := b.delete(ctx); err != nil { // a coordinator that crashed may have left it
			return err
		}
	}
	b.sizes[file.Hash] = file.Size
	bucket, err := b.conn.JetStream.CreateOrUpdateObjectStore(ctx, b.config())
	if err != nil {
		delete(b.sizes, file.Hash)
		return err
	}
	if err := bucket.Delete(ctx, file.Hash); err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
		return err // there is no room for two copies
	}
	// Half of the server's limit leaves room for the headers of a direct get.
	options := &jetstream.ObjectMetaOptions{ChunkSize: uint32(min(chunkBytes, b.conn.MaxPayload()/2))}
	_, err = bucket.Put(ctx, jetstream.ObjectMeta{Name: file.Hash, Opts: options}, content)
	return err
}

// config always states a size, because some servers require one.
func (b *Bucket) config() jetstream.ObjectStoreConfig {
	config := jetstream.ObjectStoreConfig{Bucket: bucketName(b.conn.Namespace), Storage: b.storage, MaxBytes: 1 << 20}
	for _, size := range b.sizes {
		config.MaxBytes += size + size/16 + 4<<10 // with the subjects and the description
	}
	return config
}

// Keep removes the files that are not wanted, and the bucket with the last one.
func (b *Bucket) Keep(ctx context.Context, wanted func(hash string) bool) error {
	var unwanted []string
	for hash := range b.sizes {
		if !wanted(hash) {
			unwanted = append(unwanted, hash)
		}
	}
	switch len(unwanted) {
	case 0:
		return nil
	case len(b.sizes):
		return b.delete(ctx)
	}
	bucket, err := b.conn.JetStream.ObjectStore(ctx, bucketName(b.conn.Namespace))
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		clear(b.sizes)
		return nil
	} else if err != nil {
		return err
	}
	for _, hash := range unwanted {
		if err := bucket.Delete(ctx, hash); err != nil && !errors.Is(err, jetstream.ErrObjectNotFound) {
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
