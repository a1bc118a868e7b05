// Package precondition holds H, an approximation of the inverse Hessian that a run
// learns from its steps s and the changes y of its gradient.
//
// H is always symmetric and positive definite. It gives the same bits on every CPU and
// with any number of threads.
package precondition

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/threads"
)

// H is a preconditioner. It is the result of the BFGS updates with the latest pairs (s, y),
// applied to an initial matrix γD. D is diagonal. All that H has learned lies in the memory
// given to [H.Init].
type H struct {
	kind Kind
	layout
	memory []float64

	// These are parts of memory.
	header *[headerSize]float64
	// rho holds 1/sᵀy for each slot, and weights the coefficients of the two-loop recursion.
	rho, weights []float64
	// diagonal is D. It is nil for [LBFGS].
	diagonal []float64
	// sSquares and ySquares are the running sums of [LBFGSAdaptive].
	sSquares, ySquares []float64
	// vectors holds s and y of each slot.
	vectors []float64

	passes passes
}

// The numbers at the start of the memory.
const (
	updatesAt = iota // the number of pairs that were accepted since the last reset
	gammaAt          // γ
	// advantageAt is positive if the initial matrix is γD, and otherwise that is γI.
	advantageAt
	headerSize = 8
)

// Init makes H the identity in dimension n. The memory needs [Size] elements, which may
// hold anything. No later call allocates.
func (h *H) Init(kind Kind, pairs, n int, memory []float64) {
	l := layoutOf(kind, pairs, n)
	rest := memory[:l.size()]
	*h = H{kind: kind, layout: l, memory: rest}
	take := func(length int) (part []float64) {
		part, rest = rest[:length:length], rest[spacing(length):]
		return part
	}
	h.header = (*[headerSize]float64)(take(headerSize))
	h.rho, h.weights = take(l.slots), take(l.slots)
	h.passes = passes{n: n, chunks: threads.Chunks(n), sums: take(sumsPerChunk * threads.Chunks(n))}
	for _, v := range []*[]float64{&h.diagonal, &h.sSquares, &h.ySquares}[:l.diagonals] {
		*v = take(n)
	}
	h.vectors = rest
	h.Reset()
}

// UseTeam lets H share its passes among the threads of a team, until the next [H.Init].
func (h *H) UseTeam(team *threads.Team) { h.passes.team = team }

// State returns H's memory itself. To restore a saved H, call [H.Init] with the same
// kind and sizes, and copy the saved state into this slice.
func (h *H) State() []float64 { return h.memory }

// Reset makes H the identity again.
func (h *H) Reset() { clear(h.header[:]) }

func (h *H) updates() int { return int(h.header[updatesAt]) }

func (h *H) s(slot int) []float64 { return h.vectors[2*slot*h.spacing:][:h.n] }
func (h *H) y(slot int) []float64 { return h.vectors[(2*slot+1)*h.spacing:][:h.n] }

// Update learns from the step s = αd, over which the gradient changed by y = g − gPrev.
// It is given sᵀy and yᵀy. It ignores a step without positive, finite curvature, which
// would make H indefinite.
func (h *H) Update(alpha float64, d, g, gPrev []float64, sy, yy float64) {
	rho, gamma := 1/sy, sy/yy
	if !isPositive(rho) || !isPositive(gamma) {
		return
	}
	if h.updates() == 0 {
		h.startDiagonal()
	}
	slot := h.updates() % h.slots
	if h.n <= shortLength {
		*h.shortS(slot), *h.shortY(slot) = short{}, short{}
	}
	var p newPair
	p.s, p.y, p.sy, p.yy = h.s(slot), h.y(slot), sy, yy
	p.yDy, p.sBs, p.ss = h.passes.storePair(p.s, p.y, alpha, d, g, gPrev, h.diagonal)
	h.rho[slot], h.header[gammaAt] = rho, gamma
	switch h.kind {
	case Diagonal, LBFGSDiagonal:
		h.updateBFGSDiagonal(&p)
	case LBFGSAdaptive:
		h.updateRatioDiagonal(&p)
	}
	h.header[updatesAt]++
}

func isPositive(v float64) bool { return v > 0 && v <= math.MaxFloat64 }
