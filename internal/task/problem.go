package task

import (
	"context"
	"crypto/sha256"

	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/restore"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A Problem is a compiled problem, or the outline of one. It is never changed.
type Problem struct {
	Spec   problem.Definition
	Digest Digest
	// Dimension is the only n that the problem has, or 0 if it has many.
	Dimension int
	// Measures names the numbers that a run computes at its last point.
	Measures []string
	// Arrays holds the sizes of the problem's data.
	Arrays []source.Array
	// SharedMemory is the part of a task's memory that all tasks of this Problem
	// share, such as its matrices.
	SharedMemory int64
	// Needs is what its tasks need of a worker besides memory.
	Needs Needs

	// An outline has the two maps, by dimension, in place of compiled.
	compiled *problem.Problem
	memoryAt map[int]int64
	costAt   map[int]float64

	fileBytes int64
}

// NewProblem checks and compiles a problem that names no files.
func NewProblem(spec problem.Definition) (*Problem, error) { return NewProblemWith(spec, nil) }

// NewProblemWith checks and compiles a problem, and takes its files from contents.
func NewProblemWith(spec problem.Definition, contents problem.Contents) (*Problem, error) {
	compiled, err := problem.CompileWith(spec, contents)
	if err != nil {
		return nil, err
	}
	return &Problem{
		Needs: needsOf(spec.Describe().Program),
		Spec:  spec, Digest: sha256.Sum256([]byte(compiled.String())),
		Dimension: compiled.Dimension(), Measures: compiled.Measures(), SharedMemory: compiled.SharedMemory(),
		Arrays: compiled.Inputs().Arrays, compiled: compiled, fileBytes: FileBytes(spec),
	}, nil
}

// Check returns an error if the problem does not allow dimension n, or has an index
// out of range there.
func (p *Problem) Check(n int) error { return p.compiled.Check(n) }

// Instance returns the problem at dimension n.
func (p *Problem) Instance(n int) (*problem.Instance, error) { return p.compiled.Instance(n) }

// Verify tests the problem in an independent way at dimension n, and returns warnings.
func (p *Problem) Verify(ctx context.Context, n int) []error { return p.compiled.Verify(ctx, []int{n}) }

// Image returns what shows a point of the problem as a picture, or nil.
func (p *Problem) Image() *restore.Problem { return p.compiled.Inputs().Image }

// Outline returns the problem without its data, for a coordinator. At the given
// dimensions, its tasks have the same ID, Memory and Cost. An outline cannot be
// checked or run.
func (p *Problem) Outline(dimensions []int) *Problem {
	const fewBytes = 128 << 10
	if len(p.Spec.Files()) == 0 && p.SharedMemory <= fewBytes {
		return p // small, and it may have a million dimensions
	}
	outline := *p
	outline.compiled, outline.memoryAt, outline.costAt = nil, map[int]int64{}, map[int]float64{}
	for _, n := range dimensions {
		outline.memoryAt[n], outline.costAt[n] = p.memory(n), p.cost(n)
	}
	return &outline
}

func (p *Problem) memory(n int) int64 {
	if p.compiled == nil {
		return p.memoryAt[n]
	}
	return p.compiled.Memory(n) + p.fileBytes
}

func (p *Problem) cost(n int) float64 {
	if p.compiled == nil {
		return p.costAt[n]
	}
	return p.compiled.Cost(n)
}
