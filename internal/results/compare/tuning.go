package compare

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Tuning ranks the solvers of one method that differ only in σ and c.
type Tuning struct {
	// Name is the label without σ and c. If the labels do not show σ and c, it is
	// the method with the other settings that set these solvers apart.
	Name string
	Ranking
	// Sigmas and Cs are the values tried, in rising order. They hold one NaN if
	// the method has no such setting.
	Sigmas, Cs []float64
	// Grid reports that σ or c was an axis of the sweep. It is false for solvers
	// that the user listed one by one, each under a label of its own.
	Grid bool
}

// Tunings returns a ranking for each method that was run with several σ or c.
func (r *Results) Tunings(m Metric) []Tuning {
	var tunings []Tuning
	for _, method := range groupBy(r.AllSolvers(), func(s int) string { return strings.ToLower(r.Solvers[s].Method) }) {
		if r.Solvers[method[0]].Method == "" {
			continue
		}
		varied := r.variedVariants(method)
		for _, members := range groupBy(method, func(s int) tuningKey { return r.Solvers[s].tuningKey() }) {
			first := r.Solvers[members[0]]
			gridName := first.tuningKey().gridName
			tuning := Tuning{
				Name: cmp.Or(gridName, first.familyName(varied)), Grid: gridName != "",
				Sigmas: r.values(members, sigmaOf), Cs: r.values(members, constantOf),
			}
			if len(tuning.Sigmas)*len(tuning.Cs) > 1 {
				tuning.Ranking = r.Rank(members, m)
				tunings = append(tunings, tuning)
			}
		}
	}
	return tunings
}

// A tuningKey is what solvers of one method must share for σ and c to be compared.
type tuningKey struct {
	// gridName is the label without σ and c, or "" if the label shows neither.
	gridName       string
	variant        string
	stop           solver.Stop
	hasSigma, hasC bool
}

var sigmaOrC = regexp.MustCompile(` (sigma|c)=\S+`)

func (s Solver) tuningKey() tuningKey {
	f := tuningKey{variant: strings.Join(s.Variant, "\n"), stop: s.stop(), hasSigma: !math.IsNaN(s.Sigma), hasC: !math.IsNaN(s.C)}
	if name := sigmaOrC.ReplaceAllString(s.Label, ""); name != s.Label {
		f.gridName = name
	}
	return f
}

// stop is zero for a solver from a file.
func (s Solver) stop() solver.Stop {
	if s.Spec == nil {
		return solver.Stop{}
	}
	return s.Spec.Settings.Stop
}

func sigmaOf(s Solver) float64    { return s.Sigma }
func constantOf(s Solver) float64 { return s.C }

// variedVariants lists the places of a Variant in which the solvers differ.
func (r *Results) variedVariants(solvers []int) []int {
	first := r.Solvers[solvers[0]].Variant
	return matching(len(first), func(k int) bool {
		return slices.ContainsFunc(solvers, func(s int) bool { return r.Solvers[s].Variant[k] != first[k] })
	})
}

func (s Solver) familyName(varied []int) string {
	name := s.Method
	for _, k := range varied {
		if s.Variant[k] != "" {
			name += " " + VariantKeys[k] + "=" + s.Variant[k]
		}
	}
	return name
}

func (r *Results) values(solvers []int, of func(Solver) float64) []float64 {
	values := make([]float64, len(solvers))
	for k, s := range solvers {
		values[k] = of(r.Solvers[s])
	}
	slices.Sort(values)
	return slices.CompactFunc(values, func(a, b float64) bool { return cmp.Compare(a, b) == 0 })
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
