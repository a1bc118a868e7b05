package eval

import (
	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A program is a compiled formula. It is never changed, so evaluators can share it.
type program struct {
	// setup runs once for a dimension. Then value gives f, and gradient both f
	// and its gradient.
	setup, value, gradient []statement
	result                 slot

	layout  *block.Layout
	calls   []*call
	buffers []*buffer
	// extentWindows gives the window whose first or last term a placeholder stands for.
	extentWindows map[*expr.Node]*window
	windows       int
	loopCount     int
	accesses      []access
	data          []*array.Array
	// hasData is set if the length of a loop need not follow from n.
	hasData bool
}

type slot = block.Slot

type statementKind uint8

const (
	applyStatement    statementKind = iota // dst = op(a, b, c)
	loadStatement                          // dst = x[a]
	entryStatement                         // dst = data[a, b]
	scatterStatement                       // g[a] += b
	loopStatement                          // run loop
	allocateStatement                      // give buffer the indices a to b
	windowStatement                        // find the terms that window reads
)

// A statement works outside all loops.
type statement struct {
	kind         statementKind
	op           vec.Op
	dst, a, b, c slot
	loop         *loop
	window       *windowCode
	buffer       int
	data         *array.Array
}

// A loop is a compiled pass.
type loop struct {
	id     int
	pass   *pass
	lo, hi slot
	// termsOf is set if the loop runs over the terms of a window.
	termsOf *windowCode
	// position holds the index of the current block's first element.
	position slot
	totals   []slot
	accesses []access
	// written lists the accesses through which the loop adds to g. If writesAnywhere
	// is set, it also does so by computed indices or in inner loops.
	written        []int
	writesAnywhere bool
	// windows are filled before the steps run, and unwinds run after them.
	windows []*windowCode
	code    *block.Code
	calls   []*call
	unwinds []unwindCode
	// inputs are the nodes from outer scopes that must be in their slots first.
	inputs []*expr.Node
	// outputs are the nodes that are in their slots afterwards.
	outputs []*expr.Node
}

func (l *loop) writesG() bool { return len(l.written) > 0 || l.writesAnywhere }

// An access is one way in which a loop steps through x and g, or through dense data.
// For index i, it reaches the element offset + slope·i, counting from 1.
type access struct {
	id            int
	offset, slope slot
	data          []float64 // nil for x and g
}

// A call runs an inner loop once for each element of a block. The slots in and out
// belong to the views In and Out of its transfer.
type call struct {
	loop    *loop
	in, out []slot
}

// windowCode is a compiled window.
type windowCode struct {
	*window
	id int
	// lo and hi hold the range of the outer index, from and to that of the inner.
	lo, hi, from, to                          slot
	valuesBuffer, adjointsBuffer, termsBuffer int
	fillLoop                                  *loop
	// outer is set if the outer index runs over the terms of another window.
	outer *windowCode
}

type unwindCode struct {
	*windowCode
	pullback *loop
}
