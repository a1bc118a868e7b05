package scheduler

import (
	"slices"
	"testing"
)

func TestNoSolverRunsAfterAnotherMoreOftenThanBeforeIt(t *testing.T) {
	for _, instances := range []string{
		"problems: [tridia, hager, raydan-1, raydan-2, diagonal-1, diagonal-2], dimensions: [100]",
		"problems: [tridia], dimensions: [1000, 2000, 3000, 4000, 5000, 6000]",
		"problems: [tridia], dimensions: [100], starts: 6",
	} {
		g := parse(t, "{methods: [fr, hs, dy], "+instances+"}")
		_, j := schedule(g, make([]bool, g.plan.Len()), 1)
		var first [3]int
		var before [3][3]int
		for _, l := range j.lanes {
			for instance := range slices.Chunk(l.waiting, 3) { // the last one runs first
				a, b, c := g.place(instance[2]).Solver, g.place(instance[1]).Solver, g.place(instance[0]).Solver
				first[a]++
				before[a][b]++
				before[b][c]++
				before[a][c]++
			}
		}
		if first != [3]int{2, 2, 2} || before != [3][3]int{{0, 3, 3}, {3, 0, 3}, {3, 3, 0}} {
			t.Errorf("%s: the solvers run first %v times, and before each other %v times", instances, first, before)
		}
	}
}
