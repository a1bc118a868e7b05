package ondisk

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/numeric/checkpoint"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
)

// spareBytes is the space that a checkpoint leaves free on its disk. The database
// may be on the same disk, and its writes must not fail because of a checkpoint.
const spareBytes = 8 << 20

// A File is the checkpoint of one task. Between [File.Open] and [File.Close] it is
// the [checkpoint.Keeper] of a run.
type File struct {
	// Iterate, if set, says how far the task has come when a checkpoint is saved.
	Iterate func() Iterate

	folder Folder
	task   TaskID
	// stem is the file's path without its extension.
	stem string
	// found lists the task's files that it may use or remove, the best first.
	found []entry
	// onDisk is set if the task may have a file.
	onDisk bool

	usage func() Usage
	// source is the open file that the run continues from, if any.
	source *os.File
	state  io.Reader
	timer  *time.Timer
	due    atomic.Bool
	// overhead is the CPU time of reading and writing during the run.
	overhead time.Duration
	failing  bool
	newest   atomic.Pointer[Info]
	// resumed is the elapsed time in the checkpoint that the run continues from.
	resumed atomic.Int64
}

// Info describes a checkpoint.
type Info struct {
	// Elapsed is how long the task had run, and Saved is the time of day.
	Elapsed time.Duration
	Saved   time.Time
	Iterate Iterate
}

// File returns the checkpoint of a task in an attempt, or nil if there is no folder.
// It may continue from the checkpoint of another attempt, unless it is fresh, but it
// never changes or removes one.
func (l Listing) File(task TaskID, attempt string, fresh bool) *File {
	if l.folder.Dir == "" {
		return nil
	}
	name := hex.EncodeToString(task[:])
	f := &File{folder: l.folder, task: task, stem: filepath.Join(l.folder.Dir, name+"."+attempt)}
	for _, e := range l.entries {
		switch {
		case e.task != name:
		case e.attempt == attempt:
			f.found = slices.Insert(f.found, 0, e)
			f.onDisk = true
		case !e.partial && (!fresh || isSameComputation(e.attempt, attempt)):
			f.found = append(f.found, e)
		}
	}
	for _, e := range f.found {
		if !e.partial && f.peek(e.path) {
			break
		}
	}
	return f
}

// peek reads only the header of a checkpoint. Loading all of it may take minutes, and
// the user should see meanwhile how far the task has come.
func (f *File) peek(path string) (found bool) {
	source, info, err := open(path)
	if err != nil {
		return false
	}
	defer source.Close()
	head, err := readHeader(source, f.task)
	// The checksum has not been tested, so the numbers may be anything.
	const decade = 10 * 365 * 24 * time.Hour
	if err != nil || head.Usage.Elapsed < 0 || head.Usage.Elapsed > decade || head.Iterate.Number < 0 {
		return false
	}
	f.resumeFrom(&Info{head.Usage.Elapsed, info.ModTime(), head.Iterate})
	return true
}

func open(path string) (*os.File, fs.FileInfo, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, nil, err
	}
	return file, info, nil
}

// resumeFrom takes nil if the run begins at its start.
func (f *File) resumeFrom(saved *Info) {
	f.newest.Store(saved)
	if saved == nil {
		saved = new(Info)
	}
	f.resumed.Store(int64(saved.Elapsed))
}

var _ checkpoint.Keeper = (*File)(nil)

func (f *File) path() string { return f.stem + ".checkpoint" }

// Open looks for a checkpoint to continue from, and returns what the task had used
// when that was saved. Each later checkpoint stores what usage then returns.
func (f *File) Open(usage func() Usage) (earlier Usage) {
	f.usage, f.overhead = usage, 0
	for _, e := range f.found {
		if e.partial {
			f.folder.remove(e.path) // its worker was killed
		} else if f.source == nil {
			earlier = f.continueFrom(e.path)
		}
	}
	f.found = nil
	if f.source == nil {
		f.resumeFrom(nil)
	}
	f.timer = time.AfterFunc(f.folder.Every, func() { f.due.Store(true) })
	return earlier
}

func (f *File) continueFrom(path string) Usage {
	source, info, err := open(path)
	if errors.Is(err, os.ErrNotExist) {
		return Usage{} // it was removed since the listing
	} else if err != nil {
		f.ignore(path, err)
		return Usage{}
	}
	state, head, err := decode(source, info.Size(), f.task)
	if err != nil {
		source.Close()
		f.ignore(path, err)
		return Usage{}
	}
	f.source, f.state = source, state
	f.resumeFrom(&Info{head.Usage.Elapsed, info.ModTime(), head.Iterate})
	f.folder.Log.Info("continuing a task from its checkpoint", "file", path, "elapsed", head.Usage.Elapsed.Round(time.Millisecond))
	return head.Usage
}

func (f *File) ignore(path string, cause error) {
	f.folder.Log.Warn("ignoring a checkpoint; the task begins at its start", "file", path, "cause", cause)
}

// Reject says that the solver could not use the saved state. The next [File.Open]
// finds no checkpoint.
func (f *File) Reject(cause error) { f.ignore(f.path(), cause) }

// Saved implements [checkpoint.Keeper].
func (f *File) Saved() io.Reader {
	if f.state == nil {
		return nil
	}
	return stateReader{f}
}

type stateReader struct{ *File }

func (r stateReader) Read(into []byte) (int, error) {
	defer r.countOverhead(threads.Time())
	return r.state.Read(into)
}

func (f *File) countOverhead(began time.Duration) { f.overhead += threads.Time() - began }

// Overhead returns the CPU time that the run's thread has spent on this file since
// [File.Open]. It is no part of the solver's cost.
func (f *File) Overhead() time.Duration { return f.overhead }

// Due implements [checkpoint.Keeper].
func (f *File) Due() bool { return f.due.Load() }

// Save implements [checkpoint.Keeper].
func (f *File) Save(state func(io.Writer) error) {
	head := header{Task: f.task, Usage: f.usage(), Iterate: Iterate{GradNorm: math.NaN()}}
	if f.Iterate != nil {
		head.Iterate = f.Iterate()
	}
	defer f.countOverhead(threads.Time())
	f.closeSource() // Windows does not replace an open file
	err := f.write(head, state)
	switch {
	case err == nil:
		f.folder.Log.Debug("saved a checkpoint", "file", f.path())
	case !f.failing:
		f.folder.Log.Warn("cannot save a checkpoint; the task continues without it", "folder", f.folder.Dir, "cause", err)
	}
	f.failing = err != nil
	f.due.Store(false)
	f.timer.Reset(f.folder.Every)
}

// write replaces the checkpoint only when the new one is complete and on disk.
func (f *File) write(head header, state func(io.Writer) error) error {
	if err := os.MkdirAll(f.folder.Dir, 0o777); err != nil {
		return err
	}
	var size byteCounter
	if err := state(&size); err != nil {
		return err
	}
	if free, known := freeBytes(f.folder.Dir); known && free < uint64(size)+spareBytes {
		return fmt.Errorf("the disk is full: it has %s free, and needs %s", humanize.Bytes(free), humanize.Bytes(uint64(size)+spareBytes))
	}
	partial, err := os.OpenFile(fmt.Sprintf("%s.%d.partial", f.stem, rand.Uint64()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	err = encode(partial, head, state)
	if err == nil {
		err = partial.Sync()
	}
	err = errors.Join(err, partial.Close())
	if err == nil {
		err = os.Rename(partial.Name(), f.path())
	}
	if err != nil {
		f.folder.remove(partial.Name())
		return err
	}
	f.onDisk = true
	f.newest.Store(&Info{head.Usage.Elapsed, time.Now(), head.Iterate})
	return nil
}

func (f *File) closeSource() {
	if f.source != nil {
		f.source.Close()
	}
	f.source, f.state = nil, nil
}

// Close ends a run's use of the file, which stays on disk.
func (f *File) Close() {
	f.timer.Stop()
	f.closeSource()
}

// Newest describes the task's newest checkpoint, and says how long the task had run
// before this run began. It returns nil if there is none, also for a nil File. Any
// goroutine may call it.
func (f *File) Newest() (newest *Info, earlier time.Duration) {
	if f == nil {
		return nil, 0
	}
	return f.newest.Load(), time.Duration(f.resumed.Load())
}

// Exists reports whether there may be something for [File.Remove] to remove. It
// is false for a nil File.
func (f *File) Exists() bool { return f != nil && f.onDisk }

// Remove removes the checkpoint, once the task's result is stored.
func (f *File) Remove() { f.folder.remove(f.path()) }
