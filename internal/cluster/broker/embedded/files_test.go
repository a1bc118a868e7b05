package embedded

import (
	"bytes"
	"context"
	"errors"
	"io"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

func fetch(ctx context.Context, conn *broker.Conn, file problem.File) ([]byte, error) {
	download := conn.NewDownload(file)
	if err := download.Find(ctx); err != nil {
		return nil, err
	}
	return download.Continue(ctx)
}

func TestAWorkerReadsFilesAndCannotChangeThem(t *testing.T) {
	ctx := t.Context()
	server, err := start(t, nil)
	testkit.Check(t, err)
	admin, err := server.Connect(broker.Admin)
	testkit.Check(t, err)
	defer admin.Close()
	worker, err := server.Connect(broker.Worker)
	testkit.Check(t, err)
	defer worker.Close()
	content := bytes.Repeat([]byte("0123456789"), 120_000) // three chunks
	file, other := problem.NewFile("a", content), problem.NewFile("b", []byte("other"))
	expect := func(when string, want error) {
		t.Helper()
		if got, err := fetch(ctx, worker, file); !errors.Is(err, want) || err == nil && !bytes.Equal(got, content) {
			t.Fatalf("%s: got %d bytes and the error %v, want the error %v", when, len(got), err, want)
		}
	}

	bucket := broker.NewBucket(testkit.Must(broker.OpenQueue(ctx, admin, broker.Owner{}, time.Hour, hclog.NewNullLogger()))(t))
	expect("without a bucket", broker.ErrNoFile)
	testkit.Check(t, bucket.Put(ctx, file, bytes.NewReader(bytes.ReplaceAll(content, []byte("9"), []byte("x")))))
	expect("with a damaged copy", broker.ErrNoFile)
	testkit.Check(t, bucket.Put(ctx, other, bytes.NewReader([]byte("other"))))
	for range 3 { // together, their chunks are more than the bucket holds
		if err := bucket.Put(ctx, file, bytes.NewReader(content[:len(content)-1])); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatalf("an upload that is cut off gives %v", err)
		}
		expect("after half an upload", broker.ErrNoFile)
	}
	testkit.Check(t, bucket.Put(ctx, file, bytes.NewReader(content)))
	expect("with a good copy", nil)
	library := testkit.Must(admin.JetStream.ObjectStore(ctx, "cgsweep-files"))(t)
	if !bytes.Equal(testkit.Must(library.GetBytes(ctx, file.Hash))(t), content) {
		t.Error("the library reads another content")
	}

	refusals := make(chan error, 100)
	worker.SetErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { refusals <- err })
	objects, err := worker.JetStream.ObjectStore(ctx, "cgsweep-files")
	testkit.Check(t, err)
	for name, change := range map[string]func(context.Context) error{
		"put":           func(ctx context.Context) error { _, err := objects.PutBytes(ctx, "new", nil); return err },
		"delete":        func(ctx context.Context) error { return objects.Delete(ctx, file.Hash) },
		"delete bucket": func(ctx context.Context) error { return worker.JetStream.DeleteObjectStore(ctx, "cgsweep-files") },
	} {
		attempt, giveUp := context.WithTimeout(ctx, time.Minute)
		result := make(chan error)
		go func() { result <- change(attempt) }()
		select {
		case err := <-refusals:
			giveUp()
			if !errors.Is(err, nats.ErrPermissionViolation) {
				t.Errorf("%s: the server said %v", name, err)
			}
			<-result //nolint:errcheck // this only waits; the refusal was checked above
		case err := <-result:
			giveUp()
			t.Errorf("%s was not refused: %v", name, err)
		}
		expect("after the worker's "+name, nil)
	}

	testkit.Check(t, bucket.Keep(ctx, func(hash string) bool { return hash == other.Hash }))
	expect("after its removal", broker.ErrNoFile)
	_, err = fetch(ctx, worker, other)
	testkit.Check(t, err)
	testkit.Check(t, bucket.Keep(ctx, func(string) bool { return false }))
	if _, err := admin.JetStream.ObjectStore(ctx, "cgsweep-files"); !errors.Is(err, jetstream.ErrBucketNotFound) {
		t.Errorf("the empty bucket is still there: %v", err)
	}
}
