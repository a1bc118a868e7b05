package coordinator

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A grid is a compiled plan.
type grid struct {
	plan   *store.Plan
	blocks []store.Block
	// turns selects each block's first order of solvers. It grows by one with the
	// problem and with the dimension, so the orders are balanced along either.
	turns    []int
	solvers  []*task.Solver
	problems []*task.Problem
	// solverBytes and problemBytes are what each adds to a batch.
	solverBytes, problemBytes []int
	// files has the problems' files by hash.
	files map[string]problem.File
}

// A ticket names a task of a grid in eight bytes.
type ticket struct{ block, offset int32 }

func newGrid(plan *store.Plan) (*grid, error) {
	g := &grid{plan: plan, blocks: slices.Collect(plan.Blocks()), files: map[string]problem.File{}}
	for _, file := range plan.UsedFiles() {
		g.files[file.Hash] = file
	}
	for i, entry := range plan.Problems {
		for k := range entry.Dimensions {
			g.turns = append(g.turns, i+k)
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
		text, _ := json.Marshal(spec) // dispatch reports a failure
		g.solvers, g.solverBytes = append(g.solvers, compiled), append(g.solverBytes, len(text))
	}
	for _, entry := range plan.Problems {
		text, _ := json.Marshal(entry.Spec)
		g.problemBytes = append(g.problemBytes, len(text))
	}
	var err error
	g.problems, err = plan.Outlines()
	return g, err
}

func (g *grid) place(t ticket) sweep.Task {
	return g.plan.Task(g.blocks[t.block].First + int(t.offset))
}

// offsetAt returns the task of a block that runs at a position. The order of the
// solvers is reversed and rotated from one instance to the next, because a CPU is
// a few percent faster on a run that resembles the one before it. In this way, no
// solver gains from that more often than another.
func (g *grid) offsetAt(block int32, position int) int {
	solvers := len(g.solvers)
	start, place := position/solvers, position%solvers
	turn := g.turns[block] + start
	if turn%2 == 1 {
		place = solvers - 1 - place
	}
	return start*solvers + (place+turn/2)%solvers
}

func (g *grid) task(t ticket) task.Task {
	at := g.place(t)
	return task.Task{Solver: g.solvers[at.Solver], Problem: g.problems[at.Problem], Dimension: at.Dimension, Start: at.Start}
}

// cost estimates a task's time in seconds, including the time to send and store it.
func (g *grid) cost(t ticket) float64 {
	const handling = 20e-6
	return g.task(t).Cost() + handling
}

// Budget returns the least --memory with which a worker can run every task of
// a plan, one at a time.
func Budget(plan *store.Plan) (int64, error) {
	g, err := newGrid(plan)
	if err != nil {
		return 0, err
	}
	var peak int64
	for block := range g.blocks {
		for offset := range g.solvers {
			peak = max(peak, g.task(ticket{int32(block), int32(offset)}).Memory())
		}
	}
	return broker.ClassOf(peak).Budget(), nil
}

// A job is a sweep that is being run. Coordinator.mu guards what changes.
type job struct {
	*grid
	ledger *store.Ledger
	// summary counts the stored results now. The ledger's summary keeps the counts from
	// when it was opened.
	summary store.Summary
	ended   chan struct{}

	lanes   map[broker.Class]*lane
	unsaved []store.Result
	// unsettled counts the tasks that are waiting or in flight.
	unsettled int

	// unsentFile is the hash of a file that the broker does not take, and
	// unsentCause says so for the status.
	unsentFile, unsentCause string

	// savedSeconds has the progress of each task's newest checkpoint.
	savedSeconds map[ticket]float64

	pace pace
	// served is the slot time in seconds that the job has had since the newest job
	// arrived. Batches in flight count with their expected time.
	served float64
	// The costs are sums over the tasks that are waiting, those that are unsettled, and
	// all that had no result when the job began.
	waitingCost, unsettledCost, totalCost float64
	firstIssue                            time.Time
}

// A lane holds a job's tasks of one memory class.
type lane struct {
	// waiting is a stack, with the longest work on top.
	waiting []ticket
	// suspects are the tasks of batches whose worker died. They go first, each in a
	// batch of its own.
	suspects []suspect
	inFlight int // tasks
}

type suspect struct {
	ticket
	losses int
}

func (l *lane) hasWaiting() bool { return len(l.waiting)+len(l.suspects) > 0 }

func newJob(g *grid, ledger *store.Ledger) *job {
	j := &job{grid: g, ledger: ledger, summary: ledger.Summary, ended: make(chan struct{}), lanes: map[broker.Class]*lane{}, savedSeconds: map[ticket]float64{}}
	type costed struct {
		block int32
		cost  float64
	}
	order := make([]costed, len(g.blocks))
	for i := range order {
		order[i] = costed{int32(i), g.cost(ticket{block: int32(i)})}
	}
	slices.SortFunc(order, func(a, b costed) int { return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(b.block, a.block)) })

	for _, entry := range order {
		block := g.blocks[entry.block]
		for position := block.Len - 1; position >= 0; position-- {
			offset := g.offsetAt(entry.block, position)
			if ledger.Stored[block.First+offset] {
				continue
			}
			t := ticket{entry.block, int32(offset)}
			class := broker.ClassOf(g.task(t).Memory())
			if j.lanes[class] == nil {
				j.lanes[class] = new(lane)
			}
			j.lanes[class].waiting = append(j.lanes[class].waiting, t)
			j.unsettled++
			j.totalCost += g.cost(t)
		}
	}
	j.waitingCost, j.unsettledCost = j.totalCost, j.totalCost
	return j
}

// settle takes a task's result, to be stored by the next record pass.
func (j *job) settle(t ticket, result store.Result) {
	result.Task = j.place(t)
	j.unsaved = append(j.unsaved, result)
	j.unsettled--
	j.unsettledCost -= j.cost(t)
}

// eta estimates the time left from the share of the cost that is done. It is 0 if
// nothing is done.
func (j *job) eta(now time.Time) time.Duration {
	done := j.totalCost - j.unsettledCost
	if done <= 0 || j.unsettled == 0 {
		return 0
	}
	const century = 3e9
	seconds := now.Sub(j.firstIssue).Seconds() * j.unsettledCost / done
	return time.Duration(min(max(seconds, 1), century)) * time.Second
}

// A pace learns how a job's real seconds relate to its costs.
type pace struct {
	seconds, cost float64
	// tasks counts the tasks that were measured.
	tasks int
}

func (p *pace) observe(tasks int, cost, seconds float64) {
	const memory = 0.8 // the relation changes from problem to problem
	p.seconds, p.cost = memory*p.seconds+seconds, memory*p.cost+cost
	p.tasks += tasks
}

func (p *pace) expect(cost float64) float64 {
	if p.tasks == 0 {
		return cost
	}
	return cost * p.seconds / p.cost
}
