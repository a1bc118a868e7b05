package eval

import (
	"math"
	"unsafe"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// Rough times in nanoseconds.
const (
	statementCost   = 5
	runningSumCost  = 0.75 // for each element
	denseEntryCost  = 0.2
	sparseEntryCost = 1.5
)

// repairCopies is about how many times the two programs of a repair hold the buffers of f.
const repairCopies = 3

// Memory estimates the bytes that an evaluator holds.
func (o *Objective) Memory(n int) int64 {
	f := o.formFor(n)
	p := f.programFor(n)
	memory := 8*int64(p.bufferElements(n)) + p.layout.Memory() + f.listMemory
	if f.repair != nil {
		memory += repairCopies * (8*int64(f.plain.bufferElements(n)) + f.plain.layout.Memory())
	}
	return memory
}

// Cost estimates the nanoseconds that f and its gradient take.
func (o *Objective) Cost(n int) float64 {
	p := o.formFor(n).plain
	return p.cost(p.gradient, n)
}

// SetupCost estimates the nanoseconds of all that does not depend on x.
func (o *Objective) SetupCost(n int) float64 {
	p := o.formFor(n).plain
	return p.cost(p.setup, n)
}

func (p *program) cost(statements []statement, n int) float64 {
	e := p.estimator(n)
	e.multiplied = map[*windowCode]bool{}
	cost := 0.0
	for _, s := range statements {
		cost += statementCost + e.cost(s.loop)
	}
	return cost
}

func (p *program) bufferElements(n int) float64 {
	e := p.estimator(n)
	total := 0.0
	for _, a := range p.buffers {
		total += e.length(a.lo, a.hi)
	}
	for end, w := range p.extentWindows {
		if end == w.first && w.irregular {
			total += float64(groupElements * e.length(w.values.lo, w.values.hi))
		}
	}
	return total
}

// groupElements is the size of a [group], counted in numbers.
const groupElements = float64(unsafe.Sizeof(group{}) / 8)

// An estimator finds the lengths of a program's loops and buffers without running it.
type estimator struct {
	expr.Ranges
	extents map[*expr.Node]*window
	// multiplied holds the matrix products that have been counted.
	multiplied map[*windowCode]bool
}

func (p *program) estimator(n int) estimator {
	return estimator{Ranges: expr.Ranges{N: n}, extents: p.extentWindows}
}

// span returns the indices that a loop from lo to hi may take.
func (e *estimator) span(lo, hi *expr.Node) expr.Interval {
	w := e.extents[lo]
	if w == nil {
		return e.Span(lo, hi)
	}
	outside := *e
	outside.Indices[w.depth] = e.span(w.values.lo, w.values.hi)
	return outside.Span(w.sum.Args[0], w.sum.Args[1])
}

// length estimates the number of indices from lo to hi, as n if it cannot be told.
func (e *estimator) length(lo, hi *expr.Node) float64 {
	span := e.span(lo, hi)
	length := span.Hi - span.Lo + 1
	if length <= 2*expr.MaxBound {
		return max(0, length)
	}
	return float64(e.N)
}

func (e *estimator) cost(l *loop) float64 {
	if l == nil {
		return 0
	}
	length := e.length(l.pass.lo, l.pass.hi)
	cost := l.code.Cost(length)
	for _, w := range l.windows {
		if !e.multiplied[w] {
			e.multiplied[w] = w.product != nil
			cost += e.cost(w.fillLoop) + e.windowCost(w, length)
		}
	}
	for _, u := range l.unwinds {
		cost += e.cost(u.pullback) + e.windowCost(u.windowCode, length)
	}
	// The inner loops of the middle index stand for those of all indices.
	span := e.span(l.pass.lo, l.pass.hi)
	middle := math.Floor((span.Lo + span.Hi) / 2)
	for _, c := range l.calls {
		e.Indices[l.pass.depth] = expr.Interval{Lo: middle, Hi: middle}
		cost += float64(length * e.cost(c.loop))
	}
	return cost
}

func (e *estimator) windowCost(w *windowCode, length float64) float64 {
	switch {
	case w.product == nil:
		return float64(runningSumCost * length)
	case w.product.Matrix.IsSparse():
		return float64(sparseEntryCost * float64(len(w.product.Matrix.Values)))
	}
	return float64(denseEntryCost * length * e.length(w.first, w.last))
}
