package report

import (
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/label"
)

// fewSolvers is the largest number of solvers that are listed in the sweep's
// order. A longer list has the best solver first.
const fewSolvers = 10

// An analysis holds the numbers of a report, and knows how to name its solvers.
type analysis struct {
	results *compare.Results
	options Options
	metric  compare.Metric
	// baseline is one solver, or one method at several settings.
	baseline compare.Group
	timing   compare.Timing
	measures []string
	spelling spelling
	// showsShortTimes keeps the CPU times that are too short to compare.
	showsShortTimes bool

	order   []int // the solvers, as tables and legends list them
	ranking compare.Ranking
	// The tables are built once for each format, so what they add up over all runs is kept.
	// tallies and sums go by solver. The sums are over the common instances, which all solved.
	tallies []compare.Tally
	sums    map[compare.Metric][]float64
	common  []int
	// counterparts and comparisons go by solver. They say with which solver of
	// the baseline it is compared, and what the outcome is.
	counterparts    []compare.Counterpart
	comparisons     []compare.Comparison
	overalls        []compare.Overall
	differentMinima []compare.Disagreement

	tunings []compare.Tuning
	// best is the analysis of each method at its best setting. It is nil unless the sweep is a grid.
	best *analysis
	// showsBest reports that figures leave the other settings out. They do not if those are all there is to compare.
	showsBest bool
	// crossValidated holds the cross-validated ratios of the solvers of best, by their labels.
	crossValidated map[string]float64
}

func (a *analysis) compareSolvers() {
	a.ranking = a.results.Rank(a.results.AllSolvers(), a.metric)
	a.order = a.listing()
	a.addUp()
	a.differentMinima = a.results.DifferentMinima()
	a.counterparts = a.results.Counterparts(a.baseline, a.metric)
	a.comparisons = make([]compare.Comparison, len(a.results.Solvers))
	options := compare.VersusOptions{Metric: a.metric, Seed: a.options.Seed, Ties: a.options.Ties, ShortTimes: a.timing.TooShort()}
	var cores sync.WaitGroup
	for first, stride := 0, runtime.GOMAXPROCS(0); first < stride; first++ {
		cores.Go(func() {
			for s := first; s < len(a.comparisons); s += stride {
				a.comparisons[s] = a.results.Versus(s, a.counterparts[s].Solver, options)
			}
		})
	}
	cores.Wait()
}

func (a *analysis) addUp() {
	a.common, a.sums = a.results.Common(), make(map[compare.Metric][]float64)
	for s := range a.results.Solvers {
		a.tallies = append(a.tallies, a.results.Tally(s))
		for _, m := range a.allMetrics() {
			a.sums[m] = append(a.sums[m], a.results.Total(s, a.common, m))
		}
	}
}

// chooseBestSettings keeps the best solver of each grid. A baseline of one solver always stays.
func (a *analysis) chooseBestSettings() {
	a.tunings = a.results.Tunings(a.metric)
	candidates := make(map[int][]int) // by the best of them
	dropped := make(map[int]bool)
	for _, tuning := range a.tunings {
		if tuning.Grid && tuning.Complete > 0 {
			candidates[tuning.Standings[0].Solver] = tuning.Solvers
			for _, standing := range tuning.Standings[1:] {
				dropped[standing.Solver] = true
			}
		}
	}
	if len(candidates) == 0 {
		return
	}
	severalAreLeft := len(a.results.Solvers)-len(dropped) > 1
	if !a.baselineIsMethod() {
		delete(dropped, a.baseline.Solvers[0])
	}
	kept := slices.DeleteFunc(a.results.AllSolvers(), func(s int) bool { return dropped[s] })
	a.best, a.showsBest = a.only(kept), severalAreLeft && len(dropped) > 0

	validation := a.results.CrossValidation(a.metric, a.options.Seed)
	among := func(s int) []int {
		if candidates[s] == nil || a.inBaseline(s) && !a.baselineIsMethod() {
			return []int{s}
		}
		return candidates[s]
	}
	a.crossValidated = make(map[string]float64)
	a.best.crossValidated = a.crossValidated
	for _, place := range a.best.others() {
		own, ofBaseline := among(kept[place]), among(kept[a.best.counterparts[place].Solver])
		if len(own)+len(ofBaseline) > 2 && !a.best.comparisons[place].ShortTimes {
			a.crossValidated[a.best.results.Solvers[place].Label] = validation.Ratio(own, ofBaseline)
		}
	}
}

// crossValidatedRatio is NaN unless solver s or its counterpart was chosen as a best setting.
func (a *analysis) crossValidatedRatio(s int) float64 {
	if ratio, found := a.crossValidated[a.results.Solvers[s].Label]; found {
		return ratio
	}
	return math.NaN()
}

// only returns the analysis of some solvers, of which at least one belongs to the baseline.
func (a *analysis) only(solvers []int) *analysis {
	part := &analysis{results: a.results.Only(solvers), options: a.options, metric: a.metric, timing: a.timing, measures: a.measures}
	part.baseline.Name = a.baseline.Name
	for place, s := range solvers {
		if a.inBaseline(s) {
			part.baseline.Solvers = append(part.baseline.Solvers, place)
		}
	}
	if !part.baselineIsMethod() {
		part.baseline.Name = part.results.Solvers[part.baseline.Solvers[0]].Label
	}
	part.compareSolvers()
	return part
}

// shown returns the analysis whose solvers the figures and the terminal show.
func (a *analysis) shown() *analysis {
	if !a.showsBest || a.options.AllSettings {
		return a
	}
	return a.best
}

// hasConditions reports whether any method is compared with the baseline under several conditions.
func (a *analysis) hasConditions() bool {
	return slices.ContainsFunc(a.overalls, func(o compare.Overall) bool { return len(o.Conditions) > 1 })
}

// conditionKeys name the settings whose values make up the conditions.
func (a *analysis) conditionKeys() (keys []string) {
	for _, o := range a.overalls {
		for _, key := range o.Keys {
			keys = appendNew(keys, key)
		}
	}
	return keys
}

func (a *analysis) listing() []int {
	if len(a.results.Solvers) <= fewSolvers {
		return a.results.AllSolvers()
	}
	var order []int
	for _, standing := range a.ranking.Standings {
		order = append(order, standing.Solver)
	}
	// Figures show only the first solvers, and the baseline must be among them.
	if at := slices.IndexFunc(order, a.inBaseline); at >= figure.Styles {
		baseline := order[at]
		order = slices.Insert(slices.Delete(order, at, at+1), figure.Styles-1, baseline)
	}
	return order
}

// drawn lists the solvers that figures show. A solver's style is its place here.
func (a *analysis) drawn() []int { return a.order[:min(len(a.order), figure.Styles)] }

func (a *analysis) baselineIsMethod() bool { return len(a.baseline.Solvers) > 1 }

func (a *analysis) inBaseline(s int) bool {
	_, found := slices.BinarySearch(a.baseline.Solvers, s)
	return found
}

// others lists the solvers that are compared with the baseline.
func (a *analysis) others() []int { return slices.DeleteFunc(slices.Clone(a.order), a.inBaseline) }

// baselineTitle names the baseline within a title or a sentence.
func (a *analysis) baselineTitle() string {
	if a.baselineIsMethod() {
		return a.name(a.baseline.Name) + " at equal settings"
	}
	return a.label(a.baseline.Solvers[0])
}

// givenMetrics lists the standard metrics that any solver gives, and then the
// report's metric if it is a formula.
func (a *analysis) givenMetrics() []compare.Metric {
	return slices.DeleteFunc(a.allMetrics(), func(m compare.Metric) bool {
		return !slices.ContainsFunc(a.order, func(s int) bool { return a.results.Gives(s, m) })
	})
}

// shownMetrics are the given metrics that a table has by default. Times that are too
// short to compare are left out, unless the verdict rests on them.
func (a *analysis) shownMetrics(times compare.ShortCount) []compare.Metric {
	return slices.DeleteFunc(a.givenMetrics(), func(m compare.Metric) bool {
		return m == compare.CPUSeconds && times.TooShort() && !a.showsShortTimes && !a.metric.Timed() && !slices.Contains(a.options.Columns, m.Key())
	})
}

func (a *analysis) allMetrics() []compare.Metric {
	if a.metric.IsFormula() {
		return append(compare.Metrics(), a.metric)
	}
	return compare.Metrics()
}

// A spelling is a way of naming solvers, problems and settings.
type spelling int

const (
	// asLabels is for CSV, JSON and the terminal, from which a reader copies a label into a command.
	asLabels spelling = iota
	inWords
	// inLaTeX is inWords with the LaTeX labels embedded. Only LaTeX and figures can show its texts.
	inLaTeX
)

func spellingOf(format Format) spelling {
	return map[Format]spelling{Markdown: inWords, LaTeX: inLaTeX}[format]
}

// spelled returns the same analysis with another spelling.
func (a *analysis) spelled(s spelling) *analysis {
	copied := *a
	copied.spelling = s
	if a.best != nil {
		copied.best = a.best.spelled(s)
	}
	return &copied
}

// former returns the analysis whose tables are as wide as in earlier releases. The LaTeX labels of their parts must still exist.
func (a *analysis) former() *analysis {
	copied := *a
	copied.spelling, copied.showsShortTimes = asLabels, true
	if a.best != nil {
		copied.best = a.best.former()
	}
	return &copied
}

// label names solver s, as this report writes it.
func (a *analysis) label(s int) string {
	solver := &a.results.Solvers[s]
	if a.spelling == asLabels {
		return solver.Label
	}
	return a.name(solver.Parts.String()) + solver.SourceSuffix
}

// name returns a label, or the name of a method, as this report writes it. It takes the LaTeX
// label of the whole, or else that of the name, which the settings follow.
func (a *analysis) name(text string) string {
	if a.spelling == asLabels {
		return text
	}
	parts := label.Parse(text)
	if latex := a.options.LaTeX[text]; a.spelling == inLaTeX && latex != "" {
		// The label is checked again, because it has come through a database or a network.
		if _, err := texlabel.Parse(latex); err == nil {
			return texlabel.Embed(wording.Label(parts), latex)
		}
	}
	if len(parts.Settings) > 0 {
		parts.Name = a.name(parts.Name)
	}
	return wording.Label(parts)
}

func (a *analysis) settings(settings label.Settings) string {
	if a.spelling == asLabels {
		return settings.String()
	}
	return wording.Settings(settings)
}

func (a *analysis) keyNames(keys ...string) []string {
	if a.spelling == asLabels {
		return keys
	}
	return keysInWords(keys)
}

// TypesetLabel returns the label of a solver that is in no report, as LaTeX and figures show it.
func TypesetLabel(options Options, text string) string {
	return (&analysis{options: options, spelling: inLaTeX}).name(text)
}
