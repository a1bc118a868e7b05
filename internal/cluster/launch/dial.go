package launch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// A Target names the coordinator that a command is meant for.
type Target struct {
	// Dir is the data folder, and DirGiven says that the user named it.
	Dir      string
	DirGiven bool
	// Server holds the flags that the user gave. Its URL and Namespace may be empty.
	Server broker.Options
}

// Dial connects to the target. If the user named a data folder, or named no
// server, the client reaches the coordinator of that folder and no other. The
// caller must close the client's connection.
func Dial(target Target, log hclog.Logger) (remote.Client, error) {
	client, err := target.dial(log)
	if errors.Is(err, broker.ErrUnreachable) {
		err = fmt.Errorf("%w; is `coordinator serve` running?", err)
	}
	return client, err
}

func (t Target) dial(log hclog.Logger) (remote.Client, error) {
	if t.Server.URL != "" && !t.DirGiven {
		return t.dialServer(log)
	}
	switch running, err := IsRunning(t.Dir); {
	case err != nil:
		return remote.Client{}, err
	case running:
		return t.dialFolder(log)
	case t.Server.URL != "" && !store.Exists(t.Dir):
		// One settings file may serve the coordinator's machine and others.
		log.Warn("--data names no data folder on this machine, so --nats decides which coordinator is asked", "data", t.Dir)
		return t.dialServer(log)
	case t.hasCredentials() && !t.DirGiven:
		return t.dialServer(log)
	}
	advice := "start `coordinator serve`, or name a running one with --data or --nats"
	if t.Server.URL != "" {
		advice = "start `coordinator serve` on it, or leave out --data to ask the coordinator at --nats"
	}
	if store.Exists(t.Dir) {
		advice += "\n`coordinator sweeps` lists the stored sweeps without a running coordinator"
	}
	return remote.Client{}, fmt.Errorf("no coordinator serves the data folder %s; %s", t.Dir, advice)
}

func (t Target) hasCredentials() bool { return t.Server.TokenFile != "" || t.Server.CredsFile != "" }

// dialFolder connects to the coordinator that is running on the data folder.
func (t Target) dialFolder(log hclog.Logger) (remote.Client, error) {
	c, err := readContact(t.Dir)
	switch {
	case err != nil:
		return remote.Client{}, fmt.Errorf("look for the coordinator of the data folder %s: %w", t.Dir, err)
	case c.URL == "":
		return remote.Client{}, fmt.Errorf("no coordinator serves the data folder %s; `coordinator run` is using it, and takes no commands without --listen", t.Dir)
	case t.Server.Namespace != "" && t.Server.Namespace != c.Namespace:
		return remote.Client{}, badinput.Errorf("the coordinator of the data folder %s has the namespace %q, not %q; leave out --namespace", t.Dir, c.Namespace, t.Server.Namespace)
	}
	server := t.Server
	server.URL, server.Namespace = cmp.Or(server.URL, c.URL), c.Namespace
	if c.Embedded && server.CredsFile == "" {
		server.TokenFile, server.ProveToken = cmp.Or(server.TokenFile, filepath.Join(t.Dir, adminTokenFile)), true
	}
	if c.Certificate != "" {
		// The certificate need not name the address at which this machine reaches it.
		server.Fingerprint = func() string {
			latest, _ := readContact(t.Dir) // a restart may bring a new certificate
			return cmp.Or(latest.Certificate, c.Certificate)
		}
	}
	conn, err := broker.Connect(server, broker.Admin, log)
	if errors.Is(err, nats.ErrNkeysNotSupported) || errors.Is(err, broker.ErrOtherCertificate) {
		err = fmt.Errorf("the NATS server at %s is not the coordinator of the data folder %s, which listens at %s", broker.Redact(server.URL), t.Dir, c.URL)
	}
	return remote.Client{Conn: conn, Folder: c.ID}, err
}

// dialServer connects to whichever coordinator has the namespace on the server.
func (t Target) dialServer(log hclog.Logger) (remote.Client, error) {
	server := t.Server
	server.URL = cmp.Or(server.URL, "nats://"+broker.DefaultAddress)
	server.Namespace = cmp.Or(server.Namespace, messages.DefaultNamespace)
	token := filepath.Join(t.Dir, adminTokenFile)
	if _, err := os.Stat(token); err == nil && !t.hasCredentials() {
		// The server may be the one that this token belongs to.
		withToken := server
		withToken.TokenFile, withToken.ProveToken = token, true
		if conn, err := broker.Connect(withToken, broker.Admin, log); !errors.Is(err, nats.ErrNkeysNotSupported) {
			return remote.Client{Conn: conn}, err
		}
	}
	conn, err := broker.Connect(server, broker.Admin, log)
	return remote.Client{Conn: conn}, err
}
