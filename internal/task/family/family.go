// Package family says which problems are not independent of each other.
//
// It does so at two levels. A function is one objective, at any dimension, from any
// start and with any seed of its data; intervals resample whole functions. A family
// also holds a function's close relatives, such as the DIXMAAN problems. Whatever is
// chosen on some problems and tested on others must keep each family on one side.
package family

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A Problem is an entry of a sweep or of a table of results.
type Problem struct {
	// Label may have settings, as "booth start=2" and "logistic seed=1" do.
	Label string
	// Definition is nil if only the label is known.
	Definition *problem.Definition
}

// Functions numbers the problems from 0, in the order of their first appearance. Two
// get one number if their labels have the same name and their formulas the same params,
// or if they define the same function.
func Functions(problems []Problem) []int { return number(problems, nameWithParams, functionOf) }

// Families is like [Functions], but also gives one number to problems that have the
// same formula with other data, and to the known relatives in the published collections.
func Families(problems []Problem) []int {
	return number(problems, nameOf, functionOf, formulaOf, relativesOf)
}

// number joins the problems that agree in any of the keys, also through other problems.
// An empty key agrees with nothing.
func number(problems []Problem, keys ...func(Problem) string) []int {
	earlier := make([]int, len(problems)) // an earlier member of the same set, or the problem itself
	for p := range earlier {
		earlier[p] = p
	}
	first := func(p int) int {
		for earlier[p] != p {
			earlier[p] = earlier[earlier[p]]
			p = earlier[p]
		}
		return p
	}
	for _, keyOf := range keys {
		holders := make(map[string]int)
		for p := range problems {
			key := keyOf(problems[p])
			if holder, found := holders[key]; found && key != "" {
				a, b := first(holder), first(p)
				earlier[max(a, b)] = min(a, b)
			}
			holders[key] = p
		}
	}
	numbers, count := make([]int, len(problems)), 0
	for p := range numbers {
		if first(p) == p {
			numbers[p] = count
			count++
		}
		numbers[p] = numbers[first(p)]
	}
	return numbers
}

func nameOf(p Problem) string { return label.Parse(p.Label).Name }

// nameWithParams adds those settings whose values count as problems of their own.
func nameWithParams(p Problem) string {
	name := nameOf(p)
	if p.Definition == nil {
		return name
	}
	for _, s := range p.Definition.Describe().Settings {
		if s.Separates {
			name += fmt.Sprintf(" %s=%v", s.Name, s.Value)
		}
	}
	return name
}

func functionOf(p Problem) string {
	if p.Definition == nil {
		return ""
	}
	return p.Definition.Identity().Function
}

// formulaOf leaves out a problem's data and parameters.
func formulaOf(p Problem) string {
	if p.Definition == nil {
		return ""
	}
	d := p.Definition
	if files := d.Files(); d.F == "" && files != nil {
		return files[0].Hash
	}
	return problem.Definition{F: d.F, Where: d.Where}.Identity().Function
}

// relatives match the keys of the names in the built-in sets and in CUTEst. Each
// pattern is a function with its variants, or a numbered series of one author. There is
// no general rule for numbered names, because a user's p1 and p2 may be unrelated.
var relatives = sync.OnceValue(func() (patterns []*regexp.Regexp) {
	for _, pattern := range strings.Fields(`
		rosenbrock|rosenbr(tu)?|genrose|chnrosnb|chnrsnbm|errinr(os|sm)|extrosnb|srosenbr
		whiteholst|cube|leon  freudensteinroth|freuroth  (mod)?beale  woods?  powell(singular|sg)?
		arglin[abc]|linear(fullrank|rank1|rank1zeros)  broydentridiagonal|broydn3dls  s{0,2}brybnd|broydnbdls|broydenbanded
		(almost|partial)?perturbed(tridiagonal)?quadratic(diagonal)?  quartc|dqrtic  himmelblau|himmelb[b-h](cls)?
		penalty\d?  qp\d  quadraticqf\d  tridiagonal\d  diagonal\d  raydan\d  fullhessian\d  staircase\d  psc1  trigonometric
		cliff  maratosb?
		dixmaan[a-p]1?  denschn[a-f]  s?curly\d+  s{0,2}cosine  fletc?h?bv\d?m?  fmins(rf2|urf)  noncvxu[2n]  indefm?  sinquad2?
		chwirut\dls  dani?woodls  devgla\d  diamon\ddls|dmn\d+ls  eigen[a-c]ls  engval\d  gauss\dls  hatfld[d-f]\w*  heart\dls
		hilbert[ab]  (log)?hairy  (gen)?humps  hydc\w+ls  lanczos\dls  lsc\dls  luksan\d+ls  methan[bl]8ls  mgh10s?ls|meyer3?
		mgh17s?ls|osborne[ab12]  mgh09ls|kowosb|kowalikosborne  misra1[a-d]ls  msqrt[ab]ls  ncb20b?  osci(grad|path)
		palmer\d[a-e]  rat4\dls  sisser2?  spars(ine|qur)  spin2?ls  toint(gor|psp|qor)  trigon\d  vesuvi\w+ls  yatp\dc?ls`) {
		patterns = append(patterns, regexp.MustCompile(`^(ext|gen|mgh)?(`+pattern+`)$`))
	}
	return patterns
})

func relativesOf(p Problem) string {
	name := nameOf(p)
	if p.Definition != nil && p.Definition.Name != "" {
		name = p.Definition.Name
	}
	key := names.Key(name)
	if k := slices.IndexFunc(relatives(), func(r *regexp.Regexp) bool { return r.MatchString(key) }); k >= 0 {
		return relatives()[k].String()
	}
	return key // the collections spell one problem as arwhead and as ARWHEAD
}
