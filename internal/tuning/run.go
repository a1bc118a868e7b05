package tuning

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Runner returns the results of every task of a sweep. It should compute only those
// that it does not have, because the last round asks again for some that have run.
type Runner func(context.Context, *sweep.Sweep) (*compare.Results, error)

// Run carries out the tuning. After each round, which counts from 1, it calls progress
// with the race of each method that is tuned.
func (p *Plan) Run(ctx context.Context, run Runner, progress func(round int, r *race.Race)) (*Outcome, error) {
	o := &Outcome{Plan: p}
	for m, method := range p.File.Methods {
		result := &Result{Method: method}
		if method.Parameters != nil {
			result.Race = race.New(method, p.defaults[m], p.Schedule, p.File.Seed)
		}
		o.Methods = append(o.Methods, result)
	}
	for round := range p.Schedule.Rounds() {
		if err := o.runRound(ctx, run, round); err != nil {
			return nil, err
		}
		for _, result := range o.tuned() {
			progress(round+1, result.Race)
		}
	}
	return o, o.runTests(ctx, run)
}

func (o *Outcome) runRound(ctx context.Context, run Runner, round int) error {
	request := tunable.Request{Name: o.Name()}
	for _, p := range o.Schedule.Problems(round) {
		request.Problems = append(request.Problems, o.Training[p].Label)
	}
	isLast := round == o.Schedule.Rounds()-1
	entered, first := make([][]*race.Candidate, len(o.Methods)), make([]int, len(o.Methods))
	for m, result := range o.Methods {
		first[m] = len(request.Candidates)
		switch {
		case result.Race != nil:
			entered[m] = result.Race.Next()
		case isLast: // for its training score
			entered[m] = []*race.Candidate{{}}
		}
		for _, c := range entered[m] {
			request.Candidates = append(request.Candidates, tunable.Candidate{Method: m, Values: c.Values})
		}
	}
	costs, err := o.costsOf(ctx, run, request)
	if err != nil {
		return err
	}
	for m, result := range o.Methods {
		if result.Race != nil {
			result.Race.Record(entered[m], func(k, problem int) []float64 { return costs[first[m]+k].logs[o.Training[problem].Label] })
		}
		switch {
		case !isLast:
		case result.Race == nil:
			result.Chosen.training = costs[first[m]]
		default:
			result.Chosen = Setting{Values: result.Race.Best().Values, training: costs[first[m]+slices.Index(entered[m], result.Race.Best())]}
			result.Defaults = Setting{Values: result.Race.Defaults.Values, training: costs[first[m]+slices.Index(entered[m], result.Race.Defaults)]}
		}
	}
	return nil
}

// runTests ends with the chosen values, so that theirs is the sweep that stays under the name.
func (o *Outcome) runTests(ctx context.Context, run Runner) error {
	request := o.onTestProblems(o.defaults)
	request.IsFinal = false
	request.Candidates = slices.DeleteFunc(request.Candidates, func(c tunable.Candidate) bool { return o.Methods[c.Method].Race == nil })
	costs, err := o.costsOf(ctx, run, request)
	if err != nil {
		return err
	}
	for k, c := range request.Candidates {
		o.Methods[c.Method].Defaults.test = costs[k]
	}
	costs, o.Results, err = o.runSweep(ctx, run, o.final())
	if err != nil {
		return err
	}
	for m, result := range o.Methods {
		result.Chosen.test = costs[m]
	}
	return nil
}

// final asks for the chosen values on the test problems.
func (o *Outcome) final() tunable.Request {
	var chosen []tunable.Values
	for _, result := range o.Methods {
		chosen = append(chosen, result.Chosen.Values)
	}
	request := o.onTestProblems(chosen)
	request.Account = o.account()
	return request
}

// account tells the readers of a paper how the values were chosen. It says nothing about
// the problems of the final sweep, because users replace those in tuned.yaml.
func (o *Outcome) account() string {
	const mostNamed = 8
	var methods []string
	for _, result := range o.tuned() {
		var parameters []string
		for _, p := range result.Method.Parameters {
			parameters = append(parameters, wording.Key(p.Name()))
		}
		methods = append(methods, fmt.Sprintf("%s (%s)", result.Method.Label, strings.Join(parameters, ", ")))
	}
	subject := english.WordSeries(methods, "and")
	if len(methods) > mostNamed {
		subject = english.Plural(len(methods), "method", "")
	}
	cost := o.Metric
	if metric, isStandard := compare.StandardMetric(o.Metric); isStandard {
		cost = "the " + metric.Noun()
	}
	return fmt.Sprintf("The parameters of %s were tuned by racing candidates on %s, with a budget of %d runs for each method. "+
		"The score was the geometric mean of %s, and a failed run counted as %g. The values were fixed before any run on the test problems.",
		subject, english.Plural(len(o.Training), "training problem", ""), o.Budget, cost, o.FailureCost)
}

// costs are those of one candidate in one sweep.
type costs struct {
	// logs holds, by the label of the problem, the logarithm of the cost of each run.
	logs         map[string][]float64
	runs, solved int
	sumOfLogs    float64
}

// score returns the geometric mean.
func (c costs) score() float64 { return math.Exp(c.sumOfLogs / float64(c.runs)) }

// costsOf uses several sweeps if the candidates do not fit into one.
func (p *Plan) costsOf(ctx context.Context, run Runner, request tunable.Request) (all []costs, _ error) {
	for part := range slices.Chunk(request.Candidates, p.File.MostCandidates()) {
		request.Candidates = part
		some, _, err := p.runSweep(ctx, run, request)
		if err != nil {
			return nil, err
		}
		all = append(all, some...)
	}
	return all, nil
}

func (p *Plan) runSweep(ctx context.Context, run Runner, request tunable.Request) ([]costs, *compare.Results, error) {
	s, err := p.File.Sweep(request)
	if err != nil {
		return nil, nil, err
	}
	results, err := run(ctx, s)
	if err != nil {
		return nil, nil, err
	}
	if len(results.Sources) != 1 || results.Sources[0].Text != s.Source {
		return nil, nil, fmt.Errorf("another sweep named %q has replaced a round of this tuning; give one of the two another name", p.Name())
	}
	metric, err := results.ParseMetric(p.Metric)
	if err != nil {
		return nil, nil, err
	}
	all := make([]costs, len(request.Candidates))
	for k := range all {
		all[k].logs = map[string][]float64{}
	}
	for index := range s.Len() {
		task, instance := s.Task(index), index/len(s.Solvers)
		k, label := task.Solver/p.File.Setups, s.Problems[task.Problem].Label
		cost := results.Cost(task.Solver, instance, metric)
		switch {
		case math.IsNaN(cost):
			return nil, nil, p.unknownCost(request.Candidates[k], label, results.Run(task.Solver, instance))
		case math.IsInf(cost, 1):
			cost = p.FailureCost
		default:
			all[k].solved++
		}
		all[k].logs[label] = append(all[k].logs[label], math.Log(cost))
		all[k].sumOfLogs += math.Log(cost)
		all[k].runs++
	}
	return all, results, nil
}

// unknownCost ends the tuning. A task that could not be run tells nothing about its
// candidate, and to count it as a failure would let a broken worker choose the values.
func (p *Plan) unknownCost(c tunable.Candidate, problem string, run *compare.Run) error {
	method, cause := p.File.Methods[c.Method], "it has no value in the metric"
	if run != nil && run.Error != "" {
		cause = run.Error
	}
	return fmt.Errorf("the run of %s %s on %s tells nothing about its cost: %s\nwhen you have fixed that, run the same command again to continue",
		method.Label, method.Text(c.Values), problem, cause)
}
