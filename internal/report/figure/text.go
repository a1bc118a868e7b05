package figure

import (
	"image/color"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
)

const (
	labelSize = vg.Length(9)
	tickSize  = vg.Length(8)
	noteSize  = vg.Length(7)
	// lineHeight is the distance between lines of a legend.
	lineHeight = vg.Length(12)
)

func textStyle(size vg.Length, x draw.XAlignment, y draw.YAlignment) text.Style {
	return text.Style{
		Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		XAlign: x, YAlign: y, Handler: scripts{plot.DefaultTextHandler},
	}
}

// scripts sets superscripts and subscripts as small, shifted letters, because the
// font lacks most of them. It takes one line of text.
type scripts struct{ text.Handler }

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
	subscripts   = "ₖ₊₀₁₂"
	// raised and lowered shift the next character, which can then be any.
	raised, lowered = '\x0e', '\x0f'
)

func pieces(line string) []texlabel.Piece {
	var list []texlabel.Piece
	level := 0
	for _, r := range line {
		next := texlabel.Piece{Text: string(r), Level: level}
		level = 0
		switch {
		case r == raised:
			level = 1
			continue
		case r == lowered:
			level = -1
			continue
		case strings.ContainsRune(superscripts, r):
			next = texlabel.Piece{Text: norm.NFKC.String(next.Text), Level: 1}
		case strings.ContainsRune(subscripts, r):
			next = texlabel.Piece{Text: norm.NFKC.String(next.Text), Level: -1}
		}
		if last := len(list) - 1; last >= 0 && list[last].Level == next.Level {
			list[last].Text += next.Text
		} else {
			list = append(list, next)
		}
	}
	return list
}

// A placedText is a piece with its font and its offset from the start of the line.
type placedText struct {
	text   string
	face   font.Face
	offset vg.Point
}

// layOut places the pieces of a line. A subscript and a superscript that follow
// each other stand one above the other.
func (s scripts) layOut(line string, base font.Font) (placed []placedText, width vg.Length) {
	var symbolEnd vg.Length
	usedLevels := make(map[int]bool)
	for _, p := range pieces(line) {
		next := placedText{p.Text, s.Cache().Lookup(base, base.Size), vg.Point{X: width}}
		if p.Level != 0 {
			next.face = s.Cache().Lookup(base, 0.75*base.Size)
			next.offset.Y = [...]vg.Length{-0.25, 0, 0.45}[p.Level+1] * base.Size
			if !usedLevels[p.Level] {
				next.offset.X = symbolEnd
			}
			usedLevels[p.Level] = true
		}
		accents := next.separateAccents()
		width = max(width, next.offset.X+next.face.Width(next.text))
		if p.Level == 0 {
			symbolEnd = width
			clear(usedLevels)
		}
		placed = append(append(placed, next), accents...)
	}
	return placed, width
}

var spacingAccents = map[rune]string{0x302: "ˆ", 0x303: "˜", 0x304: "ˉ"}

// separateAccents takes the combining accents out of the text, and returns each
// as a text that is centred over its letter. The font would set it beside the letter.
func (p *placedText) separateAccents() (accents []placedText) {
	const tallLetters = "bdfhkltβδζθλξ"
	text, letter := "", ' '
	for _, r := range p.text {
		accent, isAccent := spacingAccents[r]
		if !isAccent {
			text, letter = text+string(r), r
			continue
		}
		offset := vg.Point{X: p.face.Width(text) - (p.face.Width(string(letter))+p.face.Width(accent))/2}
		if !unicode.IsLower(letter) || strings.ContainsRune(tallLetters, letter) {
			offset.Y = 0.2 * p.face.Font.Size
		}
		accents = append(accents, placedText{accent, p.face, p.offset.Add(offset)})
	}
	p.text = text
	return accents
}

func (s scripts) Box(line string, base font.Font) (width, height, depth vg.Length) {
	_, width = s.layOut(line, base)
	extents := s.Extents(base)
	return width, extents.Ascent, extents.Descent
}

func (s scripts) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	placed, width := s.layOut(line, style.Font)
	extents := s.Extents(style.Font)
	c.SetColor(style.Color)
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Translate(at)
		c.Rotate(style.Rotation)
		at = vg.Point{}
	}
	at.X += width * vg.Length(style.XAlign)
	at.Y += (extents.Ascent+extents.Descent)*vg.Length(style.YAlign) + style.Font.Size - extents.Ascent // as gonum's own handler does
	for _, p := range placed {
		// SVG drops the spaces at the ends of a text, unless they are no-break spaces.
		c.FillString(p.face, at.Add(p.offset), keepLeadingSpace(p.text))
	}
}

func keepLeadingSpace(text string) string {
	if rest, found := strings.CutPrefix(text, " "); found {
		return "\u00a0" + rest
	}
	return text
}

// centre writes text whose capitals are centred on the height of a point.
func centre(c draw.Canvas, style text.Style, at vg.Point, line string) {
	style.YAlign = draw.YBottom
	at.Y -= 0.45 * style.Font.Size
	c.FillText(style, at, line)
}

// unbroken matches a word, or an equation such as "σ = 0.1".
var unbroken = regexp.MustCompile(`\S+( = \S+)?`)

// wrap breaks text between words into lines that fit, and shortens the last line
// if there would be too many.
func wrap(line string, style text.Style, width vg.Length, mostLines int) []string {
	var lines []string
	for _, word := range unbroken.FindAllString(line, -1) {
		if last := len(lines) - 1; last == mostLines-1 || last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for k := range lines {
		lines[k] = shorten(lines[k], style, width)
	}
	return lines
}

// typeset replaces each embedded LaTeX label by what it shows.
func typeset(label string) string {
	var line strings.Builder
	for plain, latex := range texlabel.Split(label) {
		parsed, err := texlabel.Parse(latex)
		if err != nil {
			line.WriteString(plain)
			continue
		}
		for _, p := range parsed {
			for _, r := range p.Text {
				line.WriteString([...]string{string(lowered), "", string(raised)}[p.Level+1] + string(r))
			}
		}
	}
	return line.String()
}

// shrink makes a label smaller until it fits, and then shortens it if it must.
func shrink(label string, style text.Style, width vg.Length) (text.Style, string) {
	const smallest = 6.5
	for style.Width(label) > width && style.Font.Size > smallest {
		style.Font.Size -= 0.5
	}
	return style, shorten(label, style, width)
}

// shorten removes letters from the middle until the text fits. It keeps both ends,
// because that is where labels differ.
func shorten(line string, style text.Style, width vg.Length) string {
	letters := []rune(line)
	// No letter is narrower than a point, which bounds the search.
	for keep := min(len(letters), int(width)); keep > 2 && style.Width(line) > width; keep-- {
		line = string(letters[:keep/2]) + "…" + string(letters[len(letters)-(keep-1)/2:])
	}
	return line
}

// number writes a tick's value briefly, with a power of ten if it is far from 1.
func number(value float64) string {
	text := strconv.FormatFloat(value, 'g', 12, 64)
	if size := math.Abs(value); size != 0 && (size < 1e-4 || size >= 1e6) {
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', 11, 64), "e")
		n, _ := strconv.Atoi(exponent)
		text = power(n)
		digits = strings.TrimRight(strings.TrimRight(digits, "0"), ".")
		if digits != "1" {
			text = digits + "×" + text
		}
	}
	return strings.ReplaceAll(text, "-", "−")
}

func power(exponent int) string {
	return "10" + strings.Map(func(r rune) rune {
		return []rune(superscripts)[strings.IndexRune("0123456789-", r)]
	}, strconv.Itoa(exponent))
}
