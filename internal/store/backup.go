package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
)

// CopyTo writes the database, as it is at one moment, into a folder that has none. A
// coordinator may go on writing meanwhile.
func (s *Store) CopyTo(ctx context.Context, dir string) error {
	path, err := filepath.Abs(filepath.Join(dir, databaseFile))
	if err != nil {
		return err
	}
	if _, err := s.reader.ExecContext(ctx, `VACUUM INTO ?`, path); err != nil {
		return s.failure("copy the database", err)
	}
	// The copy has no write-ahead log, which lets commands read while a coordinator writes.
	db, err := connect(path, "")
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, `PRAGMA journal_mode = wal`)
	copied := &Store{path: path, writer: db}
	if err := errors.Join(err, copied.closeConnections()); err != nil {
		return copied.failure("complete the copy", err)
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
