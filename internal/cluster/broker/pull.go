package broker

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

// A Pull asks a consumer of the work queue for batches.
type Pull struct {
	Consumer string
	Batches  int
	// Wait is how long the server keeps the request while the queue is empty. With
	// 0, it sends only what it has now.
	Wait time.Duration
	// Patience is how much longer this end waits for a server that is silent.
	Patience time.Duration
}

// Pull calls accept for each batch that the server sends, and returns when the
// server has ended the request.
//
// The library's Fetch stops listening one second after the request should have
// ended. A slow server then sends batches that nobody receives, and their tasks
// are blamed for the death of a worker.
func (c *Conn) Pull(ctx context.Context, pull Pull, accept func(*nats.Msg)) error {
	// SubscribeSync would allocate room for 65,536 messages, for each request.
	arrived := make(chan *nats.Msg, pull.Batches+1)
	inbox, err := c.ChanSubscribe(c.NewInbox(), arrived)
	if err != nil {
		return err
	}
	defer func() { _ = inbox.Unsubscribe() }()
	request, _ := json.Marshal(struct { // numbers and booleans always encode
		Batch   int           `json:"batch"`
		Expires time.Duration `json:"expires,omitempty"`
		NoWait  bool          `json:"no_wait,omitempty"`
	}{pull.Batches, pull.Wait, pull.Wait == 0})
	reconnects := c.Stats().Reconnects
	if err := c.PublishRequest("$JS.API.CONSUMER.MSG.NEXT."+c.Namespace.Stream()+"."+pull.Consumer, inbox.Subject, request); err != nil {
		return err
	}

	// Silence is counted in steps, and a step ends only when the server has answered a
	// ping. A long pause of the server or of this process therefore counts as one step.
	const step = time.Second
	steps := time.NewTimer(step)
	defer steps.Stop()
	for received, silence := 0, time.Duration(0); received < pull.Batches; steps.Reset(step) {
		select {
		case message := <-arrived:
			if len(message.Data) == 0 {
				return statusError(message)
			}
			received++
			accept(message)
		case <-steps.C:
			if len(arrived) > 0 {
				continue // this process was paused
			}
			silence += step
			if silence > pull.Wait+pull.Patience || c.ping(ctx) != nil || c.Stats().Reconnects != reconnects {
				return nats.ErrTimeout
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func (c *Conn) ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	return c.FlushWithContext(ctx)
}

// statusError reads the message with which the server ends a request.
func statusError(message *nats.Msg) error {
	const noMessages, expired, noResponders = "404", "408", "503"
	status := message.Header.Get("Status")
	switch status {
	case noMessages, expired:
		return nil
	case noResponders:
		return nats.ErrNoResponders
	}
	return fmt.Errorf("the NATS server answers %s %s", status, message.Header.Get("Description"))
}
