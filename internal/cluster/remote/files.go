package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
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

// askWithSweep makes a request about a sweep, and serves its files meanwhile.
func askWithSweep[Answer any](ctx context.Context, c Client, r request, s *sweep.Sweep) (none Answer, _ error) {
	r.File, r.Source, r.Files = s.File, []byte(s.Source), s.Files()
	if len(r.Files) > 0 {
		serving, err := c.Conn.Subscribe(c.Conn.NewInbox(), func(hash *nats.Msg) {
			answerLong(ctx, c.Conn, hash, func(out io.Writer) error {
				content, err := s.Content(problem.File{Hash: string(hash.Data)})
				if err == nil {
					_, err = out.Write(content)
				}
				return err
			})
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
		content, err := s.receiveFile(ctx, r, file)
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

func (s Server) receiveFile(ctx context.Context, r request, file problem.File) (content []byte, err error) {
	if !strings.HasPrefix(r.FilesAt, s.Conn.Opts.InboxPrefix+".") {
		return nil, errors.New("the command did not offer the file")
	}
	const largestAllocation = 512 << 20 // the size is only what the command says
	content = make([]byte, 0, min(max(0, file.Size), largestAllocation))
	if r.Version == releasedVersion {
		content, err = s.receivePieces(ctx, r.FilesAt, file, content)
	} else {
		content, err = askLong(ctx, s.Conn, r.FilesAt, []byte(file.Hash), content)
	}
	if err != nil {
		return nil, fmt.Errorf("the command stopped sending the file: %w", err)
	}
	return content, nil
}
