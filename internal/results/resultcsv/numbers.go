package resultcsv

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// A notation is how one file writes numbers.
type notation struct {
	mark textfile.Mark
	// stated tells that the user gave the mark.
	stated bool
	// evidence says what showed the mark, for messages.
	evidence string
}

// notation goes by the first number that can be read in only one way.
func (s *sheet) notation(stated textfile.Mark) notation {
	if stated != textfile.UnknownMark {
		return notation{stated, true, "--decimal says"}
	}
	for r := range s.results() {
		for n := range s.groups {
			for f := dimension; f <= cpuSeconds; f++ {
				text := s.cell(r, &s.groups[n], f)
				if !strings.ContainsAny(text, ".,") || textfile.IsAmbiguous(text) {
					continue
				}
				for _, mark := range []textfile.Mark{textfile.Point, textfile.Comma} {
					if _, ok := mark.Parse(text); ok {
						return notation{mark: mark, evidence: fmt.Sprintf("%q on line %d has", text, r.line)}
					}
				}
			}
		}
	}
	if s.perprof != nil {
		return notation{textfile.Point, true, "perprof-py uses"}
	}
	if s.delimiter == ',' {
		return notation{mark: textfile.Point, evidence: "commas between cells imply"}
	}
	return notation{}
}

var errNotANumber = errors.New("is not a number")

// notANumber matches the ways in which C libraries print NaN.
var notANumber = regexp.MustCompile(`(?i)^[-+]?(nan(\(\w*\))?|1\.#(ind|qnan)0*)$`)

var (
	// powerOfTen matches 1.2×10^-7, 10^(4) and 3·10⁻⁵, as a whole cell or as one value of a cell such as 12/10^-7.
	powerOfTen   = regexp.MustCompile(`^\s*([-−]?)(?:([\d.,]+)\s*[×x*·⋅]\s*)?10(?:\^\(?\s*([-−+]?\d+)\s*\)?|([⁻⁺]?[⁰¹²³⁴-⁹]+))\s*$`)
	superscripts = strings.NewReplacer("⁻", "-", "⁺", "+", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
)

// mayHavePowers is a quick test that spares most files the search in every cell.
func mayHavePowers(text string) bool {
	// The bytes begin the superscripts in UTF-8.
	return strings.Contains(text, "^") || strings.Contains(text, "\xe2\x81") || strings.Contains(text, "\xc2")
}

// withPlainExponents writes the powers of ten in a cell as 1.2e-7.
func withPlainExponents(cell string) string {
	if !mayHavePowers(cell) {
		return cell
	}
	values := strings.Split(cell, "/")
	for k, value := range values {
		if match := powerOfTen.FindStringSubmatch(value); match != nil {
			values[k] = match[1] + cmp.Or(match[2], "1") + "e" + match[3] + superscripts.Replace(match[4])
		}
	}
	return strings.Join(values, "/")
}

// parse reads a number. One like 1.234 is taken only if the file's mark makes it
// what its column is likely to hold: thousands in a count, decimals elsewhere.
func (n notation) parse(text string, whole bool) (float64, error) {
	if textfile.IsAmbiguous(text) && !n.stated {
		isDecimal := text[len(text)-4] == byte(n.mark)
		if n.mark == textfile.UnknownMark || isDecimal == whole {
			small, _ := textfile.Mark(text[len(text)-4]).Parse(text)
			return 0, fmt.Errorf("may mean %v or %s; say which mark the file's decimals have, with --decimal point or --decimal comma",
				small, text[:len(text)-4]+text[len(text)-3:])
		}
	}
	if value, ok := n.mark.Parse(text); ok {
		return value, nil
	}
	if notANumber.MatchString(text) {
		return math.NaN(), nil
	}
	for _, other := range []textfile.Mark{textfile.Point, textfile.Comma} {
		if _, ok := other.Parse(text); ok && n.mark != textfile.UnknownMark {
			return 0, fmt.Errorf("has a decimal %s, but %s a decimal %s; use one of them throughout", other, n.evidence, n.mark)
		}
	}
	return 0, errNotANumber
}
