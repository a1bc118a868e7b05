package problem

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestRandomDataHasItsDistributionAndIsIndependent(t *testing.T) {
	const count = 40_001
	draw := func(r Random) []float64 {
		table, err := r.generate(false)
		if err != nil {
			t.Fatal(err)
		}
		return table.Values[:count]
	}
	for name, cdf := range map[string]func(float64) float64{"normal": distuv.UnitNormal.CDF, "uniform": distuv.UnitUniform.CDF} {
		values := draw(Random{name, count, 1, 1})
		// Both limits are passed by chance less than once in a thousand times.
		for what, other := range map[string][]float64{
			"the next seed": draw(Random{name, count, 1, 2}), "another size": draw(Random{name, count, 2, 1}), "the next number": append(values[1:count:count], 0),
		} {
			if c := stat.Correlation(values, other, nil); math.Abs(c) > 3.5/math.Sqrt(count) {
				t.Errorf("%s: the correlation with %s is %v", name, what, c)
			}
		}
		for k, v := range slices.Sorted(slices.Values(values)) {
			if gap := math.Abs(cdf(v) - float64(k)/count); gap > 2/math.Sqrt(count) {
				t.Fatalf("%s: at %v, the distribution is off by %v", name, v, gap)
			}
		}
	}
}

// Published results depend on these numbers, so they never change.
func TestRandomDataIsPinned(t *testing.T) {
	for name, want := range map[string][]float64{
		"normal":  {0.4310085797374924, 0.4561476868547438, -0.33266414066538286},
		"uniform": {0.30978482970603516, 0.5038748447107487, 0.981542589638028},
	} {
		if table, err := (Random{name, 3, 1, 7}).generate(false); err != nil || !slices.Equal(table.Values, want) {
			t.Errorf("%s: got %#v, %v", name, table.Values, err)
		}
	}
}
