package scheduler

import (
	"cmp"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
)

// A Job holds the tasks of a sweep that have no stored result.
type Job struct {
	Grid
	// name, attempt and fresh are those of the sweep.
	name, attempt string
	fresh         bool

	lanes map[task.Class]*lane
	// unsaved holds the results that have come in, and taken those that were last handed on.
	unsaved, taken []store.Result
	// unsettled counts the tasks that are waiting or in flight.
	unsettled int
	// inherited holds the batches of an earlier coordinator, until the job is added.
	inherited []*Batch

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

// A lane holds a job's tasks of one class.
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

func (l *lane) top() ticket {
	if len(l.suspects) > 0 {
		return l.suspects[0].ticket
	}
	return l.waiting[len(l.waiting)-1]
}

// NewJob returns the job of a ledger, given the grid of the same sweep.
func NewJob(g *Grid, ledger *store.Ledger) *Job {
	j := &Job{Grid: *g, name: ledger.Name, attempt: ledger.Attempt, fresh: ledger.Fresh, lanes: map[task.Class]*lane{}, savedSeconds: map[ticket]float64{}}
	j.plan = ledger.Plan // the same plan, without its files in memory
	type costed struct {
		block int32
		cost  float64
	}
	order := make([]costed, len(g.blocks))
	for i := range order {
		order[i] = costed{int32(i), g.cost(ticket{block: int32(i)})}
	}
	slices.SortFunc(order, func(a, b costed) int { return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(b.block, a.block)) })

	classes := make([]task.Class, len(g.solvers))
	for _, entry := range order {
		block := g.blocks[entry.block]
		for solver := range classes {
			classes[solver] = g.task(ticket{entry.block, int32(solver)}).Class()
		}
		for position := block.Len - 1; position >= 0; position-- {
			offset := g.offsetAt(entry.block, position)
			if ledger.Stored[block.First+offset] {
				continue
			}
			t := ticket{entry.block, int32(offset)}
			class := classes[offset%len(classes)]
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

// settle takes a task's result, and returns the task's cost.
func (j *Job) settle(t ticket, result store.Result) (cost float64) {
	result.Task = j.place(t)
	j.unsaved = append(j.unsaved, result)
	j.unsettled--
	cost = j.cost(t)
	j.unsettledCost -= cost
	return cost
}

// eta estimates the time left from the share of the cost that is done. It is 0 if
// nothing is done.
func (j *Job) eta(now time.Time) time.Duration {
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
