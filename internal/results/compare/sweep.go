package compare

import (
	"strings"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A SweepBuilder gathers the outcomes of a sweep's tasks.
type SweepBuilder struct {
	results Results
	workers workerPool
	runs    runPool
}

// NewSweepBuilder starts with every result missing. It takes the Text, Skips and
// Report of the source from the sweep.
func NewSweepBuilder(source Source, s *sweep.Sweep) *SweepBuilder {
	source.Name, source.Text, source.Report = printable(source.Name), s.Source, s.Report
	for _, skip := range s.Skips {
		source.Skips = append(source.Skips, skip.String())
	}
	r := Results{Sources: []Source{source}, Definitions: make(map[string]problem.Definition), origins: make(map[string]origin)}
	for _, p := range s.Problems {
		name := printable(p.Label)
		r.Definitions[name], r.origins[name] = p.Spec, r.origins[name].with(p.Spec, p.Dimensions)
		for _, n := range p.Dimensions {
			for start := range p.Starts {
				r.Instances = append(r.Instances, Instance{name, n, start})
			}
		}
	}
	file := fileOrStudy(s)
	for _, one := range s.Solvers {
		described := describe(one)
		described.SweepFile = file
		r.Solvers = append(r.Solvers, described)
		r.runs = append(r.runs, make([]*Run, len(r.Instances)))
	}
	return &SweepBuilder{results: r, workers: make(workerPool)}
}

// fileOrStudy returns what a command must be given to read the sweep again.
func fileOrStudy(s *sweep.Sweep) string {
	study := strings.TrimSuffix(s.File, ".yaml")
	if _, text, isShipped := configs.Study(study); isShipped && strings.HasPrefix(s.Source, string(text)) {
		return study
	}
	return printable(s.File)
}

// Add records the outcome of the task with that index in the sweep. The names are
// those of the outcome's measures.
func (b *SweepBuilder) Add(task int, outcome messages.Outcome, measures []string, worker Worker) {
	b.AddRun(task, resultcolumn.NewRun(&outcome, 0, measures), worker)
}

// AddRun is [SweepBuilder.Add] for a result of which a part may be unknown. It copies the run.
func (b *SweepBuilder) AddRun(task int, run *Run, worker Worker) {
	run.Worker = b.workers.share(worker)
	run.ChangeTexts(printable)
	solvers := len(b.results.Solvers)
	b.results.runs[task%solvers][task/solvers] = b.runs.add(task%solvers, run)
}

// Results ends the building.
func (b *SweepBuilder) Results() *Results {
	b.results.finish()
	return &b.results
}

// A workerPool lets a million runs share their few workers.
type workerPool map[Worker]*Worker

func (p workerPool) share(worker Worker) *Worker {
	if p[worker] == nil {
		p[worker] = &Worker{Name: printable(worker.Name), CPU: printable(worker.CPU)}
	}
	return p[worker]
}
