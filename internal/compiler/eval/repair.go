package eval

import (
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// The chain rule can multiply 0 by ∞ although f has a gradient: in sqrt(x²+y²)³ at the
// origin, or in 1/(1 + exp(x)) once the exp has overflowed. So if f is finite and the
// gradient is not, a careful pass computes the gradient again. There, an adjoint of 0
// stays 0 whatever it is multiplied by, and a root of a value that stays 0 is skipped.
//
// That rule alone would give sqrt(x)² the slope 0 at x = 0, and a solver would report
// convergence. The careful pass therefore runs only if a bound on the change of f
// (see [changes]) shows that it is right. Otherwise the gradient stays as it was.

// repairPrograms are compiled when an evaluation first needs them.
type repairPrograms struct {
	steepChange *Objective
	careful     *program
}

func compileRepair(graph *expr.Graph, f *expr.Node) repairPrograms {
	p := newPlanner(graph, f)
	p.changes = newChanges(graph, f)
	outer, fused := p.derive(f)
	careful := compileGradient(p, f, outer, fused, false)
	return repairPrograms{CompileValue(graph, p.changes.of(f).steep), careful}
}

// A repair holds what one evaluator needs for the second pass.
type repair struct {
	programs             func() repairPrograms
	steepChange, careful *Evaluator
}

func (e *Evaluator) repairGradient() {
	r := e.repair
	if vec.AllFinite(e.g.values) {
		return
	}
	if r.careful == nil {
		r.steepChange, r.careful = r.programs().steepChange.NewEvaluator(e.n), newEvaluator(r.programs().careful, e.n)
	}
	evaluate := func(other *Evaluator, grad []float64) float64 {
		other.Interrupt, other.Team = e.Interrupt, e.Team
		value := other.Evaluate(e.x, grad)
		e.stopWith(other)
		return value
	}
	if evaluate(r.steepChange, nil) < negligibleChange {
		evaluate(r.careful, e.g.values)
	}
}

// mayNeedRepair reports whether the chain rule can multiply 0 by ∞ while f is finite.
// It cannot in sums and products of sines, cosines and simple exponentials, and
// these are spared the search for a NaN in their gradient.
func mayNeedRepair(f *expr.Node) bool {
	isLinear := map[*expr.Node]bool{}
	return slices.ContainsFunc(expr.Reachable(nil, f), func(n *expr.Node) bool {
		u, v := n.Args[0], n.Args[1]
		switch {
		case n.IsConstant():
			isLinear[n] = true
			return !(math.Abs(n.Number()) <= math.MaxFloat64)
		case n.Kind == expr.Sum:
			return n.HasMovingBounds() && n.Args[2].Free&n.Free != 0 // it may be empty where a factor is infinite
		case !n.Varying:
			return false
		case n.Kind == expr.Element:
			isLinear[n] = true
		case n.Op == vec.Add, n.Op == vec.Sub:
			isLinear[n] = isLinear[u] && isLinear[v]
		case n.Op == vec.Mul:
			isLinear[n] = isLinear[u] && v.IsConstant()
		case n.Op == vec.Div:
			return v.Varying || n.Free == 0 && !v.IsConstant()
		case n.Op == vec.Exp:
			return !isLinear[u]
		default:
			return n.Op != vec.Sin && n.Op != vec.Cos && n.Op != vec.Tan
		}
		return false
	})
}
