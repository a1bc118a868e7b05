// Package interpret computes the formulas of problems in the plainest way, as a second
// opinion on the compiler.
//
// It walks the syntax tree once for each term of each sum, and takes only the branch of
// an if that is chosen. It has no graph and no blocks, moves nothing out of a sum, and
// does not skip the zeros of a sparse matrix. With the compiler it shares only the parser
// and the elementary functions. Each operation is noted on a tape together with its
// slopes, and the gradient comes from one walk back along that tape.
//
// [Formula.Compare] decides whether compiled results differ by more than rounding explains.
package interpret

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A Formula is a parsed formula with the names that it may use.
type Formula struct {
	tree  *formula.Tree
	where map[string]*formula.Tree
	data  map[string]*array.Array
}

// Parse reads a formula that the compiler has accepted in the same scope.
func Parse(scope formula.Scope, text string) (_ *Formula, err error) {
	f := &Formula{where: map[string]*formula.Tree{}, data: map[string]*array.Array{}}
	for name, a := range scope.Data {
		f.data[formula.PlainName(name)] = a
	}
	for name, definition := range scope.Where {
		if f.where[formula.PlainName(name)], err = formula.ParseTree("where."+name, definition); err != nil {
			return nil, err
		}
	}
	f.tree, err = formula.ParseTree("f", text)
	return f, err
}

// Budget is the most operations of one evaluation, which then takes about a tenth of a second.
const Budget = 1_000_000

// ErrNoOpinion is wrapped by the errors that say nothing against the compiler.
var ErrNoOpinion = errors.New("the plain interpreter has no opinion")

var (
	errTooLong = fmt.Errorf("%w: it would need more than %d operations", ErrNoOpinion, Budget)
	// The notation leaves open whether a zero of a matrix cancels such a factor.
	errInfiniteTerm = fmt.Errorf("%w: a term of a sum over data is not finite", ErrNoOpinion)
)

// An evaluation computes a formula at one point. After an error it only unwinds.
type evaluation struct {
	*Formula
	tape
	x          []float64
	indices    []index
	operations int
	err        error
}

type index struct {
	name  string
	value float64
}

func (e *evaluation) fail(err error) number {
	if e.err == nil {
		e.err = err
	}
	return exact(math.NaN())
}

func (e *evaluation) value(t *formula.Tree) number {
	e.operations++
	if e.operations > Budget || e.err != nil {
		return e.fail(errTooLong)
	}
	switch t.Kind {
	case formula.Number:
		return exact(t.Number)
	case formula.Name:
		return e.name(t.Word)
	case formula.Operator:
		return e.operator(t)
	case formula.Chain:
		return e.chain(t)
	case formula.Call:
		return e.call(t)
	case formula.Subscript:
		return e.subscript(t)
	}
	return e.sum(t)
}

func isSame(a, b string) bool { return a == b }

// name takes the exact spelling first, and then any letter case.
func (e *evaluation) name(name string) number {
	for _, matches := range []func(a, b string) bool{isSame, strings.EqualFold} {
		for _, i := range slices.Backward(e.indices) {
			if matches(i.name, name) {
				return exact(i.value)
			}
		}
		if definition := find(e.where, name, matches); definition != nil {
			return e.value(definition)
		}
		switch {
		case matches("n", name):
			return exact(float64(len(e.x)))
		case matches("pi", name):
			return exact(math.Pi)
		}
	}
	return e.fail(fmt.Errorf("%s has no meaning", name))
}

func find[T any](named map[string]*T, name string, matches func(a, b string) bool) *T {
	if named[name] != nil {
		return named[name]
	}
	for other, found := range named {
		if matches(other, name) {
			return found
		}
	}
	return nil
}

func (e *evaluation) operator(t *formula.Tree) number {
	a := e.value(t.Args[0])
	switch {
	case len(t.Args) == 2:
		return e.apply(operations[t.Word], a, e.value(t.Args[1]))
	case t.Word == "-":
		return e.apply(operations["*"], a, exact(-1))
	}
	return a
}

func (e *evaluation) chain(t *formula.Tree) number {
	all, left := 1.0, e.value(t.Args[0]).value
	for k, link := range t.Links {
		right := e.value(t.Args[k+1]).value
		if !Holds(left, link, right) {
			all = 0
		}
		left = right
	}
	return exact(all)
}

func (e *evaluation) call(t *formula.Tree) number {
	switch name := strings.ToLower(t.Word); name {
	case "rows":
		return exact(float64(find(e.data, t.Args[0].Word, strings.EqualFold).Rows))
	case "cols":
		return exact(float64(find(e.data, t.Args[0].Word, strings.EqualFold).Cols))
	case "if":
		if e.value(t.Args[0]).value != 0 {
			return e.value(t.Args[1])
		}
		return e.value(t.Args[2])
	default:
		result := e.value(t.Args[0])
		if len(t.Args) == 1 {
			return e.apply(operations[name], result, exact(0))
		}
		for _, more := range t.Args[1:] {
			result = e.apply(operations[name], result, e.value(more))
		}
		return result
	}
}

// whole returns an index or a bound, which must lie between lo and hi.
func (e *evaluation) whole(t *formula.Tree, owner string, lo, hi int) int {
	value := math.Floor(e.value(t).value)
	if !(value >= float64(lo) && value <= float64(hi)) {
		e.fail(fmt.Errorf("%s is %g, outside %d..%d", owner, value, lo, hi))
		return lo
	}
	return int(value)
}

func (e *evaluation) subscript(t *formula.Tree) number {
	const ofData = "an index of data"
	a := find(e.data, t.Word, strings.EqualFold)
	switch {
	case a == nil || t.Word == "x":
		k := e.whole(t.Args[0], "an index of x", 1, len(e.x))
		return number{e.x[k-1], k}
	case len(t.Args) == 2:
		return exact(a.At(e.whole(t.Args[0], ofData, 1, a.Rows)-1, e.whole(t.Args[1], ofData, 1, a.Cols)-1))
	case a.IsVector():
		return exact(a.At(e.whole(t.Args[0], ofData, 1, a.Rows)-1, 0))
	}
	return exact(a.At(0, e.whole(t.Args[0], ofData, 1, a.Cols)-1))
}

func (e *evaluation) sum(t *formula.Tree) number {
	const largest = 2_000_000_000
	lo, hi := e.whole(t.Args[0], "a bound", -largest, largest), e.whole(t.Args[1], "a bound", -largest, largest)
	total := e.record(0, exact(0), exact(0), 0, 0) // on the tape, because its rounding depends on the order
	for i := lo; i <= hi && e.err == nil; i++ {
		e.indices = append(e.indices, index{t.Word, float64(i)})
		term := e.value(t.Args[2])
		e.indices = e.indices[:len(e.indices)-1]
		if len(e.data) > 0 && !vec.AllFinite([]float64{term.value}) {
			return e.fail(errInfiniteTerm)
		}
		total = e.apply(operations["+"], total, term)
	}
	return total
}
