package worker

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A large task borrows the slots that have no batch, as threads. The worker still
// pulls batches for those slots, and takes each slot back when its batch arrives.

// cores returns how many threads the worker's tasks may keep busy together.
func (c Config) cores() int {
	if c.Threads > 0 {
		return max(c.Slots, c.Threads)
	}
	return min(c.Slots, runtime.GOMAXPROCS(0))
}

// solveOnIdleSlots runs a task, with borrowed threads if it is large.
func (w *worker) solveOnIdleSlots(ctx context.Context, runner *task.Runner, t task.Task, observe func(solver.Iterate)) (messages.Outcome, error) {
	if limit := cmp.Or(w.Threads, w.cores()); limit > 1 && t.MayUseThreads() {
		team := w.startTeam(limit)
		defer w.endTeam(team)
		ctx = threads.With(ctx, team)
	}
	return w.Solve(runner, ctx, t, observe)
}

func (w *worker) startTeam(limit int) *threads.Team {
	w.mu.Lock()
	defer w.mu.Unlock()
	team := threads.NewTeam(limit)
	w.teams = append(w.teams, team)
	w.lendIdleSlots()
	return team
}

func (w *worker) endTeam(team *threads.Team) {
	team.Close()
	w.mu.Lock()
	defer w.mu.Unlock()
	w.teams = slices.DeleteFunc(w.teams, func(other *threads.Team) bool { return other == team })
	w.lendIdleSlots()
}

// lendIdleSlots shares the idle slots equally among the large tasks. It needs w.mu.
func (w *worker) lendIdleSlots() {
	if len(w.teams) == 0 {
		return
	}
	idle := max(0, w.cores()-len(w.held))
	for i, team := range w.teams {
		others := len(w.teams) - i - 1
		borrowed := min((idle+others)/(others+1), team.Max()-1) // its share, rounded up
		team.Resize(1 + borrowed)
		idle -= borrowed
	}
}
