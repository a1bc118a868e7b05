package tuning

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
)

// An Outcome is a finished tuning.
type Outcome struct {
	*Plan
	Methods []*Result
	// Results are those of the chosen values on the test problems.
	Results *compare.Results
}

// A Result is that of one method. If it has nothing to tune, it has no Race and no Defaults.
type Result struct {
	Method           tunable.Method
	Race             *race.Race
	Chosen, Defaults Setting
}

// A Setting is values for a method, with their costs.
type Setting struct {
	Values         tunable.Values
	training, test costs
}

// TestScore returns the geometric mean of the costs on the test problems.
func (s Setting) TestScore() float64 { return s.test.score() }

func (o *Outcome) tuned() []*Result {
	return slices.DeleteFunc(slices.Clone(o.Methods), func(r *Result) bool { return r.Race == nil })
}

// A gain is the test score of the chosen values over that of the defaults.
type gain struct {
	// low and high are NaN if there are too few families.
	ratio, low, high float64
}

// gainOf takes each family as one observation, because its members do not vary
// independently. The interval is Student's, with the cluster-robust standard error.
func (o *Outcome) gainOf(r *Result) gain {
	mean, runs := math.Log(r.Chosen.TestScore()/r.Defaults.TestScore()), float64(r.Chosen.test.runs)
	deviations := map[int]float64{}
	for _, p := range o.Test {
		for k, cost := range r.Chosen.test.logs[p.Label] {
			deviations[p.family] += cost - r.Defaults.test.logs[p.Label][k] - mean
		}
	}
	families, squares := float64(len(deviations)), 0.0
	if families < compare.MinProblems {
		return gain{math.Exp(mean), math.NaN(), math.NaN()}
	}
	for _, family := range slices.Sorted(maps.Keys(deviations)) {
		squares += deviations[family] * deviations[family]
	}
	t := distuv.StudentsT{Sigma: 1, Nu: families - 1}.Quantile((1 + compare.Confidence) / 2)
	margin := t * math.Sqrt(squares*families/(families-1)) / runs
	return gain{math.Exp(mean), math.Exp(mean - margin), math.Exp(mean + margin)}
}

// A finding is the value of the column "finding".
type finding string

const (
	helped       finding = "helped"
	harmed       finding = "harmed"
	unclear      finding = "unclear"
	tooFew       finding = "too few"
	keptDefaults finding = "defaults kept"
)

func (o *Outcome) findingOf(r *Result) finding {
	switch g := o.gainOf(r); {
	case slices.Equal(r.Chosen.Values, r.Defaults.Values):
		return keptDefaults
	case math.IsNaN(g.low):
		return tooFew
	case g.high < 1:
		return helped
	case g.low > 1:
		return harmed
	}
	return unclear
}

// verdict says for each method whether tuning helped.
func (o *Outcome) verdict() (paragraphs []string) {
	for _, r := range o.tuned() {
		g, name, defaults := o.gainOf(r), r.Method.Label, "the defaults "+r.Method.Text(r.Defaults.Values)
		measured := fmt.Sprintf("its test score with %s is %.3f times that with %s", r.Method.Text(r.Chosen.Values), g.ratio, defaults)
		interval := fmt.Sprintf("(%.0f%% interval %.3f to %.3f)", 100*compare.Confidence, g.low, g.high)
		paragraphs = append(paragraphs, map[finding]string{
			helped:       fmt.Sprintf("Tuning helped %s: %s %s.", name, measured, interval),
			harmed:       fmt.Sprintf("Tuning made %s worse: %s %s.", name, measured, interval),
			unclear:      fmt.Sprintf("The test problems do not show that tuning helped %s: %s %s.", name, measured, interval),
			tooFew:       fmt.Sprintf("There are too few test problems to say whether tuning helped %s: %s. An interval needs %d families.", name, measured, compare.MinProblems),
			keptDefaults: fmt.Sprintf("Tuning did not help %s: nothing was better on the training problems than %s.", name, defaults),
		}[o.findingOf(r)]+r.noteOnDefaults())
	}
	return paragraphs
}

// noteOnDefaults names the values that are called defaults but are not the method's own.
func (r *Result) noteOnDefaults() string {
	var lacking []string
	for _, p := range r.Method.Parameters {
		if !p.HasDefault && r.Method.Uses(p.Key, r.Defaults.Values) {
			lacking = append(lacking, p.Name())
		}
	}
	if lacking == nil {
		return ""
	}
	return " The middle of the range, or the first name of the list, stands in for a default of " + strings.Join(lacking, ", ") + "."
}

func (o *Outcome) cautions() []string {
	all := slices.Clone(o.Cautions)
	for _, r := range o.tuned() {
		if r.Chosen.training.solved == 0 {
			all = append(all, fmt.Sprintf("%s solved no training problem, so its values are arbitrary.", r.Method.Label))
			continue
		}
		var atEdge []string
		for k, p := range r.Method.Parameters {
			if r.Method.Uses(p.Key, r.Chosen.Values) && p.IsAtEdge(r.Chosen.Values[k]) {
				atEdge = append(atEdge, fmt.Sprintf("%s=%s (from %s to %s)", p.Name(), p.Text(r.Chosen.Values[k]), p.Text(p.From), p.Text(p.To)))
			}
		}
		if atEdge != nil {
			all = append(all, fmt.Sprintf("For %s, a chosen value lies at the edge of its range: %s. A wider range may hold a better one.", r.Method.Label, strings.Join(atEdge, ", ")))
		}
	}
	return all
}
