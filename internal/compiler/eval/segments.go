package eval

import (
	"cmp"
	"slices"
)

// A segment holds the indices lo ≤ j ≤ hi.
//
// The ranges of a running sum may leave gaps, as those of sum(j = 3*i..3*i+1, …) do.
// A term in a gap is no part of the formula, and need not have a value. So the loops
// over the terms of a window visit only the segments that its ranges cover.
type segment struct{ lo, hi int }

// cover adds a range to a list of segments, and joins it to the last one if they touch.
func cover(segments []segment, next segment) []segment {
	if len(segments) > 0 {
		last := &segments[len(segments)-1]
		if next.lo <= last.hi+1 && next.hi >= last.lo-1 {
			*last = segment{min(last.lo, next.lo), max(last.hi, next.hi)}
			return segments
		}
	}
	return append(segments, next)
}

// disjoint sorts segments and joins all that touch.
func disjoint(segments []segment) (joined []segment) {
	slices.SortFunc(segments, func(a, b segment) int { return cmp.Compare(a.lo, b.lo) })
	for _, s := range segments {
		joined = cover(joined, s)
	}
	return joined
}

// segmentsOf returns the terms that a window reads, or nil if there is no window or no gap.
func (e *Evaluator) segmentsOf(w *windowCode) []segment {
	if w == nil || len(e.windows[w.id].segments) < 2 {
		return nil
	}
	return e.windows[w.id].segments
}
