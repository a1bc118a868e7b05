package compare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// Merge sets the results of several sources side by side.
//
// Problems match by any name that the catalogue knows, unless two sweeps define
// them differently. Solvers with one label become one solver if nothing says
// that they differ and they ran on different instances; otherwise the later one
// has its source added to its label. No result is ever dropped.
func Merge(parts ...*Results) (*Results, error) {
	if len(parts) == 1 {
		return parts[0], nil
	}
	merged, places := align(parts)
	labels := make(map[string]int)
	used := func(label string) bool {
		_, found := labels[strings.ToLower(label)]
		return found
	}
	for p, part := range parts {
		earlier := maps.Clone(labels)
		own := share{sources: part.Sources, solvers: make(map[string]Solver), instances: make(map[Instance]bool)}
		for _, place := range places[p] {
			own.instances[merged.Instances[place]] = true
		}
		merged.shares = append(merged.shares, own)
		for s, solver := range part.Solvers {
			target, taken := earlier[strings.ToLower(solver.Label)]
			if !taken || !merged.continues(target, solver, part.runs[s], places[p]) {
				label := unusedName(solver.Label, part, used)
				solver.Label, solver.SourceSuffix = label, strings.TrimPrefix(label, solver.Label)
				target = len(merged.Solvers)
				labels[strings.ToLower(solver.Label)] = target
				merged.Solvers = append(merged.Solvers, solver)
				if merged.Tasks() > MaxTasks {
					return nil, errTooLarge
				}
				merged.runs = append(merged.runs, make([]*Run, len(merged.Instances)))
			}
			merged.place(target, part.runs[s], places[p])
			own.solvers[merged.Solvers[target].Label] = part.Solvers[s]
		}
	}
	merged.finish()
	return merged, nil
}

// A share is what one part has brought into merged results.
type share struct {
	sources []Source
	// solvers holds the part's own solvers, by their labels in the merged results.
	solvers   map[string]Solver
	instances map[Instance]bool
}

// BySource returns what the filters have left of each part of a [Merge], with the labels
// that its solvers had there. It returns nil for results that were not merged.
func (r *Results) BySource() (parts []*Results) {
	for _, own := range r.shares {
		solvers := matching(len(r.Solvers), func(s int) bool {
			_, found := own.solvers[r.Solvers[s].Label]
			return found
		})
		instances := matching(len(r.Instances), func(i int) bool { return own.instances[r.Instances[i]] })
		if len(solvers) == 0 || len(instances) == 0 {
			continue
		}
		part := r.Only(solvers).on(instances)
		part.Sources, part.shares = own.sources, nil
		for s, merged := range part.Solvers {
			part.Solvers[s] = own.solvers[merged.Label]
		}
		parts = append(parts, part)
	}
	return parts
}

// continues reports whether the runs can be further results of solver s.
func (r *Results) continues(s int, solver Solver, runs []*Run, places []int) bool {
	known := r.Solvers[s]
	if !sameSpec(known.Spec, solver.Spec) || !known.Variant.agrees(solver.Variant) ||
		slices.Compare([]float64{known.Sigma, known.C}, []float64{solver.Sigma, solver.C}) != 0 {
		return false
	}
	for i, run := range runs {
		if run != nil && r.runs[s][places[i]] != nil {
			return false
		}
	}
	return true
}

// sameSpec reports whether two solvers compute the same, or both come from files.
func sameSpec(a, b *messages.Solver) bool {
	if a == nil || b == nil {
		return a == b
	}
	x, errX := task.NewSolver(*a)
	y, errY := task.NewSolver(*b)
	return errX == nil && errY == nil && x.Digest == y.Digest
}

func (r *Results) place(s int, runs []*Run, places []int) {
	for i, run := range runs {
		if run != nil {
			r.runs[s][places[i]] = run
		}
	}
}

// align returns results with the instances of all parts but no solvers. It also returns,
// for each part, the new position of each of its instances.
func align(parts []*Results) (merged *Results, places [][]int) {
	merged = &Results{Definitions: make(map[string]problem.Definition), origins: make(map[string]origin)}
	index := make(map[Instance]int)
	for _, part := range parts {
		merged.Remarks = append(merged.Remarks, part.Remarks...)
		rename := merged.adoptProblems(part)
		merged.Sources = append(merged.Sources, part.Sources...)
		place := make([]int, len(part.Instances))
		for i, instance := range part.Instances {
			instance.Problem = rename[instance.Problem]
			if _, known := index[instance]; !known {
				index[instance] = len(merged.Instances)
				merged.Instances = append(merged.Instances, instance)
			}
			place[i] = index[instance]
		}
		places = append(places, place)
	}
	merged.assumeDimensions(places)
	return merged, places
}

// adoptProblems decides what each problem of part is called in r. Two problems never
// get the same name, so exact matches are made first, and looser ones afterwards.
func (r *Results) adoptProblems(part *Results) map[string]string {
	known, incoming := r.problemNames(), part.problemNames()
	rename, claimed := make(map[string]string), make(map[string]bool)
	for _, key := range []func(string) string{strings.Clone, nameKey, catalogueKey} {
		byKey := make(map[string]string)
		for _, name := range slices.Backward(known) {
			byKey[key(name)] = name
		}
		for _, name := range incoming {
			match, found := byKey[key(name)]
			if found && rename[name] == "" && !claimed[match] && !r.contradicts(match, part, name) {
				rename[name], claimed[match] = match, true
			}
		}
	}
	unmatched := slices.DeleteFunc(slices.Clone(incoming), func(name string) bool { return rename[name] != "" })
	r.remarkOnUnmatched(part, unmatched, known)
	for _, name := range known {
		claimed[name] = true
	}
	for _, name := range unmatched {
		rename[name] = unusedName(name, part, func(n string) bool { return claimed[n] })
		claimed[rename[name]] = true
	}
	for name, adopted := range rename {
		r.origins[adopted] = r.origins[adopted].joined(part.origins[name])
		if definition, defined := part.Definitions[name]; defined {
			r.Definitions[adopted] = definition
		}
	}
	return rename
}

func (r *Results) remarkOnUnmatched(part *Results, unmatched, known []string) {
	if len(unmatched) == 0 || len(known) == 0 {
		return
	}
	hint := ""
	switch closest := names.Closest(unmatched[0], known); {
	case slices.Contains(known, unmatched[0]):
		hint = fmt.Sprintf("; %q has another definition in those sources", unmatched[0])
	case closest != "" && part.Definitions == nil:
		hint = fmt.Sprintf("; if %q is %q, rename it in the file", unmatched[0], closest)
	}
	r.remark("These problems of %s match no problem of the sources before it: %s%s.", part.Name(), quoteSome(unmatched), hint)
}

// unusedName adds the source to a name that is taken, and then a number.
func unusedName(name string, part *Results, taken func(string) bool) string {
	candidate := name
	for n := 1; taken(candidate); n++ {
		candidate = fmt.Sprintf("%s (%s)", name, part.Name())
		if n > 1 {
			candidate = fmt.Sprintf("%s (%s, %d)", name, part.Name(), n)
		}
	}
	return candidate
}

// Name joins the names of the sources.
func (r *Results) Name() string {
	list := make([]string, len(r.Sources))
	for k, source := range r.Sources {
		list[k] = source.Name
	}
	return strings.Join(list, ", ")
}

// catalogueKey is the same for every name of one catalogue problem.
func catalogueKey(name string) string { return nameKey(cmp.Or(builtInName(name), name)) }
