package formula

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	place
	kind tokenKind
	// word is the name or the symbol in its plain spelling.
	word   string
	number float64
}

// symbols pairs each way to write a symbol with its plain spelling, longest first.
var symbols = [][2]string{
	{"**", "^"}, {"..", ".."}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="},
	{"+", "+"}, {"-", "-"}, {"*", "*"}, {"/", "/"}, {"^", "^"}, {"<", "<"}, {">", ">"}, {"=", "="},
	{"(", "("}, {")", ")"}, {"[", "["}, {"]", "]"}, {",", ","},
	{"−", "-"}, {"–", "-"}, {"·", "*"}, {"⋅", "*"}, {"×", "*"}, {"∗", "*"}, {"÷", "/"},
	{"≤", "<="}, {"≥", ">="}, {"≠", "!="},
}

var greekNames = map[string]string{
	"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "π": "pi", "σ": "sigma",
}

func plainName(name string) string {
	if spelled, ok := greekNames[name]; ok {
		return spelled
	}
	return name
}

var (
	numberPattern = regexp.MustCompile(`^(?:\d+(?:_\d{3})*(?:\.\d*)?|\.\d+)(?:[eE][-+−–]?\d+)?`)
	plainNumber   = strings.NewReplacer("_", "", "−", "-", "–", "-")
)

func leadingName(text string) string {
	for at, r := range text {
		// Unicode counts the ᵀ of gᵀy as a Latin letter.
		isLetter := r == '_' || r != 'ᵀ' && unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic)
		if !isLetter && (at == 0 || r < '0' || r > '9') {
			return text[:at]
		}
	}
	return text
}

// scan returns the token that starts at or after offset.
func scan(s *source, offset int) token {
	rest := strings.TrimLeftFunc(s.text[offset:], unicode.IsSpace)
	start := len(s.text) - len(rest)
	spanning := func(text string) place { return place{s, start, start + len(text)} }
	if rest == "" {
		return token{place: spanning("")}
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol[0]) {
			return token{place: spanning(symbol[0]), kind: symbolToken, word: symbol[1]}
		}
	}
	if name := leadingName(rest); name != "" {
		lower := strings.ToLower(name)
		if lower == "and" || lower == "or" {
			return token{place: spanning(name), kind: symbolToken, word: lower}
		}
		return token{place: spanning(name), kind: nameToken, word: plainName(name)}
	}
	if text := numberPattern.FindString(rest); text != "" {
		if strings.HasSuffix(text, ".") && strings.HasPrefix(rest[len(text):], ".") {
			text = text[:len(text)-1] // the dot belongs to a range
		}
		number, err := strconv.ParseFloat(plainNumber.Replace(text), 64)
		if err != nil {
			spanning(text).fail(fmt.Sprintf("the number %s is too large", spanning(text)))
		}
		return token{place: spanning(text), kind: numberToken, number: number}
	}
	character, _ := utf8.DecodeRuneInString(rest)
	spanning("").fail(fmt.Sprintf("unexpected character %q%s", character, spanning("").hint("")))
	return token{}
}
