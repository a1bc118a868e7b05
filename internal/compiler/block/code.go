package block

import "github.com/cgsweep/cgsweep/internal/numeric/vec"

// Code is a list of steps that handle one block. It is never changed.
type Code struct{ steps []step }

type stepKind uint8

const (
	kernelStep   stepKind = iota // dst = kernel(a, b, c)
	sinCosStep                   // dst, b = sin a, cos a
	transferStep                 // the host does transfer
)

type step struct {
	kind         stepKind
	dst, a, b, c View
	kernel       *vec.Kernel
	transfer     *Transfer
	// shared is set if dst may overlap the memory that other steps write.
	shared bool
	// fusion, if set, can do the work of this step and of some that follow.
	fusion *fusion
}

// A Transfer is a step that the [Host] does, such as reading elements of x.
type Transfer struct {
	// Action and Ref tell the host what to do. They mean nothing to this package.
	Action, Ref int
	// In are the views that the host reads, and Out those that it fills or moves.
	// A view in Out may have the same memory as one in In.
	In, Out []View
	// Effect is set if the host also changes other memory. Such steps keep their order.
	Effect bool
}

// A Host does the transfers of running code.
type Host interface {
	Transfer(t *Transfer, size int)
}

// Rough times in nanoseconds.
const (
	stepCost       = 5
	arithmeticCost = 0.1
	functionCost   = 1.5
)

// Cost estimates the nanoseconds that the code takes for count elements.
func (c *Code) Cost(count float64) float64 {
	each := 0.0
	for _, s := range c.steps {
		each += arithmeticCost
		if s.kind == sinCosStep || s.kind == kernelStep && !s.canFuse() {
			each += functionCost
		}
	}
	return float64(stepCost*len(c.steps)) + float64(each*count)
}
