// Package status describes a coordinator at one moment, as plain data for the
// progress bar, the status command and the dashboard.
package status

import (
	"fmt"
	"math"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// A Snapshot is a coordinator's state at one moment.
type Snapshot struct {
	Time time.Time `json:"time"`
	// Started and Version belong to the coordinator's process.
	Started time.Time `json:"started"`
	Version string    `json:"version"`
	// NotReady completes the sentence "waiting for …" while the coordinator cannot
	// hand out tasks.
	NotReady string `json:"not_ready,omitempty"`
	// Sweeps come oldest first, Workers by name, Schedules by their next firing.
	Sweeps    []Sweep    `json:"sweeps"`
	Workers   []Worker   `json:"workers"`
	Schedules []Schedule `json:"schedules"`
	Counters  Counters   `json:"counters"`
	// Stored is the recent history of Counters.Results, by the seconds since Started.
	Stored []Sample `json:"-"`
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
	// Blocked says that none of its remaining tasks has been able to go on for a while.
	Blocked bool `json:"blocked,omitempty"`
}

// A Schedule is a schedule with the state of its firings.
type Schedule struct {
	store.Schedule
	// Last is the newest of its firings that has ended, if one is stored.
	Last *store.Summary `json:"last,omitempty"`
	// Blocked completes the sentence "waiting for …" if its running firing is blocked,
	// or took the place of a blocked one.
	Blocked string `json:"blocked,omitempty"`
}

// Outcomes puts a tally into words.
func Outcomes(t store.Tally) string {
	text := fmt.Sprintf("%s solved, %s failed", humanize.Comma(int64(t.Solved)), humanize.Comma(int64(t.Failed)))
	if t.Errors > 0 {
		text += fmt.Sprintf(", %s could not be run", humanize.Comma(int64(t.Errors)))
	}
	return text
}

// A Worker is a worker as it last described itself.
type Worker struct {
	Name    string `json:"name"`
	CPU     string `json:"cpu"`
	Version string `json:"version"`
	Slots   int    `json:"slots"`
	// Busy is the share of the last ten seconds in which its slots ran tasks, from 0 to 1.
	Busy float64 `json:"busy"`
	// Offers names what it has for tasks besides memory.
	Offers []string `json:"offers,omitempty"`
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

// BusySlots returns the slots that run a task now, or the recent average if that is more.
func (w Worker) BusySlots() int { return max(len(w.Tasks), int(math.Round(w.Busy*float64(w.Slots)))) }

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
	// GradNorms is the history of GradNorm on this worker, by the seconds of Elapsed.
	GradNorms []Sample `json:"-"`
	// CheckpointAge is the age of its newest checkpoint, or 0 if it has none.
	CheckpointAge time.Duration `json:"checkpoint_age_ns,omitempty"`
	// Loading says that it is still loading that checkpoint.
	Loading bool `json:"loading,omitempty"`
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
