package worker

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// mostDownloads limits the files that a worker reads at once. More would only share the
// same link, so that each task starts later and each chunk is more likely to be late.
const mostDownloads = 2

// fetch returns a file from the broker's object store. While the worker cannot find
// the file there, its heartbeats ask the coordinator for it.
func (w *worker) fetch(ctx context.Context, file problem.File) ([]byte, error) {
	const slow = 10 * time.Second
	if w.Contents != nil {
		return w.Contents(file)
	}
	defer w.setMissing(file.Hash, false)
	download := w.conn.NewDownload(file)
	began, warned := time.Now(), false
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, retryPause) {
		var content []byte
		err := download.Find(ctx)
		found := err == nil
		if found {
			w.setMissing(file.Hash, false)
			content, err = w.continueInTurn(ctx, download)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		absent := errors.Is(err, broker.ErrNoFile)
		if !absent { // the coordinator explains a missing file
			w.note(fetching, err)
		}
		if err == nil {
			w.Log.Debug("fetched a file", "file", file.Name, "bytes", file.Size)
			return content, nil
		}
		// A bucket that does not answer may be lost, with the server that held it.
		if (absent || !found) && w.setMissing(file.Hash, true) {
			w.sendHeartbeat(ctx)
		}
		if !warned && time.Since(began) > slow {
			warned = true
			w.Log.Warn("still waiting for a file", "file", printable.Text(file.Name), "bytes", file.Size, "cause", err)
		}
		wait.Sleep(ctx, pause)
	}
}

func (w *worker) continueInTurn(ctx context.Context, download *broker.Download) ([]byte, error) {
	if err := w.downloads.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer w.downloads.Release(1)
	return download.Continue(ctx)
}

// setMissing reports whether it changed anything.
func (w *worker) setMissing(hash string, missing bool) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	changed := w.missing[hash] != missing
	if missing {
		w.missing[hash] = true
	} else {
		delete(w.missing, hash)
	}
	return changed
}

// missingFiles needs w.mu.
func (w *worker) missingFiles() []string { return slices.Sorted(maps.Keys(w.missing)) }

// memoryInUse needs w.mu.
func (w *worker) memoryInUse() int64 { return max(0, w.reserved-w.cache.countedTwice()) }

// trimCache makes the cache's unused items fit beside the batches.
func (w *worker) trimCache() {
	w.mu.Lock()
	room := int64(w.Memory) - messages.WorkerOverhead - w.memoryInUse()
	w.mu.Unlock()
	w.cache.trim(room)
}
