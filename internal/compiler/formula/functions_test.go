package formula

import (
	"slices"
	"strings"
	"testing"
)

func TestSignAndModWithTheirSlopes(t *testing.T) {
	// −7 = −3·3 + 2
	f, grad := evaluate(t, "mod(x[1], x[2]) + 10*sign(x[1])", -7, 3)
	if f != -8 || !slices.Equal(grad, []float64{1, 3}) {
		t.Errorf("f = %v with the gradient %v, want -8 with [1 3]", f, grad)
	}
}

func TestAddedFunctionsGiveWayToOwnNames(t *testing.T) {
	where := map[string]string{"sign": "-2", "abs": "5"}
	objective, err := Scope{Where: where}.Objective("sign*x[1] + abs(abs)")
	if err != nil {
		t.Fatal(err)
	}
	if got := objective.NewEvaluator(1).Evaluate([]float64{3}, nil); got != -1 {
		t.Errorf("f = %v, want -1", got)
	}
	if _, err := (Scope{Where: where}).Objective("sign(x[1] + 1)"); err == nil || !strings.Contains(err.Error(), "sign is not a function") {
		t.Errorf("a product without its * gives %v", err)
	}
	if _, err := CompileRule(RuleText{HasMethod: true, Beta: "mod*dot(g, y)", Params: []string{"mod"}}); err != nil {
		t.Errorf("a param named mod gives %v", err)
	}
}
