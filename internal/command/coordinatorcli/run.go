package coordinatorcli

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func newRunCommand() *cobra.Command {
	var flags sweepFlags
	var config launch.Config
	cmd := &cobra.Command{
		Use:   "run FILE|STUDY",
		Short: "Run a sweep to its end and write the report",
		Long: `Run a sweep to its end, print the comparison and write the report.

Only the tasks that have no stored result are computed, so the same command
resumes an interrupted sweep and extends an edited one. No port is opened
unless --listen asks for one.`,
		Example: `  coordinator run li-jing-2022
  coordinator run my-study.yaml --out paper/results
  coordinator run my-study.yaml --workers 0 --listen 0.0.0.0:4222`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeSweepFile,
		RunE: func(cmd *cobra.Command, args []string) (failure error) {
			plan, err := loadPlan(cmd, args[0])
			if err != nil {
				return err
			}
			if err := flags.report.check(plan.Sweep); err != nil {
				return err
			}
			if err := refusePrograms(cmd, plan.Sweep); err != nil {
				return err
			}
			plan.Path = sourcePath(args[0])
			notifier, err := startNotifier(cmd)
			if err != nil {
				return err
			} else if notifier != nil {
				afterReport := &runNotifier{Notifier: notifier, sweep: plan.Name}
				config.Notify = afterReport.send
				defer func() { afterReport.close(failure) }()
			}
			svc, err := openService(cmd, config)
			if err != nil {
				return err
			}
			defer svc.Close()
			if err := svc.CheckFeasible(cmd.Context(), plan, flags.fresh); err != nil {
				return err
			}
			if err := warnOfGradients(cmd, svc.Programs(), plan.Sweep); err != nil {
				return err
			}
			if err := runSweep(cmd, svc, plan, flags.fresh); err != nil {
				return err
			}
			if plan.Len() >= manyResults {
				limitGarbage()
			}
			results, err := resultdb.Load(cmd.Context(), svc.Store, plan.Name)
			if err != nil {
				return err
			}
			svc.Close()
			return conclude(cmd, plan.Name, results, &flags)
		},
	}
	flags.add(cmd)
	addServiceFlags(cmd, &config, "")
	addNotifyFlags(cmd)
	return cmd
}

// computeSweep works on a sweep until it is finished or stopped. It returns the sweep's
// last state, which has no tasks if the sweep did not begin.
func computeSweep(cmd *cobra.Command, svc *launch.Service, plan *store.Plan, fresh bool) (status.Sweep, error) {
	ctx := cmd.Context()
	if err := svc.Start(ctx); err != nil {
		return status.Sweep{}, err
	}
	begun, err := svc.Coordinator.Submit(ctx, plan, fresh)
	if err != nil {
		return status.Sweep{}, err
	}
	warnOfReplacing(cmd, begun, fresh)
	progress := newProgress(cmd, begun.Summary)
	err = svc.Run(ctx, func(ctx context.Context) error {
		for wait.Until(ctx, begun.Over, progressPeriod) {
			if sw, err := svc.Coordinator.Sweep(plan.Name); err == nil {
				progress.show(sw)
			}
		}
		return nil
	})
	last, lookupErr := svc.Coordinator.Sweep(plan.Name)
	progress.end(last)
	return last, cmp.Or(err, lookupErr)
}

// runSweep returns nil once every task has a stored result.
func runSweep(cmd *cobra.Command, svc *launch.Service, plan *store.Plan, fresh bool) error {
	last, err := computeSweep(cmd, svc, plan, fresh)
	if last.Tasks == 0 || err == nil && last.State == store.Finished {
		return err
	}

	again := "the same command again"
	if fresh {
		again = "it again without --fresh"
	}
	if err != nil {
		return fmt.Errorf("%w\n%d of %d results are stored; when you have fixed that, run %s to continue", err, last.Done, last.Tasks, again)
	}
	return fmt.Errorf("%s with %d of %d results stored; run %s to continue", last.State, last.Done, last.Tasks, again)
}

// readSweep reads FILE|STUDY with the setups that --setups adds, and prints its warnings.
func readSweep(cmd *cobra.Command, fileOrStudy string) (*sweep.Sweep, error) {
	addsSetups, err := wantsStandardSetups(cmd)
	if err != nil {
		return nil, err
	}
	s, err := sweep.LoadWith(fileOrStudy, sifDir(cmd))
	if err == nil && addsSetups {
		s, err = s.WithStandardSetups()
	}
	if err != nil {
		return nil, badinput.Mark(err)
	}
	warnOf(cmd, s.Warnings)
	return s, nil
}

// loadSweep is like readSweep, and also warns of the dimensions that are left out.
func loadSweep(cmd *cobra.Command, fileOrStudy string) (*sweep.Sweep, error) {
	s, err := readSweep(cmd, fileOrStudy)
	if err != nil {
		return nil, err
	}
	for _, skip := range s.Skips {
		warnOf(cmd, []string{"skipping " + skip.String()})
	}
	return s, nil
}

func warnOf(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		startup.Logger(cmd).Warn(printable.Text(warning))
	}
}

func loadPlan(cmd *cobra.Command, fileOrStudy string) (*store.Plan, error) {
	s, err := loadSweep(cmd, fileOrStudy)
	if err != nil {
		return nil, err
	}
	return store.NewPlan(s)
}

// conclude writes and prints the report of a finished sweep. It fails if a task
// ended in an error.
func conclude(cmd *cobra.Command, name string, results *compare.Results, flags *sweepFlags) error {
	out := flags.folder(name)
	comparison, err := report.New(results, flags.report.options(results))
	if err == nil {
		err = saveReport(cmd.Context(), startup.Logger(cmd), comparison, out, report.ByRun)
	}
	if err != nil {
		return fmt.Errorf("%w\nthe results are stored, and the same command writes the report without computing them again", err)
	}
	stdout := cmd.OutOrStdout()
	if err := comparison.Print(stdout, report.Text, report.Layout{Width: report.TerminalWidth(stdout), Dir: out}); err != nil {
		return err
	}
	startup.Logger(cmd).Info("wrote the report", "folder", out)
	if failed := results.Count(solver.Error); failed > 0 {
		return fmt.Errorf("%d of the tasks could not be run; %s says why, and running the sweep again tries them again", failed, filepath.Join(out, "results.csv"))
	}
	return nil
}
