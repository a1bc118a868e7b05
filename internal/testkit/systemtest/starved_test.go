//go:build linux && integration

package systemtest

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// waitingWorkers starts workers of one slot in this process, and counts the tasks
// that they begin. A task only waits.
func (s site) waitingWorkers(count int, options broker.Options, taskTime time.Duration) (begun *atomic.Int64) {
	begun = new(atomic.Int64)
	config := worker.Config{Slots: 1, Memory: 1e9, Log: hclog.NewNullLogger()}
	config.Solve = func(_ *task.Runner, ctx context.Context, _ task.Task, _ func(solver.Iterate)) (messages.Outcome, error) {
		begun.Add(1)
		wait.Sleep(ctx, taskTime)
		return messages.Outcome{Status: solver.Converged}, ctx.Err()
	}
	var running sync.WaitGroup
	s.Cleanup(running.Wait)
	options.Namespace = messages.DefaultNamespace
	for range count {
		conn := testkit.Must(broker.Await(s.Context(), options, broker.Worker, config.Log))(s)
		running.Go(func() {
			defer conn.Close()
			if err := worker.Run(s.Context(), conn, config); err != nil {
				s.Error(err)
			}
		})
	}
	return begun
}

// starve lets a process run only for a short time after each pause, until the test ends.
func (p *proc) starve(pause, run time.Duration) {
	var starving sync.WaitGroup
	p.Cleanup(starving.Wait)
	starving.Go(func() {
		for wait.Sleep(p.Context(), run) && p.cmd.Process.Signal(syscall.SIGSTOP) == nil {
			wait.Sleep(p.Context(), pause)
			_ = p.cmd.Process.Signal(syscall.SIGCONT) // it may have ended
		}
	})
}

// The coordinator runs for a sixteenth of the time, and its pauses are longer than
// half of --ack-wait.
func TestIntegrationAThousandWorkersAndAStarvedCoordinator(t *testing.T) {
	const workers, tasks = 1000, 4000
	for _, server := range []string{"embedded", "existing"} {
		t.Run(server, func(t *testing.T) {
			s := newSite(t)
			s.write("many.yaml", fmt.Sprintf("{methods: [fr], problems: [ext-rosenbrock], dimensions: [10], starts: %d}", tasks))
			options, flag := broker.Options{URL: s.freeAddress(), TokenFile: s.path("cgsweep-data/worker.token")}, "--listen"
			if server == "existing" {
				address := s.existingNATS("")
				options, flag = broker.Options{URL: address}, "--nats"
			}
			coordinator := s.start("coordinator serve --workers 0 %s %s", flag, options.URL).says("serving")
			begun := s.waitingWorkers(workers, options, 3*time.Second)
			s.start("coordinator submit many.yaml").exits(0)
			began := time.Now()
			coordinator.starve(6*time.Second, 400*time.Millisecond)

			log := coordinator.says("a sweep ended").output()
			republished := strings.Count(log, "while it held tasks") + strings.Count(log, "are missing")
			t.Logf("%d tasks were begun %d times in %v, with %d warnings of lost batches", tasks, begun.Load(), time.Since(began).Round(time.Second), republished)
			if begun.Load() != tasks || republished > 0 || !strings.Contains(log, fmt.Sprintf("done=%d errors=0", tasks)) {
				t.Error("work was published again, although no worker died")
			}
		})
	}
}
