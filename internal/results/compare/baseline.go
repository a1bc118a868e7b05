package compare

import (
	"fmt"
	"slices"
	"strings"
)

// A Group is one method under one name, with all the settings at which it ran.
// The solvers "hz sigma=0.1" and "hz sigma=0.4" form the group "hz".
type Group struct {
	Name    string
	Solvers []int
}

// Groups returns the groups in the order of their first solvers.
func (r *Results) Groups() []Group {
	name := func(s int) string { return r.Solvers[s].GroupName() }
	var list []Group
	for _, solvers := range groupBy(r.AllSolvers(), func(s int) [2]string { return [2]string{name(s), r.Solvers[s].Method} }) {
		list = append(list, Group{name(solvers[0]), solvers})
	}
	return list
}

// FindBaseline returns the solver or the group that a name means. An empty name
// means the first group, or the first solver if there is no other group.
func (r *Results) FindBaseline(name string) (Group, error) {
	groups := r.Groups()
	single := func(s int) Group { return Group{r.Solvers[s].Label, []int{s}} }
	if name == "" {
		if len(groups) == 1 || len(groups[0].Solvers) == 1 {
			return single(0), nil
		}
		return groups[0], nil
	}
	if k := slices.IndexFunc(groups, func(g Group) bool { return g.Name == name }); k >= 0 && len(groups) > 1 && !slices.Contains(r.labels(), name) {
		return groups[k], nil
	}
	found, err := r.matchSolvers(name)
	if err != nil {
		return Group{}, err
	}
	if len(found) == 1 {
		return single(found[0]), nil
	}
	for _, group := range groups {
		if len(groups) > 1 && (strings.EqualFold(group.Name, name) || slices.Equal(group.Solvers, found)) {
			return group, nil
		}
	}
	return Group{}, fmt.Errorf("%q means %d solvers: choose one of %s", name, len(found), quoteSome(pick(r.labels(), found)))
}

// A Counterpart is the solver of the baseline with which another is compared.
type Counterpart struct {
	Solver int
	// Equal reports that the two agree in the settings that the baseline varies,
	// as far as the other solver has these settings.
	Equal bool
}

// Counterparts returns, for each solver, the solver of the baseline that has the
// same settings. Where several or none have, it takes the best of those that
// come nearest. A solver of the baseline is its own counterpart.
func (r *Results) Counterparts(baseline Group, m Metric) []Counterpart {
	var candidates []int
	bySettings := make(map[string]int)
	for _, standing := range r.Rank(baseline.Solvers, m).Standings {
		candidates = append(candidates, standing.Solver)
		bySettings[r.Solvers[standing.Solver].Parts.Settings.String()] = standing.Solver
	}
	list := make([]Counterpart, len(r.Solvers))
	for s, solver := range r.Solvers {
		if match, found := bySettings[solver.Parts.Settings.String()]; found {
			list[s] = Counterpart{match, true}
		} else {
			list[s] = r.nearest(solver, candidates)
		}
	}
	return list
}

// nearest narrows the candidates by one setting after another, and takes the
// first that is left.
func (r *Results) nearest(solver Solver, candidates []int) Counterpart {
	equal := true
	for _, agree := range agreements(solver) {
		first := &r.Solvers[candidates[0]]
		if !slices.ContainsFunc(candidates, func(c int) bool { return !agree(first, &r.Solvers[c]) }) {
			continue
		}
		agreeing := slices.DeleteFunc(slices.Clone(candidates), func(c int) bool { return !agree(&solver, &r.Solvers[c]) })
		if len(agreeing) > 0 {
			candidates = agreeing
		} else {
			equal = false
		}
	}
	return Counterpart{candidates[0], equal}
}

// An agreement reports whether two solvers are the same in one setting.
type agreement func(a, b *Solver) bool

// agreements has one for each setting that the solver has. Those of its label come first.
// σ and c come last, because an equal σ means little under different line searches.
func agreements(solver Solver) (all []agreement) {
	for _, shown := range solver.Parts.Settings {
		if shown.Key != "sigma" && shown.Key != "c" {
			all = append(all, func(a, b *Solver) bool { return a.Parts.Settings.Value(shown.Key) == b.Parts.Settings.Value(shown.Key) })
		}
	}
	if solver.Spec != nil {
		all = append(all, func(a, b *Solver) bool { return a.stop() == b.stop() })
	}
	for k, value := range solver.Variant {
		if value != "" {
			all = append(all, func(a, b *Solver) bool { return a.Variant[k] == b.Variant[k] })
		}
	}
	for _, key := range []string{"sigma", "c"} {
		if solver.Value(key) != "" {
			all = append(all, func(a, b *Solver) bool { return a.Value(key) == b.Value(key) })
		}
	}
	return all
}
