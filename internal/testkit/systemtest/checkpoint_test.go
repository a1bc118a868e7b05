//go:build linux

package systemtest

import (
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

const (
	// longTask takes about a second.
	longTask = "{methods: [hz], problems: [gen-rosenbrock], dimensions: [100000], stop: {max_iterations: 1500}}"
	// endlessTask runs until it is stopped.
	endlessTask = "{methods: [hz], problems: [gen-rosenbrock], dimensions: [100000], stop: {max_iterations: 100000000}}"
	continued   = "continuing a task from its checkpoint"
)

func (s site) filesIn(dir string) []string { return testkit.Must(filepath.Glob(s.path(dir + "/*")))(s) }

func (s site) awaitCheckpoint(dir string) {
	s.Helper()
	s.await("a checkpoint is in "+dir, func() bool { return len(testkit.Must(filepath.Glob(s.path(dir+"/*.checkpoint")))(s)) > 0 })
}

func (s site) expectNoFilesIn(dir string) {
	s.Helper()
	if files := s.filesIn(dir); len(files) > 0 {
		s.Errorf("these files are left: %q", files)
	}
}

func isIterating(now status.Snapshot) bool {
	for _, w := range now.Workers {
		if len(w.Tasks) > 0 && w.Tasks[0].Iteration > 0 {
			return true
		}
	}
	return false
}

func TestAKilledRunContinuesFromItsCheckpoint(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("long.yaml", longTask)
	run := s.start("coordinator run long.yaml --checkpoint-every 20ms")
	s.awaitCheckpoint("cgsweep-data/checkpoints")
	run.kill()
	s.start("coordinator run long.yaml --workers 2 --threads 2").exits(0).says(continued)
	s.expectNoFilesIn("cgsweep-data/checkpoints")
	s.start("coordinator run long.yaml --data undisturbed --out undisturbed --threads 1").exits(0)
	s.expectSame(s.results("cgsweep-results/long"), s.results("undisturbed"))
}

func TestFreshAndDeleteRemoveTheCheckpointsOfARun(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("endless.yaml", endlessTask)
	interrupted := func(flags string) (file string) {
		run := s.start("coordinator run endless.yaml --checkpoints saved --checkpoint-every 20ms --log-level debug %s", flags)
		run.says("saved a checkpoint").signal(syscall.SIGTERM).exits(130)
		if strings.Contains(run.output(), continued) {
			t.Errorf("the run with %q used a checkpoint", flags)
		}
		if files := s.filesIn("saved"); len(files) != 1 {
			t.Fatalf("the run with %q leaves %q", flags, files)
		}
		return s.filesIn("saved")[0]
	}
	if interrupted("") == interrupted("--fresh") {
		t.Error("the fresh run kept the old checkpoint")
	}
	s.start("coordinator delete endless").exits(0)
	s.expectNoFilesIn("saved")
}

func TestWorkersHandATaskOnThroughAFolderThatOnlyTheySee(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("endless.yaml", endlessTask)
	svc := s.serve("")
	s.start("coordinator submit endless.yaml").exits(0)

	// The interval is five minutes, so only the signal can have made the checkpoint.
	first := s.worker(svc.address, "--checkpoints shared")
	svc.watch.until("the task runs", isIterating)
	first.signal(syscall.SIGTERM).exits(0)
	s.worker(svc.address, "--checkpoints shared").says(continued)

	testkit.Must(svc.watch.Cancel(t.Context(), "endless"))(t)
	svc.watch.until("the task has stopped", func(now status.Snapshot) bool { return !isIterating(now) })
	s.awaitCheckpoint("shared")
	testkit.Check(t, svc.watch.Delete(t.Context(), "endless"))
	s.await("the worker has removed the checkpoint", func() bool { return len(s.filesIn("shared")) == 0 })
}

func TestACheckpointGoesWhenItsTaskIsStored(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// The second task fits no worker, so the sweep cannot finish.
	s.write("two.yaml", strings.Replace(longTask, "[100000]", "[100000, 100000000]", 1))
	svc := s.serve("")
	s.start("coordinator submit two.yaml").exits(0)
	worker := s.worker(svc.address, "--memory 200MB --checkpoints shared --checkpoint-every 20ms --exit-when-idle 2s --log-level debug")
	worker.says("saved a checkpoint").exits(0).says("idle")
	s.expectNoFilesIn("shared")
	if now := testkit.Must(svc.watch.Status(t.Context()))(t); now.Sweeps[0].Done != 1 {
		t.Errorf("the worker exited with %d results stored, want 1", now.Sweeps[0].Done)
	}
}

func TestAWorkerWithoutAServerExitsWhenIdle(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.worker(s.freeAddress(), "--exit-when-idle 100ms").exits(0).says("idle")
}
