package race

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/cgsweep/cgsweep/internal/task/tunable"
)

// The results change little with these numbers. docs/tuning.md says how to measure them.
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
// The function confine brings a position back between 0 and 1.
func (r *Race) bestOfDraws(draws int, distance float64, confine func(float64) float64) *Candidate {
	var best tunable.Values
	lowest := math.Inf(1)
	for range draws {
		parent := r.ranking[min(len(r.ranking)-1, int(meanParentRank*r.random.ExpFloat64()))]
		positions := slices.Clone(parent.positions)
		for k, p := range r.Method.Parameters {
			switch {
			case p.Names == nil:
				positions[k] = confine(positions[k] + distance*r.random.NormFloat64())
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

// reflected is for the search. If it stopped at the ends of a range, its candidates would
// gather there wherever a parameter matters little, and failures are most common there.
func reflected(position float64) float64 { return 1 - math.Abs(1-math.Abs(position)) }

// clamped lets a finalist reach the end of a range.
func clamped(position float64) float64 { return min(max(position, 0), 1) }

// centreOfBest returns a weighted mean of the best candidates, with the names of the very
// best. Their luck cancels in the mean.
func (r *Race) centreOfBest(count int) *Candidate {
	best := r.ranking[:min(count, len(r.ranking))]
	positions, weights := slices.Clone(best[0].positions), make([]float64, len(best))
	for rank := range best {
		weights[rank] = math.Log((float64(len(best)) + 0.5) / float64(rank+1))
	}
	for k, p := range r.Method.Parameters {
		if p.Names == nil {
			along := make([]float64, len(best))
			for rank, c := range best {
				along[rank] = c.positions[k]
			}
			positions[k] = stat.Mean(along, weights)
		}
	}
	return r.candidate(r.Method.At(positions))
}

// finalists returns the defaults, the values that the model expects to be best, the centres
// of the best few and of the best many, and then the best candidates, as far as the budget allows.
func (r *Race) finalists() (finalists []*Candidate) {
	left := r.schedule.Budget - r.Runs()
	const few, many = 8, 30
	first := []*Candidate{r.Defaults, r.bestOfDraws(drawsPerFinalist, finalDistance, clamped), r.centreOfBest(few), r.centreOfBest(many)}
	for _, c := range slices.Concat(first, r.ranking) {
		missing := r.schedule.RunsOfAll() - c.Runs()
		if missing <= left && len(finalists) < mostFinalists && !slices.Contains(finalists, c) {
			finalists = append(finalists, c)
			left -= missing
		}
	}
	return finalists
}

// mostFinalists is reached only where many candidates have run on all problems anyway.
const mostFinalists = 20
