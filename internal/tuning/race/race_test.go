package race_test

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/tuning/race"
)

// A landscape gives the logarithm of a cost without its noise.
type landscape func(tunable.Values) float64

// noisy imitates chaotic counts: each run has its own fixed noise of a tenth, and one in a
// hundred fails.
func (l landscape) noisy(values tunable.Values, problem, run int) float64 {
	hash := fnv.New64()
	fmt.Fprint(hash, values)
	random := rand.New(rand.NewPCG(hash.Sum64(), uint64(1000*problem+run)))
	if random.IntN(100) == 0 {
		return 12
	}
	return 3 + float64(problem%5) + l(values) + 0.1*random.NormFloat64()
}

// hold runs a race, and fails if it asks for more than its budget or loses count.
func hold(t *testing.T, m tunable.Method, defaults tunable.Values, runs []int, budget int, seed uint64, cost func(tunable.Values, int, int) float64) *race.Race {
	t.Helper()
	schedule := race.NewSchedule(runs, budget, seed)
	r, computed := race.New(m, defaults, schedule, seed), map[string]bool{}
	for range schedule.Rounds() {
		candidates := r.Next()
		r.Record(candidates, func(k, problem int) (costs []float64) {
			for run := range runs[problem] {
				computed[fmt.Sprint(candidates[k].Values, problem, run)] = true
				costs = append(costs, cost(candidates[k].Values, problem, run))
			}
			return costs
		})
	}
	if all := schedule.RunsOfAll(); len(computed) > budget || len(computed) != r.Runs() || r.Best().Runs() != all || r.Defaults.Runs() != all {
		t.Fatalf("%d runs were made and %d counted, of %d; the choice has %d and the defaults %d, of %d", len(computed), r.Runs(), budget, r.Best().Runs(), r.Defaults.Runs(), all)
	}
	return r
}

var bowl = tunable.Method{Parameters: []tunable.Parameter{
	{Key: "sigma", From: 0.001, To: 1, IsLog: true, Default: 0.9},
	{Key: "c", From: -1, To: 3},
	{Key: "params.idle", From: 0, To: 1},
	{Key: "restart", Names: []string{"a", "b", "c"}},
}}

// bowlHeight is 0 at σ = 0.01, c = 2 and the second name.
func bowlHeight(v tunable.Values) float64 {
	decades, c := math.Log10(v[0])+2, v[1]-2
	return decades*decades/4 + c*c/6 + 0.2*math.Abs(v[3]-1)
}

func TestARaceFindsTheBottomOfANoisyBowl(t *testing.T) {
	const seeds = 8
	mean := 0.0
	for seed := range uint64(seeds) {
		r := hold(t, bowl, bowl.Defaults(), slices.Repeat([]int{1}, 40), 1000, seed, landscape(bowlHeight).noisy)
		mean += bowlHeight(r.Best().Values) / seeds
		if r.Candidates[0] != r.Defaults || r.Runs() < 950 {
			t.Errorf("the first candidate is %v, and %d runs were made", r.Candidates[0].Values, r.Runs())
		}
	}
	// The best of the 25 random points that this budget can run on all problems lies near 0.085.
	if mean > 0.03 {
		t.Errorf("the choices are %.3f above the bottom on average", mean)
	}
}

func TestProfilesShowWhichValuesMatter(t *testing.T) {
	exact := func(v tunable.Values, _, _ int) float64 { return 3 + bowlHeight(v) }
	r := hold(t, bowl, bowl.Defaults(), slices.Repeat([]int{1}, 40), 1500, 0, exact)
	good := make([][]float64, len(bowl.Parameters))
	for k, p := range r.Profiles() {
		for i, value := range p.Values {
			if p.IsGood[i] {
				good[k] = append(good[k], value)
			}
		}
	}
	// In truth, 3% allows c = 2 ± 0.42, any value of idle, and one name.
	c, idle := good[1], good[2]
	if math.Abs(c[0]-1.58) > 0.2 || math.Abs(c[len(c)-1]-2.42) > 0.2 || idle[0] != 0 || idle[len(idle)-1] != 1 || !slices.Equal(good[3], []float64{1}) {
		t.Errorf("about as good: %v", good)
	}
}

func TestEveryBudgetFromTheLeastIsKept(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 7))
		runs := make([]int, 1+random.IntN(30))
		for p := range runs {
			runs[p] = 1 + random.IntN(1+int(seed%6))
		}
		m := tunable.Method{Parameters: bowl.Parameters[seed%4:]}
		defaults := m.Defaults()
		if len(defaults) > 1 && seed%3 == 0 {
			defaults[0] = 77
		}
		budget := race.LeastBudget(runs, len(m.Parameters)) + random.IntN(1+int(seed%2)*200)
		flat := func(tunable.Values, int, int) float64 { return 5 }
		cost := []func(tunable.Values, int, int) float64{flat, landscape(func(v tunable.Values) float64 { return -v[0] }).noisy}[seed/4%2]
		r := hold(t, m, defaults, runs, budget, seed, cost)
		if !r.IsAllowed(r.Best()) || r.IsAllowed(r.Defaults) && r.Best().Score() > r.Defaults.Score() {
			t.Errorf("seed %d: %v is chosen, with the defaults %v", seed, r.Best().Values, defaults)
		}
	}
}

func TestAShortListIsRunInFull(t *testing.T) {
	m := tunable.Method{Parameters: []tunable.Parameter{{Key: "c", From: 1, To: 4, Numbers: []float64{1, 2, 4}, Default: 1}, {Key: "restart", Names: []string{"a", "b"}}}}
	r := hold(t, m, m.Defaults(), slices.Repeat([]int{1}, 20), 600, 0, func(v tunable.Values, _, _ int) float64 { return math.Abs(v[0]-2) - v[1] })
	if len(r.Candidates) != 6 || r.Runs() != 120 || !slices.Equal(r.Best().Values, tunable.Values{2, 1}) {
		t.Errorf("%d candidates, %d runs, and the choice %v", len(r.Candidates), r.Runs(), r.Best().Values)
	}
}
