package formula

import (
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/expr"
	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// test makes a test false where a part of it is NaN. The parts are the sides of "and"
// and "or", and the branches of "if". If the test is also asked at the start, a part
// that needs a step is false there.
func (s *ruleScope) test(n *expr.Node, isAskedAtStart bool) *expr.Node {
	unlessUndefined := func(holds, operand *expr.Node) *expr.Node {
		if !isAskedAtStart || s.needsStep(operand).Is(0) {
			return holds
		}
		return s.Apply(vec.And, holds, s.Either(s.input(K), s.Not(s.needsStep(operand))))
	}
	done := map[*expr.Node]*expr.Node{}
	var rewrite func(n *expr.Node) *expr.Node
	rewrite = func(n *expr.Node) *expr.Node {
		a, b := n.Args[0], n.Args[1]
		switch {
		case done[n] != nil:
		case n.Applies(vec.And), n.Applies(vec.Or):
			done[n] = s.Apply(n.Op, rewrite(a), rewrite(b))
		case n.Applies(vec.Select):
			done[n] = unlessUndefined(s.Apply(vec.Select, a, rewrite(b), rewrite(n.Args[2])), a)
		case n.Applies(vec.NotEqual):
			done[n] = unlessUndefined(s.Apply(vec.Or, s.Apply(vec.Less, a, b), s.Apply(vec.Less, b, a)), n)
		case n.Applies(vec.Less), n.Applies(vec.LessEqual), n.Applies(vec.Equal):
			done[n] = unlessUndefined(n, n)
		default:
			done[n] = unlessUndefined(s.Apply(vec.Less, s.Constant(0), s.Apply(vec.Abs, n)), n)
		}
		return done[n]
	}
	return rewrite(n)
}

// needsStep returns the condition under which n has no value before the first step.
// A branch that is not taken does not count, and neither does one side of "and" or
// "or" if the other side decides the result.
func (s *ruleScope) needsStep(n *expr.Node) *expr.Node {
	if known := s.nodeNeedsStep[n]; known != nil {
		return known
	}
	result := s.Constant(0)
	a, b := n.Args[0], n.Args[1]
	switch {
	case n.Kind == expr.Input && strings.HasPrefix(n.Name, requestPrefix):
		result = s.requestNeedsStep[s.builder.answeredIn(n)]
	case n.Kind == expr.Input && s.builder.routine(nil, n).needs.usesStep():
		result = s.Constant(1)
	case n.Applies(vec.Select):
		result = s.Either(s.needsStep(a), s.Pick(a, s.needsStep(b), s.needsStep(n.Args[2])))
	case n.Applies(vec.And):
		result = s.Pick(s.needsStep(a), s.Either(s.needsStep(b), b), s.Both(s.needsStep(b), a))
	case n.Applies(vec.Or):
		result = s.Pick(s.needsStep(a), s.Either(s.needsStep(b), s.Not(b)), s.Both(s.needsStep(b), s.Not(a)))
	default:
		for _, operand := range n.Operands() {
			result = s.Either(result, s.needsStep(operand))
		}
	}
	s.nodeNeedsStep[n] = result
	return result
}

func (s *ruleScope) vectorNeedsStep(v Vector) *expr.Node {
	switch {
	case v >= FirstProduct:
		return s.requestNeedsStep[s.builder.products[v-FirstProduct]]
	case needs{vectors: 1 << v}.usesStep():
		return s.Constant(1)
	}
	return s.Constant(0)
}

func (s *ruleScope) sumNeedsStep(sum *combination) *expr.Node {
	result := s.Constant(0)
	vectors, weights := sum.terms()
	for k, v := range vectors {
		result = s.Either(result, s.Either(s.needsStep(weights[k]), s.Both(s.presence(sum, v), s.vectorNeedsStep(v))))
	}
	return result
}
