package eval_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

// A sampler writes random formulas of problems. Its patterns hold these marks:
//
//	@  the innermost index that is visible    #  any index that is visible
//	$  a formula that may use these indices   ?  an index of x or of data
//	%  a formula that uses only the innermost index
type sampler struct {
	*rand.Rand
	scope    formula.Scope
	maxDepth int
	// risk is the chance of an index or a bound that is valid only in some places.
	risk float64
}

var (
	safeIndices  = []string{"@", "@", "@", "#", "#", "n + 1 - #", "mod(#, n) + 1", "1", "n"}
	riskyIndices = []string{"# - 1", "@ + 1", "# + 1", "2*#", "2*@ - 1", "@ + #", "@ - # + 1", "# + n/2", "I[#]", "L[#]", "I[L[@]]", "L[#] + @", "2", "n - 1", "L[2]"}

	safeRanges = []string{"1..n", "1..n", "1..n", "2..n", "1..n - 1", "1..n/2", "2..n - 1", "1..n/3", "1..#", "1..@", "#..n", "1..@ - 1", "@ + 1..n", "2..#",
		"max(1, @ - 2)..min(n, @ + 1)", "n + 1 - @..n", "(@ + 1)/2..@", "@..@", "1 + abs(@ - 3)..n", "mod(@, 3) + 1..n - mod(@, 2)", "@ + 1..#", "3..2"}
	riskyRanges = []string{"@ - 1..@", "@..@ + 2", "2*@ - 1..2*@ - 1", "2*@..2*@", "3*@ - 2..3*@ - 1", "1..L[@]", "L[#]..n", "I[@]..I[@]", "I[@]..L[#]",
		"P[@]..P[@ + 1] - 1", "P[@]..P[@ + 1] - 2", "1..I[1]", "0..n - 1", "1..rows(A)", "1..n/(@ - 1)", "if(# == 2, 5, 1)..@"}
	// In these sums, only the range keeps a subscript valid or a value finite. Their index is &.
	protectingSums = []string{"1..@ - 1, x[@ - 1]*$", "@ + 1..n, $*sin(x[@ + 1])", "2..@, $ + b[@ - 1]/(@ - 1)", "1..@ - 1, $*sum(z = @ - 1..@, x[z]^2)",
		"2..n, A[@, &]*x[&]*x[2]/(n - 1)", "2..@, x[2]*$", "1..(1 <= L[@] <= n), x[L[@]]*$", "2..@, sum(z = 1..n, W[@ - 1, z]*x[z]^2)*$",
		"2..n, W[@, &]^2*sum(z = & - 1..&, x[z])^2", "1..n - 1, W[&, @]*x[& + 1]*$",
		"I[@]..I[@], x[L[&]]*%", "I[@]..I[@], sum(z = 1..L[&], x[z])^2 + %", "1 + 2*(@ > 1)..1 + 2*(@ > 1), %/(& - 2)"}

	leaves = []string{"x[?]", "x[?]", "x[?]", "x[?]", "x[?]", "x[?]", "2", "0.3", "#", "(#/n)", "b[?]", "A[?, ?]", "W[?, ?]", "(x[?] - x[?])"}
	// These have no value for some index or dimension.
	riskyLeaves = []string{"(1/(# - 1))", "log(# - 1)", "(1/(n - 1))", "(x[?]/(@ - 2))", "sqrt(L[#] - 1)", "(x[?]/L[@])"}

	arithmetic = []string{"($ + $)", "($ - $)", "($*$)", "($*$)", "($)^2", "(3*$ - -$/7)", "($/(1 + ($)^2))", "(-($)^3)"}
	functions  = []string{"sin($)", "cos($)", "tan(sin($))", "exp(tanh($))", "log(1 + ($)^2)", "sqrt(1 + ($)^2)", "(2 + sin($))^cos($)", "atan($)", "softplus($)",
		"asin(sin($)/2)", "acos(cos($)/2)", "sinh(sin($))", "cosh(cos($))", "log10(2 + expm1(-($)^2))", "log1p(($)^2)", "atan2(1 + ($)^2, $)", "(1 + ($)^2)^-1.5",
		"abs($)", "max(0, $)", "min($, $, 0.25)", "mod($, 0.7)", "(floor(3*$)*sign($))", "(($ < $ <= 1 or # == 2)*$)"}
	// The branch that is not taken has no value.
	branches = []string{"if(x[@] > 0, log(x[@])*$, $)", "if(# > 1 and @ > 1, $/(@ - 1), $)", "if(x[1] < 0, sqrt(-x[1]), $)", "if($ > 0, $, $)", "if(n > 1, $/(n - 1), 0)"}

	matrixTerms = []string{"W[#, @]*$", "W[@, #]^2*$", "A[#, @]*%", "W[#, @]*%", "$*A[@, #]*%", "W[?, @]*%", "W[?, ?]*$", "A[# + 1, @ - 1]*% + $", "if(W[#, @] != 0, $, 0)",
		"A[#, @]*%/(n - 1)", "W[#, @]*x[1 + (W[#, @] != 0)]"}
)

// newSampler makes data for a problem whose dimension is at most size.
func newSampler(seed uint64, size, maxDepth int) *sampler {
	s := &sampler{Rand: rand.New(rand.NewPCG(seed, 0)), maxDepth: maxDepth}
	s.risk = []float64{0, 0.1, 0.2, 0.4}[s.IntN(4)]
	indices, lengths, pointers := randomIndices(s.Rand, size, size), randomIndices(s.Rand, size, size), randomIndices(s.Rand, size+1, size+1)
	for k := range lengths.Values {
		if !slices.Contains(indices.Values, float64(k+1)) {
			lengths.Values[k] = float64(s.IntN(2) * (size + 5)) // so L[I[k]] is valid, but not every L[k]
		}
	}
	slices.Sort(pointers.Values)
	s.scope = formula.Scope{Where: map[string]string{}, Data: map[string]*array.Array{
		"A": randomArray(s.Rand, size, size, 0.8), "W": sparse(randomArray(s.Rand, size, size, 0.4)), "b": randomArray(s.Rand, size, 1, 1),
		"I": indices, "L": lengths, "P": pointers,
	}}
	return s
}

func (s *sampler) pick(choices []string) string { return choices[s.IntN(len(choices))] }

func (s *sampler) pickWithRisk(safe, risky []string) string {
	if s.Float64() < s.risk {
		return s.pick(risky)
	}
	return s.pick(safe)
}

// A position is a place in a formula.
type position struct {
	// size limits how far operations are nested, and depth counts the sums around.
	size, depth int
	visible     []string
}

// fill replaces the marks of a pattern.
func (s *sampler) fill(pattern string, at position) string {
	var text strings.Builder
	for _, mark := range pattern {
		switch {
		case (mark == '@' || mark == '#') && len(at.visible) == 0:
			text.WriteString("2")
		case mark == '@':
			text.WriteString(at.visible[len(at.visible)-1])
		case mark == '#':
			text.WriteString(s.pick(at.visible))
		case mark == '?':
			text.WriteString(s.fill(s.pickWithRisk(safeIndices, riskyIndices), at))
		case mark == '$':
			text.WriteString(s.formula(position{at.size - 1 - s.IntN(2), at.depth, at.visible}))
		case mark == '%':
			text.WriteString(s.formula(position{at.size - 1, at.depth, at.visible[len(at.visible)-1:]}))
		default:
			text.WriteRune(mark)
		}
	}
	return text.String()
}

func (s *sampler) formula(at position) string {
	switch {
	case at.size <= 0:
		return s.fill(s.pickWithRisk(leaves, riskyLeaves), at)
	case at.depth < s.maxDepth && s.IntN(at.depth+3) < 2:
		return s.sum(at)
	}
	text := s.fill(s.pick([][]string{arithmetic, arithmetic, arithmetic, functions, branches}[s.IntN(5)]), at)
	if s.IntN(8) > 0 {
		return text
	}
	name := fmt.Sprint("u", len(s.scope.Where))
	s.scope.Where[name] = text
	return fmt.Sprintf("(%s*sin(%s))", name, strings.ToUpper(name))
}

func (s *sampler) sum(at position) string {
	index, bounds := []string{"i", "j", "k", "m"}[at.depth], s.pickWithRisk(safeRanges, riskyRanges)
	if len(at.visible) == 0 && s.IntN(4) > 0 {
		bounds = s.pick(safeRanges[:8])
	}
	inside := position{at.size, at.depth + 1, append(slices.Clip(at.visible), index)}
	if len(at.visible) > 0 && at.depth < 3 && s.IntN(5) == 0 {
		sum := strings.NewReplacer("@", at.visible[len(at.visible)-1], "&", index).Replace(s.pick(protectingSums))
		return fmt.Sprintf("sum(%s = %s)", index, s.fill(sum, inside))
	}
	body := s.pick([]string{"$", "$", "%", "(%)^2", "$*%", s.pick(matrixTerms), s.pick(matrixTerms)})
	return fmt.Sprintf("sum(%s = %s, %s)", index, s.fill(bounds, at), s.fill(body, inside))
}
