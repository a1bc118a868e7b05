package compare

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/reportspec"
)

// Measures lists, in alphabetical order, the measures that any problem or run has.
func (r *Results) Measures() []string {
	found := make(map[string]bool)
	for _, name := range r.problemNames() {
		for _, measure := range reportspec.MeasuresOf(r.Definitions[name]) {
			found[measure] = true
		}
	}
	for run := range r.all() {
		for measure := range run.Measures {
			found[measure] = true
		}
	}
	return sortedKeys(found)
}

// Measured lists the instances on which some run has one of the measures.
func (r *Results) Measured(measures []string) []int {
	if len(measures) == 0 {
		return nil
	}
	return matching(len(r.Instances), func(i int) bool {
		return slices.ContainsFunc(r.runs, func(row []*Run) bool {
			return row[i] != nil && slices.ContainsFunc(measures, func(name string) bool {
				_, given := row[i].Measures[name]
				return given
			})
		})
	})
}
