package problem

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
	"github.com/cgsweep/cgsweep/internal/source/datafile"
)

// Random is an array of independent random numbers. All four fields together decide the
// numbers, which are the same on every CPU and in every release.
type Random struct {
	// Distribution is "normal", with mean 0 and variance 1, or "uniform", from 0 to 1.
	Distribution string `json:"distribution"`
	Rows         int    `json:"rows"`
	Columns      int    `json:"columns"`
	Seed         int    `json:"seed"`
}

var distributions = map[string]func(*rand.ChaCha8, []float64){"normal": fillNormal, "uniform": fillUniform}

// id also seeds the generator. So two arrays of different sizes are independent, even
// if they have the same seed.
func (r Random) id() string {
	return fmt.Sprintf("%s %d %d seed %d", r.Distribution, r.Rows, r.Columns, r.Seed)
}

func (r Random) generate(asVector bool) (*datafile.Table, error) {
	fill := distributions[r.Distribution]
	switch {
	case fill == nil:
		return nil, fmt.Errorf("the distribution must be normal or uniform, not %.40q", r.Distribution)
	case r.Rows < 1 || r.Columns < 1 || float64(r.Rows)*float64(r.Columns) > datafile.MaxEntries:
		return nil, fmt.Errorf("an array has from 1 to %d numbers, not %d × %d", datafile.MaxEntries, r.Rows, r.Columns)
	}
	a := array.Array{Rows: r.Rows, Cols: r.Columns, Values: make([]float64, r.Rows*r.Columns)}
	// ChaCha8's output is fixed; the conversions of package rand are not promised to be.
	fill(rand.NewChaCha8(sha256.Sum256([]byte(r.id()))), a.Values)
	if asVector && a.Rows == 1 {
		a.Rows, a.Cols = a.Cols, 1
	}
	return &datafile.Table{Array: a}, nil
}

// uniform returns a number that is neither 0 nor 1, so that its logarithm is finite.
func uniform(random *rand.ChaCha8) float64 {
	return float64(float64(random.Uint64()>>11|1) * 0x1p-53)
}

func fillUniform(random *rand.ChaCha8, values []float64) {
	for k := range values {
		values[k] = uniform(random)
	}
}

// fillNormal uses Marsaglia's polar method, which makes two numbers at a time.
func fillNormal(random *rand.ChaCha8, values []float64) {
	for len(values) > 0 {
		u, v := float64(2*uniform(random))-1, float64(2*uniform(random))-1
		s := float64(u*u) + float64(v*v)
		if s >= 1 {
			continue
		}
		factor := math.Sqrt(-2 * vec.Log.Apply(s, 0, 0) / s)
		values = values[copy(values, []float64{u * factor, v * factor}):]
	}
}
