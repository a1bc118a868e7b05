package notify

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

func newLog() (hclog.Logger, *bytes.Buffer) {
	text := new(bytes.Buffer)
	return hclog.New(&hclog.LoggerOptions{Output: text}), text
}

func TestBothReceiversGetTheEventWithItsNameAsData(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the command is for sh")
	}
	t.Chdir(t.TempDir())
	const name = "a\"; touch b; echo $(touch c) '`touch d`"
	posted := make(chan []byte, 1)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if body, err := io.ReadAll(r.Body); err == nil && r.Method == http.MethodPost && r.Header.Get("Content-Type") == "application/json" {
			posted <- body
		}
	}))
	defer server.Close()
	log, logged := newLog()
	n := testkit.Must(Start(Config{URL: server.URL, Command: "cat > event.json"}, log))(t)
	n.Send(Finished(store.Summary{Name: name, Tasks: 3, Tally: store.Tally{Done: 3, Solved: 2, Failed: 1}}))
	n.Close()
	if len(posted) == 0 || logged.Len() > 0 || len(testkit.Must(os.ReadDir("."))(t)) != 1 {
		t.Fatalf("%d events were posted, and the log says %q", len(posted), logged)
	}
	for _, text := range [][]byte{<-posted, testkit.Must(os.ReadFile("event.json"))(t)} {
		var got struct {
			Event, Sweep, Text string
			Solved             int
		}
		if err := json.Unmarshal(text, &got); err != nil || got.Event != "finished" || got.Sweep != name || got.Solved != 2 || !strings.HasSuffix(got.Text, "has finished: 2 solved, 1 failed.") {
			t.Errorf("got %s (%v)", text, err)
		}
	}
}

func TestAFailureNamesItsCauseAndNotTheSecret(t *testing.T) {
	server := httptest.NewServer(http.RedirectHandler("/elsewhere", http.StatusFound))
	config := Config{URL: server.URL + "/secret", Command: "echo no mail&& exit 3"}
	redirected := config.post(t.Context(), nil)
	server.Close()
	for want, err := range map[string]error{"302": redirected, "refused": config.post(t.Context(), nil), "3: no mail": config.runCommand(t.Context(), nil)} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := Start(Config{URL: "example.org/hook"}, nil); !badinput.Is(err) {
		t.Errorf("a URL without a scheme gives %v", err)
	}
}

func TestAFailedNotificationIsRepeatedAndKeepsItsOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		log, logged := newLog()
		var tried []Kind
		n := start([]receiver{{deliver: func(_ context.Context, text []byte) error {
			var event Event
			testkit.Check(t, json.Unmarshal(text, &event))
			tried = append(tried, event.Kind)
			if len(tried) < attempts+2 {
				return errors.New("it is down")
			}
			return nil
		}}}, log)
		n.Send(Event{Kind: "a", Text: "the lost text"})
		n.Send(Event{Kind: "b"})
		n.Close()
		if !slices.Equal(tried, []Kind{"a", "a", "a", "a", "b", "b"}) || strings.Count(logged.String(), "it is down") != 5 || !strings.Contains(logged.String(), "the lost text") {
			t.Errorf("it tried %v, and logged\n%s", tried, logged)
		}
	})
}

func TestAReceiverThatHangsDelaysNeitherTheSenderNorTheOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const events = mostWaiting + 10
		log, logged := newLog()
		received, began := 0, time.Now()
		n := start([]receiver{
			{deliver: func(ctx context.Context, _ []byte) error { <-ctx.Done(); return ctx.Err() }},
			{deliver: func(context.Context, []byte) error { received++; return nil }},
		}, log)
		for range events {
			n.Send(Event{})
			synctest.Wait()
		}
		if received != events || time.Since(began) > 0 {
			t.Errorf("%d events were received in %v", received, time.Since(began))
		}
		n.Close()
		if lost := strings.Count(logged.String(), "gave up"); time.Since(began) != closeLimit || lost != events {
			t.Errorf("closing took %v, and %d events are logged as lost", time.Since(began), lost)
		}
	})
}

func TestACommandThatHangsIsEndedWithItsChildren(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the command is for sh")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cmd := shellCommand(ctx, "sleep 1000 & echo; wait")
	output := testkit.Must(cmd.StdoutPipe())(t)
	testkit.Check(t, cmd.Start())
	testkit.Must(output.Read(make([]byte, 1)))(t)
	cancel()
	testkit.Must(io.ReadAll(output))(t) // the pipe ends only when the child has ended too
	if cmd.Wait() == nil {
		t.Error("the command succeeded")
	}
}
