package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A request with a sweep lists the names and hashes of the sweep's files. While
// the command waits for the answer, the coordinator asks it for the content of
// those files that are not yet in the database. It never opens a file by name.

// A pieceRequest asks a command for the bytes of a file from an offset on. The
// answer holds as many of them as fit in one message.
type pieceRequest struct {
	Hash   string `json:"hash"`
	Offset int    `json:"offset"`
}

// askWithSweep makes a request about a sweep, and serves its files meanwhile.
func askWithSweep[Answer any](ctx context.Context, c Client, r request, s *sweep.Sweep) (none Answer, _ error) {
	r.File, r.Source, r.Files = s.File, []byte(s.Source), s.Files()
	if len(r.Files) > 0 {
		pieceBytes := int(min(512<<10, c.Conn.MaxPayload()))
		serving, err := c.Conn.Subscribe(c.Conn.NewInbox(), func(message *nats.Msg) {
			var wanted pieceRequest
			_ = json.Unmarshal(message.Data, &wanted) // what is not understood gets no bytes
			content, _ := s.Content(problem.File{Hash: wanted.Hash})
			rest := content[min(max(0, wanted.Offset), len(content)):]
			_ = message.Respond(rest[:min(len(rest), pieceBytes)])
		})
		if err != nil {
			return none, c.explain(ctx, err)
		}
		defer func() { _ = serving.Unsubscribe() }()
		r.FilesAt = serving.Subject
	}
	return ask[Answer](ctx, c, r)
}

// plan reads the sweep of a request.
func (s Server) plan(ctx context.Context, r request) (*store.Plan, error) {
	var transferFailed bool
	parsed, err := sweep.ParseWith(r.File, r.Source, r.Files, func(file problem.File) ([]byte, error) {
		if stored, _ := s.Store.HasFile(ctx, file); stored {
			if content, err := s.Store.Content(file); err == nil {
				return content, nil
			}
		}
		content, err := s.receiveFile(ctx, r.FilesAt, file)
		transferFailed = transferFailed || err != nil
		return content, err
	})
	switch {
	case err != nil && transferFailed:
		return nil, err
	case err != nil:
		return nil, badinput.Mark(err)
	}
	return store.NewPlan(parsed)
}

func (s Server) receiveFile(ctx context.Context, inbox string, file problem.File) ([]byte, error) {
	if !strings.HasPrefix(inbox, s.Conn.Opts.InboxPrefix+".") {
		return nil, errors.New("the command did not offer the file")
	}
	const largestAllocation = 512 << 20 // the size is only what the command says
	content := make([]byte, 0, min(max(0, file.Size), largestAllocation))
	for int64(len(content)) < file.Size {
		question, _ := json.Marshal(pieceRequest{file.Hash, len(content)}) // a string and a number always encode
		patient, cancel := context.WithTimeout(ctx, silence)
		piece, err := s.Conn.RequestWithContext(patient, inbox, question)
		cancel()
		if err != nil {
			return nil, fmt.Errorf("the command stopped sending the file: %w", err)
		} else if len(piece.Data) == 0 {
			break // ParseWith notices that the content is too short
		}
		content = append(content, piece.Data...)
	}
	return content, nil
}
