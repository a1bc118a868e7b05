package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// An attempt is one computation of a sweep, from when it begins until it finishes,
// is deleted, or is started again with --fresh. Interruptions do not end it. Checkpoints carry its
// name, which begins with the identity of the database: a folder of checkpoints may
// be shared with other coordinators, whose files must stay.

// loadIdentity gives a database that was copied or moved a new identity. Otherwise a
// copy would take the original's checkpoints for its own, and remove them. Its attempts
// keep the second part of their names, by which they still find those checkpoints.
func (s *Store) loadIdentity(ctx context.Context, tx *sql.Tx) error {
	here, err := placeOf(s.path)
	if err != nil {
		return err
	}
	var place string
	if err := tx.QueryRowContext(ctx, `SELECT name, place FROM identity`).Scan(&s.identity, &place); err != nil || place == here {
		return err
	}
	s.formerIdentity = s.identity
	err = tx.QueryRowContext(ctx, `UPDATE identity SET name = lower(hex(randomblob(6))), place = ? RETURNING name`, here).Scan(&s.identity)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, `UPDATE sweeps SET attempt = replace(attempt, ?, ?)`, s.formerIdentity+"-", s.identity+"-")
	return err
}

func placeOf(file string) (string, error) {
	path, err := filepath.Abs(file)
	if err != nil {
		return "", err
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return "", err
	}
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	return fmt.Sprint(path, " ", fileNumber(info)), nil
}

// RenamedAttempt returns the name that an attempt has got because this database was
// copied or moved since it was last opened. It returns other names as they are.
func (s *Store) RenamedAttempt(attempt string) string {
	if rest, renamed := strings.CutPrefix(attempt, s.formerIdentity+"-"); renamed && s.formerIdentity != "" {
		return s.identity + "-" + rest
	}
	return attempt
}

func (s *Store) newAttempt() string { return s.identity + "-" + strings.ToLower(rand.Text()[:10]) }

// IsOwnAttempt reports whether an attempt was made by a sweep of this database.
func (s *Store) IsOwnAttempt(attempt string) bool { return strings.HasPrefix(attempt, s.identity+"-") }

// IsObsolete reports whether an attempt is of this database and has ended. It is
// false if the database cannot be read.
func (s *Store) IsObsolete(ctx context.Context, attempt string) bool {
	if !s.IsOwnAttempt(attempt) {
		return false
	}
	var continues bool
	err := s.read(ctx, "look for an attempt", func(tx *sql.Tx) error {
		return tx.QueryRowContext(ctx, `SELECT EXISTS (SELECT * FROM sweeps WHERE attempt = ? AND state != ?)`, attempt, Finished).Scan(&continues)
	})
	return err == nil && !continues
}
