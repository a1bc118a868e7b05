package scheduler

import (
	"maps"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func TestEachMissingTaskIsSettledOnceWhateverHappens(outer *testing.T) {
	g := parse(outer, "{methods: [fr, gonum-lbfgs], problems: [ext-rosenbrock], dimensions: [2, 10, 50000], starts: 8}")
	plan := g.plan
	rapid.Check(outer, func(t *rapid.T) {
		stored := rapid.SliceOfN(rapid.Bool(), plan.Len(), plan.Len()).Draw(t, "stored")
		s, j := schedule(g, stored, rapid.IntRange(1, 4).Draw(t, "slots"))
		for step, flying := 0, issueAll(s, nil); len(flying) > 0; step, flying = step+1, issueAll(s, flying) {
			b := rapid.SampledFrom(flying).Draw(t, "batch")
			switch event := rapid.IntRange(0, 5).Draw(t, "event"); {
			case event == 1 && step < 200:
				b.started = rapid.Bool().Draw(t, "started")
				s.countDeath(b)
			case event == 2 && step < 200:
				s.requeue(b, b.losses)
			default:
				// It may also speak of tasks that an earlier report settled.
				report := messages.Report{Seconds: 1e-6}
				for index := range b.tickets {
					fate := rapid.IntRange(0, 2).Draw(t, "fate")
					if fate == 0 || step >= 200 {
						report.Results = append(report.Results, messages.Result{Index: index})
					} else if fate == 1 {
						report.Returned = append(report.Returned, index)
					}
				}
				s.apply(b, report)
			}
			flying = slices.DeleteFunc(flying, func(b *Batch) bool { return s.batches[b.id] == nil })
		}

		got, want := map[sweep.Task]int{}, map[sweep.Task]int{}
		for _, result := range j.unsaved {
			got[result.Task]++
		}
		for block := range plan.Blocks() {
			for offset := range block.Len {
				if !stored[block.First+offset] {
					want[plan.Task(block.First+offset)] = 1
				}
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("settled %v, want %v", got, want)
		}
		if left := math.Abs(j.waitingCost) + math.Abs(j.unsettledCost); j.unsettled != 0 || left > 1e-9*j.totalCost {
			t.Fatalf("%d tasks and a cost of %g are left", j.unsettled, left)
		}
	})
}

func TestSlotsFinishTogether(t *testing.T) {
	const slots, tasks, seconds = 8, 20_000, 1e-4
	g := oneSolver(t, "10", tasks)
	s, _ := schedule(g, make([]bool, tasks), slots)

	// Each batch in turn goes to the slot that is free first.
	free, longest := make([]float64, slots), 0
	for queue := issueAll(s, nil); len(queue) > 0; queue = issueAll(s, queue[1:]) {
		b := queue[0]
		report := messages.Report{Seconds: seconds * float64(len(b.tickets))}
		for index := range b.tickets {
			report.Results = append(report.Results, messages.Result{Index: index})
		}
		free[slices.Index(free, slices.Min(free))] += report.Seconds
		longest = max(longest, len(b.tickets))
		s.apply(b, report)
	}
	if gap := slices.Max(free) - slices.Min(free); gap > 5*seconds || longest < 400 || longest > 500 {
		t.Errorf("with batches of up to %d tasks, the slots finish %g s apart", longest, gap)
	}
}
