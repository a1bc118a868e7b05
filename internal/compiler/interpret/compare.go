package interpret

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

func (f *Formula) start(x []float64, noise *rand.Rand) *evaluation {
	return &evaluation{Formula: f, x: x, tape: tape{make([]step, 1+len(x)), noise}}
}

// Evaluate returns f(x) and its gradient. Where the chain rule multiplies 0 by ∞, or where
// arguments of min or max are equal, elements of the gradient are NaN.
func (f *Formula) Evaluate(x []float64) (value float64, grad []float64, err error) {
	numbers, err := f.valueAndGradient(x, nil)
	return numbers[0], numbers[1:], err
}

func (f *Formula) valueAndGradient(x []float64, noise *rand.Rand) ([]float64, error) {
	e := f.start(x, noise)
	result := e.value(f.tree)
	return append([]float64{result.value}, e.gradient(result, len(x))...), e.err
}

// Compare returns an error unless value and grad are f(x) and its gradient, up to rounding.
// The gradient may be nil. An error that wraps [ErrNoOpinion] means that nothing was compared.
func (f *Formula) Compare(x []float64, value float64, grad []float64) error {
	name := func(k int) string {
		if k == 0 {
			return "its value"
		}
		return fmt.Sprintf("its derivative by x[%d]", k)
	}
	return compare(append([]float64{value}, grad...), name, func(noise *rand.Rand) ([]float64, error) {
		numbers, err := f.valueAndGradient(x, noise)
		if !isFinite(numbers[0]) {
			numbers = numbers[:1] // there is no gradient then
		}
		return numbers, err
	})
}

// CompareSequence is like [Formula.Compare], for a formula in i and n and the vector that it gives.
func (f *Formula) CompareSequence(vector []float64) error {
	name := func(k int) string { return fmt.Sprintf("its element %d", k+1) }
	return compare(vector, name, func(noise *rand.Rand) ([]float64, error) { return f.elements(vector, noise) })
}

// elements computes a vector that is as long as the given one.
func (f *Formula) elements(like []float64, noise *rand.Rand) ([]float64, error) {
	e, numbers := f.start(like, noise), make([]float64, len(like))
	for k := range numbers {
		e.indices = []index{{"i", float64(k + 1)}}
		numbers[k] = e.value(f.tree).value
	}
	return numbers, e.err
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

const (
	// A relative difference below tolerance, or an absolute one below underflow, needs no explanation.
	tolerance = 1e-11
	underflow = 1e-280
	// noisyTrials is large enough that rounding takes both sides of a jump in some trial.
	noisyTrials = 24
	// noiseMargin is how much more than a trial's change the compiler's may be.
	noiseMargin = 10
)

// compare looks for a number that differs by more than rounding explains. Cancellation and
// jumps can make the effect of rounding as large as they like, so it is measured: the plain
// computation is repeated with noise in each operation, and must then change as much.
// Where a plain number is not finite, nothing is asked of the compiled one.
func compare(compiled []float64, name func(int) string, compute func(noise *rand.Rand) ([]float64, error)) error {
	plain, err := compute(nil)
	if err != nil {
		return err
	}
	var suspects []int
	for k := range min(len(plain), len(compiled)) {
		if isFinite(plain[k]) && !(math.Abs(compiled[k]-plain[k]) <= max(underflow, tolerance*math.Abs(plain[k]))) {
			suspects = append(suspects, k)
		}
	}
	noise := rand.New(rand.NewPCG(1, 1))
	for trial := 0; trial < noisyTrials && len(suspects) > 0; trial++ {
		noisy, err := compute(noise)
		if err != nil {
			return err
		}
		suspects = slices.DeleteFunc(suspects, func(k int) bool {
			return k >= len(noisy) || !isFinite(noisy[k]) || math.Abs(compiled[k]-plain[k]) <= noiseMargin*math.Abs(noisy[k]-plain[k])
		})
	}
	if len(suspects) > 0 {
		k := suspects[0]
		return fmt.Errorf("%s is %.15g when compiled, but %.15g when computed term by term", name(k), compiled[k], plain[k])
	}
	return nil
}
