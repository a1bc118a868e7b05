package tunable_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/cgsweep/cgsweep/internal/task/tunable"
)

func TestValuesHaveFewDigits(t *testing.T) {
	for _, c := range []struct {
		p        tunable.Parameter
		position float64
		want     string
	}{
		{tunable.Parameter{From: 0, To: 1}, 0.12345, "0.12"},
		{tunable.Parameter{From: -1, To: 1}, 0.4999, "0"},
		{tunable.Parameter{From: 0.9, To: 0.999}, 0.5123, "0.951"},
		{tunable.Parameter{From: 1e-8, To: 1e-2, IsLog: true}, 0.25, "3.2e-7"},
		{tunable.Parameter{From: 0.01234, To: 0.9, IsLog: true}, -3, "0.01234"},
		{tunable.Parameter{From: 1, To: 20, IsWhole: true}, 0.3, "7"},
		{tunable.Parameter{From: 1, To: 9, Numbers: []float64{1, 2, 9}}, 1, "9"},
		{tunable.Parameter{Names: []string{"none", "powell"}}, 0.49, "none"},
	} {
		if got := c.p.Text(c.p.At(c.position)); got != c.want {
			t.Errorf("%v at %v is %s, want %s", c.p, c.position, got, c.want)
		}
	}
}

func TestRoundingMovesAValueLittleAndStaysInTheRange(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		p := tunable.Parameter{From: math.Exp(20 * random.NormFloat64()), IsLog: random.IntN(2) == 0}
		p.To = p.From * (2 + math.Exp(5*random.NormFloat64()))
		position := random.Float64()
		value := p.At(position)
		short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 4, 64), 64)
		if value < p.From || value > p.To || math.Abs(p.Position(value)-position) > 0.02 || short != value && value != p.From && value != p.To {
			t.Fatalf("%v at %v is %v", p, position, value)
		}
	}
}
