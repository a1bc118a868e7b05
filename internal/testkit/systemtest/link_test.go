//go:build linux && integration

package systemtest

import (
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

// A link stands between a process and its NATS server, as a network that is slow or breaks.
type link struct {
	address, server string
	// bytesPerSecond limits each direction, unless it is 0.
	bytesPerSecond float64
	// breakAt is the number of bytes, in both directions, at which it breaks once.
	breakAt int64

	carried atomic.Int64
	broken  atomic.Bool
}

func (s site) startLink(l *link) *link {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))(s)
	l.address = listener.Addr().String()
	var copying sync.WaitGroup
	s.Cleanup(func() {
		listener.Close()
		copying.Wait() // the processes have been killed
	})
	copying.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			server, err := net.Dial("tcp", l.server)
			if err != nil {
				client.Close()
				continue
			}
			copying.Go(func() { l.carry(client, server) })
			copying.Go(func() { l.carry(server, client) })
		}
	})
	return l
}

func (l *link) carry(from, to net.Conn) {
	defer from.Close()
	defer to.Close()
	buffer := make([]byte, 16<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil || l.broken.Load() {
			return
		}
		if total := l.carried.Add(int64(n)); total-int64(n) < l.breakAt && l.breakAt <= total {
			l.broken.Store(true)
			return
		}
		if l.bytesPerSecond > 0 {
			time.Sleep(time.Duration(float64(n) / l.bytesPerSecond * float64(time.Second)))
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

// mendWhen waits until the link has broken, and a process has noticed it.
func (l *link) mendWhen(p *proc, says string) {
	p.Helper()
	p.await("the link breaks", l.broken.Load)
	p.says(says)
	l.broken.Store(false)
}

func TestIntegrationAnUploadThatIsCutOffIsRepeated(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	size := s.writeMatrix("A.npy", 25_000, 100, 1)
	s.write("fit.yaml", leastSquares(1))
	server := s.existingNATS("")
	l := s.startLink(&link{server: server, breakAt: int64(size) / 2})
	s.start("worker --nats %s --slots 1", server)
	run := s.start("coordinator run fit.yaml --workers 0 --nats %s", l.address)
	l.mendWhen(run, "cannot send a file")
	run.exits(0).says("computed=2 errors=0")
}

func TestIntegrationManyFilesCrossASlowLinkOnce(t *testing.T) {
	t.Parallel()
	const files = 16
	s := newSite(t)
	sweep, total := "methods: [hz]\nstop: {max_iterations: 1}\nproblems:\n", 0
	for k := range files {
		// Each has three chunks. One chunk of every file together takes more than five seconds.
		total += s.writeMatrix(fmt.Sprintf("%d.npy", k), 1400, 100, uint64(k))
		sweep += fmt.Sprintf("  - {name: p%d, data: {A: %[1]d.npy}, dimensions: cols(A), start: 0, f: 'sum(j = 1..n, (x[j] - A[1, j])^2)'}\n", k)
	}
	s.write("many.yaml", sweep)
	svc := s.serve("--ack-wait 1m")
	l := s.startLink(&link{server: svc.address, bytesPerSecond: 10e6 / 8, breakAt: 1800e3})
	worker := s.worker(l.address, "--slots 16")
	submit := s.start("coordinator submit many.yaml --wait")
	l.mendWhen(worker, "lost the NATS server")
	submit.exits(0).says("computed=16 errors=0")
	// The break costs the two chunks that were on their way, and not their files.
	if extra := l.carried.Load() - int64(total); extra > 1200e3 {
		t.Errorf("the link carried %d bytes more than the files have", extra)
	}
}

func TestIntegrationSubmitAsksAgainForResultsThatWereCutOff(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("many.yaml", "{methods: [fr, hs], problems: [ext-rosenbrock], dimensions: [2], starts: 2000}")
	server := s.existingNATS("max_payload: 16KB")
	s.start("coordinator serve --workers 1 --nats %s", server).says("serving")
	s.start("coordinator submit many.yaml --wait --out undisturbed").exits(0)

	l := s.startLink(&link{server: server, breakAt: 40e3})
	submit := s.start("coordinator submit many.yaml --wait --out cut --nats %s", l.address)
	l.mendWhen(submit, "lost the NATS server")
	submit.exits(0)
	if strings.Count(submit.output(), "finished") < 2 {
		t.Error("the link broke before or after the results were sent")
	}
	s.expectSame(s.results("cut"), s.results("undisturbed"))
}
