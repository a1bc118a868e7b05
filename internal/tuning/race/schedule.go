package race

import (
	"math/rand/v2"
	"slices"
)

// A Schedule says which training problems each round runs. It does not depend on any
// result, so the races of all methods share it, and one sweep can hold a round of them all.
type Schedule struct {
	// Budget is the most runs of one race.
	Budget int
	// runs holds, for each problem, the runs that one candidate needs on it.
	runs    []int
	batches [][]int
	// searching is the number of rounds before the last, and reserve the runs that they leave for it.
	searching, reserve int
}

const (
	// A round before the last runs one batch. There are never more batches than such rounds.
	mostSearchingRounds = 8
	// A smaller batch tells too little about a candidate.
	leastProblemsInBatch, leastRunsInBatch = 4, 8
	// Batches grow so that about this many pairs of a candidate and a batch use up a large budget.
	wantedObservations = 240
	leastWidth         = 8
	// firstShare is the least part of the search that goes to its first round.
	firstShare = 0.2
)

func sum(numbers []int) (total int) {
	for _, n := range numbers {
		total += n
	}
	return total
}

// deal divides the problems into batches of about equal runs.
func deal(runs []int, count int, seed uint64) (batches [][]int, largest int) {
	order := rand.New(rand.NewPCG(seed, 1)).Perm(len(runs))
	slices.SortStableFunc(order, func(a, b int) int { return runs[b] - runs[a] })
	batches, totals := make([][]int, count), make([]int, count)
	for _, p := range order {
		b := slices.Index(totals, slices.Min(totals))
		batches[b], totals[b] = append(batches[b], p), totals[b]+runs[p]
	}
	return batches, slices.Max(totals)
}

func mostBatches(runs []int) int {
	return max(1, min(mostSearchingRounds, len(runs)/leastProblemsInBatch, sum(runs)/leastRunsInBatch))
}

// LeastBudget returns the budget that tries two candidates for each parameter and a few
// more on one batch, and then runs the best one and the defaults on all problems.
func LeastBudget(runs []int, parameters int) int {
	_, batch := deal(runs, mostBatches(runs), 0)
	return 2*sum(runs) + (2*parameters+4)*batch
}

// DefaultBudget returns a budget beyond which more runs gain little.
func DefaultBudget(runs []int, parameters int) int { return 10 * (parameters + 1) * sum(runs) }

// NewSchedule makes the schedule for a budget of at least [LeastBudget]. Problem p takes
// runs[p] runs for each candidate.
func NewSchedule(runs []int, budget int, seed uint64) *Schedule {
	all := sum(runs)
	// The defaults and up to three finalists run on all problems.
	s := &Schedule{Budget: budget, runs: runs, reserve: all * min(4, max(2, budget/all/4))}
	search := budget - s.reserve
	batches, largest := deal(runs, max(1, min(mostBatches(runs), all*wantedObservations/search)), seed)
	s.batches, s.searching = batches, max(1, min(mostSearchingRounds, search/largest/leastWidth))
	return s
}

// Rounds returns the number of rounds.
func (s *Schedule) Rounds() int { return s.searching + 1 }

// RunsOfAll returns the runs of one candidate on all problems.
func (s *Schedule) RunsOfAll() int { return sum(s.runs) }

// Problems lists the problems of a round, which counts from 0.
func (s *Schedule) Problems(round int) []int {
	if round == s.searching {
		return slices.Concat(s.batches...)
	}
	return s.batches[round%len(s.batches)]
}

// width returns the number of candidates in a round before the last.
func (s *Schedule) width(round, spent int) int {
	share := 1 / float64(s.searching-round)
	if round == 0 {
		share = max(share, firstShare)
	}
	runs := 0
	for _, p := range s.Problems(round) {
		runs += s.runs[p]
	}
	return int(share*float64(s.Budget-s.reserve-spent)) / runs
}
