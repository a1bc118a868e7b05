// Package store keeps sweeps, their results, schedules and files in one SQLite
// database.
//
// A sweep is stored as a [Plan], which holds every solver and problem in full. It
// can therefore be read and resumed after its file or the catalogues have changed.
// One process writes, under a file lock, and any number of processes may read.
package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gofrs/flock"
	"modernc.org/sqlite"
)

const (
	databaseFile  = "cgsweep.db"
	lockFile      = "lock"
	applicationID = 0x43475357 // "CGSW"
	// busyMilliseconds is how long a connection waits for another.
	busyMilliseconds = 10_000
)

// Migration N takes the format from version N-1 to N. A released migration
// must never change.
//
//go:embed migrations/*.sql
var migrations embed.FS

var (
	// ErrNotFound matches the errors for a missing database, sweep or schedule.
	ErrNotFound = errors.New("not found")
	// ErrInUse means that another process holds the data folder.
	ErrInUse = errors.New("in use by another coordinator")

	errReadOnly = errors.New("it was opened for reading")
)

type notFoundError string

func (e notFoundError) Error() string        { return string(e) }
func (e notFoundError) Is(target error) bool { return target == ErrNotFound }

// A Store is an open database. It is safe for concurrent use.
type Store struct {
	path   string
	reader *sql.DB
	writer *sql.DB // nil if read-only
	lock   *flock.Flock
	// format is the database's version. A writer migrates to the newest, but a
	// reader takes the database as it is.
	format int
	// identity tells this database from others. Only a writer knows it. If the database
	// has just been found to be a copy, formerIdentity is that of the original.
	identity, formerIdentity string

	reserve reserve
	held    heldFiles
	// removing is held while results or files without an owner are removed.
	removing sync.Mutex
}

// Open opens the database in dir for writing, and creates both if they do not exist.
func Open(ctx context.Context, dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, fmt.Errorf("create the data folder: %w", err)
	}
	s := &Store{path: filepath.Join(dir, databaseFile), lock: flock.New(filepath.Join(dir, lockFile))}
	if locked, err := s.lock.TryLock(); err != nil {
		return nil, fmt.Errorf("lock the data folder %s: %w", dir, err)
	} else if !locked {
		return nil, fmt.Errorf("the data folder %s is %w", dir, ErrInUse)
	}
	s.reserve.path, s.reserve.logPath = filepath.Join(dir, reserveFile), s.path+"-wal"
	err := s.openForWriting(ctx)
	if isDiskFull(err) {
		_ = s.closeConnections() // they have failed already
		s.reserve.release()
		err = s.openForWriting(ctx)
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %w", s.path, err)
	}
	s.tidy(ctx) // a delete may have been interrupted
	s.reserve.fill()
	return s, nil
}

func (s *Store) openForWriting(ctx context.Context) (err error) {
	if s.reader, err = connect(s.path, "mode=ro"); err != nil {
		return err
	}
	// The format is checked read-only, so that a database that is refused stays unchanged.
	version := 0
	if _, err := os.Stat(s.path); err == nil {
		if version, err = s.formatVersion(ctx); err != nil {
			return err
		}
	}
	s.writer, err = connect(s.path, fmt.Sprintf("_txlock=immediate&_pragma=synchronous(full)&_pragma=cache_size(-32768)&_pragma=temp_store(memory)&_pragma=journal_size_limit(%d)", longestLog))
	if err != nil {
		return err
	}
	s.writer.SetMaxOpenConns(1)
	if version == 0 {
		if _, err := s.writer.ExecContext(ctx, "PRAGMA auto_vacuum = full; PRAGMA journal_mode = wal"); err != nil {
			return err
		}
	}
	s.format = len(migrationFiles())
	if err := s.migrate(ctx, version); err != nil {
		return err
	}
	return transact(ctx, s.writer, func(tx *sql.Tx) error {
		if err := s.storeMissingTallies(ctx, tx); err != nil {
			return err
		}
		return s.loadIdentity(ctx, tx)
	})
}

// OpenReadOnly opens the database in dir for reading, also while a coordinator
// writes to it.
func OpenReadOnly(ctx context.Context, dir string) (*Store, error) {
	s := &Store{path: filepath.Join(dir, databaseFile)}
	empty := notFoundError(fmt.Sprintf("no sweep is stored in %s; --data names the data folder", dir))
	if _, err := os.Stat(s.path); errors.Is(err, fs.ErrNotExist) {
		return nil, empty
	}
	var err error
	if s.reader, err = connect(s.path, "mode=ro"); err != nil {
		return nil, fmt.Errorf("%s: %w", s.path, err)
	}
	if s.format, err = s.formatVersion(ctx); err != nil {
		s.Close()
		return nil, fmt.Errorf("%s: %w", s.path, err)
	}
	if s.format == 0 {
		s.Close()
		return nil, empty
	}
	return s, nil
}

// Close closes the database and frees the data folder.
func (s *Store) Close() error {
	err := s.closeConnections()
	if s.lock != nil && s.lock.Locked() {
		s.reserve.trim()
		err = errors.Join(err, s.lock.Unlock())
	}
	return err
}

func (s *Store) closeConnections() error {
	var faults []error
	if s.writer != nil {
		faults = append(faults, s.keepLogFiles())
	}
	// The writer is closed last, so that it moves the write-ahead log into the database.
	for _, db := range []*sql.DB{s.reader, s.writer} {
		if db != nil {
			faults = append(faults, db.Close())
		}
	}
	return errors.Join(faults...)
}

// keepLogFiles keeps the files of the write-ahead log when the database is closed.
// Without them, a user could read the database only if they may write to its folder.
func (s *Store) keepLogFiles() error {
	conn, err := s.writer.Conn(context.Background())
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Raw(func(driver any) error {
		_, err := driver.(sqlite.FileControl).FileControlPersistWAL("main", 1)
		return err
	})
}

func connect(path, options string) (*sql.DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// In a URL, a Windows path needs a leading slash.
	path = "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")
	address := url.URL{Scheme: "file", Path: path, RawQuery: fmt.Sprintf("_pragma=busy_timeout(%d)&%s", busyMilliseconds, options)}
	return sql.Open("sqlite", address.String())
}

// formatVersion returns the version of a database that this build can use.
// An empty database has version 0.
func (s *Store) formatVersion(ctx context.Context) (int, error) {
	var application, version, tables int
	err := s.reader.QueryRowContext(ctx, `
		SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &tables)
	if err != nil {
		return 0, err
	}
	if application != applicationID && (tables > 0 || version != 0) {
		return 0, errors.New("not a cgsweep database")
	}
	if newest := len(migrationFiles()); version > newest {
		return 0, fmt.Errorf("the database has format version %d, but this cgsweep can read only versions up to %d; use a newer cgsweep", version, newest)
	}
	return version, nil
}

func migrationFiles() []string {
	files, _ := fs.Glob(migrations, "migrations/*.sql") // fails only on a bad pattern
	return files
}

func (s *Store) migrate(ctx context.Context, version int) error {
	for _, file := range migrationFiles()[version:] {
		version++
		script, err := migrations.ReadFile(file)
		if err != nil {
			return err
		}
		err = transact(ctx, s.writer, func(tx *sql.Tx) error {
			_, err := tx.ExecContext(ctx, fmt.Sprintf("%s; PRAGMA application_id = %d; PRAGMA user_version = %d", script, applicationID, version))
			return err
		})
		if err != nil {
			return fmt.Errorf("set up format version %d: %w", version, err)
		}
	}
	return nil
}

// write runs change in one transaction. An error says "cannot " and then the action.
func (s *Store) write(ctx context.Context, action string, change func(*sql.Tx) error) error {
	if s.writer == nil {
		return s.failure(action, errReadOnly)
	}
	defer s.reserve.fill()
	return s.failure(action, transact(ctx, s.writer, change))
}

// read runs query on one consistent state of the database.
func (s *Store) read(ctx context.Context, action string, query func(*sql.Tx) error) error {
	return s.failure(action, transact(ctx, s.reader, query))
}

func (s *Store) failure(action string, err error) error {
	if err == nil || errors.Is(err, ErrNotFound) {
		return err
	}
	return fmt.Errorf("%s: cannot %s: %w", s.path, action, err)
}

func transact(ctx context.Context, db *sql.DB, body func(*sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := body(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// eachRow calls scan for every row of a query's result, and closes it.
func eachRow(rows *sql.Rows, scan func() error) error {
	defer rows.Close()
	for rows.Next() {
		if err := scan(); err != nil {
			return err
		}
	}
	return rows.Err()
}
