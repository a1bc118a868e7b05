package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

const (
	// maxVisits limits the check of a formula without data to a fraction of a second.
	maxVisits = 5_000_000
	// visitsPerEntry is added to that limit for each number in the data.
	visitsPerEntry = 100
)

// checks holds what must be checked in a formula at each dimension.
type checks struct {
	outermost *checklist
	origins   map[*expr.Node]*syntax
	maxVisits int
}

func (r *resolver) checksOf(root *expr.Node) *checks {
	c := &checks{checklistOf(root, map[*expr.Node]*checklist{}), r.origins, maxVisits}
	for _, a := range r.data {
		c.maxVisits += visitsPerEntry * len(a.Values)
	}
	return c
}

// A checklist holds what is written directly in a sum's body, or outside all sums.
type checklist struct {
	// subscripts are the elements of x and the entries of data. One that is used
	// in the index of another comes first.
	subscripts []*expr.Node
	sums       []*expr.Node
	bodies     []*checklist
}

func checklistOf(root *expr.Node, known map[*expr.Node]*checklist) *checklist {
	if known[root] != nil {
		return known[root]
	}
	list := &checklist{}
	known[root] = list
	isSum := (*expr.Node).IsSum
	roots := []*expr.Node{root}
	for _, n := range expr.Reachable(isSum, root) {
		if isSum(n) {
			list.sums, list.bodies = append(list.sums, n), append(list.bodies, checklistOf(n.Args[2], known))
			roots = append(roots, n.Args[0], n.Args[1])
		}
	}
	list.subscripts = slices.DeleteFunc(expr.Reachable(isSum, roots...), func(n *expr.Node) bool {
		return n.Kind != expr.Element && n.Kind != expr.Entry
	})
	return list
}

// A checker proves that every index is in range. Interval arithmetic settles nearly
// every formula at once. Where it does not, the checker halves the range of the
// outermost sum, until each part is proved or a single index is at fault.
type checker struct {
	*checks
	expr.Ranges
	names [expr.MaxDepth]string
}

// run checks at dimension n. In a sequence, outer names the index that runs from 1 to n.
func (all *checks) run(n int, outer ...string) (err error) {
	defer catch(&err)
	c := checker{checks: all, Ranges: expr.Ranges{N: n}}
	if copy(c.names[:], outer) == 0 {
		c.verify(all.outermost, true)
	} else {
		c.halve(nil, 0, all.outermost, expr.Interval{Lo: 1, Hi: float64(n)})
	}
	return nil
}

// verify reports whether all indices in the list are certainly valid. If exact is
// set, each index around the list has a single value, so a failure is an error.
func (c *checker) verify(list *checklist, exact bool) bool {
	for _, n := range list.subscripts {
		if !c.verifySubscript(n, exact) {
			return false
		}
	}
	for k, sum := range list.sums {
		lo, hi := c.Of(sum.Args[0]), c.Of(sum.Args[1])
		if !lo.Within(-expr.MaxBound, expr.MaxBound) || !hi.Within(-expr.MaxBound, expr.MaxBound) {
			if exact {
				c.origins[sum].fail(fmt.Sprintf("the sum runs from %g to %g%s; its bounds must lie within ±%g", lo.Lo, hi.Hi, c.where(sum), float64(expr.MaxBound)))
			}
			return false
		}
		span := expr.Interval{Lo: lo.Lo, Hi: hi.Hi}.Floor()
		c.Indices[sum.Ref], c.names[sum.Ref] = span, c.origins[sum].word
		switch {
		case span.IsEmpty():
		case exact:
			c.halve(sum, sum.Ref, list.bodies[k], span)
		case !c.verify(list.bodies[k], false):
			return false
		}
	}
	return true
}

func (c *checker) halve(sum *expr.Node, depth int, body *checklist, span expr.Interval) {
	if c.Visits > c.maxVisits {
		if sum == nil {
			sum = slices.Concat(body.sums, body.subscripts)[0]
		}
		c.origins[sum].fail(fmt.Sprintf("the indices here take too long to check at n = %d; use a smaller dimension or simpler bounds", c.N))
	}
	c.Indices[depth] = span
	if !c.verify(body, span.IsPoint()) {
		left, right := span.Halves()
		c.halve(sum, depth, body, left)
		c.halve(sum, depth, body, right)
	}
}

func (c *checker) verifySubscript(n *expr.Node, exact bool) bool {
	for _, index := range n.Operands() {
		if entry := c.fractionalEntry(index); entry != nil {
			if exact {
				c.origins[n].fail(fmt.Sprintf("%s needs a whole number as its index, but %s", c.origins[n], c.describeEntry(entry)))
			}
			return false
		}
	}
	if n.Kind == expr.Entry {
		return c.verifyEntry(n, exact)
	}
	return c.verifyElement(n, exact)
}

// fractionalEntry returns an entry of data that is a term of an index and may not be
// a whole number. Rounding it down would hide a wrong file or a wrong column.
func (c *checker) fractionalEntry(index *expr.Node) *expr.Node {
	switch {
	case index.Kind == expr.Entry && !c.HasWholeValues(index):
		return index
	case index.Applies(vec.Add), index.Applies(vec.Sub):
		if entry := c.fractionalEntry(index.Args[0]); entry != nil {
			return entry
		}
		return c.fractionalEntry(index.Args[1])
	}
	return nil
}

func (c *checker) verifyElement(element *expr.Node, exact bool) bool {
	index := c.IndexOf(element)
	valid := index.Within(1, float64(c.N))
	if valid || !exact {
		return valid
	}
	origin := c.origins[element]
	if element.Args[1] != nil {
		slope, offset := c.Of(element.Args[1]), c.Of(element.Args[0]).Floor()
		if !slope.IsStep() {
			origin.fail(fmt.Sprintf("the index of %s moves by %g from one term to the next%s, but must move by a whole number", origin, slope.Lo, c.where(nil)))
		}
		index = expr.Corners(vec.Add, offset, expr.Corners(vec.Mul, slope, c.Indices[element.Ref]))
	}
	origin.fail(fmt.Sprintf("%s is x[%.0f]%s, outside 1..n%s", origin, index.Lo, c.where(element), c.explain(element, "x", index.Lo == 0)))
	return false
}

func (c *checker) verifyEntry(entry *expr.Node, exact bool) bool {
	valid := c.IsInData(entry)
	if !valid && exact {
		row, column := c.Of(entry.Args[0]).Floor(), c.Of(entry.Args[1]).Floor()
		origin := c.origins[entry]
		origin.fail(fmt.Sprintf("%s is %s%s, but %s %s%s", origin, c.nameEntry(entry), c.where(entry),
			origin.word, describeSize(entry.Data), c.explain(entry, origin.word, row.Lo == 0 || column.Lo == 0)))
	}
	return valid
}

// explain gives the data that an index was read from, and a hint if the index is 0.
func (c *checker) explain(subscript *expr.Node, name string, isZero bool) string {
	text := ""
	for _, n := range expr.Reachable(nil, subscript.Operands()...) {
		if n.Kind == expr.Entry {
			text += "; " + c.describeEntry(n)
		}
	}
	if isZero {
		text += "; " + name + " counts from 1"
	}
	return text
}

// nameEntry writes an entry with the current values of its indices, as in A[3, 1].
func (c *checker) nameEntry(entry *expr.Node) string {
	origin, row, column := c.origins[entry], c.Of(entry.Args[0]).Floor().Lo, c.Of(entry.Args[1]).Floor().Lo
	switch {
	case len(origin.args) == 2:
		return fmt.Sprintf("%s[%.0f, %.0f]", origin.word, row, column)
	case entry.Data.IsVector():
		return fmt.Sprintf("%s[%.0f]", origin.word, row)
	}
	return fmt.Sprintf("%s[%.0f]", origin.word, column)
}

func (c *checker) describeEntry(entry *expr.Node) string {
	return fmt.Sprintf("%s is %.15g", c.nameEntry(entry), c.Of(entry).Lo)
}

// where gives the values of n and of the indices that a node, if any, depends on.
func (c *checker) where(n *expr.Node) string {
	var values []string
	for depth, name := range c.names {
		if n != nil && n.Free.Has(depth) {
			values = append(values, fmt.Sprintf("%s = %.0f", name, c.Indices[depth].Lo))
		}
	}
	if c.N > 0 { // the formula of a dimension is checked without one
		values = append(values, fmt.Sprintf("n = %d", c.N))
	}
	if len(values) == 0 {
		return ""
	}
	return " at " + strings.Join(values, ", ")
}
