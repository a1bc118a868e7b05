//go:build linux && integration

package systemtest

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

const smallTuning = `
methods: [prp+, {method: dl, c: {from: 0.01, to: 10, scale: log}}]
sigma: {from: 0.01, to: 0.5, scale: log}
line_search: more-thuente
problems: [ext-rosenbrock, ext-beale, raydan-1, hager, tridia, edensch, engval1, liarwhd]
dimensions: [8, 16]
stop: {max_iterations: 200}
tune: {budget: 240}
`

func (s site) tuningFiles(dir string) (text string) {
	for _, name := range []string{"tuning.csv", "tuned.yaml", "tuning.md"} {
		text += string(testkit.Must(os.ReadFile(s.path(dir + "/" + name)))(s))
	}
	return text
}

func TestIntegrationATuningDoesNotDependOnItsWorkersOrOnAKill(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("t.yaml", smallTuning)
	s.start("coordinator tune t.yaml --workers 1 --data one --out one").exits(0).says("round 2 of").says("Scores before and after tuning")
	want := s.tuningFiles("one")

	s.start("coordinator tune t.yaml --workers 4 --data four --out four").says("round 1 of").kill()
	s.start("coordinator tune t.yaml --workers 4 --data four --out four").exits(0)
	if s.tuningFiles("four") != want {
		t.Errorf("after a kill, four workers give\n%s\nand one gives\n%s", s.tuningFiles("four"), want)
	}
	if listed := s.start("coordinator sweeps --data four").exits(0).output(); strings.Count(listed, "\n") != 2 {
		t.Errorf("the rounds are not one sweep:\n%s", listed)
	}

	// The command dies in a round that no worker can finish, and leaves that round running.
	served := s.serve("")
	worker := s.worker(served.address, "")
	client := s.start("coordinator tune t.yaml --submit --out served").says("round 1 of")
	worker.signal(syscall.SIGTERM).exits(0)
	served.watch.until("a round waits", func(now status.Snapshot) bool { return client.hasExited() || now.Sweeps[0].Waiting != "" })
	client.kill()
	client = s.start("coordinator tune t.yaml --submit --out served")
	s.worker(served.address, "")
	client.exits(0)
	if s.tuningFiles("served") != want {
		t.Errorf("a serve gives\n%s\nand one worker gives\n%s", s.tuningFiles("served"), want)
	}
}
