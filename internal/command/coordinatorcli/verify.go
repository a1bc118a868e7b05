package coordinatorcli

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/archive"
	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/command/workercli"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

func newVerifyCommand() *cobra.Command {
	var config launch.Config
	cmd := &cobra.Command{
		Use:   "verify FILE.zip",
		Short: "Compute the results of an archive again, and compare them",
		Long: `Compute the results in an archive of "coordinator export" again. The command names
each result that differs or that it cannot check, and exits with 0 only if every
result is the same. It works in a temporary data folder, and leaves yours alone.

Programs in the archive run only with --allow-programs.`,
		Example: `  coordinator verify experiments.zip`,
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return verifyArchive(cmd, config, args[0]) },
	}
	addServiceFlags(cmd, &config, "")
	return cmd
}

func verifyArchive(cmd *cobra.Command, config launch.Config, path string) error {
	programs, err := workercli.OpenPrograms(cmd.Flags())
	if err != nil {
		return err
	}
	offers := task.OffersOf(programs)
	programs.Close()
	opened, err := archive.Open(path)
	if err != nil {
		return badinput.Errorf("%s: %w", path, err)
	}
	defer opened.Close()

	compute := func(plan *store.Plan) (*compare.Results, error) { return computeAfresh(cmd, config, plan) }
	var different, unchecked int
	for _, header := range opened.Sweeps {
		verdict, err := opened.Verify(header, offers, compute)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if err := printVerdict(cmd.OutOrStdout(), header.Name, verdict); err != nil {
			return err
		}
		different += verdict.Different
		unchecked += verdict.Unchecked
	}
	if different+unchecked > 0 {
		return fmt.Errorf("not every result is confirmed: %d different, %d not checked", different, unchecked)
	}
	return nil
}

// computeAfresh uses an empty data folder, so that no result and no checkpoint is used again.
func computeAfresh(cmd *cobra.Command, config launch.Config, plan *store.Plan) (_ *compare.Results, err error) {
	if config.Dir, err = os.MkdirTemp("", "cgsweep-verify-"); err != nil {
		return nil, err
	}
	defer os.RemoveAll(config.Dir)
	svc, err := openService(cmd, config)
	if err != nil {
		return nil, err
	}
	defer svc.Close()
	if err := svc.CheckFeasible(cmd.Context(), plan, true); err != nil {
		return nil, err
	}
	if _, err := computeSweep(cmd, svc, plan, true); err != nil {
		return nil, err
	}
	results, err := resultdb.Load(cmd.Context(), svc.Store, plan.Name)
	if cmd.Context().Err() != nil || err == nil && results.Missing() > 0 {
		return nil, fmt.Errorf("the computation of %q was stopped, so nothing was compared", plan.Name)
	}
	return results, err
}

func printVerdict(w io.Writer, name string, v *archive.Verdict) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %d the same, %d different, %d not checked\n", printable.Text(name), v.Same, v.Different, v.Unchecked)
	for _, finding := range v.Findings {
		fmt.Fprintf(&text, "  %s\n", printable.Text(finding))
	}
	_, err := io.WriteString(w, text.String())
	return err
}
