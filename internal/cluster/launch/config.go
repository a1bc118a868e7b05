package launch

import (
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// Config describes a service. Its errors name the flags of run and serve.
type Config struct {
	// Dir is the data folder.
	Dir string
	Log hclog.Logger
	// Server names existing NATS servers. If its URL is empty, the service embeds
	// a server, and the certificate is that of the listener.
	Server broker.Options
	// Listen is the HOST:PORT of the embedded server. If it is empty, no port is opened.
	Listen string
	// WorkerTokenFile replaces the workers' token file in the data folder.
	WorkerTokenFile string
	// Local describes the worker inside this process, which may have no slots.
	Local worker.Config
	// AckWait is how long a worker may be silent before its tasks go to others.
	AckWait time.Duration

	// Serve makes the service take submitted sweeps and fire schedules.
	Serve bool
	// Reports and Notify are as in [coordinator.Config].
	Reports coordinator.Reports
	Notify  func(notify.Event)
}

func (c Config) validate() error {
	switch s := c.Server; {
	case c.AckWait < messages.MinAckWait:
		return badinput.Errorf("--ack-wait must be at least %v", messages.MinAckWait)
	case s.URL == "" && s.TokenFile+s.CredsFile+s.CAFile != "":
		return badinput.Errorf("--token-file, --creds and --tls-ca can be used only with --nats; with --listen, the coordinator makes its own tokens")
	case c.Local.Slots < 0:
		return badinput.Errorf("--workers must not be negative")
	case c.Local.Slots > 0:
		if err := c.Local.Validate(); err != nil {
			return err
		}
	}
	return badinput.Mark(c.Server.Namespace.Validate())
}

// isolated reports whether no other worker can join.
func (c Config) isolated() bool { return c.Listen == "" && c.Server.URL == "" }
