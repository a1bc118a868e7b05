package resultcsv

import (
	"errors"
	"fmt"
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
	for _, other := range []textfile.Mark{textfile.Point, textfile.Comma} {
		if _, ok := other.Parse(text); ok && n.mark != textfile.UnknownMark {
			return 0, fmt.Errorf("has a decimal %s, but %s a decimal %s; use one of them throughout", other, n.evidence, n.mark)
		}
	}
	return 0, errNotANumber
}
