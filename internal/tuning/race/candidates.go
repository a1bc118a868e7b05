package race

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/cgsweep/cgsweep/internal/task/tunable"
)

// docs/guides/tuning.md says how to measure the effect of a change to these numbers.
const (
	// survivorShare is the part of a round that goes to earlier candidates.
	survivorShare = 0.2
	// A new candidate lies about this far from its parent, as a share of each range.
	firstDistance, lastDistance, finalDistance = 0.3, 0.15, 0.1
	// meanParentRank is the mean place in the ranking of a new candidate's parent.
	meanParentRank                      = 3
	drawsPerCandidate, drawsPerFinalist = 4, 100
	// triesPerPlace ends the search for new values where a list has few.
	triesPerPlace = 10
)

// spread enters the defaults, and points of a scrambled Halton sequence.
func (r *Race) spread(f *field) {
	f.enter(r.candidate(r.Method.Nearest(r.Defaults.Values)))
	dimension := len(r.Method.Parameters)
	points := mat.NewDense(2*f.width, dimension, nil)
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(dimension, nil), Src: r.random}.Sample(points)
	for k := 0; k < 2*f.width && !f.isFull(); k++ {
		f.enter(r.candidate(r.Method.At(points.RawRowView(k))))
	}
}

// bestOfDraws draws values near good candidates, and returns those that the model prefers.
func (r *Race) bestOfDraws(draws int, distance float64) *Candidate {
	var best tunable.Values
	lowest := math.Inf(1)
	for range draws {
		parent := r.ranking[min(len(r.ranking)-1, int(meanParentRank*r.random.ExpFloat64()))]
		positions := slices.Clone(parent.positions)
		for k, p := range r.Method.Parameters {
			switch {
			case p.Names == nil:
				positions[k] += distance * r.random.NormFloat64()
			case r.random.Float64() < 1.5*distance:
				positions[k] = r.random.Float64()
			}
		}
		values := r.Method.At(positions)
		predicted := r.model.predict(r.Method.Positions(values))
		if predicted < lowest {
			best, lowest = values, predicted
		}
	}
	return r.candidate(best)
}

// finalists returns the defaults, the values that the model expects to be best, and as many
// of the best candidates as the budget allows. Those that need no more runs are among them too.
func (r *Race) finalists() (finalists []*Candidate) {
	left := r.schedule.Budget - r.Runs()
	for _, c := range slices.Concat([]*Candidate{r.Defaults, r.bestOfDraws(drawsPerFinalist, finalDistance)}, r.ranking) {
		if slices.Contains(finalists, c) || len(finalists) == mostFinalists {
			continue
		}
		missing := r.schedule.RunsOfAll() - c.Runs()
		left -= missing
		if left >= 0 || missing == 0 {
			finalists = append(finalists, c)
		}
	}
	return finalists
}

// mostFinalists is reached only where many candidates have run on all problems anyway.
const mostFinalists = 20
