// Package race chooses the values of one method's parameters within a budget of runs.
//
// It runs nothing itself. [Race.Next] says which candidates to run in a round, and
// [Race.Record] takes their costs. Each round is a function of the seed and of the costs so
// far, so a race that is begun again makes the same choices.
//
// The training problems are divided into batches ([Schedule]), and a round runs its
// candidates on one batch. The first round spreads quasi-random points over the ranges.
// In each later round the best few candidates go on to the next batch, the rest are
// dropped, and new ones are drawn near the best, ever more closely. In the last round a
// few finalists run on all training problems, and the lowest score wins.
//
// A count is chaotic: a tiny change of a parameter can change it by a tenth, or turn a
// success into a failure. So candidates are not ranked by their own few runs, but by a
// smooth [model] of all runs, in which a lucky run is outweighed by its neighbours. The
// model also screens the new candidates before any of the budget is spent on them.
package race

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/cgsweep/cgsweep/internal/task/tunable"
)

// A Candidate is a value for each parameter, with the costs that it has had.
type Candidate struct {
	Values tunable.Values
	// Round is the first in which it ran, counting from 0.
	Round int
	// LogCosts holds, for each training problem, the logarithm of the cost of each of its
	// runs. It holds nil for a problem that the candidate has not been run on.
	LogCosts [][]float64

	positions []float64
	// predicted is the model's value. Lower is better.
	predicted float64
}

// Runs counts the candidate's runs.
func (c *Candidate) Runs() (runs int) {
	for _, costs := range c.LogCosts {
		runs += len(costs)
	}
	return runs
}

// Score returns the geometric mean of the candidate's costs.
func (c *Candidate) Score() float64 { return math.Exp(c.meanOn(c)) }

// RatioTo returns the geometric mean of cost / other's cost over the candidate's runs,
// which the other must have too.
func (c *Candidate) RatioTo(other *Candidate) float64 { return math.Exp(c.meanOn(c) - other.meanOn(c)) }

// meanOn returns the mean logarithm of the costs on the problems that other has been run on.
func (c *Candidate) meanOn(other *Candidate) float64 {
	sum := 0.0
	for p, costs := range other.LogCosts {
		for k := range costs {
			sum += c.LogCosts[p][k]
		}
	}
	return sum / float64(other.Runs())
}

// A Race tunes one method.
type Race struct {
	Method tunable.Method
	// Candidates are all that have been run, in the order of their first runs.
	Candidates []*Candidate
	// Defaults is the candidate that the choice is to be compared with. It runs on all
	// training problems, but can be chosen only if the file allows its values.
	Defaults *Candidate

	schedule *Schedule
	random   *rand.Rand
	round    int
	byValues map[string]*Candidate
	model    *model
	// ranking holds the candidates that can be chosen, the best first.
	ranking []*Candidate
}

// New begins a race. The method must have parameters.
func New(method tunable.Method, defaults tunable.Values, schedule *Schedule, seed uint64) *Race {
	r := &Race{Method: method, schedule: schedule, random: rand.New(rand.NewPCG(seed, 2)), byValues: map[string]*Candidate{}, model: newModel(method)}
	r.Defaults = r.candidate(defaults)
	return r
}

// candidate returns the one candidate with these values.
func (r *Race) candidate(values tunable.Values) *Candidate {
	key := fmt.Sprint(values)
	if r.byValues[key] == nil {
		r.byValues[key] = &Candidate{Values: values, LogCosts: make([][]float64, len(r.schedule.runs)), positions: r.Method.Positions(values)}
	}
	return r.byValues[key]
}

// Runs returns how much of the budget has been spent.
func (r *Race) Runs() (runs int) {
	for _, c := range r.Candidates {
		runs += c.Runs()
	}
	return runs
}

// Best returns the candidate that is the best so far, or the choice after the last round.
func (r *Race) Best() *Candidate { return r.ranking[0] }

// Next returns the candidates to run on the problems of the next round. There may be none,
// if every value has already been run on them.
func (r *Race) Next() []*Candidate {
	if r.round == r.schedule.Rounds()-1 {
		return r.finalists()
	}
	batch := r.schedule.Problems(r.round)
	field := field{problem: batch[0], width: r.schedule.width(r.round, r.Runs()), isEntered: map[*Candidate]bool{}}
	if r.round == 0 {
		r.spread(&field)
		return field.candidates
	}
	for _, c := range r.ranking[:min(len(r.ranking), int(survivorShare*float64(field.width)))] {
		field.enter(c)
	}
	progress := float64(r.round-1) / float64(max(1, r.schedule.Rounds()-3))
	distance := firstDistance * math.Pow(lastDistance/firstDistance, progress)
	for tries := triesPerPlace * field.width; tries > 0 && !field.isFull(); tries-- {
		field.enter(r.bestOfDraws(drawsPerCandidate, distance))
	}
	return field.candidates
}

// A field is the candidates of one round.
type field struct {
	// problem is one of the round's.
	problem, width int
	candidates     []*Candidate
	isEntered      map[*Candidate]bool
}

func (f *field) isFull() bool { return len(f.candidates) >= f.width }

// enter adds a candidate, unless its costs are known: a run gives the same count every time.
func (f *field) enter(c *Candidate) {
	if !f.isFull() && !f.isEntered[c] && c.LogCosts[f.problem] == nil {
		f.candidates, f.isEntered[c] = append(f.candidates, c), true
	}
}

// Record ends a round. The candidates are those of [Race.Next], and logCosts returns the
// logarithms of the costs of candidate number k on one of the round's problems.
func (r *Race) Record(candidates []*Candidate, logCosts func(k, problem int) []float64) {
	for k, c := range candidates {
		if c.Runs() == 0 {
			c.Round, r.Candidates = r.round, append(r.Candidates, c)
		}
		for _, p := range r.schedule.Problems(r.round) {
			c.LogCosts[p] = logCosts(k, p)
		}
	}
	r.round++
	if r.round == r.schedule.Rounds() {
		r.ranking = slices.DeleteFunc(slices.Clone(candidates), func(c *Candidate) bool { return !r.IsAllowed(c) })
		slices.SortStableFunc(r.ranking, func(a, b *Candidate) int { return cmp.Compare(a.Score(), b.Score()) })
		return
	}
	r.model.fit(r.observations())
	r.ranking = slices.Clone(r.Candidates)
	for _, c := range r.ranking {
		c.predicted = r.model.predict(c.positions)
	}
	slices.SortStableFunc(r.ranking, func(a, b *Candidate) int { return cmp.Compare(a.predicted, b.predicted) })
}

// IsAllowed reports whether a candidate's values lie in the file's ranges. Only the defaults may not.
func (r *Race) IsAllowed(c *Candidate) bool {
	return slices.Equal(c.Values, r.Method.Nearest(c.Values))
}
