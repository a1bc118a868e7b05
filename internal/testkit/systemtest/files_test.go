//go:build linux

package systemtest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

// writeMatrix writes a .npy file of random numbers, and returns its size.
func (s site) writeMatrix(name string, rows, columns int, seed uint64) int {
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, columns))
	file := bytes.NewBufferString("\x93NUMPY\x01\x00\x76\x00" + header)
	random, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, rows*columns)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	testkit.Check(s, binary.Write(file, binary.LittleEndian, values))
	s.write(name, file.String())
	return file.Len()
}

// leastSquares is a sweep of two problems on one matrix, with two tasks for each start.
func leastSquares(starts int) string {
	const problem = `
  - name: ridge-%[1]d
    data: {A: A.npy}
    dimensions: cols(A)
    f: sum(i = 1..rows(A), (sum(j = 1..n, A[i, j]*x[j]) - 1)^2) + %[1]d*sum(j = 1..n, x[j]^2)
    start: 0
    measures: {first: "x[1]"}`
	return fmt.Sprintf("methods: [hz]\nstarts: %d\nstop: {max_iterations: 3}\nproblems:", starts) + fmt.Sprintf(problem, 1) + fmt.Sprintf(problem, 2)
}

// bytesRead returns what a process has read from files and sockets.
func (p *proc) bytesRead() int {
	counters := strings.Fields(string(testkit.Must(os.ReadFile(fmt.Sprintf("/proc/%d/io", p.cmd.Process.Pid)))(p)))
	return testkit.Must(strconv.Atoi(counters[slices.Index(counters, "rchar:")+1]))(p)
}

func TestASubmittedFileReachesAWorkerOnce(t *testing.T) {
	t.Parallel()
	// The command, the coordinator and the worker each have a folder of their own.
	s, user := newSite(t), newSite(t)
	size := user.writeMatrix("A.npy", 4000, 100, 1)
	user.write("fit.yaml", leastSquares(6))
	s.write("A.npy", "the coordinator must not open this")
	svc := s.serve("")
	worker := s.worker(svc.address, "--slots 2")
	remote := fmt.Sprintf("--nats %s --token-file %s", svc.address, s.path("cgsweep-data/admin.token"))

	user.start("coordinator submit fit.yaml --wait --out submitted %s", remote).exits(0)
	user.start("coordinator run fit.yaml --out local").exits(0)
	local := user.results("local")
	s.expectSame(user.results("submitted"), local)
	if read := worker.bytesRead(); read < size || read > size*3/2 {
		t.Errorf("the worker read %d bytes for 12 tasks on a file of %d", read, size)
	}

	// A schedule keeps its file, although the sweep and the user's copy are gone.
	at := time.Now().UTC().Add(time.Hour).Format(time.RFC3339)
	user.start("coordinator schedule add fit.yaml --name later --at %s %s", at, remote).exits(0)
	testkit.Check(t, svc.watch.Delete(t.Context(), "fit"))
	testkit.Check(t, os.Remove(user.path("A.npy")))
	svc.kill()
	db := testkit.Must(store.Open(t.Context(), s.path("cgsweep-data")))(t)
	testkit.Must(db.Fire(t.Context(), store.Firing{Schedule: "later", Sweep: "fired", At: time.Now()}))(t)
	testkit.Check(t, db.Close())
	worker.kill()
	svc = s.serve("")
	s.worker(svc.address, "")
	svc.watch.until("the firing has finished", func(now status.Snapshot) bool { return now.Sweeps[0].State == store.Finished })
	s.expectSame(s.results("cgsweep-data/reports/fired"), local)
}
