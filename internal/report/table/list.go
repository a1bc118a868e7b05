package table

import "slices"

const (
	// listWidth fits the text of a one-column journal, in characters.
	listWidth = 96
	// mostListRows fit on a page, because a list has a short caption and one row of headings.
	mostListRows = 50
	// A list is not cut into columns of fewer than leastListRows.
	leastListRows = 10
)

// sideBySide sets a list in as many columns as fit, and in at least two if it is longer than
// a page. It returns the rows of each page, which are read down one column and then down the next.
func (l layout) sideBySide() (layout, [][][]Cell) {
	size := len(l.Columns)
	columns := min((listWidth+gap)/(l.width(span{0, size})+gap), len(l.rows)/leastListRows)
	if len(l.rows) > mostListRows {
		columns = max(columns, 2)
	}
	if columns < 2 {
		return l, l.pages()
	}
	count := ceilDivide(len(l.rows), columns*mostListRows)
	height := ceilDivide(len(l.rows), columns*count)
	var pages [][][]Cell
	for items := range slices.Chunk(l.rows, columns*height) {
		page := make([][]Cell, min(height, len(items)))
		for k, item := range items {
			page[k%height] = append(page[k%height], item...)
		}
		for k, row := range page {
			page[k] = append(row, slices.Repeat([]Cell{Text(" ")}, columns*size-len(row))...)
		}
		pages = append(pages, page)
	}
	l.Columns, l.widths = slices.Repeat(l.Columns, columns), slices.Repeat(l.widths, columns)
	l.rows = slices.Concat(pages...)
	return l, pages
}

func ceilDivide(a, b int) int { return (a + b - 1) / b }
