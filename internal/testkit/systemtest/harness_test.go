//go:build linux

package systemtest

import (
	"encoding/csv"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats-server/v2/server"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// bin holds coordinator, worker and nats-server, which is this test binary.
var bin string

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "nats-server" {
		serveNATS(os.Args[1])
	}
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) (err error) {
	if bin, err = os.MkdirTemp("", "cgsweep"); err != nil {
		return err
	}
	defer os.RemoveAll(bin)
	if output, err := exec.Command("go", "build", "-ldflags=-w", "-buildvcs=false", "-o", bin, "../../../cmd/...").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	self, err := os.Executable()
	if err == nil {
		err = os.Symlink(self, filepath.Join(bin, "nats-server"))
	}
	if err == nil {
		m.Run()
	}
	return err
}

func serveNATS(configFile string) {
	options, err := server.ProcessConfigFile(configFile)
	if err != nil {
		server.PrintAndDie(err.Error())
	}
	s, err := server.NewServer(options)
	if err != nil {
		server.PrintAndDie(err.Error())
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
	os.Exit(0)
}

// A site is a working folder in which a test starts processes.
type site struct {
	testing.TB
	dir string
}

func newSite(t testing.TB) site { return site{t, t.TempDir()} }

func (s site) path(name string) string { return filepath.Join(s.dir, name) }

func (s site) write(name, text string) {
	testkit.Check(s, os.WriteFile(s.path(name), []byte(text), 0o600))
}

func (s site) await(what string, happened func() bool) {
	s.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatalf("gave up waiting until %s", what)
		}
	}
}

func (s site) freeAddress() string {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))(s)
	defer listener.Close()
	return listener.Addr().String()
}

// A proc is a running or ended process, and what it has printed.
type proc struct {
	site
	cmd    *exec.Cmd
	exited chan struct{}

	mu      sync.Mutex
	printed []byte
}

// start runs a command line that needs no quoting.
func (s site) start(format string, values ...any) *proc {
	words := strings.Fields(fmt.Sprintf(format, values...))
	return s.launch(command(words[0], words[1:]...))
}

func command(program string, arguments ...string) *exec.Cmd {
	return exec.Command(filepath.Join(bin, program), arguments...)
}

func (s site) launch(cmd *exec.Cmd) *proc {
	p := &proc{site: s, cmd: cmd, exited: make(chan struct{})}
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.dir, p, p
	cmd.Env = append(os.Environ(), "CGSWEEP_HTTP=off")
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	testkit.Check(s, cmd.Start())
	go func() {
		_ = cmd.Wait() // the exit code is in cmd.ProcessState
		close(p.exited)
	}()
	s.Cleanup(func() {
		p.kill()
		if output := p.output(); s.Failed() {
			s.Logf("%v:\n%s", cmd.Args, output[max(0, len(output)-4000):])
		}
	})
	return p
}

func (p *proc) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.printed = append(p.printed, data...)
	return len(data), nil
}

func (p *proc) output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return string(p.printed)
}

func (p *proc) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *proc) signal(signal syscall.Signal) *proc {
	p.Helper()
	testkit.Check(p, p.cmd.Process.Signal(signal))
	return p
}

func (p *proc) kill() {
	_ = p.cmd.Process.Kill() // it may have ended
	<-p.exited
}

// says waits until the process has printed something.
func (p *proc) says(text string) *proc {
	p.Helper()
	p.await(fmt.Sprintf("%v says %q", p.cmd.Args, text), func() bool { return p.hasExited() || strings.Contains(p.output(), text) })
	if !strings.Contains(p.output(), text) {
		p.Fatalf("%v ended and did not say %q", p.cmd.Args, text)
	}
	return p
}

// exits waits for the process to end with a code.
func (p *proc) exits(code int) *proc {
	p.Helper()
	p.await(fmt.Sprint(p.cmd.Args, " exits"), p.hasExited)
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.Fatalf("%v exited with %d, want %d", p.cmd.Args, got, code)
	}
	return p
}

// A watch asks a coordinator for its status, as the status command does.
type watch struct {
	site
	remote.Client
}

func (s site) watch(url, tokenFile string) watch {
	options := broker.Options{URL: url, Namespace: messages.DefaultNamespace}
	if tokenFile != "" {
		options.TokenFile = s.path(tokenFile)
	}
	conn := testkit.Must(broker.Await(s.Context(), options, broker.Admin, hclog.NewNullLogger()))(s)
	s.Cleanup(conn.Close)
	return watch{s, remote.Client{Conn: conn}}
}

func (w watch) until(what string, holds func(status.Snapshot) bool) (snapshot status.Snapshot) {
	w.Helper()
	w.await(what, func() bool {
		var err error
		snapshot, err = w.Status(w.Context())
		return err == nil && holds(snapshot)
	})
	return snapshot
}

// A service is a running serve, which leaves all tasks to workers.
type service struct {
	*proc
	address string
	watch   watch
}

func (s site) serve(flags string) service {
	address := s.freeAddress()
	p := s.start("coordinator serve --workers 0 --listen %s %s", address, flags).says("serving")
	return service{p, address, s.watch(address, "cgsweep-data/admin.token")}
}

func (s site) worker(address, flags string) *proc {
	return s.start("worker --nats %s --token-file cgsweep-data/worker.token --slots 1 %s", address, flags)
}

func (s site) configureNATS(name, address, more string) {
	s.write(name+".conf", fmt.Sprintf("server_name: %s\nlisten: %q\njetstream {store_dir: %q}\n%s", name, address, s.path(name), more))
}

func (s site) startNATS(name string) *proc {
	return s.start("nats-server %s.conf", name).says("Server is ready")
}

// existingNATS starts a NATS server with more lines in its configuration.
func (s site) existingNATS(more string) (address string) {
	address = s.freeAddress()
	s.configureNATS("existing", address, more)
	s.startNATS("existing")
	return address
}

// A table is a results.csv, with its header.
type table [][]string

func (s site) results(dir string) table {
	s.Helper()
	file := testkit.Must(os.Open(s.path(dir + "/results.csv")))(s)
	defer file.Close()
	return testkit.Must(csv.NewReader(file).ReadAll())(s)
}

func (t table) count(column, value string) (rows int) {
	for _, row := range t[1:] {
		if row[slices.Index(t[0], column)] == value {
			rows++
		}
	}
	return rows
}

// expectSame compares two tables row by row, but for where and how fast a task ran.
func (s site) expectSame(got, want table) {
	s.Helper()
	if len(got) != len(want) {
		s.Fatalf("got %d rows, want %d", len(got)-1, len(want)-1)
	}
	for i := range want {
		for j, column := range want[0] {
			if column != "cpu_seconds" && column != "worker" && column != "threads" && got[i][j] != want[i][j] {
				s.Fatalf("row %d has %s %q, want %q", i, column, got[i][j], want[i][j])
			}
		}
	}
}

// The workload takes some seconds, in tasks that are long enough to be caught running.
const (
	workloadTasks = 48
	workload      = `
methods: [fr, prp+, hs]
problems: [gen-rosenbrock, tridia]
dimensions: [10000, 20000]
starts: 4
stop: {max_iterations: 1200}`
)

var undisturbed struct {
	sync.Mutex
	table
}

// workSite returns a site with the workload in work.yaml.
func workSite(t *testing.T) site {
	t.Parallel()
	s := newSite(t)
	s.write("work.yaml", workload)
	return s
}

// expectUndisturbed compares the workload's results with those of a plain local run.
func (s site) expectUndisturbed() {
	s.Helper()
	undisturbed.Lock()
	defer undisturbed.Unlock()
	if undisturbed.table == nil {
		s.start("coordinator run work.yaml --data undisturbed --out undisturbed").exits(0)
		undisturbed.table = s.results("undisturbed")
	}
	got := s.results("cgsweep-results/work")
	s.expectSame(got, undisturbed.table)
	if len(got)-1 != workloadTasks {
		s.Fatalf("got %d rows, want %d", len(got)-1, workloadTasks)
	}
}
