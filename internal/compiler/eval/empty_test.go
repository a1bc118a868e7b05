package eval_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/eval"
	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

func column(id string, values ...float64) *array.Array {
	return &array.Array{ID: id, Rows: len(values), Cols: 1, Values: values}
}

func smallData() formula.Scope {
	dense := &array.Array{ID: "W", Rows: 3, Cols: 3, Values: []float64{1, 0, 2, 0, 3, 0, 4, 0, 0}}
	return formula.Scope{Data: map[string]*array.Array{"W": sparse(dense), "L": column("L", 1, 9, 2), "A": column("A", 1), "Z": column("Z", 0, 1)}}
}

func TestWhatASumDoesNotReachHasNoEffect(t *testing.T) {
	for _, c := range []struct {
		f    string
		x    at
		want float64
		grad at
	}{
		// The inner sum is empty for the one i at which the index would be out of range.
		{"sum(i = 1..n, sum(j = 1..i - 1, x[i - 1]*x[j]))", at{2, 3, 5}, 19, at{7, 8, 0}},
		{"sum(i = 1..n, x[i] + sum(j = i + 1..n, x[i + 1]*j))", at{2, 3, 5}, 40, at{1, 6, 4}},
		{"sum(i = 1..n, sum(k = 2..i, k*sum(j = i - 1..i, x[j])))", at{2, 3, 5}, 50, at{2, 7, 5}},
		// The sparse matrix has entries outside the range: 5 + 4·5² + 9·3².
		{"sum(i = 1..n, (x[i] - 1)^2) + sum(i = 1..n, sum(j = 2..n, W[i, j]^2*sum(k = j-1..j, x[k])^2))", at{1, 2, 3}, 186, at{54, 96, 44}},
		// No range holds j = 2, where the term has no value: 1² + 3².
		{"sum(i = 1..2, sum(j = 2*i-1..2*i-1, sum(k = 1..L[j], x[k])^2))", at{1, 2, 3}, 10, at{8, 6, 0}},
		{"sum(i = 1..2, sum(j = 2*i-1..2*i-1, x[j]/(j - 2))^2)", at{1, 2, 3}, 10, at{2, 0, 6}},
		// A sum is empty at this dimension.
		{"x[1]^2 + sum(i = 1..n, sum(j = 2..n, A[i, j]*x[j]/(n - 1)))", at{1}, 1, at{2}},
		{"x[1]^2 + sum(i = 1..n, sum(j = 2..n, A[i, j]*x[j]*x[2]))", at{1}, 1, at{2}},
		{"x[1]^2 + sum(i = 3..n, sum(j = 1..Z[i], x[j]^2))", at{1}, 1, at{2}},
		{"x[1]^2 + sum(i = 1..n, sum(j = 2..i, sqrt(x[1] - 1)*sum(k = 1..5, x[k])))", at{1}, 1, at{2}},
	} {
		objective, grad := compile(t, smallData(), c.f, len(c.x)), make([]float64, len(c.x))
		e := objective.NewEvaluator(len(c.x))
		if got := e.Evaluate(c.x, grad); got != c.want || !slices.Equal(grad, c.grad) || e.Err() != nil {
			t.Errorf("%s = %v with the gradient %v and %v, want %v with %v", c.f, got, grad, e.Err(), c.want, c.grad)
		}
	}
}

// These formulas are run without the check that refuses most of them.
func TestAnImpossibleIndexIsAnErrorAndNeverALostTerm(t *testing.T) {
	for _, f := range []string{
		"x[n + 1]", "L[n + 1]*x[1]", "sum(i = 1..n, x[i + 1])", "sum(i = 1..n, x[2*i])", "sum(i = 1..n, x[L[i]])", "sum(i = 1..n, Z[i]*x[i])",
		"sum(i = 1..n, Z[L[i]]*x[i])", "sum(i = 1..n, W[i, L[i]]*x[i])", "sum(i = 1..n, sum(j = 1..i + 1, x[j])^2)", "sum(i = 1..n, sum(j = 1..L[i], x[j]^2)^2)",
		"sum(i = 1..n, sum(j = 1..n, W[i + 1, j]*x[j])^2)", "sum(i = 1..n, sum(j = 1..Z[i], x[j])^2)", "sum(i = 1..1e10, x[1]*i)",
		"sum(i = 1..n, sum(j = 1..max(1, min(n, sqrt(i - 2))), x[j]*i))",
	} {
		objective, err := smallData().Objective(f)
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range objective.NewEvaluators(3) {
			for range 2 {
				if got := e.Evaluate(at{1, 2, 3}, make([]float64, 3)); !math.IsNaN(got) || !errors.Is(e.Err(), eval.ErrImpossibleIndex) {
					t.Errorf("%s = %v with the error %v", f, got, e.Err())
				}
			}
		}
	}
}

func TestASequenceKeepsTheZerosOfASparseMatrix(t *testing.T) {
	sequence, err := smallData().Sequence("start", "10*W[1, i]")
	if err != nil {
		t.Fatal(err)
	}
	got := make([]float64, 3)
	if err := sequence.Fill(got, nil); err != nil || !slices.Equal(got, at{10, 0, 20}) {
		t.Errorf("got %v and %v", got, err)
	}
}
