package race

import (
	"math"
	"slices"
)

// Differences of logarithms count in full up to about linearRange. Beyond it they count by
// their logarithm, so that neither one failure nor a hopeless candidate outweighs the rest.
const linearRange = 0.1

func damped(difference float64) float64   { return linearRange * math.Asinh(difference/linearRange) }
func undamped(difference float64) float64 { return linearRange * math.Sinh(difference/linearRange) }

// observations compares each run with the lower quartile of all candidates' runs of that
// instance. Pairing them so removes the large differences between the problems.
func (r *Race) observations() []observation {
	usual := make([][]float64, len(r.schedule.runs))
	for p, runs := range r.schedule.runs {
		ran := slices.DeleteFunc(slices.Clone(r.Candidates), func(c *Candidate) bool { return c.LogCosts[p] == nil })
		for run := 0; run < runs && len(ran) > 0; run++ {
			costs := make([]float64, len(ran))
			for k, c := range ran {
				costs[k] = c.LogCosts[p][run]
			}
			slices.Sort(costs)
			usual[p] = append(usual[p], costs[len(costs)/4])
		}
	}
	return r.observationsAgainst(usual, damped)
}

// observationsAgainst returns, for each candidate and batch, the damped mean of the
// weighed differences between its logarithms of costs and the given ones.
func (r *Race) observationsAgainst(reference [][]float64, weigh func(float64) float64) (all []observation) {
	for _, c := range r.Candidates {
		for b, batch := range r.schedule.batches {
			if c.LogCosts[batch[0]] == nil || !r.IsAllowed(c) {
				continue
			}
			sum, runs := 0.0, 0
			for _, p := range batch {
				for run, cost := range c.LogCosts[p] {
					sum += weigh(cost - reference[p][run])
					runs++
				}
			}
			all = append(all, observation{c.positions, b, damped(sum / float64(runs))})
		}
	}
	return all
}

// AboutAsGood is the share by which a score may exceed that of the choice, and still be about as good.
const AboutAsGood = 0.03

// A Profile is the estimated training score along one parameter, with the others as chosen.
type Profile struct {
	// Values ascend, and include the chosen one.
	Values, Scores []float64
	// IsGood marks the values that are about as good. In a range they lie together.
	IsGood []bool
}

// Profiles returns a profile for each parameter, once the race is over.
func (r *Race) Profiles() (profiles []Profile) {
	chosen, m := r.Best(), newModel(r.Method)
	copy(m.scales, r.model.scales)
	m.fit(r.observationsAgainst(chosen.LogCosts, func(difference float64) float64 { return difference }))
	for k, parameter := range r.Method.Parameters {
		const points = 60
		p := Profile{Values: []float64{chosen.Values[k]}}
		for step := range points + 1 {
			p.Values = append(p.Values, parameter.At(float64(step)/points))
		}
		slices.Sort(p.Values)
		p.Values = slices.Compact(p.Values)
		for _, value := range p.Values {
			values := slices.Clone(chosen.Values)
			values[k] = value
			ratio := math.Exp(undamped(m.predict(r.Method.Positions(r.Method.Nearest(values))) - m.predict(chosen.positions)))
			p.Scores, p.IsGood = append(p.Scores, ratio*chosen.Score()), append(p.IsGood, ratio <= 1+AboutAsGood)
		}
		if parameter.Names == nil {
			keepRunAround(p.IsGood, slices.Index(p.Values, chosen.Values[k]))
		}
		profiles = append(profiles, p)
	}
	return profiles
}

// keepRunAround clears every mark that a gap separates from the one at centre.
func keepRunAround(marks []bool, centre int) {
	for k := centre + 1; k < len(marks); k++ {
		marks[k] = marks[k] && marks[k-1]
	}
	for k := centre - 1; k >= 0; k-- {
		marks[k] = marks[k] && marks[k+1]
	}
}
