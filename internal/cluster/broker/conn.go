// Package broker connects to NATS, and keeps two things there: the work queue, and the
// files that tasks need.
//
// The [Queue] is one JetStream stream. Each batch has a subject of its own, so that an
// audit can list the batches, and each class of tasks has one consumer, which all
// workers share. The [Bucket] is an object store, in which a file is named by its hash.
// The server may lose either at any time, and the coordinator then fills it again.
package broker

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// DefaultAddress is where a coordinator's service listens unless told otherwise.
const DefaultAddress = "127.0.0.1:4222"

const retryPause = 500 * time.Millisecond

// A Role is what a connection is for.
type Role string

// The roles. A worker may only pull tasks and report on them.
const (
	Admin  Role = "admin"
	Worker Role = "worker"
)

// Options say how to reach a server.
type Options struct {
	// URL may list several servers, with commas between them.
	URL       string
	Namespace messages.Namespace
	TokenFile string
	// ProveToken proves the token instead of sending it. Only a coordinator's own
	// listener accepts that.
	ProveToken bool
	CredsFile  string
	// CAFile verifies the server; CertFile and KeyFile identify this end.
	CAFile, CertFile, KeyFile string
	// Fingerprint, if set, returns the [Fingerprint] of the only certificate that
	// the server may present. It takes the place of CAFile.
	Fingerprint func() string
}

// A Conn is a connection that reconnects for ever, unless its credentials are refused.
// While it is down, publishing fails. Nothing is buffered, because a late pull or
// heartbeat would be misleading.
type Conn struct {
	*nats.Conn
	JetStream jetstream.JetStream
	Namespace messages.Namespace
	closed    chan struct{}
	denial    atomic.Pointer[denial]
}

// A denial is the server's message that the connection lacks a right.
type denial struct {
	cause error
	at    time.Time
}

// Denial returns what the server has lately forbidden this connection to do, or
// nil. A forbidden request gets no answer, and so looks like a timeout.
func (c *Conn) Denial() error {
	const lately = 30 * time.Second
	if last := c.denial.Load(); last != nil && time.Since(last.at) < lately {
		return last.cause
	}
	return nil
}

// ErrUnreachable marks a failure to connect that may be temporary.
var ErrUnreachable = errors.New("cannot reach the NATS server")

// Connect tries once to connect.
func Connect(o Options, role Role, log hclog.Logger, extra ...nats.Option) (*Conn, error) {
	c := &Conn{Namespace: o.Namespace, closed: make(chan struct{})}
	options, err := o.natsOptions(role)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	options = append(append(options, c.handlers(log)...), extra...)
	if c.Conn, err = nats.Connect(o.URL, options...); err != nil {
		return nil, explain(err, Redact(o.URL))
	}
	if c.JetStream, err = jetstream.New(c.Conn); err == nil {
		err = checkServerVersion(c.ConnectedServerName(), c.ConnectedServerVersion())
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Await connects as soon as the token file and the server are there.
func Await(ctx context.Context, o Options, role Role, log hclog.Logger) (*Conn, error) {
	said := ""
	for {
		conn, err := Connect(o, role, log)
		var missing *fs.PathError
		noToken := errors.As(err, &missing) && missing.Path == o.TokenFile && errors.Is(err, fs.ErrNotExist)
		if !noToken && !errors.Is(err, ErrUnreachable) {
			return conn, err
		}
		if err.Error() != said {
			said = err.Error()
			log.Info("waiting to connect", "cause", said)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(retryPause):
		}
	}
}

// Closed is closed when the connection has ended for good.
func (c *Conn) Closed() <-chan struct{} { return c.closed }

// Err says why a closed connection ended.
func (c *Conn) Err() error {
	cause := c.LastError()
	if cause == nil {
		cause = nats.ErrConnectionClosed
	}
	return explain(cause, Redact(c.Opts.Url+strings.Join(c.Opts.Servers, ",")))
}

func (o Options) natsOptions(role Role) ([]nats.Option, error) {
	if err := o.Namespace.Validate(); err != nil {
		return nil, err
	}
	inboxes := o.Namespace.WorkerInboxes()
	if role == Admin {
		inboxes = string(o.Namespace) + ".inbox.admin"
	}
	options := []nats.Option{
		nats.Name("cgsweep " + string(role)),
		nats.CustomInboxPrefix(inboxes),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(retryPause),
		nats.ReconnectBufSize(-1),
		nats.Timeout(5 * time.Second),
		nats.PingInterval(5 * time.Second),
		// If workers gave up on a slow server sooner, their reconnecting would slow it further.
		nats.MaxPingsOutstanding(8),
		nats.FlusherTimeout(10 * time.Second),
		nats.NoCallbacksAfterClientClose(),
	}
	if o.TokenFile != "" {
		token, err := o.tokenOption()
		if err != nil {
			return nil, err
		}
		options = append(options, token)
	}
	if o.CredsFile != "" {
		options = append(options, nats.UserCredentials(o.CredsFile))
	}
	if o.Fingerprint != nil {
		options = append(options, trustOnly(o.Fingerprint))
	} else if o.CAFile != "" {
		options = append(options, nats.RootCAs(o.CAFile))
	}
	if (o.CertFile == "") != (o.KeyFile == "") {
		return nil, errors.New("give both --tls-cert and --tls-key, or neither")
	}
	if o.CertFile != "" {
		options = append(options, nats.ClientCert(o.CertFile, o.KeyFile))
	}
	// Applying the options reads their files. In this way, a bad file is not mistaken
	// for a server that is down.
	var trial nats.Options
	for _, option := range options {
		if err := option(&trial); err != nil {
			return nil, err
		}
	}
	return options, nil
}

func (o Options) tokenOption() (nats.Option, error) {
	first, err := readToken(o.TokenFile)
	if err != nil {
		return nil, err
	}
	if o.ProveToken {
		return proveToken(first), nil
	}
	// The file is read again for each connection, so that a new token needs no restart.
	return nats.TokenHandler(func() string {
		if token, err := readToken(o.TokenFile); err == nil {
			return token
		}
		return first
	}), nil
}

func (c *Conn) handlers(log hclog.Logger) []nats.Option {
	return []nats.Option{
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost the NATS server; reconnecting", "cause", err) }),
		nats.ReconnectHandler(func(nc *nats.Conn) { log.Info("reconnected", "server", Redact(nc.ConnectedUrl())) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if errors.Is(err, nats.ErrPermissionViolation) || errors.Is(err, nats.ErrMaxSubscriptionsExceeded) {
				c.denial.Store(&denial{err, time.Now()})
			}
			log.Warn("NATS reports an error", "cause", err)
		}),
		nats.ClosedHandler(func(*nats.Conn) { close(c.closed) }),
	}
}

func explain(err error, server string) error {
	var certificate *tls.CertificateVerificationError
	var badURL *url.Error
	switch {
	case errors.Is(err, nats.ErrAuthorization) || strings.Contains(strings.ToLower(err.Error()), nats.AUTHORIZATION_ERR):
		return fmt.Errorf("the NATS server at %s refused the token or credentials; check --token-file (a coordinator writes worker.token and admin.token to its data folder) or --creds", server)
	case errors.As(err, &certificate):
		return fmt.Errorf("the NATS server at %s is not trusted: %w; give the certificate of its authority with --tls-ca, and use a host name that the server's certificate lists", server, certificate.Err)
	case errors.Is(err, nats.ErrSecureConnWanted):
		return fmt.Errorf("the NATS server at %s does not offer TLS", server)
	case errors.As(err, &badURL):
		return badinput.Errorf("--nats is not a URL such as nats://%s", DefaultAddress)
	}
	return fmt.Errorf("%w at %s: %w", ErrUnreachable, server, err)
}

// checkServerVersion refuses servers before 2.10, where purging one subject
// can make a consumer skip the messages of others.
func checkServerVersion(name, version string) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err == nil && (major > 2 || major == 2 && minor >= 10) {
		return nil
	}
	return fmt.Errorf("the NATS server %q is nats-server %s, whose work queues can lose tasks; cgsweep needs 2.10 or later", name, version)
}

// Redact removes the credentials from a list of server URLs.
func Redact(urls string) string {
	servers := strings.Split(urls, ",")
	for i, server := range servers {
		if at := strings.LastIndex(server, "@"); at >= 0 {
			servers[i] = server[at+1:]
			if scheme, _, found := strings.Cut(server[:at], "://"); found {
				servers[i] = scheme + "://" + servers[i]
			}
		}
	}
	return strings.Join(servers, ",")
}
