package separable

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
	"github.com/cgsweep/cgsweep/internal/source/sif"
)

// randomModel has the element types p·u·v and sin(u), and the group types t and p·t².
// Its families of groups and elements read x in regular and irregular patterns.
func randomModel(random *rand.Rand, size int) *sif.Model {
	g := expr.NewGraph()
	a, b, c := g.Column(0), g.Column(1), g.Column(2)
	c = g.Apply(vec.Exp, c) // a function of a parameter, which is computed beforehand
	m := &sif.Model{
		ElementTypes: []*sif.Type{
			{Value: g.Times(c, g.Times(a, b)), Slopes: []*expr.Node{g.Times(c, b), g.Times(c, a)}, Variables: make([][]int32, 2), Parameters: make([][]float64, 1)},
			{Value: g.Apply(vec.Sin, a), Slopes: []*expr.Node{g.Apply(vec.Cos, a)}, Variables: make([][]int32, 1)},
		},
		GroupTypes: []*sif.Type{
			{Value: a, Slopes: []*expr.Node{g.Constant(1)}},
			{Value: g.Times(b, g.Times(a, a)), Slopes: []*expr.Node{g.Times(b, g.Plus(a, a))}, Parameters: make([][]float64, 1)},
		},
	}
	for range 1 + random.IntN(size) {
		m.Start = append(m.Start, random.NormFloat64())
	}
	// pattern gives an index below limit for member i and its term j.
	pattern := func(limit int) func(i, j int) int32 {
		first, byMember, byTerm, isRandom := random.IntN(limit), random.IntN(3), random.IntN(3), random.IntN(5) == 0
		return func(i, j int) int32 {
			if isRandom {
				return int32(random.IntN(limit))
			}
			return int32((first + i*byMember + j*byTerm) % limit)
		}
	}
	join := func(t *sif.Type, number *int32, isUniform bool) int32 {
		for k := range t.Parameters {
			t.Parameters[k] = append(t.Parameters[k], 0.5)
			if !isUniform {
				t.Parameters[k][*number] = random.Float64()
			}
		}
		*number++
		return *number - 1
	}
	var elementCounts, groupCounts [2]int32
	for line := range int32(1 + random.IntN(4)) {
		kind, isUniform, variable := random.Int32N(2), random.IntN(2) == 0, pattern(len(m.Start))
		t := m.ElementTypes[kind]
		for i := range 1 + random.IntN(size) {
			m.Elements = append(m.Elements, sif.Member{Type: kind, Number: join(t, &elementCounts[kind], isUniform), Line: line})
			for k := range t.Variables {
				t.Variables[k] = append(t.Variables[k], variable(i, k))
			}
		}
	}
	for line := range int32(1 + random.IntN(4)) {
		kind, variable, element := random.Int32N(2), pattern(len(m.Start)), pattern(len(m.Elements))
		count := 1 + random.IntN(size)>>random.IntN(8)
		linear, uses := random.IntN(2+4*size/count), random.IntN(2+4*size/count)
		for i := range count {
			group := int32(len(m.Groups))
			member := sif.Member{Type: kind, Number: join(m.GroupTypes[kind], &groupCounts[kind], false), Line: line}
			m.Groups = append(m.Groups, sif.Group{Member: member, Constant: random.NormFloat64(), Scale: 1 + random.Float64()})
			for j := range linear {
				m.Linear = append(m.Linear, sif.Term{Group: group, Index: variable(i, j), Weight: random.NormFloat64()})
			}
			for j := range uses {
				m.Uses = append(m.Uses, sif.Term{Group: group, Index: element(i, j), Weight: random.NormFloat64()})
			}
		}
	}
	return m
}

// plainLoops evaluates a model of randomModel from its definition.
func plainLoops(m *sif.Model, x []float64) (f float64, grad []float64) {
	element := func(use sif.Term, weight float64) float64 {
		e := m.Elements[use.Index]
		t := m.ElementTypes[e.Type]
		u := t.Variables[0][e.Number]
		if e.Type == 1 {
			grad[u] += weight * math.Cos(x[u])
			return math.Sin(x[u])
		}
		v, p := t.Variables[1][e.Number], math.Exp(t.Parameters[0][e.Number])
		grad[u] += weight * p * x[v]
		grad[v] += weight * p * x[u]
		return p * x[u] * x[v]
	}
	grad = make([]float64, len(x))
	sums, slopes := make([]float64, len(m.Groups)), make([]float64, len(m.Groups))
	for _, term := range m.Linear {
		sums[term.Group] += term.Weight * x[term.Index]
	}
	for _, use := range m.Uses {
		sums[use.Group] += use.Weight * element(use, 0)
	}
	for k, g := range m.Groups {
		t := sums[k] - g.Constant
		value, slope := t, 1.0
		if g.Type != sif.Trivial {
			p := m.GroupTypes[g.Type].Parameters[0][g.Number]
			value, slope = p*t*t, 2*p*t
		}
		f, slopes[k] = f+value/g.Scale, slope/g.Scale
	}
	for _, term := range m.Linear {
		grad[term.Index] += term.Weight * slopes[term.Group]
	}
	for _, use := range m.Uses {
		element(use, use.Weight*slopes[use.Group])
	}
	return f, grad
}

func TestRandomModelsAgreeWithPlainLoops(t *testing.T) {
	for seed := range uint64(300) {
		m := randomModel(rand.New(rand.NewPCG(seed, 0)), []int{4, 60, 1500}[seed%3])
		wantF, wantGrad := plainLoops(m, m.Start)
		size := 1 + math.Abs(wantF)
		for _, g := range wantGrad {
			size = max(size, math.Abs(g))
		}

		e, grad := New(m).NewEvaluator(), make([]float64, len(m.Start))
		e.Evaluate(moved(m.Start), grad) // must leave nothing behind
		f := e.Evaluate(m.Start, grad)
		if !(math.Abs(f-wantF) <= 1e-11*size) || e.Evaluate(m.Start, nil) != f {
			t.Fatalf("seed %d: f is %v, and %v without the gradient; want %v", seed, f, e.Evaluate(m.Start, nil), wantF)
		}
		for k := range grad {
			if !(math.Abs(grad[k]-wantGrad[k]) <= 1e-11*size) {
				t.Fatalf("seed %d: g[%d] is %v, want %v", seed, k, grad[k], wantGrad[k])
			}
		}
		if allocations := testing.AllocsPerRun(1, func() { e.Evaluate(m.Start, grad) }); allocations > 0 {
			t.Fatalf("seed %d: an evaluation allocates %v times", seed, allocations)
		}
	}
}

func TestALongEvaluationCanBeInterrupted(t *testing.T) {
	m := randomModel(rand.New(rand.NewPCG(1, 0)), 200_000)
	e := New(m).NewEvaluator()
	if f := e.Evaluate(m.Start, nil); math.IsNaN(f) {
		t.Fatal("f is NaN without an interrupt")
	}
	interrupt := make(chan struct{})
	close(interrupt)
	e.Interrupt = interrupt
	if !math.IsNaN(e.Evaluate(m.Start, nil)) {
		t.Error("the evaluation ran to its end")
	}
}

// BenchmarkCUTEst times f and g on each problem of $MASTSIF, at the size of the study cutest.
func BenchmarkCUTEst(b *testing.B) {
	rows := referenceRows(b)
	for _, row := range rows {
		// The study has a problem at its default size only if no row gives other parameters.
		if len(row.Params) == 0 && slices.ContainsFunc(rows, func(other referenceRow) bool { return other.Problem == row.Problem && len(other.Params) > 0 }) {
			continue
		}
		b.Run(fmt.Sprintf("%s/n=%d", row.Problem, row.N), func(b *testing.B) {
			m, err := readFromFolder(b, row.Problem).Decode(row.Params)
			if err != nil {
				b.Fatal(err)
			}
			e, x, grad := New(m).NewEvaluator(), moved(m.Start), make([]float64, row.N)
			for b.Loop() {
				e.Evaluate(x, grad)
			}
		})
	}
}
