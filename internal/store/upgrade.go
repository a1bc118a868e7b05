package store

import (
	"context"
	"database/sql"
	"fmt"
	"time"
)

// keepOutdated renames a sweep whose results have another numerics version than
// the plan that is about to take its name, because this build cannot compute them
// again. It returns the renamed sweep, or the zero value if it renamed none.
func (s *Store) keepOutdated(ctx context.Context, tx *sql.Tx, plan *Plan) (Summary, error) {
	old, err := s.lookUp(ctx, tx, plan.Name)
	if err != nil {
		return Summary{}, err
	}
	numerics, err := numericsOfResults(ctx, tx, old, plan)
	if err != nil || numerics == plan.Numerics {
		return Summary{}, err
	}
	name, err := freeName(ctx, tx, fmt.Sprintf("%s-numerics-%d", old.Name, numerics))
	if err != nil {
		return Summary{}, err
	}
	if old.State == Running {
		old.State, old.Reason = Interrupted, "it was begun by another version of cgsweep"
	}
	// Without its attempt, its checkpoints are removed. Nothing can continue them.
	_, err = tx.ExecContext(ctx, `
		UPDATE sweeps SET name = ?, attempt = '', state = ?, reason = ?, ended = coalesce(ended, ?) WHERE id = ?`,
		name, old.State, old.Reason, time.Now().UnixMilli(), old.ID)
	if err != nil {
		return Summary{}, err
	}
	return s.findSummary(ctx, tx, name)
}

// numericsOfResults returns the numerics version of an old sweep's results, or that of
// the new plan if there are none.
func numericsOfResults(ctx context.Context, tx *sql.Tx, old Summary, plan *Plan) (numerics int, err error) {
	if old.Done == 0 {
		return plan.Numerics, nil
	}
	err = tx.QueryRowContext(ctx, `SELECT plan ->> 'numerics' FROM plans WHERE sweep = ?`, old.ID).Scan(&numerics)
	return numerics, err
}
