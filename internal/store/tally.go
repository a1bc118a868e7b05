package store

import (
	"context"
	"database/sql"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Tally counts results.
type Tally struct {
	// Done counts all of them, and is the sum of the others.
	Done int `json:"done"`
	// Errors counts the tasks that could not be run.
	Errors int `json:"errors"`
	// Solved counts the runs that met the gradient test or the user's stop rule.
	Solved int `json:"solved"`
	Failed int `json:"failed"`
}

// Count adds one result.
func (t *Tally) Count(status solver.Status) {
	t.Done++
	switch status {
	case solver.Error:
		t.Errors++
	case solver.Converged, solver.StopRule:
		t.Solved++
	default:
		t.Failed++
	}
}

// Add adds the results of another tally.
func (t *Tally) Add(other Tally) {
	t.Done += other.Done
	t.Errors += other.Errors
	t.Solved += other.Solved
	t.Failed += other.Failed
}

// IsComplete is false for a tally of an earlier release, which has only Done and Errors.
func (t Tally) IsComplete() bool { return t.Errors+t.Solved+t.Failed == t.Done }

// completeTally counts the solved and the failed runs of a sweep of an earlier format.
func (s *Store) completeTally(ctx context.Context, tx *sql.Tx, summary *Summary) error {
	sw, err := s.loadSweep(ctx, tx, summary.Name)
	if err != nil {
		return err
	}
	k, err := findKeys(ctx, tx, sw.Plan)
	if err != nil {
		return err
	}
	var counted Tally
	err = eachListed(ctx, tx, *sw, k, listOwn, func(_ int, status solver.Status) { counted.Count(status) })
	summary.Solved, summary.Failed = counted.Solved, summary.Done-summary.Errors-counted.Solved
	return err
}

// storeMissingTallies completes the migration from an earlier format. SQL alone cannot,
// because only the plan says which of a sweep's rows count.
func (s *Store) storeMissingTallies(ctx context.Context, tx *sql.Tx) error {
	uncounted, err := s.summaries(ctx, tx, `WHERE solved IS NULL`)
	if err != nil {
		return err
	}
	for _, summary := range uncounted {
		if err := s.completeTally(ctx, tx, &summary); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, `UPDATE sweeps SET solved = ? WHERE id = ?`, summary.Solved, summary.ID); err != nil {
			return err
		}
	}
	return nil
}
