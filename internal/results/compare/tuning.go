package compare

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Tuning ranks the settings of one method among which its best one is chosen.
//
// The choice is over all axes of the method, with three exceptions, which get a
// tuning for each of their values: the setup, the stop settings, and an axis of
// names, such as line_search, that another method has too.
type Tuning struct {
	// Name is the label without the axes. If the labels show no axis, it is the
	// method with the other settings that set these solvers apart.
	Name label.Label
	// Solvers are in the order of the results.
	Solvers []int
	Ranking
	Axes []Axis
	// Grid reports that the labels show the axes. It is false for solvers that differ
	// in σ or c, and that the user listed one by one, each under a label of its own.
	Grid bool
}

// An Axis is a setting in which the solvers of a tuning differ.
type Axis struct {
	Key string
	// Numbers are the values in rising order, or nil if a value is no number.
	Numbers []float64
}

// Tunings returns a ranking for each method that was run with several settings.
func (r *Results) Tunings(m Metric) []Tuning {
	var tunings []Tuning
	isFixed := r.fixedKeys()
	for _, method := range groupBy(r.AllSolvers(), func(s int) string { return strings.ToLower(r.Solvers[s].Method) }) {
		varied := r.variedVariants(method)
		for _, members := range groupBy(method, func(s int) tuningKey { return r.Solvers[s].tuningKey(isFixed) }) {
			first := r.Solvers[members[0]]
			t := Tuning{Solvers: members, Grid: first.tuningKey(isFixed).gridName != ""}
			if t.Grid {
				t.Name, t.Axes = first.withOnly(isFixed), r.axes(members, r.labelKeys(members))
			} else if first.Method != "" {
				t.Name, t.Axes = first.withVariants(varied), r.axes(members, []string{"sigma", "c"})
			}
			if len(t.Axes) > 0 {
				t.Ranking = r.Rank(members, m)
				tunings = append(tunings, t)
			}
		}
	}
	return tunings
}

// fixedKeys returns the test for the settings over which no best setting is chosen.
func (r *Results) fixedKeys() func(key string) bool {
	groups := make(map[string]int)
	for _, group := range r.Groups() {
		for _, key := range r.labelKeys(group.Solvers) {
			groups[key]++
		}
	}
	isSharedName := make(map[string]bool)
	for key, count := range groups {
		isSharedName[key] = count > 1 && r.numbers(r.AllSolvers(), key) == nil
	}
	return func(key string) bool { return isAlwaysCondition(key) || isSharedName[key] }
}

// A tuningKey is what solvers of one method must share to be ranked together.
type tuningKey struct {
	// gridName is the label without its axes, or "" if it shows none.
	gridName string
	stop     solver.Stop
	// The others are set only if there is no gridName.
	variant        string
	hasSigma, hasC bool
}

func (s Solver) tuningKey(isFixed func(key string) bool) tuningKey {
	if slices.ContainsFunc(s.Parts.Settings, func(setting label.Setting) bool { return !isFixed(setting.Key) }) {
		return tuningKey{gridName: s.withOnly(isFixed).String(), stop: s.stop()}
	}
	return tuningKey{stop: s.stop(), variant: strings.Join(s.Variant, "\n"), hasSigma: !math.IsNaN(s.Sigma), hasC: !math.IsNaN(s.C)}
}

// withOnly returns the solver's label with only some of its settings.
func (s Solver) withOnly(test func(key string) bool) label.Label {
	return label.Label{Name: s.GroupName(), Settings: s.Parts.Settings.Only(test)}
}

// withVariants returns the solver's method with the values at some places of its Variant.
func (s Solver) withVariants(places []int) label.Label {
	l := label.Label{Name: s.Method}
	for _, k := range places {
		if s.Variant[k] != "" {
			l.Settings = append(l.Settings, label.Setting{Key: VariantKeys[k], Value: s.Variant[k]})
		}
	}
	return l
}

// variedVariants lists the places of a Variant that tell the solvers apart. A setup stands for all its settings.
func (r *Results) variedVariants(solvers []int) []int {
	bySetup := groupBy(solvers, func(s int) string { return r.Solvers[s].Setup() })
	return matching(len(VariantKeys), func(k int) bool {
		return VariantKeys[k] == label.SetupKey || slices.ContainsFunc(bySetup, func(members []int) bool {
			return slices.ContainsFunc(members, func(s int) bool { return r.Solvers[s].Variant[k] != r.Solvers[members[0]].Variant[k] })
		})
	})
}

// axes keeps the keys in which the solvers differ.
func (r *Results) axes(solvers []int, keys []string) (axes []Axis) {
	for _, key := range keys {
		first := r.Solvers[solvers[0]].Value(key)
		if slices.ContainsFunc(solvers, func(s int) bool { return r.Solvers[s].Value(key) != first }) {
			axes = append(axes, Axis{key, r.numbers(solvers, key)})
		}
	}
	return axes
}

// numbers returns the values that the solvers have for a key, or nil if one of them is no number.
func (r *Results) numbers(solvers []int, key string) []float64 {
	var texts []string
	for _, s := range solvers {
		if text := r.Solvers[s].Value(key); text != "" {
			texts = append(texts, text)
		}
	}
	numbers := asNumbers(texts)
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// groupBy splits items by key, in the order of first appearance.
func groupBy[K comparable](items []int, key func(int) K) [][]int {
	var list [][]int
	index := make(map[K]int)
	for _, item := range items {
		k := key(item)
		if _, known := index[k]; !known {
			index[k] = len(list)
			list = append(list, nil)
		}
		list[index[k]] = append(list[index[k]], item)
	}
	return list
}

func sortedKeys[K cmp.Ordered, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }
