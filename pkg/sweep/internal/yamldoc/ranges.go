package yamldoc

import (
	"math"
	"math/big"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
)

// RangeKeys are the keys of a range.
var RangeKeys = []string{"from", "to", "step", "factor"}

// A Value is a number of an axis, with the node that it or its range came from.
type Value struct {
	At     *yaml.Node
	Number float64
}

// Values reads a number, a range, or a list of both, without repeats.
func (d *Document) Values(node *yaml.Node, key string, kind NumberKind) (values []Value) {
	seen := map[float64]bool{}
	for _, item := range d.NumberList(node, key, kind) {
		var numbers []float64
		if item.Kind == yaml.MappingNode {
			numbers = d.expandRange(item, key, kind)
		} else {
			numbers = []float64{d.numberOf(kind, item, key)}
		}
		warned := false
		for _, number := range numbers {
			if !seen[number] {
				seen[number] = true
				values = append(values, Value{item, number})
			} else if !warned {
				warned = true
				d.Warn(item, "%s lists %s twice; it is used only once", key, setting.FormatNumber(number))
			}
		}
	}
	return values
}

func (d *Document) numberOf(kind NumberKind, node *yaml.Node, key string) float64 {
	if kind == WholeNumbers {
		d.checkGrouping(node)
	}
	return d.Number(node, key)
}

// expandRange works on the decimals that were written, not on their binary
// approximations, so each value equals the one that a list would give: a step
// of 0.1 reaches 0.3, not 0.30000000000000004.
func (d *Document) expandRange(node *yaml.Node, key string, kind NumberKind) []float64 {
	given := d.Fields(node, "the range of "+key, RangeKeys)
	if given["from"] == nil || given["to"] == nil || (given["step"] == nil) == (given["factor"] == nil) {
		d.Fail(node, "a range needs from, to, and either step or factor, as in {from: 10, to: 50, step: 10}")
	}
	from, to := d.numberOf(kind, given["from"], "from"), d.numberOf(kind, given["to"], "to")
	if at := given["step"]; at != nil {
		return d.arithmetic(at, from, to, d.numberOf(kind, at, "step"))
	}
	return d.geometric(given["factor"], from, to, d.Number(given["factor"], "factor"))
}

func (d *Document) arithmetic(at *yaml.Node, from, to, step float64) []float64 {
	if step == 0 || from != to && (to > from) != (step > 0) {
		d.Fail(at, "a step of %s does not lead from %s to %s", setting.FormatNumber(step), setting.FormatNumber(from), setting.FormatNumber(to))
	}
	first, stride := exactly(from), exactly(step)
	steps := new(big.Rat).Sub(exactly(to), first)
	steps.Quo(steps, stride)
	wholeSteps, _ := new(big.Int).Quo(steps.Num(), steps.Denom()).Float64()

	// Over one denominator, no sum needs reducing.
	denominator := new(big.Float).SetInt(new(big.Int).Mul(first.Denom(), stride.Denom()))
	next := new(big.Int).Mul(first.Num(), stride.Denom())
	increment := new(big.Int).Mul(stride.Num(), first.Denom())
	var numerator, quotient big.Float
	quotient.SetPrec(53)

	numbers := d.reserve(at, wholeSteps+1)
	for i := range numbers {
		numbers[i], _ = quotient.Quo(numerator.SetPrec(0).SetInt(next), denominator).Float64()
		next.Add(next, increment)
	}
	return numbers
}

func (d *Document) geometric(at *yaml.Node, from, to, factor float64) []float64 {
	if from <= 0 || to <= 0 {
		d.Fail(at, "in a range with a factor, both from and to must be greater than 0")
	}
	if factor <= 0 || factor == 1 || from != to && (to > from) != (factor > 1) {
		d.Fail(at, "a factor of %s does not lead from %s to %s", setting.FormatNumber(factor), setting.FormatNumber(from), setting.FormatNumber(to))
	}
	// Exact powers grow without bound; this many bits round to the same float64.
	const precision = 256
	// A factor such as √10 cannot be written exactly, yet is meant to reach `to`.
	const nearEnd = 1e-13

	next := new(big.Float).SetPrec(precision).SetRat(exactly(from))
	ratio := new(big.Float).SetPrec(precision).SetRat(exactly(factor))
	estimate := math.Floor((math.Log(to)-math.Log(from))/math.Log(factor)) + 1
	numbers := d.reserve(at, estimate)[:0]
	for {
		number, _ := next.Float64()
		if math.Abs(number-to) <= nearEnd*to {
			return append(numbers, to)
		}
		if (number > to) == (factor > 1) {
			return numbers
		}
		numbers = append(numbers, number)
		next.Mul(next, ratio)
	}
}

// reserve makes room for a range, within what the file's ranges may give in all.
func (d *Document) reserve(at *yaml.Node, count float64) []float64 {
	d.Within(at, float64(d.rangeValues)+count, MaxRangeValues, "values in the file's ranges")
	d.rangeValues += int(count)
	return make([]float64, int(count))
}

// exactly returns the shortest decimal that reads as v, which is finite.
func exactly(v float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'g', -1, 64))
	return exact
}
