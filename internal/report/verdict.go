package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// fewOthers is the largest number of solvers or methods that get a sentence each.
const fewOthers = 4

// verdict says in a few sentences what the tables show.
type verdict struct{ *analysis }

func (v verdict) scope() string {
	return fmt.Sprintf("%s on %s of %s", count(len(v.results.Solvers), "solver"),
		count(len(v.results.Instances), "instance"), count(v.results.Problems(), "problem"))
}

// sentences puts violated claims first, and then failures.
func (v verdict) sentences() []string {
	var comparison []string
	switch {
	case !v.comparesMethods():
		comparison = slices.Concat([]string{v.solvedSentence()}, v.solverSentences(""), v.chanceSentence(len(v.others())))
	case v.hasConditions():
		comparison = slices.Concat(v.conditionSentences(), v.bestAgainstBest(), v.chanceSentence(len(v.overalls)))
	default:
		comparison = slices.Concat([]string{v.solvedSentence()}, v.methodSentences(), v.bestAgainstBest(), v.chanceSentence(len(v.others())))
	}
	violated, otherClaims := v.claims().sentences()
	return slices.Concat(violated, comparison, otherClaims, v.singleSetupSentence())
}

// bestAgainstBest is left out where a method has a best setting under each of several conditions.
func (v verdict) bestAgainstBest() []string {
	if v.best == nil || v.hasConditions() && len(v.best.order) > len(v.overalls)+1 {
		return nil
	}
	return v.best.verdict().solverSentences("Best against best: ")
}

// singleSetupSentence is left out if no solver can be run again, because all come from files.
func (v verdict) singleSetupSentence() []string {
	canRun := slices.ContainsFunc(v.results.Solvers, func(s compare.Solver) bool { return s.Spec != nil })
	if !canRun || len(v.overalls) == 0 || v.hasConditions() {
		return nil
	}
	return []string{"This verdict is from one setup; run with --setups standard to test it under others."}
}

// comparesMethods reports whether the verdict is about methods with several
// settings each. It is about single solvers if the user chose one setting of a
// method as the baseline.
func (v verdict) comparesMethods() bool {
	if v.baselineIsMethod() {
		return true
	}
	return v.best != nil && slices.ContainsFunc(v.results.Groups(), func(g compare.Group) bool {
		return slices.Equal(g.Solvers, v.baseline.Solvers)
	})
}

func (v verdict) solvedSentence() string {
	standings := v.ranking.Standings
	if v.ranking.Complete == 0 {
		return "No instance has a result from every solver, so the solvers cannot be ranked."
	}
	of := "of " + count(v.ranking.Complete, "instance")
	if v.ranking.Complete < len(v.results.Instances) {
		of += " with a result from every solver"
	}
	solvers := func(solved int) string {
		var labels []string
		for _, standing := range standings {
			if standing.Solved == solved {
				labels = append(labels, v.label(standing.Solver))
			}
		}
		return enumerate(labels)
	}
	most, fewest := standings[0].Solved, standings[len(standings)-1].Solved
	switch {
	case len(standings) == 1:
		return fmt.Sprintf("%s solved %d %s.", solvers(most), most, of)
	case most == fewest:
		return fmt.Sprintf("Every solver solved %d %s.", most, of)
	}
	return fmt.Sprintf("%s solved the most: %d %s. %s solved the fewest: %d.", solvers(most), most, of, solvers(fewest), fewest)
}

// solverSentences compare each solver with the baseline, or count the findings
// if there are many solvers.
func (v verdict) solverSentences(prefix string) []string {
	others := v.others()
	if len(others) > fewOthers {
		return []string{
			fmt.Sprintf("%s%s against %s, in %s: %s.", prefix, count(len(others), "solver"), v.baselineTitle(), v.metric.Noun(), v.countFindings(others, true)),
			v.bestSentence(),
		}
	}
	var lines []string
	for _, s := range others {
		lines = append(lines, prefix+sentences(v.comparisonSentence(s), v.validationSentence(s)))
	}
	return lines
}

// bestSentence names the best of all solvers, which may be the baseline.
func (v verdict) bestSentence() string {
	const opening = "The best of these solvers, by instances solved and then by cost"
	best := v.ranking.Standings[0].Solver
	if v.inBaseline(best) {
		return fmt.Sprintf("%s, is the baseline %s.", opening, v.label(best))
	}
	return sentences(opening+": "+v.comparisonSentence(best), v.validationSentence(best))
}

func (v verdict) validationSentence(s int) string {
	validated := v.crossValidatedRatio(s)
	if math.IsNaN(validated) {
		return ""
	}
	return fmt.Sprintf("With the best settings chosen on other families of problems, the ratio is %s (cross-validated).", ratio(validated))
}

func (v verdict) chanceSentence(compared int) []string {
	if compared <= fewOthers {
		return nil
	}
	return []string{"When many solvers are compared, about one in twenty looks different only by chance."}
}

// methodSentences sum up, for each method, the comparisons of all its settings.
func (v verdict) methodSentences() []string {
	methods := slices.DeleteFunc(v.results.Groups(), func(g compare.Group) bool { return v.inBaseline(g.Solvers[0]) })
	if len(methods) > fewOthers {
		return []string{v.settingsSentence("the other methods", v.others())}
	}
	var lines []string
	for _, method := range methods {
		switch s := method.Solvers[0]; {
		case len(method.Solvers) > 1:
			lines = append(lines, v.settingsSentence(v.name(method.Name), method.Solvers))
		case v.best == nil || v.baselineIsMethod() && v.counterparts[s].Equal: // otherwise "best against best" says the same
			lines = append(lines, v.comparisonSentence(s))
		}
	}
	return lines
}

func (v verdict) settingsSentence(name string, solvers []int) string {
	against := v.baselineTitle()
	if slices.ContainsFunc(solvers, func(s int) bool { return !v.counterparts[s].Equal }) {
		against += ", or at its best setting where it has no equal one"
	}
	sentence := fmt.Sprintf("The %d settings of %s, against %s: %s.", len(solvers), name, against, v.countFindings(solvers, false))
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, s := range solvers {
		if c := v.comparisons[s]; c.Instances > 0 && !c.ShortTimes {
			lowest, highest = min(lowest, c.Ratio), max(highest, c.Ratio)
		}
	}
	if lowest <= highest {
		sentence += fmt.Sprintf(" They need %s to %s times the %s.", ratio(lowest), ratio(highest), v.metric.Noun())
	}
	return sentence
}

// countFindings writes, for example, "2 cheaper (a and b), 1 undecided". A solver
// that solved clearly fewer or more is never counted as just undecided.
func (v verdict) countFindings(solvers []int, withLabels bool) string {
	const fewer, more, tooShort, undecided = "with clearly fewer instances solved", "with clearly more instances solved", "with times too short to compare", "undecided"
	labels := make(map[string][]string)
	for _, s := range solvers {
		c := v.comparisons[s]
		kind := undecided
		switch finding := c.Finding(); {
		case finding == compare.Cheaper || finding == compare.MoreExpensive || finding == compare.Mixed:
			kind = findingWords(finding)
		case c.ClearlyFewer:
			kind = fewer
		case c.ClearlyMore:
			kind = more
		case finding == compare.TooShort:
			kind = tooShort
		}
		labels[kind] = append(labels[kind], v.label(s))
	}
	var parts []string
	for _, kind := range []string{fewer, more, findingWords(compare.Mixed), findingWords(compare.Cheaper), findingWords(compare.MoreExpensive), tooShort, undecided} {
		switch n := len(labels[kind]); {
		case n == 0:
		case withLabels && kind != undecided && kind != tooShort:
			parts = append(parts, fmt.Sprintf("%d %s (%s)", n, kind, enumerate(labels[kind])))
		default:
			parts = append(parts, fmt.Sprintf("%d %s", n, kind))
		}
	}
	return strings.Join(parts, ", ")
}

// comparisonSentence compares one solver with its counterpart in the baseline.
func (v verdict) comparisonSentence(s int) string {
	c, own, other := v.comparisons[s], v.label(s), v.label(v.counterparts[s].Solver)
	lead := c.Solved - c.SolvedByBaseline
	moreOrFewer, lowerOrHigher := "more", "higher"
	if lead < 0 {
		lead, moreOrFewer, lowerOrHigher = -lead, "fewer", "lower"
	}
	if c.ClearlyFewer || c.ClearlyMore {
		failures := fmt.Sprintf("%s solved clearly %s instances than %s: %d against %d.", own, moreOrFewer, other, c.Solved, c.SolvedByBaseline)
		if c.Finding() == compare.Mixed {
			return fmt.Sprintf("%s The finding is mixed, because its cost is %s: %s.", failures, lowerOrHigher, v.costEvidence(c))
		}
		return failures + " " + v.costSentence(c, "It", other)
	}
	sentence := v.costSentence(c, own, other)
	if lead > 0 {
		sentence += fmt.Sprintf(" It solved %d %s.", lead, moreOrFewer)
	}
	return sentence
}

func (v verdict) costSentence(c compare.Comparison, own, other string) string {
	switch {
	case c.Instances == 0:
		return fmt.Sprintf("%s cannot be compared with %s in cost, because no instance was solved by both at a known cost.", own, other)
	case c.ShortTimes:
		return fmt.Sprintf("%s cannot be compared with %s in %s, because the times are too short. Compare the counts, or use larger problems.", own, other, v.metric.Noun())
	}
	relation := map[compare.Finding]string{
		compare.Cheaper:       "is cheaper than",
		compare.MoreExpensive: "is more expensive than",
		compare.Unclear:       "shows no clear difference from",
		compare.TooFew:        "cannot be judged against",
	}[c.Finding()]
	return fmt.Sprintf("%s %s %s: %s.", own, relation, other, v.costEvidence(c))
}

func (v verdict) costEvidence(c compare.Comparison) string {
	certainty := fmt.Sprintf("%s %s to %s", intervalName, ratio(c.Low), ratio(c.High))
	if math.IsNaN(c.Low) {
		certainty = fmt.Sprintf("an interval needs %d problems, not %d", compare.MinProblems, c.Problems)
	}
	return fmt.Sprintf("it needs %s times the %s on the %s that both solved (%s)", ratio(c.Ratio), v.metric.Noun(), count(c.Instances, "instance"), certainty)
}

var intervalName = fmt.Sprintf("%g%% interval", 100*compare.Confidence)

// findingWords is a finding as people read it. CSV and JSON have the finding itself.
func findingWords(finding compare.Finding) string {
	if finding == compare.MoreExpensive {
		return "more expensive"
	}
	return string(finding)
}
