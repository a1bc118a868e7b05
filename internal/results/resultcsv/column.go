package resultcsv

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// A column is a heading and what it says about the cells below it.
type column struct {
	heading string
	// solver is set if the column belongs to one solver, as "NI (FR)" does.
	solver string
	// parts has one element for each value in a cell: three under "NI/NF/NG".
	// It is empty if the heading is unknown.
	parts []part
	// separator stands before each value but the first: "/", or "(" as in "19(35)".
	separator string
	// measure is set if the column holds a measure of the problem, such as psnr.
	measure string
	// isOfClaim marks a column that is known, but that no report can use.
	isOfClaim bool
}

// A part is one value of a column's cells.
type part struct {
	heading string
	meaning
}

func (c column) gives(test func(field) bool) bool {
	return slices.ContainsFunc(c.parts, func(p part) bool { return p.field != unknownField && test(p.field) })
}

func (c column) givesField(f field) bool {
	return c.gives(func(other field) bool { return other == f })
}

// split returns the values in a cell of a column that has several parts.
func (c column) split(cell string) []string {
	if c.separator == "(" {
		cell = strings.TrimSuffix(cell, ")")
	}
	values := strings.Split(cell, c.separator)
	for k := range values {
		values[k] = strings.TrimSpace(values[k])
	}
	return values
}

// These bound the work of trying every way to divide a heading.
const (
	longestHeading = 120
	mostWords      = 12
)

// separators may stand between a solver's name and the rest of a heading.
const separators = " _-.:,"

func isSeparator(r rune) bool { return strings.ContainsRune(separators+"([", r) }

// readHeading understands "NI", "NI/NF/NG" and "NI(NF)", each alone or with the
// name of a solver before or after it.
func readHeading(heading string) column {
	if len(heading) > longestHeading || len(strings.FieldsFunc(heading, isSeparator)) > mostWords || !strings.ContainsFunc(heading, unicode.IsLetter) {
		return column{heading: heading}
	}
	// "NI/NF/NG (FR)" must be tried as three values of FR before it is tried as
	// NI, NF and an unknown third value.
	for _, allowUnknown := range []bool{false, true} {
		c := readParts(heading, allowUnknown)
		if c.parts == nil {
			c = readWithSolver(heading, allowUnknown)
		}
		if c.parts != nil {
			c.heading = heading
			return c
		}
	}
	return column{heading: heading}
}

func readParts(text string, allowUnknown bool) column {
	if m := meaningOf(text); m.field != unknownField {
		return column{parts: []part{{text, m}}}
	}
	for _, separator := range []string{"/", "("} {
		c, known := column{separator: separator}, 0
		for _, heading := range c.split(text) {
			m := meaningOf(heading)
			if m.field != unknownField {
				known++
			}
			// A column that holds only this field is preferred.
			m.rank += len(meaningsByKey)
			c.parts = append(c.parts, part{heading, m})
		}
		if known >= 2 && (known == len(c.parts) || allowUnknown && c.parts[0].field != unknownField) {
			return c
		}
	}
	return column{}
}

// readWithSolver divides a heading into a solver's name and the longest known rest.
func readWithSolver(heading string, allowUnknown bool) (best column) {
	longest, previous := 0, ' '
	for at, r := range heading {
		endsWord := isSeparator(r) && !isSeparator(previous)
		previous = r
		if !endsWord {
			continue
		}
		left, right := strings.TrimRight(heading[:at], separators), withoutBrackets(strings.TrimLeft(heading[at:], separators))
		for _, pair := range [][2]string{{left, right}, {right, left}} {
			solver, rest := pair[0], pair[1]
			c := readParts(rest, allowUnknown)
			if size := len(names.Key(rest)); size > longest && c.gives(field.isOutcome) && !c.gives(field.namesInstance) && maybeSolver(solver) {
				c.solver = solver
				best, longest = c, size
			}
		}
	}
	return best
}

func withoutBrackets(text string) string {
	if n := len(text); n >= 2 && (text[0] == '(' && text[n-1] == ')' || text[0] == '[' && text[n-1] == ']') {
		return strings.TrimSpace(text[1 : n-1])
	}
	return text
}

// qualifiers stand beside a heading without naming a solver, as in "time (ms)"
// and "max_iter". SD is not among them, because it is steepest descent.
var qualifiers = strings.Fields(`ms msec millis milliseconds us µs μs microseconds ns nanoseconds min mins minutes h hours
	max maximum limit total sum mean avg average median std stdev best worst per ratio percent rate count number num of
	inner outer setup init initial final start end user sys real error err diff gap tol eval evals hat star`)

func maybeSolver(name string) bool {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return strings.ContainsRune(" _()[]", r) })
	isQualifier := func(word string) bool { return slices.Contains(qualifiers, names.Key(word)) }
	return names.Key(name) != "" && !isQualifier(words[0]) && !isQualifier(words[len(words)-1])
}

var (
	gradientNorm    = regexp.MustCompile(`^(\|\|?|‖‖?|∥|\\\|) ?(g|∇ ?f|\\nabla ?f|grad)[^/]*$`)
	evaluationCount = regexp.MustCompile(`^# ?(f|g|∇f)$`)
)

func meaningOf(heading string) meaning {
	// Signs decide what these mean, and names.Key would drop the signs.
	switch lower := strings.ToLower(heading); {
	case gradientNorm.MatchString(lower):
		return meaning{gradNorm, 1}
	case lower == "#f", lower == "# f":
		return meaning{fEvals, 1}
	case evaluationCount.MatchString(lower):
		return meaning{gEvals, 1}
	case strings.ContainsAny(heading, "∇%"):
		return meaning{field: unknownField}
	}
	if m, known := meaningsByKey[names.Key(heading)]; known {
		return m
	}
	return meaning{field: unknownField}
}

func readHeadings(cells []string) []column {
	columns := make([]column, len(cells))
	for k, cell := range cells {
		columns[k] = readHeading(cell)
	}
	return columns
}
