// Package status describes a coordinator at one moment, as plain data for the
// progress bar, the status command and the dashboard.
package status

import (
	"time"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// A Snapshot is a coordinator's state at one moment.
type Snapshot struct {
	Time time.Time `json:"time"`
	// Started and Version belong to the coordinator's process.
	Started time.Time `json:"started"`
	Version string    `json:"version"`
	// Sweeps come oldest first, Workers by name, Schedules by their next firing.
	Sweeps    []Sweep          `json:"sweeps"`
	Workers   []Worker         `json:"workers"`
	Schedules []store.Schedule `json:"schedules"`
	Counters  Counters         `json:"counters"`
}

// A Sweep is a stored sweep and, while it runs, its progress.
type Sweep struct {
	store.Summary
	// InFlight counts the tasks that are queued or running.
	InFlight int `json:"in_flight"`
	// ETA is the time that is likely left; 0 if it is not known.
	ETA time.Duration `json:"eta_ns,omitempty"`
	// Waiting completes the sentence "waiting for …" if some tasks cannot start or
	// finish.
	Waiting string `json:"waiting,omitempty"`
}

// A Worker is a worker as it last described itself.
type Worker struct {
	Name    string `json:"name"`
	CPU     string `json:"cpu"`
	Version string `json:"version"`
	Slots   int    `json:"slots"`
	// Memory is its budget, and MemoryInUse what its tasks take of it, in bytes.
	Memory      int64     `json:"memory"`
	MemoryInUse int64     `json:"memory_in_use"`
	LastSeen    time.Time `json:"last_seen"`
	// Gone marks a worker that has exited or stopped answering. It is listed for an
	// hour.
	Gone bool `json:"gone"`
	// Refusal says why it takes no tasks, if it does not.
	Refusal string `json:"refusal,omitempty"`
	Tasks   []Task `json:"tasks"`
}

// A Task is a task that a worker is running.
type Task struct {
	Sweep string `json:"sweep"`
	// Solver and Problem are labels.
	Solver    string        `json:"solver"`
	Problem   string        `json:"problem"`
	Dimension int           `json:"dimension"`
	Start     int           `json:"start"`
	Elapsed   time.Duration `json:"elapsed_ns"`
	Iteration int           `json:"iteration"`
	// GradNorm is NaN until the start has been evaluated.
	GradNorm messages.Float `json:"grad_norm"`
}

// Counters count events since the coordinator started.
type Counters struct {
	// Results counts the results stored, and Errors those with status error.
	Results int64 `json:"results"`
	Errors  int64 `json:"errors"`
	// Batches counts the batches published.
	Batches int64 `json:"batches"`
	// Lost counts the batches that a worker or the broker lost.
	Lost int64 `json:"lost"`
	// Dropped counts the messages from workers that were malformed, or were about tasks
	// that are not in flight.
	Dropped int64 `json:"dropped"`
	// Firings counts the sweeps that schedules began.
	Firings int64 `json:"firings"`
}
