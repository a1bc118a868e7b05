package compare

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cgsweep/cgsweep/internal/task/family"
)

// The families of problems are divided into this many folds, and that is repeated,
// because the outcome of a single division depends much on chance.
const (
	Folds   = 5
	Repeats = 20
)

// A CrossValidation measures a best setting on problems that had no part in choosing it.
// On the problems that chose it, the winner of many settings looks better than it is.
type CrossValidation struct {
	results *Results
	metric  Metric
	// families goes by instance, and folds by repeat and then by family.
	families []int
	folds    [][]int
}

// CrossValidation divides the families of problems at random.
func (r *Results) CrossValidation(m Metric, seed uint64) CrossValidation {
	cv := CrossValidation{results: r, metric: m, families: r.numberInstances(family.Families)}
	random := rand.New(rand.NewPCG(seed, 1))
	for range Repeats {
		folds := random.Perm(slices.Max(cv.families) + 1)
		for k := range folds {
			folds[k] %= Folds
		}
		cv.folds = append(cv.folds, folds)
	}
	return cv
}

// Ratio is like that of a [Comparison], between the best of the candidates and the best of the
// baseline's. On each instance, both are chosen without the fold that it lies in. The ratio
// is NaN if there is only one family.
func (cv CrossValidation) Ratio(candidates, ofBaseline []int) float64 {
	if len(cv.folds[0]) < 2 {
		return math.NaN()
	}
	ownScores, otherScores := cv.scores(candidates), cv.scores(ofBaseline)
	byPair := make(map[[2]int][]logRatios) // few pairs are ever chosen
	var all logRatios
	for _, folds := range cv.folds {
		own, other := bestWithoutEachFold(ownScores, folds), bestWithoutEachFold(otherScores, folds)
		for f, fold := range folds {
			pair := [2]int{candidates[own[fold]], ofBaseline[other[fold]]}
			if byPair[pair] == nil {
				byPair[pair] = cv.ratiosByFamily(pair[0], pair[1])
			}
			all.add(byPair[pair][f])
		}
	}
	return math.Exp(all.mean())
}

func (cv CrossValidation) ratiosByFamily(s, baseline int) []logRatios {
	r, m := cv.results, cv.metric
	ratios := make([]logRatios, len(cv.folds[0]))
	for i, f := range cv.families {
		if m.known(r.runs[s][i]) && m.known(r.runs[baseline][i]) {
			ratios[f].add(logRatios{math.Log(r.Cost(s, i, m) / r.Cost(baseline, i, m)), 1})
		}
	}
	return ratios
}

// A score orders solvers as [Results.Rank] does, and can be added up over instances.
type score struct {
	solved  int
	logCost float64
}

func (s *score) add(other score) {
	s.solved += other.solved
	s.logCost += other.logCost
}

func (s *score) beats(other score) bool {
	return s.solved > other.solved || s.solved == other.solved && s.logCost < other.logCost
}

// scores goes by candidate and then by family.
func (cv CrossValidation) scores(candidates []int) [][]score {
	among := cv.results.Only(candidates)
	complete, common := among.Complete(), among.where(cv.metric.known)
	scores := make([][]score, len(candidates))
	for s := range scores {
		scores[s] = make([]score, len(cv.folds[0]))
		for _, i := range complete {
			if among.runs[s][i].Solved() {
				scores[s][cv.families[i]].solved++
			}
		}
		for _, i := range common {
			scores[s][cv.families[i]].logCost += math.Log(among.Cost(s, i, cv.metric))
		}
	}
	return scores
}

// bestWithoutEachFold returns places in scores. Of equal candidates it takes the first.
func bestWithoutEachFold(scores [][]score, folds []int) (best [Folds]int) {
	var bestScores [Folds]score
	for s, byFamily := range scores {
		var without [Folds]score
		for f, one := range byFamily {
			for fold := range without {
				if fold != folds[f] {
					without[fold].add(one)
				}
			}
		}
		for fold := range without {
			if s == 0 || without[fold].beats(bestScores[fold]) {
				best[fold], bestScores[fold] = s, without[fold]
			}
		}
	}
	return best
}
