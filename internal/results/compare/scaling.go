package compare

import (
	"fmt"
	"slices"
)

// Scaling shows how cost grows with the dimension.
type Scaling struct {
	Dimensions []int
	// Costs are geometric means, by solver and then dimension.
	Costs [][]float64
	// Problems counts the problems in the means.
	Problems int
}

// Scaling averages the problems that all solvers solved at every dimension. If the
// problems changed with the dimension, a curve would show that change and not the solver.
// If problems ran at different dimensions, it takes the list with the most results.
// The result has no Dimensions if no problem was solved at two of them.
func (r *Results) Scaling(m Metric) Scaling {
	problems := r.solvedByDimension(m)
	scaling := Scaling{Dimensions: mostCommonDimensions(problems), Costs: make([][]float64, len(r.Solvers))}
	problems = slices.DeleteFunc(problems, func(p byDimension) bool {
		return slices.ContainsFunc(scaling.Dimensions, func(n int) bool { _, ok := p[n]; return !ok })
	})
	for _, n := range scaling.Dimensions {
		instances := make([]int, len(problems))
		for k, p := range problems {
			instances[k] = p[n]
		}
		scaling.Problems = r.problemsAmong(instances)
		for s := range r.Solvers {
			scaling.Costs[s] = append(scaling.Costs[s], r.geometricMean(s, instances, m))
		}
	}
	return scaling
}

// A byDimension maps dimensions to the instances of one problem and start.
type byDimension map[int]int

func (r *Results) solvedByDimension(m Metric) []byDimension {
	var problems []byDimension
	index := make(map[Instance]byDimension)
	for _, i := range r.where(m.known) {
		if r.Instances[i].Dimension == 0 {
			continue // the file gave no dimension
		}
		key := Instance{Problem: r.Instances[i].Problem, Start: r.Instances[i].Start}
		if index[key] == nil {
			index[key] = make(byDimension)
			problems = append(problems, index[key])
		}
		index[key][r.Instances[i].Dimension] = i
	}
	return problems
}

func mostCommonDimensions(problems []byDimension) []int {
	var best []int
	results, most := make(map[string]int), 0
	for _, p := range problems {
		if len(p) < 2 {
			continue
		}
		dimensions := sortedKeys(p)
		key := fmt.Sprint(dimensions)
		results[key] += len(dimensions)
		if results[key] > most {
			best, most = dimensions, results[key]
		}
	}
	return best
}
