package formula

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// A combination is a sum of vectors.
type combination struct {
	// weights holds the weight of each vector, or nil for none.
	weights [vectorCount]*expr.Node
	// guards holds, for a vector that only one branch of an if has, the condition under
	// which it is in the sum. Its weight is 0 elsewhere, but 0 times NaN would be NaN.
	guards [vectorCount]*expr.Node
}

// terms lists the vectors that have a weight, and their weights.
func (c *combination) terms() (vectors []Vector, weights []*expr.Node) {
	for v, weight := range c.weights {
		if weight != nil {
			vectors, weights = append(vectors, Vector(v)), append(weights, weight)
		}
	}
	return vectors, weights
}

// presence returns the condition under which a combination holds the vector v.
func (r *resolver) presence(c *combination, v Vector) *expr.Node {
	if c.weights[v] == nil {
		return r.Constant(0)
	}
	return cmp.Or(c.guards[v], r.Constant(1))
}

func (*ruleScope) term(v Vector, weight *expr.Node) value {
	var sum combination
	sum.weights[v] = weight
	return value{vector: &sum}
}

func (r *resolver) combine(s *syntax, op vec.Op, a, b value) *combination {
	if op == vec.Mul && a.vector == nil {
		a, b = b, a
	}
	var result combination
	switch {
	case (op == vec.Mul || op == vec.Div) && b.vector == nil:
		result = *a.vector
		for v, weight := range result.weights {
			if weight != nil {
				result.weights[v] = r.Apply(op, weight, b.scalar)
			}
		}
	case (op == vec.Add || op == vec.Sub) && a.vector != nil && b.vector != nil:
		result = *a.vector
		for v, weight := range b.vector.weights {
			if weight == nil {
				continue
			}
			if op == vec.Sub {
				weight = r.Negate(weight)
			}
			r.addTerm(&result, Vector(v), weight, r.presence(b.vector, Vector(v)))
		}
		r.preferY(&result)
	case op == vec.Mul:
		s.fail(fmt.Sprintf("%s multiplies two vectors; write dot(u, v)", s))
	default:
		s.fail(fmt.Sprintf("%s is not defined for vectors; you can add two vectors, multiply or divide a vector by a number, and use vectors inside dot and norm", s))
	}
	return &result
}

func (r *resolver) addTerm(sum *combination, v Vector, weight, guard *expr.Node) {
	sum.guards[v] = r.Either(r.presence(sum, v), guard)
	sum.weights[v] = r.plusOptional(sum.weights[v], weight)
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
func (r *resolver) preferY(sum *combination) {
	a, b := sum.weights[G], sum.weights[GPrev]
	if a != nil && b != nil && r.Negate(a) == b {
		r.addTerm(sum, Y, a, r.Either(r.presence(sum, G), r.presence(sum, GPrev)))
		sum.weights[G], sum.weights[GPrev] = nil, nil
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
		m := s.scalar(argument)
		q := s.builder.request(at, recentRequest, nil, m)
		s.requestNeedsStep[q] = s.needsStep(m)
		return value{scalar: s.answer(q)}, true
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
	for v := range vectorCount {
		yes, no := a.vector.weights[v], b.vector.weights[v]
		if yes != nil || no != nil {
			result.weights[v] = s.Apply(vec.Select, condition, cmp.Or(yes, s.Constant(0)), cmp.Or(no, s.Constant(0)))
			result.guards[v] = s.Pick(condition, s.presence(a.vector, v), s.presence(b.vector, v))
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
	if sum.weights[X] != nil {
		at.fail("x can be used only inside norm and max_abs; the last step, x − x_prev, is s")
	}
	return sum
}

func (s *ruleScope) answer(q *request) *expr.Node {
	return s.Input(q.slot, fmt.Sprint(requestPrefix, q.number+1), true)
}

// requestOf returns the request for a pass over a sum of vectors.
func (s *ruleScope) requestOf(at *syntax, kind requestKind, sum *combination) *request {
	vectors, weights := sum.terms()
	q := s.builder.request(at, kind, vectors, weights...)
	s.requestNeedsStep[q] = s.sumNeedsStep(sum)
	return q
}

func (s *ruleScope) norm(at *syntax, sum *combination) *expr.Node {
	if sum.weights[X] != nil {
		return s.Apply(vec.Sqrt, s.answer(s.requestOf(at, squareRequest, sum)))
	}
	square := s.dot(at, sum, sum)
	if square.Kind != expr.Input {
		square = s.Apply(vec.Max, square, s.Constant(0)) // rounding can leave it just below 0
	}
	return s.Apply(vec.Sqrt, square)
}

func (s *ruleScope) maxAbs(at *syntax, sum *combination) *expr.Node {
	vectors, weights := sum.terms()
	if len(vectors) == 1 && vectors[0] == G {
		return s.Times(s.Apply(vec.Abs, weights[0]), s.input(MaxG))
	}
	return s.answer(s.requestOf(at, maxAbsRequest, sum))
}

func (s *ruleScope) precondition(at *syntax, sum *combination) value {
	if s.moment == atTrial {
		at.fail("H cannot be used in the tests of a line search; keep the number that you need in a carry")
	}
	vectors, weights := sum.terms()
	factor := s.Constant(1)
	if len(vectors) == 1 {
		factor, sum = weights[0], s.term(vectors[0], factor).vector // so that H(-g) and H(g) are one product
	}
	return s.term(s.requestOf(at, productRequest, sum).product, factor)
}

func (s *ruleScope) dot(at *syntax, u, v *combination) *expr.Node {
	var sum *expr.Node
	for j := range vectorCount {
		for k := range vectorCount {
			a, b := u.weights[j], v.weights[k]
			if a == nil || b == nil {
				continue
			}
			term := s.Times(s.Times(a, b), s.product(at, j, k))
			sum = s.plusOptional(sum, s.Pick(s.Both(s.presence(u, j), s.presence(v, k)), term, s.Constant(0)))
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
	q := s.builder.request(at, dotRequest, []Vector{min(u, v), max(u, v)})
	s.requestNeedsStep[q] = s.Either(s.vectorNeedsStep(u), s.vectorNeedsStep(v))
	return s.answer(q)
}

// squareOfNorm returns vᵀv if s is norm(v) and n is its value, so that
// norm(v)^2 takes no root.
func squareOfNorm(s *syntax, n *expr.Node) (square *expr.Node, ok bool) {
	return n.Args[0], s.kind == callSyntax && strings.EqualFold(s.word, "norm") && n.Applies(vec.Sqrt)
}
