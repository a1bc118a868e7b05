package eval_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

// A dual is a value with its derivative along one direction, and the sum of the
// magnitudes that went into each, which bounds their rounding errors.
type dual struct{ value, slope, size float64 }

type environment struct {
	x, direction []float64
	indices      []int
}

// A sample is a random formula together with its meaning, which shares nothing
// with the engine: not even the parser.
type sample struct {
	text string
	at   func(*environment) dual
}

type indexSample struct {
	text string
	at   func(i, n int) int
}

type sampler struct {
	*rand.Rand
	where    map[string]string
	maxDepth int
}

func pick[T any](r *sampler, choices ...T) T { return choices[r.IntN(len(choices))] }

var indexNames = []string{"i", "j", "k"}

// Every index stays within 1..n/2, so that all of these are valid.
var elementIndices = []indexSample{
	{"%[1]s", func(i, _ int) int { return i }},
	{"%[1]s", func(i, _ int) int { return i }},
	{"%[1]s + 1", func(i, _ int) int { return i + 1 }},
	{"2*%[1]s", func(i, _ int) int { return 2 * i }},
	{"2*%[1]s - 1", func(i, _ int) int { return 2*i - 1 }},
	{"n + 1 - %[1]s", func(i, n int) int { return n + 1 - i }},
	{"%[1]s + n/2", func(i, n int) int { return i + n/2 }},
}

var (
	fixedBounds = []indexSample{
		{"1%.0s", func(_, _ int) int { return 1 }},
		{"2%.0s", func(_, _ int) int { return 2 }},
		{"n/2%.0s", func(_, n int) int { return n / 2 }},
		{"max(1, n/2 - 1)%.0s", func(_, n int) int { return max(1, n/2-1) }},
	}
	movingBounds = []indexSample{
		{"%[1]s", func(i, _ int) int { return i }},
		{"%[1]s", func(i, _ int) int { return i }},
		{"min(%[1]s + 3, n/2)", func(i, n int) int { return min(i+3, n/2) }},
		{"max(1, %[1]s - 6)", func(i, _ int) int { return max(1, i-6) }},
		{"(%[1]s + 1)/2", func(i, _ int) int { return (i + 1) / 2 }},
		{"n/2 + 1 - %[1]s", func(i, n int) int { return n/2 + 1 - i }},
		{"min(2*%[1]s, n/2)", func(i, n int) int { return min(2*i, n/2) }},
		{"1 + abs(%[1]s - 1 - floor(n/5))", func(i, n int) int { return 1 + max(i-1-n/5, n/5+1-i) }},
	}
)

func (r *sampler) leaf(visible []int) sample {
	switch choice := r.IntN(8); {
	case choice == 0:
		c := pick(r, 0.5, 1, 2, 3, 0.1)
		return sample{fmt.Sprint(c), func(*environment) dual { return dual{c, 0, c} }}
	case choice == 1 || len(visible) == 0:
		if r.IntN(2) == 0 {
			return sample{"x[1]", func(e *environment) dual { return dual{e.x[0], e.direction[0], 1} }}
		}
		return sample{"x[n]", func(e *environment) dual { return dual{e.x[len(e.x)-1], e.direction[len(e.x)-1], 1} }}
	case choice == 2:
		depth := pick(r, visible...)
		return sample{"(" + indexNames[depth] + "/n)", func(e *environment) dual {
			return dual{float64(e.indices[depth]) / float64(len(e.x)), 0, 1}
		}}
	case choice == 3 && len(visible) > 1:
		a, b := visible[0], visible[1]
		return sample{fmt.Sprintf("x[%s + %s]", indexNames[a], indexNames[b]), func(e *environment) dual {
			k := e.indices[a] + e.indices[b] - 1
			return dual{e.x[k], e.direction[k], 1}
		}}
	}
	depth, index := pick(r, visible...), pick(r, elementIndices...)
	return sample{"x[" + fmt.Sprintf(index.text, indexNames[depth]) + "]", func(e *environment) dual {
		k := index.at(e.indices[depth], len(e.x)) - 1
		return dual{e.x[k], e.direction[k], 1}
	}}
}

type function struct {
	text string
	// at returns the value and the derivatives by a and b.
	at func(a, b float64) (value, byA, byB float64)
}

var sampleFunctions = []function{
	{"(%s + %s)", func(a, b float64) (_, _, _ float64) { return a + b, 1, 1 }},
	{"(%s - %s)", func(a, b float64) (_, _, _ float64) { return a - b, 1, -1 }},
	{"(%s*%s)", func(a, b float64) (_, _, _ float64) { return a * b, b, a }},
	{"(3*%s - -%s/7)", func(a, b float64) (_, _, _ float64) { return 3*a + b/7, 3, 1. / 7 }},
	{"(-%s^2 + %s^3)", func(a, b float64) (_, _, _ float64) { return b*b*b - a*a, -2 * a, 3 * b * b }},
	{"(%s/(1 + %s^2))", func(a, b float64) (_, _, _ float64) { q := 1 + b*b; return a / q, 1 / q, -2 * a * b / (q * q) }},
	{"(sin(%s) + cos(%s))", func(a, b float64) (_, _, _ float64) { return math.Sin(a) + math.Cos(b), math.Cos(a), -math.Sin(b) }},
	{"(exp(tanh(%s)) - log(1 + %s^2))", func(a, b float64) (_, _, _ float64) {
		t := math.Tanh(a)
		return math.Exp(t) - math.Log1p(b*b), math.Exp(t) * (1 - t*t), -2 * b / (1 + b*b)
	}},
	{"(sqrt(1 + %s^2) + tan(sin(%s)))", func(a, b float64) (_, _, _ float64) {
		t := math.Tan(math.Sin(b))
		return math.Hypot(1, a) + t, a / math.Hypot(1, a), (1 + t*t) * math.Cos(b)
	}},
	{"((2 + sin(%s))^cos(%s))", func(a, b float64) (_, _, _ float64) {
		base := 2 + math.Sin(a)
		p := math.Pow(base, math.Cos(b))
		return p, p * math.Cos(b) / base * math.Cos(a), -p * math.Log(base) * math.Sin(b)
	}},
	{"(atan(%s) + softplus(%s))", func(a, b float64) (_, _, _ float64) {
		return math.Atan(a) + max(b, 0) + math.Log1p(math.Exp(-math.Abs(b))), 1 / (1 + a*a), 1 / (1 + math.Exp(-b))
	}},
	{"(asin(sin(%s)/2) - 3*acos(cos(%s)/2))", func(a, b float64) (_, _, _ float64) {
		s, c := math.Sin(a)/2, math.Cos(b)/2
		return math.Asin(s) - 3*math.Acos(c), math.Cos(a) / 2 / math.Sqrt(1-s*s), -3 * math.Sin(b) / 2 / math.Sqrt(1-c*c)
	}},
	{"(sinh(sin(%s)) + cosh(cos(%s)))", func(a, b float64) (_, _, _ float64) {
		s, c := math.Sin(a), math.Cos(b)
		return math.Sinh(s) + math.Cosh(c), math.Cosh(s) * math.Cos(a), -math.Sinh(c) * math.Sin(b)
	}},
	{"(log10(2 + expm1(-%s^2)) + log1p(%s^2))", func(a, b float64) (_, _, _ float64) {
		e := math.Exp(-a * a)
		return math.Log10(1+e) + math.Log1p(b*b), -2 * a * e / (1 + e) / math.Ln10, 2 * b / (1 + b*b)
	}},
	{"atan2(1 + %s^2, %s)", func(a, b float64) (_, _, _ float64) {
		y := 1 + a*a
		return math.Atan2(y, b), 2 * a * b / (y*y + b*b), -y / (y*y + b*b)
	}},
	// The kinks below are smooth, so rounding may put a sample on either side.
	{"(max(0, %s)^2 + min(%s, 1, 0.25)^2 - 0.5*min(%[2]s, 0.25))", func(a, b float64) (_, _, _ float64) {
		a, b = max(0, a), min(b, 0.25)
		return a*a + b*b - 0.5*b, 2 * a, 2*b - 0.5
	}},
	{"(if(%[1]s > 0.001 and n >= 2, sqrt(%[1]s - 0.001)^5, 0) + abs(%[2]s)*%[2]s)", func(a, b float64) (_, _, _ float64) {
		a = max(0, a-0.001)
		return math.Pow(a, 2.5) + math.Abs(b)*b, 2.5 * math.Pow(a, 1.5), 2 * math.Abs(b)
	}},
}

// expression may use the indices in visible, of the depth that are in scope.
func (r *sampler) expression(budget, depth int, visible []int) sample {
	switch {
	case budget <= 0:
		return r.leaf(visible)
	case depth < r.maxDepth && (r.IntN(3) == 0 || depth == 0 && r.IntN(2) == 0):
		return r.sum(budget, depth, visible)
	}
	f := sampleFunctions[r.IntN(pick(r, 5, len(sampleFunctions)))]
	a, b := r.expression(budget-1, depth, visible), r.expression(budget-1-r.IntN(2), depth, visible)
	if r.IntN(8) == 0 {
		b = a
	}
	text := fmt.Sprintf(f.text, a.text, b.text)
	if r.IntN(6) == 0 {
		name := fmt.Sprint("w", len(r.where))
		r.where[name], text = text, name
	}
	return sample{text, func(e *environment) dual {
		u, v := a.at(e), b.at(e)
		value, byA, byB := f.at(u.value, v.value)
		size := math.Abs(value) + (1+math.Abs(byA))*u.size + (1+math.Abs(byB))*v.size
		return dual{value, byA*u.slope + byB*v.slope, size}
	}}
}

func (r *sampler) sum(budget, depth int, visible []int) sample {
	outer := 0
	bounds := [2]indexSample{pick(r, fixedBounds[:2]...), pick(r, fixedBounds[2:]...)}
	if len(visible) > 0 {
		outer = pick(r, visible...)
		for k := range bounds {
			if r.IntN(2) == 0 {
				bounds[k] = pick(r, movingBounds...)
			}
		}
	}
	inside := []int{depth}
	if r.IntN(3) == 0 {
		inside = append(inside, visible...)
	}
	body := r.expression(pick(r, 0, budget-1, budget-1), depth+1, inside)
	text := fmt.Sprintf("(sum(%s = %s..%s, %s)/n)", indexNames[depth],
		fmt.Sprintf(bounds[0].text, indexNames[outer]), fmt.Sprintf(bounds[1].text, indexNames[outer]), body.text)
	return sample{text, func(e *environment) (sum dual) {
		n := float64(len(e.x))
		lo, hi := bounds[0].at(e.indices[outer], len(e.x)), bounds[1].at(e.indices[outer], len(e.x))
		for i := lo; i <= hi; i++ {
			e.indices[depth] = i
			term := body.at(e)
			sum = dual{sum.value + term.value/n, sum.slope + term.slope/n, sum.size + term.size/n}
		}
		return sum
	}}
}

func TestRandomFormulasAgreeWithANaiveEvaluator(t *testing.T) {
	for seed := range uint64(2500) {
		r := &sampler{Rand: rand.New(rand.NewPCG(seed, 0)), where: map[string]string{}, maxDepth: 3}
		n := 2 + r.IntN(24)
		switch {
		case seed%25 == 0:
			r.maxDepth, n = 2, 2*block.Size-3+r.IntN(30)
		case seed%5 == 0:
			r.maxDepth, n = 1, 2*block.Size*(1+r.IntN(2))-4+r.IntN(9)
		}
		f := r.expression(4, 0, nil)
		e := &environment{indices: make([]int, len(indexNames))}
		for range n {
			e.x, e.direction = append(e.x, 2*r.Float64()-1), append(e.direction, 2*r.Float64()-1)
		}
		fail := func(format string, args ...any) {
			t.Fatalf("seed %d, n = %d: %s where %v: %s", seed, n, f.text, r.where, fmt.Sprintf(format, args...))
		}

		objective, err := formula.Scope{Where: r.where}.Objective(f.text)
		if err == nil {
			err = objective.Check(n)
		}
		if err != nil {
			fail("%v", err)
		}
		want := f.at(e)
		var gradients [2][]float64
		for k, evaluator := range objective.NewEvaluators(n) {
			gradients[k] = make([]float64, n)
			evaluator.Evaluate(e.direction, gradients[k]) // leaves traces, if it can
			value := evaluator.Evaluate(e.x, gradients[k])
			slope := 0.0
			for i, g := range gradients[k] {
				slope += g * e.direction[i]
				if g != gradients[0][i] {
					fail("tables change element %d of the gradient from %v to %v", i+1, gradients[0][i], g)
				}
			}
			if alone := evaluator.Evaluate(e.x, nil); alone != value {
				fail("f is %v alone, but %v with its gradient", alone, value)
			}
			if !(math.Abs(value-want.value) <= 1e-13*want.size) || !(math.Abs(slope-want.slope) <= 1e-11*(want.size+math.Abs(want.slope))) {
				fail("f = %v with slope %v, want %v with %v", value, slope, want.value, want.slope)
			}
		}
	}
}
