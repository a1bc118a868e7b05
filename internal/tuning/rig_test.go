package tuning_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/tuning"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A rig runs sweeps in this goroutine, and keeps them.
type rig struct {
	sweeps    []*sweep.Sweep
	instances map[string]*problem.Instance
	// spoil, if set, may change each outcome.
	spoil func(*messages.Outcome)
}

func (r *rig) instance(s *sweep.Sweep, task sweep.Task) *problem.Instance {
	p := s.Problems[task.Problem]
	key := fmt.Sprint(p.Label, task.Dimension)
	if r.instances == nil {
		r.instances = map[string]*problem.Instance{}
	}
	if r.instances[key] == nil {
		r.instances[key] = testkit.OrPanic(testkit.OrPanic(problem.CompileWith(p.Spec, s.Content)).Instance(task.Dimension))
	}
	return r.instances[key]
}

func (r *rig) run(ctx context.Context, s *sweep.Sweep) (*compare.Results, error) {
	r.sweeps = append(r.sweeps, s)
	builder := compare.NewSweepBuilder(compare.Source{Name: s.Name}, s)
	for k, entry := range s.Solvers {
		built, _, err := solver.Build(entry.Spec.Method, entry.Spec.Settings)
		if err != nil {
			return nil, err
		}
		for index := k; index < s.Len(); index += len(s.Solvers) {
			instance := r.instance(s, s.Task(index))
			result := testkit.OrPanic(built.Minimize(ctx, instance.Evaluate, instance.Start(s.Task(index).Start)))
			outcome := messages.Outcome{Status: result.Status, Counts: result.Counts}
			if r.spoil != nil {
				r.spoil(&outcome)
			}
			builder.Add(index, outcome, nil, compare.Worker{})
		}
	}
	return builder.Results(), nil
}

func (r *rig) tune(t *testing.T, plan *tuning.Plan) *tuning.Outcome {
	t.Helper()
	return testkit.Must(plan.Run(t.Context(), r.run, func(int, *race.Race) {}))(t)
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func planOf(t *testing.T, text string) (*tuning.Plan, error) {
	t.Helper()
	return planAt(writeFile(t, filepath.Join(t.TempDir(), "t.yaml"), text))
}

func planAt(path string) (*tuning.Plan, error) {
	file, err := sweep.LoadTuning(path, "", false)
	if err != nil {
		return nil, err
	}
	return tuning.NewPlan(file, "")
}
