package table

import (
	"regexp"
	"slices"

	"github.com/rivo/uniseg"

	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
)

// gap is the space between columns, in characters.
const gap = 2

// A layout is a table measured in characters.
type layout struct {
	Table
	widths []int
	// marked says which columns leave room for the mark of the best value.
	marked []bool
	// rows are kept, since each block runs through them again.
	rows [][]Cell
}

var (
	// A command of LaTeX takes about one character, and its other marks take none.
	command = regexp.MustCompile(`\\[a-zA-Z]+`)
	unseen  = regexp.MustCompile(`[${}^_]|\\,`)
)

// textWidth estimates the width of embedded LaTeX, which can be far from that of its plain form.
func textWidth(text string) (width int) {
	for plain, latex := range texlabel.Split(text) {
		if latex != "" {
			plain = unseen.ReplaceAllString(command.ReplaceAllString(latex, "x"), "")
		}
		width += uniseg.StringWidth(plain)
	}
	return width
}

func measure(t Table) layout {
	l := layout{Table: t, widths: make([]int, len(t.Columns)), marked: make([]bool, len(t.Columns))}
	groups := t.groups()
	wide := make(map[span]int) // the widest text over several columns
	for row := range t.Rows {
		l.rows = append(l.rows, slices.Clone(row))
		for at, cell := range visible(row, groups) {
			width := textWidth(t.Columns[at.first].shown(cell))
			if cell.Covers > 0 {
				wide[at] = max(wide[at], width)
				continue
			}
			l.widths[at.first] = max(l.widths[at.first], width)
			l.marked[at.first] = l.marked[at.first] || cell.Best
		}
	}
	for k, column := range t.Columns {
		l.widths[k] = max(l.widths[k], textWidth(column.Title))
		if l.marked[k] {
			l.widths[k]++
		}
	}
	for _, group := range groups {
		wide[group] = max(wide[group], textWidth(t.Columns[group.first].Group))
		for first := group.first; first < group.end; first++ {
			for end := first + 1; end <= group.end; end++ {
				l.widen(span{first, end}, wide[span{first, end}])
			}
		}
	}
	return l
}

// widen makes the columns wider, all by about the same amount, until together they have the given width.
func (l layout) widen(s span, width int) {
	for k := range width - l.width(s) {
		l.widths[s.first+k%(s.end-s.first)]++
	}
}

func (l layout) width(s span) int {
	width := gap * (s.end - s.first - 1)
	for _, w := range l.widths[s.first:s.end] {
		width += w
	}
	return width
}

func (l layout) blockWidth(block []span) int {
	width := -gap
	for _, group := range block {
		width += gap + l.width(group)
	}
	return width
}

// blocks cuts the table between groups into the fewest parts that fit, with widths
// as equal as possible. Each part starts with the key columns.
func (l layout) blocks(width int) [][]span {
	blocks := l.fill(width)
	for narrower := width - 1; len(blocks) > 1 && narrower > width/2; narrower-- {
		if moreEven := l.fill(narrower); len(moreEven) == len(blocks) {
			blocks = moreEven
		}
	}
	return blocks
}

func (l layout) fill(width int) [][]span {
	groups := l.groups()
	keys, rest := groups[:l.Keys], groups[l.Keys:]
	var blocks [][]span
	used := 0
	for _, group := range rest {
		if len(blocks) == 0 || used+gap+l.width(group) > width {
			blocks = append(blocks, slices.Clone(keys))
			used = l.width(span{0, l.Keys})
		}
		blocks[len(blocks)-1] = append(blocks[len(blocks)-1], group)
		used += gap + l.width(group)
	}
	return blocks
}
