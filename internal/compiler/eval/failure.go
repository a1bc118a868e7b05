package eval

import (
	"errors"
	"fmt"
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// Err returns an error if the evaluator has met an index or a bound that cannot be. The
// check of the indices is meant to refuse all such formulas beforehand. From then on
// [Evaluator.Evaluate] returns NaN.
func (e *Evaluator) Err() error { return e.err }

// ErrImpossibleIndex is wrapped by the error of [Evaluator.Err].
var ErrImpossibleIndex = errors.New("an index or a bound of the formula is NaN or out of range")

// fail ends the evaluation. A result without the term in question would be wrong.
func (e *Evaluator) fail(index float64) {
	if e.err == nil {
		e.err = fmt.Errorf("%w: it is %g at n = %d", ErrImpossibleIndex, index, e.n)
	}
	e.interrupted = true
}

// stopWith ends this evaluation if a part of it has ended in another evaluator.
func (e *Evaluator) stopWith(other *Evaluator) {
	e.interrupted = e.interrupted || other.interrupted
	if e.err == nil {
		e.err = other.err
	}
}

// whole returns a slot's value rounded down.
func (e *Evaluator) whole(s slot) int { return e.toInt(e.scalars[s]) }

func (e *Evaluator) toInt(number float64) int {
	if !(number >= -expr.MaxBound && number <= expr.MaxBound) {
		e.fail(number)
		return 0
	}
	return int(math.Floor(number))
}

// requireWithin fails unless the indices from first to last lie in 1..length.
func (e *Evaluator) requireWithin(first, last, length int) (ok bool) {
	switch {
	case first < 1:
		e.fail(float64(first))
	case last > length:
		e.fail(float64(last))
	}
	return e.err == nil
}

func (e *Evaluator) entry(data *array.Array, row, column float64) float64 {
	value, ok := expr.EntryValue(data, row, column)
	if !ok {
		e.failEntry(data, row, column)
	}
	return value
}

func (e *Evaluator) failEntry(data *array.Array, row, column float64) {
	if _, isRowValid := expr.EntryValue(data, row, 1); isRowValid {
		e.fail(column)
	} else {
		e.fail(row)
	}
}
