package eval

import (
	"math"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// An adjoint is the derivative of f by some node: scale·vector/divisor where taken
// is true, and 0 elsewhere.
type adjoint struct {
	// scale is the same for every index, so its products stay out of the loop.
	scale, vector *expr.Node
	// divisor, if set, waits for the next factor. The slope of 1/v is computed as
	// −(1/v)·(v′/v), because v² overflows or underflows long before the slope does.
	divisor *expr.Node
	// taken, if set, says where the branch that holds the node is chosen. Elsewhere
	// the node adds nothing, even if its own slope is infinite or NaN.
	taken *expr.Node
}

func (d *derivation) plain(value *expr.Node) adjoint {
	return adjoint{scale: d.Constant(1), vector: value}
}

// whole returns the adjoint as one node.
func (d *derivation) whole(a adjoint) *expr.Node {
	if a.taken == nil {
		return d.whereTaken(a)
	}
	return d.Apply(vec.Select, a.taken, d.whereTaken(a), d.Constant(0))
}

// whereTaken returns the value that the adjoint has where its branch is chosen.
func (d *derivation) whereTaken(a adjoint) *expr.Node {
	if a.divisor != nil {
		a.vector = d.chained(vec.Div, a.vector, a.divisor)
	}
	return d.Times(a.vector, a.scale)
}

// chained returns vector·factor or vector/factor. In a careful derivation, that is 0
// wherever the vector is 0, whatever the factor is.
func (d *derivation) chained(op vec.Op, vector, factor *expr.Node) *expr.Node {
	result := d.Apply(op, vector, factor)
	if d.isCareful() {
		return d.Apply(vec.Select, vector, result, d.Constant(0))
	}
	return result
}

// scaled returns a·factor or a/factor.
func (d *derivation) scaled(a adjoint, op vec.Op, factor *expr.Node) adjoint {
	isOrdinary := factor.IsConstant() && math.Abs(op.Apply(1, factor.Number(), 0)) <= math.MaxFloat64
	if op == vec.Mul && factor.Varying && a.divisor != nil {
		factor, a.divisor = d.Over(factor, a.divisor), nil
	}
	if d.isCareful() && (!isOrdinary || factor.Is(0)) || !isOrdinary && d.isLocal(factor) {
		a.vector = d.chained(op, a.vector, factor)
	} else {
		a.scale = d.Apply(op, a.scale, factor)
	}
	return a
}

// only returns a where the condition is true, and 0 elsewhere.
func (d *derivation) only(condition *expr.Node, a adjoint) adjoint {
	if a.taken != nil {
		condition = d.Apply(vec.And, a.taken, condition)
	}
	a.taken = condition
	return a
}

// relative returns a·n·exponent/base, which is the adjoint of base if n is
// proportional to base^exponent.
func (d *derivation) relative(a adjoint, n, base, exponent *expr.Node) adjoint {
	return adjoint{scale: exponent, vector: d.chained(vec.Mul, d.whereTaken(a), n), divisor: base, taken: a.taken}
}

// merge returns a + b.
func (d *derivation) merge(a, b adjoint) adjoint {
	if a.divisor != b.divisor || a.taken != b.taken {
		return d.plain(d.Plus(d.whole(a), d.whole(b)))
	}
	if !isExactMultiple(b.scale, a.scale) && a.vector != b.vector && a.scale != b.scale {
		a, b = b, a
	}
	switch {
	case a.vector == b.vector && !d.isCareful():
		a.scale = d.Plus(a.scale, b.scale)
	case a.scale == b.scale:
		a.vector = d.Plus(a.vector, b.vector)
	case isExactMultiple(b.scale, a.scale):
		a.vector = d.Plus(a.vector, d.Times(b.vector, d.Over(b.scale, a.scale)))
	default:
		a.scale, a.vector = d.Constant(1), d.Plus(d.Times(a.vector, a.scale), d.Times(b.vector, b.scale))
	}
	return a
}

// isExactMultiple reports whether a/b is a constant of moderate size that needs
// no rounding.
func isExactMultiple(a, b *expr.Node) bool {
	if !a.IsConstant() || !b.IsConstant() {
		return false
	}
	ratio := a.Number() / b.Number()
	return math.Abs(ratio) < 0x1p40 && math.FMA(ratio, b.Number(), -a.Number()) == 0
}
