package formula

import (
	"fmt"
	"slices"
	"testing"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

func matrix(cols int, values ...float64) *array.Array {
	return &array.Array{ID: fmt.Sprint(cols, values), Rows: len(values) / cols, Cols: cols, Values: values}
}

var dataScope = Scope{Data: map[string]*array.Array{
	"X": matrix(2, 1, 2, 3, 4, 5, 6), "b": matrix(1, 10, 20, 30), "row": matrix(2, 7, 8),
	"I": matrix(1, 2, 1, 2), "Z": matrix(1, 1, 0, 2), "H": matrix(1, 1, 1.5, 2),
}}

func TestDataMistakesAreExplained(t *testing.T) {
	for f, want := range map[string]string{
		"sum(i = 1..4, b[i]*x[1])":                   "f, character 15: b[i] is b[4] at i = 4, n = 2, but b has 3 elements",
		"sum(i = 0..2, b[i]*x[1])":                   "f, character 15: b[i] is b[0] at i = 0, n = 2, but b has 3 elements; b counts from 1",
		"sum(i = 1..3, sum(j = 1..n, X[j, i]*x[j]))": "f, character 29: X[j, i] is X[1, 3] at i = 3, j = 1, n = 2, but X has 3 rows and 2 columns",
		"sum(k = 1..3, x[Z[k]])":                     "f, character 15: x[Z[k]] is x[0] at k = 2, n = 2, outside 1..n; Z[2] is 0; x counts from 1",
		"sum(k = 1..3, x[I[k] + 1])":                 "f, character 15: x[I[k] + 1] is x[3] at k = 1, n = 2, outside 1..n; I[1] is 2",
		"sum(k = 1..3, x[H[k]])":                     "f, character 15: x[H[k]] needs a whole number as its index, but H[2] is 1.5",
		"sum(k = 1..3, I[b[k]])":                     "f, character 15: I[b[k]] is I[10] at k = 1, n = 2, but I has 3 elements; b[1] is 10",
		"sum(k = 1..I[4], x[k])":                     "f, character 12: I[4] is I[4] at n = 2, but I has 3 elements",
		"sum(k = 1..3, x[mod(k, n)])":                "f, character 15: x[mod(k, n)] is x[0] at k = 2, n = 2, outside 1..n; x counts from 1",
		"X[1]":                                       "f, character 1: X has 3 rows and 2 columns, so write X[i, j]",
		"b*x[1]":                                     "f, character 1: b is data and needs an index, as in b[i]",
		"X(1, 2)":                                    "f, character 1: write an entry of X with square brackets, as in X[i, j]",
		"x[1, 2]":                                    "f, character 1: x is a vector, so it takes one index, not 2",
		"rows(x[1])":                                 "f, character 6: rows takes the name of a vector or matrix that is listed under data, as in rows(A)",
		"weights[1]":                                 `f, character 1: there is no data named "weights"; the data here are H, I, X, Z, b, row`,
		"b[x[1]]":                                    "f, character 3: an index may use n and the indices of sums, but not x or a sum",
	} {
		objective, err := dataScope.Objective(f)
		if err == nil {
			err = objective.Check(2)
		}
		if err == nil || err.Error() != want {
			t.Errorf("%s\n got %v\nwant %s", f, err, want)
		}
	}
}

func TestDataInMeasuresStartsAndDimensions(t *testing.T) {
	measure, err := dataScope.Measure("measures.m", "X[3, 2]*x[I[1]] + row[2] + b[2, 1] + x[floor(H[2])]")
	if err != nil || measure.Check(2) != nil {
		t.Fatal(err, measure.Check(2))
	}
	if got := measure.NewEvaluator(2).Evaluate([]float64{0.5, 100}, nil); got != 628.5 {
		t.Errorf("the measure is %v, want 628.5", got)
	}

	start, err := dataScope.Sequence("start", "sum(k = 1..rows(X), X[k, i]*b[k])")
	if err != nil {
		t.Fatal(err)
	}
	got := make([]float64, 2)
	err = start.Fill(got, nil)
	if err != nil || !slices.Equal(got, []float64{220, 280}) || start.Check(2) != nil || start.Check(3) == nil {
		t.Errorf("the start is %v, and its checks give %v and %v", got, start.Check(2), start.Check(3))
	}

	for text, want := range map[string]string{
		"cols(X) + rows(b)": "5 <nil>", "sum(k = 1..rows(I), I[k])": "5 <nil>",
		"rows(X)/2":                             "0 dimensions: the formula gives 1.5, which cannot be a dimension",
		"b[9]":                                  "0 dimensions, character 1: b[9] is b[9], but b has 3 elements",
		"sum(i = 1..1e9, sum(j = 1..1e9, i*j))": "0 dimensions: the formula takes too long to compute",
	} {
		if got := fmt.Sprint(dataScope.Dimension("dimensions", text)); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestDataIsKnownByItsContent(t *testing.T) {
	text := func(name string, a *array.Array) string {
		objective, err := Scope{Data: map[string]*array.Array{name: a}}.Objective(name + "[1]*x[1]")
		if err != nil {
			t.Fatal(err)
		}
		return objective.String()
	}
	if first := text("a", matrix(1, 1, 2)); text("b", matrix(1, 1, 2)) != first || text("a", matrix(1, 1, 3)) == first {
		t.Error("the text must depend on the content of data, and not on its name")
	}
}

func TestUnusedElements(t *testing.T) {
	const billion = 1_000_000_000
	for _, c := range []struct {
		f               string
		n, count, first int
	}{
		{"x[1]*x[2]", 2, 0, 0}, {"x[1]*x[2]", billion, billion - 2, 3}, {"x[2] + x[n]", 5, 3, 1}, {"n", 4, 4, 1},
		{"sum(i = 1..n/2, x[2*i]*x[2*i - 1])", billion, 0, 0}, {"sum(i = 1..n/2, x[2*i]*x[2*i - 1])", 7, 1, 7},
		{"sum(i = 1..n/2, x[2*i]) + x[1] + x[2]", billion, billion/2 - 1, 3},
		{"sum(i = 1..n/2, x[2*i]) + sum(i = 1..n/3, x[n + 3 - 3*i])", 12, 4, 1},
		{"sum(i = 2..n, sum(j = i..min(i + 2, n), x[j]))", 9, 1, 1}, {"sum(i = 1..n, sum(j = 1..i, x[i - j + 1]))", 9, 0, 0},
		{"sum(i = 1..0, x[1]) + x[2]", 2, 1, 1}, {"sum(k = 1..3, x[b[k]])", 30, 27, 1}, {"sum(k = 1..3, x[I[k]])", 2, 0, 0},
		{"sum(i = 1..3, sum(j = 1..cols(X), X[i, j]*x[j])^2)", 3, 1, 3}, {"sum(i = 1..n, x[mod(i, n) + 1])", billion, 0, 0},
	} {
		objective, err := dataScope.Objective(c.f)
		if err != nil || objective.Check(c.n) != nil {
			t.Fatal(c.f, err, objective.Check(c.n))
		}
		if count, first := objective.Unused(c.n); count != c.count || first != c.first {
			t.Errorf("%s at n = %d leaves %d unused from x[%d], want %d from x[%d]", c.f, c.n, count, first, c.count, c.first)
		}
	}
}
