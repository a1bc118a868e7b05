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

// fetch returns a file from the broker's object store. While the file is not
// there, the worker's heartbeats ask the coordinator for it.
func (w *worker) fetch(ctx context.Context, file problem.File) ([]byte, error) {
	const slow = 10 * time.Second
	if w.Contents != nil {
		return w.Contents(file)
	}
	defer w.setMissing(file.Hash, false)
	began, warned := time.Now(), false
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, retryPause) {
		content, err := w.conn.FetchFile(ctx, file)
		if ctx.Err() == nil && !errors.Is(err, broker.ErrNoFile) { // the coordinator explains a missing file
			w.note(fetching, err)
		}
		if err == nil {
			w.Log.Debug("fetched a file", "file", file.Name, "bytes", file.Size)
			return content, nil
		}
		if errors.Is(err, broker.ErrNoFile) && w.setMissing(file.Hash, true) {
			w.sendHeartbeat(ctx)
		}
		if !warned && time.Since(began) > slow && ctx.Err() == nil {
			warned = true
			w.Log.Warn("still waiting for a file", "file", printable.Text(file.Name), "bytes", file.Size, "cause", err)
		}
		if !wait.Sleep(ctx, pause) {
			return nil, ctx.Err()
		}
	}
}

// setMissing reports whether it changed anything.
func (w *worker) setMissing(hash string, missing bool) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	changed := w.missing[hash] != missing
	if w.missing[hash] = missing; !missing {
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
