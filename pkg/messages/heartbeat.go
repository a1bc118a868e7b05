package messages

import (
	"errors"
	"fmt"
	"time"
)

// MaxSlots is the most slots of one worker.
const MaxSlots = 4096

// WorkerOverhead is the part of a worker's memory, in bytes, that tasks cannot use.
const WorkerOverhead = 48 << 20

// A Worker says who sent a message.
type Worker struct {
	// ID is new each time a worker starts.
	ID   string `json:"id"`
	Name string `json:"name"`
	// CPU is the processor's model, and Build the worker's version of cgsweep.
	CPU   string `json:"cpu"`
	Build string `json:"build"`
}

func (w Worker) validate() error {
	if w.Name == "" || max(len(w.Name), len(w.CPU), len(w.Build)) > MaxText {
		return fmt.Errorf("a worker needs a name, and its name, CPU and build have at most %d bytes", MaxText)
	}
	return checkToken("the worker id", w.ID)
}

// A Heartbeat says that a worker is alive, and what it holds.
type Heartbeat struct {
	Worker   Worker `json:"worker"`
	Numerics int    `json:"numerics"`
	Slots    int    `json:"slots"`
	// Memory is the worker's budget in bytes, and MemoryInUse what it has set
	// aside for the batches that it holds.
	Memory      int64     `json:"memory"`
	MemoryInUse int64     `json:"memory_in_use"`
	Holdings    []Holding `json:"holdings,omitempty"`
	// Offers names what it has for tasks besides memory: "programs", "python" or
	// "octave". Its orders list only the queues of tasks that need no more than that.
	Offers []string `json:"offers,omitempty"`
	// Busy is the share of the last ten seconds in which its slots ran tasks, from 0 to 1.
	Busy float64 `json:"busy,omitempty"`
	// MissingFiles lists the hashes of files that its tasks need, and that it cannot
	// find in the object store.
	MissingFiles []string `json:"missing_files,omitempty"`
	// Attempts lists the attempts that have files in its folder of checkpoints.
	Attempts []string `json:"attempts,omitempty"`
	// Obstacle says why the worker cannot pull tasks or report on them, if it cannot.
	Obstacle string `json:"obstacle,omitempty"`
	// Leaving marks a worker's last heartbeat.
	Leaving bool `json:"leaving,omitempty"`
}

// A Holding is a batch that a worker has pulled and not yet acknowledged.
type Holding struct {
	Batch string `json:"batch"`
	// Running is nil while none of its tasks is being solved.
	Running *Progress `json:"running,omitempty"`
}

// Progress is how far a task has come.
type Progress struct {
	// Index is the task's place in the batch.
	Index int `json:"index"`
	// Seconds includes the time up to the checkpoint from which the task continues.
	Seconds   float64 `json:"seconds"`
	Iteration int     `json:"iteration"`
	GradNorm  Float   `json:"grad_norm"`
	// SavedSeconds is how long the task had run, on all workers, at its newest checkpoint.
	SavedSeconds float64 `json:"saved_seconds,omitempty"`
	// CheckpointAge is the age of that checkpoint in seconds, or 0 if there is none.
	CheckpointAge float64 `json:"checkpoint_age,omitempty"`
	// Loading says that the task is still loading it. Iteration and GradNorm are then the checkpoint's.
	Loading bool `json:"loading,omitempty"`
}

func (h Heartbeat) validate() error {
	if h.Slots < 1 || h.Slots > MaxSlots || len(h.Holdings) > h.Slots {
		return fmt.Errorf("a worker with %d slots holds %d batches", h.Slots, len(h.Holdings))
	}
	if len(h.MissingFiles) > h.Slots {
		return fmt.Errorf("a worker with %d slots waits for %d files", h.Slots, len(h.MissingFiles))
	}
	if h.Memory < 0 || h.MemoryInUse < 0 {
		return errors.New("a worker's memory is negative")
	}
	if !(h.Busy >= 0 && h.Busy <= 1) {
		return fmt.Errorf("a worker was busy for a share of %v", h.Busy)
	}
	if len(h.Obstacle) > MaxText {
		return fmt.Errorf("a worker's obstacle has more than %d bytes", MaxText)
	}
	for _, held := range h.Holdings {
		if p := held.Running; p != nil && (!below(p.Index, MaxBatch) || p.Iteration < 0 || !isSeconds(p.Seconds) || !isSeconds(p.SavedSeconds) || !isSeconds(p.CheckpointAge)) {
			return fmt.Errorf("the progress of batch %.80q is out of range", held.Batch)
		}
		if err := checkToken("a batch id", held.Batch); err != nil {
			return err
		}
	}
	return h.Worker.validate()
}

// Orders answer a heartbeat.
type Orders struct {
	// Numerics is the coordinator's numerics version. A worker with another version
	// takes no task.
	Numerics int `json:"numerics"`
	// AckWait is how long a batch may go without a progress acknowledgement.
	AckWait time.Duration `json:"ack_wait_ns"`
	// Queues lists the queues that hold work, in the order in which to try them.
	Queues []Queue `json:"queues,omitempty"`
	// Abandon lists the ids of held batches that are no longer wanted.
	Abandon []string `json:"abandon,omitempty"`
	// ObsoleteAttempts lists those of the heartbeat's attempts that have ended.
	// The worker removes their checkpoints.
	ObsoleteAttempts []string `json:"obsolete_attempts,omitempty"`
}

// A Queue is a JetStream consumer whose tasks need at most Memory bytes each.
type Queue struct {
	Consumer string `json:"consumer"`
	Memory   int64  `json:"memory"`
}

// MinAckWait is the least [Orders.AckWait].
const MinAckWait = time.Second

func (o Orders) validate() error {
	if o.AckWait < MinAckWait {
		return fmt.Errorf("the acknowledgement period %v is below %v", o.AckWait, MinAckWait)
	}
	for _, q := range o.Queues {
		if q.Memory < 1 {
			return fmt.Errorf("a queue is for tasks of %d bytes", q.Memory)
		}
		if err := checkToken("a consumer", q.Consumer); err != nil {
			return err
		}
	}
	return nil
}
