//go:build linux

package systemtest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

func TestTwoWorkerProcessesGiveTheResultsOfALocalRun(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start("coordinator run li-jing-2022 --data local --out local").exits(0)
	local := s.results("local")
	if converged := local.count("status", "converged"); converged != 81 || len(local) != 82 {
		t.Errorf("%d of %d tasks converged", converged, len(local)-1)
	}

	// The workers start first, and wait for the token and the port.
	address := s.freeAddress()
	workers := []*proc{s.worker(address, "--name a").says("waiting to connect"), s.worker(address, "--name b").says("waiting to connect")}
	s.write("work.yaml", workload)
	run := s.start("coordinator run work.yaml --workers 0 --listen %s", address).exits(0)
	s.expectUndisturbed()
	if results := s.results("cgsweep-results/work"); results.count("worker", "a") == 0 || results.count("worker", "b") == 0 {
		t.Error("one worker did everything")
	}

	// They outlive that coordinator, and serve the next.
	s.start("coordinator run li-jing-2022 --workers 0 --listen %s --out remote", address).exits(0)
	s.expectSame(s.results("remote"), local)
	for _, p := range append(workers, run) {
		for _, file := range []string{"worker.token", "admin.token"} {
			if token := testkit.Must(os.ReadFile(s.path("cgsweep-data/" + file)))(t); strings.Contains(p.output(), strings.TrimSpace(string(token))) {
				t.Errorf("%v printed the %s", p.cmd.Args, file)
			}
		}
	}
	workers[0].signal(syscall.SIGTERM).exits(0)
}

// stored returns how many results the only sweep of a data folder has.
func (s site) stored(data string) int {
	db, err := store.OpenReadOnly(s.Context(), s.path(data))
	if err != nil {
		return 0
	}
	defer db.Close()
	sweeps, err := db.Sweeps(s.Context())
	if err != nil || len(sweeps) == 0 {
		return 0
	}
	return sweeps[0].Done
}

func TestCtrlCKeepsResultsAndSaysHowToGoOn(t *testing.T) {
	s := workSite(t)
	run := s.start("coordinator run work.yaml --workers 1")
	s.await("results are stored", func() bool { return s.stored("cgsweep-data") > 0 })
	run.signal(syscall.SIGINT).exits(130).says("run the same command again")
	kept := s.stored("cgsweep-data")
	run.says(fmt.Sprintf("interrupted with %d of %d results stored", kept, workloadTasks))
	s.start("coordinator run work.yaml").exits(0).says(fmt.Sprintf("computed=%d ", workloadTasks-kept))
	s.expectUndisturbed()
}

const (
	quick   = "{methods: [fr], problems: [ext-rosenbrock], dimensions: [4, 8]}"
	endless = "{methods: [sd], problems: [gen-rosenbrock], dimensions: [50000], stop: {max_iterations: 1e9}}"
)

func TestSubmitStatusCancelAndDelete(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("quick.yaml", quick)
	s.write("endless.yaml", endless)
	svc := s.serve("")
	waiting := s.start("coordinator submit endless.yaml --wait").says("waiting for a worker")
	s.start("coordinator status").exits(0).says("waiting for a worker")

	s.worker(svc.address, "--name solo")
	svc.watch.until("the task has run a while", func(now status.Snapshot) bool {
		return len(now.Workers) == 1 && len(now.Workers[0].Tasks) == 1 && now.Workers[0].Tasks[0].Elapsed > time.Second && now.Workers[0].Tasks[0].Iteration > 0
	})
	s.start("coordinator status endless").exits(0).says("GRAD_NORM").says("gen-rosenbrock")
	s.start("coordinator status endles").exits(2).says(`did you mean "endless"`)
	s.start("coordinator delete endless").exits(2).says("cancel it first")
	s.start("coordinator cancel endless").exits(0)
	waiting.exits(1).says("was cancelled")

	// The only slot is free again, and a client needs no data folder.
	s.start("coordinator submit quick.yaml --wait --data elsewhere --nats %s --token-file cgsweep-data/admin.token", svc.address).exits(0)
	if rows := s.results("cgsweep-results/quick").count("worker", "solo"); rows != 2 {
		t.Errorf("the worker computed %d results, want 2", rows)
	}
	s.write("renamed.yaml", "{name: quick, "+quick[1:])
	s.start("coordinator submit renamed.yaml").exits(0).says(`the name "quick" belonged to `).says("/quick.yaml")
	s.start("coordinator delete endless").exits(0)
	s.start("coordinator status endless").exits(2)
	svc.signal(syscall.SIGTERM).exits(0)
	s.start("coordinator status").exits(1)
}

func TestASecondCoordinatorAndWrongTokensDamageNothing(t *testing.T) {
	s := workSite(t)
	s.write("wrong.token", "not-the-token-at-all")
	svc := s.serve("")
	s.start("coordinator submit work.yaml").exits(0)
	s.worker(svc.address, "")

	s.start("coordinator run work.yaml").exits(1).says("in use by another coordinator")
	s.start("coordinator serve --listen 127.0.0.1:0").exits(1).says("in use by another coordinator")
	s.start("coordinator serve --data other --nats %s --token-file cgsweep-data/admin.token", svc.address).exits(1).says("another coordinator uses the namespace")
	s.start("worker --nats %s --token-file wrong.token", svc.address).exits(1).says("refused the token")
	s.start("worker --nats %s", svc.address).exits(1).says("refused the token")
	s.start("coordinator cancel work --token-file wrong.token").exits(1).says("refused the token")
	for _, command := range []string{"cancel work", "submit work.yaml --fresh"} {
		s.start("coordinator %s --token-file cgsweep-data/worker.token", command).exits(1).says("needs the admin's")
	}

	s.start("coordinator submit work.yaml --wait").exits(0)
	s.expectUndisturbed()
}

func TestSchedulesFireThroughTheBinaries(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("quick.yaml", quick)
	svc := s.serve("")
	s.worker(svc.address, "")
	s.start("coordinator schedule add quick.yaml --cron @yearly --time-zone Asia/Tokyo --name yearly").exits(0)
	s.start("coordinator schedule add quick.yaml --cron often").exits(2).says("cron expression")
	s.start("coordinator schedule add quick.yaml --at %s", time.Now().Add(4*time.Second).Format(time.RFC3339)).exits(0)

	// Schedules survive a crash, and need their file no more.
	svc.kill()
	testkit.Check(t, os.Remove(s.path("quick.yaml")))
	s.start("coordinator serve --workers 0 --listen %s", svc.address)
	fired := svc.watch.until("the firing has finished", func(now status.Snapshot) bool {
		return len(now.Sweeps) == 1 && now.Sweeps[0].State == store.Finished
	}).Sweeps[0]
	if rows := s.results(filepath.Join("cgsweep-data/reports", fired.Name)).count("status", "converged"); rows != 2 || !strings.HasPrefix(fired.Name, "quick-2") {
		t.Errorf("the report of %s has %d results", fired.Name, rows)
	}

	if list := s.start("coordinator schedule list").exits(0).says("-01-01 00:00:00 JST").output(); strings.Contains(list, "quick") {
		t.Errorf("a schedule that fires once is still listed:\n%s", list)
	}
	s.start("coordinator schedule remove yearly").exits(0)
	s.start("coordinator schedule list").exits(0).says("no schedules")
}
