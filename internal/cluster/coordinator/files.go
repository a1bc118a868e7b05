package coordinator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// recheckPeriod limits how often a file that the broker lists is read back.
// Requests that were sent while the file was on its way need no such check.
const recheckPeriod = 5 * time.Second

// A fileSharer puts files into the broker's object store, and removes them when
// no running sweep uses them.
//
// A file goes there only when a worker's heartbeat says that the worker needs it and
// cannot find it. The same mechanism therefore serves the first worker, and all workers
// after the broker has lost its store.
type fileSharer struct {
	bucket *broker.Bucket
	// find returns the file with a hash, if a running sweep uses it.
	find func(hash string) (problem.File, bool)
	open func(context.Context, problem.File) io.Reader
	log  hclog.Logger
	due  wait.Signal
	// checked holds, by hash, when a file was last known to be whole.
	checked map[string]time.Time

	mu sync.Mutex
	// asked has the files that workers have asked for, and unsent completes
	// "waiting for …" for those that the broker does not take. Both are by hash.
	asked  map[string]problem.File
	unsent map[string]string
}

func newFileSharer(bucket *broker.Bucket, find func(string) (problem.File, bool), open func(context.Context, problem.File) io.Reader, log hclog.Logger) *fileSharer {
	return &fileSharer{
		bucket: bucket, find: find, open: open, log: log, due: wait.NewSignal(),
		checked: map[string]time.Time{}, asked: map[string]problem.File{}, unsent: map[string]string{},
	}
}

func (s *fileSharer) ask(hashes []string) {
	for _, hash := range hashes {
		if file, used := s.find(hash); used {
			s.mu.Lock()
			s.asked[hash] = file
			s.mu.Unlock()
			s.due.Raise()
		}
	}
}

// waitingFor completes "waiting for …" if a file that a sweep uses does not reach the
// broker, and is "" otherwise.
func (s *fileSharer) waitingFor(uses func(hash string) bool) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, hash := range slices.Sorted(maps.Keys(s.unsent)) {
		if uses(hash) {
			return s.unsent[hash]
		}
	}
	return ""
}

func (s *fileSharer) isUsed(hash string) bool {
	_, used := s.find(hash)
	return used
}

func (s *fileSharer) share(ctx context.Context) error {
	s.mu.Lock()
	maps.DeleteFunc(s.asked, func(hash string, _ problem.File) bool { return !s.isUsed(hash) })
	asked := slices.Collect(maps.Values(s.asked))
	clear(s.asked)
	maps.DeleteFunc(s.unsent, func(hash, _ string) bool { return !s.isUsed(hash) })
	s.mu.Unlock()

	maps.DeleteFunc(s.checked, func(hash string, _ time.Time) bool { return !s.isUsed(hash) })
	if err := s.bucket.Keep(ctx, s.isUsed); err != nil {
		s.log.Debug("cannot remove files from the NATS server; trying again", "cause", err)
	}
	for _, file := range asked {
		err := s.supply(ctx, file)
		if ctx.Err() == nil {
			s.noteSupply(file, err)
		}
	}
	return nil
}

func (s *fileSharer) supply(ctx context.Context, file problem.File) error {
	if s.bucket.Has(ctx, file) {
		if time.Since(s.checked[file.Hash]) < recheckPeriod {
			return nil
		}
		if err := s.bucket.Check(ctx, file); !errors.Is(err, broker.ErrNoFile) {
			s.checked[file.Hash] = time.Now()
			return err
		}
	}
	if err := s.bucket.Put(ctx, file, s.open(ctx, file)); err != nil {
		return err
	}
	s.checked[file.Hash] = time.Now()
	s.log.Debug("sent a file to the NATS server", "file", file.Name, "bytes", file.Size)
	return nil
}

// noteSupply tells the log and the status why a file does not reach the workers.
func (s *fileSharer) noteSupply(file problem.File, failure error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if failure == nil {
		delete(s.unsent, file.Hash)
		return
	}
	if s.unsent[file.Hash] == "" {
		s.log.Warn("cannot send a file to the workers; trying again", "file", file.Name, "bytes", file.Size, "cause", failure)
	}
	s.unsent[file.Hash] = fmt.Sprintf("the NATS server to take the file %s (%v)", file.Name, failure)
	// The workers may find the file meanwhile, and then would not ask again.
	s.asked[file.Hash] = file
}

// close removes the bucket. If that fails, the next coordinator replaces it.
func (s *fileSharer) close(ctx context.Context) {
	_ = s.bucket.Keep(ctx, func(string) bool { return false })
}
