// Package printable makes text from a file or the network safe to print.
package printable

import (
	"strings"
	"unicode"
)

// Text replaces control characters, so that the text cannot send commands to a
// terminal or break a table.
func Text(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
