package interpret_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/compiler/interpret"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

func parse(t *testing.T, text string) *interpret.Formula {
	t.Helper()
	f, err := interpret.Parse(formula.Scope{
		Where: map[string]string{"θ": "x[i] - i", "T": "10", "t": "1"},
		Data:  map[string]*array.Array{"X": {Rows: 2, Cols: 3, Values: []float64{1, 2, 3, 4, 5, 6}}, "row": {Rows: 1, Cols: 2, Values: []float64{7, 8}}},
	}, text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestValuesWorkedOutByHand(t *testing.T) {
	for text, want := range map[string][3]float64{ // f and its gradient at (2, 5)
		"sum(i = 1..N, Theta^2)":                     {10, 2, 6},
		"T - t + X[2, 1]*x[1] + Row[2] + cols(X)":    {28, 4, 0},
		"sum(i = 1..n, sum(j = 2..i, x[i-1]/(i-1)))": {2, 1, 0},
		"if(1 < x[1] <= 2, -x[2]^2, log(-x[1]))":     {-25, 0, -10},
		"max(x[1], 1, -x[2])*sum(i = 1.9..2.9, i)":   {6, 3, 0},
	} {
		value, grad, err := parse(t, text).Evaluate([]float64{2, 5})
		if err != nil || value != want[0] || !slices.Equal(grad, want[1:]) {
			t.Errorf("%s = %v with %v and %v, want %v", text, value, grad, err, want)
		}
	}
}

func TestCompareAllowsRoundingAndNothingMore(t *testing.T) {
	x := []float64{0.1, 0.2}
	for _, c := range []struct {
		text        string
		value       float64
		grad        []float64
		wantInError string
	}{
		{"x[1]*x[2]", 0.02, []float64{0.2, 0.1}, ""},
		{"x[1]*x[2]", 0.02000001, nil, "its value is 0.02000001 when compiled, but 0.02 when"},
		{"x[1]*x[2]", 0.02, []float64{0.2, 0}, "its derivative by x[2] is 0"},
		{"x[1]*x[2]", math.NaN(), nil, "its value is NaN"},
		{"1e-30*x[1]", 0, nil, "its value is 0"},
		{"sum(i = 1..n, x[i]) - 0.3", 0, nil, ""},
		{"sum(i = 1..n, x[i]) - 0.3", 1e-9, nil, "its value"},
		{"sum(i = 1..n, x[i]) > 0.3", 0, nil, ""},
		{"sum(i = 1..n, x[i]) > 0.29", 0, nil, "its value"},
		{"sqrt((x[1] - 0.1)^2)^3", 0, []float64{0, 0}, ""},
		{"sum(i = 1..3, x[i])", 0.3, nil, "an index of x is 3, outside 1..2"},
	} {
		err := parse(t, c.text).Compare(x, c.value, c.grad)
		if (err != nil) != (c.wantInError != "") || err != nil && (!strings.Contains(err.Error(), c.wantInError) || errors.Is(err, interpret.ErrNoOpinion)) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	if err := parse(t, "i/n").CompareSequence([]float64{0.5, 2}); err == nil || !strings.Contains(err.Error(), "element 2") {
		t.Errorf("a wrong sequence gives %v", err)
	}
	if err := parse(t, "sum(i = 1..1e9, x[1])").Compare(x, 0, nil); !errors.Is(err, interpret.ErrNoOpinion) {
		t.Errorf("a long sum gives %v", err)
	}
}
