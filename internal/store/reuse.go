package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"maps"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// The queries in this file work on one block of a plan. They read only the
// sweep's own rows and one entry of the index `reusable` for each task, so their
// cost does not depend on what other sweeps have stored.
//
// Their arguments are :problem, :dimension, :sweep, :starts, and :solvers, which
// is a JSON list of keys.
const (
	// offers lists each task of the block with the sweep, or NULL, that has its
	// most recently computed result.
	offers = `
		WITH RECURSIVE starts (start) AS (SELECT 0 UNION ALL SELECT start + 1 FROM starts WHERE start + 1 < :starts),
		offers AS (
			SELECT starts.start, solvers.value AS solver, (
				SELECT sweep FROM results INDEXED BY reusable
				WHERE problem = :problem AND dimension = :dimension AND start = starts.start AND solver = solvers.value
					AND computed IS NOT NULL AND status != 'error'
				ORDER BY computed DESC LIMIT 1) AS source
			FROM starts CROSS JOIN json_each(:solvers) AS solvers)`

	listOffers = offers + ` SELECT start, solver, '' FROM offers WHERE source IS NOT NULL`

	listOwn = `
		SELECT start, solver, status FROM results
		WHERE problem = :problem AND dimension = :dimension AND sweep = :sweep AND start < :starts`
)

var copyOffers = offers + `
		INSERT INTO results (` + resultColumns + `)
		SELECT :sweep, computed, problem, dimension, results.start, results.solver, worker, ` + outcomeColumns(math.MaxInt) + `
		FROM offers CROSS JOIN results
		WHERE problem = :problem AND dimension = :dimension AND sweep = source
			AND results.start = offers.start AND results.solver = offers.solver
		ON CONFLICT DO NOTHING`

// A blockQuery is one of the queries above, prepared for one sweep.
type blockQuery struct {
	statement *sql.Stmt
	sweep     Sweep
	keys      keys
	solvers   string
	// known tells by problem whether any sweep has a result for it.
	known []bool
}

func prepareBlockQuery(ctx context.Context, tx *sql.Tx, sw Sweep, k keys, query string) (*blockQuery, error) {
	solvers, err := json.Marshal(slices.Sorted(maps.Keys(k.positions)))
	if err != nil {
		return nil, err
	}
	q := &blockQuery{sweep: sw, keys: k, solvers: string(solvers), known: make([]bool, len(k.problems))}
	for i, key := range k.problems {
		if err := tx.QueryRowContext(ctx, `SELECT EXISTS (SELECT * FROM results WHERE problem = ?)`, key).Scan(&q.known[i]); err != nil {
			return nil, err
		}
	}
	q.statement, err = tx.PrepareContext(ctx, query) // closed with the transaction
	return q, err
}

func (q *blockQuery) arguments(b Block) []any {
	return []any{
		sql.Named("problem", q.keys.problems[b.Problem]), sql.Named("dimension", b.Dimension), sql.Named("sweep", q.sweep.ID),
		sql.Named("starts", q.sweep.Plan.Problems[b.Problem].Starts), sql.Named("solvers", q.solvers),
	}
}

// copyReusable gives a sweep, for each task that it lacks, the most recently
// computed result that another sweep has.
func copyReusable(ctx context.Context, tx *sql.Tx, sw Sweep, k keys) error {
	q, err := prepareBlockQuery(ctx, tx, sw, k, copyOffers)
	if err != nil {
		return err
	}
	for b := range sw.Plan.Blocks() {
		if !q.known[b.Problem] {
			continue
		}
		if _, err := q.statement.Exec(q.arguments(b)...); err != nil {
			return err
		}
	}
	return nil
}

// eachListed calls found with the index of each task that listOwn or listOffers yields.
// The status of an offer is "".
func eachListed(ctx context.Context, tx *sql.Tx, sw Sweep, k keys, query string, found func(index int, status solver.Status)) error {
	q, err := prepareBlockQuery(ctx, tx, sw, k, query)
	if err != nil {
		return err
	}
	for b := range sw.Plan.Blocks() {
		if !q.known[b.Problem] {
			continue
		}
		rows, err := q.statement.Query(q.arguments(b)...)
		if err != nil {
			return err
		}
		var start, solverKey int64
		var status string
		err = eachRow(rows, func() error {
			if err := rows.Scan(&start, &solverKey, &status); err != nil {
				return err
			}
			for _, position := range k.positions[solverKey] {
				found(b.First+int(start)*len(k.solvers)+position, solver.Status(status))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Stored returns how many of a plan's tasks [Store.Begin] would find stored.
func (s *Store) Stored(ctx context.Context, plan *Plan) (count int, err error) {
	if s.format == 1 {
		return 0, nil // it holds only results of an older numerics version
	}
	err = s.read(ctx, "count stored results", func(tx *sql.Tx) error {
		old, err := s.lookUp(ctx, tx, plan.Name)
		if err != nil {
			return err
		}
		k, err := findKeys(ctx, tx, plan)
		if err != nil {
			return err
		}
		numerics, err := numericsOfResults(ctx, tx, old, plan)
		if err != nil {
			return err
		}
		query := listOffers // the sweep's own results are among them
		if old.staysFresh() && numerics == plan.Numerics {
			query = listOwn
		}
		return eachListed(ctx, tx, Sweep{old, plan}, k, query, func(_ int, status solver.Status) {
			if status != solver.Error {
				count++
			}
		})
	})
	return count, err
}
