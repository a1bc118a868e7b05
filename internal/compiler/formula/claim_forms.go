package formula

import (
	"slices"
	"strings"
)

// Limits on the claims of one solver.
const (
	MaxClaims = 16
	// MaxComparisons is the most comparisons that "and", "or" and chains join into one claim.
	MaxComparisons = 4
)

// A Comparison is one comparison of a claim, read as a bound on a quantity. The bound is
// a constant times a scale, so −0.875*norm(g)^2 has the scale norm(g)^2.
type Comparison struct {
	// Relation is the sign between the quantity and the bound, such as "<=".
	Quantity, Relation, Bound string
	// Scale is empty if the bound is a constant.
	Scale string
	// IsAlternative is set if the comparison is a side of "or", and so need not hold.
	IsAlternative bool

	quantity, bound *syntax
	// scale is nil where Scale is empty.
	scale *syntax
}

// Comparisons returns the comparisons of a claim, whose solver has the given params.
func Comparisons(claim string, params []string) (_ []Comparison, err error) {
	defer catch(&err)
	return comparisonsOf(parse("claims", claim), params, false), nil
}

var mirrored = strings.NewReplacer("<", ">", ">", "<")

func comparisonsOf(tree *syntax, params []string, isAlternative bool) (all []Comparison) {
	if tree.kind == operatorSyntax && (tree.word == "and" || tree.word == "or") {
		isAlternative = isAlternative || tree.word == "or"
		return append(comparisonsOf(tree.args[0], params, isAlternative), comparisonsOf(tree.args[1], params, isAlternative)...)
	}
	isConstant := func(side *syntax) bool {
		return !side.mentions(func(name string) bool {
			return !slices.Contains(params, name) && !slices.Contains([]string{"sigma", "delta", "c", "rho", "pi"}, name)
		})
	}
	isAboutDirection := func(side *syntax) bool {
		return side.mentions(func(name string) bool { return name == "d_new" || slices.Contains(coefficientNames, name) })
	}
	for k, relation := range tree.links {
		quantity, bound := tree.args[k], tree.args[k+1]
		isLowerEndOfChain := k == 0 && len(tree.links) > 1
		if isLowerEndOfChain || isConstant(quantity) || isAboutDirection(bound) && !isAboutDirection(quantity) {
			quantity, bound, relation = bound, quantity, mirrored.Replace(relation)
		}
		c := Comparison{
			Quantity: quantity.whole(), Relation: relation, Bound: bound.whole(), IsAlternative: isAlternative,
			quantity: quantity, bound: bound,
		}
		c.scale, c.Scale = withoutConstants(bound, isConstant)
		all = append(all, c)
	}
	return all
}

func (s *syntax) mentions(isWanted func(name string) bool) bool {
	if s.kind == nameSyntax && isWanted(s.word) || s.kind == callSyntax && s.word == "max_recent_f" {
		return true
	}
	return slices.ContainsFunc(s.args, func(arg *syntax) bool { return arg.mentions(isWanted) })
}

// whole returns the text of a place on one line, however long it is.
func (p place) whole() string { return strings.Join(strings.Fields(p.text[p.start:p.end]), " ") }

// withoutConstants returns a product without its sign and its constant factors, and the
// text of that. It returns nil if nothing is left.
func withoutConstants(product *syntax, isConstant func(*syntax) bool) (rest *syntax, text string) {
	var collect func(s *syntax, op string)
	collect = func(s *syntax, op string) {
		isOperator := s.kind == operatorSyntax
		switch {
		case isConstant(s):
		case isOperator && len(s.args) == 1:
			collect(s.args[0], op)
		case isOperator && s.word == "*":
			collect(s.args[0], op)
			collect(s.args[1], op)
		case isOperator && s.word == "/":
			collect(s.args[0], op)
			collect(s.args[1], map[string]string{"*": "/", "/": "*"}[op])
		default:
			if rest == nil {
				rest, text = &syntax{place: product.place, kind: numberSyntax, number: 1}, "1"
			}
			factor := s.whole()
			if isOperator && s.word != "^" || s.kind == chainSyntax {
				factor = "(" + factor + ")"
			}
			rest = &syntax{place: product.place, kind: operatorSyntax, word: op, args: []*syntax{rest, s}}
			text += op + factor
		}
	}
	collect(product, "*")
	return rest, strings.TrimPrefix(text, "1*")
}
