//go:build linux && integration

package systemtest

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

// get returns the status code and the text of a page, or 0 if nothing answers.
func (s site) get(address, path string) (code int, text string) {
	response, err := http.DefaultClient.Do(testkit.Must(http.NewRequestWithContext(s.Context(), http.MethodGet, "http://"+address+path, nil))(s))
	if err != nil {
		return 0, ""
	}
	defer response.Body.Close()
	return response.StatusCode, string(testkit.Must(io.ReadAll(response.Body))(s))
}

func TestIntegrationARunningTaskOutlastsRestartsOfServe(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// The task's length does not depend on the machine, and a new start would lengthen it.
	s.write("long.yaml", "{methods: [sd], problems: [gen-rosenbrock], dimensions: [1e5], stop: {max_iterations: 1e9, timeout: 20s}}")
	svc := s.serve("")
	s.worker(svc.address, "")
	s.start("coordinator submit long.yaml").exits(0)
	var before status.Task
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		now := svc.watch.until("the task runs", func(now status.Snapshot) bool {
			return isIterating(now) && now.Workers[0].Tasks[0].Elapsed > before.Elapsed+2*time.Second
		})
		before = now.Workers[0].Tasks[0]
		<-svc.signal(signal).exited
		svc.proc = s.start("coordinator serve --workers 0 --listen %s", svc.address)
		if after := svc.watch.until("it is shown again", isIterating).Workers[0].Tasks[0]; after.Iteration < before.Iteration || after.Elapsed < before.Elapsed {
			t.Errorf("after %v, the task went from %+v to %+v", signal, before, after)
		}
	}
	now := svc.watch.until("it has finished", func(now status.Snapshot) bool { return now.Sweeps[0].State == store.Finished })
	if now.Counters.Batches != 0 || now.Counters.Results != 1 {
		t.Errorf("the last coordinator counts %+v", now.Counters)
	}
}

func TestIntegrationABlockedScheduleSaysSoAndGoesOn(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("mixed.yaml", "{methods: [fr], problems: [raydan-2], dimensions: [10, 3e6]}")
	events := make(chan notify.Event, 1000)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var event notify.Event
		if json.NewDecoder(r.Body).Decode(&event) == nil {
			events <- event
		}
	}))
	t.Cleanup(hook.Close)
	await := func(kind notify.Kind) (event notify.Event) {
		s.await("the event "+string(kind)+" comes", func() bool {
			for len(events) > 0 && event.Kind != kind {
				event = <-events
			}
			return event.Kind == kind
		})
		return event
	}
	web := s.freeAddress()
	svc := s.serve(fmt.Sprintf("--ack-wait 2s --http %s --notify %s", web, hook.URL))
	s.worker(svc.address, "--memory 100MB").says("joined")
	s.launch(command("coordinator", "schedule", "add", "mixed.yaml", "--cron", "@every 1s", "--keep", "1")).exits(0)

	first := await(notify.KindBlocked)
	if second := await(notify.KindBlocked); first.Schedule != "mixed" || second.Sweep == first.Sweep || !strings.Contains(first.Text, "a worker with --memory") {
		t.Errorf("the events are %+v and %+v", first, second)
	}
	s.start("coordinator schedule list").exits(0).says("mixed is blocked: it is waiting for a worker with --memory").says("cancelled: 1 solved, 0 failed")
	s.start("coordinator status").exits(0).says("because the next firing replaced it")
	if _, metrics := s.get(web, "/metrics"); !strings.Contains(metrics, `cgsweep_schedule_blocked{schedule="mixed"} 1`) {
		t.Errorf("the metrics are\n%s", metrics)
	}

	s.worker(svc.address, "--memory 1GB")
	if finished := await(notify.KindFinished); finished.Solved != 2 {
		t.Errorf("the event is %+v", finished)
	}
	if reports := s.filesIn("cgsweep-data/reports"); len(reports) > 2 || slices.Contains(reports, s.path("cgsweep-data/reports/"+first.Sweep)) {
		t.Errorf("the reports are %q", reports)
	}
}

func TestIntegrationABackupFromTheMiddleOfASweepRestores(t *testing.T) {
	s := workSite(t)
	s.writeMatrix("A.npy", 4000, 100, 1)
	s.write("fit.yaml", leastSquares(1))
	svc := s.serve("")
	worker := s.worker(svc.address, "")
	s.start("coordinator schedule add fit.yaml --cron @yearly --keep 3").exits(0)
	s.start("coordinator submit work.yaml")
	svc.watch.until("results are stored", beyond(0))
	worker.signal(syscall.SIGSTOP) // or the sweep might end first
	s.start("coordinator backup saved").exits(0)
	svc.kill()
	worker.kill()
	if stored := s.stored("saved"); stored == 0 || stored == workloadTasks {
		t.Fatalf("the backup has %d results", stored)
	}
	s.expectSoundDatabase("saved")

	// Only the workers' token is left of the old machine.
	testkit.Check(t, os.Rename(s.path("cgsweep-data/worker.token"), s.path("old.token")))
	testkit.Check(t, os.RemoveAll(s.path("cgsweep-data")))
	s.start("coordinator run fit.yaml --data local --out local").exits(0)
	testkit.Check(t, os.Remove(s.path("A.npy")))
	db := testkit.Must(store.Open(t.Context(), s.path("saved")))(t)
	testkit.Must(db.Fire(t.Context(), store.Firing{Schedule: "fit", Sweep: "fired", At: time.Now(), Next: time.Now().Add(time.Hour)}))(t)
	testkit.Check(t, db.Close())

	s.start("coordinator serve --data saved --workers 0 --listen %s", svc.address).says("serving")
	s.start("worker --nats %s --token-file old.token --slots 2", svc.address)
	s.start("coordinator submit work.yaml --wait --data saved").exits(0)
	s.expectUndisturbed()
	now := s.watch(svc.address, "saved/admin.token").until("the firing has finished", func(now status.Snapshot) bool { return now.Sweeps[1].State == store.Finished })
	s.expectSame(s.results("saved/reports/fired"), s.results("local"))
	if now.Schedules[0].Keep != 3 {
		t.Errorf("the schedule is %+v", now.Schedules[0])
	}
}

func TestIntegrationOtherDatabasesLeaveACheckpointAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("endless.yaml", endlessTask)
	interrupt := func(flags string) (output string) {
		run := s.start("coordinator run endless.yaml --workers 1 --checkpoint-every 20ms --log-level debug %s", flags)
		return run.says("saved a checkpoint").signal(syscall.SIGTERM).exits(130).output()
	}
	interrupt("--fresh --checkpoints shared")
	original := s.filesIn("shared")
	testkit.Check(t, os.CopyFS(s.path("copy"), os.DirFS(s.path("cgsweep-data"))))
	for _, data := range []string{"copy", "another"} {
		if !strings.Contains(interrupt("--checkpoints shared --data "+data), continued) {
			t.Errorf("%s did not use the checkpoint", data)
		}
		s.start("coordinator delete endless --data %s", data).exits(0)
		if left := s.filesIn("shared"); !slices.Equal(left, original) {
			t.Errorf("%s leaves %q of %q", data, left, original)
		}
	}
	s.start("coordinator sweeps").exits(0).says("endless is interrupted, because `coordinator run` was stopped")

	// A folder that is moved takes its own checkpoints with it.
	interrupt("--fresh")
	testkit.Check(t, os.Rename(s.path("cgsweep-data"), s.path("moved")))
	if !strings.Contains(interrupt("--data moved"), continued) {
		t.Error("the moved folder did not use its checkpoint")
	}
	s.start("coordinator delete endless --data moved").exits(0)
	s.expectNoFilesIn("moved/checkpoints")
}

// BenchmarkFiveHundredFirings shows that a schedule with --keep does not grow. It
// compares the most that is seen in firings 51 to 150 with that in the last hundred.
func BenchmarkFiveHundredFirings(b *testing.B) {
	type usage struct{ diskBytes, residentBytes, statusBytes int64 }
	var early, late usage
	for b.Loop() {
		s := newSite(b)
		s.write("small.yaml", "{methods: [fr, hs], problems: [ext-rosenbrock, tridia], dimensions: [10], starts: 10}")
		svc := s.serve("--workers 1 --notify-command true")
		s.launch(command("coordinator", "schedule", "add", "small.yaml", "--cron", "@every 1s", "--keep", "5")).exits(0)
		for firing := int64(1); firing <= 500; firing++ {
			now := svc.watch.until("it fires", func(now status.Snapshot) bool { return now.Counters.Firings >= firing })
			most := &late
			if firing <= 150 {
				most = &early
			}
			if firing > 50 && firing <= 150 || firing > 400 {
				most.diskBytes = max(most.diskBytes, s.bytesIn("cgsweep-data"))
				most.residentBytes = max(most.residentBytes, svc.memory("VmRSS:"))
				most.statusBytes = max(most.statusBytes, int64(len(testkit.Must(json.Marshal(now))(b))))
			}
		}
	}
	for name, u := range map[string]usage{"early": early, "late": late} {
		b.ReportMetric(float64(u.diskBytes)/1e6, name+"-disk-MB")
		b.ReportMetric(float64(u.residentBytes)/1e6, name+"-resident-MB")
		b.ReportMetric(float64(u.statusBytes), name+"-status-bytes")
	}
}

func (s site) bytesIn(dir string) (total int64) {
	_ = filepath.Walk(s.path(dir), func(_ string, info fs.FileInfo, err error) error {
		if err == nil { // files come and go meanwhile
			total += info.Size()
		}
		return nil
	})
	return total
}
