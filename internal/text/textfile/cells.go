package textfile

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// TrimCells takes off spaces and the invisible marks that pasting leaves, and gives
// one spelling to accents and to the wide letters of East Asian keyboards.
func TrimCells(cells []string) {
	for k, cell := range cells {
		if isPlain(cell) {
			continue
		}
		if strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII }) {
			cell = norm.NFC.String(width.Fold.String(cell))
		}
		cells[k] = strings.TrimFunc(cell, func(r rune) bool {
			return unicode.IsSpace(r) || r > unicode.MaxLatin1 && unicode.Is(unicode.Cf, r)
		})
	}
}

// isPlain reports whether a cell is ASCII, and has no space or control character at its ends.
func isPlain(cell string) bool {
	var all byte
	for i := range len(cell) {
		all |= cell[i]
	}
	return cell == "" || all <= unicode.MaxASCII && cell[0] > ' ' && cell[len(cell)-1] > ' '
}
