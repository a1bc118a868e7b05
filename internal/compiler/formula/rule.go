package formula

import (
	"iter"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
)

// RuleText holds every formula of an algorithm: those of its method and of its settings.
// An empty formula is absent.
type RuleText struct {
	// HasMethod is false if the direction comes from Go code.
	HasMethod bool
	// Direction stands in place of Theta, Beta and Gamma.
	Theta, Beta, Gamma, Direction string
	Where                         map[string]string
	Params                        []string

	Restart, InitialStep, StopWhen string
	Carry                          map[string]Carry
	Search                         SearchText
	// Claims holds tests of each new direction, by name.
	Claims map[string]string
	// IsTraced asks for the value of each number under Where.
	IsTraced bool
}

// SearchText holds the formulas of a line search. Its own names hide those of the method.
type SearchText struct {
	Decrease, Curvature, Next, Requires string
	Where                               map[string]string
	Params                              []string
	Carry                               map[string]Carry
	// KeepsLowerEnd is set for backtracking, whose lo is always the line's origin.
	KeepsLowerEnd bool
}

// Key returns a text that differs between any two rule texts that do.
func (t *RuleText) Key() string {
	key := strconv.AppendBool(make([]byte, 0, 512), t.HasMethod)
	add := func(texts ...string) {
		for _, text := range texts {
			key = append(append(strconv.AppendInt(key, int64(len(text)), 10), ':'), text...)
		}
		key = append(key, ';')
	}
	addNames := func(where map[string]string, params []string, carry map[string]Carry) {
		for _, name := range slices.Sorted(maps.Keys(where)) {
			add(name, where[name])
		}
		for _, name := range slices.Sorted(maps.Keys(carry)) {
			add(name, carry[name].Start, carry[name].Next)
		}
		key = append(key, '/')
		add(params...)
	}
	add(t.Theta, t.Beta, t.Gamma, t.Direction, t.Restart, t.InitialStep, t.StopWhen, t.Search.Decrease, t.Search.Curvature, t.Search.Requires)
	add(t.Search.Next, strconv.FormatBool(t.Search.KeepsLowerEnd), strconv.FormatBool(t.IsTraced))
	addNames(t.Claims, nil, nil)
	addNames(t.Where, t.Params, t.Carry)
	addNames(t.Search.Where, t.Search.Params, t.Search.Carry)
	return string(key)
}

// A Part is one formula of a [Rule].
type Part int

// The parts.
const (
	Direction Part = iota
	Restart
	InitialStep
	StopWhen
	Decrease
	Curvature
	NextTrial
	Requires
	partCount
)

// An Input is a number that a run gives to the formulas.
type Input int

// The inputs. The first ten are the inner products of g, p = g_prev, d and y.
const (
	GG Input = iota
	GP
	GD
	GY
	PP
	PD
	PY
	DD
	DY
	YY
	// MaxG is ‖g‖∞.
	MaxG
	// NewSlope is gᵀd_new, and NewDD is d_newᵀd_new.
	NewSlope
	NewDD
	Alpha
	F
	FPrev
	K
	N
	// Trials counts the trials of a search, and the next seven describe its interval.
	Trials
	Bracketed
	Lo
	Hi
	FLo
	FHi
	SlopeLo
	SlopeHi
	sigma
	delta
	constantC
	rho
	inputCount
)

// Inputs holds the value of each [Input].
type Inputs [inputCount]float64

// inputNames are the names in formulas and in task ids, so they must never change.
var inputNames = [inputCount]string{
	GG: "g.g", GP: "g.g_prev", GD: "d.g", GY: "g.y", PP: "g_prev.g_prev", PD: "d.g_prev", PY: "g_prev.y", DD: "d.d", DY: "d.y", YY: "y.y",
	MaxG: "max_abs.g", NewSlope: "d_new.g", NewDD: "d_new.d_new",
	Alpha: "alpha", F: "f", FPrev: "f_prev", K: "k", N: "n", sigma: "sigma", delta: "delta", constantC: "c", rho: "rho",
	Trials: "trials", Bracketed: "bracketed", Lo: "lo", Hi: "hi", FLo: "f_lo", FHi: "f_hi", SlopeLo: "slope_lo", SlopeHi: "slope_hi",
}

// Constants are the settings that formulas can name.
type Constants struct{ Sigma, Delta, C, Rho float64 }

// A Rule is a compiled [RuleText]. It is never changed, so goroutines can share it.
type Rule struct {
	// Preconditioned is the number of different vectors H(v).
	Preconditioned int
	// CarriedVectors is the number of carries that are vectors.
	CarriedVectors int
	// UsesRecentF is set if a formula calls max_recent_f.
	UsesRecentF bool
	// ReadsVectors is set if a formula needs more of a vector than the inputs tell.
	// ReadsOldDirection says that one needs d after the new direction has been chosen.
	ReadsVectors, ReadsOldDirection bool
	// RestartReadsNewDirection says that the restart test must wait for the method's direction.
	RestartReadsNewDirection bool
	// ReadsInterval is set if a search's formulas use any input from Trials to SlopeHi.
	ReadsInterval bool
	// SearchUsesGradient is set if a search needs the gradient at every trial.
	SearchUsesGradient, CurvatureUsesGradient bool
	// BetaMentions lists which of "theta" and "gamma" the formula for β names.
	BetaMentions []string

	text string
	// slots is the first state of a frame: the inputs, and then everything else.
	slots []float64
	parts [partCount]*routine
	// otherTerms are the vectors of the direction besides g, d and y.
	otherTerms []Vector
	// params and carries are those in use, in the order of first use.
	params   []param
	carries  []*carried
	requests []*request
	claims   []*claim
	traced   []tracedNumber
	needs    needs
}

type param struct {
	name string
	slot int
}

// A routine computes some numbers, after the requests whose answers it reads.
type routine struct {
	roots    []*expr.Node
	requests []*request
	needs    needs
	code     *expr.ScalarCode
}

// Has reports whether a part is given.
func (r *Rule) Has(part Part) bool { return r.parts[part] != nil }

// Constant returns the value of a part that is given and depends on nothing.
func (r *Rule) Constant(part Part) (value float64, ok bool) {
	if !r.Has(part) || r.parts[part].roots[0].Kind != expr.Constant {
		return math.NaN(), false
	}
	return r.parts[part].roots[0].Number(), true
}

// String is like [Objective.String]. Params appear by their place in [Rule.ParamNames].
func (r *Rule) String() string { return r.text }

// ParamNames yields the params that the formulas use, in the order of first use.
func (r *Rule) ParamNames() iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, p := range r.params {
			if !yield(p.name) {
				return
			}
		}
	}
}

// UsesCarry reports whether the formulas use a carry of the settings.
func (r *Rule) UsesCarry(name string) bool {
	return slices.ContainsFunc(r.carries, func(c *carried) bool { return c.name == name && !c.inSearch })
}

// UsesInput reports whether the formulas depend on a built-in number, such as "c".
func (r *Rule) UsesInput(name string) bool {
	input := slices.Index(inputNames[:], name)
	return input >= 0 && r.needs.hasInput(Input(input))
}
