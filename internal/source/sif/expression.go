package sif

import (
	"regexp"
	"sort"
	"strings"

	"github.com/cgsweep/cgsweep/internal/numeric/vec"
)

// An expressionParser reads one Fortran expression.
type expressionParser struct {
	names scope
	// text is the expression without blanks, which mean nothing in Fortran.
	text string
	at   int
	// lines[k] holds the text up to ends[k].
	lines []card
	ends  []int

	depth, operations int
}

// parseExpression reads the expression in field 7 of the lines, and counts its operations.
func parseExpression(lines []card, names scope) (result value, operations int) {
	p := expressionParser{names: names, lines: lines}
	var text strings.Builder
	for _, c := range lines {
		text.WriteString(strings.ToUpper(strings.ReplaceAll(c.field(field7), " ", "")))
		p.ends = append(p.ends, text.Len())
	}
	p.text = text.String()
	if p.text == "" {
		lines[0].fail("the line has no expression; it starts in column %d", field7.first)
	}
	result = p.equivalence()
	if p.at < len(p.text) {
		p.unexpected("an operator")
	}
	return result, p.operations
}

func (p *expressionParser) line() int {
	return p.lines[min(sort.SearchInts(p.ends, p.at+1), len(p.lines)-1)].line
}

func (p *expressionParser) unexpected(wanted string) {
	for _, c := range p.lines {
		if c.afterExpression() != "" {
			c.fail("an expression ends in column %d, and this one is not complete there; continue on a line with the code %s+", field7.last, c.code()[:1])
		}
	}
	if p.at == len(p.text) {
		fail(p.line(), "the expression ends where %s is needed", wanted)
	}
	fail(p.line(), "%s is needed before %q", wanted, p.text[p.at:min(p.at+12, len(p.text))])
}

// accept takes the first of the tokens that comes next, and returns it.
func (p *expressionParser) accept(tokens ...string) string {
	for _, token := range tokens {
		if strings.HasPrefix(p.text[p.at:], token) {
			p.at += len(token)
			p.operations++
			if p.operations > maxOperations {
				fail(p.line(), "the expression has more than the limit of %d operations", maxOperations)
			}
			return token
		}
	}
	return ""
}

// nested runs parse one level deeper.
func (p *expressionParser) nested(parse func() value) value {
	p.depth++
	if p.depth > maxNesting {
		fail(p.line(), "the expression is nested more than %d deep", maxNesting)
	}
	defer func() { p.depth-- }()
	return parse()
}

var logicalOperators = map[string]vec.Op{".EQV.": vec.Equal, ".NEQV.": vec.NotEqual, ".OR.": vec.Or, ".AND.": vec.And}

// logical reads: operand { operator operand }.
func (p *expressionParser) logical(operand func() value, operators ...string) value {
	left := operand()
	for token := p.accept(operators...); token != ""; token = p.accept(operators...) {
		line := p.line()
		left = operate(logicalValue, logicalOperators[token], left.convert(line, logicalValue), operand().convert(line, logicalValue))
	}
	return left
}

func (p *expressionParser) equivalence() value { return p.logical(p.disjunction, ".EQV.", ".NEQV.") }
func (p *expressionParser) disjunction() value { return p.logical(p.conjunction, ".OR.") }
func (p *expressionParser) conjunction() value { return p.logical(p.negation, ".AND.") }

// negation reads: .NOT. negation | comparison.
func (p *expressionParser) negation() value {
	if p.accept(".NOT.") == "" {
		return p.comparison()
	}
	return p.nested(p.negation).convert(p.line(), logicalValue).with(logicalValue, vec.Equal, 0)
}

// comparison reads: sum [ relation sum ].
func (p *expressionParser) comparison() value {
	left := p.sum()
	token := p.accept(".LT.", ".LE.", ".GT.", ".GE.", ".EQ.", ".NE.", "<=", ">=", "==", "/=", "<", ">")
	if token == "" {
		return left
	}
	a, b := left.convert(p.line(), realValue), p.sum().convert(p.line(), realValue)
	switch token {
	case ".LT.", "<":
		return operate(logicalValue, vec.Less, a, b)
	case ".LE.", "<=":
		return operate(logicalValue, vec.LessEqual, a, b)
	case ".GT.", ">":
		return operate(logicalValue, vec.Less, b, a)
	case ".GE.", ">=":
		return operate(logicalValue, vec.LessEqual, b, a)
	case ".EQ.", "==":
		return operate(logicalValue, vec.Equal, a, b)
	}
	return operate(logicalValue, vec.NotEqual, a, b)
}

// binary applies op as Fortran does: to two integers, it gives an integer.
func binary(line int, op vec.Op, a, b value) value {
	result := operate(realValue, op, a.convert(line, realValue), b.convert(line, realValue))
	if a.kind != integerValue || b.kind != integerValue {
		return result
	}
	if op == vec.Div || op == vec.Pow {
		return result.truncate()
	}
	result.kind = integerValue
	return result
}

// sum reads: signed-product { (+ | -) signed-product }.
func (p *expressionParser) sum() value {
	left := p.signed(p.product)
	for token := p.accept("+", "-"); token != ""; token = p.accept("+", "-") {
		left = binary(p.line(), arithmetic[token[0]], left, p.signed(p.product))
	}
	return left
}

// signed reads: { + | - } operand. Standard Fortran allows no sign directly after an
// operator, but compilers do.
func (p *expressionParser) signed(operand func() value) value {
	token := p.accept("+", "-")
	if token == "" {
		return operand()
	}
	v := p.nested(func() value { return p.signed(operand) })
	v.convert(p.line(), realValue)
	if token == "-" {
		return v.negate()
	}
	return v
}

// product reads: power { (* | /) signed-power }.
func (p *expressionParser) product() value {
	left := p.power()
	for !strings.HasPrefix(p.text[p.at:], "/=") {
		token := p.accept("*", "/")
		if token == "" {
			break
		}
		left = binary(p.line(), arithmetic[token[0]], left, p.signed(p.power))
	}
	return left
}

// power reads: primary [ ** signed-power ].
func (p *expressionParser) power() value {
	base := p.primary()
	if p.accept("**") == "" {
		return base
	}
	return binary(p.line(), vec.Pow, base, p.nested(func() value { return p.signed(p.power) }))
}

var (
	namePattern     = regexp.MustCompile(`^[A-Z][A-Z0-9_]*`)
	numberPattern   = regexp.MustCompile(`^([0-9]+\.?[0-9]*|\.[0-9]+)([DE][+-]?[0-9]+)?`)
	operatorPattern = regexp.MustCompile(`^\.[A-Z]+\.`)
)

// primary reads: number | .TRUE. | .FALSE. | name | name ( arguments ) | ( expression ).
func (p *expressionParser) primary() value {
	line := p.line()
	if token := p.accept(".TRUE.", ".FALSE."); token != "" {
		return constant(p.names.graph, logicalValue, truth(token == ".TRUE."))
	}
	if p.accept("(") != "" {
		inner := p.nested(p.equivalence)
		p.closeBracket()
		return inner
	}
	if text := numberPattern.FindString(p.text[p.at:]); text != "" {
		return p.literal(text)
	}
	name := namePattern.FindString(p.text[p.at:])
	if name == "" {
		p.unexpected("a number, a name or a bracket")
	}
	p.at += len(name)
	if p.accept("(") == "" {
		return p.names.lookUp(line, name)
	}
	arguments := []value{p.nested(p.equivalence)}
	for p.accept(",") != "" {
		arguments = append(arguments, p.nested(p.equivalence))
	}
	p.closeBracket()
	if strings.Contains(name, "ERF") {
		p.operations += 4 * erfcPoints
	}
	return callIntrinsic(line, name, arguments)
}

func (p *expressionParser) closeBracket() {
	if p.accept(")") == "" {
		p.unexpected("a closing bracket")
	}
}

// literal reads a number. Unlike Fortran, it keeps double precision without an exponent D.
func (p *expressionParser) literal(text string) value {
	// In 1.LE.X, the point belongs to the operator.
	if strings.HasSuffix(text, ".") && operatorPattern.MatchString(p.text[p.at+len(text)-1:]) {
		text = text[:len(text)-1]
	}
	v, ok := parseNumber(text)
	if !ok {
		fail(p.line(), "the number %s is too large", text)
	}
	p.at += len(text)
	if strings.ContainsAny(text, ".DE") {
		return constant(p.names.graph, realValue, v)
	}
	return constant(p.names.graph, integerValue, v)
}
