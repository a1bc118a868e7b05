package task

import (
	"cmp"
	"math/bits"

	"github.com/cgsweep/cgsweep/pkg/messages"
)

// A Class is what a worker must have to take a task. Each class has a queue of its
// own, so a task that fits few workers holds up no other.
type Class struct {
	// Memory is the task's memory in bytes, rounded up.
	Memory int64
	Needs  Needs
}

const leastClassMemory = 4 << 20

// SmallestClass returns the class that every worker can take.
func SmallestClass() Class { return Class{Memory: leastClassMemory} }

// Class returns the task's class.
func (t Task) Class() Class { return Class{roundMemory(t.Memory()), t.Needs()} }

// roundMemory rounds up by at most an eighth, to one of eight steps in each doubling.
func roundMemory(bytes int64) int64 {
	if bytes <= leastClassMemory {
		return leastClassMemory
	}
	step := int64(1) << (bits.Len64(uint64(bytes)) - 4)
	return (bytes + step - 1) / step * step
}

// Budget returns the least --memory of a worker that takes the class.
func (c Class) Budget() int64 { return c.Memory + messages.WorkerOverhead }

// Compare puts first the class that the fewest workers are likely to take: the
// one with more memory, and then the one with more needs.
func (c Class) Compare(other Class) int {
	return cmp.Or(cmp.Compare(other.Memory, c.Memory), cmp.Compare(other.Needs, c.Needs))
}
