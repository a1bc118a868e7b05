// Package remote lets the commands talk to a running coordinator over NATS.
//
// A request is one JSON message. The answer may be much larger than NATS allows, so it
// comes in chunks and ends with a trailer. Each chunk is acknowledged before the next
// is sent. Empty messages in between say that the coordinator is still working.
package remote

import (
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

const (
	chunkBytes = 128 << 10
	// silence is how long either end waits for the other.
	silence = 10 * time.Second
)

// subject returns where the coordinator of one data folder takes requests. With
// no folder, it is where any coordinator of the namespace takes them.
func subject(namespace messages.Namespace, folder string) string {
	if folder == "" {
		return string(namespace) + ".control"
	}
	return string(namespace) + ".control." + folder
}

type action string

const (
	actionStatus         action = "status"
	actionSweep          action = "sweep"
	actionResults        action = "results"
	actionCancel         action = "cancel"
	actionSubmit         action = "submit"
	actionDelete         action = "delete"
	actionAddSchedule    action = "add-schedule"
	actionRemoveSchedule action = "remove-schedule"
)

type request struct {
	// Version is [messages.Version].
	Version int    `json:"version"`
	Action  action `json:"action"`
	// Name is that of a sweep or a schedule.
	Name string `json:"name,omitempty"`
	// File and Source are a sweep file's name and text.
	File   string `json:"file,omitempty"`
	Source []byte `json:"source,omitempty"`
	// Path is where that file is on the command's machine. It is only ever compared and shown.
	Path string `json:"path,omitempty"`
	// Files are those that the sweep names, and FilesAt is the subject at which
	// the command serves their content.
	Files   []problem.File     `json:"files,omitempty"`
	FilesAt string             `json:"files_at,omitempty"`
	Fresh   bool               `json:"fresh,omitempty"`
	Timing  coordinator.Timing `json:"timing,omitzero"`
}

type trailer struct {
	Error    string `json:"error,omitempty"`
	BadInput bool   `json:"bad_input,omitempty"`
	// Stopping says that the coordinator gave the request up to shut down.
	Stopping bool `json:"stopping,omitempty"`
}
