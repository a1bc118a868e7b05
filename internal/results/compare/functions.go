package compare

import (
	"encoding/json"
	"strings"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// numberFunctions gives each instance the number of its objective function.
// Problems that differ only in their start, such as "booth start=2" and
// "booth start=3", get the same number, and so count as one problem.
func (r *Results) numberFunctions() {
	r.functions = make([]int, len(r.Instances))
	byLabel, byName, byFormula := make(map[string]int), make(map[string]int), make(map[string]int)
	for i, instance := range r.Instances {
		number, known := byLabel[instance.Problem]
		if !known {
			name, _ := reportspec.SplitLabel(instance.Problem)
			if number, known = byName[name]; !known {
				number = i
			}
			if definition, defined := r.Definitions[instance.Problem]; defined {
				key := functionKey(definition)
				if earlier, found := byFormula[key]; found && !known {
					number = earlier
				}
				byFormula[key] = number
			}
			byLabel[instance.Problem], byName[name] = number, number
		}
		r.functions[i] = number
	}
}

// functionKey is the same for two definitions of one function, whatever their
// names and starts.
func functionKey(d problem.Definition) string {
	d.Name, d.Title, d.Aliases, d.Note = "", "", nil, ""
	d.Start, d.Solution = problem.Point{}, problem.Point{}
	d.MultipleOf, d.MinDimension, d.Unbounded = 0, 0, false
	text, _ := json.Marshal(d) // the definition was read from JSON or checked before
	return strings.ReplaceAll(string(text), " ", "")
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
