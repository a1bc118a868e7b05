// Package mathtex typesets the formulas of a sweep file as LaTeX mathematics.
//
// The output needs no LaTeX package. It uses brackets of fixed sizes, and writes a
// very wide fraction with a slash, so that TeX can break a long formula across
// the lines of a narrow column.
package mathtex

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/report/table"
)

// A level says how tightly an expression holds together, and so whether it needs
// brackets as an operand.
type level int

const (
	casesLevel level = iota
	orLevel
	andLevel
	comparisonLevel
	sumLevel
	// bigSumLevel is Σ, which reaches over the products that follow it.
	bigSumLevel
	// slashLevel is a/b.
	slashLevel
	// innerLevel is uᵀv.
	innerLevel
	productLevel
	fractionLevel
	powerLevel
	atomLevel
)

// A box is a typeset expression.
type box struct {
	tex   string
	level level
	// width estimates the length in characters. A tall box holds a fraction or a Σ.
	width int
	tall  bool
}

// widest is the width that one column of a two-column page has for a part of a
// formula that cannot be broken.
const widest = 42

// A Printer typesets the formulas of one method, search or problem.
type Printer struct {
	// Moment gives the built-in names their symbols.
	Moment Moment
	// Own holds the names that the user has defined. They hide built-in names.
	Own []string
	// WrittenOut holds the formulas that are printed in place of some of those names.
	WrittenOut map[string]string
	// Used collects the names that the formulas have used so far, in the order of first use.
	Used []string

	// small is set inside subscripts and superscripts, where fractions use a slash.
	small bool
}

// Formula typesets a formula. One that does not parse is set as text.
func (p *Printer) Formula(text string) string {
	tree, err := formula.ParseTree("", text)
	if err != nil {
		return `\textrm{` + table.EscapeLaTeX(strings.Join(strings.Fields(text), " ")) + `}`
	}
	return p.print(tree).tex
}

// Inline is like Formula, for a line of text or a table, where fractions use a slash.
func (p *Printer) Inline(text string) string {
	defer p.shrink()()
	return p.Formula(text)
}

func (p *Printer) shrink() (restore func()) {
	before := p.small
	p.small = true
	return func() { p.small = before }
}

func (p *Printer) script(t *formula.Tree) box {
	defer p.shrink()()
	return p.print(t)
}

func (p *Printer) print(t *formula.Tree) box {
	switch t.Kind {
	case formula.Number:
		return number(t.Number)
	case formula.Name:
		return p.name(t.Word)
	case formula.Operator:
		return p.operator(t)
	case formula.Chain:
		all := p.operand(t.Args[0], sumLevel)
		for k, link := range t.Links {
			all = join(comparisonLevel, all, " "+relations[link]+" ", p.operand(t.Args[k+1], sumLevel))
		}
		return all
	case formula.Call:
		return p.call(t)
	case formula.Subscript:
		return p.element(t)
	}
	low, high, body := p.script(t.Args[0]), p.script(t.Args[1]), p.operand(t.Args[2], bigSumLevel)
	return box{`\sum_{` + Symbol(t.Word) + "=" + low.tex + "}^{" + high.tex + "} " + body.tex, bigSumLevel, 4 + body.width, true}
}

var relations = map[string]string{"<": "<", ">": ">", "<=": `\le`, ">=": `\ge`, "==": "=", "!=": `\ne`}

// operand prints a tree, in brackets if it holds together less tightly than it must.
func (p *Printer) operand(t *formula.Tree, least level) box { return atLeast(p.print(t), least) }

func atLeast(b box, least level) box {
	if b.level < least {
		return enclose("(", b, ")")
	}
	return b
}

func enclose(left string, b box, right string) box {
	if b.tall {
		left, right = `\biggl`+left, `\biggr`+right
	}
	if last := left[len(left)-1]; last >= 'a' && last <= 'z' {
		left += " "
	}
	return box{left + b.tex + right, atomLevel, b.width + 2, b.tall}
}

func join(l level, a box, between string, b box) box {
	return box{a.tex + between + b.tex, l, a.width + min(len(strings.TrimSpace(between))*2, 2) + b.width, a.tall || b.tall}
}

func (p *Printer) operator(t *formula.Tree) box {
	if len(t.Args) == 1 {
		a := p.operand(t.Args[0], bigSumLevel)
		return box{t.Word + a.tex, sumLevel, a.width + 1, a.tall}
	}
	left, right := t.Args[0], t.Args[1]
	switch t.Word {
	case "or":
		return join(orLevel, p.operand(left, orLevel), `\textrm{ or }\allowbreak `, p.operand(right, orLevel))
	case "and":
		return join(andLevel, p.operand(left, andLevel), `\textrm{ and }\allowbreak `, p.operand(right, andLevel))
	case "+", "-":
		return join(sumLevel, p.operand(left, sumLevel), " "+t.Word+" ", p.operand(right, bigSumLevel))
	case "*", "/":
		return p.productOrQuotient(t)
	}
	return power(p.print(left), p.script(right))
}

func power(base, exponent box) box {
	base = atLeast(base, atomLevel)
	return box{base.tex + "^{" + exponent.tex + "}", powerLevel, base.width + (exponent.width+1)/2, base.tall}
}

// productOrQuotient moves a leading minus in front, since (−a)·b and (−a)/b equal −(a·b) and −(a/b).
func (p *Printer) productOrQuotient(t *formula.Tree) box {
	if positive, isNegative := withoutLeadingMinus(t); isNegative {
		b := p.operand(positive, bigSumLevel)
		return box{"-" + b.tex, sumLevel, b.width + 1, b.tall}
	}
	a, b := p.print(t.Args[0]), p.print(t.Args[1])
	switch width := max(a.width, b.width); {
	case t.Word == "*":
	case p.small:
		return join(slashLevel, atLeast(a, innerLevel), "/", atLeast(b, powerLevel))
	case width > widest:
		return join(slashLevel, atLeast(a, innerLevel), `/\allowbreak `, atLeast(b, powerLevel))
	default:
		// TeX sets the inside of a fraction in a smaller style, which needs smaller brackets.
		return box{`\frac{` + smallerBrackets.Replace(a.tex) + "}{" + smallerBrackets.Replace(b.tex) + "}", fractionLevel, width + 1, true}
	}
	// An inner product may end a product without brackets, as in δαgᵀd, but nothing may follow it.
	a, product := atLeast(a, productLevel), productLevel
	if b.level == innerLevel || b.level == bigSumLevel {
		product = b.level
	} else {
		b = atLeast(b, productLevel)
	}
	between := `\,`
	if startsWithDigit(b.tex) || strings.HasPrefix(b.tex, `\frac`) && (t.Args[0].Kind == formula.Number || a.level == fractionLevel) {
		between = ` \cdot ` // 2·3 is not 23, and 2·½ is not 2½
	}
	if endsWithWord.MatchString(a.tex) || startsWithWord.MatchString(b.tex) {
		between = ` \cdot ` // two names side by side would read as one
	}
	return join(product, a, between, b)
}

// These match a name of several letters, which may have a power.
var (
	startsWithWord = regexp.MustCompile(`^\\(mathit|textrm)\{`)
	endsWithWord   = regexp.MustCompile(`\\(mathit|textrm)\{[^{}]*\}(\^\{[^{}]*\})?$`)
)

var smallerBrackets = strings.NewReplacer(`\bigg`, `\big`)

func startsWithDigit(tex string) bool { return tex[0] >= '0' && tex[0] <= '9' }

func withoutLeadingMinus(t *formula.Tree) (*formula.Tree, bool) {
	switch {
	case t.Kind != formula.Operator:
	case t.Word == "-" && len(t.Args) == 1:
		return t.Args[0], true
	case t.Word == "*" || t.Word == "/":
		if first, isNegative := withoutLeadingMinus(t.Args[0]); isNegative {
			return &formula.Tree{Kind: t.Kind, Word: t.Word, Args: []*formula.Tree{first, t.Args[1]}}, true
		}
	}
	return t, false
}

func (p *Printer) element(t *formula.Tree) box {
	var indices []string
	width := 1
	for _, arg := range t.Args {
		index := p.script(arg)
		indices, width = append(indices, index.tex), width+(index.width+1)/2
	}
	name := Symbol(t.Word)
	if strings.Contains(name, "_") {
		name = "(" + name + ")"
	}
	return box{name + "_{" + strings.Join(indices, ",") + "}", atomLevel, width, false}
}

// Number typesets a number, with a power of ten if it is very large or small.
func Number(value float64) string { return number(value).tex }

func number(value float64) box {
	if value < 0 {
		b := number(-value)
		return box{"-" + b.tex, sumLevel, b.width + 1, false}
	}
	text := strconv.FormatFloat(math.Abs(value), 'f', -1, 64)
	if value == 0 || value >= 1e-3 && value < 1e6 {
		return box{text, atomLevel, len(text), false}
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	n, _ := strconv.Atoi(exponent)
	ten := box{"10^{" + strconv.Itoa(n) + "}", powerLevel, 4, false}
	if digits == "1" {
		return ten
	}
	return join(productLevel, box{tex: digits, width: len(digits)}, ` \cdot `, ten)
}
