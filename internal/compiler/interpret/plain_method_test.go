package interpret_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/compiler/interpret"
	"github.com/cgsweep/cgsweep/internal/numeric/precondition"
)

// A quantity is a whole vector, or a number as a vector of length 1.
type quantity struct {
	elements []float64
	// needsStep is set if it depends on the last step, and there has been none.
	needsStep bool
}

func number(value float64) quantity { return quantity{elements: []float64{value}} }

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func (q quantity) value() float64 { return q.elements[0] }

// A plainMethod interprets the formulas of a method on whole vectors.
type plainMethod struct {
	names  map[string]quantity
	where  map[string]*formula.Tree
	values []float64 // of f at the iterates so far
	h      precondition.H
	// isFragile is set once rounding could have decided a comparison.
	isFragile bool
}

// holds evaluates a test.
func (m *plainMethod) holds(t *formula.Tree) bool {
	switch t.Word {
	case "and":
		return m.holds(t.Args[0]) && m.holds(t.Args[1])
	case "or":
		return m.holds(t.Args[0]) || m.holds(t.Args[1])
	case "if":
		condition := m.evaluate(t.Args[0])
		return !condition.needsStep && m.holds(t.Args[1+int(truth(condition.value() == 0))])
	}
	q := m.evaluate(t)
	return !q.needsStep && math.Abs(q.value()) > 0
}

func (m *plainMethod) evaluate(t *formula.Tree) quantity {
	switch {
	case t.Kind == formula.Number:
		return number(t.Number)
	case m.where[t.Word] != nil:
		return m.evaluate(m.where[t.Word])
	case t.Kind == formula.Name:
		return m.names[t.Word]
	case t.Word == "if":
		condition := m.evaluate(t.Args[0])
		taken := m.evaluate(t.Args[1+int(truth(condition.value() == 0))])
		return quantity{taken.elements, taken.needsStep || condition.needsStep}
	}
	var operands [][]float64
	needsStep, isDecided := false, false
	for _, arg := range t.Args {
		q := m.evaluate(arg)
		operands, needsStep = append(operands, q.elements), needsStep || q.needsStep
		isDecided = isDecided || !q.needsStep && (t.Word == "and" && q.value() == 0 || t.Word == "or" && q.value() != 0)
	}
	return quantity{m.apply(t, operands[0], operands[len(operands)-1], len(operands)), needsStep && !isDecided}
}

func (m *plainMethod) apply(t *formula.Tree, u, v []float64, count int) []float64 {
	a, b := u[0], v[0]
	if t.Kind == formula.Chain {
		m.isFragile = m.isFragile || math.Abs(a-b) < 1e-5 && t.Args[0].Word != "k"
		return []float64{truth(interpret.Holds(a, t.Links[0], b))}
	}
	result := make([]float64, max(len(u), len(v)))
	switch t.Word {
	case "+":
		return floats.AddTo(result, u, v)
	case "-":
		if count == 1 {
			return floats.ScaleTo(result, -1, u)
		}
		return floats.SubTo(result, u, v)
	case "*":
		if len(u) == 1 {
			return floats.ScaleTo(result, a, v)
		}
		return floats.ScaleTo(result, b, u)
	case "/":
		return floats.ScaleTo(result, 1/b, u)
	case "H":
		m.h.Apply(result, u)
		return result
	case "dot":
		return []float64{floats.Dot(u, v)}
	case "norm":
		return []float64{math.Sqrt(floats.Dot(u, u))}
	case "max_abs":
		return []float64{max(slices.Max(u), -slices.Min(u))}
	case "max_recent_f":
		return []float64{slices.Max(m.values[max(0, len(m.values)-int(a)):])}
	}
	return []float64{map[string]float64{
		"^": math.Pow(a, b), "max": max(a, b), "min": min(a, b), "abs": math.Abs(a), "sin": math.Sin(a), "atan": math.Atan(a), "log": math.Log(a),
		"and": truth(a != 0 && b != 0), "or": truth(a != 0 || b != 0),
	}[t.Word]}
}
