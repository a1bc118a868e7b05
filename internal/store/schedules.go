package store

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Schedule begins a sweep at set times.
type Schedule struct {
	Name string `json:"name"`
	// Cron is empty for a schedule that fires once.
	Cron string `json:"cron,omitempty"`
	// Zone is the IANA time zone in which Cron is read and firings are dated.
	Zone string    `json:"zone"`
	Next time.Time `json:"next"`
	// Keep is the number of its newest firings that stay stored. 0 keeps all.
	Keep int `json:"keep,omitempty"`
}

// AddSchedule stores a schedule with the plan that its firings run, and the plan's files.
func (s *Store) AddSchedule(ctx context.Context, schedule Schedule, plan *Plan) error {
	release, err := s.HoldFiles(ctx, plan)
	if err != nil {
		return err
	}
	defer release()
	return s.write(ctx, "add a schedule", func(tx *sql.Tx) error {
		text, err := EncodePlan(plan)
		if err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, `INSERT INTO schedules (name, cron, zone, next, keep, plan) VALUES (?, ?, ?, ?, ?, ?)`,
			schedule.Name, schedule.Cron, schedule.Zone, schedule.Next.UnixMilli(), schedule.Keep, text)
		if err != nil {
			return err
		}
		return scheduleUser(schedule.Name).setFiles(ctx, tx, plan.UsedFiles())
	})
}

// Schedules lists the schedules, the next to fire first.
func (s *Store) Schedules(ctx context.Context) (all []Schedule, err error) {
	err = s.read(ctx, "list the schedules", func(tx *sql.Tx) error {
		all, err = s.schedules(ctx, tx)
		return err
	})
	return all, err
}

// RemoveSchedule removes a schedule; the sweeps that it fired stay.
func (s *Store) RemoveSchedule(ctx context.Context, name string) error {
	return s.remove(ctx, "remove a schedule", func(tx *sql.Tx) error { return removeSchedule(ctx, tx, name) })
}

func removeSchedule(ctx context.Context, tx *sql.Tx, name string) error {
	removed, err := change(ctx, tx, `DELETE FROM schedules WHERE name = ?`, name)
	if err != nil {
		return err
	} else if removed == 0 {
		return notFound(ctx, tx, "schedule", name)
	}
	return scheduleUser(name).setFiles(ctx, tx, nil)
}

// A Firing is one run of a schedule.
type Firing struct {
	Schedule string
	// Sweep names the new sweep. If the name is taken, a number is added.
	Sweep string
	// At is the current time. Next is the time of the following firing, or zero if
	// there is none.
	At, Next time.Time
}

// Fire begins a fresh sweep and sets its schedule's next time. It does both or
// neither, so a crash can neither repeat nor lose a firing.
func (s *Store) Fire(ctx context.Context, f Firing) (ledger *Ledger, err error) {
	err = s.write(ctx, "fire a schedule", func(tx *sql.Tx) error {
		plan, err := s.scanPlan(tx.QueryRowContext(ctx, `SELECT plan FROM schedules WHERE name = ?`, f.Schedule))
		if err != nil {
			return err
		}
		plan = upToDate(plan)
		name, err := freeName(ctx, tx, f.Sweep)
		if err != nil {
			return err
		}
		if f.Next.IsZero() {
			err = removeSchedule(ctx, tx, f.Schedule)
		} else {
			_, err = tx.ExecContext(ctx, `UPDATE schedules SET next = ? WHERE name = ?`, f.Next.UnixMilli(), f.Schedule)
		}
		if err != nil {
			return err
		}
		ledger, err = s.begin(ctx, tx, plan, Summary{Name: name, Fresh: true, Submitted: true, Schedule: f.Schedule, Created: f.At})
		return err
	})
	return ledger, err
}

// upToDate returns a scheduled plan with the numerics version and digests of this
// build, so that a schedule keeps firing after an upgrade. If the plan no longer
// compiles, the coordinator reports that when it tries to run it.
func upToDate(plan *Plan) *Plan {
	if plan.Numerics == solver.NumericsVersion {
		return plan
	}
	if current, err := NewPlanWith(plan.Sweep, plan.Contents); err == nil {
		return current
	}
	plan.Numerics = solver.NumericsVersion
	return plan
}

// freeName adds a number to a name that is taken. The number is above all that are in
// use, so that a firing does not get the name of an older one that was just deleted.
func freeName(ctx context.Context, tx *sql.Tx, wanted string) (string, error) {
	var highest int
	err := tx.QueryRowContext(ctx, `
		SELECT coalesce(max(iif(name = ?1, 1, CAST(substr(name, length(?1) + 2) AS INTEGER))), 0) FROM sweeps
		WHERE name = ?1 OR name > ?1 || '-' AND name < ?1 || '.'`, wanted).Scan(&highest)
	if highest < 1 {
		return wanted, err
	}
	return fmt.Sprintf("%s-%d", wanted, highest+1), err
}

func (s *Store) schedules(ctx context.Context, tx *sql.Tx) ([]Schedule, error) {
	keep := "keep"
	if s.format < 3 {
		keep = "0"
	}
	rows, err := tx.QueryContext(ctx, `SELECT name, cron, zone, next, `+keep+` FROM schedules ORDER BY next, name`)
	if err != nil {
		return nil, err
	}
	var all []Schedule
	err = eachRow(rows, func() error {
		var schedule Schedule
		var next int64
		err := rows.Scan(&schedule.Name, &schedule.Cron, &schedule.Zone, &next, &schedule.Keep)
		schedule.Next = time.UnixMilli(next).UTC()
		all = append(all, schedule)
		return err
	})
	return all, err
}
