package broker

import (
	"math/bits"

	"github.com/cgsweep/cgsweep/pkg/messages"
)

// A Class is a task's memory in bytes, rounded up. Each class has its own
// consumer, so a task that fits few workers holds up no other.
type Class int64

const smallestClass = 4 << 20

// ClassOf rounds up by at most an eighth, to one of eight steps in each doubling.
func ClassOf(bytes int64) Class {
	if bytes <= smallestClass {
		return smallestClass
	}
	step := int64(1) << (bits.Len64(uint64(bytes)) - 4)
	return Class((bytes + step - 1) / step * step)
}

// Budget returns the least --memory of a worker that takes the class.
func (c Class) Budget() int64 { return int64(c) + messages.WorkerOverhead }
