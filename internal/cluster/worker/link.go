package worker

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

const (
	shortestTimeout = 3 * time.Second
	longestTimeout  = 24 * time.Second
)

// A link sends requests to the coordinator. Its timeout follows the time that
// answers take. With a fixed one, an overloaded coordinator would get each request
// again and again, and all its answers would come too late.
type link struct {
	conn *broker.Conn
	// lastWait is how long the last request waited, in nanoseconds.
	lastWait atomic.Int64
}

// ask sends a message to the coordinator and returns the answer.
func ask[Answer, Question messages.Message](ctx context.Context, l *link, subject string, question Question) (none Answer, err error) {
	data, err := messages.Encode(question)
	if err != nil {
		return none, err
	}
	ctx, cancel := context.WithTimeout(ctx, min(shortestTimeout+2*time.Duration(l.lastWait.Load()), longestTimeout))
	defer cancel()
	began := time.Now()
	reply, err := l.conn.RequestWithContext(ctx, subject, data)
	l.lastWait.Store(int64(time.Since(began)))
	if err != nil {
		return none, err
	}
	return messages.Decode[Answer](reply.Data)
}

// slotsWithinPayload returns the worker's slots, or fewer if a heartbeat that
// describes them all would be too large for the server.
func slotsWithinPayload(conn *broker.Conn, config Config) int {
	const fixedBytes, slotBytes = 4 << 10, 240
	most := int(max(1, (conn.MaxPayload()-fixedBytes)/slotBytes))
	if config.Slots > most {
		config.Log.Warn("using fewer slots, because the NATS server's max_payload limits the size of a heartbeat", "slots", most, "max_payload", conn.MaxPayload())
	}
	return min(config.Slots, most)
}

// deliver sends a report until it is received or ctx ends. A report that is too
// large for the server goes in parts. Stored is as in [messages.Receipt].
func (w *worker) deliver(ctx context.Context, report messages.Report) (received, stored bool) {
	tasks := len(report.Results) + len(report.Returned)
	if tasks == 0 {
		return true, false
	}
	report.Worker = w.identity
	for {
		receipt, err := ask[messages.Receipt](ctx, &w.link, w.conn.Namespace.Reports(), report)
		if errors.Is(err, nats.ErrMaxPayload) && tasks > 1 {
			first, second := halve(report)
			firstReceived, firstStored := w.deliver(ctx, first)
			received, stored = w.deliver(ctx, second)
			return firstReceived && received, firstStored && stored
		}
		if ctx.Err() == nil {
			w.note(reporting, err)
		}
		if err == nil {
			return true, receipt.Stored
		}
		if !wait.Sleep(ctx, retryPause) {
			return false, false
		}
	}
}

// halve divides a report on at least two tasks.
func halve(report messages.Report) (first, second messages.Report) {
	half := (len(report.Results) + len(report.Returned)) / 2
	results := min(half, len(report.Results))
	first, second = report, report
	first.Results, second.Results = report.Results[:results], report.Results[results:]
	first.Returned, second.Returned = report.Returned[:half-results], report.Returned[half-results:]
	first.Seconds = report.Seconds * float64(results) / float64(max(1, len(report.Results)))
	second.Seconds = max(0, report.Seconds-first.Seconds)
	return first, second
}
