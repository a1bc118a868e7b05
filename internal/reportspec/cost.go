package reportspec

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/text/names"
)

// StandardMetrics are the metrics that have a name, in the order of a table's columns.
var StandardMetrics = [...]struct {
	// Name stands in flags, columns and file names, Heading over a column, and Noun in a sentence.
	Name, Heading, Noun string
}{
	{"iterations", "NI", "iterations"},
	{"f_evals", "NF", "function evaluations"},
	{"g_evals", "NG", "gradient evaluations"},
	{"evaluations", "NF+NG", "f and g evaluations"},
	{"cpu_seconds", "CPU", "CPU time"},
}

func metricNames() []string {
	var list []string
	for _, m := range StandardMetrics {
		list = append(list, m.Name)
	}
	return list
}

// StandardMetric returns the name of the metric that a name or a heading means,
// in any letter case and punctuation.
func StandardMetric(text string) (name string, found bool) {
	// names.Key would drop the operator of a formula such as "NI/n" or "-NF".
	if !nameLike.MatchString(text) {
		return "", false
	}
	for _, m := range StandardMetrics {
		if key := names.Key(text); key == names.Key(m.Name) || key == names.Key(m.Heading) {
			return m.Name, true
		}
	}
	return "", false
}

var (
	nameLike = regexp.MustCompile(`^\s*\pL[\pL\s_.+-]*$`)
	oneWord  = regexp.MustCompile(`^\s*[\pL_]+\s*$`)
)

// Counts are the numbers of one run that a [Cost] may use. NaN means unknown.
type Counts struct{ Iterations, FEvals, GEvals, CPUSeconds, Restarts, Dimension float64 }

var costNames = [...]string{"iterations", "f_evals", "g_evals", "evaluations", "cpu_seconds", "restarts", "n", "NI", "NF", "NG", "CPU"}

func (c Counts) values() [len(costNames)]float64 {
	return [...]float64{c.Iterations, c.FEvals, c.GEvals, c.FEvals + c.GEvals, c.CPUSeconds, c.Restarts, c.Dimension, c.Iterations, c.FEvals, c.GEvals, c.CPUSeconds}
}

// A Cost is a metric that is a formula, such as f_evals + 3*g_evals.
type Cost struct{ formula *formula.Scalar }

// CompileCost compiles a metric that is not one of the [StandardMetrics].
func CompileCost(text string) (Cost, error) {
	compiled, err := formula.CompileScalar("metric", text, costNames[:])
	if err != nil && oneWord.MatchString(text) {
		return Cost{}, fmt.Errorf("unknown metric %q: the metrics are %s, or a formula such as f_evals + 3*g_evals%s",
			text, strings.Join(metricNames(), ", "), names.Hint(text, metricNames()))
	}
	if err != nil {
		return Cost{}, err
	}
	cost := Cost{compiled}
	unknown := math.NaN()
	if _, known := cost.Of(Counts{unknown, unknown, unknown, unknown, unknown, 1}); known {
		return Cost{}, fmt.Errorf("the metric %.60q is the same for every solver; use at least one of %s", text, strings.Join(metricNames(), ", "))
	}
	return cost, nil
}

// Of returns the cost of a run. It is not known if the formula uses an unknown number.
func (c Cost) Of(counts Counts) (cost float64, known bool) {
	values := counts.values()
	for k, value := range values {
		if c.formula.Uses(k) && math.IsNaN(value) {
			return math.NaN(), false
		}
	}
	return c.formula.Value(values[:]), true
}

// Timed reports whether the cost depends on CPU time.
func (c Cost) Timed() bool {
	_, known := c.Of(Counts{CPUSeconds: math.NaN()})
	return !known
}
