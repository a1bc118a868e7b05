// Package texlabel reads the labels that users write in LaTeX, such as
// $\beta_k^{new}$, so that figures can draw them too.
//
// It accepts only a small part of LaTeX. A label that passes [Parse] compiles with
// no package, and cannot read a file or change the document around it.
package texlabel

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// A Piece is text on one level: 1 for a superscript, −1 for a subscript, and otherwise 0.
type Piece struct {
	Text  string
	Level int
}

// Symbols maps the commands of mathematics that stand for one character to that character.
var Symbols = func() map[string]rune {
	const characters = "αβγδεεζηθϑικλμνξπρστυφφχψωΓΔΘΛΞΠΣΦΨΩ×·≤≥±∞→≈∇**′†‡ℓ"
	commands := strings.Fields(`alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho
		sigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega
		times cdot le ge pm infty to approx nabla ast star prime dagger ddagger ell`)
	symbols := make(map[string]rune)
	for k, r := range []rune(characters) {
		symbols[commands[k]] = r
	}
	return symbols
}()

// The commands that take one argument.
var (
	mathFonts = []string{"mathrm", "mathit", "mathbf", "mathsf", "mathtt", "mathcal"}
	textFonts = []string{"text", "textrm", "textit", "textbf", "textsf", "texttt", "textsc", "emph", "mbox"}
	// accents maps each accent to its combining character.
	accents = map[string]rune{"hat": 0x302, "widehat": 0x302, "tilde": 0x303, "widetilde": 0x303, "bar": 0x304, "overline": 0x304}
)

// Parse checks a label, and returns what it shows. Fonts are left out.
func Parse(label string) ([]Piece, error) {
	if at := strings.IndexFunc(label, func(r rune) bool { return r < ' ' || r > '~' }); at >= 0 {
		return nil, fmt.Errorf(`LaTeX cannot be relied on to set %q; write a command such as \beta, and put the label in single quotes`, []rune(label[at:])[0])
	}
	p := parser{rest: label}
	err := p.list(mode{}, 0)
	if err == nil && len(p.pieces) == 0 {
		err = errors.New("the label is empty")
	}
	return p.pieces, err
}

type parser struct {
	rest   string
	pieces []Piece
}

type mode struct {
	math  bool
	level int
}

func (p *parser) show(r rune, m mode) {
	if last := len(p.pieces) - 1; last >= 0 && p.pieces[last].Level == m.level {
		p.pieces[last].Text += string(r)
	} else {
		p.pieces = append(p.pieces, Piece{string(r), m.level})
	}
}

func (p *parser) take() byte {
	next := p.rest[0]
	p.rest = p.rest[1:]
	return next
}

// list reads up to and including the closing character, or to the end if that is 0.
func (p *parser) list(m mode, closing byte) error {
	scripts := "" // the ^ and _ that the last symbol already has
	for p.rest != "" {
		switch next := p.rest[0]; {
		case next == closing:
			p.take()
			return nil
		case next == ' ' && m.math:
			p.take()
			if strings.HasSuffix(scripts, "'") {
				scripts += "^" // a prime is a superscript, which a space ends
			}
		case (next == '^' || next == '_') && m.math:
			if strings.IndexByte(scripts, next) >= 0 || next == '^' && strings.Contains(scripts, "'_") {
				return fmt.Errorf("a symbol has two %c; put them into one pair of braces", next)
			}
			scripts += string(p.take())
			if err := p.argument(mode{true, map[byte]int{'^': 1, '_': -1}[next]}, string(next)); err != nil {
				return err
			}
		case next == '\'' && m.math:
			if strings.Contains(scripts, "^") || strings.Contains(scripts, "'_") {
				return errors.New("write the prime ' before ^ and _")
			}
			scripts += string(p.take())
			p.show('′', m)
		default:
			scripts = ""
			if err := p.item(m); err != nil {
				return err
			}
		}
	}
	if closing != 0 {
		return fmt.Errorf("a closing %c is missing", closing)
	}
	return nil
}

// argument reads a group in braces, one character, or the command of one symbol.
func (p *parser) argument(m mode, of string) error {
	p.rest = strings.TrimLeft(p.rest, " ")
	name := commandName(strings.TrimPrefix(p.rest, `\`))
	isCommand := strings.HasPrefix(p.rest, `\`)
	takesArgument := slices.Contains(mathFonts, name) || slices.Contains(textFonts, name) && name != "emph" && name != "mbox"
	if p.rest == "" || strings.ContainsAny(p.rest[:1], "}$^_'~") || isCommand && Symbols[name] == 0 && (!takesArgument || len(of) > 1) {
		return fmt.Errorf("%s needs an argument in braces, as in %[1]s{k}", of)
	}
	return p.item(m)
}

func (p *parser) item(m mode) error {
	switch next := p.take(); {
	case next == '{':
		return p.list(m, '}')
	case next == '$' && !m.math && !strings.HasPrefix(p.rest, "$"):
		return p.list(mode{true, m.level}, '$')
	case next == '$' || next == '}':
		return fmt.Errorf("a %c is out of place; each { needs one }, and mathematics stands between two single $", next)
	case next == '^' || next == '_':
		return fmt.Errorf(`%c works only between $ and $, as in $\beta_k^{new}$`, next)
	case next == '%' || next == '&' || next == '#':
		return fmt.Errorf(`write \%c for %[1]c`, next)
	case next == '\\':
		return p.command(m)
	case next == '~':
		p.show(' ', m)
	case next == '-' && m.math:
		p.show('−', m)
	case next == '-' && strings.HasPrefix(p.rest, "-"):
		p.take()
		p.show('–', m)
	default:
		p.show(rune(next), m)
	}
	return nil
}

// commandName returns the letters at the start of the text, or else its first character.
func commandName(text string) string {
	letters := len(text) - len(strings.TrimLeftFunc(text, unicode.IsLetter))
	return text[:min(max(letters, 1), len(text))]
}

func (p *parser) command(m mode) error {
	name := commandName(p.rest)
	p.rest = p.rest[len(name):]
	needsMath := Symbols[name] != 0 || accents[name] != 0 || slices.Contains(mathFonts, name)
	switch {
	case needsMath && !m.math:
		return fmt.Errorf(`\%s works only between $ and $`, name)
	case Symbols[name] != 0:
		p.show(Symbols[name], m)
	case accents[name] != 0:
		err := p.argument(m, `\`+name)
		p.show(accents[name], m)
		return err
	case slices.Contains(mathFonts, name):
		return p.argument(m, `\`+name)
	case slices.Contains(textFonts, name):
		return p.argument(mode{false, m.level}, `\`+name)
	case name == "," || name == " ":
		p.show(' ', m)
	case len(name) == 1 && strings.ContainsAny(name, "%&#$_{}"):
		p.show(rune(name[0]), m)
	default:
		known := slices.Concat(slices.Sorted(maps.Keys(Symbols)), slices.Sorted(maps.Keys(accents)), mathFonts, textFonts)
		return fmt.Errorf(`figures cannot draw \%s; a label may use Greek letters, ^ and _, accents such as \hat, and fonts such as \mathrm%s`, name, names.Hint(name, known))
	}
	return nil
}
