package remote

import (
	"bytes"
	"compress/gzip"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/broker/embedded"
	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

func connect(t *testing.T) *broker.Conn {
	server := testkit.Must(embedded.Start(embedded.Config{Dir: t.TempDir(), Namespace: messages.DefaultNamespace, Log: hclog.NewNullLogger()}))(t)
	t.Cleanup(server.Close)
	conn := testkit.Must(server.Connect(broker.Admin))(t)
	t.Cleanup(conn.Close)
	return conn
}

func TestALongAnswerIsWholeOrAnError(t *testing.T) {
	conn, long := connect(t), bytes.Repeat([]byte("0123456789"), chunkBytes/4)
	failures := map[string]error{"none": nil, "input": badinput.Errorf("a wrong name"), "link": fmt.Errorf("zip: %w", errUnacknowledged)}
	testkit.Must(conn.Subscribe("long", func(question *nats.Msg) {
		answerLong(t.Context(), conn, question, func(out io.Writer) error {
			_, err := out.Write(long)
			return errors.Join(err, failures[string(question.Data)])
		})
	}))(t)
	ask := func(failure string) ([]byte, error) { return askLong(t.Context(), conn, "long", []byte(failure), nil) }
	if got, err := ask("none"); err != nil || !bytes.Equal(got, long) {
		t.Errorf("got %d bytes and %v", len(got), err)
	}
	if _, err := ask("input"); !badinput.Is(err) || err.Error() != "a wrong name" {
		t.Errorf("a wrong question gives %v", err)
	}
	if _, err := ask("link"); !errors.Is(err, errCutOff) {
		t.Errorf("a lost chunk gives %v", err)
	}
}

// serve returns a connection to a coordinator that answers requests, and runs no task.
func serve(t *testing.T, db *store.Store) *broker.Conn {
	conn := connect(t)
	c := testkit.Must(coordinator.New(t.Context(), coordinator.Config{Store: db, Conn: conn, Log: hclog.NewNullLogger(), AckWait: coordinator.DefaultAckWait, Service: true}))(t)
	t.Cleanup(testkit.Must(Server{Conn: conn, Coordinator: c, Store: db, Service: true}.Start(t.Context()))(t))
	return conn
}

// The requests and the types below are spelt as the released commands have them.
func TestAReleasedCommandGetsResults(t *testing.T) {
	sweep := comparetest.Begin(t, "{name: old, methods: fr, problems: tridia, dimensions: [4, 8]}")
	outcome := comparetest.Converged(7)
	outcome.F = messages.Float(math.Copysign(0, -1))
	sweep.Record(1, outcome, "Z80")
	answer := testkit.Must(askLong(t.Context(), serve(t, sweep.Store), "cgsweep.control", []byte(`{"version":1,"action":"results","name":"old"}`), nil))(t)

	var header struct {
		Sources []struct{ Name string }
		Solvers []struct {
			Label   string
			Variant [6]string
			Spec    *messages.Solver
		}
		Instances []struct {
			Problem          string
			Dimension, Start int
		}
	}
	var entries, end []struct {
		Solver, Instance int
		Run              struct {
			Status              string
			Iterations, Threads float64
			Worker              *struct{ CPU string }
		}
		FBits uint64
	}
	decoder := gob.NewDecoder(testkit.Must(gzip.NewReader(bytes.NewReader(answer)))(t))
	testkit.Check(t, errors.Join(decoder.Decode(&header), decoder.Decode(&entries), decoder.Decode(&end)))
	s, e := header.Solvers[0], entries[0]
	got := fmt.Sprintln(header.Sources, s.Label, s.Variant, s.Spec.Method.Name, header.Instances[e.Instance], e.Run.Status, e.Run.Iterations, e.Run.Threads, e.Run.Worker.CPU, e.FBits>>63, len(entries), len(end))
	if want := "[{old}] fr [0.0001  strong-wolfe quadratic none slopes] fr {tridia 8 0} converged 7 1 Z80 1 1 0\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestAReleasedCommandSendsItsFileInPieces(t *testing.T) {
	db := testkit.Must(store.Open(t.Context(), t.TempDir()))(t)
	t.Cleanup(func() { db.Close() })
	conn, content := serve(t, db), []byte(strings.Repeat("1.5\n", 100))
	file := problem.NewFile("b.csv", content)
	pieces := testkit.Must(conn.Subscribe(conn.NewInbox(), func(question *nats.Msg) {
		var wanted struct {
			Hash   string `json:"hash"`
			Offset int    `json:"offset"`
		}
		if json.Unmarshal(question.Data, &wanted) == nil && wanted.Hash == file.Hash {
			_ = question.Respond(content[wanted.Offset:min(wanted.Offset+150, len(content))])
		}
	}))(t)
	source := "{methods: fr, problems: [{name: p, data: {b: b.csv}, dimensions: 100, f: 'sum(i = 1..n, (x[i] - b[i])^2)', start: 0}]}"
	question := testkit.Must(json.Marshal(request{Version: 1, Action: "submit", File: "fit.yaml", Source: []byte(source), Files: []problem.File{file}, FilesAt: pieces.Subject}))(t)
	testkit.Must(askLong(t.Context(), conn, "cgsweep.control", question, nil))(t)
	if got := testkit.Must(db.Content(file))(t); !bytes.Equal(got, content) {
		t.Errorf("the stored file is %q", got)
	}
}
