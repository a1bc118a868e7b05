package coordinatorcli

import (
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/launch"
	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/command/startup"
)

// clientFlags say how a command reaches a running coordinator.
type clientFlags struct{ server broker.Options }

func (f *clientFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.server.URL, "nats", "", "`URL` of the coordinator's listener or NATS servers (default that of the coordinator on --data)")
	startup.AddBrokerFlags(cmd.Flags(), &f.server)
	cmd.Flag("token-file").Usage += " (default DATA/admin.token)"
}

// with connects, and runs use. What the flags leave open comes from the data
// folder, so that no flag is needed on the coordinator's machine.
func (f *clientFlags) with(cmd *cobra.Command, use func(remote.Client) error) error {
	target := launch.Target{Dir: dataDir(cmd), DirGiven: cmd.Flag("data").Changed, Server: f.server}
	if !cmd.Flag("namespace").Changed {
		target.Server.Namespace = ""
	}
	client, err := launch.Dial(target, startup.Logger(cmd))
	if err != nil {
		return err
	}
	defer client.Conn.Close()
	return use(client)
}
