package mathtex

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/cgsweep/cgsweep/internal/compiler/formula"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
)

// A Moment is the place in an iteration at which a formula is evaluated. It
// decides the indices of g, d, f and the other built-in names.
type Moment int

// The moments. Iterate k is xₖ, and dₖ is the direction that is searched from it.
const (
	// InProblem has no names with indices.
	InProblem Moment = iota
	AtStart
	// AtIterate is that of directions, first steps, restart tests and stop tests.
	AtIterate
	// AtTrial is that of a line search's tests, at the point xₖ + αdₖ.
	AtTrial
)

var builtIn = map[Moment]map[string]box{
	AtStart: {"f": atom("f_0", 2), "g": atom("g_0", 2), "x": atom("x_0", 2), "k": atom("0", 1)},
	AtIterate: {
		"f": atom("f_k", 2), "g": atom("g_k", 2), "x": atom("x_k", 2), "d_new": atom("d_k", 2),
		"f_prev": atom("f_{k-1}", 3), "g_prev": atom("g_{k-1}", 3), "d": atom("d_{k-1}", 3), "s": atom("s_{k-1}", 3), "y": atom("y_{k-1}", 3),
		"alpha": atom(`\alpha_{k-1}`, 3), "beta": atom(`\beta_k`, 2), "theta": atom(`\theta_k`, 2), "gamma": atom(`\gamma_k`, 2),
	},
	AtTrial: {
		"f": atom(`f(x_k + \alpha d_k)`, 10), "g": atom(`g(x_k + \alpha d_k)`, 10), "x": {`x_k + \alpha d_k`, sumLevel, 7, false},
		"f_prev": atom("f_k", 2), "g_prev": atom("g_k", 2), "d": atom("d_k", 2),
		"s": {`\alpha d_k`, productLevel, 3, false}, "y": {`g(x_k + \alpha d_k) - g_k`, sumLevel, 14, false},
	},
}

func atom(tex string, width int) box { return box{tex, atomLevel, width, false} }

// name resolves a name as the notation does: by its exact spelling first, and then in any letter case.
func (p *Printer) name(word string) box {
	exact := func(a, b string) bool { return a == b }
	if word == "x" || word == "d_new" {
		exact = strings.EqualFold // these give way to the user's names in any letter case
	}
	for _, same := range []func(a, b string) bool{exact, strings.EqualFold} {
		if k := slices.IndexFunc(p.Own, func(own string) bool { return same(formula.PlainName(own), word) }); k >= 0 {
			if tree, err := formula.ParseTree("", p.WrittenOut[p.Own[k]]); err == nil {
				return p.print(tree)
			}
			if !slices.Contains(p.Used, p.Own[k]) {
				p.Used = append(p.Used, p.Own[k])
			}
			return symbolBox(p.Own[k])
		}
		for name, b := range builtIn[p.Moment] {
			if same(name, word) {
				return b
			}
		}
	}
	for _, constant := range []string{"sigma", "delta", "rho", "alpha", "pi", "c", "k", "n"} {
		if strings.EqualFold(word, constant) && (p.Moment != InProblem || constant == "pi") {
			word = constant
		}
	}
	return symbolBox(word)
}

func symbolBox(name string) box {
	tex := Symbol(name)
	if strings.HasPrefix(tex, `\mathit`) || strings.HasPrefix(tex, `\textrm`) {
		return atom(tex, len(name))
	}
	return atom(tex, 2)
}

var (
	withSuffix = regexp.MustCompile(`^(\pL+)_?(\d+)$|^(\pL+)_([a-zA-Z0-9]+)$`)
	// indexed lists the symbols that already have indices, so that g0 must not become g₀, nor y_k become yₖ.
	indexed = []string{"f", "g", "d", "s", "y", "x", "H", "alpha", "beta", "theta", "gamma"}
)

// Symbol typesets a name that the user has chosen. For example, delta1 gives δ₁ and y_bar gives ȳ.
func Symbol(name string) string {
	name = formula.PlainName(name)
	if tex, ok := letter(name); ok {
		return tex
	}
	if match := withSuffix.FindStringSubmatch(name); match != nil {
		stem, suffix := formula.PlainName(match[1]+match[3]), match[2]+match[4]
		switch tex, ok := letter(stem); {
		case !ok:
		case suffix == "bar" || suffix == "hat" || suffix == "tilde":
			return `\` + suffix + "{" + tex + "}"
		case suffix == "star":
			return "{" + tex + `^{\ast}}`
		case len(suffix) > 1 && match[2] == "":
			return tex + `_{\mathrm{` + suffix + "}}"
		case !slices.Contains(indexed, stem) || !strings.ContainsAny(suffix, "ijkn0123456789"):
			return tex + "_{" + suffix + "}"
		}
	}
	if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		return `\textrm{` + table.EscapeLaTeX(name) + "}"
	}
	return `\mathit{` + strings.ReplaceAll(name, "_", `\_`) + "}"
}

// letter typesets one Latin letter, or one Greek letter in either spelling.
func letter(name string) (tex string, ok bool) {
	if len(name) == 1 && name != "_" {
		return name, true
	}
	if unicode.Is(unicode.Greek, texlabel.Symbols[name]) {
		return `\` + name + " ", true
	}
	for _, command := range slices.Sorted(maps.Keys(texlabel.Symbols)) {
		if string(texlabel.Symbols[command]) == name {
			return `\` + command + " ", true
		}
	}
	return "", false
}
