package problem

import (
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

func TestEveryBuiltInProblemAgreesWithTheInterpreter(t *testing.T) {
	for _, name := range Sets() {
		set, _ := Set(name)
		for _, d := range set {
			p, compared := testkit.Must(Compile(d))(t), 0
			for n := 1; n <= 100 && compared < 3; n += 1 + n/12 {
				if p.Check(n) != nil {
					continue
				}
				compared++
				if field, err := p.compareWithInterpreter(t.Context(), n); err != nil {
					t.Errorf("%s of %s at n = %d: %v", field, d.Name, n, err)
				}
			}
		}
	}
}

// A fault of the compiler is imitated by showing the interpreter another text.
func TestAFormulaThatIsComputedWronglyGetsAWarning(t *testing.T) {
	d := Definition{F: "sum(i = 1..n, x[i]^2)", Start: Point{Formula: "n/n"}, Measures: map[string]string{"m": "x[1]"}, MultipleOf: 5}
	for want, spoil := range map[string]func(*Problem){
		"f: do not trust the results of this problem: at n = 15, its value is 15 when compiled, but 14": func(p *Problem) {
			p.model.objective.(formulaObjective).Written = "sum(i = 2..n, x[i]^2)"
		},
		"its derivative by x[1] is 2 when compiled, but 30": func(p *Problem) { p.model.objective.(formulaObjective).Written = "n*x[1]^2" },
		"start: do not trust":                               func(p *Problem) { p.start.sequence.Written = "i" },
		"measures.m: do not trust":                          func(p *Problem) { p.model.measures[0].objective.(formulaObjective).Written = "x[2]" },
	} {
		p := testkit.Must(Compile(d))(t)
		if warnings := p.Verify(t.Context(), []int{1e6}); warnings != nil {
			t.Fatal(warnings)
		}
		spoil(p)
		if warnings := p.Verify(t.Context(), []int{1e6}); len(warnings) != 1 || !strings.Contains(warnings[0].Error(), want) {
			t.Errorf("got %v, want %s", warnings, want)
		}
	}
}

func TestTheSecondOpinionGivesUpOnALongFormula(t *testing.T) {
	d := Definition{F: "sum(i = 1..1e9, sum(j = 1..1e9, sin(i*j*x[1])))", Start: Point{Cycle: []float64{1}}}
	long := d
	long.Start = Point{Formula: "sum(j = 1..1e9, sum(k = 1..1e9, sin(i*j*k)))"}
	for _, d := range []Definition{d, long} {
		if warnings := testkit.Must(Compile(d))(t).Verify(t.Context(), []int{2}); warnings != nil {
			t.Error(warnings)
		}
	}
}
