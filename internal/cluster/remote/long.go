package remote

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

// A question is one message, but its answer may be much larger than NATS allows. It
// comes in chunks, each of which is acknowledged before the next is sent, and ends with
// a trailer. Empty messages in between say that the other end is still working.
const (
	chunkBytes = 256 << 10
	// silence is how long either end waits for the other.
	silence = 10 * time.Second
)

type trailer struct {
	Error    string `json:"error,omitempty"`
	BadInput bool   `json:"bad_input,omitempty"`
	// GaveUp says that the answer is incomplete through no fault of the question: its
	// sender is shutting down, or could not send a chunk. Asking again may help.
	GaveUp bool `json:"stopping,omitempty"`
}

var (
	// errCutOff marks an answer that did not arrive whole.
	errCutOff = errors.New("the answer was cut off")
	// errForbidden means that the server did not pass the question on.
	errForbidden = errors.New("the NATS server does not allow this command with that token or those credentials; it needs the admin's (admin.token in the coordinator's data folder)")
)

func cutOff(cause error) error { return fmt.Errorf("%w: %w", errCutOff, cause) }

// askLong sends a question, and appends the answer to a buffer.
func askLong(ctx context.Context, conn *broker.Conn, subject string, question, answer []byte) ([]byte, error) {
	inbox, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return nil, cutOff(err)
	}
	defer func() { _ = inbox.Unsubscribe() }()
	earlierFailure := conn.LastError()
	if err := conn.PublishRequest(subject, inbox.Subject, question); err != nil {
		return nil, cutOff(err)
	}
	// If the server forbids the question, it says so before it answers this flush.
	if err := conn.FlushTimeout(silence); err != nil {
		return nil, cutOff(err)
	}
	if failure := conn.LastError(); errors.Is(failure, nats.ErrPermissionViolation) && !errors.Is(failure, earlierFailure) {
		return nil, errForbidden
	}
	for {
		patient, cancel := context.WithTimeout(ctx, silence)
		message, err := inbox.NextMsgWithContext(patient)
		cancel()
		switch {
		case err != nil:
			return nil, cutOff(err)
		case message.Reply != "":
			answer = append(answer, message.Data...)
			if err := message.Respond(nil); err != nil {
				return nil, cutOff(err)
			}
		case len(message.Data) > 0:
			return answer, readTrailer(message.Data)
		}
	}
}

func readTrailer(data []byte) error {
	var end trailer
	switch err := json.Unmarshal(data, &end); {
	case err != nil:
		return fmt.Errorf("read the end of an answer: %w", err)
	case end.GaveUp:
		return errCutOff
	case end.BadInput:
		return badinput.Mark(errors.New(end.Error))
	case end.Error != "":
		return errors.New(end.Error)
	}
	return nil
}

// answerLong answers a question with what write writes, or with its error. It ignores
// a failure to send, because the other end notices that no answer comes.
func answerLong(ctx context.Context, conn *broker.Conn, question *nats.Msg, write func(io.Writer) error) {
	working, done := context.WithCancel(ctx)
	defer done()
	go func() {
		for wait.Sleep(working, silence/5) {
			_ = question.Respond(nil)
		}
	}()

	out := bufio.NewWriterSize(chunkWriter{ctx, conn, question.Reply}, chunkBytes)
	err := write(out)
	if err == nil {
		err = out.Flush()
	}
	var end trailer
	if ctx.Err() != nil || errors.Is(err, errUnacknowledged) {
		end.GaveUp = true
	} else if err != nil {
		end = trailer{Error: err.Error(), BadInput: badinput.Is(err)}
	}
	data, _ := json.Marshal(end) // strings and booleans always encode
	_ = question.Respond(data)
}

var errUnacknowledged = errors.New("a chunk was not acknowledged")

type chunkWriter struct {
	ctx   context.Context
	conn  *broker.Conn
	inbox string
}

func (w chunkWriter) Write(data []byte) (written int, err error) {
	for chunk := range slices.Chunk(data, min(chunkBytes, int(w.conn.MaxPayload()))) {
		ctx, cancel := context.WithTimeout(w.ctx, silence)
		_, err := w.conn.RequestWithContext(ctx, w.inbox, chunk)
		cancel()
		if err != nil {
			return written, errUnacknowledged
		}
		written += len(chunk)
	}
	return written, nil
}
