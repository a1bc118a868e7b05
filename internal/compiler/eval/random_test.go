package eval_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/compiler/block"
	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/compiler/interpret"
)

var (
	formulaCount = flag.Int("formulas", 2000, "how many random formulas to compare with the interpreter")
	firstSeed    = flag.Uint64("first", 0, "the seed of the first random formula")
)

// Only a formula that has a finite value at some dimension is counted.
func TestRandomFormulasAgreeWithTheInterpreter(t *testing.T) {
	seed, failures := *firstSeed, 0
	for compared := 0; compared < *formulaCount && failures < 10; seed++ {
		size, maxDepth := 2+int(seed%9), 4
		switch {
		case seed%500 == 0:
			size, maxDepth = block.Size+int(seed%7), 2
		case seed%20 == 0:
			size, maxDepth = 17+int(seed%23), 3
		}
		s := newSampler(seed, size, maxDepth)
		f := s.formula(position{size: 3 + s.IntN(3)})
		hasValue, err := compareAtSomeDimensions(s, f, size)
		if err != nil {
			t.Errorf("seed %d: %s where %v: %v", seed, f, s.scope.Where, err)
			failures++
		}
		if hasValue {
			compared++
		}
	}
	t.Logf("%d formulas were written", seed-*firstSeed)
}

func compareAtSomeDimensions(s *sampler, f string, size int) (hasValue bool, err error) {
	objective, err := s.scope.Objective(f)
	if err != nil {
		return false, err
	}
	plain, err := interpret.Parse(s.scope, f)
	if err != nil {
		return false, err
	}
	for _, n := range slices.Compact([]int{1, 1 + s.IntN(min(size, 4)), size}) {
		x := randomArray(s.Rand, n, 1, 1).Values
		want, _, err := plain.Evaluate(x)
		refusal := objective.Check(n)
		switch {
		case errors.Is(err, interpret.ErrNoOpinion):
			continue
		case refusal != nil && err == nil && !strings.Contains(fmt.Sprint(f, s.scope.Where), "if("):
			return false, fmt.Errorf("a valid formula is refused: %w", refusal)
		case refusal != nil: // indices are also checked in a branch that is not taken
			continue
		case err == nil:
			err = compareAt(objective, plain, x, randomArray(s.Rand, n, 1, 1).Values)
		}
		if err != nil && !errors.Is(err, interpret.ErrNoOpinion) {
			return false, fmt.Errorf("n = %d: %w", n, err)
		}
		hasValue = hasValue || err == nil && !math.IsNaN(want-want)
	}
	return hasValue, nil
}

func compareAt(objective *formula.Objective, plain *interpret.Formula, x, other []float64) error {
	n := len(x)
	if cost := objective.Cost(n); !(cost >= 0) || objective.Memory(n) <= 0 {
		return fmt.Errorf("the estimates are %v ns and %d bytes", cost, objective.Memory(n))
	}
	isSame := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	var first []float64
	for _, e := range objective.NewEvaluators(n) {
		grad := make([]float64, n)
		e.Evaluate(other, grad) // leaves traces, if it can
		value := e.Evaluate(x, grad)
		alone, results := e.Evaluate(x, nil), slices.Concat(grad, []float64{value})
		switch {
		case e.Err() != nil:
			return e.Err()
		case !isSame(alone, value):
			return fmt.Errorf("f is %v alone, but %v with its gradient", alone, value)
		case first != nil && !slices.EqualFunc(results, first, isSame):
			return fmt.Errorf("tables change %v to %v", first, results)
		}
		first = results
	}
	return plain.Compare(x, first[n], first[:n])
}

func TestRandomSequencesAgreeWithTheInterpreter(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+uint64(*formulaCount/10); seed++ {
		n := 1 + int(seed%7)
		s := newSampler(seed, n+1, 3)
		text := strings.ReplaceAll(s.formula(position{3, 1, []string{"i"}}), "x[", "b[")
		for name, definition := range s.scope.Where {
			s.scope.Where[name] = strings.ReplaceAll(definition, "x[", "b[")
		}
		sequence, err := s.scope.Sequence("start", text)
		if err != nil {
			t.Fatal(err)
		}
		if sequence.Check(n) != nil {
			continue
		}
		plain, err := interpret.Parse(s.scope, text)
		got := make([]float64, n)
		if err == nil {
			err = errors.Join(sequence.Fill(got, nil), plain.CompareSequence(got))
		}
		if err != nil && !errors.Is(err, interpret.ErrNoOpinion) {
			t.Fatalf("seed %d, n = %d: %s where %v: %v", seed, n, text, s.scope.Where, err)
		}
	}
}
