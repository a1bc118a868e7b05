package compare

import (
	"slices"
	"strings"
)

// Programs lists the names of the solvers and the problems that are programs.
func (r *Results) Programs() (names []string) {
	for _, group := range r.Groups() {
		if spec := r.Solvers[group.Solvers[0]].Spec; spec != nil && spec.Program != nil {
			names = append(names, group.Name)
		}
	}
	for _, name := range r.problemNames() {
		if d, isKnown := r.Definitions[name]; isKnown && d.Describe().Program != "" && !slices.Contains(names, printable(d.Name)) {
			names = append(names, printable(d.Name))
		}
	}
	return names
}

// Software lists the interpreters and libraries under which programs ran, with their versions.
func (r *Results) Software() []string {
	found := map[string]bool{}
	for _, list := range r.distinctTexts(func(run *Run) string { return run.Software }) {
		for part := range strings.SplitSeq(list, ", ") {
			found[part] = true
		}
	}
	return sortedKeys(found)
}

// Warnings lists what the workers have warned of.
func (r *Results) Warnings() []string {
	return r.distinctTexts(func(run *Run) string { return run.Warning })
}

func (r *Results) distinctTexts(textOf func(*Run) string) []string {
	found := map[string]bool{}
	for run := range r.all() {
		if text := textOf(run); text != "" {
			found[text] = true
		}
	}
	return sortedKeys(found)
}
