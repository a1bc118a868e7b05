package task

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/task/ondisk"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A saver runs one task with a folder of checkpoints.
type saver struct {
	*testing.T
	task   Task
	folder ondisk.Folder
	log    *bytes.Buffer
}

func newSaver(t *testing.T, task Task) saver {
	log := new(bytes.Buffer)
	folder := ondisk.Folder{Dir: filepath.Join(t.TempDir(), "new"), Every: time.Hour, Log: hclog.New(&hclog.LoggerOptions{Output: log})}
	return saver{t, task, folder, log}
}

func (s saver) file(attempt string, fresh bool) *ondisk.File {
	return s.folder.List().File(s.task.ID(), attempt, fresh)
}

// stopAt runs the task until an iteration, and returns the one file that it leaves.
func (s saver) stopAt(iteration int) string {
	ctx, stop := context.WithCancel(s.Context())
	defer stop()
	_, err := (&Runner{Checkpoint: s.file("first", false)}).Run(ctx, s.task, func(it solver.Iterate) {
		if it.Iterations == iteration {
			stop()
		}
	})
	files := testkit.OrPanic(filepath.Glob(filepath.Join(s.folder.Dir, "*")))
	if err == nil || len(files) != 1 {
		s.Fatalf("the stopped run has the error %v and leaves %q", err, files)
	}
	return files[0]
}

// finish runs the task to its end, and also returns the first iteration that it reported.
func (s saver) finish(file *ondisk.File) (outcome messages.Outcome, first int) {
	first = -1
	outcome = testkit.OrPanic((&Runner{Checkpoint: file}).Run(s.Context(), s.task, func(it solver.Iterate) {
		if first < 0 {
			first = it.Iterations
		}
	}))
	return outcome, first
}

func (s saver) expectUndisturbed(got messages.Outcome) {
	s.Helper()
	want, _ := s.finish(nil)
	got.CPUSeconds = want.CPUSeconds
	if got != want {
		s.Errorf("got %+v, want %+v", got, want)
	}
}

// rewrite replaces a checkpoint by a well-formed one with another usage or state.
func (s saver) rewrite(usage ondisk.Usage, change func(state []byte) []byte) {
	file := s.file("first", false)
	file.Open(func() ondisk.Usage { return usage })
	defer file.Close()
	state := change(testkit.OrPanic(io.ReadAll(file.Saved())))
	file.Save(func(w io.Writer) error {
		_, err := w.Write(state)
		return err
	})
}

func TestWhichCheckpointsATaskContinuesFrom(t *testing.T) {
	for _, c := range []struct {
		attempt          string
		fresh, continues bool
	}{{"first", false, true}, {"first", true, true}, {"second", false, true}, {"second", true, false}} {
		s := newSaver(t, builtIn("hz", "gen-rosenbrock", 5000, 60))
		s.stopAt(20)
		file := s.file(c.attempt, c.fresh)
		outcome, first := s.finish(file)
		s.expectUndisturbed(outcome)
		if first >= 20 != c.continues {
			t.Errorf("%+v: the run began at iteration %d", c, first)
		}
		file.Remove()
		if left := s.folder.List().Attempts(); len(left) > 0 == (c.attempt == "first") {
			t.Errorf("%+v: the attempts %q still have files", c, left)
		}
	}
}

func TestABadCheckpointIsIgnoredWithALogLine(t *testing.T) {
	other := testkit.OrPanic(os.ReadFile(newSaver(t, builtIn("fr", "gen-rosenbrock", 5000, 60)).stopAt(20)))
	edit := func(change func([]byte) []byte) func(saver, string) {
		return func(_ saver, path string) {
			testkit.OrPanic(0, os.WriteFile(path, change(testkit.OrPanic(os.ReadFile(path))), 0o600))
		}
	}
	flip := func(at int) func([]byte) []byte {
		return func(data []byte) []byte {
			data[(at+len(data))%len(data)] ^= 1
			return data
		}
	}
	for name, damage := range map[string]func(saver, string){
		"empty":              edit(func([]byte) []byte { return nil }),
		"cut":                edit(func(data []byte) []byte { return data[:len(data)-8] }),
		"extended":           edit(func(data []byte) []byte { return append(data, 0) }),
		"a bit of the times": edit(flip(40)),
		"a bit of a vector":  edit(flip(-1000)),
		"of another task":    edit(func([]byte) []byte { return other }),
		"of another solver":  func(s saver, _ string) { s.rewrite(ondisk.Usage{CPU: time.Hour}, flip(0)) },
		"with too few values": func(s saver, _ string) {
			s.rewrite(ondisk.Usage{CPU: time.Hour}, func(state []byte) []byte { return state[:len(state)-8] })
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSaver(t, builtIn("hz", "gen-rosenbrock", 5000, 60))
			damage(s, s.stopAt(20))
			outcome, first := s.finish(s.file("first", false))
			s.expectUndisturbed(outcome)
			if first != 0 || outcome.CPUSeconds >= 3600 || !strings.Contains(s.log.String(), "ignoring a checkpoint") {
				t.Errorf("the run began at iteration %d, took %g s, and logged %q", first, outcome.CPUSeconds, s.log)
			}
		})
	}
}

func TestTimesCountAcrossABreak(t *testing.T) {
	spec := builtInSpec("hz")
	spec.Settings.Stop.MaxIterations, spec.Settings.Stop.Timeout = 60, 2*time.Hour
	task := builtIn("hz", "gen-rosenbrock", 5000, 60)
	task.Solver = testkit.OrPanic(NewSolver(spec))
	for elapsed, want := range map[time.Duration]solver.Status{time.Hour: solver.MaxIterations, 2 * time.Hour: solver.Timeout} {
		s := newSaver(t, task)
		s.stopAt(20)
		s.rewrite(ondisk.Usage{CPU: time.Minute, Elapsed: elapsed, Threads: 3}, slices.Clone)
		if elapsed == time.Hour {
			s.stopAt(40) // a second break passes the earlier times on
		}
		o, _ := s.finish(s.file("first", false))
		if o.Status != want || o.Iterations < 20 || o.CPUSeconds <= 60 || o.CPUSeconds > 110 || o.Threads != 3 {
			t.Errorf("after %v of 2 hours and a minute of CPU time on 3 threads: got %+v, want %s", elapsed, o, want)
		}
	}
}

func TestAFolderThatCannotBeWrittenCostsOnlyTheCheckpoint(t *testing.T) {
	s := newSaver(t, builtIn("hz", "gen-rosenbrock", 5000, 60))
	testkit.OrPanic(0, os.WriteFile(s.folder.Dir, nil, 0o600))
	s.folder.Every = time.Nanosecond
	file := s.file("first", false)
	outcome := testkit.OrPanic((&Runner{Checkpoint: file}).Run(t.Context(), s.task, func(it solver.Iterate) {
		for it.Iterations > 0 && it.Iterations < 4 && !file.Due() {
			runtime.Gosched()
		}
	}))
	s.expectUndisturbed(outcome)
	if strings.Count(s.log.String(), "cannot save a checkpoint") != 1 {
		t.Errorf("the log should warn once, and says %q", s.log)
	}
}

func TestSavingAndContinuingCopyNoVector(t *testing.T) {
	const n = 500_000
	s := newSaver(t, builtIn("hz", "ext-rosenbrock", n, 4))
	allocated := func(run func()) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		run()
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	plain := allocated(func() { s.finish(nil) })
	saving := allocated(func() { s.stopAt(1) })
	continuing := allocated(func() { s.finish(s.file("first", false)) })
	if max(saving, continuing) > plain+8*n/4 {
		t.Errorf("a plain run allocates %d bytes, one that saves %d, and one that continues %d", plain, saving, continuing)
	}
}
