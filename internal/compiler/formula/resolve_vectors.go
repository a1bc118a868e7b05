package formula

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A combination is a sum of vectors. It holds the weight of each, or nil for none.
type combination [vectorCount]*expr.Node

// terms lists the vectors that have a weight, and their weights.
func (c *combination) terms() (vectors []Vector, weights []*expr.Node) {
	for v, weight := range c {
		if weight != nil {
			vectors, weights = append(vectors, Vector(v)), append(weights, weight)
		}
	}
	return vectors, weights
}

func (*ruleScope) term(v Vector, weight *expr.Node) value {
	var sum combination
	sum[v] = weight
	return value{vector: &sum}
}

func (r *resolver) combine(s *syntax, op vec.Op, a, b value) *combination {
	if op == vec.Mul && a.vector == nil {
		a, b = b, a
	}
	var result combination
	switch {
	case (op == vec.Mul || op == vec.Div) && b.vector == nil:
		for k, weight := range a.vector {
			if weight != nil {
				result[k] = r.Apply(op, weight, b.scalar)
			}
		}
	case (op == vec.Add || op == vec.Sub) && a.vector != nil && b.vector != nil:
		result = *a.vector
		for k, weight := range b.vector {
			if weight != nil && op == vec.Sub {
				weight = r.Negate(weight)
			}
			result[k] = r.plusOptional(result[k], weight)
		}
		r.preferY(&result)
	case op == vec.Mul:
		s.fail(fmt.Sprintf("%s multiplies two vectors; write dot(u, v)", s))
	default:
		s.fail(fmt.Sprintf("%s is not defined for vectors; you can add two vectors, multiply or divide a vector by a number, and use vectors inside dot and norm", s))
	}
	return &result
}

func (r *resolver) plusOptional(a, b *expr.Node) *expr.Node {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return r.Plus(a, b)
}

// preferY rewrites a·g − a·g_prev as a·y, whose inner products do not cancel.
func (r *resolver) preferY(v *combination) {
	if a, b := v[G], v[GPrev]; a != nil && b != nil && r.Negate(a) == b {
		v[G], v[GPrev], v[Y] = nil, nil, r.plusOptional(v[Y], a)
	}
}

// ruleFunctions are the functions that only the formulas of a rule have.
var ruleFunctions = []string{"dot", "norm", "max_abs", "max_recent_f", "H"}

// call resolves a call of one of ruleFunctions or of if, which may choose between vectors here.
func (s *ruleScope) call(at *syntax) (v value, ok bool) {
	name := strings.ToLower(at.word)
	if name == "if" {
		expectArguments(at, 3)
		return s.choice(at), true
	}
	if name == "dot" {
		expectArguments(at, 2)
		return value{scalar: s.dot(at, s.withoutPoint(at, s.vector(at.args[0])), s.withoutPoint(at, s.vector(at.args[1])))}, true
	}
	isUsersName := name != "norm" && slices.Contains(s.known(), at.word)
	if isUsersName || !slices.ContainsFunc(ruleFunctions, func(other string) bool { return strings.EqualFold(name, other) }) {
		return value{}, false
	}
	expectArguments(at, 1)
	switch argument := at.args[0]; name {
	case "norm":
		return value{scalar: s.norm(at, s.vector(argument))}, true
	case "max_abs":
		return value{scalar: s.maxAbs(at, s.vector(argument))}, true
	case "max_recent_f":
		s.require(atStart, at)
		return value{scalar: s.answer(s.builder.request(at, recentRequest, nil, s.scalar(argument)))}, true
	default:
		return s.precondition(at, s.withoutPoint(at, s.vector(argument))), true
	}
}

func (s *ruleScope) choice(at *syntax) value {
	condition, a, b := s.scalar(at.args[0]), s.resolve(at.args[1]), s.resolve(at.args[2])
	if a.vector == nil && b.vector == nil {
		return value{scalar: s.Apply(vec.Select, condition, a.scalar, b.scalar)}
	}
	if a.vector == nil || b.vector == nil {
		at.fail("one branch of this if is a vector and the other is a number; for the zero vector, write 0*g")
	}
	var result combination
	for v := range result {
		if yes, no := a.vector[v], b.vector[v]; yes != nil || no != nil {
			result[v] = s.Apply(vec.Select, condition, cmp.Or(yes, s.Constant(0)), cmp.Or(no, s.Constant(0)))
		}
	}
	return value{vector: &result}
}

func (r *resolver) vector(s *syntax) *combination {
	v := r.resolve(s)
	if v.vector == nil {
		s.fail(fmt.Sprintf("%s is a number, but a vector is needed here: g, g_prev, d, s, y or a combination of them", s))
	}
	return v.vector
}

func (*ruleScope) withoutPoint(at *syntax, sum *combination) *combination {
	if sum[X] != nil {
		at.fail("x can be used only inside norm and max_abs; the last step, x − x_prev, is s")
	}
	return sum
}

func (s *ruleScope) answer(q *request) *expr.Node {
	return s.Input(q.slot, fmt.Sprint(requestPrefix, q.number+1), true)
}

func (s *ruleScope) norm(at *syntax, sum *combination) *expr.Node {
	var square *expr.Node
	if vectors, weights := sum.terms(); sum[X] != nil {
		square = s.answer(s.builder.request(at, squareRequest, vectors, weights...))
	} else if square = s.dot(at, sum, sum); square.Kind != expr.Input {
		square = s.Apply(vec.Max, square, s.Constant(0)) // rounding can leave it just below 0
	}
	return s.Apply(vec.Sqrt, square)
}

func (s *ruleScope) maxAbs(at *syntax, sum *combination) *expr.Node {
	vectors, weights := sum.terms()
	if len(vectors) == 1 && vectors[0] == G {
		return s.Times(s.Apply(vec.Abs, weights[0]), s.input(MaxG))
	}
	return s.answer(s.builder.request(at, maxAbsRequest, vectors, weights...))
}

func (s *ruleScope) precondition(at *syntax, sum *combination) value {
	if s.moment == atTrial {
		at.fail("H cannot be used in the tests of a line search; keep the number that you need in a carry")
	}
	vectors, weights := sum.terms()
	factor := s.Constant(1)
	if len(vectors) == 1 {
		factor, weights[0] = weights[0], factor // so that H(-g) and H(g) are one product
	}
	return s.term(s.builder.request(at, productRequest, vectors, weights...).product, factor)
}

func (s *ruleScope) dot(at *syntax, u, v *combination) *expr.Node {
	var sum *expr.Node
	for j, a := range u {
		for k, b := range v {
			if a != nil && b != nil {
				sum = s.plusOptional(sum, s.Times(s.Times(a, b), s.product(at, Vector(j), Vector(k))))
			}
		}
	}
	return sum
}

// product returns uᵀv. The run has most of these anyway, and makes a pass for the others.
func (s *ruleScope) product(at *syntax, u, v Vector) *expr.Node {
	name := min(u.String(), v.String()) + "." + max(u.String(), v.String())
	if in := slices.Index(inputNames[:], name); in >= 0 {
		return s.input(Input(in))
	}
	return s.answer(s.builder.request(at, dotRequest, []Vector{min(u, v), max(u, v)}))
}

// squareOfNorm returns vᵀv if s is norm(v) and n is its value, so that
// norm(v)^2 takes no root.
func squareOfNorm(s *syntax, n *expr.Node) (square *expr.Node, ok bool) {
	return n.Args[0], s.kind == callSyntax && strings.EqualFold(s.word, "norm") && n.Applies(vec.Sqrt)
}
