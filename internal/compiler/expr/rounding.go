package expr

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// BoundErrors follows rounding errors through code that has just run. Given a bound on
// the error of each input in errors, it sets one for each result. The error of a
// condition is 1 if rounding could have decided it, and otherwise 0. A result whose
// operands are all exact counts as exact.
func (c *ScalarCode) BoundErrors(slots, errors []float64) {
	for _, o := range c.operations {
		a, b, errorA, errorB := slots[o.a], slots[o.b], errors[o.a], errors[o.b]
		result := math.Abs(slots[o.dst])
		var bound float64
		switch o.op {
		case vec.Less, vec.LessEqual, vec.Equal, vec.NotEqual:
			gap, doubt := math.Abs(a-b), errorA+errorB
			errors[o.dst] = truthOf(!(gap > doubt) && (doubt != 0 || math.IsNaN(gap)))
			continue
		case vec.And, vec.Or:
			decides := func(v, e float64) bool { return !isDoubtful(v, e) && (v != 0) == (o.op == vec.Or) }
			errors[o.dst] = truthOf((isDoubtful(a, errorA) || isDoubtful(b, errorB)) && !decides(a, errorA) && !decides(b, errorB))
			continue
		case vec.Select:
			errors[o.dst] = selectionError(a, errorA, b, errorB, slots[o.c], errors[o.c])
			continue
		case vec.Add, vec.Sub:
			bound = errorA + errorB
		case vec.Mul:
			bound = float64(math.Abs(a)*errorB) + float64((math.Abs(b)+errorB)*errorA)
			bound += underflowError(a, errorA, b, errorB)
		case vec.Div:
			bound = (errorA + float64(result*errorB)) / max(0, math.Abs(b)-errorB)
			bound += underflowError(a, errorA, b, errorB)
		default:
			bound = sensitivity(o.op, a, errorA, b, errorB)
		}
		if bound != 0 {
			bound += float64(0x1p-52 * result)
		}
		errors[o.dst] = bound
	}
}

// underflowError allows for a product or a quotient that has become 0.
func underflowError(a, errorA, b, errorB float64) float64 {
	if errorA+errorB == 0 || a == 0 && errorA == 0 || b == 0 && errorB == 0 {
		return 0
	}
	return 0x1p-1000
}

func truthOf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// isDoubtful reports whether a condition could be either true or false.
func isDoubtful(value, err float64) bool { return err != 0 && !(math.Abs(value) > err) }

func selectionError(condition, conditionError, yes, yesError, no, noError float64) float64 {
	switch {
	case isDoubtful(condition, conditionError):
		return math.Abs(yes-no) + max(yesError, noError)
	case condition != 0:
		return yesError
	}
	return noError
}

// sensitivity is how far the result moves when each operand moves by its error.
func sensitivity(op vec.Op, a, errorA, b, errorB float64) float64 {
	result := op.Apply(a, b, 0)
	// At the edge of a function's domain, only the side inside it counts.
	farther := func(u, v float64) float64 {
		switch {
		case math.IsNaN(u):
			u = v
		case math.IsNaN(v):
			v = u
		}
		return max(math.Abs(u-result), math.Abs(v-result))
	}
	change := 0.0
	if errorA != 0 {
		change += farther(op.Apply(a-errorA, b, 0), op.Apply(a+errorA, b, 0))
	}
	if errorB != 0 && op.Arity() > 1 {
		change += farther(op.Apply(a, b-errorB, 0), op.Apply(a, b+errorB, 0))
	}
	return change
}
