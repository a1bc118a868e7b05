package compare

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// The constants of the bootstrap.
const (
	Confidence = 0.95
	Resamples  = 2000
	// MinProblems is the smallest number of problems that gets an interval. With
	// fewer, even an interval from the lowest to the highest ratio misses the true
	// ratio much more often than 5% of the time.
	MinProblems = 6
)

// logRatios holds the sum and the number of the logarithms of cost ratios.
type logRatios struct{ sum, count float64 }

func (l *logRatios) add(other logRatios) {
	l.sum += other.sum
	l.count += other.count
}

func (l *logRatios) mean() float64 { return l.sum / l.count }

// interval resamples whole problems, because the results of one function at ten
// dimensions or from ten starts are not independent.
func interval(problems []logRatios, seed uint64) (low, high float64) {
	n := len(problems)
	random := rand.New(rand.NewPCG(seed, 0))
	means := make([]float64, Resamples)
	for k := range means {
		var sample logRatios
		for range n {
			sample.add(problems[random.IntN(n)])
		}
		means[k] = sample.mean()
	}
	slices.Sort(means)
	tail := expandedTail(float64(n))
	return math.Exp(stat.Quantile(tail, stat.Empirical, means, nil)), math.Exp(stat.Quantile(1-tail, stat.Empirical, means, nil))
}

// expandedTail returns the share of the resamples to cut from each end. Plain
// percentiles give too narrow an interval for a small sample. The expanded
// percentile interval widens it as Student's t widens the normal interval.
func expandedTail(n float64) float64 {
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1 - Confidence) / 2)
	return distuv.UnitNormal.CDF(t * math.Sqrt(n/(n-1)))
}
