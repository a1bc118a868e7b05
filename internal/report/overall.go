package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/label"
)

// This file has the verdict on methods that are compared under several conditions. To the
// reader, each condition is a setup, whether it comes from the key setups or from an axis.

// manyMethods is the largest number of methods that get their own sentences.
const manyMethods = 20

func (v verdict) conditionSentences() []string {
	lines := []string{sentences(v.setupsSentence(), v.solvedRanges())}
	if len(v.overalls) > manyMethods {
		return append(lines, v.countOutcomes())
	}
	for _, o := range v.overalls {
		lines = append(lines, v.overallSentences(o))
	}
	return lines
}

// setupsSentence says what a setup is, unless the user gave each a name.
func (v verdict) setupsSentence() string {
	keys := v.conditionKeys()
	return when(!slices.Equal(keys, []string{label.SetupKey}), fmt.Sprintf("Each value of %s is a setup here.", strings.Join(v.keyNames(keys...), " × ")))
}

// solvedRanges says how many instances each method solved, from its worst setting to its best.
func (v verdict) solvedRanges() string {
	if v.ranking.Complete == 0 {
		return "No instance has a result from every solver."
	}
	solved := make([]int, len(v.order))
	for _, standing := range v.ranking.Standings {
		solved[standing.Solver] = standing.Solved
	}
	groups := v.results.Groups()
	if len(groups) > fewOthers {
		groups = []compare.Group{{Name: "the solvers", Solvers: v.order}}
	}
	var parts []string
	for _, group := range groups {
		fewest, most := math.MaxInt, 0
		for _, s := range group.Solvers {
			fewest, most = min(fewest, solved[s]), max(most, solved[s])
		}
		parts = append(parts, fmt.Sprintf("%s solved %d", v.name(group.Name), fewest)+when(most > fewest, fmt.Sprint(" to ", most)))
	}
	return fmt.Sprintf("Of %s%s, %s.", count(v.ranking.Complete, "instance"),
		when(v.ranking.Complete < len(v.results.Instances), " with a result from every solver"), enumerate(parts))
}

func (v verdict) countOutcomes() string {
	var parts []string
	for _, outcome := range []compare.Outcome{compare.Better, compare.Worse, compare.Depends, compare.Undecided} {
		var methods []string
		for _, o := range v.overalls {
			if o.Outcome() == outcome {
				methods = append(methods, v.name(o.Method.Name))
			}
		}
		if methods != nil {
			parts = append(parts, fmt.Sprintf("%s for %d", outcome, len(methods))+when(outcome != compare.Undecided, " ("+enumerate(methods)+")"))
		}
	}
	return fmt.Sprintf("Against %s, the outcome over all setups is: %s.", v.name(v.baseline.Name), strings.Join(parts, ", "))
}

func (v verdict) overallSentences(o compare.Overall) string {
	if len(o.Conditions) == 1 && o.Conditions[0].Candidates == 1 {
		return v.comparisonSentence(o.Conditions[0].Solver)
	}
	own, other, all := v.name(o.Method.Name), v.name(v.baseline.Name), count(len(o.Conditions), "setup")
	better, worse := o.Where(compare.Better), o.Where(compare.Worse)
	var finding string
	switch o.Outcome() {
	case compare.Depends:
		finding = sentences(fmt.Sprintf("It depends on the setup. %s is %s than %s under %d of %s and %s under %d.",
			own, comparative(worse), other, len(worse), all, comparative(better), len(better)), v.divideSentence(o), v.rejectedSentence(o))
	case compare.Better:
		finding = fmt.Sprintf("%s is %s than %s under %d of %s, and worse under none.", own, comparative(better), other, len(better), all)
	case compare.Worse:
		finding = fmt.Sprintf("%s is %s than %s under %d of %s, and better under none.", own, comparative(worse), other, len(worse), all)
	case compare.Undecided:
		finding = fmt.Sprintf("%s shows no clear difference from %s under any of %s.", own, other, all)
		if !slices.ContainsFunc(o.Conditions, func(c compare.Condition) bool { return !math.IsNaN(c.Low) }) {
			reason := fmt.Sprintf("an interval needs %d problems that both solved", compare.MinProblems)
			if o.Conditions[0].ShortTimes {
				reason = "the times are too short"
			}
			finding = fmt.Sprintf("%s cannot be judged against %s under any of %s, because %s.", own, other, all, reason)
		}
	}
	isChosen := slices.ContainsFunc(o.Conditions, func(c compare.Condition) bool { return c.Candidates > 1 })
	return sentences(finding, v.rangeSentence(o), when(isChosen, "Under each setup, it is taken at its best setting."))
}

// comparative is as exact as all the conditions allow. They have one outcome.
func comparative(conditions []compare.Condition) string {
	byCost := 0
	for _, c := range conditions {
		if c.ByCost {
			byCost++
		}
	}
	words := [...]string{"worse", "more expensive", "less reliable"}
	if conditions[0].Outcome == compare.Better {
		words = [...]string{"better", "cheaper", "more reliable"}
	}
	switch byCost {
	case len(conditions):
		return words[1]
	case 0:
		return words[2]
	}
	return words[0]
}

// divideSentence names the setting that separates the better conditions from the worse ones.
func (v verdict) divideSentence(o compare.Overall) string {
	divides := v.results.Divides(o)
	if len(divides) == 1 {
		d := divides[0]
		return fmt.Sprintf("It is %s only where %s is %s, and %s only where it is %s.",
			comparative(o.Where(compare.Better)), v.keyNames(d.Key)[0], alternatives(d.Better), comparative(o.Where(compare.Worse)), alternatives(d.Worse))
	}
	var keys []string
	for _, d := range divides {
		keys = append(keys, d.Key)
	}
	return when(keys != nil, fmt.Sprintf("The two groups of setups differ in %s at once, so the results do not show which of these matters.", enumerate(v.keyNames(keys...))))
}

// rejectedSentence says if one of the two methods lost wherever it was mostly steepest descent.
func (v verdict) rejectedSentence(o compare.Overall) string {
	sentence := func(outcome compare.Outcome, name string, solver func(compare.Condition) int) string {
		rejecting := slices.DeleteFunc(slices.Clone(o.Conditions), func(c compare.Condition) bool { return !(v.results.RejectedShare(solver(c)) > 0.5) })
		if len(rejecting) == 0 || slices.ContainsFunc(rejecting, func(c compare.Condition) bool { return c.Outcome != outcome }) {
			return ""
		}
		return fmt.Sprintf("It is %s where %s has most of its directions rejected (%s).", comparative(rejecting), name, count(len(rejecting), "setup"))
	}
	return sentences(
		sentence(compare.Better, v.name(v.baseline.Name), func(c compare.Condition) int { return c.Baseline }),
		sentence(compare.Worse, "it", func(c compare.Condition) int { return c.Solver }))
}

func (v verdict) rangeSentence(o compare.Overall) string {
	lowest, highest := ratioRange(o)
	if math.IsNaN(lowest) {
		return ""
	}
	return fmt.Sprintf("It needs %s to %s times the %s.", ratio(lowest), ratio(highest), v.metric.Noun())
}

// ratioRange is NaN if no condition has a ratio that can be trusted.
func ratioRange(o compare.Overall) (lowest, highest float64) {
	var ratios []float64
	for _, c := range o.Conditions {
		if c.Instances > 0 && !c.ShortTimes {
			ratios = append(ratios, c.Ratio)
		}
	}
	if ratios == nil {
		return math.NaN(), math.NaN()
	}
	return slices.Min(ratios), slices.Max(ratios)
}
