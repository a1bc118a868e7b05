package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Tally counts how one solver's tasks ended.
type Tally struct {
	Solved, Failed int
	// ByStopRule counts those of Solved that met the user's stop rule, and not the gradient test.
	ByStopRule int
	// Errors counts the tasks that could not be run, and Missing those with no result.
	Errors, Missing int
	// Reasons split Failed by status, the most frequent first.
	Reasons []Reason
	// Causes are finer than Reasons. A run whose cause is not known counts under its status.
	Causes []Cause
}

// A Cause counts the runs that failed in one way.
type Cause struct {
	Words string
	Count int
}

// A Reason is a way of failing and how often it happened.
type Reason struct {
	Status solver.Status
	Count  int
}

// Tally counts the outcomes of solver s on all instances.
func (r *Results) Tally(s int) Tally {
	var tally Tally
	reasons, causes := make(map[solver.Status]int), make(map[string]int)
	for _, run := range r.runs[s] {
		switch {
		case run == nil:
			tally.Missing++
		case !run.Tried():
			tally.Errors++
		case run.Solved():
			tally.Solved++
			if run.Status == solver.StopRule {
				tally.ByStopRule++
			}
		default:
			tally.Failed++
			reasons[run.Status]++
			causes[cmp.Or(run.Cause, string(run.Status))]++
		}
	}
	for status, count := range reasons {
		tally.Reasons = append(tally.Reasons, Reason{status, count})
	}
	slices.SortFunc(tally.Reasons, func(a, b Reason) int {
		return cmp.Or(b.Count-a.Count, cmp.Compare(a.Status, b.Status))
	})
	for words, count := range causes {
		tally.Causes = append(tally.Causes, Cause{words, count})
	}
	slices.SortFunc(tally.Causes, func(a, b Cause) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.Words, b.Words)) })
	return tally
}

// Total sums the costs of solver s on instances that it solved, such as those
// of [Results.Common]. It is NaN if there are none or a cost is unknown.
func (r *Results) Total(s int, instances []int, m Metric) float64 {
	if len(instances) == 0 {
		return math.NaN()
	}
	total := 0.0
	for _, i := range instances {
		total += m.Of(r.runs[s][i])
	}
	return total
}

// A Standing is a solver's result in a ranking. All solvers are judged on the same instances.
type Standing struct {
	Solver int
	// Solved counts only instances that all solvers tried.
	Solved int
	// Cost is the geometric mean on the instances that all solved; NaN if none.
	Cost float64
}

// A Ranking sorts solvers by the number of instances solved, and then by cost. Equal
// solvers keep their order.
type Ranking struct {
	Standings []Standing
	// Complete and Common count the instances that all tried and all solved.
	Complete, Common int
}

// Cheapest returns the standing with the lowest cost, even if it solved few instances.
func (r Ranking) Cheapest() Standing {
	return slices.MinFunc(r.Standings, func(a, b Standing) int { return cmp.Compare(a.Cost, b.Cost) })
}

// Rank ranks the given solvers among themselves.
func (r *Results) Rank(solvers []int, m Metric) Ranking {
	group := r.Only(solvers)
	complete, common := group.Complete(), group.where(m.known)
	standings := make([]Standing, len(solvers))
	for k, s := range solvers {
		standings[k] = Standing{Solver: s, Cost: r.geometricMean(s, common, m)}
		for _, i := range complete {
			if r.runs[s][i].Solved() {
				standings[k].Solved++
			}
		}
	}
	slices.SortStableFunc(standings, func(a, b Standing) int {
		return cmp.Or(b.Solved-a.Solved, cmp.Compare(a.Cost, b.Cost))
	})
	return Ranking{Standings: standings, Complete: len(complete), Common: len(common)}
}

// AllSolvers lists all solvers.
func (r *Results) AllSolvers() []int { return indices(len(r.Solvers)) }

// AllInstances lists all instances.
func (r *Results) AllInstances() []int { return indices(len(r.Instances)) }
