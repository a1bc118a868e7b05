package compare

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Finding sums up the comparison of a solver with its baseline. Its text is
// the value of the column "finding" in CSV and JSON.
type Finding string

// The findings.
const (
	// Cheaper and MoreExpensive need an interval that excludes 1.
	Cheaper       Finding = "cheaper"
	MoreExpensive Finding = "dearer"
	// Mixed means cheaper with clearly fewer instances solved, or the reverse.
	Mixed Finding = "mixed"
	// Unclear means that the interval includes 1.
	Unclear Finding = "unclear"
	// TooFew means that there are too few problems for an interval.
	TooFew Finding = "too few"
	// TooShort means that the CPU times are too short to compare.
	TooShort Finding = "too short"
)

// A Comparison compares one solver with another, its baseline, on the instances
// that both tried.
type Comparison struct {
	Successes
	// A win is a lower cost, or solving an instance that the baseline did not
	// solve. An instance on which both failed is in none of the three counts.
	Wins, Ties, Losses int
	// Ratio is the geometric mean of cost / baseline's cost on the Instances
	// that both solved, which belong to Problems problems. NaN if there are none.
	Ratio               float64
	Instances, Problems int
	// Low and High are the ends of the interval around Ratio. They are NaN with
	// fewer than MinProblems problems, and with ShortTimes.
	Low, High float64
	// ShortTimes reports that the costs are CPU times too short to compare.
	ShortTimes bool
}

// Finding puts failures before cost. A solver that gives up on the hard
// instances looks cheap on the rest, so it is never simply cheaper.
func (c Comparison) Finding() Finding {
	noInterval := math.IsNaN(c.Low)
	switch {
	case c.ShortTimes:
		return TooShort
	case c.ClearlyFewer && (c.High < 1 || noInterval && c.Ratio < 1), c.ClearlyMore && (c.Low > 1 || noInterval && c.Ratio > 1):
		return Mixed
	case noInterval:
		return TooFew
	case c.High < 1:
		return Cheaper
	case c.Low > 1:
		return MoreExpensive
	}
	return Unclear
}

// VersusOptions are the choices of [Results.Versus].
type VersusOptions struct {
	Metric Metric
	// Seed starts the bootstrap.
	Seed uint64
	// Ties is the tolerance of [Tie].
	Ties float64
	// ShortTimes says that the costs are already known to be too short to compare.
	ShortTimes bool
}

// Tie reports whether the larger of two costs exceeds the smaller by at most
// the tolerance, which is a share of the smaller.
func Tie(a, b, tolerance float64) bool {
	const rounding = 1 + 1e-12 // so that 113 ties with 100 at a tolerance of 0.13
	return a == b || math.Abs(a-b) <= rounding*tolerance*min(a, b)
}

// Versus compares solver s with the baseline. The interval depends on the seed
// and the results of the two, and not on their order or on other solvers.
func (r *Results) Versus(s, baseline int, options VersusOptions) Comparison {
	m := options.Metric
	c := Comparison{Successes: r.Successes(s, baseline)}
	byProblem := make(map[int]logRatios)
	var ownTimes, otherTimes ShortCount
	for i := range r.Instances {
		own, other := r.runs[s][i], r.runs[baseline][i]
		switch {
		case !own.Tried() || !other.Tried():
		case own.Solved() && !other.Solved():
			c.Wins++
		case other.Solved() && !own.Solved():
			c.Losses++
		case m.known(own) && m.known(other):
			c.countCosts(m.Of(own), m.Of(other), options.Ties)
			sum := byProblem[r.functions[i]]
			sum.add(logRatios{math.Log(r.Cost(s, i, m) / r.Cost(baseline, i, m)), 1})
			byProblem[r.functions[i]] = sum
			ownTimes.add(own)
			otherTimes.add(other)
		}
	}
	problems := slices.SortedFunc(maps.Values(byProblem), func(a, b logRatios) int {
		return slices.Compare([]float64{a.sum, a.count}, []float64{b.sum, b.count})
	})
	var all logRatios
	for _, p := range problems {
		all.add(p)
	}
	c.Problems, c.Ratio, c.Low, c.High = len(problems), math.Exp(all.mean()), math.NaN(), math.NaN()
	c.ShortTimes = m.Timed() && c.Instances > 0 && (options.ShortTimes || ownTimes.TooShort() || otherTimes.TooShort())
	if c.Problems >= MinProblems && !c.ShortTimes {
		c.Low, c.High = interval(problems, options.Seed)
	}
	return c
}

// countCosts counts an instance that both solved.
func (c *Comparison) countCosts(own, other, tolerance float64) {
	c.Instances++
	switch {
	case Tie(own, other, tolerance):
		c.Ties++
	case own < other:
		c.Wins++
	default:
		c.Losses++
	}
}

// Successes compare how many instances two solvers solved, of those that both tried.
type Successes struct {
	Tried, Solved, SolvedByBaseline int
	// Ahead and Behind count the problems of which the solver solved more and fewer instances.
	Ahead, Behind int
	// ClearlyFewer and ClearlyMore say that the difference is large, or that it
	// is too one-sided to be chance.
	ClearlyFewer, ClearlyMore bool
}

// Successes compares the instances that solver s and the baseline solved.
func (r *Results) Successes(s, baseline int) Successes {
	var c Successes
	leads := make(map[int]int) // by problem, how many more instances s solved
	for i := range r.Instances {
		own, other := r.runs[s][i], r.runs[baseline][i]
		if !own.Tried() || !other.Tried() {
			continue
		}
		c.Tried++
		switch {
		case own.Solved() && other.Solved():
			c.Solved++
			c.SolvedByBaseline++
		case own.Solved():
			c.Solved++
			leads[r.functions[i]]++
		case other.Solved():
			c.SolvedByBaseline++
			leads[r.functions[i]]--
		}
	}
	for _, lead := range leads {
		if lead > 0 {
			c.Ahead++
		} else if lead < 0 {
			c.Behind++
		}
	}
	c.ClearlyMore = isClear(c.Solved-c.SolvedByBaseline, c.Tried, c.Ahead, c.Behind, 1)
	c.ClearlyFewer = isClear(c.SolvedByBaseline-c.Solved, c.Tried, c.Behind, c.Ahead, 1)
	return c
}

// isClear reports whether a lead in instances solved is large, or too one-sided to be chance.
// It is one of that many comparisons, and comes from supporting against opposing problems.
func isClear(lead, tried, supporting, opposing, comparisons int) bool {
	const level = 1 - Confidence
	share := float64(lead) / float64(tried)
	isRare := func(level float64) bool {
		return lead > 0 && supporting > opposing && signTest(supporting, opposing) < level
	}
	if comparisons == 1 {
		// One function at two sizes is one case, so a large lead needs two problems.
		return share >= 0.05 && lead >= 2 && supporting >= 2 || isRare(level)
	}
	// Rounding alone can change 5% of the instances, and among many comparisons it soon does.
	// But a small set cannot reach the corrected level, even if a solver fails on all of it.
	return isRare(sharedLevel(comparisons)) || share >= 0.5 && isRare(level)
}

// sharedLevel is the level of each test among several comparisons, by Bonferroni's
// correction. A comparison makes two tests: of the instances solved, and of the cost.
func sharedLevel(comparisons int) float64 { return (1 - Confidence) / float64(2*comparisons) }

// signTest returns the probability of so few opposing problems, or of so many, if each
// problem favoured either solver with equal probability.
func signTest(supporting, opposing int) float64 {
	return 2 * distuv.Binomial{N: float64(supporting + opposing), P: 0.5}.CDF(float64(opposing))
}
