// Package tunable describes what a sweep file leaves open for tuning.
//
// Package sweep finds each method's [Parameter] values in the file, and package tuning
// chooses among them. The tuner sees every parameter as a position between 0 and 1, whether
// it is a range, a list of numbers or a list of names. Only values with few digits have
// a position, so what a paper prints is exactly what ran.
package tunable

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
	"github.com/cgsweep/cgsweep/internal/task/setting"
)

// A Parameter is a setting with the values that it may take. The value of a parameter
// with Names is the place of a name among them.
type Parameter struct {
	// Key is that of [setting.Setting].
	Key string
	// From is less than To. They are the ends of a range, or of Numbers.
	From, To       float64
	IsLog, IsWhole bool
	// Numbers, which ascend, or Names are set if the file gives a list.
	Numbers []float64
	Names   []string
	// Default is the method's own value, which may lie outside the range. If the method has
	// none, or its name is not in the list, it is the middle number or the first name.
	Default    float64
	HasDefault bool
}

// Name returns the key as it stands in labels.
func (p Parameter) Name() string { return strings.TrimPrefix(p.Key, setting.ParamPrefix) }

// Choices returns the length of the list, or 0 for a range.
func (p Parameter) Choices() int { return len(p.Numbers) + len(p.Names) }

// At returns the value that is nearest to a position.
func (p Parameter) At(position float64) float64 {
	position = min(max(position, 0), 1)
	switch k := min(int(position*float64(p.Choices())), p.Choices()-1); {
	case p.Names != nil:
		return float64(k)
	case p.Numbers != nil:
		return p.Numbers[k]
	case position == 0:
		return p.From
	case position == 1:
		return p.To
	}
	// A range has at least this many values, unless they must be whole.
	const steps = 50
	width := p.scaled(p.To) - p.scaled(p.From)
	value, step := math.FMA(position, width, p.scaled(p.From)), width/steps
	if p.IsLog {
		value = vec.Exp.Apply(value, 0, 0)
		step = value * min(step, 1)
	}
	if p.IsWhole {
		step = max(step, 1)
	}
	return min(max(rounded(value, step), p.From), p.To)
}

// rounded rounds to the largest power of ten that is at most step.
func rounded(value, step float64) float64 {
	exponent := int(math.Floor(vec.Log10.Apply(step, 0, 0)))
	result, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", value/math.Pow10(exponent), exponent), 64)
	return result + 0 // the sum turns −0 into 0
}

func (p Parameter) scaled(value float64) float64 {
	if p.IsLog {
		return vec.Log.Apply(value, 0, 0)
	}
	return value
}

// Position is the inverse of [Parameter.At].
func (p Parameter) Position(value float64) float64 {
	switch {
	case p.Names != nil:
		return (value + 0.5) / float64(p.Choices())
	case p.Numbers != nil:
		return (float64(slices.Index(p.Numbers, value)) + 0.5) / float64(p.Choices())
	}
	return (p.scaled(value) - p.scaled(p.From)) / (p.scaled(p.To) - p.scaled(p.From))
}

// Nearest returns the allowed value that is nearest to any value.
func (p Parameter) Nearest(value float64) float64 {
	switch {
	case p.Names != nil:
		return value
	case p.Numbers != nil:
		return slices.MinFunc(p.Numbers, func(a, b float64) int { return cmp.Compare(math.Abs(a-value), math.Abs(b-value)) })
	}
	return min(max(value, p.From), p.To)
}

// IsAtEdge reports whether a better value may lie just outside what the file allows.
func (p Parameter) IsAtEdge(value float64) bool {
	const edge = 0.03
	if p.Choices() > 0 {
		return len(p.Numbers) > 2 && (value == p.From || value == p.To)
	}
	return math.Abs(p.Position(value)-0.5) >= 0.5-edge
}

// Text writes a value.
func (p Parameter) Text(value float64) string {
	if p.Names != nil {
		return p.Names[int(value)]
	}
	return setting.FormatNumber(value)
}

// String describes the values that are allowed.
func (p Parameter) String() string {
	const longestList = 8
	ends := fmt.Sprintf("from %s to %s", setting.FormatNumber(p.From), setting.FormatNumber(p.To))
	texts := slices.Clone(p.Names)
	for _, number := range p.Numbers {
		texts = append(texts, p.Text(number))
	}
	switch {
	case len(p.Numbers) > longestList:
		return fmt.Sprintf("%s: %d values %s", p.Name(), len(p.Numbers), ends)
	case p.Choices() > 0:
		return p.Name() + " among " + strings.Join(texts, ", ")
	case p.IsLog:
		return p.Name() + " " + ends + " (log)"
	}
	return p.Name() + " " + ends
}
