package separable

import "github.com/cgsweep/cgsweep/internal/numeric/vec"

// minRun is the length from which a call of a vector kernel is faster than a plain loop
// with indices. It decides the order of sums, so it is part of the numerics.
const minRun = 12

var (
	addProducts = vec.NewKernel(vec.Shape{Op: vec.Mul, Tail: vec.PlusC})
	addMultiple = vec.NewKernel(vec.Shape{Op: vec.Mul, Tail: vec.PlusC, Scalars: vec.B})
	addDot      = vec.NewKernel(vec.Shape{Op: vec.Mul, Tail: vec.Total})
	fill        = vec.NewKernel(vec.Shape{Op: vec.Copy, Scalars: vec.A})
)

// An access says which entry of x each member of a batch takes as one of its variables.
// It has runs if those are long on average, and indices otherwise.
type access struct {
	runs    []run
	indices []int32
}

// In a run, the members from offset on take x[first], and then either the entries
// that follow it or the same entry again.
type run struct {
	offset, length, first int32
	repeats               bool
}

func newAccess(indices []int32) access {
	var runs []run
	for at := 0; at < len(indices); {
		r := run{offset: int32(at), first: indices[at], repeats: at+1 < len(indices) && indices[at+1] == indices[at]}
		for next := r.first; at < len(indices) && indices[at] == next; at++ {
			r.length++
			if !r.repeats {
				next++
			}
		}
		runs = append(runs, r)
		if len(runs) > 1 && len(runs)*minRun > len(indices) {
			return access{indices: indices}
		}
	}
	return access{runs: runs}
}

// gather returns the entries of x. They are in x itself if possible, or else in buffer.
func (a *access) gather(buffer, x []float64) []float64 {
	if len(a.runs) == 1 && !a.runs[0].repeats {
		return x[a.runs[0].first:]
	}
	for _, r := range a.runs {
		if to, from := buffer[r.offset:], x[r.first:]; r.repeats {
			fill.Run(int(r.length), to, from, from, from)
		} else {
			copy(to[:r.length], from)
		}
	}
	to := buffer[:len(a.indices)]
	for k, i := range a.indices {
		to[k] = x[i]
	}
	return buffer
}

// scatter adds weights[k]·slopes[k] to the entry of grad that belongs to member k.
func (a *access) scatter(grad, weights, slopes []float64) {
	for _, r := range a.runs {
		to, w, s := grad[r.first:], weights[r.offset:], slopes[r.offset:]
		switch {
		case r.length == 1:
			to[0] += float64(w[0] * s[0])
		case r.repeats:
			addDot.Run(int(r.length), to, w, s, to)
		default:
			addProducts.Run(int(r.length), to, w, s, to)
		}
	}
	weights, slopes = weights[:len(a.indices)], slopes[:len(a.indices)]
	for k, i := range a.indices {
		grad[i] += float64(weights[k] * slopes[k])
	}
}
