// Package notify tells the user what happens to sweeps: it sends each [Event] as JSON,
// by POST to a URL or on the standard input of a command.
//
// Each of the two has its own queue and goroutine, so a receiver that fails or hangs
// delays neither a sweep nor the other receiver. Events are kept only in memory.
package notify

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

const (
	attempts     = 4
	attemptLimit = 15 * time.Second
	// firstPause doubles after each attempt.
	firstPause = time.Second
	// closeLimit is how long the end of the process waits for the last events.
	closeLimit = 20 * time.Second
	// mostWaiting bounds the memory of a receiver that is slower than the events.
	mostWaiting = 1000
)

// Config names the receivers. Either may be empty.
type Config struct {
	URL string
	// Command is run by the system's shell. No part of an event is put into it.
	Command string
}

// A Notifier sends events in the background, each receiver's in order.
type Notifier struct {
	log       hclog.Logger
	receivers []receiver
	sending   sync.WaitGroup
	giveUp    context.CancelFunc
}

type receiver struct {
	// flag names it in the log, because a URL or a command may hold a secret.
	flag    string
	deliver func(ctx context.Context, event []byte) error
	waiting chan Event
}

// Start returns a notifier, which the caller must close.
func Start(config Config, log hclog.Logger) (*Notifier, error) {
	var receivers []receiver
	if config.URL != "" {
		address, err := url.Parse(config.URL)
		if err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
			return nil, badinput.Errorf("--notify must be a URL that begins with http:// or https://")
		}
		receivers = append(receivers, receiver{flag: "--notify", deliver: config.post})
	}
	if config.Command != "" {
		receivers = append(receivers, receiver{flag: "--notify-command", deliver: config.runCommand})
	}
	return start(receivers, log), nil
}

func start(receivers []receiver, log hclog.Logger) *Notifier {
	ctx, giveUp := context.WithCancel(context.Background())
	n := &Notifier{log: log, giveUp: giveUp}
	for _, r := range receivers {
		r.waiting = make(chan Event, mostWaiting)
		n.receivers = append(n.receivers, r)
		n.sending.Go(func() {
			for event := range r.waiting {
				n.deliver(ctx, r, event)
			}
		})
	}
	return n
}

// Send queues an event, and never blocks.
func (n *Notifier) Send(event Event) {
	for _, r := range n.receivers {
		select {
		case r.waiting <- event:
		default:
			n.logLoss(r, event, errors.New("too many notifications are waiting"))
		}
	}
}

// Close waits a limited time for the events that are queued. No event may follow it.
func (n *Notifier) Close() {
	for _, r := range n.receivers {
		close(r.waiting)
	}
	limit := time.AfterFunc(closeLimit, n.giveUp)
	n.sending.Wait()
	limit.Stop()
	n.giveUp()
}

func (n *Notifier) deliver(ctx context.Context, r receiver, event Event) {
	text, _ := json.Marshal(event) // strings, numbers and the current time always encode
	text = append(text, '\n')
	for attempt, pause := 1, firstPause; ctx.Err() == nil; attempt, pause = attempt+1, 2*pause {
		limited, cancel := context.WithTimeout(ctx, attemptLimit)
		err := r.deliver(limited, text)
		if err != nil && limited.Err() != nil {
			err = errors.New("it did not answer in time")
		}
		cancel()
		if err == nil {
			return
		}
		if attempt == attempts || ctx.Err() != nil {
			n.logLoss(r, event, err)
			return
		}
		n.log.Warn("cannot send a notification; trying again", "to", r.flag, "event", event.Kind, "sweep", event.Sweep, "cause", err)
		wait.Sleep(ctx, pause)
	}
	n.logLoss(r, event, errors.New("the coordinator is exiting"))
}

func (n *Notifier) logLoss(r receiver, event Event, cause error) {
	n.log.Error("gave up a notification", "to", r.flag, "event", event.Kind, "text", event.Text, "cause", cause)
}

// poster follows no redirection, because most of them turn a POST into an empty GET.
var poster = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

func (c Config) post(ctx context.Context, event []byte) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.URL, bytes.NewReader(event))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := poster.Do(request)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return withURL.Err
	} else if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("the server answers %s", printable.Text(response.Status))
	}
	return nil
}

func (c Config) runCommand(ctx context.Context, event []byte) error {
	var output lastBytes
	cmd := shellCommand(ctx, c.Command)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(event), &output, &output
	cmd.WaitDelay = time.Second // a child that it leaves running may keep the pipes open
	err := cmd.Run()
	if err == nil || cmd.ProcessState != nil && cmd.ProcessState.Success() {
		return nil
	}
	if said := strings.TrimSpace(string(output)); said != "" {
		return fmt.Errorf("%w: %s", err, printable.Text(said))
	}
	return err
}

// lastBytes keeps the end of what is written to it.
type lastBytes []byte

func (b *lastBytes) Write(data []byte) (int, error) {
	const kept = 500
	all := append(*b, data...)
	*b = all[max(0, len(all)-kept):]
	return len(data), nil
}
