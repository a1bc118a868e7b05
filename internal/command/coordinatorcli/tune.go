package coordinatorcli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/internal/tuning"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func newTuneCommand() *cobra.Command {
	var flags sweepFlags
	var config launch.Config
	var submit bool
	cmd := &cobra.Command{
		Use:   "tune FILE|STUDY",
		Short: "Choose parameters on some problems, and test them on others",
		Long: `Search the lists and ranges of a sweep file for each method's best values on the
training problems. Then run these values on the test problems, say whether
tuning helped, and write tuning.csv, tuned.yaml and the usual report.

The same command resumes an interrupted tuning. The number of workers does not
change the result.`,
		Example: `  coordinator tune tune-sigma-c
  coordinator tune my-tuning.yaml --out paper/tuning
  coordinator tune my-tuning.yaml --submit`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeSweepFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			plan, err := loadTuning(cmd, args[0], flags.report.given.Metric)
			if err != nil {
				return err
			}
			for _, skip := range plan.File.Corners.Skips {
				warnOf(cmd, []string{"skipping " + skip.String()})
			}
			if err := flags.report.check(plan.Preview); err != nil {
				return err
			}
			t := tuner{cmd: cmd, flags: &flags, plan: plan, file: args[0], isFresh: flags.fresh}
			if submit {
				return t.onServer(clientFlags{config.Server})
			}
			return t.here(config)
		},
	}
	flags.add(cmd)
	addServiceFlags(cmd, &config, "")
	addNotifyFlags(cmd)
	cmd.Flags().BoolVar(&submit, "submit", false, "send the rounds to a running serve")
	cmd.Flag("fresh").Usage = "delete this tuning's stored results first"
	for _, name := range []string{"workers", "memory", "listen", "notify", "notify-command"} {
		cmd.MarkFlagsMutuallyExclusive("submit", name)
	}
	return cmd
}

// loadTuning reads and checks a file for tune, and prints its warnings.
func loadTuning(cmd *cobra.Command, fileOrStudy, metric string) (*tuning.Plan, error) {
	addsSetups, err := wantsStandardSetups(cmd)
	if err != nil {
		return nil, err
	}
	file, err := sweep.LoadTuning(fileOrStudy, sifDir(cmd), addsSetups)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	plan, err := tuning.NewPlan(file, metric)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	warnOf(cmd, append(file.Corners.Warnings, plan.Cautions...))
	return plan, nil
}

// printTuningPlan is the command plan for such a file.
func printTuningPlan(cmd *cobra.Command, fileOrStudy string) error {
	plan, err := loadTuning(cmd, fileOrStudy, "")
	if err != nil {
		return err
	}
	problems := &sweep.Sweep{Problems: slices.Concat(plan.File.Corners.Problems, plan.File.TestProblems)}
	outlines, err := (&store.Plan{Sweep: problems, Contents: plan.File.Corners.Content}).Outlines()
	if err != nil {
		return err
	}
	out := newColumns(cmd.OutOrStdout())
	out.rowf("tuning\t%s", plan.Name())
	for _, m := range plan.File.Methods {
		var parts []string
		for _, p := range m.Parameters {
			parts = append(parts, p.String())
		}
		if parts == nil {
			parts = []string{"nothing to tune"}
		}
		out.rowf("method\t%s: %s", m.Label, strings.Join(parts, "; "))
	}
	for k, side := range []tuning.Side{plan.Training, plan.Test} {
		out.rowf("%s\t%s with %s: %s", []string{"training", "test"}[k],
			english.Plural(len(side), "problem", ""), english.Plural(side.Instances(), "instance", ""), strings.Join(side.Labels(), ", "))
	}
	if plan.File.Setups > 1 {
		out.rowf("setups\t%d", plan.File.Setups)
	}
	out.rowf("budget\t%d runs for each method that is tuned, in %d rounds", plan.Schedule.Budget, plan.Schedule.Rounds())
	out.rowf("score\tthe geometric mean of %s; a failed run counts as %.15g", plan.Metric, plan.FailureCost)
	for _, line := range describeArrays(problems, outlines) {
		out.rowf("data\t%s", line)
	}
	for _, skip := range plan.File.Corners.Skips {
		out.rowf("skipped\t%s", skip)
	}
	return out.Flush()
}

// A tuner runs the sweeps of one tuning.
type tuner struct {
	cmd   *cobra.Command
	flags *sweepFlags
	plan  *tuning.Plan
	file  string
	// isFresh is cleared after the first sweep, because the later ones keep its results.
	isFresh bool
}

func (t *tuner) run(ctx context.Context, runner tuning.Runner) (*tuning.Outcome, error) {
	log, schedule := startup.Logger(t.cmd), t.plan.Schedule
	log.Info("tuning", "sweep", t.plan.Name(), "training", len(t.plan.Training), "test", len(t.plan.Test), "budget", schedule.Budget)
	return t.plan.Run(ctx, runner, func(round int, r *race.Race) {
		log.Info(fmt.Sprintf("round %d of %d", round, schedule.Rounds()), "method", printable.Text(r.Method.Label), "runs", r.Runs(),
			"best", printable.Text(r.Method.Text(r.Best().Values)))
	})
}

func (t *tuner) here(config launch.Config) (failure error) {
	if err := cmp.Or(refusePrograms(t.cmd, t.plan.File.Corners), refusePrograms(t.cmd, t.plan.Preview)); err != nil {
		return err
	}
	var outcome *tuning.Outcome
	notifier, err := startNotifier(t.cmd)
	if err != nil {
		return err
	} else if notifier != nil {
		afterReport := &runNotifier{Notifier: notifier, sweep: t.plan.Name()}
		config.Notify = afterReport.send
		defer func() {
			// The end of a round is no news.
			afterReport.last = afterReport.last[max(0, len(afterReport.last)-1):]
			if outcome == nil {
				afterReport.last = slices.DeleteFunc(afterReport.last, func(e notify.Event) bool { return e.Kind == notify.KindFinished })
			}
			afterReport.close(failure)
		}()
	}
	svc, err := openService(t.cmd, config)
	if err != nil {
		return err
	}
	defer svc.Close()
	preview, err := store.NewPlan(t.plan.Preview)
	if err != nil {
		return err
	}
	if err := svc.CheckFeasible(t.cmd.Context(), preview, t.isFresh); err != nil {
		return err
	}
	// Only training problems, because no test problem may run before the choice is final.
	if err := warnOfGradients(t.cmd, svc.Programs(), t.plan.File.Corners, t.plan.Training.Labels()...); err != nil {
		return err
	}
	if err := svc.Start(t.cmd.Context()); err != nil {
		return err
	}
	err = svc.Run(t.cmd.Context(), func(ctx context.Context) (err error) {
		outcome, err = t.run(ctx, func(ctx context.Context, s *sweep.Sweep) (*compare.Results, error) { return t.runHere(ctx, svc, s) })
		return err
	})
	if err != nil {
		return t.explain(err)
	}
	svc.Close()
	return t.conclude(outcome)
}

func (t *tuner) runHere(ctx context.Context, svc *launch.Service, s *sweep.Sweep) (*compare.Results, error) {
	plan, err := store.NewPlan(s)
	if err != nil {
		return nil, err
	}
	plan.Path = sourcePath(t.file)
	if err := svc.CheckFeasible(ctx, plan, t.isFresh); err != nil {
		return nil, err
	}
	begun, err := svc.Coordinator.Submit(ctx, plan, t.isFresh)
	if err != nil {
		return nil, err
	}
	warnOfReplacing(t.cmd, begun, t.isFresh)
	t.isFresh = false
	progress := newQuietProgress(t.cmd, begun.Summary)
	defer progress.clear()
	for wait.Until(ctx, begun.Over, progressPeriod) {
		if sw, err := svc.Coordinator.Sweep(plan.Name); err == nil {
			progress.show(sw)
		}
	}
	last, err := svc.Coordinator.Sweep(plan.Name)
	if err := cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	if last.State != store.Finished {
		return nil, fmt.Errorf("a round of the tuning was %s; run the same command again to continue", last.State)
	}
	return resultdb.Load(ctx, svc.Store, plan.Name)
}

func (t *tuner) onServer(connection clientFlags) error {
	return connection.with(t.cmd, func(client remote.Client) error {
		ctx := t.cmd.Context()
		// An interrupted tuning leaves its last round running, and the first could not replace it.
		if sw, err := client.Sweep(ctx, t.plan.Name()); err == nil && sw.State == store.Running {
			startup.Logger(t.cmd).Info("waiting until the running sweep of this name ends", "sweep", t.plan.Name())
			if _, err := follow(t.cmd, client, newQuietProgress(t.cmd, sw.Summary)); err != nil {
				return t.explain(err)
			}
		}
		outcome, err := t.run(ctx, func(ctx context.Context, s *sweep.Sweep) (*compare.Results, error) {
			begun, err := client.Submit(ctx, s, sourcePath(t.file), t.isFresh)
			if err != nil {
				return nil, err
			}
			warnOfReplacing(t.cmd, begun, t.isFresh)
			t.isFresh = false
			return follow(t.cmd, client, newQuietProgress(t.cmd, begun.Summary))
		})
		if err != nil {
			return t.explain(err)
		}
		return t.conclude(outcome)
	})
}

// explain says how to go on after an interruption.
func (t *tuner) explain(err error) error {
	switch {
	case t.cmd.Context().Err() == nil:
		return err
	case t.flags.fresh:
		return errors.New("interrupted; the results so far are stored, so run it again without --fresh to continue")
	}
	return errors.New("interrupted; the results so far are stored, so run the same command again to continue")
}

func (t *tuner) conclude(outcome *tuning.Outcome) error {
	if err := outcome.Save(t.flags.folder(t.plan.Name()), filepath.Dir(t.file)); err != nil {
		return fmt.Errorf("%w\nthe results are stored, and the same command writes the report without computing them again", err)
	}
	if err := conclude(t.cmd, t.plan.Name(), outcome.Results, t.flags); err != nil {
		return err
	}
	stdout := t.cmd.OutOrStdout()
	if _, err := fmt.Fprintln(stdout); err != nil {
		return err
	}
	return outcome.Print(stdout, report.TerminalWidth(stdout))
}
