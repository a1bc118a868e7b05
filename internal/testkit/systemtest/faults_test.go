//go:build linux && integration

package systemtest

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

// beyond holds once more than so many results are stored.
func beyond(results int64) func(status.Snapshot) bool {
	return func(now status.Snapshot) bool { return now.Counters.Results > results }
}

func TestIntegrationWorkersKilledMidTask(t *testing.T) {
	s := workSite(t)
	svc := s.serve("") // with the default acknowledgement period
	a, b := s.worker(svc.address, "--name a --slots 2").says("joined"), s.worker(svc.address, "--name b --slots 2").says("joined")
	submit := s.start("coordinator submit work.yaml --wait")
	before := svc.watch.until("results are stored", beyond(0)).Counters.Results
	a.kill()
	killed := time.Now()
	svc.watch.until("b goes on", beyond(before+4))
	b.kill()

	s.worker(svc.address, "--name c --slots 2")
	svc.watch.until("lost work is taken up", func(now status.Snapshot) bool { return now.Counters.Lost > 0 })
	t.Logf("work resumed after %v", time.Since(killed))
	if time.Since(killed) > 30*time.Second {
		t.Error("that is more than 30 s")
	}
	submit.exits(0)
	s.expectUndisturbed()
	svc.watch.until("both are shown as gone", func(now status.Snapshot) bool {
		return now.Workers[0].Gone && now.Workers[1].Gone && !now.Workers[2].Gone
	})
}

func TestIntegrationWorkerFrozenAndWoken(t *testing.T) {
	s := workSite(t)
	svc := s.serve("--ack-wait 2s")
	frozen := s.worker(svc.address, "--name frozen --slots 2")
	submit := s.start("coordinator submit work.yaml --wait")
	svc.watch.until("results are stored", beyond(0))
	frozen.signal(syscall.SIGSTOP)
	svc.watch.until("it is gone", func(now status.Snapshot) bool { return now.Workers[0].Gone })
	other := s.worker(svc.address, "--name other")
	svc.watch.until("its work is taken up", func(now status.Snapshot) bool { return now.Counters.Lost > 0 })

	// It wakes with stale tasks, and then has to finish the sweep by itself.
	frozen.signal(syscall.SIGCONT)
	other.signal(syscall.SIGTERM).exits(0)
	submit.exits(0)
	s.expectUndisturbed()
}

func TestIntegrationCoordinatorKilledAtRandomMoments(t *testing.T) {
	s := workSite(t)
	random := rand.New(rand.NewPCG(5, 5))
	address := s.freeAddress()
	s.worker(address, "")
	command := "coordinator run work.yaml --workers 1 --listen " + address
	for round := range 16 {
		before, run := s.stored("cgsweep-data"), s.start("%s", command)
		// The first rounds strike while it sets up, the others while it stores.
		if round >= 8 {
			s.await("more is stored", func() bool { return s.stored("cgsweep-data") > before || run.hasExited() })
		}
		time.Sleep(time.Duration(random.Int64N(int64(round+1) * int64(20*time.Millisecond))))
		run.kill()
		if after := s.stored("cgsweep-data"); after < before {
			t.Fatalf("%d stored results became %d", before, after)
		}
	}
	s.start("%s", command).exits(0)
	s.expectUndisturbed()
	s.expectSoundDatabase("cgsweep-data")
}

func TestIntegrationSubmitWaitsThroughACrashOfServe(t *testing.T) {
	s := workSite(t)
	svc := s.serve("")
	s.worker(svc.address, "--name a")
	submit := s.start("coordinator submit work.yaml --wait")
	svc.watch.until("results are stored", beyond(0))
	svc.kill()
	submit.says("waiting for the coordinator")
	s.start("coordinator serve --workers 0 --listen %s", svc.address)
	submit.exits(0)
	s.expectUndisturbed()
}

func (s site) expectSoundDatabase(data string) {
	db := testkit.Must(sql.Open("sqlite", s.path(data+"/cgsweep.db")))(s)
	defer db.Close()
	var verdict string
	if err := db.QueryRow("PRAGMA integrity_check").Scan(&verdict); err != nil || verdict != "ok" {
		s.Errorf("the integrity check says %q, %v", verdict, err)
	}
}

func TestIntegrationFullDisk(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("many.yaml", "{methods: [fr, hs], problems: [ext-rosenbrock], dimensions: [4], starts: 20000}")
	disk := s.path("disk")
	testkit.Check(t, os.Mkdir(disk, 0o755))
	if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=1m"); err != nil {
		t.Skip("cannot mount a small disk: ", err)
	}
	t.Cleanup(func() { testkit.Check(t, syscall.Unmount(disk, syscall.MNT_DETACH)) })

	s.start("coordinator run many.yaml --data disk").exits(1).says("disk is full").says("run the same command again")
	testkit.Check(t, syscall.Mount("tmpfs", disk, "tmpfs", syscall.MS_REMOUNT, "size=64m"))
	kept := s.stored("disk")
	s.start("coordinator run many.yaml --data disk --out repaired").exits(0).says(fmt.Sprintf("computed=%d ", 40000-kept))
	s.expectSoundDatabase("disk")
	s.start("coordinator run many.yaml --out plain").exits(0)
	s.expectSame(s.results("repaired"), s.results("plain"))
}

func TestIntegrationTaskThatKillsItsWorker(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("greedy.yaml", "{methods: [fr], problems: [ext-rosenbrock], dimensions: [10, 100, 1e7], stop: {max_iterations: 1}}")
	svc := s.serve("--ack-wait 1s")
	submit := s.start("coordinator submit greedy.yaml --wait")
	deaths := -1
	for ; !submit.hasExited(); deaths++ {
		// The worker has far less memory than it believes.
		liar := s.launch(exec.Command("sh", "-c", `ulimit -d 300000; exec "$@"`, "sh",
			filepath.Join(bin, "worker"), "--nats", svc.address, "--token-file", "cgsweep-data/worker.token", "--memory", "8GB", "--slots", "2"))
		s.await("the worker dies or the sweep ends", func() bool { return liar.hasExited() || submit.hasExited() })
	}
	submit.exits(1).says("1 of the tasks could not be run")
	if results := s.results("cgsweep-results/greedy"); results.count("status", "max_iterations") != 2 || deaths < 3 || deaths > 5 {
		t.Errorf("after %d deaths the results are %v", deaths, results)
	}

	svc.signal(syscall.SIGTERM).exits(0)
	s.start("coordinator run greedy.yaml").exits(0).says("computed=1 ")
}

// peakMemory returns the most that a running process has had resident.
func (p *proc) peakMemory() int64 { return p.memory("VmHWM:") }

func (p *proc) memory(key string) (bytes int64) {
	_, line, _ := strings.Cut(string(testkit.Must(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)))(p)), key)
	testkit.Must(fmt.Sscan(line, &bytes))(p)
	return bytes << 10
}

func TestIntegrationMixedDimensionsStayWithinEachBudget(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("mixed.yaml", `
methods: [fr, hz, gonum-lbfgs]
problems: [ext-rosenbrock, raydan-1]
dimensions: [1e3, 1e5, 3e5, 1e6]
stop: {max_iterations: 20}`)
	s.write("vast.yaml", "{methods: [fr, hz], problems: [ext-rosenbrock, raydan-1], dimensions: [1e3, 1e7], starts: 2, stop: {max_iterations: 3}}")
	// No timeout ends within this test, so a slow machine cannot make a batch count as lost.
	svc := s.serve("--ack-wait 1h")
	small := s.worker(svc.address, "--name small --slots 4 --memory 200MB")
	mixed, vast := s.start("coordinator submit mixed.yaml --wait"), s.start("coordinator submit vast.yaml --wait")
	svc.watch.until("the small tasks are done, and the large ones wait", func(now status.Snapshot) bool {
		return slices.ContainsFunc(now.Sweeps, func(sw status.Sweep) bool {
			return sw.Name == "vast" && sw.Done == 8 && strings.Contains(sw.Waiting, "a worker with --memory")
		})
	})
	large := s.worker(svc.address, "--name large --slots 4 --memory 2GB")
	mixed.exits(0)
	vast.exits(0)

	t.Logf("peak memory: %d MB of 200, and %d MB of 2000", small.peakMemory()/1e6, large.peakMemory()/1e6)
	if small.peakMemory() > 200e6 || large.peakMemory() > 2e9 {
		t.Error("a worker went over its budget")
	}
	if lost := testkit.Must(svc.watch.Status(t.Context()))(t).Counters.Lost; lost > 0 || small.hasExited() || large.hasExited() {
		t.Errorf("%d batches were lost, or a worker died", lost)
	}
	if s.results("cgsweep-results/vast").count("worker", "large") != 8 {
		t.Error("the large tasks ran elsewhere")
	}
}
