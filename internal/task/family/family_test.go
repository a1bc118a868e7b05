package family

import (
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/pkg/problem"
)

func TestFunctionsAndFamilies(t *testing.T) {
	fit := func(column float64) *problem.Definition {
		return &problem.Definition{F: "sum(i = 1..n, (x[i] - a[1])^2)", Data: map[string]problem.Data{"a": {Values: []float64{column}}}}
	}
	problems := []Problem{
		{"booth start=2", nil},
		{"far", fit(1)},
		{"fit seed=1", fit(2)},
		{"booth start=3", nil},
		{"fit seed=2", fit(1)}, // joins the two before it
		{"other data", fit(3)},
		{"DIXMAANA1", nil},
		{"mine", &problem.Definition{Name: "dixmaanl", F: "x[1]"}},
		{"p1", nil},
		{"p2", nil},
	}
	if got, want := Functions(problems), []int{0, 1, 1, 0, 1, 2, 3, 4, 5, 6}; !slices.Equal(got, want) {
		t.Errorf("the functions are %v, want %v", got, want)
	}
	if got, want := Families(problems), []int{0, 1, 1, 0, 1, 1, 2, 2, 3, 4}; !slices.Equal(got, want) {
		t.Errorf("the families are %v, want %v", got, want)
	}
}

func TestEachValueOfAParameterIsAFunctionOfOneFamily(t *testing.T) {
	ridge := func(c float64) *problem.Definition {
		return &problem.Definition{F: "c*x[1]^2", Params: map[string]float64{"c": c}}
	}
	problems := []Problem{{"ridge c=1", ridge(1)}, {"ridge c=2", ridge(2)}}
	if functions, families := Functions(problems), Families(problems); functions[1] != 1 || families[1] != 0 {
		t.Errorf("the functions are %v, and the families %v", functions, families)
	}
}

func TestRelativesInThePublishedCollections(t *testing.T) {
	var problems []Problem
	var want []int
	for family, members := range []string{
		"ext-rosenbrock, Generalized Rosenbrock, ROSENBR, GENROSE, EXTROSNB", "dixmaana, dixmaanl, DIXMAANP", "CURLY10, SCURLY30, curly20",
		"cosine, SSCOSINE", "sine", "ext-powell, POWELLSG", "powell-badly-scaled", "PALMER1C, PALMER8C", "tridia, TRIDIA", "gen-tridiagonal-1, ext-tridiagonal-2",
	} {
		for name := range strings.SplitSeq(members, ", ") {
			problems, want = append(problems, Problem{Label: name}), append(want, family)
		}
	}
	if got := Families(problems); !slices.Equal(got, want) {
		t.Errorf("the families are %v, want %v", got, want)
	}
}
