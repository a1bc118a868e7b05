package block

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

func TestModesWorkedOutByHand(t *testing.T) {
	g := expr.NewGraph()
	u, v := g.Column(0), g.Column(2)
	product := g.Times(u, v)
	f := Compile(g, Output{product, Store}, Output{g.Minus(u, v), Add}, Output{product, Total}, Output{g.Constant(7), Store}, Output{u, Total})
	outputs := [][]float64{{9, 9, 9}, {10, 20, 30}, {100}, {9, 9, 9}, {0}}
	f.NewRunner(3).Run(3, [][]float64{{1, 2, 3}, nil, {4, 5, 7}}, outputs)
	if want := [][]float64{{4, 10, 21}, {7, 17, 26}, {135}, {7, 7, 7}, {6}}; !slices.EqualFunc(outputs, want, slices.Equal) {
		t.Errorf("the outputs are %v, want %v", outputs, want)
	}
}

// Each random operation is also applied directly to the numbers, without any graph.
func TestRandomFunctionsEqualTheirOperations(t *testing.T) {
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 1))
		n := []int{1, 3, 17, 70, Size + 5}[seed%5]
		g := expr.NewGraph()
		const columns = 3
		var nodes []*expr.Node
		var values [][]float64
		for k := range columns {
			column := make([]float64, n)
			for i := range column {
				column[i] = float64(random.IntN(40)-10) / 8
			}
			nodes, values = append(nodes, g.Column(k)), append(values, column)
		}
		for _, c := range []float64{0, 1, 2.5} {
			nodes, values = append(nodes, g.Constant(c)), append(values, slices.Repeat([]float64{c}, n))
		}
		for range random.IntN(60) {
			op := []vec.Op{vec.Add, vec.Sub, vec.Mul, vec.Abs + vec.Op(random.IntN(int(vec.Select-vec.Copy)))}[random.IntN(4)]
			a, b, c := random.IntN(len(nodes)), random.IntN(len(nodes)), random.IntN(len(nodes))
			result := make([]float64, n)
			for i := range result {
				result[i] = op.Apply(values[a][i], values[b][i], values[c][i])
			}
			nodes, values = append(nodes, g.Apply(op, []*expr.Node{nodes[a], nodes[b], nodes[c]}[:op.Arity()]...)), append(values, result)
		}

		var outputs []Output
		var roots []*expr.Node
		var got, want [][]float64
		for range 1 + random.IntN(8) {
			k := random.IntN(len(nodes))
			outputs, roots = append(outputs, Output{nodes[k], Mode(random.IntN(2))}), append(roots, nodes[k])
			got, want = append(got, make([]float64, n)), append(want, values[k])
		}
		Compile(g, outputs...).NewRunner(n).Run(n, values[:columns], got)
		scalar := expr.NewScalarCode(columns, roots...)
		slots := slices.Clone(scalar.Slots)
		copy(slots, []float64{values[0][0], values[1][0], values[2][0]})
		scalar.Run(slots)
		for k := range got {
			if !slices.EqualFunc(got[k], want[k], same) || !same(slots[scalar.Outputs[k]], want[k][0]) {
				t.Fatalf("seed %d: output %d is %v in blocks and %v as a scalar, want %v", seed, k, got[k], slots[scalar.Outputs[k]], want[k])
			}
		}
	}
}
