package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Result is the stored outcome of one of a plan's tasks.
type Result struct {
	// Index is the task's place in the plan. [Store.Record] ignores it.
	Index int
	sweep.Task
	Outcome messages.Outcome
	Worker  Worker
	// Unknown holds the counts that an older format did not have.
	Unknown resultcolumn.Set
}

// A Worker is where a result was computed.
type Worker struct {
	Name string
	// CPU is the processor's model.
	CPU string
	// Version is the version of the worker's cgsweep.
	Version string
}

// outcomeColumns lists the columns of a result's outcome, with NULL for those that a
// database of the given format lacks.
func outcomeColumns(format int) string {
	var names []string
	for _, c := range resultcolumn.All {
		if c.Format > format {
			c.Name = "NULL"
		}
		names = append(names, c.Name)
	}
	return strings.Join(names, ", ")
}

// resultColumns are all columns of the table results.
var resultColumns = `sweep, computed, problem, dimension, start, solver, worker, ` + outcomeColumns(math.MaxInt)

// Record stores results in one transaction, and adds them to the sweep's count.
// The caller must give each task only once. If two labels name the same task, the
// first result is kept.
func (s *Store) Record(ctx context.Context, l *Ledger, results []Result) error {
	return s.write(ctx, "store results", func(tx *sql.Tx) error {
		var computed int64
		if err := tx.QueryRowContext(ctx, `UPDATE clock SET reading = reading + 1 RETURNING reading`).Scan(&computed); err != nil {
			return err
		}
		var added Tally
		for i := range results {
			added.Count(results[i].Outcome.Status)
		}
		// A statement has a cost of its own, which many rows can share.
		const rowsPerStatement = 32
		many := len(results) / rowsPerStatement * rowsPerStatement
		if err := insertResults(ctx, tx, l, computed, results[:many], rowsPerStatement); err != nil {
			return err
		}
		if err := insertResults(ctx, tx, l, computed, results[many:], 1); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `UPDATE sweeps SET done = done + ?, errors = errors + ?, solved = solved + ? WHERE id = ?`,
			added.Done, added.Errors, added.Solved, l.ID)
		return err
	})
}

// insertResults needs a number of results that is a multiple of rowsPerStatement.
func insertResults(ctx context.Context, tx *sql.Tx, l *Ledger, computed int64, results []Result, rowsPerStatement int) error {
	if len(results) == 0 {
		return nil
	}
	row := fmt.Sprintf(`(%d, %d%s)`, l.ID, computed, strings.Repeat(", ?", 5+len(resultcolumn.All)))
	rows := strings.Join(slices.Repeat([]string{row}, rowsPerStatement), ", ")
	// With OR FAIL, SQLite keeps no journal to undo one statement. The transaction is undone as a whole.
	insert, err := tx.PrepareContext(ctx, `INSERT OR FAIL INTO results (`+resultColumns+`) VALUES `+rows+` ON CONFLICT DO NOTHING`)
	if err != nil {
		return err
	}
	defer insert.Close()

	var values []any
	workerKeys := map[Worker]int64{}
	for group := range slices.Chunk(results, rowsPerStatement) {
		values = values[:0]
		for i := range group {
			r := &group[i]
			worker, known := workerKeys[r.Worker]
			if !known {
				if worker, err = makeWorkerKey(ctx, tx, r.Worker); err != nil {
					return err
				}
				workerKeys[r.Worker] = worker
			}
			values = append(values, l.keys.problems[r.Problem], int64(r.Dimension), int64(r.Start), l.keys.solvers[r.Solver], worker)
			for k := range resultcolumn.All {
				values = append(values, resultcolumn.All[k].Stored(&r.Outcome))
			}
		}
		if _, err := insert.Exec(values...); err != nil {
			return err
		}
	}
	return nil
}

func makeWorkerKey(ctx context.Context, tx *sql.Tx, w Worker) (key int64, err error) {
	err = tx.QueryRowContext(ctx, `
		INSERT INTO workers (name, cpu, version) VALUES (?, ?, ?)
		ON CONFLICT DO UPDATE SET name = name RETURNING id`, w.Name, w.CPU, w.Version).Scan(&key)
	return key, err
}

var errStopped = errors.New("the caller stopped reading")

// Results yields the results that a sweep has, in task order, as they were
// when the reading began. It stops after an error.
func (s *Store) Results(ctx context.Context, sw *Sweep) iter.Seq2[Result, error] {
	return func(yield func(Result, error) bool) {
		err := s.read(ctx, "read results", func(tx *sql.Tx) error {
			return s.readResults(ctx, tx, sw, func(r Result) bool { return yield(r, nil) })
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(Result{}, err)
		}
	}
}

func (s *Store) readResults(ctx context.Context, tx *sql.Tx, sw *Sweep, yield func(Result) bool) error {
	k, err := findKeys(ctx, tx, sw.Plan)
	if err != nil {
		return err
	}
	workers, err := readWorkers(ctx, tx)
	if err != nil {
		return err
	}
	blockRows, err := tx.PrepareContext(ctx, `
		SELECT start, solver, worker, `+outcomeColumns(s.format)+` FROM results
		WHERE problem = ? AND dimension = ? AND sweep = ? AND start < ? ORDER BY start`)
	if err != nil {
		return err
	}
	defer blockRows.Close()

	// The rows of an instance come in the order of the solvers' keys. They are
	// collected, and then yielded in the order of the plan.
	instance := make([]Result, len(k.solvers))
	flush := func() error {
		for i := range instance {
			if instance[i].Outcome.Status != "" && !yield(instance[i]) {
				return errStopped
			}
			instance[i].Outcome.Status = ""
		}
		return nil
	}
	row := newResultRow()
	for b := range sw.Plan.Blocks() {
		rows, err := blockRows.Query(k.problems[b.Problem], b.Dimension, sw.ID, sw.Plan.Problems[b.Problem].Starts)
		if err != nil {
			return err
		}
		start := int64(-1)
		err = eachRow(rows, func() error {
			if err := rows.Scan(row.columns...); err != nil {
				return err
			}
			if row.start != start {
				if err := flush(); err != nil {
					return err
				}
				start = row.start
			}
			for _, position := range k.positions[row.solver] {
				offset := int(start)*len(instance) + position
				result := &instance[position]
				result.Index, result.Task, result.Worker = b.First+offset, sw.Plan.Task(b.First+offset), workers[row.worker]
				result.Unknown = resultcolumn.Restore(&result.Outcome, row.outcome)
			}
			return nil
		})
		if err != nil {
			return err
		}
		if err := flush(); err != nil {
			return err
		}
	}
	return nil
}

// A resultRow holds the driver's own types, which database/sql scans fastest.
type resultRow struct {
	start, solver, worker int64
	outcome               []driver.Value
	columns               []any
}

func newResultRow() *resultRow {
	r := &resultRow{outcome: make([]driver.Value, len(resultcolumn.All))}
	r.columns = []any{&r.start, &r.solver, &r.worker}
	for k := range r.outcome {
		r.columns = append(r.columns, (*any)(&r.outcome[k]))
	}
	return r
}

func readWorkers(ctx context.Context, tx *sql.Tx) (map[int64]Worker, error) {
	rows, err := tx.QueryContext(ctx, `SELECT id, name, cpu, version FROM workers`)
	if err != nil {
		return nil, err
	}
	workers := map[int64]Worker{}
	return workers, eachRow(rows, func() error {
		var key int64
		var w Worker
		err := rows.Scan(&key, &w.Name, &w.CPU, &w.Version)
		workers[key] = w
		return err
	})
}
