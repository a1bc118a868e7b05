package compare

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A Filter says what to keep. An empty list keeps everything.
type Filter struct {
	// Solvers are labels, methods, or patterns with * and ?.
	Solvers []string
	// Problems are names, sets, or patterns with * and ?.
	Problems   []string
	Dimensions []int
	// SameMinimum leaves out the instances of [Results.DifferentMinima].
	SameMinimum bool
}

// Filter narrows the results. An entry that matches nothing is an error, because
// a typing mistake would otherwise change every number without any notice.
func (r *Results) Filter(f Filter) (*Results, error) {
	solvers, err := matchAll(f.Solvers, len(r.Solvers), r.matchSolvers)
	if err != nil {
		return nil, err
	}
	ofProblems, err := matchAll(f.Problems, len(r.Instances), r.matchProblems)
	if err != nil {
		return nil, err
	}
	ofDimensions, err := matchAll(f.Dimensions, len(r.Instances), r.matchDimension)
	if err != nil {
		return nil, err
	}
	instances := slices.DeleteFunc(ofProblems, func(i int) bool {
		_, found := slices.BinarySearch(ofDimensions, i)
		return !found
	})
	if len(instances) == 0 && len(r.Instances) > 0 {
		return nil, errors.New("none of the chosen problems was run at a chosen dimension")
	}
	kept := r.Only(solvers).on(instances)
	if kept.Tasks() < r.Tasks() {
		kept.remark("The filters keep %d of %d solvers and %d of %d instances.", len(solvers), len(r.Solvers), len(instances), len(r.Instances))
	}
	if f.SameMinimum {
		return kept.withoutDifferentMinima()
	}
	return kept, nil
}

// Only returns the results of the given solvers, in that order.
func (r *Results) Only(solvers []int) *Results {
	kept := *r
	kept.Solvers, kept.runs = pick(r.Solvers, solvers), pick(r.runs, solvers)
	return &kept
}

func (r *Results) on(instances []int) *Results {
	if len(instances) == len(r.Instances) {
		return r
	}
	kept := *r
	kept.Instances, kept.runs = pick(r.Instances, instances), make([][]*Run, len(r.runs))
	kept.functions = pick(r.functions, instances)
	for s, row := range r.runs {
		kept.runs[s] = pick(row, instances)
	}
	return &kept
}

func (r *Results) withoutDifferentMinima() (*Results, error) {
	differs := make(map[int]bool)
	for _, s := range r.DifferentMinima() {
		differs[s.Instance] = true
	}
	switch len(differs) {
	case 0:
		return r, nil
	case len(r.Instances):
		return nil, errors.New("the solvers ended at different values of f on every instance, so none is left")
	}
	kept := r.on(matching(len(r.Instances), func(i int) bool { return !differs[i] }))
	kept.remark("%d of %d instances are left out, because the solvers ended at different values of f there.", len(differs), len(r.Instances))
	return kept, nil
}

func (r *Results) remark(format string, args ...any) {
	r.Remarks = append(slices.Clip(r.Remarks), fmt.Sprintf(format, args...))
}

// matchSolvers tries several ways to match a name, from the strictest to the loosest,
// and uses the first that finds a solver.
func (r *Results) matchSolvers(name string) ([]int, error) {
	for _, test := range []func(Solver) bool{
		func(s Solver) bool { return s.Label == name },
		func(s Solver) bool { return strings.EqualFold(s.Label, name) },
		func(s Solver) bool { return matchesPattern(name, s.Label) },
		func(s Solver) bool { return s.Method != "" && names.Key(s.Method) == names.Key(name) },
		func(s Solver) bool { return nameKey(s.Label) == nameKey(strings.ReplaceAll(name, "σ", "sigma")) },
		func(s Solver) bool { return strings.EqualFold(s.GroupName(), name) },
	} {
		if found := matching(len(r.Solvers), func(s int) bool { return test(r.Solvers[s]) }); len(found) > 0 {
			return found, nil
		}
	}
	return nil, fmt.Errorf("no solver %q among %s%s", name, quoteSome(r.labels()), names.Hint(name, r.labels()))
}

func (r *Results) matchProblems(name string) ([]int, error) {
	wanted := map[string]bool{catalogueKey(name): true}
	members, _ := problem.Set(name)
	for _, member := range members {
		wanted[catalogueKey(member.Name)] = true
	}
	known := r.problemNames()
	chosen := make(map[string]bool)
	for _, p := range known {
		chosen[p] = wanted[catalogueKey(p)] || matchesPattern(name, p)
	}
	found := matching(len(r.Instances), func(i int) bool { return chosen[r.Instances[i].Problem] })
	if len(found) == 0 {
		return nil, fmt.Errorf("no problem %q among %s%s", name, quoteSome(known), names.Hint(name, known))
	}
	return found, nil
}

func (r *Results) matchDimension(n int) ([]int, error) {
	found := matching(len(r.Instances), func(i int) bool { return r.Instances[i].Dimension == n })
	if len(found) > 0 {
		return found, nil
	}
	known := make(map[int]bool)
	for _, instance := range r.Instances {
		known[instance.Dimension] = true
	}
	return nil, fmt.Errorf("nothing was run at dimension %d, only at %s", n, ListSome("%d", sortedKeys(known)))
}

// withoutSpecials replaces the characters that are common in labels, but special to path.Match.
var withoutSpecials = strings.NewReplacer("/", "∕", "[", "⟦", `\`, "∖")

func matchesPattern(pattern, name string) bool {
	matched, _ := path.Match(withoutSpecials.Replace(strings.ToLower(pattern)), withoutSpecials.Replace(strings.ToLower(name)))
	return matched
}

// matchAll returns the sorted union of what the entries match, or all n items
// if there are no entries.
func matchAll[T any](entries []T, n int, match func(T) ([]int, error)) ([]int, error) {
	if len(entries) == 0 {
		return indices(n), nil
	}
	var union []int
	for _, entry := range entries {
		found, err := match(entry)
		if err != nil {
			return nil, err
		}
		union = append(union, found...)
	}
	slices.Sort(union)
	return slices.Compact(union), nil
}

func matching(n int, test func(int) bool) []int {
	return slices.DeleteFunc(indices(n), func(i int) bool { return !test(i) })
}

func pick[T any](items []T, chosen []int) []T {
	picked := make([]T, len(chosen))
	for k, i := range chosen {
		picked[k] = items[i]
	}
	return picked
}

func (r *Results) labels() []string {
	labels := make([]string, len(r.Solvers))
	for s, solver := range r.Solvers {
		labels[s] = solver.Label
	}
	return labels
}

func quoteSome(items []string) string { return ListSome("%q", items) }

// ListSome lists the first few items for a message. The verb is one of package fmt.
func ListSome[T string | int](verb string, items []T) string {
	const most = 8
	var shown []string
	for _, item := range items[:min(most, len(items))] {
		shown = append(shown, fmt.Sprintf(verb, item))
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(items)-most)
	}
	return strings.Join(shown, ", ")
}
