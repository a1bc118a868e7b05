package eval

import (
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// placeProduct finds the rectangle of the matrix that a product uses.
func (e *Evaluator) placeProduct(w *windowCode) {
	p, state := w.product, &e.windows[w.id]
	first, last := e.boundAt(w, 0, 0), e.boundAt(w, 1, 0)
	row, rows := e.whole(w.lo)+e.toInt(e.valueAt(p.OuterOffset, 0))-1, len(e.buffers[w.valuesBuffer])
	column, columns := first+e.toInt(e.valueAt(p.InnerOffset, 0))-1, last-first+1
	if p.Transposed {
		row, rows, column, columns = column, columns, row, rows
	}
	a := p.Matrix
	if rows > 0 && columns > 0 {
		e.requireWithin(row+1, row+rows, a.Rows)
		e.requireWithin(column+1, column+columns, a.Cols)
	} else {
		first, last = 1, 0
	}
	state.matrix = vec.Matrix{Values: a.Values, Stride: a.Cols, RowStart: a.RowStart, Column: a.Column, FirstRow: row, FirstColumn: column}
	e.scalars[w.from], e.scalars[w.to] = float64(first), float64(last)
}

// fillProduct multiplies at most once for each x, however many passes read the result.
func (e *Evaluator) fillProduct(w *windowCode) {
	state := &e.windows[w.id]
	if state.filledIn == e.round || state.filledIn > 0 && !w.sum.Varying {
		return
	}
	terms, values := e.termsOf(w), e.buffers[w.valuesBuffer]
	if e.interrupted || len(terms) == 0 {
		return
	}
	e.multiply(state.matrix, w.product.Transposed, values, terms)
	state.filledIn = e.round
}

// The least work that is worth a thread of its own: entries of the matrix, and
// elements of the result.
const (
	minEntriesPerThread = 1 << 18
	minOutputsPerThread = 256
)

// A productPass divides the elements of a product among threads. Each element is
// computed in the same way however they are divided.
type productPass struct {
	matrix     vec.Matrix
	transposed bool
	dst, x     []float64
	pieces     int
}

// multiply sets dst to the product of x with a matrix or with its transpose.
func (e *Evaluator) multiply(m vec.Matrix, transposed bool, dst, x []float64) {
	pieces := min(e.Team.Max(), len(m.Values)/minEntriesPerThread, len(dst)/minOutputsPerThread)
	if pieces == 0 || transposed && m.RowStart != nil { // each piece would read all of a sparse matrix
		pieces = 1
	}
	e.product = productPass{m, transposed, dst, x, pieces}
	e.Team.Do(pieces, &e.product)
}

// Run computes one piece of the product.
func (p *productPass) Run(_, piece int) {
	from, to := len(p.dst)*piece/p.pieces, len(p.dst)*(piece+1)/p.pieces
	m, dst := p.matrix, p.dst[from:to]
	if p.transposed {
		m.FirstColumn += from
		clear(dst)
		m.AddTransposed(dst, p.x)
	} else {
		m.FirstRow += from
		m.Multiply(dst, p.x)
	}
}
