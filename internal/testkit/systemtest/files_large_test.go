//go:build linux && integration

package systemtest

import (
	"os"
	"syscall"
	"testing"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

func TestIntegrationALargeFileArrivesOnceAndAgainAfterTheBrokerLostIt(t *testing.T) {
	s := newSite(t)
	size := s.writeMatrix("A.npy", 12_500, 1000, 1)
	s.write("fit.yaml", leastSquares(12))
	address := s.freeAddress()
	s.configureNATS("solo", address, "max_payload: 128KB")
	server := s.startNATS("solo")
	s.start("worker --nats %s --slots 1 --memory 200MB --name small", address)
	run, w := s.start("coordinator run fit.yaml --workers 0 --ack-wait 3s --nats %s", address), s.watch(address, "")
	run.says("fit no worker")

	const budget = 500e6
	first := s.start("worker --nats %s --slots 2 --memory %.0f --name first", address, budget)
	w.until("both problems have results", func(now status.Snapshot) bool { return now.Sweeps[0].Done > 13 })
	if read := first.bytesRead(); read < size || read > size*11/10 {
		t.Errorf("the worker read %d bytes for a file of %d", read, size)
	}
	first.signal(syscall.SIGTERM).exits(0)
	if peak := first.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10; peak > budget {
		t.Errorf("the worker used %d bytes of memory", peak)
	}

	server.kill()
	testkit.Check(t, os.RemoveAll(s.path("solo")))
	s.startNATS("solo")
	s.start("worker --nats %s --slots 2 --name second", address)
	run.exits(0)
	results := s.results("cgsweep-results/fit")
	if first, second := results.count("worker", "first"), results.count("worker", "second"); second == 0 || first+second != 24 {
		t.Errorf("the workers before and after the loss computed %d and %d of 24 results", first, second)
	}
}
