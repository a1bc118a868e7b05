package messages

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// MaxBatch is the most tasks in a batch.
const MaxBatch = 1000

// A Batch is a list of tasks that one slot runs in turn. It holds each of their
// solvers and problems once, in full.
type Batch struct {
	ID string `json:"id"`
	// Numerics is the [solver.NumericsVersion] that must compute it.
	Numerics int `json:"numerics"`
	// Alone asks that nothing else runs on the worker meanwhile, because the
	// task is suspected of killing workers.
	Alone    bool                 `json:"alone,omitempty"`
	Solvers  []Solver             `json:"solvers"`
	Problems []problem.Definition `json:"problems"`
	Tasks    []Entry              `json:"tasks"`
	// Attempt names the computation of a sweep that the tasks belong to, and becomes
	// part of their checkpoints' names. It is empty if they are too short for one.
	Attempt string `json:"attempt,omitempty"`
	// Fresh forbids the use of checkpoints from other attempts.
	Fresh bool `json:"fresh,omitempty"`
}

// An Entry is a task of a batch. Solver and Problem index the batch's lists.
type Entry struct {
	Solver    int `json:"solver"`
	Problem   int `json:"problem"`
	Dimension int `json:"dimension"`
	Start     int `json:"start"`
}

func (b Batch) validate() error {
	if len(b.Tasks) == 0 || len(b.Tasks) > MaxBatch {
		return fmt.Errorf("a batch has 1 to %d tasks, not %d", MaxBatch, len(b.Tasks))
	}
	if len(b.Solvers) > len(b.Tasks) || len(b.Problems) > len(b.Tasks) {
		return errors.New("a batch has more solvers or problems than tasks")
	}
	var files []problem.File
	for _, p := range b.Problems {
		files = append(files, p.Files()...)
	}
	for _, s := range b.Solvers {
		files = append(files, s.Program...)
	}
	for _, file := range files {
		if file.Size < 0 || len(file.Hash) != hex.EncodedLen(sha256.Size) {
			return fmt.Errorf("the file %.80q has no valid hash and size", file.Name)
		}
	}
	for i, t := range b.Tasks {
		switch {
		case !below(t.Solver, len(b.Solvers)) || !below(t.Problem, len(b.Problems)):
			return fmt.Errorf("task %d names a solver or a problem that the batch lacks", i)
		case t.Dimension < 1 || t.Dimension > problem.MaxDimension || t.Start < 0:
			return fmt.Errorf("task %d has dimension %d and start %d", i, t.Dimension, t.Start)
		}
	}
	if b.Attempt != "" {
		if err := checkToken("the attempt", b.Attempt); err != nil {
			return err
		}
	}
	return checkToken("the batch id", b.ID)
}

// A Report gives the results of some or all of a batch's tasks, or hands tasks back.
// If a batch is slow, the worker reports early, so that the rest can run elsewhere.
type Report struct {
	Worker Worker `json:"worker"`
	// Batch is the batch's id.
	Batch   string   `json:"batch"`
	Results []Result `json:"results,omitempty"`
	// Seconds is the elapsed time that the results took.
	Seconds float64 `json:"seconds"`
	// Returned lists the tasks that the worker hands back, by index.
	Returned []int `json:"returned,omitempty"`
	// Redelivered says that the batch had gone to another worker before, which
	// stopped answering. Such a batch is reported and not run.
	Redelivered bool `json:"redelivered,omitempty"`
	// Checkpointed says that the worker has checkpoints of these results. It asks
	// the coordinator to store the results before it answers.
	Checkpointed bool `json:"checkpointed,omitempty"`
}

// A Result is the outcome of one of a batch's tasks.
type Result struct {
	// Index is the task's place in the batch.
	Index int `json:"index"`
	// ID is the hash of what the worker computed; zero if the task was invalid.
	ID      ID      `json:"id"`
	Outcome Outcome `json:"outcome"`
}

func (r Report) validate() error {
	if len(r.Results)+len(r.Returned) > MaxBatch {
		return fmt.Errorf("a report covers at most %d tasks", MaxBatch)
	}
	if !isSeconds(r.Seconds) {
		return fmt.Errorf("a report took %v seconds", r.Seconds)
	}
	statuses := solver.Statuses()
	for _, result := range r.Results {
		o := result.Outcome
		switch {
		case !below(result.Index, MaxBatch):
			return fmt.Errorf("a result has index %d", result.Index)
		case !slices.Contains(statuses, o.Status):
			return fmt.Errorf("result %d has the unknown status %.80q", result.Index, o.Status)
		case min(o.Iterations, o.FEvals, o.GEvals, o.Restarts, o.SlopeSteps, o.ForcedRestarts, o.Threads) < 0 || o.GradNorm < 0 || !isSeconds(o.CPUSeconds):
			return fmt.Errorf("result %d has a count, norm or time out of range", result.Index)
		case max(len(o.Error)+len(o.Cause), len(o.Software)+len(o.Warning)) > MaxText:
			return fmt.Errorf("result %d has a text of more than %d bytes", result.Index, MaxText)
		}
	}
	for _, index := range r.Returned {
		if !below(index, MaxBatch) {
			return fmt.Errorf("a returned task has index %d", index)
		}
	}
	return errors.Join(checkToken("the batch id", r.Batch), r.Worker.validate())
}

// A Receipt answers a report.
type Receipt struct {
	// StillHeld says that the first worker of a redelivered batch is alive
	// after all, so the batch must not be acknowledged.
	StillHeld bool `json:"still_held,omitempty"`
	// Stored answers Checkpointed: the results are in the database, so their
	// checkpoints may be removed.
	Stored bool `json:"stored,omitempty"`
}

func (Receipt) validate() error { return nil }

func below(index, length int) bool { return index >= 0 && index < length }

// isSeconds accepts up to thirty years, which still fits a time.Duration.
func isSeconds(seconds float64) bool { return seconds >= 0 && seconds <= 1e9 }
