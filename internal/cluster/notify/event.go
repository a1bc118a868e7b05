package notify

import (
	"fmt"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
)

// A Kind says what happened to a sweep.
type Kind string

// The kinds of event.
const (
	KindFinished Kind = "finished"
	KindChanged  Kind = "changed"
	KindBlocked  Kind = "blocked"
	KindFailed   Kind = "failed"
)

// An Event is what a notification holds, as JSON.
type Event struct {
	Kind  Kind   `json:"event"`
	Sweep string `json:"sweep"`
	// Text says it in a sentence. Chat services show the key of this name.
	Text     string    `json:"text"`
	Time     time.Time `json:"time"`
	Schedule string    `json:"schedule,omitempty"`
	Tasks    int       `json:"tasks"`
	store.Tally
	// Previous is the firing with which a changed one was compared, and Changes
	// counts the tasks that differ.
	Previous string `json:"previous,omitempty"`
	Changes  int    `json:"changes,omitempty"`
}

func newEvent(kind Kind, sweep store.Summary, whatHappened string) Event {
	return Event{
		Kind: kind, Sweep: sweep.Name, Text: fmt.Sprintf("The sweep %q %s.", sweep.Name, whatHappened),
		Time: time.Now().UTC().Truncate(time.Second), Schedule: sweep.Schedule, Tasks: sweep.Tasks, Tally: sweep.Tally,
	}
}

// Finished says that every task of a sweep has a result.
func Finished(sweep store.Summary) Event {
	return newEvent(KindFinished, sweep, "has finished: "+status.Outcomes(sweep.Tally))
}

// Changed says that a firing's statuses or counts differ from those of the previous one.
func Changed(firing store.Summary, previous string, changes int) Event {
	e := newEvent(KindChanged, firing, fmt.Sprintf("differs from %q in the status or counts of %d of its %d tasks", previous, changes, firing.Tasks))
	e.Previous, e.Changes = previous, changes
	return e
}

// Blocked says that none of a sweep's remaining tasks can go on.
func Blocked(sweep store.Summary, waitingFor string) Event {
	return newEvent(KindBlocked, sweep, fmt.Sprintf("is blocked with %d of %d results, and is waiting for %s", sweep.Done, sweep.Tasks, waitingFor))
}

// Interrupted says that a sweep has stopped before its end.
func Interrupted(sweep store.Summary, reason string) Event {
	return newEvent(KindFailed, sweep, fmt.Sprintf("was interrupted with %d of %d results, because %s", sweep.Done, sweep.Tasks, reason))
}

// NotCompleted says why a run ended, if there is no summary of its sweep.
func NotCompleted(sweep string, cause error) Event {
	return newEvent(KindFailed, store.Summary{Name: sweep}, fmt.Sprintf("was not completed: %v", cause))
}

// TasksFailed says that some tasks of a finished sweep have the status error.
func TasksFailed(sweep store.Summary) Event {
	return newEvent(KindFailed, sweep, fmt.Sprintf("could not run %d of its %d tasks; its results.csv says why", sweep.Errors, sweep.Tasks))
}

// ReportFailed returns the event that the report of the same sweep could not be written.
func (e Event) ReportFailed(cause error) Event {
	e.Kind, e.Text = KindFailed, fmt.Sprintf("The report of the sweep %q could not be written: %v.", e.Sweep, cause)
	return e
}
