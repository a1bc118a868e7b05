package archive

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Computer computes the tasks of a plan, and uses no stored result.
type Computer func(*store.Plan) (*compare.Results, error)

// A Verdict says how the results of one sweep compare with a new computation.
type Verdict struct {
	Same, Different, Unchecked int
	// Findings has a line for everything that differs or was not checked.
	Findings []string
}

func (v *Verdict) differ(results int, format string, arguments ...any) {
	v.Different += results
	v.Findings = append(v.Findings, "differs: "+fmt.Sprintf(format, arguments...))
}

func (v *Verdict) skip(results int, format string, arguments ...any) {
	v.Unchecked += results
	v.Findings = append(v.Findings, "not checked: "+fmt.Sprintf(format, arguments...))
}

// Verify computes one of the archive's sweeps again. The computer gets no task
// that needs more than it offers.
func (a *Archive) Verify(h Header, offers task.Needs, compute Computer) (*Verdict, error) {
	s, err := a.readSweep(h)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	v := new(Verdict)
	if h.Numerics != solver.NumericsVersion {
		v.skip(s.Len(), "all results, because they have numerics version %d, and this cgsweep has %d; use cgsweep %s", h.Numerics, solver.NumericsVersion, h.Version)
		return v, nil
	}
	archived, err := a.readResults(h)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	plan, err := store.NewPlanWith(s, a.content)
	if err != nil {
		return nil, badinput.Errorf("%q: %w", h.path(planFile), err)
	}
	if err := a.checkSource(h, plan); err != nil {
		v.Findings = append(v.Findings, fmt.Sprintf("caution: %s is what is computed, and %s %v", planFile, sourceFile, err))
	}
	if plan, err = v.offeredPart(plan, offers); err != nil {
		return nil, err
	} else if plan.Len() == 0 {
		return v, nil
	}
	computed, err := compute(plan)
	if err != nil {
		return nil, err
	}
	return v, v.compare(archived, computed)
}

// checkSource says why the sweep file cannot be shown to describe the plan.
func (a *Archive) checkSource(h Header, plan *store.Plan) error {
	source, err := a.read(h.path(sourceFile))
	if err != nil {
		return fmt.Errorf("cannot be read: %w", err)
	}
	s, err := sweep.ParseWith(sourceFile, source, h.Files, a.content)
	if err != nil {
		return fmt.Errorf("cannot be compared with it: %w", err)
	}
	described, err := store.NewPlan(s)
	if err != nil {
		return fmt.Errorf("cannot be compared with it: %w", err)
	}
	sameInstances := func(p, q sweep.Problem) bool { return p.Starts == q.Starts && slices.Equal(p.Dimensions, q.Dimensions) }
	if !slices.Equal(described.SolverDigests, plan.SolverDigests) || !slices.Equal(described.ProblemDigests, plan.ProblemDigests) ||
		!slices.EqualFunc(s.Problems, plan.Problems, sameInstances) {
		return fmt.Errorf("describes other tasks to this cgsweep; the archive is from cgsweep %s", h.Version)
	}
	return nil
}

// offeredPart returns the plan without the solvers and problems that need more than is offered.
func (v *Verdict) offeredPart(plan *store.Plan, offers task.Needs) (*store.Plan, error) {
	outlines, err := plan.Outlines()
	if err != nil {
		return nil, err
	}
	var part sweep.Sweep
	part.Name = plan.Name
	for _, entry := range plan.Solvers {
		compiled, err := task.NewSolver(entry.Spec)
		if err != nil {
			return nil, err
		}
		if lacking := compiled.Needs.Without(offers); lacking != 0 {
			v.skip(plan.Instances(), "the solver %s, because it is a program and needs %v", entry.Label, lacking)
			continue
		}
		part.Solvers = append(part.Solvers, entry)
	}
	for k, entry := range plan.Problems {
		if lacking := outlines[k].Needs.Without(offers); lacking != 0 {
			v.skip(len(part.Solvers)*len(entry.Dimensions)*entry.Starts, "the problem %s, because it is a program and needs %v", entry.Label, lacking)
			continue
		}
		part.Problems = append(part.Problems, entry)
	}
	if v.Unchecked == 0 {
		return plan, nil
	}
	// A sweep counts its instances when it is decoded.
	text, err := json.Marshal(&part)
	if err == nil {
		err = json.Unmarshal(text, &part)
	}
	if err != nil {
		return nil, err
	}
	return store.NewPlanWith(&part, plan.Contents)
}

func (v *Verdict) compare(archived, computed *compare.Results) error {
	// Both sides pass through CSV, so that they have the same form. A claim is then a measure.
	var table bytes.Buffer
	if err := report.WriteResults(&table, computed); err != nil {
		return err
	}
	again, err := parseResults(table.String())
	if err != nil {
		return err
	}
	for _, remark := range archived.Remarks {
		if !slices.Contains(again.Remarks, remark) { // as after a spreadsheet has moved or renamed columns
			v.Findings = append(v.Findings, "caution: "+remark)
		}
	}
	diff, err := compare.NewDiff(archived, again)
	if err != nil {
		return err
	}
	notComputed, matched := v.Unchecked, 0
	for i, instance := range diff.Shared.Instances {
		for k, s := range diff.Solvers {
			before, after := diff.Shared.Run(2*k, i), diff.Shared.Run(2*k+1, i)
			if before != nil {
				matched++
				v.judge(fmt.Sprintf("%s on %s, n = %d, start %d", s.Label, instance.Problem, instance.Dimension, instance.Start), before, after)
			}
		}
	}
	if missing := computed.Tasks() - matched; missing > 0 {
		v.differ(missing, "%s has no row for %d of the tasks", resultsFile, missing)
	}
	if extra := diff.OnlyBefore - notComputed; extra > 0 {
		v.differ(extra, "no task belongs to %d of the rows of %s", extra, resultsFile)
	}
	return nil
}

func (v *Verdict) judge(name string, archived, computed *compare.Run) {
	var changes []string
	for _, d := range resultcolumn.Differences(archived, computed) {
		changes = append(changes, fmt.Sprintf("%s is %s in the archive and %s here", d.Column, d.Before, d.After))
	}
	switch {
	case archived.Status == solver.Timeout:
		v.skip(1, "%s, because a time limit ended the archived run", name)
	case computed.Status == solver.Timeout:
		v.skip(1, "%s, because a time limit ended the run here", name)
	case computed.Status == solver.Error:
		v.skip(1, "%s, because it could not be run here: %s", name, computed.Error)
	case changes != nil:
		v.differ(1, "%s: %s", name, strings.Join(changes, "; "))
	default:
		v.Same++
	}
}
