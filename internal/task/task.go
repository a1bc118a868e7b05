// Package task says what a task means: which tasks are valid, which are the same,
// what one needs, and how it is run.
package task

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/external"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Digest is the hash of what a solver or a problem computes. Names, titles,
// spacing and constants that no formula uses have no part in it.
type Digest [sha256.Size]byte

// A Solver is a checked and compiled solver. It is never changed.
type Solver struct {
	Spec   messages.Solver
	Digest Digest
	// Needs is what its tasks need of a worker besides memory.
	Needs  Needs
	method solver.Method
	traits solver.Traits
	// program is nil unless the solver is one.
	program program.Program
}

// NewSolver checks and compiles a solver.
func NewSolver(spec messages.Solver) (*Solver, error) {
	s, traits, err := solver.Build(spec.Method, spec.Settings)
	if err != nil {
		return nil, err
	}
	compiled := &Solver{Spec: spec, method: s.Method, traits: traits, program: describeProgram(spec.Program)}
	identity := setting.Identity(spec.Settings, traits)
	if isProgram := spec.Method.Baseline == external.Program; isProgram != (compiled.program != nil) {
		return nil, errors.New("a solver has files exactly if it is a program")
	} else if isProgram {
		identity = append(identity, "\n"+compiled.program.String()...)
		compiled.Needs = needsOf(spec.Program[0].Name)
	}
	compiled.Digest = sha256.Sum256(identity)
	return compiled, nil
}

// Uses reports whether the setting with this key can change the solver's results.
func (s *Solver) Uses(key string) bool { return slices.Contains(s.traits.Keys, key) }

// A Task is one solver on one instance.
type Task struct {
	Solver           *Solver
	Problem          *Problem
	Dimension, Start int
}

// ID returns the hash of what the task computes.
func (t Task) ID() messages.ID {
	data := make([]byte, 0, 2*sha256.Size+3*8)
	data = append(append(data, t.Solver.Digest[:]...), t.Problem.Digest[:]...)
	for _, number := range [...]int{solver.NumericsVersion, t.Dimension, t.Start} {
		data = binary.BigEndian.AppendUint64(data, uint64(number))
	}
	sum := sha256.Sum256(data)
	return messages.ID(sum[:len(messages.ID{})])
}

// Memory estimates the task's peak in bytes.
func (t Task) Memory() int64 {
	return t.Solver.traits.Memory(t.Dimension) + t.Problem.memory(t.Dimension)
}

// Cost estimates the task's seconds, well enough to put tasks in order. The number of
// iterations cannot be known; it tends to grow with the square root of n.
func (t Task) Cost() float64 { return t.secondsFor(10 + 5*math.Sqrt(float64(t.Dimension))) }

// MayBeLong reports whether the task's limits let it run long enough to be worth a
// checkpoint. The threshold is low, because the estimate is rough.
func (t Task) MayBeLong() bool { return t.secondsFor(math.Inf(1)) >= 0.02 }

// MayUseThreads reports whether the task can have a pass that is long enough to be
// cut into chunks.
func (t Task) MayUseThreads() bool {
	const cheapestElement = 0.1 // nanoseconds
	return t.Dimension > threads.LongestWhole || t.Problem.cost(t.Dimension) > cheapestElement*threads.LongestWhole
}

// secondsFor estimates the time for a number of iterations, or for as many as the
// task's limits allow.
func (t Task) secondsFor(iterations float64) float64 {
	stop := t.Solver.Spec.Settings.Stop
	iterations = min(iterations, float64(stop.MaxIterations))
	if stop.MaxEvaluations > 0 {
		iterations = min(iterations, float64(stop.MaxEvaluations))
	}
	const setUp, perIteration, perByte = 2000, 200, 1.0 / 32 // nanoseconds
	// An iteration passes over all of the solver's vectors, of which one with H has many.
	passes := perByte * float64(t.Solver.traits.Memory(t.Dimension))
	seconds := (setUp + (1+iterations)*(perIteration+passes+1.5*t.Problem.cost(t.Dimension))) / 1e9
	if stop.Timeout > 0 {
		return min(seconds, stop.Timeout.Seconds())
	}
	return seconds
}

// Solution returns a minimiser of the task's instance, or nil if none is known.
func (t Task) Solution() ([]float64, error) {
	instance, err := t.Problem.compiled.Instance(t.Dimension)
	if err != nil {
		return nil, err
	}
	return instance.Solution(), nil
}
