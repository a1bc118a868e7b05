package coordinatorcli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// programsOf lists the main files of a sweep's programs.
func programsOf(s *sweep.Sweep) (files []string) {
	for _, entry := range s.Solvers {
		if entry.Spec.Program != nil {
			files = append(files, entry.Spec.Program[0].Name)
		}
	}
	for _, entry := range s.Problems {
		if name := entry.Spec.Describe().Program; name != "" {
			files = append(files, name)
		}
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// refusePrograms returns an error if the sweep has programs and the command may not run them.
func refusePrograms(cmd *cobra.Command, s *sweep.Sweep) error {
	files := programsOf(s)
	if isAllowed, _ := cmd.Flags().GetBool("allow-programs"); isAllowed || files == nil {
		return nil
	}
	return badinput.Errorf("%s contains code (%s), which would run with your rights; if you trust it, add --allow-programs",
		s.Name, printable.Text(strings.Join(firstFew(files), ", ")))
}

// warnOfGradients checks the first few problems of each program before any task runs.
// If labels are given, it checks only those. The workers check the others, and the report repeats every warning.
func warnOfGradients(cmd *cobra.Command, pool *program.Pool, s *sweep.Sweep, only ...string) error {
	const mostChecked = 3
	checked := map[string]int{}
	for _, entry := range s.Problems {
		name := entry.Spec.Describe().Program
		if name == "" || checked[name] == mostChecked || only != nil && !slices.Contains(only, entry.Label) {
			continue
		}
		checked[name]++
		t := task.Task{Dimension: slices.Min(entry.Dimensions)}
		var err error
		if t.Problem, err = task.NewProblemWith(entry.Spec, s.Content); err != nil {
			return err
		}
		if t.Solver, err = task.NewSolver(s.Solvers[0].Spec); err != nil {
			return err
		}
		if warning := task.CheckGradient(cmd.Context(), pool, t); warning != "" {
			warnOf(cmd, []string{warning})
			checked[name] = mostChecked
		}
	}
	return nil
}

// checkPrograms refuses the tasks of solve that may not run, and warns of a wrong gradient.
func (f *solveFlags) checkPrograms(cmd *cobra.Command, tasks []labelledTask) error {
	for _, t := range tasks {
		switch lacking := t.Needs().Without(task.OffersOf(f.programs)); {
		case lacking&task.NeedsPrograms != 0:
			return badinput.Errorf("%s on %s contains code, which would run with your rights; if you trust it, add --allow-programs", t.label, t.Problem.Spec.Name)
		case lacking != 0:
			return badinput.Errorf("%v was not found; name it with --python or --octave", lacking)
		}
	}
	if f.programs != nil {
		f.programs.Output = cmd.ErrOrStderr()
	}
	if warning := task.CheckGradient(cmd.Context(), f.programs, tasks[0].Task); warning != "" {
		warnOf(cmd, []string{warning})
	}
	return nil
}

// solverFiles returns the contents of a solver's files, which a sweep has if there is one.
func solverFiles(file *sweep.Sweep, spec messages.Solver) problem.Contents {
	if file.Solvers != nil {
		return file.Content
	}
	_, content, _ := task.ShippedSolver(spec.Method.Name)
	return func(problem.File) ([]byte, error) { return content, nil }
}
