// Package separable evaluates a [sif.Model], which is a group partially separable
// function, and its gradient.
//
// The elements and the groups of one type are evaluated together, in blocks, by the
// kernels that formulas use. The derivatives are those that the file gives. Every sum
// has an order that depends on the model alone, so the bits are the same on every CPU.
package separable

import (
	"sync"

	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// An Objective is the function of a model. It is safe for concurrent use.
type Objective struct {
	// plan is made by the first evaluator, since a coordinator needs only the estimates.
	plan func() *plan
	// free counts the free variables, and fixed holds the values of the others.
	free  int
	fixed []float64

	cost                 float64
	sharedMemory, memory int64
}

// New returns the objective of a model, which must not be changed afterwards.
func New(m *sif.Model) *Objective {
	o := &Objective{plan: sync.OnceValue(func() *plan { return newPlan(m) }), free: len(m.Start), fixed: m.Fixed}

	// The model and its plan both exist while the plan is made, and so do the sorted copies of the terms.
	const perTerm, perMember, perValue = 96, 64, 24
	terms, members := int64(len(m.Linear)+len(m.Uses)), int64(len(m.Groups)+len(m.Elements))
	o.sharedMemory = perTerm*terms + perMember*members + 8*int64(m.Variables())
	o.memory = 16 * members
	if m.Fixed != nil {
		o.memory += 16 * int64(m.Variables())
	}
	o.cost = 0.5 * float64(terms)

	for _, kind := range [...]struct {
		types  []*sif.Type
		counts []int64
	}{
		{m.ElementTypes, countByType(m.Elements, len(m.ElementTypes), func(e sif.Member) int32 { return e.Type })},
		{m.GroupTypes, countByType(m.Groups, len(m.GroupTypes), func(g sif.Group) int32 { return g.Type })},
	} {
		for k, t := range kind.types {
			if count := kind.counts[k]; count > 0 {
				operations, cost := measure(t)
				values := int64(len(t.Variables) + len(t.Parameters))
				o.sharedMemory += perValue * count * values
				o.memory += 8*count*int64(len(t.Variables)) + 8*min(count, batchSize)*(values+operations)
				o.cost += float64(float64(count) * (float64(len(t.Variables)) + cost))
			}
		}
	}
	return o
}

func countByType[T any](members []T, types int, typeOf func(T) int32) []int64 {
	counts := make([]int64, types)
	for _, member := range members {
		counts[typeOf(member)]++
	}
	return counts
}

// Cost estimates the nanoseconds of one evaluation of f and its gradient.
func (o *Objective) Cost() float64 { return o.cost }

// SharedMemory estimates the bytes that all evaluators share.
func (o *Objective) SharedMemory() int64 { return o.sharedMemory }

// Memory estimates the bytes that one evaluator holds.
func (o *Objective) Memory() int64 { return o.memory }
