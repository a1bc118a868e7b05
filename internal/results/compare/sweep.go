package compare

import (
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A SweepBuilder gathers the outcomes of a sweep's tasks.
type SweepBuilder struct {
	results Results
	workers workerPool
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
	for _, one := range s.Solvers {
		r.Solvers = append(r.Solvers, describe(one))
		r.runs = append(r.runs, make([]*Run, len(r.Instances)))
	}
	return &SweepBuilder{r, make(workerPool)}
}

// Add records the outcome of the task with that index in the sweep. The names are
// those of the outcome's measures. The caller may still change the run.
func (b *SweepBuilder) Add(task int, outcome messages.Outcome, measures []string, worker Worker) *Run {
	run := &Run{
		Status:         outcome.Status,
		Iterations:     float64(outcome.Iterations),
		FEvals:         float64(outcome.FEvals),
		GEvals:         float64(outcome.GEvals),
		Restarts:       float64(outcome.Restarts),
		SlopeSteps:     float64(outcome.SlopeSteps),
		ForcedRestarts: float64(outcome.ForcedRestarts),
		Threads:        float64(max(outcome.Threads, 1)),
		CPUSeconds:     outcome.CPUSeconds,
		F:              float64(outcome.F),
		GradNorm:       float64(outcome.GradNorm),
		HasF:           true,
		HasGradNorm:    true,
		Worker:         b.workers.share(worker),
		Error:          printable(outcome.Error),
	}
	if values := outcome.Measures.Values(); len(values) > 0 {
		run.Measures = make(map[string]float64, len(values))
		for k, value := range values[:min(len(values), len(measures))] {
			run.Measures[measures[k]] = value
		}
	}
	solvers := len(b.results.Solvers)
	b.results.runs[task%solvers][task/solvers] = run
	return run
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
		p[worker] = &Worker{printable(worker.Name), printable(worker.CPU)}
	}
	return p[worker]
}
