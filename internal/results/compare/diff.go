package compare

import (
	"math"
	"slices"
	"strings"
)

// A Diff says what changed from one set of results to another. Tasks match by
// solver label and instance.
type Diff struct {
	Before, After string
	Solvers       []SolverDiff
	Changes       []Change
	// OnlyBefore and OnlyAfter count the results that have no counterpart.
	OnlyBefore, OnlyAfter int
	// Shared holds the matched runs, as two solvers for each of Solvers:
	// before and then after.
	Shared *Results
}

// A SolverDiff sums up the tasks of one solver that have a result on both sides.
type SolverDiff struct {
	Label                     string
	Tasks                     int
	SolvedBefore, SolvedAfter int
	// NewStatus counts the tasks with another status, and NewCounts those with the
	// same status but other counts.
	NewStatus, NewCounts int
	// Redefined reports that the label now stands for other formulas or settings.
	Redefined bool
}

// A Change is a task whose status or counts differ.
type Change struct {
	Solver        string
	Instance      Instance
	Before, After *Run
}

// NewDiff matches two sets of results. Changes of status come first.
func NewDiff(before, after *Results) (*Diff, error) {
	shared, places := align([]*Results{before, after})
	d := &Diff{
		Before: before.Name(), After: after.Name(), Shared: shared,
		OnlyBefore: before.Tasks() - before.Missing(), OnlyAfter: after.Tasks() - after.Missing(),
	}
	for _, pair := range pairSolvers(before, after) {
		b, a := pair[0], pair[1]
		shared.Solvers = append(shared.Solvers, before.Solvers[b], after.Solvers[a])
		if shared.Tasks() > 2*MaxTasks {
			return nil, errTooLarge
		}
		s, n := len(shared.runs), len(shared.Instances)
		shared.runs = append(shared.runs, make([]*Run, n), make([]*Run, n))
		shared.place(s, before.runs[b], places[0])
		shared.place(s+1, after.runs[a], places[1])
		d.match(s)
	}
	shared.finish()
	slices.SortStableFunc(d.Changes, func(x, y Change) int { return x.rank() - y.rank() })
	return d, nil
}

// pairSolvers pairs equal labels, and then those that differ only in case.
func pairSolvers(before, after *Results) [][2]int {
	var pairs [][2]int
	usedBefore, usedAfter := make(map[int]bool), make(map[int]bool)
	for _, key := range []func(string) string{strings.Clone, strings.ToLower} {
		byLabel := make(map[string]int)
		for a, solver := range after.Solvers {
			byLabel[key(solver.Label)] = a
		}
		for b, solver := range before.Solvers {
			if a, found := byLabel[key(solver.Label)]; found && !usedBefore[b] && !usedAfter[a] {
				usedBefore[b], usedAfter[a] = true, true
				pairs = append(pairs, [2]int{b, a})
			}
		}
	}
	return pairs
}

// match compares the shared solvers s and s+1, and drops their unmatched runs.
func (d *Diff) match(s int) {
	old, current := d.Shared.Solvers[s], d.Shared.Solvers[s+1]
	sum := SolverDiff{Label: old.Label, Redefined: old.Spec != nil && current.Spec != nil && !sameSpec(old.Spec, current.Spec)}
	for i, instance := range d.Shared.Instances {
		before, after := d.Shared.runs[s][i], d.Shared.runs[s+1][i]
		if before == nil || after == nil {
			d.Shared.runs[s][i], d.Shared.runs[s+1][i] = nil, nil
			continue
		}
		sum.Tasks++
		switch {
		case !sameStatus(before, after):
			sum.NewStatus++
		case !sameCounts(before, after):
			sum.NewCounts++
		default:
			continue
		}
		d.Changes = append(d.Changes, Change{old.Label, instance, before, after})
	}
	sum.SolvedBefore, sum.SolvedAfter = d.Shared.Tally(s).Solved, d.Shared.Tally(s+1).Solved
	d.OnlyBefore -= sum.Tasks
	d.OnlyAfter -= sum.Tasks
	d.Solvers = append(d.Solvers, sum)
}

func (c Change) rank() int {
	if sameStatus(c.Before, c.After) {
		return 1
	}
	return 0
}

// sameStatus takes a failure with no given reason as equal to any other failure.
func sameStatus(a, b *Run) bool {
	failed := func(run *Run) bool { return run.Tried() && !run.Solved() }
	return a.Status == b.Status || failed(a) && failed(b) && (a.Status == Failed || b.Status == Failed)
}

// sameCounts compares the counts that both runs give.
func sameCounts(a, b *Run) bool {
	for _, m := range []Metric{Iterations, FEvals, GEvals} {
		if math.Abs(m.Of(a)-m.Of(b)) > 0 {
			return false
		}
	}
	return true
}
