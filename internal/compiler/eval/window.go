package eval

import (
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// windowState is what an evaluator knows of a window at its dimension.
type windowState struct {
	// groups, segments and bounds are for a running sum, and the rest for a matrix product.
	groups   []group
	segments []segment
	// bounds holds both bounds of each range, if there are few ranges.
	bounds [][2]int
	matrix vec.Matrix
	// filledIn is the round in which the product was last computed.
	filledIn int
}

// boundAt evaluates a bound (0 for lo, 1 for hi) of range number k.
func (e *Evaluator) boundAt(w *windowCode, end, k int) int {
	if bounds := e.windows[w.id].bounds; k < len(bounds) {
		return bounds[k][end]
	}
	return e.toInt(e.valueAt(w.sum.Args[end], float64(e.whole(w.lo)+k)))
}

// valueAt evaluates a node that depends on n and one index only.
func (e *Evaluator) valueAt(v *expr.Node, index float64) float64 {
	switch v.Kind {
	case expr.Constant:
		return v.Number()
	case expr.Input:
		return float64(e.n)
	case expr.Index:
		return index
	}
	var operands [3]float64
	for k, operand := range v.Operands() {
		operands[k] = e.valueAt(operand, index)
	}
	if v.Kind == expr.Entry {
		return e.entry(v.Data, operands[0], operands[1])
	}
	return v.Op.Apply(operands[0], operands[1], operands[2])
}

func (e *Evaluator) prepareWindow(w *windowCode) {
	if w.product != nil {
		e.placeProduct(w)
	} else {
		e.groupRanges(w)
	}
}

// termsOf computes the terms of a window.
func (e *Evaluator) termsOf(w *windowCode) []float64 {
	if w.terms == nil {
		return e.x[e.whole(w.from)-1:]
	}
	e.run(w.fillLoop)
	return e.buffers[w.termsBuffer]
}

func (e *Evaluator) fillWindow(w *windowCode) {
	if w.product != nil {
		e.fillProduct(w)
		return
	}
	terms, values := e.termsOf(w), e.buffers[w.valuesBuffer]
	clear(values)
	e.runSides(w, values, terms, false)
}

func (e *Evaluator) unwindWindow(u unwindCode) {
	var terms []float64
	if u.terms == nil {
		e.g.clear(0, e.whole(u.to))
		terms = e.g.values[e.whole(u.from)-1:]
	} else {
		terms = e.buffers[u.termsBuffer]
		clear(terms)
	}
	adjoints := e.buffers[u.adjointsBuffer]
	if u.product == nil {
		e.runSides(u.windowCode, adjoints, terms, true)
	} else if len(terms) > 0 {
		e.multiply(e.windows[u.id].matrix, !u.product.Transposed, terms, adjoints)
	}
	if u.pullback != nil {
		e.run(u.pullback)
	}
}
