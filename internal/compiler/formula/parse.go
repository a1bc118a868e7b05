package formula

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Limits on one formula.
const (
	maxLength = 20_000 // bytes
	maxDepth  = 200    // brackets, signs and powers within each other
)

type syntaxKind uint8

const (
	numberSyntax    syntaxKind = iota
	nameSyntax                 // word
	operatorSyntax             // word applied to one or two args
	chainSyntax                // args compared in turn by links
	callSyntax                 // word(args…)
	subscriptSyntax            // word[args…]
	sumSyntax                  // sum(word = args[0]..args[1], args[2])
)

// syntax is a node of the syntax tree.
type syntax struct {
	place
	kind   syntaxKind
	word   string
	number float64
	args   []*syntax
	links  []string
}

type parser struct {
	next  token
	end   int // of the last token taken
	depth int
}

func parse(field, text string) *syntax {
	if len(text) > maxLength {
		failField(field, fmt.Sprintf("the formula has %d bytes; the limit is %d", len(text), maxLength))
	}
	p := parser{next: scan(&source{field, text}, 0)}
	if p.next.kind == endToken {
		failField(field, "the formula is empty")
	}
	tree := p.expression()
	if p.next.kind != endToken {
		p.unexpected("an operator")
	}
	return tree
}

func (p *parser) take() token {
	taken := p.next
	p.end, p.next = taken.end, scan(taken.source, taken.end)
	return taken
}

func (p *parser) sees(symbols ...string) bool {
	return p.next.kind == symbolToken && slices.Contains(symbols, p.next.word)
}

func (p *parser) expect(symbol string) {
	if !p.sees(symbol) {
		p.unexpected(fmt.Sprintf("%q", symbol))
	}
	p.take()
}

// unexpected fails on the next token, which follows a whole operand.
func (p *parser) unexpected(wanted string) {
	if p.next.kind == endToken {
		p.next.fail("expected " + wanted + ", but the formula ends")
	}
	advice := ""
	switch {
	case wanted == `"="`:
		advice = sumAdvice
	case p.next.kind != symbolToken || p.sees("("):
		advice = "write * for a product"
	case p.sees("="):
		advice = "write == to compare"
	case p.sees(",") && decimalComma.MatchString(p.next.text[p.next.start-1:]):
		advice = "write decimals with a point"
	case p.sees(","):
		advice = "a comma belongs only between the arguments of a function, so check the brackets"
	}
	p.next.fail(fmt.Sprintf("expected %s, not %q%s", wanted, p.next.String(), p.next.hint(advice)))
}

var decimalComma = regexp.MustCompile(`^\d,\d`)

// from returns the place from start to the last token taken.
func (p *parser) from(start place) place { return place{start.source, start.start, p.end} }

// leftToRight parses: operand { symbol operand }.
func (p *parser) leftToRight(operand func() *syntax, symbols ...string) *syntax {
	start := p.next.place
	left := operand()
	for p.sees(symbols...) {
		symbol, right := p.take(), operand()
		left = &syntax{place: p.from(start), kind: operatorSyntax, word: symbol.word, args: []*syntax{left, right}}
	}
	return left
}

func (p *parser) expression() *syntax  { return p.leftToRight(p.conjunction, "or") }
func (p *parser) conjunction() *syntax { return p.leftToRight(p.comparison, "and") }
func (p *parser) addition() *syntax    { return p.leftToRight(p.product, "+", "-") }
func (p *parser) product() *syntax     { return p.leftToRight(p.signed, "*", "/") }

// comparison = addition { ("<" | "<=" | ">" | ">=" | "==" | "!=") addition }.
func (p *parser) comparison() *syntax {
	start := p.next.place
	args, links := []*syntax{p.addition()}, []string(nil)
	for p.sees("<", "<=", ">", ">=", "==", "!=") {
		links = append(links, p.take().word)
		args = append(args, p.addition())
	}
	if links == nil {
		return args[0]
	}
	return &syntax{place: p.from(start), kind: chainSyntax, args: args, links: links}
}

// signed = ("+" | "-") signed | primary [ "^" signed ].
func (p *parser) signed() *syntax {
	start := p.next.place
	p.depth++
	if p.depth > maxDepth {
		start.fail(fmt.Sprintf("the formula is nested more than %d deep, which is the limit", maxDepth))
	}
	defer func() { p.depth-- }()

	var args []*syntax
	if !p.sees("+", "-") {
		args = append(args, p.primary())
		if !p.sees("^") {
			return args[0]
		}
	}
	symbol := p.take()
	args = append(args, p.signed())
	return &syntax{place: p.from(start), kind: operatorSyntax, word: symbol.word, args: args}
}

// primary = number | "(" expression ")" | name [ "[" arguments "]" | "(" arguments ")" ].
func (p *parser) primary() *syntax {
	first := p.take()
	switch {
	case first.kind == numberToken:
		return &syntax{place: first.place, kind: numberSyntax, number: first.number}
	case first.kind == endToken:
		first.fail("expected a number, a name or \"(\", but the formula ends")
	case first.word == "(":
		inner := p.expression()
		p.expect(")")
		return inner
	case first.kind == symbolToken:
		first.fail(fmt.Sprintf("expected a number, a name or \"(\", not %q%s", first.String(), first.hint("")))
	}

	tree := &syntax{kind: nameSyntax, word: first.word}
	switch {
	case p.sees("["):
		tree.kind, tree.args = subscriptSyntax, p.arguments("]")
	case p.sees("(") && strings.EqualFold(first.word, "sum"):
		p.take()
		p.sum(tree)
	case p.sees("("):
		tree.kind, tree.args = callSyntax, p.arguments(")")
	}
	tree.place = p.from(first.place)
	return tree
}

// arguments parses an opening bracket, expression { "," expression } and the closing bracket.
func (p *parser) arguments(closing string) (args []*syntax) {
	for more := true; more; more = p.sees(",") {
		p.take()
		args = append(args, p.expression())
	}
	p.expect(closing)
	return args
}

// sum parses what follows "sum(": name "=" expression ".." expression "," expression ")".
func (p *parser) sum(tree *syntax) {
	if p.next.kind != nameToken {
		p.next.fail(sumAdvice)
	}
	tree.kind, tree.word = sumSyntax, p.take().word
	for _, symbol := range []string{"=", "..", ","} {
		p.expect(symbol)
		tree.args = append(tree.args, p.expression())
	}
	p.expect(")")
}
