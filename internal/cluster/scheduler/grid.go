package scheduler

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A Grid is a compiled plan.
type Grid struct {
	plan   *store.Plan
	blocks []store.Block
	// rotations selects each block's first order of solvers. It grows by one with the
	// problem and with the dimension, so the orders are balanced along either.
	rotations []int
	solvers   []*task.Solver
	problems  []*task.Problem
	// solverBytes and problemBytes are what each adds to a batch.
	solverBytes, problemBytes []int
	// claimBytes is what a solver's claims add to each result, so that a report also fits one message.
	claimBytes []int
	// files has the problems' files by hash.
	files map[string]problem.File
	// estimates is by block and then by solver. A task's start makes no difference.
	estimates []estimate
}

type estimate struct {
	cost      float32
	mayBeLong bool
}

// A ticket names a task of a grid in eight bytes.
type ticket struct{ block, offset int32 }

// NewGrid compiles a plan.
func NewGrid(plan *store.Plan) (*Grid, error) {
	g := &Grid{plan: plan, blocks: slices.Collect(plan.Blocks()), files: map[string]problem.File{}}
	for _, file := range plan.UsedFiles() {
		g.files[file.Hash] = file
	}
	for i, entry := range plan.Problems {
		for k := range entry.Dimensions {
			g.rotations = append(g.rotations, i+k)
		}
	}
	for _, entry := range plan.Solvers {
		// Workers do not need these texts, which would be most of a batch.
		spec := entry.Spec
		spec.Method.Title, spec.Method.Aliases, spec.Method.Citation, spec.Method.Note = "", nil, "", ""
		compiled, err := task.NewSolver(spec)
		if err != nil {
			return nil, fmt.Errorf("solver %q: %w", entry.Label, err)
		}
		text, _ := json.Marshal(spec) // publishing reports a failure
		g.solvers = append(g.solvers, compiled)
		g.solverBytes = append(g.solverBytes, len(text))
		g.claimBytes = append(g.claimBytes, bytesOfClaim*len(entry.Spec.Settings.Claims))
	}
	for _, entry := range plan.Problems {
		text, _ := json.Marshal(entry.Spec)
		g.problemBytes = append(g.problemBytes, len(text))
	}
	var err error
	if g.problems, err = plan.Outlines(); err != nil {
		return nil, err
	}
	const handling = 20e-6 // the seconds to send a task and store its result
	g.estimates = make([]estimate, 0, len(g.blocks)*len(g.solvers))
	for block := range g.blocks {
		for solver := range g.solvers {
			t := g.task(ticket{int32(block), int32(solver)})
			g.estimates = append(g.estimates, estimate{float32(min(t.Cost(), 1e30) + handling), t.MayBeLong()})
		}
	}
	return g, nil
}

// Uses reports whether a problem has the file with a hash.
func (g *Grid) Uses(hash string) bool {
	_, used := g.files[hash]
	return used
}

// index returns a task's index in the plan.
func (g *Grid) index(t ticket) int { return g.blocks[t.block].First + int(t.offset) }

func (g *Grid) place(t ticket) sweep.Task { return g.plan.Task(g.index(t)) }

// offsetAt returns the task of a block that runs at a position. The order of the
// solvers is reversed and rotated from one instance to the next, because a CPU is
// a few percent faster on a run that resembles the one before it. In this way, no
// solver gains from that more often than another.
func (g *Grid) offsetAt(block int32, position int) int {
	solvers := len(g.solvers)
	start, place := position/solvers, position%solvers
	rotation := g.rotations[block] + start
	if rotation%2 == 1 {
		place = solvers - 1 - place
	}
	return start*solvers + (place+rotation/2)%solvers
}

func (g *Grid) task(t ticket) task.Task {
	at := g.place(t)
	return task.Task{Solver: g.solvers[at.Solver], Problem: g.problems[at.Problem], Dimension: at.Dimension, Start: at.Start}
}

func (g *Grid) estimate(t ticket) estimate {
	return g.estimates[int(t.block)*len(g.solvers)+int(t.offset)%len(g.solvers)]
}

// cost estimates a task's time in seconds, including the time to send and store it.
func (g *Grid) cost(t ticket) float64 { return float64(g.estimate(t).cost) }

// Demand returns what one worker must have to run every task of a plan, one at a time.
func Demand(plan *store.Plan) (task.Class, error) {
	g, err := NewGrid(plan)
	if err != nil {
		return task.Class{}, err
	}
	demand := task.SmallestClass()
	for block := range g.blocks {
		for offset := range g.solvers {
			class := g.task(ticket{int32(block), int32(offset)}).Class()
			demand.Memory = max(demand.Memory, class.Memory)
			demand.Needs |= class.Needs
		}
	}
	return demand, nil
}
