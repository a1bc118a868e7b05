package compare

import (
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// This file finds the facts behind a report's cautions.

// Two final values of f differ if they are further apart than
// MinimumGap + MinimumRelativeGap·|f|.
const (
	MinimumGap         = 1e-3
	MinimumRelativeGap = 1e-6
)

// A Disagreement is an instance on which solvers succeeded but ended at
// different values of f. Their costs are then those of different work.
type Disagreement struct {
	Instance int
	// Lowest and Highest are the solvers with the extreme values.
	Lowest, Highest int
}

// DifferentMinima lists the instances on which solvers found different minima.
func (r *Results) DifferentMinima() []Disagreement {
	var list []Disagreement
	for i := range r.Instances {
		d := Disagreement{Instance: i}
		low, high := math.Inf(1), math.Inf(-1)
		for s, row := range r.runs {
			run := row[i]
			if !run.Solved() || !run.HasF {
				continue
			}
			if run.F < low {
				low, d.Lowest = run.F, s
			}
			if run.F > high {
				high, d.Highest = run.F, s
			}
		}
		if high-low > MinimumGap+MinimumRelativeGap*min(math.Abs(low), math.Abs(high)) {
			list = append(list, d)
		}
	}
	return list
}

// ShortTime is the CPU time in seconds below which the state of the caches and
// the operating system affect a measurement as much as the solver does.
const ShortTime = 1e-3

// A ShortCount says that Short of Timed runs took less than [ShortTime].
type ShortCount struct{ Timed, Short int }

func (c *ShortCount) add(run *Run) {
	c.Timed++
	if run.CPUSeconds < ShortTime {
		c.Short++
	}
}

// TooShort reports whether more than a quarter of the times are short.
func (c ShortCount) TooShort() bool { return 4*c.Short > c.Timed }

// Timing describes the CPU times of the solved runs.
type Timing struct {
	ShortCount
	// CPUs are the processor models, and Threads the numbers of threads that runs used.
	CPUs    []string
	Threads []int
}

// Timing tells how far CPU times can be trusted.
func (r *Results) Timing() Timing {
	var timing Timing
	workers, threads := make(map[*Worker]bool), make(map[int]bool)
	for run := range r.all() {
		if !CPUSeconds.known(run) {
			continue
		}
		timing.add(run)
		workers[run.Worker] = true
		if run.Threads > 0 {
			threads[int(run.Threads)] = true
		}
	}
	for worker := range workers {
		if worker != nil && worker.CPU != "" {
			timing.CPUs = append(timing.CPUs, worker.CPU)
		}
	}
	slices.Sort(timing.CPUs)
	timing.CPUs, timing.Threads = slices.Compact(timing.CPUs), sortedKeys(threads)
	return timing
}

// UnknownCosts counts the solved runs that have no cost in the metric.
func (r *Results) UnknownCosts(m Metric) int {
	count := 0
	for run := range r.all() {
		if run.Solved() && !m.known(run) {
			count++
		}
	}
	return count
}

// RejectedShare returns the share of the directions of solver s that were not
// finite, not downhill or of no use to the line search, and were replaced by −g.
// It is NaN if that is unknown.
func (r *Results) RejectedShare(s int) float64 {
	rejected, directions := r.Rejected(s)
	return rejected / directions
}

// Rejected counts the rejected directions of solver s, and all its directions, in
// the runs for which both are known.
func (r *Results) Rejected(s int) (rejected, directions float64) {
	// Without a restart rule, every restart is a forced one. This gives the count
	// for results that were stored without it.
	everyRestartForced := r.Solvers[s].Setting("restart") == string(solver.NoRestart)
	for _, run := range r.runs[s] {
		if !run.Tried() {
			continue
		}
		forced := run.ForcedRestarts
		if everyRestartForced && math.IsNaN(forced) {
			forced = run.Restarts
		}
		if !math.IsNaN(forced + run.Iterations) {
			// The first direction is always −g, and does not come from the method.
			rejected, directions = rejected+forced, directions+max(run.Iterations-1, forced)
		}
	}
	return rejected, directions
}

// LargeGradient is the gradient norm above which a run that ended by a stop rule
// may be far from a minimum.
const LargeGradient = 1e-3

// EarlyStops counts the runs of solver s that ended by the user's stop rule with
// a large gradient, and returns the largest of their gradient norms.
func (r *Results) EarlyStops(s int) (count int, largest float64) {
	for _, run := range r.runs[s] {
		if run != nil && run.Status == solver.StopRule && run.HasGradNorm && run.GradNorm > LargeGradient {
			count, largest = count+1, max(largest, run.GradNorm)
		}
	}
	return count, largest
}
