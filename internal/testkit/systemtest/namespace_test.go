//go:build linux

package systemtest

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

func (s site) expectStored(data string, results int) {
	s.Helper()
	if got := s.stored(data); got != results {
		s.Errorf("the folder %s has %d results, want %d", data, got, results)
	}
}

func TestDataReachesOnlyTheCoordinatorOfThatFolder(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("quick.yaml", quick)
	url := s.existingNATS("")
	s.start("coordinator serve --workers 1 --data ann --nats %s", url).says("serving")
	bob := s.start("coordinator serve --workers 1 --data bob --nats %s --namespace bob", url).says("serving")
	s.start("coordinator submit quick.yaml --wait --data ann").exits(0)

	for _, flags := range []string{"--data bob", "--data bob --nats " + url, "--data typo --nats " + url} {
		s.start("coordinator delete quick %s", flags).exits(2)
	}
	s.start("coordinator delete quick --data bob --namespace cgsweep").exits(2).says(`has the namespace "bob"`)
	s.start("coordinator submit quick.yaml --data bob").exits(0)
	s.await("bob has the results", func() bool { return s.stored("bob") == 2 })

	// A copy of a folder, and a folder whose coordinator crashed, have no coordinator.
	testkit.Check(t, os.CopyFS(s.path("copy"), os.DirFS(s.path("ann"))))
	bob.kill()
	s.start("coordinator serve --workers 0 --data carl --nats %s --namespace bob", url).says("serving")
	for _, flags := range []string{"--data copy", "--data bob", "--data bob --nats " + url} {
		s.start("coordinator submit quick.yaml --fresh %s", flags).exits(1).says("no coordinator serves the data folder")
	}
	s.start("coordinator sweeps --data copy").exits(0).says("quick  finished  2/2")
	s.start("coordinator delete quick --data copy").exits(0)
	s.expectStored("copy", 0)
	s.expectStored("ann", 2)
}

// eavesdropper greets like a NATS server that asks for a signature, refuses every
// client, and passes on what each sent to log in.
func (s site) eavesdropper(address string) (logins <-chan string) {
	listener := testkit.Must(net.Listen("tcp", address))(s)
	s.Cleanup(func() { listener.Close() })
	heard := make(chan string, 100)
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			fmt.Fprint(client, `INFO {"version":"2.15.0","max_payload":1024,"headers":true,"auth_required":true,"nonce":"abc"}`+"\r\n")
			login, _ := bufio.NewReader(client).ReadString('\n')
			heard <- login
			fmt.Fprint(client, "-ERR 'Authorization Violation'\r\n")
			client.Close()
		}
	}()
	return heard
}

func TestAFoldersAdminTokenIsSentNowhere(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("quick.yaml", quick)
	svc, other := s.serve(""), s.freeAddress()
	svc.watch.Conn.Close()
	token := strings.TrimSpace(string(testkit.Must(os.ReadFile(s.path("cgsweep-data/admin.token")))(t)))
	expectNoToken := func(login string) {
		t.Helper()
		if !strings.HasPrefix(login, "CONNECT") || strings.Contains(login, token) {
			t.Errorf("another server received %q", login)
		}
	}

	logins := s.eavesdropper(other)
	for _, flags := range []string{"", "--data cgsweep-data"} {
		s.start("coordinator status --nats %s %s", svc.address, flags).exits(0)
		s.start("coordinator status --nats %s %s", other, flags).exits(1)
		expectNoToken(<-logins)
	}

	// Another server takes the port while a command is waiting.
	waiting := s.start("coordinator submit quick.yaml --wait").says("running")
	svc.kill()
	expectNoToken(<-s.eavesdropper(svc.address))
	waiting.exits(1)
	s.start("coordinator status").exits(1).says("no coordinator serves").says("coordinator sweeps")
	s.start("coordinator sweeps").exits(0).says("quick  interrupted  0/2")
}

func TestAFrozenCoordinatorKeepsItsNamespace(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	url := s.existingNATS("")
	first := s.start("coordinator serve --workers 0 --data first --nats %s", url).says("serving").signal(syscall.SIGSTOP)
	s.start("coordinator serve --workers 0 --data second --nats %s", url).exits(1).says("still connected but does not answer").says(s.path("first"))
	first.signal(syscall.SIGCONT)
	s.start("coordinator status --data first").exits(0)
}

func TestOfTwoCoordinatorsThatMeetTheOlderExits(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.write("quick.yaml", quick)
	// This server soon disconnects a client that is silent.
	url := s.existingNATS("ping_interval: 1s\nping_max: 2")
	first := s.start("coordinator serve --workers 0 --data first --nats %s", url).says("serving").signal(syscall.SIGSTOP)
	w := s.watch(url, "")
	s.await("the server gives it up", func() bool {
		_, err := w.Conn.Request("cgsweep.control", nil, 200*time.Millisecond)
		return errors.Is(err, nats.ErrNoResponders)
	})
	s.start("coordinator serve --workers 1 --data second --nats %s", url).says("serving")
	queue := testkit.Must(w.Conn.JetStream.Stream(t.Context(), "cgsweep-tasks"))(t)
	created := queue.CachedInfo().Created

	first.signal(syscall.SIGCONT).exits(1).says("another coordinator has taken over the namespace").says(s.path("second"))
	if !testkit.Must(queue.Info(t.Context()))(t).Created.Equal(created) {
		t.Error("the first coordinator deleted the queue of the second")
	}
	s.start("coordinator submit quick.yaml --wait --data second").exits(0)
}

func TestCommandsBesideTheCoordinatorTrustItsCertificate(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	cert, key := testkit.Certificate(t, "head-node")
	s.start("coordinator serve --workers 0 --listen 127.0.0.1:0 --tls-cert %s --tls-key %s", cert, key).says("serving")
	s.start("coordinator status --data cgsweep-data").exits(0)
	s.start("coordinator status --tls-ca %s", cert).exits(0)

	otherCert, otherKey := testkit.Certificate(t, "head-node")
	other := s.freeAddress()
	s.start("coordinator serve --workers 0 --data other --listen %s --tls-cert %s --tls-key %s", other, otherCert, otherKey).says("serving")
	s.start("coordinator status --data cgsweep-data --nats tls://%s", other).exits(1).says("is not the coordinator of the data folder")
}
