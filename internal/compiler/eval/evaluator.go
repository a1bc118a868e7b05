package eval

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// An Evaluator computes an objective at one dimension. It allocates memory only the
// first time that it needs it, and is not safe for concurrent use.
type Evaluator struct {
	// Interrupt, once closed, makes a long evaluation give up and return NaN.
	Interrupt <-chan struct{}
	// Team, if set, shares the work of long sums. It changes no bit of any result.
	Team *threads.Team

	program *program
	n       int
	ready   bool
	// round counts the set-up and the evaluations.
	round   int
	x       []float64
	g       gradient
	buffers [][]float64
	windows []windowState

	// The fields below belong to one thread.
	machine block.Machine
	scalars []float64
	strides []stride
	ranges  []loopRange
	// at is the number of elements before the current block of the running loop.
	at          int
	blocks      int
	interrupted bool
	err         error

	chunks  chunkedLoop
	product productPass
	// repair is nil if the gradient can never need a second pass.
	repair *repair
}

// A loopRange holds the indices of a loop.
type loopRange struct {
	lo, count int
	// isFixed is set once the range and the strides of a closed loop are known.
	isFixed bool
}

// A stride is an access in a running loop: its element k is at first + k·step.
type stride struct{ first, step int }

// span returns the positions from ≤ p < to around the elements at to at + size − 1.
func (s stride) span(at, size int) (from, to int) {
	first, last := s.first+at*s.step, s.first+(at+size-1)*s.step
	return min(first, last), max(first, last) + 1
}

// blocksBetweenPolls is a few milliseconds' work.
const blocksBetweenPolls = 1 << 13

func newEvaluator(p *program, n int) *Evaluator {
	e := &Evaluator{
		program: p, n: n, machine: p.layout.NewMachine(block.Size, n >= block.MinFusedLength || p.hasData),
		buffers: make([][]float64, len(p.buffers)), windows: make([]windowState, p.windows),
		strides: make([]stride, len(p.accesses)), ranges: make([]loopRange, p.loopCount),
	}
	e.scalars = e.machine.Scalars
	e.scalars[DimensionInput] = float64(n)
	return e
}

// Prepare computes all that does not depend on x, unless that is done. Evaluate
// does so itself when it must.
func (e *Evaluator) Prepare() {
	if !e.ready && e.err == nil {
		e.interrupted = false
		e.round++
		e.execute(e.program.setup)
		e.ready = !e.interrupted
	}
}

// Evaluate returns f(x) and, unless grad is nil, stores the gradient there. The
// value has the same bits either way.
func (e *Evaluator) Evaluate(x, grad []float64) float64 {
	e.Prepare()
	if !e.ready || e.err != nil {
		return math.NaN()
	}
	e.x, e.interrupted = x[:e.n], false
	e.round++
	if grad == nil {
		e.execute(e.program.value)
	} else {
		e.g.start(grad[:e.n])
		e.execute(e.program.gradient)
		e.g.clear(0, e.n)
	}
	f := e.scalars[e.program.result]
	if grad != nil && e.repair != nil && !e.interrupted && math.Abs(f) <= math.MaxFloat64 {
		e.repairGradient()
	}
	e.x, e.g.values = nil, nil
	if e.interrupted {
		return math.NaN()
	}
	return f
}

func (e *Evaluator) execute(statements []statement) {
	s := e.scalars
	for k := 0; k < len(statements) && e.err == nil; k++ {
		switch st := &statements[k]; st.kind {
		case applyStatement:
			s[st.dst] = st.op.Apply(s[st.a], s[st.b], s[st.c])
		case loadStatement:
			index := e.whole(st.a)
			if e.requireWithin(index, index, e.n) {
				s[st.dst] = e.x[index-1]
			}
		case entryStatement:
			s[st.dst] = e.entry(st.data, s[st.a], s[st.b])
		case scatterStatement:
			index := e.whole(st.a)
			if e.requireWithin(index, index, e.n) {
				e.g.clear(index-1, index)
				e.g.values[index-1] += s[st.b]
			}
		case loopStatement:
			e.run(st.loop)
		case allocateStatement:
			length := e.whole(st.b) - e.whole(st.a) + 1
			if e.err == nil {
				e.buffers[st.buffer] = vec.Make(max(0, length))
			}
		case windowStatement:
			e.prepareWindow(st.window)
		}
	}
}

func (e *Evaluator) run(l *loop) {
	e.clearTotals(l)
	r := &e.ranges[l.id]
	if !r.isFixed {
		*r = loopRange{lo: e.whole(l.lo), isFixed: l.pass.closed}
		r.count = e.placeAccesses(l, r.lo)
	}
	lo, count := r.lo, r.count
	if count <= 0 || e.err != nil {
		return
	}
	for _, w := range l.windows {
		e.fillWindow(w)
	}
	switch segments := e.segmentsOf(l.termsOf); {
	case segments != nil:
		for _, s := range segments {
			e.runBlocks(l, lo, s.lo-lo, s.hi-lo+1)
		}
	case count > threads.LongestWhole && l.pass.closed:
		e.runChunks(l, lo, count)
	default:
		e.runBlocks(l, lo, 0, count)
	}
	for _, u := range l.unwinds {
		e.unwindWindow(u)
	}
}

// placeAccesses sets the strides of a loop, and returns the number of its indices.
func (e *Evaluator) placeAccesses(l *loop, lo int) int {
	count := e.whole(l.hi) - lo + 1
	if count <= 0 {
		return 0
	}
	for k := range l.accesses {
		a := &l.accesses[k]
		step, length := e.whole(a.slope), e.n
		if a.data != nil {
			length = len(a.data)
		}
		by := stride{e.toInt(float64(lo*step)+math.Floor(e.scalars[a.offset])) - 1, step}
		from, to := by.span(0, count)
		e.requireWithin(from+1, to, length)
		e.strides[a.id] = by
	}
	return count
}

func (e *Evaluator) clearTotals(l *loop) {
	for _, total := range l.totals {
		e.scalars[total] = 0
	}
}

// runBlocks handles the indices from lo + from up to, but not including, lo + to.
func (e *Evaluator) runBlocks(l *loop, lo, from, to int) {
	for at := from; at < to && !e.isInterrupted(); at += block.Size {
		e.scalars[l.position], e.at = float64(lo+at), at
		e.machine.Run(l.code, min(block.Size, to-at), e)
	}
}

func (e *Evaluator) isInterrupted() bool {
	e.blocks++
	if e.blocks%blocksBetweenPolls == 0 {
		select {
		case <-e.Interrupt:
			e.interrupted = true
		default:
		}
	}
	return e.interrupted
}
