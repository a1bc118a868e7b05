package compare

import (
	"math"
	"slices"
)

// maxSteps limits the steps of a curve. A longer curve keeps some of its exact points.
// Between them, it is less than 1/maxSteps too low.
const maxSteps = 2000

// A Step says that Share of the instances have a value of at most X.
type Step struct{ X, Share float64 }

// A Profile has one rising curve for each solver.
type Profile struct {
	Curves [][]Step
	// Instances counts the instances that the shares refer to.
	Instances int
}

// Comparable lists the instances on which every solver either failed or has a
// known cost. As in Dolan and Moré's definition, this includes those on which all failed.
func (r *Results) Comparable(m Metric) []int {
	known := m.known
	return r.where(func(run *Run) bool { return known(run) || run.Tried() && !run.Solved() })
}

// PerformanceProfile returns Dolan and Moré's profile: the share of instances
// that a solver solved within X times the lowest cost of any solver.
func (r *Results) PerformanceProfile(m Metric) Profile {
	instances := r.Comparable(m)
	least := slices.Repeat([]float64{math.Inf(1)}, len(r.Instances))
	for s := range r.Solvers {
		for _, i := range instances {
			least[i] = min(least[i], r.Cost(s, i, m))
		}
	}
	return r.profile(instances, func(s, i int) float64 { return r.Cost(s, i, m) / least[i] })
}

// DataProfile returns the share of instances that a solver solved within a
// budget of X. Unlike a performance profile, a curve does not depend on the other solvers.
func (r *Results) DataProfile(m Metric) Profile {
	return r.profile(r.Comparable(m), func(s, i int) float64 { return r.Cost(s, i, m) })
}

func (r *Results) profile(instances []int, value func(s, i int) float64) Profile {
	profile := Profile{Curves: make([][]Step, len(r.Solvers)), Instances: len(instances)}
	var values []float64
	for s, row := range r.runs {
		values = values[:0]
		for _, i := range instances {
			if row[i].Solved() {
				values = append(values, value(s, i))
			}
		}
		profile.Curves[s] = cumulate(values, len(instances))
	}
	return profile
}

func cumulate(values []float64, total int) []Step {
	slices.Sort(values)
	var steps []Step
	stride, drawn := (total+maxSteps-1)/maxSteps, 0
	for k, x := range values {
		last := k+1 == len(values)
		if !last && values[k+1] == x {
			continue
		}
		if last || drawn == 0 || k+1-drawn >= stride {
			drawn = k + 1
			steps = append(steps, Step{x, float64(drawn) / float64(total)})
		}
	}
	return steps
}
