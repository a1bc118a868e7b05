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
	if err != nil || old.Done == 0 {
		return Summary{}, err
	}
	numerics, err := numericsOf(ctx, tx, old.ID)
	if err != nil || numerics == plan.Numerics {
		return Summary{}, err
	}
	name, err := s.freeName(ctx, tx, fmt.Sprintf("%s-numerics-%d", old.Name, numerics))
	if err != nil {
		return Summary{}, err
	}
	// Without its attempt, its checkpoints are removed. Nothing can continue them.
	_, err = tx.ExecContext(ctx, `
		UPDATE sweeps SET name = ?, attempt = '', state = iif(state = ?, ?, state), ended = coalesce(ended, ?) WHERE id = ?`,
		name, Running, Interrupted, time.Now().UnixMilli(), old.ID)
	if err != nil {
		return Summary{}, err
	}
	return s.findSummary(ctx, tx, name)
}

func numericsOf(ctx context.Context, tx *sql.Tx, sweep int64) (numerics int, err error) {
	err = tx.QueryRowContext(ctx, `SELECT plan ->> 'numerics' FROM plans WHERE sweep = ?`, sweep).Scan(&numerics)
	return numerics, err
}
