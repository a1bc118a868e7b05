// Package resultdb reads the results of a stored sweep for package compare, as
// package resultcsv reads those of a file. It also carries them to a command on
// another machine, with [WriteRows] and [ReadRows].
package resultdb

import (
	"context"
	"iter"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// Load reads a stored sweep, finished or not.
func Load(ctx context.Context, st *store.Store, name string) (*compare.Results, error) {
	stored, err := st.Sweep(ctx, name)
	if err != nil {
		return nil, err
	}
	return build(stored, st.Results(ctx, stored))
}

func build(stored *store.Sweep, results iter.Seq2[store.Result, error]) (*compare.Results, error) {
	source := compare.Source{Name: stored.Name, Created: stored.Created, Version: stored.Version, Numerics: stored.Plan.Numerics}
	builder := compare.NewSweepBuilder(source, stored.Plan.Sweep)
	// These two are used again, because a million of each would double the memory.
	outcome, run := new(messages.Outcome), &compare.Run{Details: new(compare.Details)}
	for result, err := range results {
		if err != nil {
			return nil, err
		}
		var measures []string
		if result.Problem < len(stored.Plan.Measures) { // a plan of format 1 has none
			measures = stored.Plan.Measures[result.Problem]
		}
		*outcome = result.Outcome
		run.Set(outcome, result.Unknown, measures)
		builder.AddRun(result.Index, run, compare.Worker{Name: result.Worker.Name, CPU: result.Worker.CPU})
	}
	return builder.Results(), nil
}
