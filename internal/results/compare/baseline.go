package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/reportspec"
)

// A Group is one method under one name, with all the settings at which it ran.
// The solvers "hz sigma=0.1" and "hz sigma=0.4" form the group "hz".
type Group struct {
	Name    string
	Solvers []int
}

// SplitLabel returns the name of the solver's group, and the settings that its
// label adds to that name.
func (s Solver) SplitLabel() (group, settings string) {
	group, settings = reportspec.SplitLabel(strings.TrimSuffix(s.Label, s.SourceSuffix))
	return group + s.SourceSuffix, settings
}

// Groups returns the groups in the order of their first solvers.
func (r *Results) Groups() []Group {
	name := func(s int) string {
		group, _ := r.Solvers[s].SplitLabel()
		return group
	}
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
		_, settings := r.Solvers[standing.Solver].SplitLabel()
		bySettings[settings] = standing.Solver
	}
	varied := r.variedAmong(candidates)
	list := make([]Counterpart, len(r.Solvers))
	for s, solver := range r.Solvers {
		_, settings := solver.SplitLabel()
		if match, found := bySettings[settings]; found {
			list[s] = Counterpart{match, true}
		} else {
			list[s] = r.nearest(solver, candidates, varied)
		}
	}
	return list
}

// nearest narrows the candidates by one setting after another, and takes the
// first that is left.
func (r *Results) nearest(solver Solver, candidates []int, varied []difference) Counterpart {
	equal := true
	for _, d := range varied {
		if !d.given(solver) {
			continue
		}
		agreeing := slices.DeleteFunc(slices.Clone(candidates), func(c int) bool { return !d.same(solver, r.Solvers[c]) })
		if len(agreeing) > 0 {
			candidates = agreeing
		} else {
			equal = false
		}
	}
	return Counterpart{candidates[0], equal}
}

// A difference is something in which solvers of one group can differ.
type difference struct {
	given func(Solver) bool
	same  func(a, b Solver) bool
}

// variedAmong lists the settings in which the solvers differ. σ and c come last,
// because an equal σ means little under different line searches.
func (r *Results) variedAmong(solvers []int) []difference {
	all := []difference{{
		given: func(s Solver) bool { return s.Spec != nil },
		same:  func(a, b Solver) bool { return a.stop() == b.stop() },
	}}
	for k := range VariantKeys {
		all = append(all, difference{
			given: func(s Solver) bool { return s.Variant[k] != "" },
			same:  func(a, b Solver) bool { return a.Variant[k] == b.Variant[k] },
		})
	}
	for _, value := range []func(Solver) float64{sigmaOf, constantOf} {
		all = append(all, difference{
			given: func(s Solver) bool { return !math.IsNaN(value(s)) },
			same:  func(a, b Solver) bool { return value(a) == value(b) || math.IsNaN(value(a)) && math.IsNaN(value(b)) },
		})
	}
	return slices.DeleteFunc(all, func(d difference) bool {
		return !slices.ContainsFunc(solvers, func(s int) bool { return !d.same(r.Solvers[s], r.Solvers[solvers[0]]) })
	})
}
