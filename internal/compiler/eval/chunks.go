package eval

import (
	"math/bits"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/threads"
)

// A long loop runs in chunks, which threads can share. Two things keep its bits
// independent of the number of threads:
//
//   - Each chunk forms its own totals, and these are added in the order of the chunks.
//   - Consecutive chunks form stretches. These are put in phases, such that no two stretches
//     of a phase add to the same cell of the gradient. The phases run one after the
//     other, even on one thread.

// A stretch holds the chunks from ≤ k < to. One thread runs them in turn.
type stretch struct{ from, to int }

// Long stretches let the processor read ahead, and many stretches keep all threads
// busy. Changing these numbers changes results.
const (
	wantedStretches = 32
	longestStretch  = 32 // chunks
)

func stretchesOf(chunks int) (all []stretch) {
	length := min(max(1, chunks/wantedStretches), longestStretch)
	for from := 0; from < chunks; from += length {
		all = append(all, stretch{from, min(from+length, chunks)})
	}
	return all
}

// A chunkPlan says how one loop runs at one dimension.
type chunkPlan struct {
	// phases lists the stretches of each phase.
	phases [][]stretch
	// totals holds the totals of each chunk.
	totals []float64
}

// A chunkedLoop is the loop that is running in chunks.
type chunkedLoop struct {
	// evaluators has one evaluator for each thread. The first is the caller's, and the
	// others share its vectors.
	evaluators []*Evaluator
	plans      map[*loop]*chunkPlan

	loop      *loop
	lo, count int
	plan      *chunkPlan
	phase     []stretch
}

func (e *Evaluator) runChunks(l *loop, lo, count int) {
	c := &e.chunks
	if c.plans == nil {
		c.evaluators, c.plans = []*Evaluator{e}, map[*loop]*chunkPlan{}
	}
	if c.plans[l] == nil {
		c.plans[l] = &chunkPlan{e.phases(l, count), make([]float64, threads.Chunks(count)*len(l.totals))}
	}
	for len(c.evaluators) < e.Team.Max() {
		c.evaluators = append(c.evaluators, newEvaluator(e.program, e.n))
	}
	helpers := c.evaluators[1:]
	for _, h := range helpers {
		h.Interrupt, h.interrupted, h.x, h.g, h.buffers = e.Interrupt, e.interrupted, e.x, e.g, e.buffers
		copy(h.scalars, e.scalars)
		copy(h.strides, e.strides)
	}

	c.loop, c.lo, c.count, c.plan = l, lo, count, c.plans[l]
	for _, c.phase = range c.plan.phases {
		e.Team.Do(len(c.phase), c)
	}

	for _, h := range helpers {
		e.stopWith(h)
		h.x, h.g = nil, gradient{}
	}
	e.clearTotals(l)
	for k, total := range c.plan.totals {
		e.scalars[l.totals[k%len(l.totals)]] += total
	}
}

// Run handles one stretch of the current phase.
func (c *chunkedLoop) Run(thread, piece int) {
	e := c.evaluators[thread]
	for chunk := c.phase[piece].from; chunk < c.phase[piece].to; chunk++ {
		from, to := threads.Chunk(c.count, chunk)
		e.clearTotals(c.loop)
		e.runBlocks(c.loop, c.lo, from, to)
		for k, total := range c.loop.totals {
			c.plan.totals[chunk*len(c.loop.totals)+k] = e.scalars[total]
		}
	}
}

// phases gives each stretch the first phase in which none of its cells is taken.
func (e *Evaluator) phases(l *loop, count int) [][]stretch {
	stretches := stretchesOf(threads.Chunks(count))
	oneByOne := slices.Collect(slices.Chunk(stretches, 1))
	switch {
	case !l.writesG():
		return [][]stretch{stretches}
	case l.writesAnywhere || e.g.clearedInCell == nil:
		return oneByOne
	}

	// Bit p of taken[cell] is set if a stretch of phase p writes to that cell.
	taken := make([]uint64, len(e.g.clearedInCell))
	eachCell := func(s stretch, visit func(phases *uint64)) {
		first, _ := threads.Chunk(count, s.from)
		_, end := threads.Chunk(count, s.to-1)
		for _, id := range l.written {
			from, to := e.strides[id].span(first, end-first)
			for cell := from / cellLength; cell*cellLength < to; cell++ {
				visit(&taken[cell])
			}
		}
	}
	var phases [][]stretch
	for _, s := range stretches {
		var busy uint64
		eachCell(s, func(phases *uint64) { busy |= *phases })
		phase := bits.TrailingZeros64(^busy)
		if phase == 64 {
			return oneByOne
		}
		eachCell(s, func(phases *uint64) { *phases |= 1 << phase })
		if phase == len(phases) {
			phases = append(phases, nil)
		}
		phases[phase] = append(phases[phase], s)
	}
	return phases
}
