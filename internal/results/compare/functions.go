package compare

import "github.com/cgsweep/cgsweep/internal/task/family"

// numberInstances gives each instance the number that its problem gets from
// [family.Functions] or [family.Families].
func (r *Results) numberInstances(number func([]family.Problem) []int) []int {
	var problems []family.Problem
	places := make(map[string]int)
	for place, name := range r.problemNames() {
		p := family.Problem{Label: name}
		if definition, defined := r.Definitions[name]; defined {
			p.Definition = &definition
		}
		problems, places[name] = append(problems, p), place
	}
	byProblem, byInstance := number(problems), make([]int, len(r.Instances))
	for i, instance := range r.Instances {
		byInstance[i] = byProblem[places[instance.Problem]]
	}
	return byInstance
}

// Problems counts the problems that the instances belong to. One function from
// several starts is one problem.
func (r *Results) Problems() int { return r.problemsAmong(indices(len(r.Instances))) }

func (r *Results) problemsAmong(instances []int) int {
	seen := make(map[int]bool)
	for _, i := range instances {
		seen[r.functions[i]] = true
	}
	return len(seen)
}
