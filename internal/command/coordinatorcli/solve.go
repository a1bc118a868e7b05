package coordinatorcli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/command/workercli"
	"github.com/cgsweep/cgsweep/internal/numeric/observe"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

type solveFlags struct {
	problem              string
	methods              []string
	sifParams            []string
	dimension, start     int
	threads              int
	settings             settingFlags
	trace, out, solution string
	// look holds the LaTeX labels and the size of the figures.
	look optionFlags
	// programs is nil unless they are allowed.
	programs *program.Pool
}

func newSolveCommand() *cobra.Command {
	var flags solveFlags
	cmd := &cobra.Command{
		Use:   "solve [FILE|STUDY] --problem P --dimension N --method M",
		Short: "Solve one instance, with no broker and nothing stored",
		Long: `Solve one instance, with no broker and nothing stored.

With a sweep file or a study, --method and --problem may also be its labels. They
then bring its formulas, data and settings, so that any row of its results can be
traced. A method's name runs it with all of its settings in the file. --problem and
--dimension may be left out where there is only one choice. A setting that is given
as a flag replaces the file's and the method's own.`,
		Example: `  coordinator solve --problem ext-rosenbrock --dimension 1000 --method hz --trace trace.csv
  coordinator solve --problem raydan-1 --dimension 2000 --method wylcd --method cd --out curves
  coordinator solve --problem ARWHEAD.SIF --sif-param N=1000 --sif-dir SIF
  coordinator solve li-jing-2022 --problem cube --dimension 500 --method LW
  coordinator solve my-fit.yaml --method hz --solution x.csv
  coordinator solve images --problem 'houses noise=0.7' --method hz --out pictures`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeSweepFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			file := &sweep.Sweep{}
			if len(args) > 0 {
				var err error
				if file, err = sweep.LoadWith(args[0], sifDir(cmd)); err != nil {
					return badinput.Mark(err)
				}
				warnOf(cmd, file.Warnings)
				if file, err = withSetupsOf(flags.methods, file); err != nil {
					return badinput.Mark(err)
				}
			}
			if err := flags.look.parse(); err != nil {
				return badinput.Mark(err)
			}
			flags.look.given = flags.look.given.Or(file.Report)
			if flags.threads < 0 || flags.threads > messages.MaxSlots {
				return badinput.Errorf("--threads must be from 1 to %d, not %d", messages.MaxSlots, flags.threads)
			}
			tasks, err := flags.tasks(cmd, file)
			if err != nil {
				return badinput.Mark(err)
			}
			if flags.programs, err = workercli.OpenPrograms(cmd.Flags()); err != nil {
				return err
			}
			defer flags.programs.Close()
			if err := flags.checkPrograms(cmd, tasks); err != nil {
				return err
			}
			return flags.solve(cmd, tasks)
		},
	}
	set := cmd.Flags()
	set.StringVar(&flags.problem, "problem", "", "the problem's `NAME`, or a SIF file")
	set.StringArrayVar(&flags.sifParams, "sif-param", nil, "a parameter of the SIF file, as `NAME=VALUE`; repeat it for several")
	set.Var((*wholeNumber)(&flags.dimension), "dimension", "the dimension `N`, unless the problem has its own")
	set.StringArrayVar(&flags.methods, "method", []string{"default"}, "the method's `NAME`; repeat it to compare several")
	set.Var((*wholeNumber)(&flags.start), "start", "the start's `NUMBER`: 0 is the problem's own, others perturb it")
	set.StringVar(&flags.trace, "trace", "", "write every iterate to a CSV `FILE`")
	set.StringVar(&flags.out, "out", "", "draw into `DIR` the convergence curves, the path of the iterates if n = 2, and a restored image")
	set.StringVar(&flags.solution, "solution", "", "write the last point to a CSV `FILE`, one number a line")
	set.Var((*wholeNumber)(&flags.threads), "threads", "use at most `N` threads for a large problem (default: all cores)")
	flags.look.addFigureSize(set)
	flags.settings.add(set)
	workercli.AddProgramFlags(set)
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(methodNames(), cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("problem", completeProblem)
	return cmd
}

type labelledTask struct {
	task.Task
	label string
}

func (f *solveFlags) tasks(cmd *cobra.Command, file *sweep.Sweep) (tasks []labelledTask, _ error) {
	p, n, err := f.chooseProblem(cmd, file)
	if err != nil {
		return nil, err
	}
	solvers, err := f.chooseSolvers(cmd, file)
	if err != nil {
		return nil, err
	}
	if f.out != "" && len(solvers) > figure.Styles {
		return nil, fmt.Errorf("--out can draw at most %d solvers, not %d; choose some with --method", figure.Styles, len(solvers))
	}
	for _, chosen := range solvers {
		s, err := f.settings.apply(cmd, chosen.Spec)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", chosen.Label, err)
		}
		if err := s.Load(solverFiles(file, chosen.Spec)); err != nil {
			return nil, err
		}
		t := task.Task{Solver: s, Problem: p, Dimension: n, Start: f.start}
		if need, have := bytesize.Size(t.Memory()), worker.DefaultMemory(); need > have {
			return nil, fmt.Errorf("--dimension %d needs %v of memory, and this machine can spare %v", n, need, have)
		}
		tasks = append(tasks, labelledTask{t, chosen.Label})
	}
	return tasks, nil
}

func (f *solveFlags) solve(cmd *cobra.Command, tasks []labelledTask) (err error) {
	traces, solutions := make([]trace, len(tasks)), make([]report.Solution, len(tasks))
	// The files are opened before the runs, so that a bad path costs no run.
	if f.solution != "" {
		if err := checkWritable(f.solution); err != nil {
			return badinput.Errorf("--solution: %w", err)
		}
	}
	if f.trace != "" {
		file, cause := os.Create(f.trace)
		if cause != nil {
			return badinput.Errorf("--trace: %w", cause)
		}
		// The trace of an interrupted run is written too.
		defer func() { err = errors.Join(err, writeTraces(file, traces), file.Close()) }()
	}

	for k, t := range tasks {
		var end runEnd
		outcome, err := f.run(cmd.Context(), t, &traces[k], &solutions[k], &end)
		if err != nil {
			return err
		}
		if k > 0 {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		if err := printOutcome(cmd.OutOrStdout(), t, outcome, &end); err != nil {
			return err
		}
	}
	if f.solution != "" {
		if err := saveSolutions(f.solution, solutions); err != nil {
			return fmt.Errorf("--solution: %w", err)
		}
	}
	if f.out == "" {
		return nil
	}
	ctx, session := program.Begin(cmd.Context(), f.programs)
	defer session.Close()
	if err := drawSolutions(ctx, f.out, f.look.given, tasks[0].Task, solutions); err != nil {
		return err
	}
	return drawTraces(cmd, f.out, f.look.given, traces)
}

// run solves one task, and records as much of it as the flags ask for.
func (f *solveFlags) run(ctx context.Context, t labelledTask, iterates *trace, solution *report.Solution, end *runEnd) (messages.Outcome, error) {
	iterates.Label, solution.Label = t.label, t.label
	runner := task.Runner{Observer: &observe.Observer{Trial: end.addTrial}, Programs: f.programs}
	defer runner.Close()
	callback := end.addIterate
	if f.trace != "" || f.out != "" {
		minimiser, err := t.Solution()
		if err != nil {
			return messages.Outcome{}, err
		}
		iterates.HasMinimum = minimiser != nil
		if iterates.HasMinimum {
			if iterates.Minimum, err = t.ValueAt(ctx, f.programs, minimiser); err != nil {
				return messages.Outcome{}, err
			}
		}
		callback = func(it solver.Iterate) {
			iterates.add(it, end.trials, minimiser)
			end.addIterate(it)
		}
		if t.Dimension == 2 {
			callback = recordPath(solution, callback)
		}
	}
	if f.trace != "" {
		runner.Observer.Direction, runner.Observer.Restart = iterates.addDirection, iterates.addRestart
	}
	if f.solution != "" || f.out != "" && t.Problem.Image() != nil {
		runner.OnSolution = func(x []float64) { solution.X = slices.Clone(x) }
	}
	team := threads.NewTeam(cmp.Or(f.threads, worker.DefaultSlots()))
	defer team.Close()
	outcome, err := runner.Run(threads.With(ctx, team), t.Task, callback)
	if err == nil && outcome.Status == solver.Error {
		err = fmt.Errorf("%s: %s", t.label, outcome.Error)
	}
	return outcome, err
}

// withSetupsOf adds the standard setups if a label names one that the file lacks. That is
// so for a row of a sweep that was run with --setups standard.
func withSetupsOf(labels []string, file *sweep.Sweep) (*sweep.Sweep, error) {
	for _, text := range labels {
		for _, s := range label.Parse(text).Settings {
			if s.Key == label.SetupKey && !slices.ContainsFunc(file.Solvers, func(one sweep.Solver) bool { return one.Setup == s.Value }) {
				return file.WithStandardSetups()
			}
		}
	}
	return file, nil
}
