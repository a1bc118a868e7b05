// Package tuning chooses the open values of a sweep file on some problems, and tests the
// choice on others.
//
// [NewPlan] splits the problems and settles the budget. [Plan.Run] then holds a race for
// each method (package race). Each round of the races is one ordinary sweep, which a
// [Runner] carries out wherever it likes. The next round is a function of the results so
// far, so a tuning has no state of its own: begun again, it asks for the same sweeps and finds
// their results stored. All these sweeps have the tuning's name, and so are one stored sweep.
//
// Only when every choice is final do the test problems run, first with the defaults and
// then with the chosen values. The [Outcome] holds the verdict, and writes the files.
package tuning

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Plan is a tuning that is ready to run.
type Plan struct {
	File           *sweep.Tuning
	Training, Test Side
	// Metric is a name or a formula, and FailureCost its value for a run that fails.
	Metric      string
	FailureCost float64
	// Budget limits the runs of each method.
	Budget   int
	Schedule *race.Schedule
	// Cautions are those that are known before anything runs.
	Cautions []string
	// Preview is the sweep of the defaults on the test problems, for checks.
	Preview *sweep.Sweep

	// defaults holds, for each method, the values that the choice is compared with.
	defaults []tunable.Values
}

// NewPlan refuses a tuning that cannot give a verdict. The metric replaces the file's,
// unless it is empty. Any error is a fault of the input.
func NewPlan(file *sweep.Tuning, metric string) (_ *Plan, err error) {
	p := &Plan{File: file, Metric: cmp.Or(metric, file.Corners.Report.Metric, compare.Evaluations.Key())}
	if err := p.split(); err != nil {
		return nil, err
	}
	if err := p.settleBudget(); err != nil {
		return nil, err
	}
	if err := p.settleFailureCost(); err != nil {
		return nil, err
	}
	for _, m := range file.Methods {
		p.defaults = append(p.defaults, comparedDefaults(m))
	}
	if p.Preview, err = file.Sweep(p.onTestProblems(p.defaults)); err == nil {
		return p, nil
	}
	// A default may not go with the file's other settings, as δ = 1e-4 does not with σ = 1e-5.
	for k, m := range file.Methods {
		p.defaults[k] = m.Nearest(p.defaults[k])
	}
	p.Preview, err = file.Sweep(p.onTestProblems(p.defaults))
	return p, err
}

// comparedDefaults returns a method's own values, also where they lie outside the ranges.
func comparedDefaults(m tunable.Method) tunable.Values {
	defaults := m.Defaults()
	values := m.Nearest(defaults)
	for k, parameter := range m.Parameters {
		if m.Uses(parameter.Key, defaults) {
			values[k] = defaults[k]
		}
	}
	return values
}

// Name returns the name of the stored sweep.
func (p *Plan) Name() string { return p.File.Corners.Name }

// onTestProblems asks for the final sweep, with these values for the methods.
func (p *Plan) onTestProblems(values []tunable.Values) tunable.Request {
	request := tunable.Request{Name: p.Name(), Problems: p.Test.Labels(), FromTestList: p.File.TestProblems != nil, IsFinal: true}
	for m := range values {
		request.Candidates = append(request.Candidates, tunable.Candidate{Method: m, Values: values[m]})
	}
	return request
}

// settleBudget gives all methods the budget of the one with the most parameters.
func (p *Plan) settleBudget() error {
	parameters := 0
	for _, m := range p.File.Methods {
		parameters = max(parameters, len(m.Parameters))
	}
	var runs []int
	for _, problem := range p.Training {
		runs = append(runs, problem.Instances*p.File.Setups)
	}
	least, usual := race.LeastBudget(runs, parameters), race.DefaultBudget(runs, parameters)
	budget := cmp.Or(p.File.Budget, usual)
	if budget < least {
		return p.File.ErrorAt("budget", fmt.Sprintf(
			"a budget of %d is too small: one candidate needs %s on the training problems, and to choose %s takes at least %d; give more, or remove the key to get %d",
			budget, english.Plural(p.Training.Instances()*p.File.Setups, "run", ""), english.Plural(parameters, "value", ""), least, usual))
	}
	p.Budget = budget
	p.Schedule = race.NewSchedule(runs, budget, p.File.Seed)
	return nil
}

// callsPerIteration is more than nearly every run needs, so a failure costs more than a success.
const callsPerIteration = 5

// settleFailureCost finds the cost of a run that reaches the limits under stop.
func (p *Plan) settleFailureCost() error {
	text := p.Metric
	if name, isStandard := reportspec.StandardMetric(text); isStandard {
		text = name
	}
	cost, err := reportspec.CompileCost(text)
	if err != nil {
		return err
	}
	if cost.Timed() {
		p.Cautions = append(p.Cautions, "The metric depends on CPU time, so the same file gives other values each time that its runs are computed.")
	}
	p.FailureCost = p.File.FailureCost
	if p.FailureCost > 0 {
		return nil
	}
	dimensions := slices.Concat(p.Training.dimensions(), p.Test.dimensions())
	for _, s := range p.File.Corners.Solvers {
		stop := s.Spec.Settings.Stop
		calls := callsPerIteration * float64(stop.MaxIterations)
		if stop.MaxEvaluations > 0 {
			calls = min(calls, float64(stop.MaxEvaluations))
		}
		iterations := min(float64(stop.MaxIterations), calls)
		limits := reportspec.Counts{Iterations: iterations, Restarts: iterations, FEvals: calls, GEvals: calls, CPUSeconds: cmp.Or(stop.Timeout.Seconds(), math.NaN())}
		for _, n := range []int{slices.Min(dimensions), slices.Max(dimensions)} {
			limits.Dimension = float64(n)
			value, _ := cost.Of(limits)
			p.FailureCost = max(p.FailureCost, value)
		}
	}
	if !(p.FailureCost > 0 && p.FailureCost <= math.MaxFloat64) {
		return p.File.ErrorAt("failure_cost", fmt.Sprintf("the limits under stop do not say what a failed run costs in %s; give failure_cost under tune", p.Metric))
	}
	return nil
}
