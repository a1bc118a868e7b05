package coordinatorcli

import (
	"context"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/dashboard"
	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

const dashboardOff = "off"

func addDashboardFlag(cmd *cobra.Command) {
	cmd.Flags().String("http", "127.0.0.1:8080", "serve the read-only dashboard, /healthz, /readyz and /metrics at `HOST:PORT`, or not at all with "+dashboardOff)
	cmd.Flags().StringSlice("http-hosts", nil, "host `NAMES` by which the dashboard may be reached, besides localhost, this machine's name and IP addresses; * allows all")
}

// serveDashboard returns when ctx ends, also if the dashboard is off.
func serveDashboard(ctx context.Context, cmd *cobra.Command, svc *launch.Service) error {
	flag, log := cmd.Flag("http"), startup.Logger(cmd)
	address := flag.Value.String()
	if address == dashboardOff || address == "" {
		<-ctx.Done()
		return nil
	}
	if _, err := net.ResolveTCPAddr("tcp", address); err != nil {
		return badinput.Errorf("--http must be HOST:PORT, such as %s, or %s: %w", flag.DefValue, dashboardOff, err)
	}
	hosts, err := dashboardHosts(cmd, address)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil && !flag.Changed {
		// The user did not ask for this port, so a busy one must not stop the service.
		log.Warn("the dashboard's usual port is in use, so it uses a free one", "cause", err)
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return fmt.Errorf("cannot serve the dashboard: %w; name another address with --http", err)
	}
	log.Info("serving the dashboard", "dashboard", "http://"+listener.Addr().String())
	return dashboard.Dashboard{Snapshot: svc.Coordinator.Snapshot, Store: svc.Store, Logger: log, Hosts: hosts}.Serve(ctx, listener)
}

// dashboardHosts returns the names of --http-hosts, the one in --http, and this
// machine's own name.
func dashboardHosts(cmd *cobra.Command, address string) ([]string, error) {
	hosts, err := cmd.Flags().GetStringSlice("http-hosts")
	for _, host := range hosts {
		if host != "*" && strings.ContainsAny(host, "/*") {
			return nil, badinput.Errorf("--http-hosts takes names such as head-node.example.org, or a single * for all names, and not %q", host)
		}
	}
	machine, _ := os.Hostname()
	shortName, _, _ := strings.Cut(machine, ".")
	return append(hosts, address, machine, shortName), err
}
