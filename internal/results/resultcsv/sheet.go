package resultcsv

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A sheet is a table of results, from its row of headings on.
type sheet struct {
	text      string
	line      int
	delimiter rune
	// lineAbove is the last line with text before the headings.
	lineAbove string
	// headingRows hold no results, however often they are repeated.
	headingRows [][]string
	columns     []column
	// groups has one element for each run that a row gives.
	groups []group
	// measures lists the columns that hold measures.
	measures          []int
	claimsAreMeasures bool
	// perprof is set for a table of perprof-py, which has no headings.
	perprof *perprofOptions
	// remarks tell the reader how the columns were understood.
	remarks []string
}

// A group says where in a row the fields of one run stand.
type group struct {
	// solver is empty if a column names the solver.
	solver string
	places [fieldCount]place
}

// A place is a column, and one of the values in its cells.
type place struct {
	found        bool
	column, part int
}

func (g *group) has(f field) bool { return g.places[f].found }

func (s *sheet) headings() []string {
	headings := make([]string, len(s.columns))
	for k, c := range s.columns {
		headings[k] = c.heading
	}
	return headings
}

func (s *sheet) heading(g *group, f field) string { return s.columns[g.places[f].column].heading }

func (s *sheet) partAt(p place) part { return s.columns[p.column].parts[p.part] }

// cell is empty if the file or the row lacks the field.
func (s *sheet) cell(r record, g *group, f field) string {
	p := g.places[f]
	if !p.found {
		return ""
	}
	cell := cellAt(r.cells, p.column)
	if c := &s.columns[p.column]; len(c.parts) > 1 && !isMark(cell) {
		return cellAt(c.split(cell), p.part)
	}
	return cell
}

// records yields the rows below the headings, without the headings that joined
// files and long tables repeat.
func (s *sheet) records() iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		nameColumn := s.problemColumn()
		var headingWords []string
		for r, err := range splitRows(s.text, s.line, s.delimiter) {
			if err == nil && r.line == s.line && s.perprof == nil {
				headingWords = slices.Clone(r.cells)
				continue
			}
			isHeading := func(row []string) bool { return slices.Equal(row, r.cells) }
			if err == nil && (isHeading(headingWords) || slices.ContainsFunc(s.headingRows, isHeading)) {
				continue
			}
			if s.delimiter == spaces && s.perprof == nil && s.groups != nil {
				r.cells = s.fitWords(r, nameColumn)
			}
			if !yield(r, err) {
				return
			}
		}
	}
}

// untilError yields the rows before the first error, which reading the results reports later.
func untilError(rows iter.Seq2[record, error]) iter.Seq[record] {
	return func(yield func(record) bool) {
		for r, err := range rows {
			if err != nil || !yield(r) {
				return
			}
		}
	}
}

// results yields the records that hold results. It ends at an error, as [untilError] does.
func (s *sheet) results() iter.Seq[record] {
	return func(yield func(record) bool) {
		for r := range untilError(s.records()) {
			if !s.isNoteOrTotal(r) && !yield(r) {
				return
			}
		}
	}
}

// problemColumn returns the column that is most likely to name the problem, or −1.
func (s *sheet) problemColumn() int {
	best := -1
	for k, c := range s.columns {
		if len(c.parts) > 0 && c.parts[0].field == problemName && (best < 0 || c.parts[0].rank < s.columns[best].parts[0].rank) {
			best = k
		}
	}
	return best
}

// fitWords returns the cells of a row with spaces between them, where the name
// of the problem may have several words or be left out.
func (s *sheet) fitWords(r record, nameColumn int) []string {
	extra := len(r.cells) - len(s.columns)
	wide := splitAtWideGaps(r.text)
	switch {
	case nameColumn < 0, extra == 0 && (len(wide) != len(r.cells)-1 || !isBuiltIn(cellAt(wide, nameColumn)) || wide[nameColumn] == r.cells[nameColumn]):
		return r.cells
	case extra >= 0 && len(wide) >= len(s.columns)-1 && (extra == 0 || len(wide) == len(s.columns)):
		return wide
	case extra == -1 && nameColumn == 0 && s.columns[1].givesField(dimension) && textfile.IsNumber(r.cells[0]) && unicode.IsSpace(rune(r.text[0])):
		return slices.Insert(r.cells, 0, "")
	case extra < 0:
		return r.cells
	}
	// A number at the end of the name could be a cell too many, as in
	// "wood 1000 1 234". So only a built-in name such as "Diagonal 1" may end in one.
	words := r.cells[nameColumn : nameColumn+extra+1]
	if name := strings.Join(words, " "); !isResult(words[extra]) && !isStatusWord(words[extra]) || isBuiltIn(name) {
		return slices.Replace(r.cells, nameColumn, nameColumn+extra+1, name)
	}
	return r.cells
}

func isBuiltIn(name string) bool {
	_, err := problem.Lookup(name)
	return err == nil
}

// isNoteOrTotal reports whether a row is no result.
func (s *sheet) isNoteOrTotal(r record) bool {
	switch {
	case s.delimiter == spaces && (r.cells[0] == "#" || strings.HasPrefix(r.cells[0], "%")):
		return true
	case s.perprof != nil:
		return strings.HasPrefix(r.cells[0], "#")
	case s.delimiter == spaces && len(r.cells) != len(s.columns):
		return isTotal(r.cells[0]) || isNote(r.cells)
	case countFilled(r.cells) == 1:
		// A whole row in one cell has the wrong delimiter, and must not be lost.
		text := strings.Join(r.cells, "")
		return max(strings.Count(text, ","), strings.Count(text, ";"), strings.Count(text, "\t")) < min(3, len(s.columns)-1) ||
			len(s.columns) <= 3 && isNote(splitWords(strings.NewReplacer(",", " ", ";", " ").Replace(text)))
	}
	g := &s.groups[0]
	name := s.cell(r, g, problemName)
	if name == "" || g.has(dimension) && !textfile.IsNumber(s.cell(r, g, dimension)) {
		return slices.ContainsFunc(r.cells, isTotal) || isSummary(name)
	}
	if g.has(dimension) {
		// A spreadsheet's row of totals may add up the dimensions too.
		return !g.has(slopeSteps) && isTotal(name) && strings.Contains(names.Key(name), "total")
	}
	return isTotal(name) || isSummary(name)
}

// isNote reports whether words are a sentence, and not a row of results that is damaged.
func isNote(words []string) bool {
	if len(words) == 0 {
		return true
	}
	first := names.Key(words[0])
	return first == "table" || first == "note" || strings.HasSuffix(words[0], ":") || !slices.ContainsFunc(words[1:], isResult)
}

func isTotal(cell string) bool {
	return slices.Contains([]string{"total", "totals", "grandtotal", "sum", "mean", "average"}, names.Key(cell))
}

// isSummary knows the other words that begin the last rows of a paper's table.
func isSummary(cell string) bool {
	return slices.Contains(strings.Fields("avg median geomean geometricmean solved failed failures wins percent percentage ratio successrate"), names.Key(cell))
}

func (s *sheet) remark(format string, args ...any) {
	s.remarks = append(s.remarks, fmt.Sprintf(format, args...))
}

func isLetterOrDigit(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func capital(sentence string) string { return strings.ToUpper(sentence[:1]) + sentence[1:] }
