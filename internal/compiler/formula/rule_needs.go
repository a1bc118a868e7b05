package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// A Vector is one of the vectors of which all others in a rule are sums.
type Vector int

// The vectors. Those from FirstCarried on are carries, and those from FirstProduct on are
// the results of H.
const (
	G Vector = iota
	GPrev
	D
	Y
	X
	DNew
	FirstCarried
	FirstProduct = FirstCarried + MaxCarriedVectors
	vectorCount  = FirstProduct + maxProducts
)

// Limits on the work that a rule asks of a run.
const (
	maxProducts = 8
	// MaxCarriedVectors is the most carries that are vectors.
	MaxCarriedVectors = 8
	maxRequests       = 100
	// MaxRecent is the largest m of max_recent_f(m).
	MaxRecent = 1000
)

// String returns the name in task ids, so it must never change.
func (v Vector) String() string {
	if v >= FirstProduct {
		return fmt.Sprint("H", int(v-FirstProduct+1))
	}
	if v >= FirstCarried {
		return fmt.Sprint("carried", int(v-FirstCarried+1))
	}
	return [...]string{G: "g", GPrev: "g_prev", D: "d", Y: "y", X: "x", DNew: "d_new"}[v]
}

// needs says what a formula reads from a run.
type needs struct {
	// inputs and vectors are sets, as bits. A vector counts only if it is read whole.
	inputs, vectors uint32
	// history is set for a carry and for max_recent_f.
	history bool
}

func (n *needs) add(more needs) {
	*n = needs{n.inputs | more.inputs, n.vectors | more.vectors, n.history || more.history}
}

func (n needs) hasInput(inputs ...Input) bool {
	return slices.ContainsFunc(inputs, func(in Input) bool { return n.inputs>>in&1 == 1 })
}

func (n needs) hasVector(vectors ...Vector) bool {
	return slices.ContainsFunc(vectors, func(v Vector) bool { return n.vectors>>v&1 == 1 })
}

func (n needs) usesGradient() bool {
	return n.hasInput(GG, GP, GD, GY, PY, DY, YY, MaxG) || n.hasVector(G, Y)
}

// usesStep reports whether the formula has no value before the first step.
func (n needs) usesStep() bool {
	return n.hasInput(GP, GD, GY, PP, PD, PY, DD, DY, YY, Alpha, FPrev) || n.hasVector(GPrev, D, Y)
}

// isFixed reports whether the settings alone decide the formula's value.
func (n needs) isFixed() bool { return n.inputs&(1<<sigma-1) == 0 && n.vectors == 0 && !n.history }

type requestKind string

// The names are part of task ids.
const (
	dotRequest     requestKind = "dot"
	squareRequest  requestKind = "square"
	maxAbsRequest  requestKind = "max_abs"
	productRequest requestKind = "H"
	recentRequest  requestKind = "max_recent_f"
)

// A request is something that only the run can compute, because it needs whole vectors
// or earlier iterates. The run is asked at most once for each point.
type request struct {
	kind requestKind
	// vectors are the two of an inner product, or the terms of a sum.
	vectors []Vector
	// arguments computes the weights of the terms, or the m of max_recent_f.
	arguments *routine
	text      string
	at        place
	// number is the request's place in the rule's list. The answer goes to slot, or to product.
	number, slot int
	product      Vector
}

// request returns the request with these operands, which the rule may have already.
func (b *ruleBuilder) request(at *syntax, kind requestKind, vectors []Vector, arguments ...*expr.Node) *request {
	text := fmt.Sprint(kind, vectors, expr.Canonical(arguments...))
	if k := slices.IndexFunc(b.requests, func(q *request) bool { return q.text == text }); k >= 0 {
		return b.requests[k]
	}
	if len(b.requests) == maxRequests {
		at.fail(fmt.Sprintf("the formulas need more than %d passes over whole vectors in each step, which is the limit", maxRequests))
	}
	q := &request{kind: kind, vectors: vectors, arguments: b.routine(vectors, arguments...), text: text, at: at.place, number: len(b.requests), slot: b.newSlot()}
	if kind == productRequest {
		if len(b.products) == maxProducts {
			at.fail(fmt.Sprintf("H is applied to more than %d different vectors, which is the limit", maxProducts))
		}
		q.product, b.products = FirstProduct+Vector(len(b.products)), append(b.products, q)
	}
	b.requests = append(b.requests, q)
	return q
}

// routine finds what is needed to compute the roots and to read the vectors.
func (b *ruleBuilder) routine(vectors []Vector, roots ...*expr.Node) *routine {
	rt := &routine{roots: roots}
	wait := func(q *request) {
		rt.requests = append(rt.requests, q)
		rt.needs.add(q.arguments.needs)
		rt.needs.add(needs{history: q.kind == recentRequest})
	}
	for _, v := range vectors {
		rt.needs.vectors |= 1 << v
		if v >= FirstProduct {
			wait(b.products[v-FirstProduct])
		}
	}
	for _, n := range expr.Reachable(nil, roots...) {
		switch {
		case n.Kind != expr.Input:
		case n.Ref < int(inputCount):
			rt.needs.inputs |= 1 << n.Ref
		case strings.HasPrefix(n.Name, carryPrefix):
			rt.needs.history = true
		case strings.HasPrefix(n.Name, requestPrefix):
			wait(b.answeredIn(n))
		}
	}
	return rt
}

// answeredIn returns the request whose answer is the given input.
func (b *ruleBuilder) answeredIn(input *expr.Node) *request {
	return b.requests[slices.IndexFunc(b.requests, func(q *request) bool { return q.slot == input.Ref })]
}
