package task

import (
	"slices"
	"strings"
)

// Needs is a set of what a task needs of a worker besides memory, or of what a
// worker offers. A task goes only to a worker that offers all that it needs.
type Needs uint8

// The members of [Needs], in the order of knownNeeds.
const (
	NeedsPrograms Needs = 1 << iota
	NeedsPython
	NeedsOctave
)

// knownNeeds has the name of each need in a heartbeat, and the words for it in a message.
var knownNeeds = [...]struct{ name, words string }{
	{"programs", "--allow-programs"},
	{"python", "Python"},
	{"octave", "Octave"},
}

// Needs returns what the task needs of a worker besides memory.
func (t Task) Needs() Needs { return t.Solver.Needs | t.Problem.Needs }

// NeedsNamed is the inverse of [Needs.Names]. It ignores names that it does not know.
func NeedsNamed(names []string) (set Needs) {
	for bit, need := range knownNeeds {
		if slices.Contains(names, need.name) {
			set |= 1 << bit
		}
	}
	return set
}

// Names lists the members, as a heartbeat does.
func (n Needs) Names() (names []string) {
	for bit, need := range knownNeeds {
		if n&(1<<bit) != 0 {
			names = append(names, need.name)
		}
	}
	return names
}

// Without returns the members that are not offered.
func (n Needs) Without(offered Needs) Needs { return n &^ offered }

// String completes the words "a worker with".
func (n Needs) String() string {
	var words []string
	for bit, need := range knownNeeds {
		if n&(1<<bit) != 0 {
			words = append(words, need.words)
		}
	}
	return strings.Join(words, " and ")
}
