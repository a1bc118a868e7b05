//go:build linux && integration

package systemtest

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

// Each solver keeps another kind of state from one iteration to the next.
var statefulSolvers = map[string]string{
	"default":      "methods: [default]",
	"robust":       "methods: [robust]",
	"lbfgs":        "methods: [lbfgs]\npreconditioner: lbfgs-diagonal\npairs: 3",
	"gll":          "methods: [prp+]\nline_search: gll",
	"zhang-hager":  "methods: [prp+]\nline_search: zhang-hager",
	"acceleration": "methods: [dy]\nacceleration: andrei",
	"carry": `methods: [{name: averaged, beta: "max(0, dot(g, y)) / (0.5*norm(g_prev)^2 + 0.5*mean)"}]
carry: {mean: {start: "norm(g)^2", next: "0.9*mean + 0.1*norm(g)^2"}}`,
}

func TestIntegrationRunsKilledAtRandomGiveTheSameBits(t *testing.T) {
	const kills = 6
	for name, solver := range statefulSolvers {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			s.write("long.yaml", solver+"\nproblems: [gen-rosenbrock]\ndimensions: [70000]\nstop: {max_iterations: 1500}")
			s.start("coordinator run long.yaml --data undisturbed --out undisturbed --threads 1 --checkpoints off").exits(0)

			// With this interval, about half of the kills come while a file is being written.
			random, continuations := rand.New(rand.NewPCG(1, uint64(len(name)))), 0
			for kill := range kills {
				run := s.start("coordinator run long.yaml --checkpoint-every 5ms --log-level debug --threads %d", 1+kill%2)
				run.says("saved a checkpoint")
				time.Sleep(time.Duration(random.IntN(40_000)) * time.Microsecond)
				run.kill()
				continuations += strings.Count(run.output(), continued)
			}
			last := s.start("coordinator run long.yaml").exits(0)
			continuations += strings.Count(last.output(), continued)
			if continuations != kills {
				t.Errorf("after %d kills, the task continued %d times", kills, continuations)
			}
			want := s.results("undisturbed")
			s.expectSame(s.results("cgsweep-results/long"), want)
			s.expectNoFilesIn("cgsweep-data/checkpoints")
		})
	}
}
