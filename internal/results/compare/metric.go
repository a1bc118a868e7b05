package compare

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/reportspec"
)

// A Metric says what a run cost. Metrics can be compared with ==.
type Metric struct {
	// standard indexes [reportspec.StandardMetrics], unless formula is set.
	standard int
	formula  *formulaCosts
}

// The standard metrics.
var (
	Iterations = Metric{standard: 0}
	FEvals     = Metric{standard: 1}
	GEvals     = Metric{standard: 2}
	// Evaluations is FEvals + GEvals.
	Evaluations = Metric{standard: 3}
	CPUSeconds  = Metric{standard: 4}
)

// formulaCosts holds the values of a formula for the runs of some results.
type formulaCosts struct {
	text  string
	timed bool
	costs map[*Run]float64
	// least is the smallest positive cost.
	least float64
}

// Metrics lists the standard metrics, in the order of a table's columns.
func Metrics() []Metric { return []Metric{Iterations, FEvals, GEvals, Evaluations, CPUSeconds} }

// StandardMetric finds a standard metric by its name or heading.
func StandardMetric(text string) (Metric, bool) {
	name, _ := reportspec.StandardMetric(text)
	k := slices.IndexFunc(Metrics(), func(m Metric) bool { return m.Key() == name })
	return Metric{standard: k}, k >= 0
}

// ParseMetric finds a standard metric, or evaluates a formula such as
// f_evals + 3*g_evals for every solved run.
func (r *Results) ParseMetric(text string) (Metric, error) {
	if m, found := StandardMetric(text); found {
		return m, nil
	}
	formula, err := reportspec.CompileCost(text)
	if err != nil {
		return Metric{}, err
	}
	f := &formulaCosts{text: strings.Join(strings.Fields(text), " "), timed: formula.Timed(), costs: make(map[*Run]float64), least: math.Inf(1)}
	for s, row := range r.runs {
		for i, run := range row {
			if !run.Solved() {
				continue
			}
			cost, known := formula.Of(countsOf(run, r.Instances[i]))
			if known && (math.IsNaN(cost) || math.IsInf(cost, 0) || cost < 0) {
				return Metric{}, fmt.Errorf("the metric %s is %v for %s on %s at n = %d, but a cost must be finite and not negative",
					f.text, cost, r.Solvers[s].Label, r.Instances[i].Problem, r.Instances[i].Dimension)
			}
			f.costs[run] = cost
			if cost > 0 {
				f.least = min(f.least, cost)
			}
		}
	}
	if math.IsInf(f.least, 1) {
		f.least = 1 // all costs are zero, so any positive value makes them tie
	}
	return Metric{formula: f}, nil
}

func countsOf(run *Run, instance Instance) reportspec.Counts {
	counts := reportspec.Counts{
		Iterations: run.Iterations, FEvals: run.FEvals, GEvals: run.GEvals, CPUSeconds: run.CPUSeconds,
		Restarts: run.Restarts, Dimension: float64(instance.Dimension),
	}
	if instance.Dimension == 0 {
		counts.Dimension = math.NaN()
	}
	return counts
}

// IsFormula reports whether the metric is not a standard one.
func (m Metric) IsFormula() bool { return m.formula != nil }

// String returns the metric as a flag gives it: its name or its formula.
func (m Metric) String() string {
	if m.IsFormula() {
		return m.formula.text
	}
	return m.Key()
}

// Key returns the metric's name in columns and file names.
func (m Metric) Key() string {
	if m.IsFormula() {
		return reportspec.CostColumn
	}
	return reportspec.StandardMetrics[m.standard].Name
}

// Heading returns the abbreviation that papers use.
func (m Metric) Heading() string {
	if m.IsFormula() {
		return "Cost"
	}
	return reportspec.StandardMetrics[m.standard].Heading
}

// Noun returns the metric's name within a sentence.
func (m Metric) Noun() string {
	if m.IsFormula() {
		return "cost " + m.formula.text
	}
	return reportspec.StandardMetrics[m.standard].Noun
}

// Timed reports whether the metric depends on CPU time.
func (m Metric) Timed() bool { return m == CPUSeconds || m.IsFormula() && m.formula.timed }

// Of returns a run's cost, or NaN if its source does not give it.
func (m Metric) Of(run *Run) float64 {
	if m.IsFormula() {
		if cost, found := m.formula.costs[run]; found {
			return cost
		}
		return math.NaN()
	}
	return [...]float64{run.Iterations, run.FEvals, run.GEvals, run.FEvals + run.GEvals, run.CPUSeconds}[m.standard]
}

// known reports whether a run is solved and has a cost, so that it can enter a mean.
func (m Metric) known(run *Run) bool { return run.Solved() && !math.IsNaN(m.Of(run)) }

// Gives reports whether any run of solver s has a cost in the metric.
func (r *Results) Gives(s int, m Metric) bool {
	return slices.ContainsFunc(r.runs[s], func(run *Run) bool { return run != nil && !math.IsNaN(m.Of(run)) })
}

// Lacking returns a solver that solved something but never gives its cost in
// the metric, or -1 if the metric can compare all solvers.
func (r *Results) Lacking(m Metric) int {
	for s, row := range r.runs {
		if !r.Gives(s, m) && slices.ContainsFunc(row, (*Run).Solved) {
			return s
		}
	}
	return -1
}

// Cost is the value that enters ratios and profiles: +Inf for a failure, and NaN
// if it is unknown. A cost of zero has no ratio, so it is raised to one count,
// or to the smallest positive value of a time or a formula.
func (r *Results) Cost(s, i int, m Metric) float64 {
	run := r.runs[s][i]
	switch {
	case !run.Tried():
		return math.NaN()
	case !run.Solved():
		return math.Inf(1)
	case m.IsFormula():
		return max(m.Of(run), m.formula.least)
	case m == CPUSeconds:
		return max(run.CPUSeconds, r.shortestTime)
	default:
		return max(m.Of(run), 1)
	}
}

// geometricMean returns the mean cost of solver s on the instances, or NaN if there are none.
func (r *Results) geometricMean(s int, instances []int, m Metric) float64 {
	sum := 0.0
	for _, i := range instances {
		sum += math.Log(r.Cost(s, i, m))
	}
	return math.Exp(sum / float64(len(instances)))
}
