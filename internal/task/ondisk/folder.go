// Package ondisk keeps checkpoints in files.
//
// A worker lists a [Folder] once for each batch, and takes a [File] for each task from
// that [Listing]. The solver saves its state through the File, which writes it under a
// temporary name, with a checksum, and then renames it. So a checkpoint is either whole
// or ignored, and no failure here ever ends a task.
//
// It is apart from package checkpoint so that programs which use only the solver need
// none of its dependencies.
package ondisk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
)

// DefaultInterval is the time between two checkpoints of a task, unless another is set.
const DefaultInterval = 5 * time.Minute

// A Folder holds checkpoints. Any number of workers and coordinators may share it.
//
// A checkpoint is named TASK.ATTEMPT.checkpoint. TASK is the task's id, so any worker
// can continue the task. ATTEMPT stands for one computation of a sweep; the files go
// when that has finished, was deleted or was started again with --fresh.
type Folder struct {
	// Dir is "" if there are no checkpoints. It is created by the first one.
	Dir string
	// Every is the time between two checkpoints of a task.
	Every time.Duration
	Log   hclog.Logger
}

// fileName matches a checkpoint, and one that is being written. Other files are
// never touched.
var fileName = regexp.MustCompile(`^([0-9a-f]{32})\.([\w-]{1,64})\.(checkpoint|\d+\.partial)$`)

// isSameComputation reports whether two attempts differ at most in the database, which
// their names give before the hyphen. That is so in the copy of a data folder.
func isSameComputation(a, b string) bool {
	_, first, _ := strings.Cut(a, "-")
	_, second, _ := strings.Cut(b, "-")
	return first != "" && first == second
}

// An entry is a file in the folder.
type entry struct {
	path, task, attempt string
	partial             bool
}

// A Listing is the content of a folder at one time.
type Listing struct {
	folder  Folder
	entries []entry
}

// List reads the folder. A folder that cannot be read counts as empty; saving
// will then say what is wrong with it.
func (f Folder) List() Listing {
	listing := Listing{folder: f}
	if f.Dir == "" {
		return listing
	}
	files, _ := os.ReadDir(f.Dir)
	for _, file := range files {
		if parts := fileName.FindStringSubmatch(file.Name()); parts != nil {
			listing.entries = append(listing.entries, entry{filepath.Join(f.Dir, file.Name()), parts[1], parts[2], parts[3] != "checkpoint"})
		}
	}
	return listing
}

// Attempts returns the attempts that have files, in order.
func (l Listing) Attempts() []string {
	var attempts []string
	for _, e := range l.entries {
		attempts = append(attempts, e.attempt)
	}
	slices.Sort(attempts)
	return slices.Compact(attempts)
}

// RemoveAttempts removes the files of the attempts that are obsolete.
func (f Folder) RemoveAttempts(obsolete func(attempt string) bool) {
	for _, e := range f.List().entries {
		if obsolete(e.attempt) {
			f.remove(e.path)
		}
	}
}

// RenameAttempts gives each attempt's files the name that rename returns for it.
func (f Folder) RenameAttempts(rename func(attempt string) string) {
	for _, e := range f.List().entries {
		attempt := rename(e.attempt)
		if attempt == e.attempt {
			continue
		}
		name := strings.Replace(filepath.Base(e.path), "."+e.attempt+".", "."+attempt+".", 1)
		if err := os.Rename(e.path, filepath.Join(f.Dir, name)); err != nil {
			f.Log.Warn("cannot rename a checkpoint", "cause", err)
		}
	}
}

func (f Folder) remove(path string) {
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.Log.Warn("cannot remove a checkpoint", "cause", err)
	}
}
