package store

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// State says how far a sweep has come.
type State string

// The states of a sweep.
const (
	// Running also describes a sweep whose coordinator died.
	Running     State = "running"
	Interrupted State = "interrupted"
	// Finished means that every task has a result.
	Finished  State = "finished"
	Cancelled State = "cancelled"
)

// A Summary describes a sweep without its plan.
type Summary struct {
	ID    int64  `json:"-"`
	Name  string `json:"name"`
	State State  `json:"state"`
	// Fresh marks a sweep that took no results from others.
	Fresh bool `json:"fresh"`
	// Submitted marks a sweep of the service, which resumes it after a restart.
	Submitted bool `json:"submitted"`
	// Attempt names the sweep's current computation, for its checkpoints.
	Attempt string `json:"-"`
	// Schedule names the schedule that fired the sweep, if one did.
	Schedule string `json:"schedule,omitempty"`
	// Version is the version of the cgsweep that last began the sweep.
	Version string    `json:"version"`
	Created time.Time `json:"created"`
	Ended   time.Time `json:"ended,omitzero"`
	Tasks   int       `json:"tasks"`
	Tally
	// Reason completes "because …" for a sweep that did not finish, unless the user
	// cancelled it.
	Reason string `json:"reason,omitempty"`
}

// A Sweep is a stored sweep.
type Sweep struct {
	Summary
	Plan *Plan
}

// Sweeps lists the stored sweeps, oldest first.
func (s *Store) Sweeps(ctx context.Context) (all []Summary, err error) {
	err = s.read(ctx, "list the sweeps", func(tx *sql.Tx) error {
		all, err = s.summaries(ctx, tx, `ORDER BY id`)
		for i := range all {
			if err == nil && !all[i].IsComplete() {
				err = s.completeTally(ctx, tx, &all[i])
			}
		}
		return err
	})
	return all, err
}

// Sweep returns the sweep of that name.
func (s *Store) Sweep(ctx context.Context, name string) (sw *Sweep, err error) {
	err = s.read(ctx, "read a sweep", func(tx *sql.Tx) error {
		sw, err = s.loadSweep(ctx, tx, name)
		return err
	})
	return sw, err
}

// End stores the State, the Reason and the time Ended of a sweep that was running.
func (s *Store) End(ctx context.Context, sweep Summary) error {
	return s.write(ctx, "end a sweep", func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE sweeps SET state = ?, reason = ?, ended = ? WHERE id = ?`,
			sweep.State, sweep.Reason, sweep.Ended.UnixMilli(), sweep.ID)
		return err
	})
}

func (s *Store) summaries(ctx context.Context, tx *sql.Tx, clause string, arguments ...any) ([]Summary, error) {
	newer := `attempt, solved, reason`
	switch s.format {
	case 1:
		newer = `'', NULL, ''`
	case 2:
		newer = `attempt, NULL, ''`
	}
	rows, err := tx.QueryContext(ctx, `
		SELECT id, name, state, fresh, submitted, schedule, version, created, ended, tasks, done, errors, `+newer+`
		FROM sweeps `+clause, arguments...)
	if err != nil {
		return nil, err
	}
	var all []Summary
	err = eachRow(rows, func() error {
		var sw Summary
		var created int64
		var ended, solved sql.NullInt64
		err := rows.Scan(&sw.ID, &sw.Name, &sw.State, &sw.Fresh, &sw.Submitted, &sw.Schedule, &sw.Version, &created, &ended, &sw.Tasks, &sw.Done, &sw.Errors, &sw.Attempt, &solved, &sw.Reason)
		sw.Created = time.UnixMilli(created).UTC()
		if ended.Valid {
			sw.Ended = time.UnixMilli(ended.Int64).UTC()
		}
		if solved.Valid {
			sw.Solved = int(solved.Int64)
			sw.Failed = sw.Done - sw.Errors - sw.Solved
		}
		all = append(all, sw)
		return err
	})
	return all, err
}

// findSummary finds a sweep by its exact name: a similar name must never select
// what is deleted.
func (s *Store) findSummary(ctx context.Context, tx *sql.Tx, name string) (Summary, error) {
	found, err := s.lookUp(ctx, tx, name)
	if err == nil && found.ID == 0 {
		err = notFound(ctx, tx, "sweep", name)
	}
	return found, err
}

// notFound returns the error for a missing "sweep" or "schedule".
func notFound(ctx context.Context, tx *sql.Tx, kind, name string) error {
	rows, err := tx.QueryContext(ctx, `SELECT name FROM `+kind+`s ORDER BY rowid`)
	if err != nil {
		return err
	}
	var known []string
	err = eachRow(rows, func() error {
		known = append(known, "")
		return rows.Scan(&known[len(known)-1])
	})
	if err != nil {
		return err
	}
	return notFoundError(fmt.Sprintf("there is no %s %q%s", kind, name, names.Hint(name, known)))
}

// lookUp is findSummary for callers to whom a missing sweep is no error. The ID
// is then 0.
func (s *Store) lookUp(ctx context.Context, tx *sql.Tx, name string) (Summary, error) {
	found, err := s.summaries(ctx, tx, `WHERE name = ?`, name)
	if err != nil || len(found) == 0 {
		return Summary{}, err
	}
	return found[0], nil
}

func (s *Store) loadSweep(ctx context.Context, tx *sql.Tx, name string) (*Sweep, error) {
	summary, err := s.findSummary(ctx, tx, name)
	if err != nil {
		return nil, err
	}
	plan, err := s.scanPlan(tx.QueryRowContext(ctx, `SELECT plan FROM plans WHERE sweep = ?`, summary.ID))
	return &Sweep{summary, plan}, err
}
