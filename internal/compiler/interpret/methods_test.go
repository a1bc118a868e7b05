package interpret_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/precondition"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

var (
	methodCount = flag.Int("methods", 300, "how many random methods to compare with the interpreter")
	firstSeed   = flag.Uint64("first", 0, "the seed of the first random method")
)

// In these patterns # is a number, $ a vector and ? a test. The first list of each kind
// ends a formula. No weight is exactly 0, which would leave open whether a vector is used.
var patterns = map[rune][2][]string{
	'#': {
		{"2", "0.3", "k", "n", "alpha", "f", "f_prev", "sigma", "mu", "kept", "norm(g)", "norm(s)", "dot(g, y)", "max_recent_f(2)", "norm(x)"},
		{"(# + #)", "(# - #)", "(#*#)", "(#/(1 + abs(#)))", "max(#, #)", "min(#, #)", "if(?, #, #)", "if(?, #, #)", "if(k > 9, log(-n), #)", "(?)*#",
			"dot($, $)", "dot($, $)", "norm($)", "norm($)^2", "max_abs($)", "norm(x - 0.61*$)", "max_abs(if(?, x, $))", "max_recent_f(if(?, 1, 3))"},
	},
	'$': {
		{"g", "g", "g", "g_prev", "d", "s", "y", "(g - g_prev)"},
		{"($ + 0.37*$)", "($ - $*0.61)", "(-$/3)", "(1.5 + sin(#))*$", "if(?, $, $)", "if(k == 0, g, $)", "if(k > 0, $, -g)", "if(k < 9, $, H(log(-n)*g + y))", "H($)"},
	},
	'?': {
		{"k == 0", "k > 0", "k >= 2", "dot(g, d) < 0", "f < f_prev", "norm(g) > 1"},
		{"# < #", "# >= #", "(? and ?)", "(? or ?)", "if(?, ?, ?)"},
	},
}

func randomFormula(random *rand.Rand, pattern string, size int) string {
	var text strings.Builder
	for _, mark := range pattern {
		lists, isMark := patterns[mark]
		if !isMark {
			text.WriteRune(mark)
			continue
		}
		choices := lists[min(1, max(0, size))]
		text.WriteString(randomFormula(random, choices[random.IntN(len(choices))], size-1-random.IntN(2)))
	}
	return text.String()
}

const dimension, steps = 3, 3

func objective(x, grad []float64) (f float64) {
	for i, v := range x {
		f += float64(i+1) * math.Sqrt(1+v*v)
		if grad != nil {
			grad[i] = float64(i+1) * v / math.Sqrt(1+v*v)
		}
	}
	return f
}

// Each method has five random formulas. With no line search, a run shows the values of all.
func TestRandomMethodsAgreeWithTheInterpreter(t *testing.T) {
	seed := *firstSeed
	for compared := 0; compared < *methodCount; seed++ {
		random := rand.New(rand.NewPCG(seed, 0))
		write := func(pattern string) string { return randomFormula(random, pattern, 2+random.IntN(3)) }
		d := solver.Definition{Direction: "-g + 0.5*norm(g)*v/(1 + norm(v))", Where: map[string]string{"v": write("$")}}
		s := solver.DefaultSettings()
		s.LineSearch, s.Params, s.Stop.MaxIterations = "none", map[string]float64{"mu": 0.7}, steps
		s.InitialStep = solver.InitialStep(strings.Replace(write("0.1*(2 + atan(#))"), "g_prev,", "d_new,", 1))
		s.Restart, s.Stop.When = solver.Restart(write("? and k == 2")), write("?")
		s.Carry = map[string]solver.Carry{"kept": {Start: "f/7", Next: write("atan(#)")}}
		isCompared, err := compareRuns(t.Context(), d, s, []float64{1 + random.Float64(), random.NormFloat64(), random.NormFloat64()})
		if err != nil {
			t.Fatalf("seed %d: %v\nv: %s\ninitial_step: %s\nrestart: %s\nstop.when: %s\ncarry: %v", seed, err, d.Where["v"], s.InitialStep, s.Restart, s.Stop.When, s.Carry)
		}
		if isCompared {
			compared++
		}
	}
	t.Logf("%d methods were written", seed-*firstSeed)
}

// compareRuns runs the solver with its stop rule and without, and follows it in plain loops.
func compareRuns(ctx context.Context, d solver.Definition, settings solver.Settings, start []float64) (isCompared bool, err error) {
	s, _, err := solver.Build(d, settings)
	if err != nil {
		if strings.Contains(err.Error(), "which is the limit") {
			return false, nil
		}
		return false, err
	}
	stopped := testkit.OrPanic(s.Minimize(ctx, objective, start))
	var path []solver.Iterate
	s.Settings.Stop.When, s.Callback = "", func(it solver.Iterate) {
		it.X, it.Grad = slices.Clone(it.X), slices.Clone(it.Grad)
		path = append(path, it)
	}
	testkit.OrPanic(s.Minimize(ctx, objective, start))

	m := newPlainMethod(d, settings, path[0])
	direction, hasStopped := floats.ScaleTo(make([]float64, dimension), -1, path[0].Grad), false
	for k, next := range path[1:] {
		stops := !hasStopped && m.holds(tree(settings.Stop.When))
		if k > 0 {
			direction = m.turn(d, settings)
		}
		m.names["d_new"] = quantity{elements: direction}
		alpha := m.evaluate(tree(string(settings.InitialStep))).value()
		if math.IsNaN(alpha) {
			alpha = 1 / floats.Norm(direction, 2)
		}
		want := floats.AddScaledTo(make([]float64, dimension), path[k].X, alpha, direction)
		switch {
		case m.isFragile:
			return false, nil
		case stops != (stopped.Iterations == k):
			return false, fmt.Errorf("the run stops after %d steps, but at step %d the rule gives %v", stopped.Iterations, k, stops)
		case !floats.EqualApprox(next.X, want, 1e-6):
			return false, fmt.Errorf("step %d has the length %v and leads to %v, want %v and %v", k+1, next.Alpha, next.X, alpha, want)
		}
		hasStopped = hasStopped || stops
		m.step(path[k], next)
	}
	return true, nil
}

func tree(text string) *formula.Tree { return testkit.OrPanic(formula.ParseTree("", text)) }

func newPlainMethod(d solver.Definition, s solver.Settings, start solver.Iterate) *plainMethod {
	noNumber, noVector := quantity{[]float64{math.NaN()}, true}, quantity{slices.Repeat([]float64{math.NaN()}, dimension), true}
	m := &plainMethod{where: map[string]*formula.Tree{"v": tree(d.Where["v"])}, names: map[string]quantity{
		"n": number(dimension), "sigma": number(s.Sigma), "mu": number(s.Params["mu"]),
		"alpha": noNumber, "f_prev": noNumber, "g_prev": noVector, "d": noVector, "s": noVector, "y": noVector,
	}}
	pairs := s.WithDefaults().Pairs
	m.h.Init(precondition.LBFGS, pairs, dimension, make([]float64, precondition.Size(precondition.LBFGS, pairs, dimension)))
	m.arrive(start)
	m.names["kept"] = m.evaluate(tree(s.Carry["kept"].Start))
	return m
}

func (m *plainMethod) arrive(at solver.Iterate) {
	m.names["x"], m.names["g"] = quantity{elements: at.X}, quantity{elements: at.Grad}
	m.names["f"], m.names["k"], m.values = number(at.F), number(float64(at.Iterations)), append(m.values, at.F)
}

func (m *plainMethod) step(from, to solver.Iterate) {
	s, y := floats.SubTo(make([]float64, dimension), to.X, from.X), floats.SubTo(make([]float64, dimension), to.Grad, from.Grad)
	d := floats.ScaleTo(make([]float64, dimension), 1/to.Alpha, s)
	for name, elements := range map[string][]float64{"s": s, "y": y, "d": d, "g_prev": from.Grad, "alpha": {to.Alpha}, "f_prev": {from.F}} {
		m.names[name] = quantity{elements: elements}
	}
	m.h.Update(to.Alpha, d, to.Grad, from.Grad, floats.Dot(s, y), floats.Dot(y, y))
	m.arrive(to)
}

// turn returns the next direction, and advances the carry.
func (m *plainMethod) turn(d solver.Definition, s solver.Settings) []float64 {
	direction := m.evaluate(tree(d.Direction)).elements
	if m.holds(tree(string(s.Restart))) || floats.HasNaN(direction) {
		direction = m.evaluate(tree("-g")).elements
		m.h.Reset()
	}
	m.names["kept"] = m.evaluate(tree(s.Carry["kept"].Next))
	return direction
}
