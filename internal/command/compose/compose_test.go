//go:build integration && linux

package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

// The steps share one stack, since building it is most of the cost.
func TestIntegrationCompose(t *testing.T) {
	s := newStack(t)
	for _, step := range []struct {
		name string
		run  func(*testing.T, *stack)
	}{
		{"four workers come up with no set-up", comeUp},
		{"the documented submit leaves the report on the host", submitQuickstart},
		{"cli reads the stored sweeps", readStoredSweeps},
		{"a sweep uses files from the host", submitWithFiles},
		{"a task continues on another worker", continueElsewhere},
		{"services are confined", checkConfinement},
		{"the dashboard is on loopback", checkDashboard},
		{"a schedule leaves its report in the volume", fireSchedule},
		{"scaling and a partition change no result", disturbSweep},
		{"results outlive the containers", restart},
		{"one setting lets the workers run Python", runAProgram},
	} {
		if !t.Run(step.name, func(t *testing.T) { step.run(t, s) }) {
			return
		}
	}
}

func present(snapshot status.Snapshot) []status.Worker {
	return slices.DeleteFunc(slices.Clone(snapshot.Workers), func(w status.Worker) bool { return w.Gone })
}

func comeUp(t *testing.T, s *stack) {
	s.run(t, s.documented(t, "up -d --scale worker=4")...)
	s.await(t, "four workers joined", func(now status.Snapshot) bool { return len(present(now)) == 4 })
}

func submitQuickstart(t *testing.T, s *stack) {
	owner := os.Getuid()
	if owner == 0 {
		owner = 12345
		if err := os.Chown(s.dir, owner, owner); err != nil {
			t.Fatal(err)
		}
	}
	if printed := s.run(t, s.documented(t, "run --rm cli submit quickstart --wait")...); !strings.Contains(printed, "ext-rosenbrock") {
		t.Errorf("no comparison was printed:\n%s", printed)
	}
	for _, name := range []string{"results.csv", "report.html"} {
		var file syscall.Stat_t
		if err := syscall.Stat(filepath.Join(s.dir, "cgsweep-results/quickstart", name), &file); err != nil || int(file.Uid) != owner || file.Size == 0 {
			t.Errorf("%s: %v, owner %d, %d bytes; want a file of user %d", name, err, file.Uid, file.Size, owner)
		}
	}
}

func readStoredSweeps(t *testing.T, s *stack) {
	if listed := s.run(t, s.documented(t, "run --rm cli sweeps")...); !strings.Contains(listed, "quickstart") {
		t.Errorf("got\n%s", listed)
	}
	s.compose(t, "run", "--rm", "cli", "backup", "saved")
	s.compose(t, "run", "--rm", "cli", "diff", "--exit-code", "quickstart", "cgsweep-results/quickstart/results.csv", "--data", "saved")
	s.compose(t, "run", "--rm", "cli", "report", "quickstart", "--out", "paper")
	if rows, _, _ := readResults(t, filepath.Join(s.dir, "paper")); len(rows) == 0 {
		t.Error("the report has no results")
	}
}

func submitWithFiles(t *testing.T, s *stack) {
	sifFolder := filepath.Join(t.TempDir(), "sif")
	testkit.Check(t, os.CopyFS(sifFolder, os.DirFS("../../source/sif/testdata")))
	testkit.Check(t, os.Mkdir(filepath.Join(s.dir, "study"), 0o755))
	s.write(t, "study/b.csv", "1\n2\n3\n")
	s.write(t, "study/files.yaml", `
methods: [default]
problems:
  - {sif: CHAIN}
  - {name: near-b, data: {b: b.csv}, dimensions: 3, f: 'sum(i = 1..n, (x[i] - b[i])^2)', start: 0}`)
	s.with("MASTSIF="+sifFolder).run(t, slices.Concat(s.tool, strings.Fields("run --rm cli submit study/files.yaml --wait"))...)
	if rows, _, _ := readResults(t, filepath.Join(s.dir, "cgsweep-results/files")); strings.Count(strings.Join(rows, "\n"), ",converged,") != 2 {
		t.Errorf("got %q", rows)
	}
}

func continueElsewhere(t *testing.T, s *stack) {
	s.write(t, "endless.yaml", "{methods: [sd], problems: [gen-rosenbrock], dimensions: [50000], stop: {max_iterations: 1e9}}")
	s.compose(t, "run", "--rm", "cli", "submit", "endless.yaml")
	running := func(now status.Snapshot, worker func(name string) bool) (name string, task status.Task) {
		for _, w := range present(now) {
			if len(w.Tasks) > 0 && worker(w.Name) {
				return w.Name, w.Tasks[0]
			}
		}
		return "", status.Task{}
	}
	var first string
	var before, after status.Task
	s.await(t, "the task has run a while", func(now status.Snapshot) bool {
		first, before = running(now, func(string) bool { return true })
		return before.Elapsed > 5*time.Second && before.Iteration > 0
	})
	container, _, _ := strings.Cut(first, "-") // a worker is named after its container
	s.run(t, "docker", "stop", container)
	s.await(t, "another worker runs it", func(now status.Snapshot) bool {
		_, after = running(now, func(name string) bool { return name != first })
		return after.Iteration > 0
	})
	if after.Iteration < before.Iteration {
		t.Errorf("the task went back from iteration %d to %d", before.Iteration, after.Iteration)
	}
	s.compose(t, "run", "--rm", "cli", "cancel", "endless")
	s.compose(t, "run", "--rm", "cli", "delete", "endless")
}

func checkConfinement(t *testing.T, s *stack) {
	coordinator, worker := s.containers(t, "coordinator")[0], s.containers(t, "worker")[0]
	if health := s.inspect(t, coordinator, "{{.State.Health.Status}}"); health != "healthy" {
		t.Errorf("the coordinator is %s", health)
	}
	for _, container := range []string{coordinator, worker} {
		if user := s.inspect(t, container, "{{.Config.User}}"); user != "65532:65532" {
			t.Errorf("a service runs as %q", user)
		}
	}
	if mounts := s.inspect(t, worker, "{{range .Mounts}}{{.Destination}}={{.RW}} {{end}}"); !slices.Equal(slices.Sorted(strings.FieldsSeq(mounts)), []string{"/checkpoints=true", "/token=false"}) {
		t.Errorf("a worker mounts %s", mounts)
	}
	copied := t.TempDir()
	s.run(t, "docker", "cp", worker+":/token/.", copied)
	if files := s.lines(t, "ls", "-A", copied); !slices.Equal(files, []string{"worker.token"}) {
		t.Errorf("a worker sees %q", files)
	}
	if token := s.run(t, "cat", filepath.Join(copied, "worker.token")); strings.Contains(s.compose(t, "logs"), token) {
		t.Error("the workers' token is empty or was logged")
	}
}

func checkDashboard(t *testing.T, s *stack) {
	var published []string
	for _, container := range slices.Concat(s.containers(t, "coordinator"), s.containers(t, "worker")) {
		published = append(published, s.lines(t, "docker", "port", container)...)
	}
	if len(published) != 1 || !strings.HasPrefix(published[0], "8080/tcp -> 127.0.0.1:") {
		t.Fatalf("published %q, want only the dashboard, on loopback", published)
	}
	response, err := http.Get("http://" + strings.TrimPrefix(published[0], "8080/tcp -> "))
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if page, err := io.ReadAll(response.Body); err != nil || response.StatusCode != http.StatusOK || !strings.Contains(string(page), "quickstart") {
		t.Errorf("got %s, %v:\n%s", response.Status, err, page)
	}
	request := testkit.Must(http.NewRequest(http.MethodGet, response.Request.URL.String(), nil))(t)
	request.Host = "rebound.example"
	refusal, err := http.DefaultClient.Do(request)
	testkit.Check(t, err)
	defer refusal.Body.Close()
	if refusal.StatusCode != http.StatusForbidden {
		t.Errorf("another host name got %s", refusal.Status)
	}
}

func fireSchedule(t *testing.T, s *stack) {
	s.run(t, append(s.documented(t, "run --rm cli schedule add"), "quickstart", "--name", "often", "--cron", "@every 5s", "--time-zone", "Europe/London")...)
	s.await(t, "it fired", func(now status.Snapshot) bool { return now.Counters.Firings > 0 })
	s.compose(t, "run", "--rm", "cli", "schedule", "remove", "often")
	copied := t.TempDir()
	s.await(t, "its report was written", func(status.Snapshot) bool {
		_, err := s.try("docker", "cp", s.containers(t, "coordinator")[0]+":/data/reports", copied)
		reports, _ := filepath.Glob(filepath.Join(copied, "reports/often*/report.html"))
		return err == nil && len(reports) > 0
	})
}

// readResults returns the rows of a results.csv without the columns that may vary.
// It also returns the total CPU time and the workers.
func readResults(t *testing.T, dir string) (rows []string, seconds float64, workers map[string]bool) {
	t.Helper()
	file, err := os.Open(filepath.Join(dir, "results.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	cpu, worker := slices.Index(records[0], "cpu_seconds"), slices.Index(records[0], "worker")
	workers = map[string]bool{}
	for _, record := range records[1:] {
		spent, err := strconv.ParseFloat(record[cpu], 64)
		if err != nil {
			t.Fatal(err)
		}
		record[slices.Index(records[0], "threads")] = ""
		seconds, workers[record[worker]] = seconds+spent, true
		record[cpu], record[worker] = "", ""
		rows = append(rows, strings.Join(record, ","))
	}
	return rows, seconds, workers
}

// undisturbedRun writes my-study.yaml and runs it on the host. The study grows
// until it is enough work to outlast the disturbances on this machine.
func undisturbedRun(t *testing.T, s *stack) []string {
	const enoughSeconds = 12
	s.with(staticBuild...).run(t, "go", "build", "-buildvcs=false", "./cmd/coordinator")
	for starts := 2; ; {
		s.write(t, "my-study.yaml", fmt.Sprintf("methods: [fr, prp+, hz]\nproblems: [tridia, gen-rosenbrock]\ndimensions: 50000\nstop: {max_iterations: 2000}\nstarts: %d\n", starts))
		s.run(t, "./coordinator", "run", "my-study.yaml", "--out", "undisturbed")
		rows, seconds, _ := readResults(t, filepath.Join(s.dir, "undisturbed"))
		if len(rows) != 6*starts {
			t.Fatalf("got %d rows, want %d", len(rows), 6*starts)
		}
		if seconds >= enoughSeconds {
			return rows
		}
		starts = int(1.1*enoughSeconds/seconds*float64(starts)) + 1
	}
}

func disturbSweep(t *testing.T, s *stack) {
	want := undisturbedRun(t, s)

	// Slow workers make the sweep last, at little cost.
	s.write(t, "docker-compose.override.yml", "services: {worker: {cpu_quota: 10000}}")
	s.write(t, ".env", "WORKER_MEMORY=1GB\n")
	scale := func(workers int) status.Snapshot {
		s.compose(t, "up", "-d", "--scale", fmt.Sprint("worker=", workers))
		seenAtWork := map[string]bool{}
		return s.await(t, fmt.Sprint(workers, " at work"), func(now status.Snapshot) bool {
			here, all := present(now), true
			for _, w := range here {
				seenAtWork[w.Name] = seenAtWork[w.Name] || len(w.Tasks) > 0
				all = all && seenAtWork[w.Name]
			}
			return len(here) == workers && all && now.Sweeps[len(now.Sweeps)-1].InFlight > 0
		})
	}
	s.compose(t, "up", "-d", "--scale", "worker=0")
	submit := s.command(s.documented(t, "run --rm cli submit my-study.yaml --wait")...)
	var printed strings.Builder
	submit.Stdout, submit.Stderr = &printed, &printed
	submit.WaitDelay = time.Second
	if err := submit.Start(); err != nil {
		t.Fatal(err)
	}
	submitted := sync.OnceValue(submit.Wait)
	defer func() {
		_ = submit.Process.Kill() // it has ended, unless the test failed
		if err := submitted(); t.Failed() {
			t.Logf("submit: %v\n%s", err, &printed)
		}
	}()
	// Two compose commands at once can get in each other's way.
	s.await(t, "the sweep was submitted", func(now status.Snapshot) bool { return now.Sweeps[len(now.Sweeps)-1].Name == "my-study" })
	scale(1)
	scale(4)
	victim := present(scale(2))[0]
	if victim.Memory != 1e9 {
		t.Errorf("WORKER_MEMORY=1GB gave a budget of %d", victim.Memory)
	}
	cutOffAndLetBack(t, s, victim.Name)

	s.run(t, append([]string{"docker", "update", "--cpu-quota", "100000"}, s.containers(t, "worker")...)...)
	s.await(t, "the sweep ended", func(now status.Snapshot) bool { return now.Sweeps[len(now.Sweeps)-1].Done == len(want) })
	testkit.Check(t, submitted())
	got, _, workers := readResults(t, filepath.Join(s.dir, "cgsweep-results/my-study"))
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	if len(workers) < 2 || !workers[victim.Name] {
		t.Errorf("the results came from %v", workers)
	}
}

func cutOffAndLetBack(t *testing.T, s *stack, name string) {
	workers := s.containers(t, "worker")
	// A worker is named after its host, which is its container's id.
	i := slices.IndexFunc(workers, func(id string) bool { return strings.Contains(name, id) })
	if i < 0 {
		t.Fatalf("none of the containers %q is the worker %s", workers, name)
	}
	network := s.project + "_default"
	s.run(t, "docker", "network", "disconnect", network, workers[i])
	s.await(t, "the cut-off worker was gone", func(now status.Snapshot) bool {
		return !slices.ContainsFunc(present(now), func(w status.Worker) bool { return w.Name == name })
	})
	s.run(t, "docker", "network", "connect", network, workers[i])
	s.await(t, "it was at work again", func(now status.Snapshot) bool {
		return slices.ContainsFunc(present(now), func(w status.Worker) bool { return w.Name == name && len(w.Tasks) > 0 })
	})
	if restarts := s.inspect(t, workers[i], "{{.RestartCount}}"); restarts != "0" {
		t.Errorf("the worker came back only by %s restarts", restarts)
	}
}

func restart(t *testing.T, s *stack) {
	s.run(t, s.documented(t, "down")...)
	s.compose(t, "up", "-d", "--scale", "worker=0")
	if listed := s.run(t, s.documented(t, "run --rm cli status")...); !strings.Contains(listed, "my-study") {
		t.Errorf("got\n%s", listed)
	}
	if latex := s.run(t, s.documented(t, "run --rm cli report my-study --format latex")...); !strings.Contains(latex, `\toprule`) {
		t.Errorf("got\n%s", latex)
	}
}
