// Package remote lets the commands talk to a running coordinator over NATS.
//
// A request is one JSON message, and its answer may have any length. If the request is
// about a sweep with files, the coordinator asks the command for those that it lacks,
// and their contents come as long answers too.
package remote

import (
	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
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

// The versions of a request. In the second, files and results travel as they do now.
const (
	releasedVersion = 1
	currentVersion  = 2
)

// version is the lowest that the action needs. A coordinator of an earlier release can
// therefore still be watched and stopped, and says why it refuses the rest.
func (a action) version() int {
	if a == actionResults || a == actionSubmit || a == actionAddSchedule {
		return currentVersion
	}
	return releasedVersion
}

type request struct {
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
	Keep    int                `json:"keep,omitempty"`
}
