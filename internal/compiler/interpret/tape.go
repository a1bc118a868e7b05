package interpret

import (
	"math"
	"math/rand/v2"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A number is a value and its place on the tape. The places 1 to n are the elements of x.
// Place 0 is for the values that depend neither on x nor on a sum.
type number struct {
	value float64
	place int
}

func exact(value float64) number { return number{value: value} }

// A tape holds the operations of an evaluation, in their order.
type tape struct {
	steps []step
	// noise, if set, imitates another order of rounding.
	noise *rand.Rand
}

// A step holds the places of an operation's operands, and its slope by each.
type step struct {
	operands [2]int
	slopes   [2]float64
}

// noiseLevel is a few hundred rounding errors.
const noiseLevel = 1e-13

func (t *tape) disturbed(value float64) float64 {
	if t.noise == nil {
		return value
	}
	return float64(value * math.FMA(noiseLevel, t.noise.Float64()-0.5, 1))
}

func (t *tape) record(value float64, a, b number, byA, byB float64) number {
	t.steps = append(t.steps, step{[2]int{a.place, b.place}, [2]float64{byA, byB}})
	return number{t.disturbed(value), len(t.steps) - 1}
}

func (t *tape) apply(o operation, a, b number) number {
	value := o.op.Apply(a.value, b.value, 0)
	switch {
	case a.place == 0 && b.place == 0, o.slopes == nil:
		return exact(value)
	case (o.op == vec.Min || o.op == vec.Max) && a.value != b.value && !math.IsNaN(value):
		if value == a.value {
			return a
		}
		return b
	}
	byA, byB := o.slopes(a.value, b.value, value)
	return t.record(value, a, b, byA, byB)
}

// gradient returns the derivatives of a number by the n elements of x.
func (t *tape) gradient(of number, n int) []float64 {
	adjoints, isUsed := make([]float64, len(t.steps)), make([]bool, len(t.steps))
	adjoints[of.place], isUsed[of.place] = 1, true
	for place := of.place; place > n; place-- {
		for k, operand := range t.steps[place].operands {
			if isUsed[place] {
				adjoints[operand] += t.disturbed(float64(adjoints[place] * t.steps[place].slopes[k]))
				isUsed[operand] = true
			}
		}
	}
	return adjoints[1 : n+1]
}

// An operation has a function that gives its slopes by a and by b, where its value is v.
// One without is constant between its jumps.
type operation struct {
	op     vec.Op
	slopes func(a, b, v float64) (byA, byB float64)
}

func function(op vec.Op, slope func(a, v float64) float64) operation {
	return operation{op, func(a, _, v float64) (_, _ float64) { return slope(a, v), 0 }}
}

func of(op vec.Op, a float64) float64 { return op.Apply(a, 0, 0) }

// atTie leaves the gradient open where two arguments of min or max are equal.
func atTie(_, _, _ float64) (_, _ float64) { return math.NaN(), math.NaN() }

var operations = map[string]operation{
	"+": {vec.Add, func(_, _, _ float64) (_, _ float64) { return 1, 1 }},
	"-": {vec.Sub, func(_, _, _ float64) (_, _ float64) { return 1, -1 }},
	"*": {vec.Mul, func(a, b, _ float64) (_, _ float64) { return b, a }},
	"/": {vec.Div, func(_, b, v float64) (_, _ float64) { return 1 / b, -v / b }},
	"^": {vec.Pow, func(a, b, v float64) (_, _ float64) { return b * vec.Pow.Apply(a, b-1, 0), v * of(vec.Log, a) }},
	"atan2": {vec.Atan2, func(a, b, _ float64) (_, _ float64) {
		square := float64(a*a) + float64(b*b)
		return b / square, -a / square
	}},
	"mod": {vec.Mod, func(a, b, v float64) (_, _ float64) { return 1, math.Round((v - a) / b) }},
	"min": {vec.Min, atTie}, "max": {vec.Max, atTie},
	"and": {op: vec.And}, "or": {op: vec.Or}, "floor": {op: vec.Floor}, "sign": {op: vec.Sign},

	"abs":      function(vec.Abs, func(a, _ float64) float64 { return of(vec.Sign, a) }),
	"sqrt":     function(vec.Sqrt, func(_, v float64) float64 { return 0.5 / v }),
	"exp":      function(vec.Exp, func(_, v float64) float64 { return v }),
	"expm1":    function(vec.Expm1, func(a, _ float64) float64 { return of(vec.Exp, a) }),
	"log":      function(vec.Log, func(a, _ float64) float64 { return 1 / a }),
	"log10":    function(vec.Log10, func(a, _ float64) float64 { return 1 / a / math.Ln10 }),
	"log1p":    function(vec.Log1p, func(a, _ float64) float64 { return 1 / (1 + a) }),
	"softplus": function(vec.Softplus, func(a, _ float64) float64 { return 1 / (1 + of(vec.Exp, -a)) }),
	"sin":      function(vec.Sin, func(a, _ float64) float64 { return of(vec.Cos, a) }),
	"cos":      function(vec.Cos, func(a, _ float64) float64 { return -of(vec.Sin, a) }),
	"tan":      function(vec.Tan, func(a, _ float64) float64 { return 1 / of(vec.Cos, a) / of(vec.Cos, a) }),
	"asin":     function(vec.Asin, func(a, _ float64) float64 { return 1 / math.Sqrt(math.FMA(-a, a, 1)) }),
	"acos":     function(vec.Acos, func(a, _ float64) float64 { return -1 / math.Sqrt(math.FMA(-a, a, 1)) }),
	"atan":     function(vec.Atan, func(a, _ float64) float64 { return 1 / math.FMA(a, a, 1) }),
	"sinh":     function(vec.Sinh, func(a, _ float64) float64 { return of(vec.Cosh, a) }),
	"cosh":     function(vec.Cosh, func(a, _ float64) float64 { return of(vec.Sinh, a) }),
	"tanh":     function(vec.Tanh, func(a, _ float64) float64 { return 1 / of(vec.Cosh, a) / of(vec.Cosh, a) }),
}

// Holds reports whether a and b are in the relation that a comparison names.
func Holds(a float64, comparison string, b float64) bool {
	switch comparison {
	case "<":
		return a < b
	case "<=":
		return a <= b
	case ">":
		return a > b
	case ">=":
		return a >= b
	case "==":
		return a == b
	}
	return a != b
}
