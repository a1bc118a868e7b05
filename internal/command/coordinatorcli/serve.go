package coordinatorcli

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/release/version"
	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
)

func newServeCommand() *cobra.Command {
	config := launch.Config{Serve: true}
	var out string
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Keep running, accept submitted sweeps and start scheduled ones",
		Long: `Keep running, accept submitted sweeps and start scheduled ones.

Sweeps share the workers fairly, and continue after a restart.
The first start writes worker.token and admin.token to the data folder.`,
		Example: `  coordinator serve
  coordinator serve --listen 0.0.0.0:4222 --workers 0
  coordinator serve --nats nats://a:4222,nats://b:4222 --creds coordinator.creds`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log, reports := startup.Logger(cmd), cmp.Or(out, filepath.Join(dataDir(cmd), "reports"))
			config.Report = func(ctx context.Context, db *store.Store, sweep string) error {
				return reportFiring(ctx, db, sweep, filepath.Join(reports, sweep), log)
			}
			svc, err := openService(cmd, config)
			if err != nil {
				return err
			}
			defer svc.Close()
			if err := svc.Start(cmd.Context()); err != nil {
				return err
			}
			return svc.Run(cmd.Context(), func(ctx context.Context) error {
				log.Info("serving", "version", version.String(), "data", dataDir(cmd), "url", svc.Address())
				return serveDashboard(ctx, cmd, svc)
			})
		},
	}
	addServiceFlags(cmd, &config, broker.DefaultAddress)
	addDashboardFlag(cmd)
	cmd.Flags().StringVar(&out, "out", "", "write the report of each scheduled sweep to a folder in `DIR` (default DATA/reports)")
	return cmd
}

func reportFiring(ctx context.Context, db *store.Store, sweep, dir string, log hclog.Logger) error {
	results, err := resultdb.Load(ctx, db, sweep)
	if err != nil {
		return err
	}
	comparison, err := report.New(results, report.StoredOptions(results))
	if err != nil {
		return err
	}
	if err := saveReport(ctx, log, comparison, dir, report.ByRun); err != nil {
		return err
	}
	log.Info("wrote the report", "sweep", sweep, "folder", dir)
	return nil
}
