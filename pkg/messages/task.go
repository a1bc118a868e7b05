package messages

import (
	"encoding/hex"
	"fmt"
	"math"
	"strconv"

	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Solver is a method with its effective settings.
type Solver struct {
	Method   solver.Definition `json:"method"`
	Settings solver.Settings   `json:"settings"`
	// Program holds the files of a solver that is a program, the main one first.
	Program []problem.File `json:"program,omitempty"`
}

// An ID is the hash of what a task computes. As text it is hexadecimal.
type ID [16]byte

func (id ID) String() string { return hex.EncodeToString(id[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (id ID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (id *ID) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(id)) {
		return fmt.Errorf("a task id has %d hexadecimal digits, not %d", hex.EncodedLen(len(id)), len(text))
	}
	_, err := hex.Decode(id[:], text)
	return err
}

// A Float is a number in JSON, or one of the strings "NaN", "+Inf" and "-Inf".
type Float float64

// MarshalJSON implements json.Marshaler.
func (f Float) MarshalJSON() ([]byte, error) {
	v := float64(f)
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return strconv.AppendQuote(nil, strconv.FormatFloat(v, 'g', -1, 64)), nil
	}
	return strconv.AppendFloat(make([]byte, 0, 24), v, 'g', -1, 64), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (f *Float) UnmarshalJSON(data []byte) error {
	text := string(data)
	switch text {
	case `"NaN"`, `"+Inf"`, `"-Inf"`:
		text = text[1 : len(text)-1]
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return fmt.Errorf(`%.40s is not a number, "NaN", "+Inf" or "-Inf"`, data)
	}
	*f = Float(v)
	return nil
}

// An Outcome is the result of a task.
type Outcome struct {
	Status solver.Status `json:"status"`
	solver.Counts
	F        Float `json:"f"`
	GradNorm Float `json:"grad_norm"`
	// CPUSeconds is the CPU time of all threads that solved the task, without set-up.
	CPUSeconds float64 `json:"cpu_seconds"`
	// Error says why the task could not be run, if its status is "error".
	Error string `json:"error,omitempty"`
	// Threads is the most threads that worked on the task at one time, or 0 if
	// only one did.
	Threads  int      `json:"threads,omitempty"`
	Measures Measures `json:"measures,omitzero"`
	// Cause says in a few words why the run failed.
	Cause  string `json:"cause,omitempty"`
	Claims Claims `json:"claims,omitzero"`
	// Software names what the task's programs ran under, and Warning what may be wrong with them.
	Software string `json:"software,omitempty"`
	Warning  string `json:"warning,omitempty"`
}
