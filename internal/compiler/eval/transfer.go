package eval

import (
	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// The actions of a loop's transfers.
const (
	viewX      = iota // point Out at x, through access Ref
	viewG             // point Out at g, through access Ref
	viewData          // point Out at dense data, through access Ref
	viewBuffer        // point Out at buffer Ref
	gatherX           // copy x to Out, through access Ref
	gatherData        // copy dense data to Out, through access Ref
	scatterG          // add In to g, through access Ref
	lookUpX           // copy x at the indices In to Out
	lookUpData        // copy data Ref at the rows In[0] and the columns In[1] to Out
	addToG            // add In[1] to g at the indices In[0]
	runCall           // run call Ref for each element
)

// Transfer moves data for the current block.
func (e *Evaluator) Transfer(t *block.Transfer, size int) {
	v, at := e.machine.Views, e.at
	switch t.Action {
	case viewX:
		v[t.Out[0]] = e.x[e.strides[t.Ref].first+at:]
	case viewG:
		first := e.strides[t.Ref].first + at
		e.g.clear(first, first+size)
		v[t.Out[0]] = e.g.values[first:]
	case viewData:
		v[t.Out[0]] = e.program.accesses[t.Ref].data[e.strides[t.Ref].first+at:]
	case viewBuffer:
		v[t.Out[0]] = e.buffers[t.Ref][at:]
	case gatherX:
		by := e.strides[t.Ref]
		vec.Gather(v[t.Out[0]][:size], e.x, by.first+at*by.step, by.step)
	case gatherData:
		by := e.strides[t.Ref]
		vec.Gather(v[t.Out[0]][:size], e.program.accesses[t.Ref].data, by.first+at*by.step, by.step)
	case scatterG:
		by := e.strides[t.Ref]
		e.g.clear(by.span(at, size))
		vec.ScatterAdd(e.g.values, v[t.In[0]][:size], by.first+at*by.step, by.step)
	case lookUpX:
		e.lookUp(v[t.Out[0]], e.x, v[t.In[0]][:size])
	case lookUpData:
		data, dst, rows, columns := e.program.data[t.Ref], v[t.Out[0]], v[t.In[0]][:size], v[t.In[1]]
		if data.IsVector() && !data.IsSparse() {
			e.lookUp(dst, data.Values, rows)
			return
		}
		for k, row := range rows {
			dst[k] = e.entry(data, row, columns[k])
		}
	case addToG:
		e.g.clear(0, e.n)
		e.addAt(e.g.values, v[t.In[1]], v[t.In[0]][:size])
	case runCall:
		e.call(t, size)
		e.at = at
	}
}

// lookUp sets dst[k] to src at indices[k], which counts from 1.
func (e *Evaluator) lookUp(dst, src, indices []float64) {
	dst = dst[:len(indices)]
	for k, index := range indices {
		at := uint(int(index) - 1)
		if at < uint(len(src)) {
			dst[k] = src[at]
		} else {
			e.fail(index)
		}
	}
}

// addAt is the transpose of lookUp.
func (e *Evaluator) addAt(dst, src, indices []float64) {
	src = src[:len(indices)]
	for k, index := range indices {
		at := uint(int(index) - 1)
		if at < uint(len(dst)) {
			dst[at] += src[k]
		} else {
			e.fail(index)
		}
	}
}

func (e *Evaluator) call(t *block.Transfer, size int) {
	c, views := e.program.calls[t.Ref], e.machine.Views
	for k := range size {
		for j, in := range c.in {
			e.scalars[in] = views[t.In[j]][k]
		}
		e.run(c.loop)
		for j, out := range c.out {
			views[t.Out[j]][k] = e.scalars[out]
		}
	}
}
