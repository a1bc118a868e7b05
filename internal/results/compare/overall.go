package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cgsweep/cgsweep/internal/text/label"
)

// An Outcome says how a method did against the baseline. Its text is the value of
// the column "overall" in CSV and JSON.
type Outcome string

// The outcomes. Under a single condition, the outcome is never Depends.
const (
	Better    Outcome = "better"
	Worse     Outcome = "worse"
	Depends   Outcome = "depends"
	Undecided Outcome = "unclear"
)

// An Overall compares one method with the baseline under all their conditions.
type Overall struct {
	Method Group
	// Keys name the settings whose values make up a condition.
	Keys       []string
	Conditions []Condition
	// Repeats counts the conditions that are left out, because both solvers are the
	// same as under an earlier one.
	Repeats int
}

// A Condition is one value of each setting that a method shares with the baseline.
type Condition struct {
	Settings label.Settings
	// Solver is the best of the method's Candidates under this condition, and Baseline its counterpart.
	Solver, Candidates, Baseline int
	// The interval of the Comparison holds together with those of the other conditions.
	Comparison
	Outcome Outcome
	// ByCost reports that the interval supports the outcome. Otherwise only the instances solved do.
	ByCost bool
}

// Where returns the conditions with an outcome.
func (o Overall) Where(outcome Outcome) []Condition {
	return slices.DeleteFunc(slices.Clone(o.Conditions), func(c Condition) bool { return c.Outcome != outcome })
}

// Outcome sums up the conditions.
func (o Overall) Outcome() Outcome {
	isBetter, isWorse := len(o.Where(Better)) > 0, len(o.Where(Worse)) > 0
	switch {
	case isBetter && isWorse:
		return Depends
	case isBetter:
		return Better
	case isWorse:
		return Worse
	}
	return Undecided
}

// Overalls judges each method but that of the baseline. The counterparts and the
// comparisons with them go by solver.
func (r *Results) Overalls(baseline Group, counterparts []Counterpart, comparisons []Comparison, m Metric) (all []Overall) {
	for _, method := range r.Groups() {
		if slices.Contains(method.Solvers, baseline.Solvers[0]) {
			continue
		}
		o := r.conditions(method, baseline, counterparts, m)
		// A best setting is chosen by the same results, so each candidate is a comparison of its own.
		candidates, used := 0, make(map[int]bool)
		for _, c := range o.Conditions {
			candidates += c.Candidates
			used[c.Baseline] = true
		}
		ofBaseline := max(1, len(baseline.Solvers)/(len(used)+o.Repeats))
		for k := range o.Conditions {
			o.Conditions[k].judge(comparisons[o.Conditions[k].Solver], candidates*ofBaseline)
		}
		all = append(all, o)
	}
	return all
}

// conditions pairs the solvers, without judging them.
func (r *Results) conditions(method, baseline Group, counterparts []Counterpart, m Metric) Overall {
	var ofBaseline []string
	if len(baseline.Solvers) > 1 {
		ofBaseline = r.labelKeys(baseline.Solvers)
	}
	isShared := func(key string) bool { return slices.Contains(ofBaseline, key) }
	isCondition := func(key string) bool { return isShared(key) || isAlwaysCondition(key) }
	hasEqual := func(s int) bool {
		return slices.Equal(r.Solvers[s].Parts.Settings.Only(isShared), r.Solvers[counterparts[s].Solver].Parts.Settings.Only(func(key string) bool {
			return r.Solvers[s].Parts.Settings.Value(key) != ""
		}))
	}
	solvers := method.Solvers
	if slices.ContainsFunc(solvers, hasEqual) {
		solvers = slices.DeleteFunc(slices.Clone(solvers), func(s int) bool { return !hasEqual(s) })
	}

	o := Overall{Method: method, Keys: slices.DeleteFunc(r.labelKeys(solvers), func(key string) bool { return !isCondition(key) })}
	earlier := make(map[[2]string][]Condition) // by the settings of both solvers
	for _, candidates := range groupBy(solvers, func(s int) string { return r.Solvers[s].Parts.Settings.Only(isCondition).String() }) {
		best := r.Rank(candidates, m).Standings[0].Solver
		c := Condition{Settings: r.Solvers[best].Parts.Settings.Only(isCondition), Solver: best, Candidates: len(candidates), Baseline: counterparts[best].Solver}
		key := [2]string{r.Solvers[c.Solver].effective().String(), r.Solvers[c.Baseline].effective().String()}
		if slices.ContainsFunc(earlier[key], func(e Condition) bool { return r.sameRuns(e.Solver, c.Solver) && r.sameRuns(e.Baseline, c.Baseline) }) {
			o.Repeats++
			continue
		}
		earlier[key], o.Conditions = append(earlier[key], c), append(o.Conditions, c)
	}
	return o
}

func (r *Results) sameRuns(a, b int) bool {
	return slices.EqualFunc(r.runs[a], r.runs[b], func(x, y *Run) bool {
		return x == y || x != nil && y != nil && sameStatus(x, y) && sameCounts(x, y)
	})
}

// judge decides the outcome, as one of that many comparisons which must hold together.
// Failures come first. Even a lead in instances solved that is clear only on its own
// keeps the cost from deciding against it.
func (c *Condition) judge(alone Comparison, comparisons int) {
	c.Comparison = alone.widened(comparisons)
	lead := c.Solved - c.SolvedByBaseline
	switch {
	case isClear(lead, c.Tried, c.Ahead, c.Behind, comparisons):
		c.Outcome, c.ByCost = Better, c.High < 1
	case isClear(-lead, c.Tried, c.Behind, c.Ahead, comparisons):
		c.Outcome, c.ByCost = Worse, c.Low > 1
	case c.High < 1 && !c.ClearlyFewer:
		c.Outcome, c.ByCost = Better, true
	case c.Low > 1 && !c.ClearlyMore:
		c.Outcome, c.ByCost = Worse, true
	default:
		c.Outcome = Undecided
	}
}

// widened moves the interval to the [sharedLevel]. The resamples are too few for a level such as
// 99.9%, so each side of the interval grows as the quantile of Student's t does.
func (c Comparison) widened(comparisons int) Comparison {
	if math.IsNaN(c.Low) || comparisons == 1 {
		return c
	}
	t := distuv.StudentsT{Sigma: 1, Nu: float64(c.Problems - 1)}
	factor := t.Quantile(sharedLevel(comparisons)/2) / t.Quantile((1-Confidence)/2)
	c.Low, c.High = c.Ratio*math.Pow(c.Low/c.Ratio, factor), c.Ratio*math.Pow(c.High/c.Ratio, factor)
	return c
}

// A Divide is a setting that has some values wherever a method is better, and others
// wherever it is worse.
type Divide struct {
	Key           string
	Better, Worse []string
}

// Divides lists the settings that separate the better conditions from the worse ones.
// A number does so only if all its values on one side lie below those on the other.
func (r *Results) Divides(o Overall) (divides []Divide) {
	better, worse := o.Where(Better), o.Where(Worse)
	if len(better) == 0 || len(worse) == 0 {
		return nil
	}
	for _, setting := range r.Solvers[better[0].Solver].effective() {
		d := Divide{setting.Key, r.sharedValues(better, setting.Key), r.sharedValues(worse, setting.Key)}
		if d.Better != nil && d.Worse != nil && areApart(d.Better, d.Worse) {
			divides = append(divides, d)
		}
	}
	return divides
}

// sharedValues is nil unless both solvers of every condition have the same value for the key.
func (r *Results) sharedValues(conditions []Condition, key string) (values []string) {
	for _, c := range conditions {
		value := r.Solvers[c.Solver].effective().Value(key)
		if value == "" || value != r.Solvers[c.Baseline].effective().Value(key) {
			return nil
		}
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

func areApart(a, b []string) bool {
	x, y := asNumbers(a), asNumbers(b)
	if x != nil && y != nil {
		return slices.Max(x) < slices.Min(y) || slices.Max(y) < slices.Min(x)
	}
	return !slices.ContainsFunc(a, func(value string) bool { return slices.Contains(b, value) })
}
