package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"time"

	"github.com/cgsweep/cgsweep/internal/release/version"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// Options say how a sweep begins.
type Options struct {
	// Fresh drops the sweep's own results and takes none from other sweeps.
	Fresh bool
	// Submitted has the same meaning as in [Summary].
	Submitted bool
}

// A Ledger is a running sweep to which [Store.Record] can add results.
type Ledger struct {
	Sweep
	// Stored tells, for each task's index, whether the task had a result when the
	// ledger was opened.
	Stored []bool
	// Kept is the sweep of another numerics version that had this sweep's name, under
	// its new name. It is the zero value if there was none.
	Kept Summary
	keys keys
}

// Begin makes plan the running sweep of its name. The sweep keeps the results
// that it has, except errors. For its other tasks, it copies the most recently
// computed results of other sweeps. A fresh sweep that did not finish continues
// as a fresh one. Results of another numerics version stay, as [Ledger.Kept].
func (s *Store) Begin(ctx context.Context, plan *Plan, options Options) (ledger *Ledger, err error) {
	release, err := s.HoldFiles(ctx, plan)
	if err != nil {
		return nil, err
	}
	defer release()
	var old, kept Summary
	err = s.write(ctx, "begin a sweep", func(tx *sql.Tx) error {
		if kept, err = s.keepOutdated(ctx, tx, plan); err != nil {
			return err
		}
		if old, err = s.lookUp(ctx, tx, plan.Name); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `
			DELETE FROM results WHERE (problem, dimension, sweep) IN (SELECT problem, dimension, sweep FROM blocks WHERE sweep = ?)
			AND (? OR status = ?)`, old.ID, options.Fresh, solver.Error)
		if err != nil {
			return err
		}
		summary := Summary{Name: plan.Name, Fresh: options.Fresh || old.staysFresh(), Submitted: options.Submitted, Created: time.Now()}
		if !options.Fresh && old.State != Finished {
			summary.Attempt = old.Attempt
		}
		ledger, err = s.begin(ctx, tx, plan, summary)
		return err
	})
	if old.ID != 0 {
		s.tidy(ctx) // its earlier plan may have been the last user of a file
	}
	if err != nil {
		return nil, err
	}
	ledger.Kept = kept
	return ledger, nil
}

func (s Summary) staysFresh() bool { return s.Fresh && s.State != Finished }

// Resume opens a running sweep as it is stored.
func (s *Store) Resume(ctx context.Context, name string) (ledger *Ledger, err error) {
	err = s.write(ctx, "resume a sweep", func(tx *sql.Tx) error {
		sw, err := s.loadSweep(ctx, tx, name)
		if err != nil {
			return err
		}
		ledger, err = openLedger(ctx, tx, *sw)
		return err
	})
	return ledger, err
}

func (s *Store) begin(ctx context.Context, tx *sql.Tx, plan *Plan, summary Summary) (*Ledger, error) {
	text, err := EncodePlan(plan)
	if err != nil {
		return nil, err
	}
	_, err = tx.ExecContext(ctx, `
		INSERT INTO sweeps (name, state, fresh, submitted, schedule, version, created, tasks, done, errors, attempt)
		VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, 0, 0, ?9)
		ON CONFLICT DO UPDATE SET state = ?2, fresh = ?3, submitted = ?4, version = ?6, tasks = ?8, ended = NULL, reason = '', attempt = ?9`,
		summary.Name, Running, summary.Fresh, summary.Submitted, summary.Schedule, version.String(), summary.Created.UnixMilli(), plan.Len(),
		cmp.Or(summary.Attempt, s.newAttempt()))
	if err != nil {
		return nil, err
	}
	if summary, err = s.findSummary(ctx, tx, summary.Name); err != nil {
		return nil, err
	}
	if _, err := tx.ExecContext(ctx, `REPLACE INTO plans (sweep, plan) VALUES (?, ?)`, summary.ID, text); err != nil {
		return nil, err
	}
	files := plan.UsedFiles()
	if err := sweepUser(summary.ID).setFiles(ctx, tx, files); err != nil {
		return nil, err
	}
	if len(files) > 0 {
		// The ledger gets the stored plan, which does not keep the files in memory.
		outlines := plan.outlines
		if plan, err = DecodePlan([]byte(text), s.Content); err != nil {
			return nil, err
		}
		plan.outlines = outlines
	}
	return openLedger(ctx, tx, Sweep{summary, plan})
}

// openLedger copies the results that sw can reuse, and counts what it then has.
func openLedger(ctx context.Context, tx *sql.Tx, sw Sweep) (*Ledger, error) {
	k, err := makeKeys(ctx, tx, sw.Plan)
	if err != nil {
		return nil, err
	}
	if err := noteBlocks(ctx, tx, sw, k); err != nil {
		return nil, err
	}
	if !sw.Fresh {
		if err := copyReusable(ctx, tx, sw, k); err != nil {
			return nil, err
		}
	}
	l := &Ledger{Sweep: sw, Stored: make([]bool, sw.Tasks), keys: k}
	l.Tally = Tally{}
	err = eachListed(ctx, tx, sw, k, listOwn, func(index int, status solver.Status) {
		l.Stored[index] = true
		l.Count(status)
	})
	if err != nil {
		return nil, err
	}
	_, err = tx.ExecContext(ctx, `UPDATE sweeps SET done = ?, errors = ?, solved = ? WHERE id = ?`, l.Done, l.Errors, l.Solved, sw.ID)
	return l, err
}

// noteBlocks records where a sweep will have results, so that they can be
// deleted without reading those of other sweeps.
func noteBlocks(ctx context.Context, tx *sql.Tx, sw Sweep, k keys) error {
	for i, entry := range sw.Plan.Problems {
		dimensions, err := json.Marshal(entry.Dimensions)
		if err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, `INSERT OR IGNORE INTO blocks SELECT ?, ?, value FROM json_each(?)`, sw.ID, k.problems[i], string(dimensions))
		if err != nil {
			return err
		}
	}
	return nil
}
