package eval_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
)

func compile(t testing.TB, scope formula.Scope, f string, n int) *formula.Objective {
	t.Helper()
	objective, err := scope.Objective(f)
	if err == nil {
		err = objective.Check(n)
	}
	if err != nil {
		t.Fatalf("%s: %v", f, err)
	}
	return objective
}

func evaluate(t *testing.T, f string, x []float64) (float64, []float64) {
	t.Helper()
	grad := make([]float64, len(x))
	return compile(t, formula.Scope{}, f, len(x)).NewEvaluator(len(x)).Evaluate(x, grad), grad
}

type at = []float64

type gradientCase struct {
	f       string
	x, want []float64
}

func expectGradients(t *testing.T, cases []gradientCase) {
	t.Helper()
	for _, c := range cases {
		f := strings.ReplaceAll(c.f, "NORM", "sqrt(sum(k = 1..n, x[k]^2))")
		_, got := evaluate(t, f, c.x)
		if !slices.EqualFunc(got, c.want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-13*math.Abs(b) }) {
			t.Errorf("the gradient of %s at %v is %v, want %v", c.f, c.x, got, c.want)
		}
	}
}

func TestZeroTimesInfinityDoesNotSpoilAGradientThatExists(t *testing.T) {
	expectGradients(t, []gradientCase{
		// An intermediate value overflows or underflows.
		{"1/(1 + exp(-100*x[1])) + x[1]^2", at{-10}, at{-20}},
		{"sum(i = 1..n, 1/(1 + exp(x[i])))", at{1000, 0}, at{0, -0.25}},
		{"exp(-exp(x[1])) + x[1]", at{800}, at{1}},
		{"tanh(exp(x[1])) + atan(sinh(x[1])) + 1/cosh(x[1])^2 + x[1]", at{800}, at{1}},
		{"atan2(x[2], exp(x[1])) + x[1]", at{800, 1}, at{1, 0}},
		{"sqrt(exp(-x[1])) + x[1]", at{800}, at{1}},
		{"exp(-x[1]^40) + x[1]", at{1e8}, at{1}},
		{"min(1, exp(x[1]))*x[1]", at{800}, at{1}},
		// A root or a pole is flattened by what follows it.
		{"NORM^3/3 - x[1]", at{0, 0}, at{-1, 0}},
		{"NORM^2 + x[2]", at{0, 0}, at{0, 1}},
		{"NORM*x[1] + x[2]", at{0, 0}, at{0, 1}},
		{"cos(NORM) + sin(NORM)^2 + x[2]", at{0, 0}, at{0, 1}},
		{"(1 + NORM)*exp(-NORM) + x[2]", at{0, 0}, at{0, 1}},
		{"sum(i = 1..n, x[i]^2)^0.75 + x[2]", at{0, 0}, at{0, 1}},
		{"sqrt(x[1]^4) + x[1]*sqrt(abs(x[1])) + sqrt(x[1])^3 + x[1]", at{0}, at{1}},
		{"exp(-1/x[1]^2) + 1/(1 + 1/x[1]^2) + x[1]", at{0}, at{1}},
		{"NORM^2*cos(atan2(x[2], x[1])) + x[2]", at{0, 0}, at{0, 1}},
		{"1e300*NORM^3 + 1e-300*x[1]", at{0, 0}, at{1e-300, 0}},
		{"sum(i = 1..n, sqrt(sum(j = 1..i, x[j]^2))^3)", at{0, 2}, at{0, 12}},
		// A term is constant.
		{"sum(i = 1..n, sum(j = 1..n, (sqrt((x[i] - x[j])^2) - abs(i - j))^2))", at{2, 4}, at{-4, 4}},
		{"sum(i = 1..n, sum(j = 1..n, sqrt((x[i] - x[j])^2)))", at{2, 4}, at{-2, 2}},
		{"sum(i = 1..n, sum(j = 1..n, abs(3*x[i] - 3*x[j])^0.5))", at{0, 3}, at{-1, 1}},
		{"sum(i = 1..2, sum(j = 1..2, sqrt(sum(k = 0..1, (x[2*i - k] - x[2*j - k])^2))))", at{0, 0, 3, 4}, at{-1.2, -1.6, 1.2, 1.6}},
		{"sum(i = 1..n, (i - 1)*sqrt(x[i]))", at{0, 4}, at{0, 0.25}},
		{"sum(i = 1..n, sqrt(max(0, x[i])))", at{-1, 4}, at{0, 0.25}},
		{"0*sqrt(x[1]) + x[1]", at{0}, at{1}},
		{"sum(i = 1..n, sum(j = 1..i - 1, x[i]/(i - 1)))", at{5, 6}, at{0, 1}},
		// A branch is not taken.
		{"if(x[1] > 0, sum(i = 1..n, log(x[i])), x[2]^2)", at{0, 3}, at{0, 6}},
		{"sum(i = 1..n, if(i > 1, sum(j = 1..i, x[j]/(i - 1)), 0))", at{5, 6}, at{1, 1}},
		{"if(x[1] > 0, sqrt(x[1]), 0) + if(x[1] > 1, 2*sqrt(x[1]), x[1])", at{-1}, at{1}},
	})
}

// A gradient of 0 would count as convergence, and none of these points is stationary.
func TestACuspHasNoFiniteGradient(t *testing.T) {
	for _, f := range []string{
		"sqrt(abs(x[1]))", "-sqrt(x[1]^2)", "-(x[1]^2)^(1/3)", "-abs(x[1])^0.5", "-sqrt(x[1]^2 + x[2]^2)",
		"-(x[1]^4 + x[2]^4)^0.25", "-(x[1]^8)^0.125", "exp(-sqrt(x[1]^2 + x[2]^2))", "-1e-300*sqrt(x[1]^2)",
		"-sqrt(x[1])^2", "cos(sqrt(x[1]))", "cos(sqrt(x[1])) + max(x[2], -1)^2", "-sqrt(x[1])*sqrt(x[2])", "(x[1]^(1/3))^3",
		"1/(1 + 1/x[1])", "exp(log(x[1]))", "atan(1/x[1])", "atan2(1, 1/x[1])", "acos(1 - x[1]^2)", "atan2(x[1], x[2])", "sqrt(max(0, x[1]))",
		"sqrt(x[1]^2)^3 - sqrt(x[2]^2)", "-sum(i = 1..n, sum(j = 1..n, sqrt((x[i] - x[j])^2)))",
	} {
		value, grad := evaluate(t, f, at{0, 0})
		if sum := grad[0] + grad[1]; math.IsNaN(value) || !math.IsNaN(sum-sum) {
			t.Errorf("%s is %v at 0, with the gradient %v", f, value, grad)
		}
	}
}

func TestTiesShareTheDerivativeEqually(t *testing.T) {
	expectGradients(t, []gradientCase{
		{"max(0, x[1]) + log(1 + exp(-abs(x[1])))", at{0}, at{0.5}},
		{"max(x[1], -x[1]) + min(x[1], x[1])", at{0}, at{1}},
		{"min(x[1], x[2], x[3])", at{1, 1, 1}, at{1. / 3, 1. / 3, 1. / 3}},
		{"max(x[1], x[2], x[3], x[4])", at{2, 1, 2, 2}, at{1. / 3, 0, 1. / 3, 1. / 3}},
		{"max(max(x[1], x[2]), max(x[3], 1))", at{1, 1, 1}, at{0.25, 0.25, 0.25}},
		{"max(x[1], min(x[2], x[3]))", at{1, 1, 1}, at{0.5, 0.25, 0.25}},
		{"max(0, 0.0, -1, x[1])", at{0}, at{0.5}},
		{"sum(i = 3..n, min(x[1], x[2], x[i]))", at{1, 1, 1, 5}, at{5. / 6, 5. / 6, 1. / 3, 0}},
	})
}

func TestSlopesStayAccurateFarFromZero(t *testing.T) {
	sech := func(x float64) float64 { return 1 / math.Cosh(x) }
	expectGradients(t, []gradientCase{
		{"1e20*tanh(x[1])", at{20}, at{1e20 * sech(20) * sech(20)}},
		{"sum(i = 1..n, tanh(x[i]))", at{-300, 9, 0}, at{sech(300) * sech(300), sech(9) * sech(9), 1}},
		{"sum(i = 1..n, x[i]^-2)", at{1e100, -1e-100}, at{-2e-300, 2e300}},
		{"x[1]^-20 + 3/x[2]^20", at{1e10, 1e-10}, at{-2e-209, -6e211}},
		{"1e300*x[1]^-2 + 1e300*x[2]^-2.5", at{1e120, 1e100}, at{-2e-60, -2.5e-50}},
		{"1/(1 + x[1]^2) + 1/(1 + exp(x[2]))", at{1e100, 500}, at{-2e-300, -math.Exp(-500)}},
		{"1/(x[1]*x[2])", at{1e-100, 1e-100}, at{-1e300, -1e300}},
		{"softplus(x[1]) + expm1(x[2]) + softplus(x[3])", at{-500, -500, 800}, at{math.Exp(-500), math.Exp(-500), 1}},
		{"atan2(x[1], x[2])", at{3e200, 4e200}, at{0.16e-200, -0.12e-200}},
		{"asin(x[1])", at{1 - 0x1p-41}, at{0x1p20 / math.Sqrt(1-0x1p-42)}},
	})
}
