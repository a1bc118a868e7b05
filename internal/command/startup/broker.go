package startup

import (
	"github.com/spf13/pflag"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// AddBrokerFlags adds a flag for each option except the URL, whose meaning
// differs from command to command.
func AddBrokerFlags(flags *pflag.FlagSet, o *broker.Options) {
	flags.StringVar((*string)(&o.Namespace), "namespace", string(messages.DefaultNamespace), "`NAME` that separates this coordinator and its workers from others on the NATS server")
	flags.StringVar(&o.TokenFile, "token-file", "", "`FILE` with the token for the NATS server")
	flags.StringVar(&o.CredsFile, "creds", "", "NATS credentials `FILE`")
	flags.StringVar(&o.CAFile, "tls-ca", "", "use TLS, and trust the authority in this PEM `FILE`")
	flags.StringVar(&o.CertFile, "tls-cert", "", "use TLS, and present the certificate in this PEM `FILE`")
	flags.StringVar(&o.KeyFile, "tls-key", "", "PEM `FILE` with the key of --tls-cert")
}
