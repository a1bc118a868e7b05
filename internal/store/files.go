package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/cgsweep/cgsweep/pkg/problem"
)

// pieceBytes is the most bytes of a file that one row, and one transaction, holds.
const pieceBytes = 1 << 20

// heldFiles counts, by hash, the callers that are about to give a file its first
// user. Such a file must not be removed.
type heldFiles struct {
	mu     sync.Mutex
	counts map[string]int
}

func (h *heldFiles) add(files []problem.File, change int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.counts == nil {
		h.counts = map[string]int{}
	}
	for _, file := range files {
		h.counts[file.Hash] += change
		if h.counts[file.Hash] == 0 {
			delete(h.counts, file.Hash)
		}
	}
}

func (h *heldFiles) has(hash string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.counts[hash] > 0
}

// HoldFiles stores those files of a plan that the database lacks, and keeps them
// at least until release is called. Results can be stored meanwhile.
//
// [Store.Begin] and [Store.AddSchedule] do this themselves. Call it first to keep
// the slow part outside a lock.
func (s *Store) HoldFiles(ctx context.Context, plan *Plan) (release func(), err error) {
	files := plan.UsedFiles()
	if len(files) == 0 {
		return func() {}, nil
	}
	s.removing.Lock() // a removal that has begun ends first
	s.held.add(files, +1)
	s.removing.Unlock()
	release = func() {
		s.held.add(files, -1)
		s.tidy(ctx)
	}
	for _, file := range files {
		if err := s.storeFile(ctx, file, plan.Contents); err != nil {
			release()
			return nil, err
		}
	}
	return release, nil
}

func (s *Store) storeFile(ctx context.Context, file problem.File, contents problem.Contents) error {
	if complete, err := s.HasFile(ctx, file); complete || err != nil {
		return err
	}
	content, err := contents(file)
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name, err)
	}
	for position := 0; position < len(content); position += pieceBytes {
		err := s.write(ctx, "store the file "+file.Name, func(tx *sql.Tx) error {
			_, err := tx.ExecContext(ctx, `INSERT INTO file_pieces VALUES (?, ?, ?) ON CONFLICT DO NOTHING`,
				file.Hash, position, content[position:min(len(content), position+pieceBytes)])
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// HasFile reports whether the database holds the whole of a file.
func (s *Store) HasFile(ctx context.Context, file problem.File) (complete bool, err error) {
	err = s.read(ctx, "look for the file "+file.Name, func(tx *sql.Tx) error {
		return tx.QueryRowContext(ctx, `SELECT coalesce(sum(length(content)), 0) = ? FROM file_pieces WHERE hash = ?`,
			file.Size, file.Hash).Scan(&complete)
	})
	return complete, err
}

// Content returns a stored file. It is a [problem.Contents]. If the database does
// not hold the file, the error matches [fs.ErrNotExist].
func (s *Store) Content(file problem.File) ([]byte, error) {
	content := make([]byte, file.Size)
	_, err := io.ReadFull(s.OpenFile(context.Background(), file), content)
	return content, err
}

// OpenFile returns a reader of a stored file, which holds one piece at a time.
func (s *Store) OpenFile(ctx context.Context, file problem.File) io.Reader {
	return &fileReader{ctx: ctx, store: s, file: file}
}

type fileReader struct {
	ctx      context.Context
	store    *Store
	file     problem.File
	position int64 // of the next piece
	unread   []byte
}

func (r *fileReader) Read(into []byte) (int, error) {
	if len(r.unread) == 0 {
		if r.position >= r.file.Size {
			return 0, io.EOF
		}
		err := r.store.read(r.ctx, "read the file "+r.file.Name, func(tx *sql.Tx) error {
			err := tx.QueryRowContext(r.ctx, `SELECT content FROM file_pieces WHERE hash = ? AND position = ?`,
				r.file.Hash, r.position).Scan(&r.unread)
			if errors.Is(err, sql.ErrNoRows) {
				return fs.ErrNotExist
			}
			return err
		})
		if err != nil {
			return 0, err
		}
		r.position += int64(len(r.unread))
	}
	n := copy(into, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// A fileUser is a sweep or a schedule.
type fileUser struct {
	sweep    sql.Null[int64]
	schedule sql.Null[string]
}

func sweepUser(id int64) fileUser {
	return fileUser{sweep: sql.Null[int64]{V: id, Valid: true}}
}

func scheduleUser(name string) fileUser {
	return fileUser{schedule: sql.Null[string]{V: name, Valid: true}}
}

// setFiles replaces the list of files that a user needs.
func (u fileUser) setFiles(ctx context.Context, tx *sql.Tx, files []problem.File) error {
	if _, err := tx.ExecContext(ctx, `DELETE FROM file_users WHERE sweep IS ? AND schedule IS ?`, u.sweep, u.schedule); err != nil {
		return err
	}
	for _, file := range files {
		if _, err := tx.ExecContext(ctx, `INSERT INTO file_users VALUES (?, ?, ?)`, file.Hash, u.sweep, u.schedule); err != nil {
			return err
		}
	}
	return nil
}

// unusedFiles returns the hashes of the files that nobody uses or holds.
func (s *Store) unusedFiles(ctx context.Context) (unused []string, err error) {
	// On the writer, so that no file gets its user and loses its holder between
	// the query and the look at s.held.
	err = transact(ctx, s.writer, func(tx *sql.Tx) error {
		rows, err := tx.QueryContext(ctx, `SELECT DISTINCT hash FROM file_pieces WHERE hash NOT IN (SELECT hash FROM file_users)`)
		if err != nil {
			return err
		}
		return eachRow(rows, func() error {
			var hash string
			err := rows.Scan(&hash)
			if err == nil && !s.held.has(hash) {
				unused = append(unused, hash)
			}
			return err
		})
	})
	return unused, err
}
