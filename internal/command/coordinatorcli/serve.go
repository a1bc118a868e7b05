package coordinatorcli

import (
	"cmp"
	"context"
	"os"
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
			log := startup.Logger(cmd)
			config.Reports = firingReports{cmp.Or(out, filepath.Join(dataDir(cmd), "reports")), log}
			notifier, err := startNotifier(cmd)
			if err != nil {
				return err
			} else if notifier != nil {
				config.Notify = notifier.Send
				defer notifier.Close()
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
	addNotifyFlags(cmd)
	cmd.Flags().StringVar(&out, "out", "", "write the report of each scheduled sweep to a folder in `DIR` (default DATA/reports)")
	return cmd
}

// firingReports keeps the report of each firing in a folder of its name.
type firingReports struct {
	dir string
	log hclog.Logger
}

func (r firingReports) Write(ctx context.Context, db *store.Store, sweep string) error {
	dir := filepath.Join(r.dir, sweep)
	results, err := resultdb.Load(ctx, db, sweep)
	if err != nil {
		return err
	}
	comparison, err := report.New(results, report.StoredOptions(results))
	if err != nil {
		return err
	}
	if err := saveReport(ctx, r.log, comparison, dir, report.ByRun); err != nil {
		return err
	}
	r.log.Info("wrote the report", "sweep", sweep, "folder", dir)
	return nil
}

func (r firingReports) Remove(sweep string) error { return os.RemoveAll(filepath.Join(r.dir, sweep)) }
