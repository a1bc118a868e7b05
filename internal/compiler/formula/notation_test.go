package formula

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

func evaluate(t *testing.T, f string, x ...float64) (float64, []float64) {
	t.Helper()
	objective, err := Scope{}.Objective(f)
	if err == nil {
		err = objective.Check(len(x))
	}
	if err != nil {
		t.Fatalf("%s: %v", f, err)
	}
	grad := make([]float64, len(x))
	return objective.NewEvaluator(len(x)).Evaluate(x, grad), grad
}

func TestValuesWorkedOutByHand(t *testing.T) {
	for f, want := range map[string]float64{
		"-x[1]^2": -4, "2^3^2": 512, "2^-1": 0.5, "8/4/2": 1, "1 - 2 - 3": -4, "-2**2": -4, "+x[2]": 3,
		"2·x[1] − 1e−1×10": 3, "10_000 + .5 + 1.": 10001.5, "SQRT(X[N] - 1)": 2, "π - pi": 0,
		"1 < 2 and 2 < 1 or 3 >= 3": 1, "0 < x[1] < 1": 0, "1 < x[1] ≤ 2": 1, "x[1] != 2": 0,
		"if(x[1] == 2, 7, 8)": 7, "min(3, x[1], 9) + max(1, 4)": 6, "floor(-0.5) + abs(-3)": 2,
		"(-1)^x[2] + 9^0.5": 2, "x[n/2]": 2,
		"sum(i = 1..n/2, x[i])": 2, "sum(i = 3..2, x[i + 7]) + sum(i = 1..0, x[9])": 0,
		"sum(i = -1..1, x[i + 2]*i)": 3, "sum(i = 1..n, sum(i = 1..2, x[i]))": 15,
		"sum(i = 1..n, sum(j = 1..i - 1, x[i]*x[j]))": 31, "sum(i = 1..n, sum(j = 1..i, x[i - j + 1]))": 17,
	} {
		if got, _ := evaluate(t, f, 2, 3, 5); got != want {
			t.Errorf("%s = %v, want %v", f, got, want)
		}
	}
}

func TestGradientsWorkedOutByHand(t *testing.T) {
	for f, want := range map[string][]float64{
		"sum(i = 1..n, if(x[i] > 0, sqrt(x[i]), x[i]))":              {1, 1, 0.25},
		"if(x[1] > 0, sum(i = 1..n, log(x[i])), x[3]^2)":             {0, 0, 8},
		"sum(i = 1..n, if(x[i] > 9, log(x[1])*x[i], 2*x[i]))":        {2, 2, 2},
		"sum(i = 1..n, x[i]^(i - 1))":                                {0, 1, 8},
		"sum(i = 1..n, abs(x[i]) + floor(x[i]))":                     {-1, 0, 1},
		"sum(i = 1..n, sum(j = 1..i, x[j])*sum(j = i..n, x[j]))":     {10, 6, 5},
		"sum(i = 1..2, x[i])*sum(i = 2..3, x[i]) + max(x[1], x[2])":  {4, 4, -1},
		"sum(i = 1..n, sum(j = 1..i, sum(k = 1..j, x[k]*x[3])))*0.5": {12, 6, 1},
	} {
		if _, got := evaluate(t, f, -1, 0, 4); !slices.Equal(got, want) {
			t.Errorf("the gradient of %s is %v, want %v", f, got, want)
		}
	}
}

func TestAHugeTermSpoilsOnlyTheWindowsThatHoldIt(t *testing.T) {
	x := slices.Repeat([]float64{1}, 40)
	x[0] = math.Inf(1)
	if got, _ := evaluate(t, "sum(i = 1..n - 2, if(i > 1, sum(j = i..i + 2, x[j]), 0))", x...); got != 37*3 {
		t.Errorf("f = %v, want %v", got, 37*3)
	}
}

// At this size, quadratic work would take hours.
func TestInnerSumsTakeLinearTime(t *testing.T) {
	const n = 600_000
	x := slices.Repeat([]float64{1}, n)
	for inner, want := range map[string]float64{
		"sum(j = 1..n, x[j]^2)":                 n * n,
		"sum(j = 1..i, x[j]^2)":                 n * (n + 1) / 2,
		"sum(j = i..n, x[j])":                   n * (n + 1) / 2,
		"sum(j = 1..n + 1 - i, x[j])":           n * (n + 1) / 2,
		"sum(j = 1..i/2, x[j])":                 n * n / 4,
		"sum(j = i..min(i + n/2 - 1, n), x[j])": n*n/4 + n/2*(n/2+1)/2,
	} {
		if got, _ := evaluate(t, "sum(i = 1..n, "+inner+")", x...); got != want {
			t.Errorf("with %s, f = %v, want %v", inner, got, want)
		}
	}
}

func TestAnEvaluationCanBeInterrupted(t *testing.T) {
	const n = 1_000_000
	objective, err := Scope{}.Objective("sum(i = 1..n, sum(j = 1..n, sin(x[i]*x[j])))")
	if err != nil {
		t.Fatal(err)
	}
	interrupt := make(chan struct{})
	close(interrupt)
	evaluator := objective.NewEvaluator(n)
	evaluator.Interrupt = interrupt
	if got := evaluator.Evaluate(make([]float64, n), nil); !math.IsNaN(got) {
		t.Errorf("f = %v, want NaN", got)
	}
}

func TestSequences(t *testing.T) {
	for text, want := range map[string][]float64{
		"i/n": {0.25, 0.5, 0.75, 1}, "2^(1 - i)": {1, 0.5, 0.25, 0.125}, "sum(j = 1..i, j)": {1, 3, 6, 10}, "m": {2, 2, 2, 2},
	} {
		sequence, err := Scope{Where: map[string]string{"m": "n/2"}}.Sequence("start", text)
		if err != nil {
			t.Fatal(err)
		}
		got := []float64{9, 9, 9, 9}
		err = sequence.Fill(got, nil)
		if err != nil || !slices.Equal(got, want) || sequence.Check(4) != nil {
			t.Errorf("%s gives %v, want %v", text, got, want)
		}
	}
}

func TestCanonicalTextIgnoresNamesAndSpacing(t *testing.T) {
	text := func(f string, where map[string]string) string {
		objective, err := Scope{Where: where}.Objective(f)
		if err != nil {
			t.Fatal(err)
		}
		return objective.String()
	}
	plain := text("sum(i = 1..n, (x[i] - 1)^2)", nil)
	if text("SUM(k=1..n,u**2)", map[string]string{"u": "x[k]-1.0", "unused": "7"}) != plain {
		t.Error("another spelling has another text")
	}
	if text("sum(i = 1..n, (x[i] - 1.0000000000000002)^2)", nil) == plain || text("sum(i = 2..n, (x[i] - 1)^2)", nil) == plain {
		t.Error("another function has the same text")
	}
}

// mistakes yields the kind of formula, its text and the message, from each
// paragraph of the file.
func mistakes(tb testing.TB) (cases [][3]string) {
	data, err := os.ReadFile("testdata/mistakes.txt")
	if err != nil {
		tb.Fatal(err)
	}
	for paragraph := range strings.SplitSeq(strings.TrimSpace(string(data)), "\n\n") {
		first, message, _ := strings.Cut(paragraph, "\n")
		kind, text, _ := strings.Cut(first, ": ")
		cases = append(cases, [3]string{kind, text, strings.TrimSpace(message)})
	}
	return cases
}

func compileAny(kind, text string, where map[string]string) error {
	if kind == "beta" {
		_, err := CompileRule(RuleText{HasMethod: true, Beta: text, Where: where, Params: []string{"mu"}})
		return err
	}
	objective, err := Scope{Where: where}.Objective(text)
	if err != nil {
		return err
	}
	return objective.Check(10)
}

func TestMistakesAreExplained(t *testing.T) {
	for _, c := range mistakes(t) {
		err := compileAny(c[0], c[1], map[string]string{"loop": "1 + loop"})
		if fault := new(*Error); !errors.As(err, fault) || err.Error() != c[2] {
			t.Errorf("%s: %s\n got %v\nwant %s", c[0], c[1], err, c[2])
		}
	}
}

func TestLimits(t *testing.T) {
	doubling := map[string]string{"w0": "x[1]"}
	for k := range 80 {
		doubling[fmt.Sprint("w", k+1)] = fmt.Sprintf("w%d + w%[1]d", k)
	}
	for _, f := range []string{
		"w80",
		strings.Repeat("1+", maxLength) + "1",
		strings.Repeat("(", 5000) + "1" + strings.Repeat(")", 5000),
		strings.Repeat("-", 5000) + "1",
		strings.Repeat("sum(i = 1..n, ", 5) + "1" + strings.Repeat(")", 5),
		"sum(i = 1..n, x[((((((i^63)^63)^63)^63)^63)^63)^63])",
	} {
		if err := compileAny("f", f, doubling); err == nil || !strings.Contains(err.Error(), "the limit") {
			t.Errorf("%.40s gives %v, want a limit", f, err)
		}
	}
}

// FuzzFormula checks that any text is either refused or can be evaluated.
func FuzzFormula(f *testing.F) {
	for _, c := range mistakes(f) {
		f.Add(c[1], "x[2*i] - 1")
	}
	f.Add("sum(i = 1..n/2, u^2*sum(j = i..min(i + 2, n), x[j]))/if(x[1] > 0, 2, n)", "x[2*i] - 1")
	f.Add("max(0, dot(g, u))/norm(g_prev - mu*s)^2", "y + c*d")
	f.Fuzz(func(t *testing.T, text, u string) {
		const n = 6
		where := map[string]string{"u": u}
		if rule, err := CompileRule(RuleText{HasMethod: true, Beta: text, Where: where, Params: []string{"mu"}}); err == nil {
			rule.Coefficients(&Inputs{}, Constants{}, nil)
		}
		objective, err := Scope{Where: where}.Objective(text)
		if err != nil || objective.Check(n) != nil || objective.Memory(n) > 1e6 || objective.Cost(n) > 1e6 {
			return
		}
		evaluator, x := objective.NewEvaluator(n), []float64{1, -2, 0.5, 0, 3, 0.25}
		if alone, both := evaluator.Evaluate(x, nil), evaluator.Evaluate(x, make([]float64, n)); alone != both && !math.IsNaN(alone+both) {
			t.Errorf("f is %v alone, but %v with its gradient", alone, both)
		}
	})
}
