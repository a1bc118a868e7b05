package store

import (
	"context"
	"database/sql"
	"encoding/json"
)

// A RunningTask is a task that a worker is running.
type RunningTask struct {
	// Attempt is that of its sweep, and Index its place in the sweep's plan.
	Attempt string `json:"attempt"`
	Index   int    `json:"index"`
	// Batch is the id of its batch, and Position its place there.
	Batch    string `json:"batch"`
	Position int    `json:"position"`
}

// SetRunningTasks replaces the list of running tasks.
func (s *Store) SetRunningTasks(ctx context.Context, running []RunningTask) error {
	list, _ := json.Marshal(running) // strings and whole numbers always encode
	return s.write(ctx, "store the running tasks", func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE running_tasks SET list = ?`, string(list))
		return err
	})
}

// RunningTasks returns the list that was last set.
func (s *Store) RunningTasks(ctx context.Context) (running []RunningTask, err error) {
	err = s.read(ctx, "read the running tasks", func(tx *sql.Tx) error {
		var list []byte
		if err := tx.QueryRowContext(ctx, `SELECT list FROM running_tasks`).Scan(&list); err != nil {
			return err
		}
		return json.Unmarshal(list, &running)
	})
	return running, err
}
