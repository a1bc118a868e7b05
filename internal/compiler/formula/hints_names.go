package formula

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// methodNames are what papers and programs call the quantities of a method.
var methodNames = []habit{
	doubtful(`(?i)^(?:g|grad|gradient)(?:`+bareIteration+`)?$|^(?:prev|old|new)_?(?:g|grad)$`, gradientAdvice),
	doubtful(`(?i)^(?:f|fx|fval)(?:`+bareIteration+`)?$`, valueAdvice),
	doubtful(`(?i)^(?:[dsy]|alpha|α)`+bareIteration+`$`, stepAdvice),
	doubtful(`(?i)^(?:p(?:`+bareIteration+`)?|dir|direction)$`, "write d for the last direction"),
	doubtful(`(?i)^x(?:`+bareIteration+`)?$`, "write s for the last step, which is the new point minus the one before"),
	doubtful(`(?i)^(?:beta|β)_?(?:prev|old|last)$`, "to keep a number from one step to the next, define it under carry"),
	doubtful(`(?i)^(?:beta|β)?_?(?:fr|prp?|hs|dy|cd|ls|hz|dl|dk|wyl|rmil)$`, betaAdvice),
	doubtful(`(?i)^(beta|theta|gamma|sigma|delta|[βθγσδ])_?k$`, "write $1 without the subscript"),
	doubtful(`^(?:g|d|s|y)T(?:g|d|s|y)?$`, dotAdvice),
	doubtful(`^c_?[12]$`, "the constants of the line search are delta, for sufficient decrease (c1), and sigma, for curvature (c2); give other constants a value under params"),
}

// problemNames are what papers and programs call the variables of a problem.
var problemNames = []habit{
	doubtful(`^[xX]_?0$`, "x counts from 1, so write x[1] for its first element"),
	doubtful(`^[xX]_?(\d+|[ijkn])$`, "write x[$1] for this element of x"),
	doubtful(`^[yz]$`, "the variables are x[1], x[2] and so on; to call one of them $0, define that name under where"),
	doubtful(`^end$`, "write n for the index of the last element"),
}

// unknownName returns the message about a name that has no meaning.
func (r *resolver) unknownName(s *syntax) string {
	var advice string
	withData := append(r.known(), slices.Sorted(maps.Keys(r.data))...)
	switch {
	case r.allowsX && strings.EqualFold(s.word, "x"):
		return "x needs an index, as in x[i]"
	case r.allowsSums && (s.word == "i" || s.word == "j"):
		advice = fmt.Sprintf("it is an index only inside a sum, as in sum(%s = 1..n, x[%[1]s]^2)", s.word)
	case s.word == "e":
		advice = "write exp(a) for e^a"
	case r.rule != nil:
		advice = nameAdvice(s.word, r.usableNames(s), methodNames, "to use it, give it a value under params or a formula under where")
	case r.allowsX:
		advice = nameAdvice(s.word, withData, problemNames, "to use it, define it under where")
	default:
		advice = nameAdvice(s.word, withData, nil, "it has no value here")
	}
	return fmt.Sprintf("unknown name %q%s", s.String(), s.hint(advice))
}

func nameAdvice(name string, known []string, usual []habit, howToDefine string) string {
	spelling := func(name string) string { return names.SpellGreek(names.Key(name)) }
	for _, other := range known {
		if spelling(other) == spelling(name) {
			return fmt.Sprintf("did you mean %q?", other)
		}
	}
	if advice, isUsual := adviceForName(name, usual); isUsual {
		return advice
	}
	list := "the names here are " + strings.Join(known[:min(len(known), 30)], ", ")
	switch closest := names.Closest(name, known); {
	case name == "Σ":
		return sumAdvice
	case names.IsGreek(strings.TrimRight(name, "_k0123456789")), utf8.RuneCountInString(name) <= 2:
		// Every short name is near some other, so a suggestion would be a guess.
		return howToDefine + "; " + list
	case closest != "":
		return fmt.Sprintf("did you mean %q?", closest)
	}
	return list
}

// otherFunctions are the functions of other languages, by their lower-case name.
var otherFunctions = []habit{
	doubtful(`^ln$`, `did you mean "log"?`),
	doubtful(`^arc(sin|cos|tan|tan2)$`, `did you mean "a$1"?`),
	doubtful(`^(?:fabs|absolute)$`, `did you mean "abs"?`),
	doubtful(`^sgn$`, `did you mean "sign"?`),
	doubtful(`^(?:f(max|min)|(max|min)imum)$`, `did you mean "$1$2"?`),
	doubtful(`^(?:rem|fmod)$`, `did you mean "mod"?`),
	doubtful(`^(?:pow|power)$`, "write a power as a^b"),
	doubtful(`^square$`, "write a square as a^2"),
	doubtful(`^log2$`, "write log(a)/log(2)"),
	doubtful(`^lg$`, `did you mean "log10"?`),
	doubtful(`^ceil$`, "write -floor(-a)"),
	doubtful(`^round$`, "write floor(a + 0.5)"),
	doubtful(`^cot$`, "write 1/tan(a)"),
	doubtful(`^sec$`, "write 1/cos(a)"),
	doubtful(`^(?:where|ifelse|iif|piecewise)$`, ifAdvice),
	doubtful(`^(?:inner|vdot|transpose|matmul)$`, dotAdvice),
	doubtful(`^(?:len|length|numel)$`, "write n for the dimension"),
	doubtful(`^(?:ones|zeros|full|repmat|tile)$`, "write a start as one number, or as a list that repeats, such as [-1.2, 1]"),
	doubtful(`^(?:rand|randn|random)$`, "there are no random numbers; the key starts gives further starting points, which are seeded"),
	doubtful(`^prod$`, "there is no product over an index; for positive terms, write exp(sum(i = 1..n, log(x[i])))"),
	doubtful(`^σ$`, sumAdvice), // which is Σ in lower case
	doubtful(`^(?:norm|dot)$`, "write it as a sum: the square of the norm of x is sum(i = 1..n, x[i]^2)"),
}

// unknownFunction returns the message about a call of something that is no function.
func (r *resolver) unknownFunction(s *syntax) string {
	switch {
	case r.allowsX && strings.EqualFold(s.word, "x"):
		return "write an element of x with square brackets, as in x[i]"
	case slices.Contains(r.known(), s.word):
		return s.word + " is not a function" + s.hint(fmt.Sprintf("write %s*(…) for a product", s.word))
	}
	known := slices.AppendSeq(slices.Collect(maps.Keys(functions)), maps.Keys(overridableFunctions))
	slices.Sort(known)
	if r.allowsSums {
		known = append(known, "sum", "rows", "cols")
	} else if r.rule != nil {
		known = append(known, ruleFunctions...)
		known = slices.DeleteFunc(known, func(name string) bool { return name == "H" && r.rule.moment == atTrial })
	}
	advice, isUsual := adviceForName(strings.ToLower(s.word), otherFunctions)
	if !isUsual {
		advice = "the functions here are " + strings.Join(known, ", ")
		if closest := names.Closest(s.word, known); closest != "" {
			advice = fmt.Sprintf("did you mean %q?", closest)
		}
	}
	return fmt.Sprintf("unknown function %q%s", s.word, s.hint(advice))
}

func adviceForName(name string, usual []habit) (string, bool) {
	for _, h := range usual {
		if match := h.pattern().FindStringSubmatchIndex(name); match != nil {
			return h.adviceFor(name, match), true
		}
	}
	return "", false
}

var normOrder = regexp.MustCompile(`(?i)^norm\(.*,\s*(2|inf)\s*\)$`)

// argumentsHint explains norm(v, 2) and norm(v, inf).
func argumentsHint(call *syntax) string {
	if normOrder.MatchString(call.text[call.start:call.end]) {
		return "; write norm(v) for the 2-norm and max_abs(v) for the maximum norm"
	}
	return ""
}
