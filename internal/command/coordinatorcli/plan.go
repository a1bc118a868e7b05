package coordinatorcli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/scheduler"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func newPlanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan FILE|STUDY",
		Short: "Check a sweep and say what running it would take",
		Long: `Check a sweep, and print its axes, its tasks, how many of them are stored, the
size of each array of data, the dimensions that are skipped, and the memory of its
largest task. Nothing is computed or written. For a file that is to be tuned, print the split and the budget.`,
		Example:           `  coordinator plan my-study.yaml`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeSweepFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if sweep.IsTuning(args[0]) {
				return printTuningPlan(cmd, args[0])
			}
			s, err := readSweep(cmd, args[0])
			if err != nil {
				return err
			}
			plan, err := store.NewPlan(s)
			if err != nil {
				return err
			}
			stored, err := countStored(cmd.Context(), dataDir(cmd), plan)
			if err != nil {
				return err
			}
			demand, err := scheduler.Demand(plan)
			if err != nil {
				return err
			}

			outlines, err := plan.Outlines()
			if err != nil {
				return err
			}

			out := newColumns(cmd.OutOrStdout())
			out.rowf("sweep\t%s", s.Name)
			for _, axis := range s.Axes() {
				out.rowf("%s\t%s", axis.Name, axis)
			}
			out.rowf("tasks\t%d (%s × %s)", s.Len(), english.Plural(len(s.Solvers), "solver", ""), english.Plural(s.Instances(), "instance", ""))
			out.rowf("stored\t%d", stored)
			out.rowf("to compute\t%d", s.Len()-stored)
			for _, line := range describeArrays(s, outlines) {
				out.rowf("data\t%s", line)
			}
			for _, skip := range s.Skips {
				out.rowf("skipped\t%s", skip)
			}
			out.rowf("peak memory\t%s for a worker that runs the largest task", bytesize.Size(demand.Budget()))
			if demand.Needs != 0 {
				out.rowf("needs\tworkers with %v", demand.Needs)
			}
			return out.Flush()
		},
	}
	addSetupsFlag(cmd)
	return cmd
}

// describeArrays returns lines such as "A of fit: 150 × 4", without repeats.
func describeArrays(s *sweep.Sweep, outlines []*task.Problem) (lines []string) {
	for k, p := range s.Problems {
		for _, a := range outlines[k].Arrays {
			line := fmt.Sprintf("%s of %s: %d × %d", a.Name, p.Spec.Name, a.Rows, a.Cols)
			if a.NonZeros >= 0 {
				line += ", sparse with " + english.Plural(a.NonZeros, "non-zero", "non-zeros")
			}
			if a.Layout != "" {
				line += ", " + a.Layout
			}
			if !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func countStored(ctx context.Context, dir string, plan *store.Plan) (int, error) {
	db, err := store.OpenReadOnly(ctx, dir)
	if errors.Is(err, store.ErrNotFound) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	defer db.Close()
	return db.Stored(ctx, plan)
}
