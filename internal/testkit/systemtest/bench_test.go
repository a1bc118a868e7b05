//go:build linux

package systemtest

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
)

// tinyRun runs tasks at n = 10 on an empty data folder. It returns the time
// from starting the process until all results are stored, and the process's
// peak memory up to its end, so with the report.
func tinyRun(b *testing.B, tasks int) (elapsed time.Duration, peak int64) {
	s := newSite(b)
	s.write("tiny.yaml", fmt.Sprintf(`
methods: [prp+, hs, dy, hz, dk]
problems: [ext-penalty, ext-beale, raydan-1, diagonal-4, ext-himmelblau, perturbed-quadratic, ext-tridiagonal-1, hager, dqdrtic, tridia]
dimensions: [10]
starts: %d`, tasks/50))
	began := time.Now()
	run := s.start("coordinator run tiny.yaml").says(fmt.Sprintf("computed=%d errors=0", tasks))
	elapsed = time.Since(began)
	return elapsed, run.exits(0).cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10
}

func BenchmarkTinyTasks(b *testing.B) {
	const tasks = 100_000
	var total time.Duration
	for b.Loop() {
		elapsed, _ := tinyRun(b, tasks)
		total += elapsed
	}
	b.ReportMetric(tasks*float64(b.N)/total.Seconds(), "tasks/s")
}

func BenchmarkMillionTasks(b *testing.B) {
	var tenth, whole time.Duration
	var peak int64
	for b.Loop() {
		small, _ := tinyRun(b, 100_000)
		large, memory := tinyRun(b, 1_000_000)
		tenth, whole, peak = tenth+small, whole+large, max(peak, memory)
	}
	b.ReportMetric(whole.Seconds()/tenth.Seconds(), "×100k")
	b.ReportMetric(whole.Seconds()/float64(b.N), "s/million")
	b.ReportMetric(float64(peak)/1e6, "peak-MB")
}

// BenchmarkTwoWorkers compares two one-slot worker processes with one, from
// submission until all results are stored.
func BenchmarkTwoWorkers(b *testing.B) {
	timeWith := func(workers int) time.Duration {
		s := newSite(b)
		s.write("heavy.yaml", "{methods: [fr, prp+, hs, hz], problems: [gen-rosenbrock, tridia], dimensions: [2000, 5000, 10000], starts: 40, stop: {max_iterations: 2000}}")
		svc := s.serve("")
		defer svc.kill()
		for range workers {
			defer s.worker(svc.address, "").says("joined").kill()
		}
		s.start("coordinator submit heavy.yaml").exits(0)
		svc.says("a sweep ended")
		sw := svc.watch.until("it has finished", func(now status.Snapshot) bool { return now.Sweeps[0].State == store.Finished }).Sweeps[0]
		return sw.Ended.Sub(sw.Created)
	}
	var one, two time.Duration
	for b.Loop() {
		one += timeWith(1)
		two += timeWith(2)
	}
	b.ReportMetric(one.Seconds()/two.Seconds(), "speed-up")
	b.ReportMetric(one.Seconds()/float64(b.N), "s/one-worker")
}
