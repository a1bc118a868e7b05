package precondition

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// Apply sets dst = Hv by the two-loop recursion (Nocedal 1980). dst may be v.
func (h *H) Apply(dst, v []float64) {
	dst, v = dst[:h.n], v[:h.n]
	if h.updates() == 0 {
		copy(dst, v)
		return
	}
	var diagonal []float64
	if h.header[advantageAt] > 0 {
		diagonal = h.diagonal
	}
	switch kept, gamma := min(h.updates(), h.pairs), h.header[gammaAt]; {
	case kept == 0:
		h.passes.combine(&vec.Combination{Dst: dst, V: v, A: v, B: v, Diagonal: diagonal, Gamma: gamma})
	case h.n <= shortLength/2:
		h.applyQuad(dst, v, diagonal, gamma, kept)
	case h.n <= shortLength:
		h.applyShort(dst, v, diagonal, gamma, kept)
	default:
		h.applyLong(dst, v, diagonal, gamma, kept)
	}
}

func (h *H) slotBefore(slot int) int {
	if slot == 0 {
		return h.slots - 1
	}
	return slot - 1
}

func (h *H) slotAfter(slot int) int {
	if slot == h.slots-1 {
		return 0
	}
	return slot + 1
}

// applyLong makes 2·kept + 1 passes. Each adds a multiple of one vector, and takes the
// inner product with the next one. After each pass of its own, it lets one kernel do those up to
// the end of the slots, if the vectors are not cut into chunks.
func (h *H) applyLong(dst, v, diagonal []float64, gamma float64, kept int) {
	slot, isWhole := h.updates()%h.slots, h.passes.chunks == 1
	pairs := vec.Pairs{Vectors: h.vectors, Rho: h.rho, Weights: h.weights, Spacing: h.spacing}
	pass := vec.Combination{Dst: dst, V: v, A: v, Gamma: 1}
	for left := kept - 1; left >= 0; left-- {
		slot = h.slotBefore(slot)
		pass.B = h.s(slot)
		weight := h.rho[slot] * h.passes.combine(&pass)
		h.weights[slot] = weight
		pass.V, pass.A, pass.C = dst, h.y(slot), -weight
		if isWhole {
			done := pass.FirstLoop(&pairs, max(0, slot-left), slot)
			slot, left = slot-done, left-done
		}
	}
	pass.Diagonal, pass.Gamma = diagonal, gamma
	for left := kept - 1; left >= 0; left-- {
		pass.B = h.y(slot)
		pass.C = math.FMA(-h.rho[slot], h.passes.combine(&pass), h.weights[slot])
		pass.A, pass.Diagonal, pass.Gamma = h.s(slot), nil, 1
		if isWhole {
			done := pass.SecondLoop(&pairs, slot+1, min(h.slots, slot+1+left))
			slot, left = slot+done, left-done
		}
		slot = h.slotAfter(slot)
	}
	pass.B = pass.A // the last product is not used, so read no further vector for it
	h.passes.combine(&pass)
}

// shortLength is the greatest n at which a vector stays in registers. A call of a kernel
// would take several times as long as its arithmetic.
const shortLength = 8

// A short is a vector whose elements after the n-th are 0.
type short = [shortLength]float64

func (h *H) shortS(slot int) *short { return (*short)(h.vectors[2*slot*h.spacing:]) }
func (h *H) shortY(slot int) *short { return (*short)(h.vectors[(2*slot+1)*h.spacing:]) }

// A quad is half of a short. The compiler keeps a struct of up to four numbers in
// registers, but not an array.
type quad struct{ a, b, c, d float64 }

func low(v *short) quad  { return quad{v[0], v[1], v[2], v[3]} }
func high(v *short) quad { return quad{v[4], v[5], v[6], v[7]} }

func (q quad) dot(v quad) float64 {
	return (float64(q.a*v.a) + float64(q.b*v.b)) + (float64(q.c*v.c) + float64(q.d*v.d))
}

func (q quad) plus(c float64, v quad) quad {
	return quad{q.a + float64(c*v.a), q.b + float64(c*v.b), q.c + float64(c*v.c), q.d + float64(c*v.d)}
}

// applyQuad is applyShort without the upper half, which is 0.
func (h *H) applyQuad(dst, v, diagonal []float64, gamma float64, kept int) {
	var elements short
	copy(elements[:], v)
	slot, q := h.updates()%h.slots, low(&elements)
	for range kept {
		slot = h.slotBefore(slot)
		weight := h.rho[slot] * q.dot(low(h.shortS(slot)))
		h.weights[slot] = weight
		q = q.plus(-weight, low(h.shortY(slot)))
	}
	elements = short{gamma * q.a, gamma * q.b, gamma * q.c, gamma * q.d}
	for i, d := range diagonal {
		elements[i] *= d
	}
	q = low(&elements)
	for range kept {
		q = q.plus(h.weights[slot]-float64(h.rho[slot]*q.dot(low(h.shortY(slot)))), low(h.shortS(slot)))
		slot = h.slotAfter(slot)
	}
	elements = short{q.a, q.b, q.c, q.d}
	copy(dst, elements[:])
}

func (h *H) applyShort(dst, v, diagonal []float64, gamma float64, kept int) {
	var q short
	copy(q[:], v)
	slot, lo, hi := h.updates()%h.slots, low(&q), high(&q)
	for range kept {
		slot = h.slotBefore(slot)
		s, y := h.shortS(slot), h.shortY(slot)
		weight := h.rho[slot] * (lo.dot(low(s)) + hi.dot(high(s)))
		h.weights[slot] = weight
		lo, hi = lo.plus(-weight, low(y)), hi.plus(-weight, high(y))
	}
	q = short{gamma * lo.a, gamma * lo.b, gamma * lo.c, gamma * lo.d, gamma * hi.a, gamma * hi.b, gamma * hi.c, gamma * hi.d}
	for i, d := range diagonal {
		q[i] *= d
	}
	lo, hi = low(&q), high(&q)
	for range kept {
		s, y := h.shortS(slot), h.shortY(slot)
		weight := h.weights[slot] - float64(h.rho[slot]*(lo.dot(low(y))+hi.dot(high(y))))
		lo, hi = lo.plus(weight, low(s)), hi.plus(weight, high(s))
		slot = h.slotAfter(slot)
	}
	q = short{lo.a, lo.b, lo.c, lo.d, hi.a, hi.b, hi.c, hi.d}
	copy(dst, q[:])
}
