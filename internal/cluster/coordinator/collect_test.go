package coordinator

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

func TestNoRoundEndsWhileAReportIsUnread(t *testing.T) {
	t.Parallel()
	r := newRig(t, Config{})
	var read atomic.Int64
	conn := r.config.Conn
	testkit.Must(conn.Subscribe("slow.reports", func(*nats.Msg) {
		time.Sleep(time.Millisecond)
		read.Add(1)
	}))(t)
	for range 100 {
		testkit.Check(t, conn.Publish("slow.reports", nil))
	}
	testkit.Check(t, r.collector.endRound(t.Context()))
	if read.Load() != 100 {
		t.Errorf("the round ended after %d of 100 messages", read.Load())
	}
}
