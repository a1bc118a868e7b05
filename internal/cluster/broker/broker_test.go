package broker

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/pkg/messages"
)

func TestAnOldServerIsRefusedByNameAndVersion(t *testing.T) {
	for version, accepted := range map[string]bool{"2.9.10": false, "1.14.1": false, "2.10.0": true, "3.0.0-beta": true} {
		conn, err := Connect(Options{URL: greeter(t, version), Namespace: messages.DefaultNamespace}, Worker, hclog.NewNullLogger())
		if err == nil {
			conn.Close()
		}
		if (err == nil) != accepted || err != nil && !strings.Contains(err.Error(), `"veteran" is nats-server `+version) {
			t.Errorf("version %s: got %v", version, err)
		}
	}
}

// greeter speaks just enough of NATS for one client to connect.
func greeter(t *testing.T, version string) (url string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		defer client.Close()
		fmt.Fprintf(client, `INFO {"server_name":"veteran","version":%q,"max_payload":1024,"headers":true}`+"\r\n", version)
		for lines := bufio.NewScanner(client); lines.Scan(); {
			if lines.Text() == "PING" {
				fmt.Fprint(client, "PONG\r\n")
			}
		}
	}()
	return "nats://" + listener.Addr().String()
}

func TestATokenIsGeneratedOnceAndKeptPrivate(t *testing.T) {
	dir := t.TempDir()
	ensure := func(name string) string {
		token, err := EnsureToken(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return token
	}
	if first := ensure("a"); first != ensure("a") || first == ensure("new/b") {
		t.Error("a file must keep its token, and two files must differ")
	}
	if info, err := os.Stat(filepath.Join(dir, "a")); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file is %v, %v", info, err)
	}
	for _, weak := range []string{"", "secret\n"} {
		if err := os.WriteFile(filepath.Join(dir, "a"), []byte(weak), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := EnsureToken(filepath.Join(dir, "a")); err == nil {
			t.Errorf("the token %q was accepted", weak)
		}
	}
}

func TestRedact(t *testing.T) {
	got := Redact("nats://user:p@ss@a:1,tls://token@b:2,token@c:3,nats://d:4")
	if want := "nats://a:1,tls://b:2,c:3,nats://d:4"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
