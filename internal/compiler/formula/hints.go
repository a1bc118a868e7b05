package formula

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A habit is a way of writing that comes from papers or from other programming
// languages, with what to write in its place.
type habit struct {
	// pattern compiles on its first use, because the patterns together would slow every start.
	pattern func() *regexp.Regexp
	// advice may use the groups of the pattern, as $1.
	advice string
	// mayBeValid is set if correct formulas are likely to match too. Such a habit
	// is mentioned only at the place of an error.
	mayBeValid bool
}

func invalid(pattern, advice string) habit { return habit{lazily(pattern), advice, false} }

func doubtful(pattern, advice string) habit { return habit{lazily(pattern), advice, true} }

func lazily(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

const (
	// Nobody can tell from one formula which convention a paper follows, so this gives both.
	gradientAdvice = "write g for the newest gradient and g_prev for the one before. Papers differ in which of them is g_k: " +
		"where a paper computes d_k, its g_k is g and its g_{k-1} is g_prev; where it computes d_{k+1}, its g_{k+1} is g and its g_k is g_prev"
	valueAdvice = "write f for the newest function value and f_prev for the one before. Papers differ in which of them is f_k"
	stepAdvice  = "write d, s, y and alpha without a subscript: they are the last direction, the last step, g - g_prev and the last step length"
	betaAdvice  = "a formula cannot name the beta of another method; `coordinator methods NAME` prints its formula, which you can copy under where"
	dotAdvice   = "write an inner product as dot(u, v)"
	normAdvice  = "write norm(v) for the norm of a vector, and abs(a) for the absolute value of a number"
	sumAdvice   = "write a sum as sum(i = 1..n, x[i]^2)"
	ifAdvice    = "write a choice as if(condition, a, b)"

	// iteration is k, k − 1 or k + 1 as people write it after a name.
	iteration = `(?:_?[{(\[] ?k(?: ?[-−–+] ?\d)? ?[})\]]|\^\{?\(k(?: ?[-−–+] ?\d)?\)\}?|ₖ(?:[₋₊][₁₂])?)`
	// bareIteration makes a name that the scanner accepts.
	bareIteration = `(?:_?k(?:_?[mp]?[12]|_?(?:minus|plus)_?1)?|_?(?:new|old|next|last|prev|previous|curr?|current)|_?[01])\b`
	// operand is a short name or a bracket, as on either side of a product.
	operand = `(?:[\pL_][\pL\d_]*|\([^()]*\))`
)

// habits are tried in order, so the more exact patterns come first.
var habits = []habit{
	invalid(`^\s*[\pL_][\pL\d_^{}+\-]*(?:\([\pL, ]*\))?\s*:?=(?:[^=]|$)`, "leave out the name and the = at the beginning, and write only the right-hand side"),
	invalid("\x07lpha|\x08(?:eta|ar)|\x0crac|\x1b(?:ta|psilon|xp)|\x0bert|\t(?:heta|op|imes)|\nabla", "between double quotes, YAML reads a backslash as a control character; write the formula without LaTeX commands"),

	invalid(`\bx_\{([^{}]+)\}`, "write x[$1] for this element of x"),
	doubtful(`\bx_\(([^()]+)\)`, "write x[$1] for this element of x"),
	invalid(`\bx[₀-₉ᵢⱼₙ]+`, "write the elements of x as x[1] and x[i]"),
	invalid(`\bg(?:_\{[^{}]*\}|_k\b|ₖ(?:[₋₊][₁₂])?)`, gradientAdvice),
	doubtful(`\b(?:g|grad)`+iteration, gradientAdvice),
	invalid(`(?:∇|\\nabla) ?f?`, gradientAdvice),
	invalid(`\bf(?:_\{[^{}]*\}|ₖ(?:[₋₊][₁₂])?)`, valueAdvice),
	doubtful(`\bf(?:`+iteration+`|\(x[^()]*\))`, valueAdvice),
	invalid(`(?:\b[dsy]|\\?alpha|α)(?:_\{[^{}]*\}|_k\b|ₖ(?:[₋₊][₁₂])?)`, stepAdvice),
	doubtful(`(?:\b[dsy]|\balpha|α)`+iteration, stepAdvice),
	invalid(`(?:\\?beta|β)(?:_k|_\{[^{}]*\})?\^\{[^{}]*\}`, betaAdvice),

	invalid(`\\[dt]?frac\b`, `write \frac{a}{b} as (a)/(b)`),
	invalid(`\\[lr]?[vV]ert\b|\\\|`, normAdvice),
	invalid(`\\langle|\\rangle|[⟨⟩〈〉]`, dotAdvice),
	invalid(`\^\{?(?:\\(?:top|intercal|mathrm\{T\}|mathsf\{T\}|prime)|⊤)\}?|\^\{[Tt]\}|[ᵀ⊤'′’]|\.T\b|@`, dotAdvice),
	invalid(`\^T\b ?\pL?|\^T\pL`, dotAdvice),
	doubtful(`(?:^|[-+*/(,])\s*< ?[^<>,]+,[^<>]+>|<`+operand+`, ?`+operand+`>`, dotAdvice),
	invalid(`\\sum(?:_\{[^{}]*\})?|∑`, sumAdvice),
	invalid(`\\prod|∏`, "there is no product over an index; for positive terms, write exp(sum(i = 1..n, log(x[i])))"),
	invalid(`\\sqrt|√`, "write sqrt(a)"),
	invalid(`\\(?:cdot|times)\b`, "write * for a product"),
	invalid(`\\(?:leq?|geq?|neq?)\b|⩽|⩾|~=|<>|=<|=>`, "write comparisons as <=, >=, == and !="),
	invalid(`\\(?:left|right|[bB]igg?[lr]?|quad|displaystyle)\b|\\[,;! ]|\$`, `leave out LaTeX's $$, \left, \right and spacing commands`),
	invalid(`\\begin\{cases\}|\?`, ifAdvice),
	invalid(`\\(?:bar|hat|tilde|overline|widehat|widetilde)\b|[\x{300}-\x{30f}]`, "give a letter with a bar or a hat a name such as y_bar, and define it under where"),
	invalid(`\\([a-zA-Z]+)`, "write $1 without the backslash"),
	invalid(`\^\{([^{}]*)\}`, "write the power as ^($1)"),
	invalid(`(?i)\b(max|min) ?[{\[]`, "write $1(a, b) with round brackets"),
	invalid(`([\pL\d]+)_\{[^{}]*\}`, "write a name without a subscript in braces, such as $1"),

	doubtful(`[^|]\s\|\|\s[^|]*$`, `write "or" between two tests`),
	invalid(`(?:\|\||[‖∥])_?\{?(?:∞|\\infty|inf)\}?`, "write max_abs(v) for the maximum norm"),
	invalid(`[|‖∥∣]+(?:_\{?2\}?|₂)?|\)_2\b`, normAdvice),
	invalid(`[⁰¹²³⁴-⁹⁺⁻ⁿ]+`, "write a power as a^2 or 10^(-4)"),
	invalid(`[₀-₉ₐ-ₜᵢⱼ₊₋]+`, "write a name without a subscript, or with an ordinary digit, as in mu1"),
	invalid(`[½¼¾⅓⅔]`, "write a fraction as 1/2"),
	invalid(`&&?|∧`, `write "and" between two tests`),
	invalid(`∨`, `write "or" between two tests`),
	invalid(`[!~¬](?:[^=]|$)`, `there is no "not"; write the opposite comparison`),
	invalid(`∞`, "there is no infinity; write a large number such as 1e300"),

	invalid(`\b(?:np|numpy|math|Math|torch|jnp|scipy|LA)\.(?:linalg\.)?(\pL\w*)`, "leave out the module's name, and write only $1"),
	invalid(`(\pL\w*)\[([^\[\]]*)\] ?\[([^\[\]]*)\]`, "write both indices in one pair of brackets, as in $1[$2, $3]"),
	invalid(`\.dot\(`, dotAdvice),
	invalid(`\.[*/^]`, "write *, / and ^ without a dot"),
	invalid(`\bx[\[(][^\[\]()]*:[^\[\]()]*[\])]`, "x has no slices; "+sumAdvice),
	invalid(`\bfor \w+ in\b|\bsum\([^=()]*[()]`, sumAdvice),
	doubtful(`\bif\b[^(].*\b(?:else|then|otherwise)\b|\botherwise\b`, ifAdvice),
	invalid(`= ?\w+ ?:`, "write the range of a sum with two dots, as in sum(i = 1..n, x[i]^2)"),
	invalid(`\d[dD][-+]\d`, "write the exponent of a number with e, as in 1e-6"),
	doubtful(`%|\smod\s`, "write mod(a, b) for a remainder, and begin a comment with a space and #"),
	invalid(`;`, "a formula is one expression; leave out the semicolon, and give names to its parts under where"),
	doubtful(`\b(sin|cos|tan|sinh|cosh|tanh|log)\^(\d) ?\(?`, "write $1(a)^$2"),
	doubtful(`\b(sin|cos|tan|sinh|cosh|tanh|log|exp|sqrt|abs|norm) +[\pL\d]`, "put the argument between brackets, as in $1(a)"),
	doubtful(`(?:^|[^\pL\d_\s])\s*\[|[{}]`, "group with ( and )"),
	doubtful(`(?:^|[^\pL\d_])\([gdsy](?:_prev)?, ?[gdsy](?:_prev)?\)`, dotAdvice),
	doubtful(`\.`, "a dot belongs only in a number or in a range such as 1..n; write * for a product"),
	invalid(`[\x{200b}-\x{200f}\x{2060}-\x{2064}\x{feff}\x{ad}]`, "delete this invisible character, which came with pasted text"),
}

// hint returns the end of a message about an error at p. It gives advice for the
// habit at that place, or else the fallback. Advice for other habits in the
// formula follows, so that the user need not meet them one by one.
func (p place) hint(fallback string) string {
	if advice := p.pointAdvice(); advice != "" {
		return "; " + advice
	}
	first, rest := p.adviceHere()
	if first == "" {
		first = fallback
	}
	others := slices.DeleteFunc(adviceAnywhere(rest), func(advice string) bool { return advice == first })
	text := ""
	if first != "" {
		text = "; " + first
	}
	for _, advice := range others[:min(len(others), mostFurtherHints)] {
		text += ". Also, " + advice
	}
	return text
}

const mostFurtherHints = 3

// adviceHere also returns the formula without the text that the advice is about.
func (p place) adviceHere() (advice, rest string) {
	for _, h := range habits {
		for _, match := range h.pattern().FindAllStringSubmatchIndex(p.text, -1) {
			if match[0] <= p.start && p.start < match[1] {
				return h.adviceFor(p.text, match), p.text[:match[0]] + " " + p.text[match[1]:]
			}
		}
	}
	// Letters that are copied from a PDF file look like ours, but are other characters.
	character, _ := utf8.DecodeRuneInString(p.text[p.start:])
	plain := norm.NFKC.String(string(character))
	if plain != string(character) {
		advice = "type " + plain + " in its place, because the pasted character only looks the same"
	}
	return advice, p.text
}

func (h habit) adviceFor(text string, match []int) string {
	const longest = 400 // a group may be as long as the formula
	advice := []rune(string(h.pattern().ExpandString(nil, h.advice, text, match)))
	return strings.Join(strings.Fields(string(advice[:min(len(advice), longest)])), " ")
}

// adviceAnywhere gives each piece of text to the first habit that matches it.
func adviceAnywhere(text string) (all []string) {
	for _, h := range habits {
		match := h.pattern().FindStringSubmatchIndex(text)
		if h.mayBeValid || match == nil {
			continue
		}
		advice := h.adviceFor(text, match)
		if !slices.Contains(all, advice) {
			all = append(all, advice)
		}
		text = h.pattern().ReplaceAllLiteralString(text, " ")
	}
	return all
}

// Advice says what to write in place of the notation of papers and other
// languages in text. It is empty if text has none.
func Advice(text string) string {
	all := adviceAnywhere(text[:min(len(text), maxLength)])
	return strings.Join(all[:min(len(all), 1+mostFurtherHints)], ". Also, ")
}

const coordinate = `\s*[-−+]?(?:[\d./]+(?:[eE][-+]?\d+)?|…)`

var (
	// tuple is a point as papers print it: (1, 2), (1, …, 1)^T, or 1 2.
	tuple    = regexp.MustCompile(`^\s*\(?(` + coordinate + `(?:[,;\s]+` + coordinate + `)+)\s*\)?(?:\^\{?T\}?|ᵀ|')?\s*$`)
	ellipsis = regexp.MustCompile(`\.\.\.|…`)
)

// pointAdvice recognises a start or solution that is written as a tuple.
func (p place) pointAdvice() string {
	match := tuple.FindStringSubmatch(p.text)
	if match == nil || p.field != "start" && p.field != "solution" {
		return ""
	}
	elements, _, repeats := strings.Cut(ellipsis.ReplaceAllString(match[1], "…"), "…")
	list := strings.FieldsFunc(elements, func(r rune) bool { return r == ',' || r == ';' || r == ' ' })
	switch {
	case repeats:
		return "write a point as a list in square brackets, without the dots, because the list repeats; or write a formula in i and n"
	case len(list) > 10:
		return "write a point as a list in square brackets"
	}
	return "write a point as a list in square brackets: [" + strings.Join(list, ", ") + "]"
}
