package worker_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/broker/embedded"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A stage is a real worker and broker, with the test in the coordinator's part.
type stage struct {
	admin   *broker.Conn
	queue   messages.Queue
	reports *nats.Subscription
	beats   chan struct{}
	log     lines
}

type lines chan string

func (l lines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

// newStage queues a batch, and starts a worker whose orders pass through edit.
func newStage(t *testing.T, batch messages.Batch, edit func(orders string) string) stage {
	server := testkit.Must(embedded.Start(embedded.Config{Dir: t.TempDir(), Namespace: messages.DefaultNamespace, Log: hclog.NewNullLogger()}))(t)
	t.Cleanup(server.Close)
	s := stage{admin: testkit.Must(server.Connect(broker.Admin))(t), beats: make(chan struct{}, 1000), log: make(lines, 1000)}
	t.Cleanup(s.admin.Close)

	queue := testkit.Must(broker.OpenQueue(t.Context(), s.admin, broker.Owner{}, time.Hour, hclog.NewNullLogger()))(t)
	s.queue = queue.Describe(task.SmallestClass())
	testkit.Must(0, queue.Open(t.Context(), task.SmallestClass()))(t)
	testkit.Must(0, queue.Publish(task.SmallestClass(), batch.ID, testkit.Must(messages.Encode(batch))(t)))(t)
	orders := testkit.Must(messages.Encode(messages.Orders{Numerics: solver.NumericsVersion, AckWait: time.Hour, Queues: []messages.Queue{s.queue}}))(t)
	testkit.Must(s.admin.Subscribe(s.admin.Namespace.Heartbeats(), func(beat *nats.Msg) {
		_ = beat.Respond([]byte(edit(string(orders))))
		s.beats <- struct{}{}
	}))(t)
	s.reports = testkit.Must(s.admin.SubscribeSync(s.admin.Namespace.Reports()))(t)
	testkit.Must(0, s.admin.Flush())(t)

	conn := testkit.Must(server.Connect(broker.Worker))(t)
	t.Cleanup(conn.Close)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		if err := worker.Run(t.Context(), conn, worker.Config{Slots: 1, Memory: 1e9, Log: hclog.New(&hclog.LoggerOptions{Output: s.log})}); err != nil {
			t.Error(err)
		}
	})
	return s
}

// oneTask returns a batch of one sound task, after a change.
func oneTask(change func(*messages.Batch)) messages.Batch {
	batch := messages.Batch{
		ID: "b", Numerics: solver.NumericsVersion,
		Solvers:  []messages.Solver{{Method: solver.Definition{Name: "m", Beta: "0"}, Settings: solver.DefaultSettings()}},
		Problems: []problem.Definition{{Name: "p", F: "sum(i = 1..n, x[i]^2)", Start: problem.Point{Cycle: []float64{1}}}},
		Tasks:    []messages.Entry{{Dimension: 10}},
	}
	change(&batch)
	return batch
}

func TestATaskIsCheckedAsStrictlyAsASweepFile(t *testing.T) {
	for want, change := range map[string]func(*messages.Batch){
		"converged":               func(*messages.Batch) {},
		"greater than delta":      func(b *messages.Batch) { b.Solvers[0].Settings.Sigma = 1e-9 },
		"gg":                      func(b *messages.Batch) { b.Solvers[0].Method.Beta = "norm(gg)" },
		"11":                      func(b *messages.Batch) { b.Problems[0].F = "sum(i = 1..n, x[i+1]^2)" },
		"multiple of 4":           func(b *messages.Batch) { b.Problems[0].MultipleOf = 4 },
		"came from the queue for": func(b *messages.Batch) { b.Tasks[0].Dimension = 1e9 },
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			s := newStage(t, oneTask(change), func(orders string) string { return orders })
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			request := testkit.Must(s.reports.NextMsgWithContext(ctx))(t)
			testkit.Must(0, request.Respond(testkit.Must(messages.Encode(messages.Receipt{}))(t)))(t)
			got := testkit.Must(messages.Decode[messages.Report](request.Data))(t).Results[0].Outcome
			if string(got.Status) != want && (got.Status != solver.Error || !strings.Contains(got.Error, want)) {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestAWorkerOfAnotherVersionTakesNoTaskAndSaysWhy(t *testing.T) {
	for field, want := range map[string]string{"version": "message version 99", "numerics": "numerics version 99"} {
		t.Run(field, func(t *testing.T) {
			t.Parallel()
			ours := map[string]int{"version": messages.Version, "numerics": solver.NumericsVersion}[field]
			s := newStage(t, oneTask(func(*messages.Batch) {}), func(orders string) string {
				return strings.Replace(orders, fmt.Sprintf("%q:%d", field, ours), fmt.Sprintf("%q:99", field), 1)
			})
			if said := <-s.log; !strings.Contains(said, "taking no tasks") || !strings.Contains(said, want) {
				t.Errorf("it said %q", said)
			}
			<-s.beats
			<-s.beats
			consumer := testkit.Must(s.admin.JetStream.Consumer(t.Context(), s.admin.Namespace.Stream(), s.queue.Consumer))(t)
			if info := consumer.CachedInfo(); info.NumPending != 1 {
				t.Errorf("the queue is %+v", info)
			}
		})
	}
}
