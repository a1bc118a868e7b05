// Package embedded runs a NATS server inside the coordinator. It is separate from
// package broker, so that the worker program does not contain the server.
package embedded

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// Config describes a server.
type Config struct {
	// Dir is the server's own folder. The caller must hold a lock on it.
	Dir       string
	Namespace messages.Namespace
	// Listener is nil for a server that opens no port.
	Listener *Listener
	Log      hclog.Logger
}

// A Listener admits other processes.
type Listener struct {
	// Address is HOST:PORT; port 0 takes a free one.
	Address                 string
	WorkerToken, AdminToken string
	// CertFile and KeyFile, if set, make TLS compulsory.
	CertFile, KeyFile string
}

// A Server is a running NATS server with JetStream.
type Server struct {
	nats        *server.Server
	config      Config
	gate        gate
	fingerprint string
}

// Start starts a server.
func Start(config Config) (*Server, error) {
	s := &Server{config: config, gate: gate{config.Namespace, rand.Text(), rand.Text()}}
	options := &server.Options{
		ServerName:         "cgsweep",
		DontListen:         true,
		NoSigs:             true,
		JetStream:          true,
		StoreDir:           config.Dir,
		JetStreamMaxMemory: 4 << 30,
		JetStreamMaxStore:  1 << 20, // unused, but the default fails on a nearly full disk
		MaxPayload:         8 << 20, // a submitted sweep file is one message
		AuthTimeout:        10,
		AlwaysEnableNonce:  true, // the challenge for a proof of a token
	}
	if l := config.Listener; l != nil {
		if err := l.apply(options); err != nil {
			return nil, err
		}
		s.gate.workerToken, s.gate.adminToken = l.WorkerToken, l.AdminToken
	}
	if options.TLSConfig != nil {
		s.fingerprint = broker.Fingerprint(options.TLSConfig.Certificates[0].Certificate[0])
	}
	options.CustomClientAuthentication = s.gate

	var err error
	if s.nats, err = server.NewServer(options); err != nil {
		return nil, fmt.Errorf("start the NATS server: %w", err)
	}
	log := &serverLog{Logger: config.Log.Named("nats"), fatal: make(chan error, 1)}
	s.nats.SetLogger(log, false, false)
	s.nats.Start()
	for deadline := time.Now().Add(time.Minute); len(log.fatal) == 0; {
		if s.nats.ReadyForConnections(50 * time.Millisecond) {
			return s, nil
		}
		if time.Now().After(deadline) {
			log.Fatalf("it did not become ready")
		}
	}
	s.Close()
	return nil, fmt.Errorf("start the NATS server: %w", <-log.fatal)
}

func (l *Listener) apply(options *server.Options) error {
	host, portText, err := net.SplitHostPort(l.Address)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return badinput.Errorf("--listen needs HOST:PORT, such as %s, not %q", broker.DefaultAddress, l.Address)
	}
	if l.WorkerToken == "" || l.AdminToken == "" || l.WorkerToken == l.AdminToken {
		return errors.New("a listener needs two different tokens, one for workers and one for the admin")
	}
	options.DontListen, options.Host, options.Port = false, host, int(port)
	if port == 0 {
		options.Port = server.RANDOM_PORT
	}
	if l.CertFile != "" || l.KeyFile != "" {
		options.TLSTimeout = options.AuthTimeout
		if options.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{CertFile: l.CertFile, KeyFile: l.KeyFile}); err != nil {
			return badinput.Errorf("--tls-cert and --tls-key: %w", err)
		}
	}
	return nil
}

// URL returns the address at which this machine reaches the listener, or "".
func (s *Server) URL() string {
	address, listening := s.nats.Addr().(*net.TCPAddr)
	if !listening {
		return ""
	}
	host, _, _ := net.SplitHostPort(s.config.Listener.Address) // checked by Start
	if address.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	scheme := "nats://"
	if s.config.Listener.CertFile != "" {
		scheme = "tls://"
	}
	return scheme + net.JoinHostPort(host, strconv.Itoa(address.Port))
}

// Fingerprint identifies the listener's TLS certificate. It is "" without TLS.
func (s *Server) Fingerprint() string { return s.fingerprint }

// Connect connects from within this process, with the rights of the role.
func (s *Server) Connect(role broker.Role) (*broker.Conn, error) {
	token := s.gate.workerToken
	if role == broker.Admin {
		token = s.gate.adminToken
	}
	return broker.Connect(broker.Options{Namespace: s.config.Namespace}, role, s.config.Log, nats.InProcessServer(s.nats), nats.Token(token))
}

// Close stops the server.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}

// A gate gives a client the rights of the token that it presents or proves.
type gate struct {
	namespace               messages.Namespace
	workerToken, adminToken string
}

func (g gate) Check(client server.ClientAuthentication) bool {
	presents := func(token string) bool {
		offered := client.GetOpts()
		return subtle.ConstantTimeCompare([]byte(offered.Token), []byte(token)) == 1 || broker.IsProof(token, client.GetNonce(), offered.Sig)
	}
	switch {
	case presents(g.adminToken):
		client.RegisterUser(&server.User{Username: string(broker.Admin)})
	case presents(g.workerToken):
		client.RegisterUser(&server.User{Username: string(broker.Worker), Permissions: workerPermissions(g.namespace)})
	default:
		return false
	}
	return true
}

func workerPermissions(n messages.Namespace) *server.Permissions {
	return &server.Permissions{
		Publish: &server.SubjectPermission{Allow: append([]string{
			n.Heartbeats(),
			n.Reports(),
			"$JS.API.CONSUMER.INFO." + n.Stream() + ".*",
			"$JS.API.CONSUMER.MSG.NEXT." + n.Stream() + ".*",
			"$JS.ACK." + n.Stream() + ".>",
			"$JS.ACK.*.*." + n.Stream() + ".>", // the form with domain and account
		}, broker.FileReadingSubjects(n)...)},
		Subscribe: &server.SubjectPermission{Allow: []string{n.WorkerInboxes() + ".>", n.Nudges()}},
	}
}

// serverLog passes the server's log on. The server reports a failure to start,
// such as a busy port, nowhere else.
type serverLog struct {
	hclog.Logger
	fatal chan error
}

func (l *serverLog) Noticef(format string, v ...any) { l.Debug(fmt.Sprintf(format, v...)) }
func (l *serverLog) Warnf(format string, v ...any)   { l.Debug(fmt.Sprintf(format, v...)) }
func (l *serverLog) Errorf(format string, v ...any)  { l.Warn(fmt.Sprintf(format, v...)) }
func (l *serverLog) Debugf(string, ...any)           {}
func (l *serverLog) Tracef(string, ...any)           {}

func (l *serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
	}
}
