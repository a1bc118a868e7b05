package eval

import (
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A running sum needs Σ terms[j] over lo(i) ≤ j ≤ hi(i), for every i. Differences of
// prefix sums would give that in linear time, but they cancel, and one infinite
// term would spoil every later sum. Instead, consecutive ranges are put in groups
// that share a pivot. Each range is then a left side that ends at the pivot plus
// a right side that starts there, and on either side one running sum serves the
// whole group. A prefix or a suffix is one group; a window of width w makes
// groups of w + 1.

// A group is count consecutive ranges, starting with range number at.
type group struct {
	at, count int
	// pivot is the first inner index of the right sides.
	pivot  int
	lo, hi bound
	// The group stands for copies groups, each shift further along than the last.
	copies, shift int
}

// A bound follows one end of a group's ranges, which is monotone.
type bound struct {
	first, last int
	// step is the change from each range to the next, if that is regular.
	step      int
	irregular bool
}

// extended returns the bound with one more value, and whether it is still monotone.
func (b bound) extended(count, next int) (bound, bool) {
	step := next - b.last
	monotone := step == 0 || b.last == b.first || (step > 0) == (b.last > b.first)
	if count == 1 {
		b.step = step
	}
	b.last, b.irregular = next, b.irregular || step != b.step
	return b, monotone
}

func (b bound) shifted(by int) bound {
	b.first, b.last = b.first+by, b.last+by
	return b
}

// extend adds the next range if the group can keep a pivot.
func (g *group) extend(lo, hi int) bool {
	newLo, loMonotone := g.lo.extended(g.count, lo)
	newHi, hiMonotone := g.hi.extended(g.count, hi)
	highestLo, lowestHi := max(newLo.first, lo), min(newHi.first, hi)
	if !loMonotone || !hiMonotone || highestLo > lowestHi+1 {
		return false
	}
	g.count, g.lo, g.hi, g.pivot = g.count+1, newLo, newHi, highestLo
	if newHi.first == hi {
		g.pivot = hi + 1 // no right sides
	}
	return true
}

func (g *group) copyNumber(k int) group {
	by := k * g.shift
	return group{at: g.at + k*g.count, count: g.count, pivot: g.pivot + by, lo: g.lo.shifted(by), hi: g.hi.shifted(by), copies: 1}
}

// appendGroup counts a repeated group rather than store it, so that a narrow
// window needs no more memory than a wide one.
func appendGroup(groups []group, next group) []group {
	if len(groups) > 0 {
		last := groups[len(groups)-1]
		if last.copies == 1 {
			last.shift = next.pivot - last.pivot
		}
		if last.copyNumber(last.copies) == next {
			last.copies++
			groups[len(groups)-1] = last
			return groups
		}
	}
	return append(groups, next)
}

// mostKeptBounds limits the ranges whose bounds are kept. An irregular side would evaluate
// them again each time, which matters only beside few regular ones.
const mostKeptBounds = 1024

// groupRanges finds the groups of a running sum, and the terms that it reads.
func (e *Evaluator) groupRanges(w *windowCode) {
	var groups []group
	var covered []segment
	var open group
	add := func(k, lo, hi int) {
		covered = cover(covered, segment{lo, hi})
		if open.count > 0 && k == open.at+open.count && open.extend(lo, hi) {
			return
		}
		if open.count > 0 {
			groups = appendGroup(groups, open)
		}
		open = group{at: k, count: 1, pivot: lo, lo: bound{first: lo, last: lo}, hi: bound{first: hi, last: hi}, copies: 1}
	}
	start, outer := e.whole(w.lo), e.segmentsOf(w.outer)
	if outer == nil {
		outer = []segment{{start, e.whole(w.hi)}}
	}
	state := &e.windows[w.id]
	state.bounds = nil
	var bounds [][2]int
	if ranges := outer[len(outer)-1].hi - start + 1; ranges > 0 && ranges <= mostKeptBounds {
		bounds = make([][2]int, ranges)
	}
	for _, s := range outer {
		for k := s.lo - start; k <= s.hi-start; k++ {
			lo, hi := e.boundAt(w, 0, k), e.boundAt(w, 1, k)
			if bounds != nil {
				bounds[k] = [2]int{lo, hi}
			}
			if lo <= hi {
				add(k, lo, hi)
			}
		}
	}

	first, last := 1, 0
	if open.count > 0 {
		groups, covered = appendGroup(groups, open), disjoint(covered)
		first, last = covered[0].lo, covered[len(covered)-1].hi
	}
	if w.terms == nil {
		e.requireWithin(first, last, e.n)
		covered = nil // no loop runs over the terms
	}
	state.groups, state.segments, state.bounds = groups, covered, bounds
	e.scalars[w.from], e.scalars[w.to] = float64(first), float64(last)
}

// A side is the left or the right parts of a group's ranges.
type side struct {
	at, count int
	// The terms run from start, the one next to the pivot, in direction ±1.
	start, direction int
	// lengths follows the number of terms in each range.
	lengths bound
	// An irregular side finds its lengths from the bound itself.
	evaluator *Evaluator
	window    *windowCode
	pivot     int
}

// sidesOf returns the left and the right side of a group's first copy.
func (e *Evaluator) sidesOf(w *windowCode, g *group) [2]side {
	left := side{at: g.at, count: g.count, evaluator: e, window: w, pivot: g.pivot}
	right, first := left, e.whole(w.from)
	left.start, left.direction = g.pivot-1-first, -1
	left.lengths = bound{g.pivot - g.lo.first, g.pivot - g.lo.last, -g.lo.step, g.lo.irregular}
	right.start, right.direction = g.pivot-first, 1
	right.lengths = g.hi.shifted(1 - g.pivot)
	return [2]side{left, right}
}

// runSides sets the ranges' values from the terms or, backwards, spreads their adjoints over the terms.
func (e *Evaluator) runSides(w *windowCode, ranges, terms []float64, backwards bool) {
	groups := e.windows[w.id].groups
	for k := range groups {
		g := &groups[k]
		sides := e.sidesOf(w, g)
		for range g.copies {
			for which := range sides {
				s := &sides[which]
				switch {
				case s.lengths.first <= 0 && s.lengths.last <= 0:
					continue
				case backwards:
					s.spread(terms, ranges[s.at:s.at+s.count])
				default:
					s.sum(ranges[s.at:s.at+s.count], terms)
				}
				s.at, s.start, s.pivot = s.at+g.count, s.start+g.shift, s.pivot+g.shift
			}
		}
	}
}

// nth returns the position and the length of the side's kth shortest range.
func (s *side) nth(k int) (position, length int) {
	if s.lengths.last < s.lengths.first {
		k = s.count - 1 - k
	}
	switch {
	case !s.lengths.irregular:
		return k, s.lengths.first + k*s.lengths.step
	case s.direction > 0:
		return k, s.evaluator.boundAt(s.window, 1, s.at+k) + 1 - s.pivot
	}
	return k, s.pivot - s.evaluator.boundAt(s.window, 0, s.at+k)
}

// slides reports whether the bound moves on by one term with each range.
func (s *side) slides() bool { return !s.lengths.irregular && s.lengths.step == s.direction }

// sum adds each range's terms to its value.
func (s *side) sum(values, terms []float64) {
	running, taken := 0.0, 0
	for k := range s.count {
		position, length := s.nth(k)
		for ; taken < length; taken++ {
			running += terms[s.start+taken*s.direction]
		}
		values[position] += running
		if s.slides() {
			next := s.start + taken*s.direction
			if s.direction > 0 {
				vec.AddPrefixSums(values[1:], terms[next:next+s.count-1], running)
			} else {
				vec.AddSuffixSums(values[:position], terms[next+1-position:next+1], running)
			}
			return
		}
	}
}

// spread is the transpose of sum: it adds to each term the adjoints of the ranges
// that hold it.
func (s *side) spread(terms, adjoints []float64) {
	running, k := 0.0, s.count-1
	if s.slides() {
		position, length := s.nth(0)
		next := s.start + length*s.direction
		if s.direction > 0 {
			running = vec.AddSuffixSums(terms[next:next+k], adjoints[1:], 0)
		} else {
			running = vec.AddPrefixSums(terms[next+1-position:next+1], adjoints[:position], 0)
		}
		k = 0
	}
	for ; k >= 0; k-- {
		position, length := s.nth(k)
		running += adjoints[position]
		shorter := 0
		if k > 0 {
			_, shorter = s.nth(k - 1)
		}
		for taken := shorter; taken < length; taken++ {
			terms[s.start+taken*s.direction] += running
		}
	}
}
