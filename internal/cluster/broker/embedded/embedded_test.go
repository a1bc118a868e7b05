package embedded

import (
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

const (
	workerToken = "the-token-of-the-workers"
	adminToken  = "the-token-of-the-admin"
)

func start(t *testing.T, listener *Listener) (*Server, error) {
	server, err := Start(Config{Dir: t.TempDir(), Namespace: messages.DefaultNamespace, Listener: listener, Log: hclog.NewNullLogger()})
	if err == nil {
		t.Cleanup(server.Close)
	}
	return server, err
}

func loopback() *Listener {
	return &Listener{Address: "127.0.0.1:0", WorkerToken: workerToken, AdminToken: adminToken}
}

func dial(t *testing.T, options broker.Options, token string) (*broker.Conn, error) {
	options.Namespace = messages.DefaultNamespace
	conn, err := broker.Connect(options, broker.Worker, hclog.NewNullLogger(), nats.Token(token))
	if err == nil {
		t.Cleanup(conn.Close)
	}
	return conn, err
}

func TestNoPortUnlessAsked(t *testing.T) {
	server, err := start(t, nil)
	testkit.Check(t, err)
	if address := server.nats.Addr(); address != nil {
		t.Errorf("it listens at %v", address)
	}
}

func TestAListenerNeedsAToken(t *testing.T) {
	server, err := start(t, loopback())
	testkit.Check(t, err)
	for _, token := range []string{"", "wrong-guess", workerToken + "x"} {
		if _, err := dial(t, broker.Options{URL: server.URL()}, token); err == nil || !strings.Contains(err.Error(), "refused the token") {
			t.Errorf("token %q: got %v", token, err)
		}
	}
	for _, listener := range []*Listener{{Address: "127.0.0.1:0"}, {Address: "127.0.0.1:0", WorkerToken: adminToken, AdminToken: adminToken}} {
		if _, err := start(t, listener); err == nil {
			t.Errorf("%+v was accepted", listener)
		}
	}
}

func TestAProofNeedsTheRightToken(t *testing.T) {
	server, err := start(t, loopback())
	testkit.Check(t, err)
	for token, accepted := range map[string]bool{adminToken: true, workerToken: true, "a-wrong-guess": false} {
		file := filepath.Join(t.TempDir(), "token")
		testkit.Check(t, os.WriteFile(file, []byte(token), 0o600))
		if _, err := dial(t, broker.Options{URL: server.URL(), TokenFile: file, ProveToken: true}, ""); (err == nil) != accepted {
			t.Errorf("token %q: got %v", token, err)
		}
	}
}

func TestTheWorkersTokenOnlyPullsAndReports(t *testing.T) {
	server, err := start(t, loopback())
	testkit.Check(t, err)
	denied := func(token string, act func(*broker.Conn) error) bool {
		conn, err := dial(t, broker.Options{URL: server.URL()}, token)
		testkit.Check(t, err)
		testkit.Check(t, act(conn))
		testkit.Check(t, conn.Flush()) // a refusal comes before the answer to this
		return errors.Is(conn.LastError(), nats.ErrPermissionViolation)
	}
	for subject, allowed := range map[string]bool{
		"cgsweep.reports": true, "cgsweep.heartbeats": true, "$JS.API.CONSUMER.MSG.NEXT.cgsweep-tasks.c": true,
		"cgsweep.control": false, "cgsweep.tasks.1.b": false, "cgsweep.inbox.admin.x": false, "cgsweep.inbox.worker.x": false,
		"$JS.API.STREAM.PURGE.cgsweep-tasks": false, "$JS.API.CONSUMER.DELETE.cgsweep-tasks.c": false,
	} {
		publish := func(conn *broker.Conn) error { return conn.Publish(subject, nil) }
		if denied(workerToken, publish) == allowed || denied(adminToken, publish) {
			t.Errorf("publishing to %s: the admin must be able to, and a worker: %v", subject, allowed)
		}
	}
	for subject, allowed := range map[string]bool{
		"cgsweep.nudges": true, "cgsweep.inbox.worker.x": true,
		"cgsweep.control": false, "cgsweep.reports": false, "cgsweep.inbox.admin.>": false, ">": false,
	} {
		subscribe := func(conn *broker.Conn) error {
			_, err := conn.SubscribeSync(subject)
			return err
		}
		if denied(workerToken, subscribe) == allowed {
			t.Errorf("a worker must be able to subscribe to %s: %v", subject, allowed)
		}
	}
}

func TestABusyPortIsNamed(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Check(t, err)
	defer taken.Close()
	listener := loopback()
	listener.Address = taken.Addr().String()
	if _, err := start(t, listener); err == nil || !strings.Contains(err.Error(), listener.Address) {
		t.Errorf("got %v", err)
	}
}

func TestTLS(t *testing.T) {
	listener := loopback()
	listener.CertFile, listener.KeyFile = testkit.Certificate(t, "127.0.0.1")
	server, err := start(t, listener)
	testkit.Check(t, err)

	conn, err := dial(t, broker.Options{URL: server.URL(), CAFile: listener.CertFile}, workerToken)
	testkit.Check(t, err)
	if state, err := conn.TLSConnectionState(); err != nil || !state.HandshakeComplete {
		t.Errorf("the connection is not encrypted: %v", err)
	}
	stranger, _ := testkit.Certificate(t, "127.0.0.1")
	if _, err := dial(t, broker.Options{URL: server.URL(), CAFile: stranger}, workerToken); err == nil || !strings.Contains(err.Error(), "not trusted") {
		t.Errorf("with another authority: got %v", err)
	}
	local, err := server.Connect(broker.Admin)
	testkit.Check(t, err)
	local.Close()
}
