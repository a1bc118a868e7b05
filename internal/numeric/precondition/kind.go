package precondition

import "github.com/cgsweep/cgsweep/internal/numeric/threads"

// A Kind names a preconditioner.
type Kind string

// The preconditioners.
const (
	// LBFGS applies the BFGS updates of the latest pairs (s, y) to the matrix γI,
	// where γ = sᵀy/yᵀy of the newest pair (Liu and Nocedal 1989).
	LBFGS Kind = "lbfgs"
	// Diagonal is the diagonal matrix of Gilbert and Lemaréchal (1989). It keeps no pairs.
	Diagonal Kind = "diagonal"
	// LBFGSDiagonal applies the BFGS updates of the latest pairs to that diagonal matrix.
	LBFGSDiagonal Kind = "lbfgs-diagonal"
	// LBFGSAdaptive applies them to a diagonal matrix that learns faster, or to γI while
	// that fits the pairs about as well. In small dimensions it keeps more pairs.
	LBFGSAdaptive Kind = "lbfgs-adaptive"
)

// Kinds lists the preconditioners.
func Kinds() []Kind { return []Kind{LBFGS, Diagonal, LBFGSDiagonal, LBFGSAdaptive} }

// Size returns the number of float64s that H needs in dimension n.
func Size(kind Kind, pairs, n int) int { return layoutOf(kind, pairs, n).size() }

// A layout says what a preconditioner keeps.
type layout struct {
	n int
	// spacing is the distance between two vectors.
	spacing int
	// pairs is the most pairs that H applies. There is always at least one slot for a
	// pair, because the update of the diagonal reads the new pair from there.
	pairs, slots int
	// diagonals is the number of vectors that belong to the diagonal.
	diagonals int
}

func layoutOf(kind Kind, pairs, n int) layout {
	l := layout{n: n, spacing: spacing(n), pairs: pairs}
	switch kind {
	case Diagonal:
		l.pairs, l.diagonals = 0, 1
	case LBFGSDiagonal:
		l.diagonals = 1
	case LBFGSAdaptive:
		l.pairs, l.diagonals = adaptivePairs(pairs, n), 3
	}
	l.slots = max(1, l.pairs)
	return l
}

// adaptivePairs raises the number of pairs where vectors are short. A badly conditioned
// problem gains much from a few times n pairs, which is affordable up to about n = 100.
// Above that the factor falls quickly, and it is 1 from n = 500.
func adaptivePairs(pairs, n int) int {
	const end = 500
	if n < 3 || n >= end {
		return pairs
	}
	return min(pairs*n/3, pairs*end*end/(n*n))
}

func (l layout) size() int {
	numbers := spacing(headerSize) + 2*spacing(l.slots) + spacing(sumsPerChunk*threads.Chunks(l.n))
	return numbers + (2*l.slots+l.diagonals)*l.spacing
}

// spacing starts every vector on a cache line, but not at the same place in a page.
func spacing(n int) int { return (n+7)/8*8 + 8 }
