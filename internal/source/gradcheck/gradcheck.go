// Package gradcheck compares a gradient that someone has supplied with differences of f.
//
// No single step suits every function, so a slope is compared with central differences
// at steps of many sizes. It is right if it agrees with any of them. It is wrong only if
// the differences agree with each other far better than with the slope. Everything else,
// such as a kink, a pole or a noisy f, proves nothing and is not reported.
//
// A long gradient is tested in groups of variables, and a group that is wrong is divided
// again. So the number of evaluations grows only with the logarithm of n.
package gradcheck

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// A Function returns f(x) and, unless grad is nil, stores the gradient there.
type Function func(x, grad []float64) float64

// A Mismatch is a derivative that disagrees with f.
type Mismatch struct {
	// Variable counts from 0.
	Variable int
	// Supplied is the derivative, and Difference is what the values of f give.
	Supplied, Difference float64
}

const (
	// tolerance is the relative error that a right slope may have. It allows for
	// constants such as 0.33333 in a derivative.
	tolerance = 1e-4
	// margin is how many times the error of a wrong slope exceeds that of the differences.
	margin = 100
	// roundingError is the relative error that is assumed of f.
	roundingError = 1e-14
	groups        = 32
)

// steps are relative to the size of each variable. Those that usually agree come first.
var steps = [...]float64{1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-4, 1e-3, 1e-2}

// Near returns a point within about 3% of x, which depends only on x and the seed. A
// start is a poor place for a test: it often lies on a kink, or makes a wrong term vanish.
func Near(x []float64, seed uint64) []float64 {
	random, moved := rand.NewPCG(seed, 1), slices.Clone(x)
	for i, v := range x {
		moved[i] += float64(float64(size(v)/32) * signedShare(random))
	}
	return moved
}

// size is the unit in which a variable is moved.
func size(v float64) float64 {
	if v == 0 {
		return 1
	}
	return math.Abs(v)
}

// signedShare returns a number whose size lies between ½ and 1, with either sign.
func signedShare(random *rand.PCG) float64 {
	bits := random.Uint64()
	return math.Copysign(float64(bits>>12|1<<52)/(1<<53), 0.5-float64(bits&1))
}

// Compare returns the first derivative of f at x that is certainly wrong.
func Compare(f Function, x []float64) (_ Mismatch, found bool) {
	c := comparison{f: f, x: x, moved: slices.Clone(x), grad: make([]float64, len(x)), direction: make([]float64, len(x))}
	c.value = f(x, c.grad)
	if !isFinite(c.value) {
		return Mismatch{}, false
	}
	random := rand.NewPCG(0, 2)
	for i, v := range x {
		c.direction[i] = size(v) * signedShare(random)
	}
	return c.search(0, len(x))
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

type comparison struct {
	f                         Function
	value                     float64
	x, moved, grad, direction []float64
}

// search looks for a wrong derivative among the variables from first up to end.
func (c *comparison) search(first, end int) (_ Mismatch, found bool) {
	length := (end - first + groups - 1) / groups
	for from := first; from < end; from += length {
		to := min(from+length, end)
		difference, isWrong := c.judge(from, to)
		switch {
		case !isWrong:
		case to == from+1:
			return Mismatch{Variable: from, Supplied: c.grad[from], Difference: difference / c.direction[from]}, true
		default:
			if mismatch, ok := c.search(from, to); ok {
				return mismatch, true
			}
		}
	}
	return Mismatch{}, false
}

// A quotient is a central difference.
type quotient struct {
	step, slope float64
	// doubt is its rounding error, plus the gap between the one-sided differences.
	doubt float64
	// isFlat says that the step did not change f at all.
	isFlat bool
}

// judge tests the slope along the direction in the variables from first up to end.
func (c *comparison) judge(first, end int) (difference float64, isWrong bool) {
	supplied := 0.0
	for i := first; i < end; i++ {
		supplied += float64(c.grad[i] * c.direction[i])
	}
	var quotients []quotient
	for _, step := range steps {
		q := c.quotient(first, end, step)
		if isFinite(q.slope) && math.Abs(q.slope-supplied) <= tolerance*math.Abs(q.slope) {
			return q.slope, false
		}
		quotients = append(quotients, q)
	}
	difference, doubt := mostCertain(quotients)
	if !isFinite(supplied) {
		return difference, margin*doubt < math.Abs(difference)
	}
	return difference, margin*doubt < math.Abs(difference-supplied)
}

func (c *comparison) quotient(first, end int, step float64) quotient {
	valueAt := func(step float64) float64 {
		for i := first; i < end; i++ {
			c.moved[i] = c.x[i] + float64(step*c.direction[i])
		}
		return c.f(c.moved, nil)
	}
	rise, fall := valueAt(step)-c.value, c.value-valueAt(-step)
	copy(c.moved[first:end], c.x[first:end])
	q := quotient{step: step, slope: (rise + fall) / (2 * step), isFlat: rise == 0 && fall == 0}
	magnitude := math.Abs(c.value)
	if q.isFlat {
		magnitude = max(magnitude, 1) // the change may have been lost in a sum such as (1 + t) − 1
	}
	q.doubt = (float64(roundingError*magnitude) + math.Abs(rise-fall)) / step
	return q
}

// mostCertain returns the difference that agrees best with those at the next larger and smaller steps.
func mostCertain(quotients []quotient) (difference, doubt float64) {
	slices.SortFunc(quotients, func(a, b quotient) int { return cmp.Compare(b.step, a.step) })
	// If the small steps do not change f, its digits end at the smallest change that was seen.
	resolution := 0.0
	if firstFlat := slices.IndexFunc(quotients, func(q quotient) bool { return q.isFlat }); firstFlat > 0 {
		last := quotients[firstFlat-1]
		resolution = last.step * max(math.Abs(last.slope), last.doubt)
	}
	doubt = math.Inf(1)
	for k := 1; k+1 < len(quotients); k++ {
		q := quotients[k]
		own := q.doubt + resolution/q.step + math.Abs(q.slope-quotients[k-1].slope) + math.Abs(q.slope-quotients[k+1].slope)
		if own < doubt {
			difference, doubt = q.slope, own
		}
	}
	return difference, doubt
}
