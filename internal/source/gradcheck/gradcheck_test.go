package gradcheck

import (
	"math"
	"slices"
	"testing"
)

// sumOf returns Σ term(xᵢ), with slope as the derivative of term.
func sumOf(term, slope func(float64) float64) Function {
	return func(x, grad []float64) (f float64) {
		for i, v := range x {
			f += term(v)
			if grad != nil {
				grad[i] = slope(v)
			}
		}
		return f
	}
}

func TestTheWrongDerivativeIsFoundInFewEvaluations(t *testing.T) {
	right := sumOf(func(v float64) float64 { return v*v*v - v }, func(v float64) float64 { return 3*v*v - 1 })
	for _, n := range []int{1, 7, 33, 5000} {
		for _, factor := range []float64{0, -1, 1.05, math.NaN()} {
			wrong, calls := 2*n/3, 0
			x := Near(slices.Repeat([]float64{2}, n), 1)
			got, found := Compare(func(x, grad []float64) float64 {
				calls++
				f := right(x, grad)
				if grad != nil {
					grad[wrong] *= factor
				}
				return f
			}, x)
			if want := 3*x[wrong]*x[wrong] - 1; !found || got.Variable != wrong || math.Abs(got.Difference-want) > 1e-3*want || calls > 400 {
				t.Errorf("n = %d, factor %v: got %+v, %v after %d evaluations; want variable %d and %v", n, factor, got, found, calls, wrong, want)
			}
		}
	}
}

func TestAwkwardFunctionsRaiseNoAlarm(t *testing.T) {
	type scalar = func(float64) float64
	for name, pair := range map[string][2]scalar{
		"kink":             {func(v float64) float64 { return math.Abs(v - 1) }, func(v float64) float64 { return math.Copysign(1, v-1) }},
		"jumps":            {math.Floor, func(float64) float64 { return 0 }},
		"edge of a domain": {func(v float64) float64 { return math.Sqrt(v - 1) }, func(v float64) float64 { return 0.5 / math.Sqrt(v-1) }},
		"fast waves":       {func(v float64) float64 { return math.Sin(1e7 * v) }, func(v float64) float64 { return 1e7 * math.Cos(1e7*v) }},
		"large constant":   {func(v float64) float64 { return 1e15 + v }, func(float64) float64 { return 1 }},
		"cancellation":     {func(v float64) float64 { return (1 + 1e-20*v) - 1 }, func(float64) float64 { return 1e-20 }},
		"single precision": {func(v float64) float64 { return float64(float32(100 + math.Exp(v))) }, math.Exp},
		"minimum":          {func(v float64) float64 { return math.Pow(v-1, 4) }, func(v float64) float64 { return 4 * (v - 1) * (v - 1) * (v - 1) }},
		"inflection":       {func(v float64) float64 { return (v - 1) * (v - 1) * (v - 1) }, func(v float64) float64 { return 3 * (v - 1) * (v - 1) }},
		"short constant":   {func(v float64) float64 { return v / 3 }, func(float64) float64 { return 0.33333 }},
	} {
		for seed := range uint64(200) {
			x := slices.Repeat([]float64{1}, 1+int(seed%3))
			if seed >= 3 {
				x = Near(x, seed)
			}
			if got, found := Compare(sumOf(pair[0], pair[1]), x); found {
				t.Errorf("%s at %v: got %+v", name, x, got)
				break
			}
		}
	}
}
