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

func (r *Report) scope() string {
	return fmt.Sprintf("%s on %s of %s", count(len(r.results.Solvers), "solver"),
		count(len(r.results.Instances), "instance"), count(r.results.Problems(), "problem"))
}

// verdict says in a few sentences what the tables show. Failures come first.
func (r *Report) verdict() []string {
	lines := []string{r.solvedSentence()}
	if !r.comparesMethods() {
		return slices.Concat(lines, r.solverSentences(""), r.chanceSentence())
	}
	lines = append(lines, r.methodSentences()...)
	if r.best != nil {
		lines = append(lines, r.best.solverSentences("Best against best: ")...)
	}
	return append(lines, r.chanceSentence()...)
}

// comparesMethods reports whether the verdict is about methods with several
// settings each. It is about single solvers if the user chose one setting of a
// method as the baseline.
func (r *Report) comparesMethods() bool {
	if r.baselineIsMethod() {
		return true
	}
	return r.best != nil && slices.ContainsFunc(r.results.Groups(), func(g compare.Group) bool {
		return slices.Equal(g.Solvers, r.baseline.Solvers)
	})
}

func (r *Report) solvedSentence() string {
	standings := r.ranking.Standings
	if r.ranking.Complete == 0 {
		return "No instance has a result from every solver, so the solvers cannot be ranked."
	}
	of := "of " + count(r.ranking.Complete, "instance")
	if r.ranking.Complete < len(r.results.Instances) {
		of += " with a result from every solver"
	}
	solvers := func(solved int) string {
		var labels []string
		for _, standing := range standings {
			if standing.Solved == solved {
				labels = append(labels, r.label(standing.Solver))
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
func (r *Report) solverSentences(prefix string) []string {
	others := r.others()
	if len(others) > fewOthers {
		best := slices.IndexFunc(r.ranking.Standings, func(s compare.Standing) bool { return !r.inBaseline(s.Solver) })
		return []string{
			fmt.Sprintf("%s%s against %s, in %s: %s.", prefix, count(len(others), "solver"), r.baselineTitle(), r.metric.Noun(), r.countFindings(others, true)),
			"The best of these solvers, by instances solved and then by cost: " + r.comparisonSentence(r.ranking.Standings[best].Solver),
		}
	}
	var lines []string
	for _, s := range others {
		lines = append(lines, prefix+r.comparisonSentence(s))
	}
	return lines
}

func (r *Report) chanceSentence() []string {
	if len(r.others()) <= fewOthers {
		return nil
	}
	return []string{"When many solvers are compared, about one in twenty looks different only by chance."}
}

// methodSentences sum up, for each method, the comparisons of all its settings.
func (r *Report) methodSentences() []string {
	methods := slices.DeleteFunc(r.results.Groups(), func(g compare.Group) bool { return r.inBaseline(g.Solvers[0]) })
	if len(methods) > fewOthers {
		return []string{r.settingsSentence("the other methods", r.others())}
	}
	var lines []string
	for _, method := range methods {
		switch s := method.Solvers[0]; {
		case len(method.Solvers) > 1:
			lines = append(lines, r.settingsSentence(r.name(method.Name), method.Solvers))
		case r.best == nil || r.baselineIsMethod() && r.counterparts[s].Equal: // otherwise "best against best" says the same
			lines = append(lines, r.comparisonSentence(s))
		}
	}
	return lines
}

func (r *Report) settingsSentence(name string, solvers []int) string {
	against := r.baselineTitle()
	if slices.ContainsFunc(solvers, func(s int) bool { return !r.counterparts[s].Equal }) {
		against += ", or at its best setting where it has no equal one"
	}
	sentence := fmt.Sprintf("The %d settings of %s, against %s: %s.", len(solvers), name, against, r.countFindings(solvers, false))
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, s := range solvers {
		if c := r.comparisons[s]; c.Instances > 0 && !c.ShortTimes {
			lowest, highest = min(lowest, c.Ratio), max(highest, c.Ratio)
		}
	}
	if lowest <= highest {
		sentence += fmt.Sprintf(" They need %s to %s times the %s.", ratio(lowest), ratio(highest), r.metric.Noun())
	}
	return sentence
}

// countFindings writes, for example, "2 cheaper (a and b), 1 undecided". A solver
// that solved clearly fewer or more is never counted as just undecided.
func (r *Report) countFindings(solvers []int, withLabels bool) string {
	const fewer, more, tooShort, undecided = "with clearly fewer instances solved", "with clearly more instances solved", "with times too short to compare", "undecided"
	labels := make(map[string][]string)
	for _, s := range solvers {
		c := r.comparisons[s]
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
		labels[kind] = append(labels[kind], r.label(s))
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
func (r *Report) comparisonSentence(s int) string {
	c, own, other := r.comparisons[s], r.label(s), r.label(r.counterparts[s].Solver)
	lead := c.Solved - c.SolvedByBaseline
	moreOrFewer, lowerOrHigher := "more", "higher"
	if lead < 0 {
		lead, moreOrFewer, lowerOrHigher = -lead, "fewer", "lower"
	}
	if c.ClearlyFewer || c.ClearlyMore {
		failures := fmt.Sprintf("%s solved clearly %s instances than %s: %d against %d.", own, moreOrFewer, other, c.Solved, c.SolvedByBaseline)
		if c.Finding() == compare.Mixed {
			return fmt.Sprintf("%s The finding is mixed, because its cost is %s: %s.", failures, lowerOrHigher, r.costEvidence(c))
		}
		return failures + " " + r.costSentence(c, "It", other)
	}
	sentence := r.costSentence(c, own, other)
	if lead > 0 {
		sentence += fmt.Sprintf(" It solved %d %s.", lead, moreOrFewer)
	}
	return sentence
}

func (r *Report) costSentence(c compare.Comparison, own, other string) string {
	switch {
	case c.Instances == 0:
		return fmt.Sprintf("%s cannot be compared with %s in cost, because no instance was solved by both at a known cost.", own, other)
	case c.ShortTimes:
		return fmt.Sprintf("%s cannot be compared with %s in %s, because the times are too short. Compare the counts, or use larger problems.", own, other, r.metric.Noun())
	}
	relation := map[compare.Finding]string{
		compare.Cheaper:       "is cheaper than",
		compare.MoreExpensive: "is more expensive than",
		compare.Unclear:       "shows no clear difference from",
		compare.TooFew:        "cannot be judged against",
	}[c.Finding()]
	return fmt.Sprintf("%s %s %s: %s.", own, relation, other, r.costEvidence(c))
}

func (r *Report) costEvidence(c compare.Comparison) string {
	certainty := fmt.Sprintf("%s %s to %s", intervalName, ratio(c.Low), ratio(c.High))
	if math.IsNaN(c.Low) {
		certainty = fmt.Sprintf("an interval needs %d problems, not %d", compare.MinProblems, c.Problems)
	}
	return fmt.Sprintf("it needs %s times the %s on the %s that both solved (%s)", ratio(c.Ratio), r.metric.Noun(), count(c.Instances, "instance"), certainty)
}

var intervalName = fmt.Sprintf("%g%% interval", 100*compare.Confidence)

// findingWords is a finding as people read it. CSV and JSON have the finding itself.
func findingWords(finding compare.Finding) string {
	if finding == compare.MoreExpensive {
		return "more expensive"
	}
	return string(finding)
}
