package formula

import (
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A progression holds the indices first, first + step, …, last.
type progression struct{ first, last, step int }

func (p progression) holds(k int) bool { return k >= p.first && k <= p.last && (k-p.first)%p.step == 0 }

// usage collects the elements of x that a formula reads. Where that would take too
// long to do exactly, it counts more elements as used, and never fewer.
type usage struct {
	expr.Ranges
	maxVisits    int
	progressions []progression
	singles      []int
}

// Unused returns how many elements of x the formula never reads at a dimension that
// has passed [Objective.Check], and the first of them. Elements that it reports are
// certainly unused, but it may miss some in deeply nested sums.
func (o *Objective) Unused(n int) (count, first int) {
	u := usage{Ranges: expr.Ranges{N: n}, maxVisits: o.checks.maxVisits}
	u.collect(o.checks.outermost)
	return u.gaps()
}

func (u *usage) collect(list *checklist) {
	for _, n := range list.subscripts {
		if n.Kind == expr.Element {
			u.element(n)
		}
	}
	for k, sum := range list.sums {
		span := u.Span(sum.Args[0], sum.Args[1])
		if !span.IsEmpty() {
			u.Indices[sum.Ref] = span
			u.collect(list.bodies[k])
		}
	}
}

func (u *usage) element(n *expr.Node) {
	offset, step := u.Of(n.Args[0]).Floor(), 1
	if n.Args[1] == nil && !offset.IsPoint() && u.enumerate(n.Args[0], n.Free) {
		return
	}
	index := offset
	if n.Args[1] != nil {
		slope := u.Of(n.Args[1])
		index = expr.Corners(vec.Add, offset, expr.Corners(vec.Mul, slope, u.Indices[n.Ref]))
		if offset.IsPoint() && slope.IsPoint() && index.Within(1, float64(u.N)) {
			step = max(1, int(math.Abs(slope.Lo)))
		}
	}
	switch first, last := max(1, index.Lo), min(float64(u.N), index.Hi); {
	case first == last:
		u.singles = append(u.singles, int(first))
	case first < last:
		u.progressions = append(u.progressions, progression{int(first), int(last), step})
	}
}

// enumerate notes the value of an index for all values of the free indices, and
// reports whether it could finish.
func (u *usage) enumerate(index *expr.Node, free expr.IndexSet) bool {
	if free == 0 {
		k := u.Of(index).Floor()
		if k.Within(1, float64(u.N)) {
			u.singles = append(u.singles, int(k.Lo))
		}
		return u.Visits < u.maxVisits
	}
	depth := free.Innermost()
	span := u.Indices[depth]
	defer func() { u.Indices[depth] = span }()
	for i := span.Lo; i <= span.Hi; i++ {
		u.Indices[depth] = expr.Interval{Lo: i, Hi: i}
		if !u.enumerate(index, free&^(1<<depth)) {
			return false
		}
	}
	return true
}

// maxPeriod is the longest repeating pattern of used elements that is examined.
const maxPeriod = 1 << 12

// gaps cuts 1..n at the ends of the progressions. Between two cuts, the pattern
// of used elements repeats, so it is enough to examine one period.
func (u *usage) gaps() (count, first int) {
	slices.Sort(u.singles)
	u.singles = slices.Compact(u.singles)
	cuts := []int{1, u.N + 1}
	for _, p := range u.progressions {
		cuts = append(cuts, p.first, p.last+1)
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for k, end := range cuts[1:] {
		unused, firstUnused := u.gapsBetween(cuts[k], end)
		if count == 0 {
			first = firstUnused
		}
		count += unused
	}
	return count, first
}

// gapsBetween examines the elements from ≤ k < end.
func (u *usage) gapsBetween(from, end int) (count, first int) {
	var active []progression
	period := 1
	for _, p := range u.progressions {
		if p.first <= from && p.last >= from {
			active, period = append(active, p), min(period/gcd(period, p.step)*p.step, end-from)
		}
	}
	if period > maxPeriod {
		return 0, 0
	}
	isMissed := func(k int) bool { return !slices.ContainsFunc(active, func(p progression) bool { return p.holds(k) }) }
	for k := from; k < from+period; k++ {
		if isMissed(k) {
			count += (end - k + period - 1) / period
		}
	}
	lo, _ := slices.BinarySearch(u.singles, from)
	hi, _ := slices.BinarySearch(u.singles, end)
	for _, k := range u.singles[lo:hi] {
		if isMissed(k) {
			count--
		}
	}
	for k := from; count > 0 && first == 0; k++ {
		if _, isSingle := slices.BinarySearch(u.singles, k); !isSingle && isMissed(k) {
			first = k
		}
	}
	return count, first
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
