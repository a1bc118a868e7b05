package coordinator

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A file goes from the store to the broker only when a worker's heartbeat says
// that the worker needs it and cannot find it there. The same mechanism therefore
// serves the first worker, and all workers after the broker has lost its store.

// recheckPeriod limits how often a file that the broker lists is read back.
// Requests that were sent while the file was on its way need no such check.
const recheckPeriod = 5 * time.Second

// A fileSharer puts files into the broker's object store, and removes them when
// no running sweep uses them.
type fileSharer struct {
	*Coordinator
	bucket *broker.Bucket
	// checked holds, by hash, when a file was last known to be whole.
	checked map[string]time.Time
}

func newFileSharer(c *Coordinator) *fileSharer {
	return &fileSharer{c, broker.NewBucket(c.config.Conn, c.queue.Storage()), map[string]time.Time{}}
}

// noteMissing needs c.mu.
func (c *Coordinator) noteMissing(hashes []string) {
	for _, hash := range hashes {
		for _, j := range c.jobs {
			if file, used := j.files[hash]; used {
				c.missingFiles[hash] = file
				c.shareDue.Raise()
			}
		}
	}
}

func (s *fileSharer) share(ctx context.Context) error {
	s.mu.Lock()
	missing := slices.Collect(maps.Values(s.missingFiles))
	clear(s.missingFiles)
	s.mu.Unlock()

	jobs := s.activeJobs()
	inUse := func(hash string) bool {
		return slices.ContainsFunc(jobs, func(j *job) bool { return j.uses(hash) })
	}
	maps.DeleteFunc(s.checked, func(hash string, _ time.Time) bool { return !inUse(hash) })
	if err := s.bucket.Keep(ctx, inUse); err != nil {
		s.config.Log.Debug("cannot remove files from the NATS server; trying again", "cause", err)
	}
	for _, file := range missing {
		if err := s.supply(ctx, file); ctx.Err() == nil {
			s.noteSupply(jobs, file, err)
		}
	}
	return nil
}

func (j *job) uses(hash string) bool {
	_, used := j.files[hash]
	return used
}

func (s *fileSharer) supply(ctx context.Context, file problem.File) error {
	if s.bucket.Has(ctx, file.Hash) {
		if time.Since(s.checked[file.Hash]) < recheckPeriod {
			return nil
		}
		if err := s.config.Conn.CheckFile(ctx, file); !errors.Is(err, broker.ErrNoFile) {
			s.checked[file.Hash] = time.Now()
			return err
		}
	}
	if err := s.bucket.Put(ctx, file, s.config.Store.OpenFile(ctx, file)); err != nil {
		return err
	}
	s.checked[file.Hash] = time.Now()
	s.config.Log.Debug("sent a file to the NATS server", "file", file.Name, "bytes", file.Size)
	return nil
}

// noteSupply tells the log and the status why a file does not reach the workers.
func (s *fileSharer) noteSupply(jobs []*job, file problem.File, failure error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, j := range jobs {
		switch {
		case !j.uses(file.Hash):
		case failure != nil:
			if j.unsentFile == "" {
				s.config.Log.Warn("cannot send a file to the workers; trying again", "sweep", j.summary.Name, "file", file.Name, "bytes", file.Size, "cause", failure)
			}
			j.unsentFile, j.unsentCause = file.Hash, fmt.Sprintf("the NATS server to take the file %s (%v)", file.Name, failure)
		case j.unsentFile == file.Hash:
			j.unsentFile, j.unsentCause = "", ""
		}
	}
}

// close removes the bucket. If that fails, the next coordinator replaces it.
func (s *fileSharer) close(ctx context.Context) {
	_ = s.bucket.Keep(ctx, func(string) bool { return false })
}
