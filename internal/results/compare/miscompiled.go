package compare

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/miscompiled"
)

// miscompiledFormulas describes the formulas that a numerics version may have computed wrongly.
func (r *Results) miscompiledFormulas(version int) (descriptions []string) {
	add := func(subject, kind string) {
		description := fmt.Sprintf("%s has %s", subject, kind)
		if kind != "" && !slices.Contains(descriptions, description) {
			descriptions = append(descriptions, description)
		}
	}
	for _, name := range r.problemNames() {
		d := r.Definitions[name]
		add("the problem "+name, miscompiled.Problem(version, d.F, d.Where))
		for _, measure := range slices.Sorted(maps.Keys(d.Measures)) {
			add("a measure of "+name, miscompiled.Problem(version, d.Measures[measure], d.Where))
		}
	}
	for _, s := range r.Solvers {
		if s.Spec != nil {
			settings := s.Spec.Settings
			add("the solver "+s.GroupName(), miscompiled.Solver(version, string(settings.InitialStep), settings.Stop.When, s.Spec.Method.Where))
		}
	}
	return descriptions
}
