//go:build linux

package systemtest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
)

// withAccountLimits configures a NATS server to put every client into an account with limits.
func withAccountLimits(limits string) string {
	return fmt.Sprintf("accounts {lab {jetstream {%s}, users [{user: anyone, password: any}]}}\nno_auth_user: anyone", limits)
}

func TestASweepFinishesWithinTheLimitsOfAnExistingServer(t *testing.T) {
	const (
		manyTasks = "{methods: [fr, hs], problems: [ext-rosenbrock], dimensions: [2], starts: 3000}"
		// Each dimension needs another amount of memory, and so another consumer.
		manySizes = "{methods: [fr], problems: [raydan-2], dimensions: [10, 1e5, 2e5, 3e5, 4e5], starts: 2, stop: {max_iterations: 1}}"
		withFile  = "{methods: [fr], problems: [{name: p, data: {b: b.csv}, dimensions: 30000, f: 'sum(i = 1..n, (x[i] - b[i])^2)', start: 0}]}"
	)
	for name, c := range map[string]struct {
		config, sweep string
		slots, tasks  int
	}{
		"max_request_batch":  {"jetstream {limits {max_request_batch: 25, max_ack_pending: 10}}", manyTasks, 32, 6000},
		"max_payload":        {"max_payload: 16KB", manyTasks, 1, 6000},
		"a file":             {"max_payload: 16KB\n" + withAccountLimits("max_consumers: 1"), withFile, 1, 1},
		"max_consumers":      {withAccountLimits("max_consumers: 1"), manySizes, 2, 10},
		"max_bytes_required": {withAccountLimits("max_bytes_required: true, max_file: 20MB, disk_max_stream_bytes: 5MB"), withFile, 1, 1},
		"no file storage":    {withAccountLimits("max_bytes_required: true, max_file: 0, max_mem: 20MB"), withFile, 1, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.write("limited.yaml", c.sweep)
			url := s.existingNATS(c.config)
			s.write("b.csv", strings.Repeat("1.25\n", 30000))
			s.start("coordinator serve --workers 0 --nats %s --ack-wait 1h", url).says("serving")
			s.start("worker --slots %d --nats %s", c.slots, url)
			s.start("coordinator submit limited.yaml --wait").exits(0).says(fmt.Sprintf("computed=%d errors=0", c.tasks))
		})
	}
}

func TestStatusAndTheLogSayWhatTheServerRefuses(t *testing.T) {
	denied := func(subject string) string {
		return fmt.Sprintf("authorization {users [{user: anyone, password: any, permissions {publish {deny: %q}}}]}\nno_auth_user: anyone", subject)
	}
	for name, c := range map[string]struct{ config, sweep, reason string }{
		"a second consumer": {
			withAccountLimits("max_consumers: 1"),
			"{methods: [sd], problems: [gen-rosenbrock], dimensions: [10, 200000], stop: {max_iterations: 1e9}}", "maximum consumers limit reached",
		},
		"storage":      {withAccountLimits("max_file: 100"), quick, "resource limits exceeded"},
		"pulling":      {denied("$JS.API.CONSUMER.MSG.NEXT.>"), quick, "Permissions Violation"},
		"reporting":    {denied("cgsweep.reports"), quick, "Permissions Violation"},
		"adding tasks": {denied("cgsweep.tasks.>"), quick, "Permissions Violation"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.write("stalled.yaml", c.sweep)
			url := s.existingNATS(c.config)
			serve := s.start("coordinator serve --workers 1 --nats %s --ack-wait 2s", url).says("serving")
			s.start("coordinator submit stalled.yaml").exits(0)
			s.watch(url, "").until("the status gives the reason", func(now status.Snapshot) bool { return strings.Contains(now.Sweeps[0].Waiting, c.reason) })
			serve.says(c.reason)
		})
	}
}
