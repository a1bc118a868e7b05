package formula

import (
	"fmt"
	"math"
)

// A Term is a vector with its weight in a sum.
type Term struct {
	Vector Vector
	Weight float64
}

// A Run answers what formulas ask about whole vectors and earlier iterates.
type Run interface {
	Dot(u, v Vector) float64
	// Norms returns the square of the 2-norm, and the largest absolute element.
	Norms(sum []Term) (square, maxAbs float64)
	// Precondition sets product to H times the sum.
	Precondition(product Vector, sum []Term)
	MaxRecentF(m float64) float64
	// Carry sets each carried vector to its sum. The sums hold the old values of all.
	Carry(sums [][]Term)
}

// A Frame evaluates a [Rule] during one run. It can be prepared again for another.
type Frame struct {
	rule  *Rule
	run   Run
	slots []float64
	// isAnswered marks the requests whose answers hold for the current inputs.
	isAnswered  []bool
	terms       [vectorCount]Term
	carriedSums [MaxCarriedVectors][]Term
	// errors holds a bound on the rounding error of each slot, once a claim has needed that.
	errors []float64
	sides  [MaxComparisons]Sides
}

// Prepare begins a run. The params must hold each of [Rule.ParamNames].
func (f *Frame) Prepare(rule *Rule, constants Constants, params map[string]float64, run Run) {
	f.rule, f.run, f.slots = rule, run, rule.newSlots(f.slots, constants, params)
	f.isAnswered = append(f.isAnswered[:0], make([]bool, len(rule.requests))...)
	f.errors = f.errors[:0]
}

func (r *Rule) newSlots(room []float64, constants Constants, params map[string]float64) []float64 {
	slots := room[:0]
	slots = append(slots, r.slots...)
	slots[sigma], slots[delta], slots[constantC], slots[rho] = constants.Sigma, constants.Delta, constants.C, constants.Rho
	for _, p := range r.params {
		slots[p.slot] = params[p.name]
	}
	return slots
}

// Inputs returns the inputs for the run to set. It must call [Frame.Forget] afterwards.
func (f *Frame) Inputs() *Inputs { return (*Inputs)(f.slots) }

// Forget drops the run's answers, because the point or H has changed.
func (f *Frame) Forget() {
	if len(f.isAnswered) > 0 {
		clear(f.isAnswered)
	}
}

// State returns the frame's memory itself, which holds the carries.
func (f *Frame) State() []float64 { return f.slots }

func (f *Frame) evaluate(rt *routine) (outputs []int) {
	for _, q := range rt.requests {
		if !f.isAnswered[q.number] {
			f.ask(q)
		}
	}
	rt.code.Run(f.slots)
	return rt.code.Outputs
}

func (f *Frame) ask(q *request) {
	arguments := f.evaluate(q.arguments)
	switch answer := &f.slots[q.slot]; q.kind {
	case dotRequest:
		*answer = f.run.Dot(q.vectors[0], q.vectors[1])
	case squareRequest:
		*answer, _ = f.run.Norms(f.sum(q.vectors, arguments))
	case maxAbsRequest:
		_, *answer = f.run.Norms(f.sum(q.vectors, arguments))
	case productRequest:
		f.run.Precondition(q.product, f.sum(q.vectors, arguments))
	case recentRequest:
		*answer = f.run.MaxRecentF(f.slots[arguments[0]])
	}
	f.isAnswered[q.number] = true
}

func (f *Frame) sum(vectors []Vector, weights []int) []Term {
	for k, v := range vectors {
		f.terms[k] = Term{v, f.slots[weights[k]]}
	}
	return f.terms[:len(vectors)]
}

func (f *Frame) value(rt *routine) float64 { return f.slots[f.evaluate(rt)[0]] }

// Number evaluates a part.
func (f *Frame) Number(part Part) float64 { return f.value(f.rule.parts[part]) }

// Holds evaluates a part that is a test.
func (f *Frame) Holds(part Part) bool { return f.Number(part) != 0 }

// Direction returns the next direction as −θg + βd + γy and other terms, of which none
// has the weight 0. Those are valid until the next evaluation.
func (f *Frame) Direction() (theta, beta, gamma float64, others []Term) {
	outputs := f.evaluate(f.rule.parts[Direction])
	others = f.terms[:0]
	for k, v := range f.rule.otherTerms {
		if weight := f.slots[outputs[3+k]]; weight != 0 {
			others = append(others, Term{v, weight})
		}
	}
	return f.slots[outputs[0]], f.slots[outputs[1]], f.slots[outputs[2]], others
}

// Coefficients returns θ, β and γ without a run. That is possible if the direction has no
// other terms and needs nothing but the inputs. Only a long formula makes it allocate.
func (r *Rule) Coefficients(inputs *Inputs, constants Constants, params map[string]float64) (theta, beta, gamma float64, ok bool) {
	rt := r.parts[Direction]
	if rt.needs.vectors != 0 || rt.needs.history || rt.needs.hasInput(MaxG) {
		return 0, 0, 0, false
	}
	var room [256]float64
	slots := r.newSlots(room[:], constants, params)
	copy(slots, inputs[:sigma])
	rt.code.Run(slots)
	outputs := rt.code.Outputs
	return slots[outputs[0]], slots[outputs[1]], slots[outputs[2]], true
}

// Check reports a max_recent_f whose m the settings put out of range.
func (r *Rule) Check(constants Constants, params map[string]float64) (err error) {
	if !r.UsesRecentF {
		return nil
	}
	defer catch(&err)
	var f Frame
	f.Prepare(r, constants, params, nil)
	for _, q := range r.requests {
		if q.kind != recentRequest || !q.arguments.needs.isFixed() {
			continue
		}
		if m := f.value(q.arguments); !(m >= 1 && m <= MaxRecent && m == math.Floor(m)) {
			q.at.fail(fmt.Sprintf("max_recent_f(m) needs a whole number m from 1 to %d, not %v", MaxRecent, m))
		}
	}
	return nil
}
