package resultcsv

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

const (
	// titleLines is how far down the headings may stand.
	titleLines = 50
	// headingBytes bounds what is read to try a line as the headings.
	headingBytes = 1 << 16
)

// findHeadings returns the file from its best row of headings on. A title such
// as "Problem, n, NI/NF" may have a few known headings as well.
func findHeadings(file string) (*sheet, error) {
	var best *sheet
	bestScore, text := 0, file
	var previous, firstLine string
	for line := 1; line <= titleLines && text != ""; line++ {
		current, rest, _ := strings.Cut(text, "\n")
		if strings.ContainsFunc(latexLayout.ReplaceAllString(current, ""), isLetterOrDigit) {
			if s, score := tryHeadings(text); score > bestScore {
				best, bestScore = s, score
				s.line, s.lineAbove = line, previous
			}
			previous = current
			if firstLine == "" {
				firstLine = current
			}
		}
		text = rest
	}
	switch {
	case best != nil:
		return best, nil
	case firstLine == "":
		return nil, errors.New("found no row of headings; " + requiredColumns)
	}
	return nil, fmt.Errorf("found no row of headings; the file begins with %.80q. %s", firstLine, capital(requiredColumns))
}

const requiredColumns = "a file of results needs a column problem and at least one cost: iterations, f_evals, g_evals or cpu_seconds. " +
	`For several solvers, add a column solver, or name the solver in each heading, as in "NI (FR)"`

// tryHeadings reads the first line of text as headings, with the delimiter that
// suits it best. The score is 0 if they are no headings.
func tryHeadings(text string) (best *sheet, bestScore int) {
	try := func(delimiter rune, cells []string) {
		if countFilled(cells) < 2 {
			return
		}
		columns := readHeadings(cells)
		if score := scoreHeadings(columns, delimiter); score > bestScore {
			best, bestScore = &sheet{text: text, delimiter: delimiter, columns: columns}, score
		}
	}
	head := text[:min(len(text), headingBytes)]
	for _, delimiter := range delimiters {
		try(delimiter, firstRow(head, delimiter))
	}
	if best == nil {
		line, _, _ := strings.Cut(head, "\n")
		try(spaces, joinPhrases(firstRow(line, spaces)))
		try(spaces, splitAtWideGaps(line))
	}
	return best, bestScore
}

func firstRow(text string, delimiter rune) []string {
	for r := range untilError(splitRows(text, 1, delimiter)) {
		if r.line == 1 {
			return r.cells
		}
		break
	}
	return nil
}

// scoreHeadings counts the known headings, and prefers any row that names a cost.
func scoreHeadings(columns []column, delimiter rune) int {
	known := 0
	for _, c := range columns {
		// A row of results may hold F and "no" several times.
		if key := names.Key(c.heading); c.parts != nil && key != "f" && key != "no" {
			known++
		}
	}
	if known < 2 {
		return 0
	}
	score := 2 * known
	if delimiter == spaces {
		// Any sentence can be split at spaces, so its other words count against it.
		score = max(1, score-(len(columns)-known))
	}
	if slices.ContainsFunc(columns, func(c column) bool { return c.gives(field.isCost) }) {
		score += headingBytes
	}
	return score
}

// joinPhrases puts together the words of one heading, such as "CPU time" and "NI (FR)".
func joinPhrases(words []string) (headings []string) {
	const longestPhrase = 4
	for len(words) > 0 {
		size := min(longestPhrase, len(words))
		for size > 1 && !isPhrase(strings.Join(words[:size], " ")) {
			size--
		}
		for size < len(words) && strings.HasPrefix(words[size], "(") {
			size++
		}
		headings, words = append(headings, strings.Join(words[:size], " ")), words[size:]
	}
	return headings
}

// isPhrase compares with the spaces, so that the columns "n f" do not become "NF".
func isPhrase(text string) bool {
	f := meaningOf(text).field
	return f != unknownField && slices.ContainsFunc(slices.Concat(standardHeadings[f], otherHeadings[f]),
		func(spelling string) bool { return strings.EqualFold(spelling, text) })
}

// joinHeadingRows completes the columns from the rows above and below the
// headings, where these name the solvers or the instance's columns.
func (s *sheet) joinHeadingRows() error {
	own := s.headings()
	s.headingRows = [][]string{own}
	if s.delimiter == spaces {
		s.joinSpacedHeadingRows()
		return nil
	}
	above, below := firstRow(s.lineAbove, s.delimiter), s.firstRecord()
	if s.adoptInstanceHeadings(above) {
		s.headingRows = append(s.headingRows, above)
	}
	if len(below) > 0 && !slices.ContainsFunc(below, isResult) && s.adoptInstanceHeadings(below) {
		s.headingRows = append(s.headingRows, below)
	}
	switch {
	case s.namesSolvers():
	case s.solversAreBelow(below):
		s.headingRows = append(s.headingRows, below)
		return s.nameSolversFromBelow(below)
	case s.nameSolversFromAbove(above):
		s.headingRows = append(s.headingRows, above)
	}
	return nil
}

// isResult reports whether a cell holds a number or marks a failure.
func isResult(cell string) bool {
	first, _, _ := strings.Cut(strings.ReplaceAll(cell, "(", "/"), "/")
	return textfile.IsNumber(strings.TrimSpace(first)) || isMark(cell) || isMark(first)
}

func (s *sheet) firstRecord() []string {
	for r := range untilError(s.records()) {
		return slices.Clone(r.cells)
	}
	return nil
}

// namesSolvers reports whether there is a column of solvers, or a cost whose heading names one.
func (s *sheet) namesSolvers() bool {
	return slices.ContainsFunc(s.columns, func(c column) bool {
		return c.givesField(solverLabel) || c.givesField(method) || c.solver != "" && c.gives(field.isCost)
	})
}

// adoptInstanceHeadings takes headings such as "Problem" from another row, for
// the columns that have none. It reports whether there were any.
func (s *sheet) adoptInstanceHeadings(row []string) (found bool) {
	for k, c := range readHeadings(row[:min(len(row), len(s.columns))]) {
		if s.columns[k].heading == "" && c.gives(field.namesInstance) {
			s.columns[k], found = c, true
		}
	}
	return found
}

// solversAreBelow reports whether the row has a name, and no result, under every cost.
func (s *sheet) solversAreBelow(row []string) bool {
	for k, c := range s.columns {
		cell := cellAt(row, k)
		if c.gives(field.isCost) && (cell == "" || isResult(cell)) || c.givesField(problemName) && cell != "" && cell != c.heading {
			return false
		}
	}
	return slices.ContainsFunc(s.columns, func(c column) bool { return c.gives(field.isCost) })
}

// nameSolversFromBelow reads "NI, , NF, " above "FR, PRP, FR, PRP".
func (s *sheet) nameSolversFromBelow(row []string) error {
	var current column
	for k, solver := range row {
		if k == len(s.columns) {
			s.columns = append(s.columns, column{})
		}
		if s.columns[k].heading != "" {
			current = s.columns[k]
		}
		switch {
		case solver == "", s.columns[k].gives(field.namesInstance):
		case current.heading == "", current.gives(field.namesInstance):
			return fmt.Errorf("column %d (%.40q) has no cost above it; write each cost above the first of its columns", k+1, solver)
		case !maybeSolver(solver):
			return fmt.Errorf("%.40q below %.40q is not the name of a solver; give each column one heading, and give times in seconds", solver, current.heading)
		default:
			s.columns[k] = current.of(solver)
		}
	}
	return nil
}

// of returns the column as one of a solver's group.
func (c column) of(solver string) column {
	c.solver, c.heading, c.parts = solver, fmt.Sprintf("%s (%s)", c.heading, solver), slices.Clone(c.parts)
	return c
}

// nameSolversFromAbove reads "FR, , PRP, " above "NI, NF, NI, NF", and reports
// whether the row fits. A name may also stand above the middle of its group.
func (s *sheet) nameSolversFromAbove(row []string) bool {
	groups := s.repeatedGroups()
	if len(groups) == 0 {
		return false
	}
	var places []int
	for k, cell := range row[:min(len(row), len(s.columns))] {
		switch {
		case s.columns[k].gives(field.namesInstance) && k < groups[0][0]:
			places = nil
		case cell != "" && !strings.HasPrefix(cell, "Unnamed:"): // which pandas writes for an empty cell
			places = append(places, k)
		}
	}
	switch {
	case len(groups) == 1 && (len(places) != 1 || row[0] != "" && !readHeading(row[0]).gives(field.namesInstance)):
		return false // a title
	case len(places) > 0 && places[0] == groups[0][0]:
		for n, first := range places {
			end := len(s.columns)
			if n+1 < len(places) {
				end = places[n+1]
			}
			for k := first; k < end; k++ {
				if s.columns[k].gives(field.isOutcome) {
					s.columns[k] = s.columns[k].of(row[first])
				}
			}
		}
		return true
	}
	places = slices.CompactFunc(places, func(a, b int) bool { return row[a] == row[b] })
	if len(places) != len(groups) {
		return false
	}
	solvers := make([]string, len(groups))
	for n, k := range places {
		if n > 0 && k <= slices.Max(groups[n-1]) || k > slices.Max(groups[n]) {
			return false
		}
		solvers[n] = row[k]
	}
	s.nameGroups(groups, solvers)
	return true
}

// repeatedGroups lists the columns of outcomes, and begins a new group wherever
// a field comes again.
func (s *sheet) repeatedGroups() (groups [][]int) {
	var seen []field
	for k, c := range s.columns {
		if !c.gives(field.isOutcome) || c.solver != "" {
			continue
		}
		if f := c.parts[0].field; groups == nil || slices.Contains(seen, f) {
			groups, seen = append(groups, nil), nil
		}
		groups[len(groups)-1], seen = append(groups[len(groups)-1], k), append(seen, c.parts[0].field)
	}
	return groups
}

func (s *sheet) nameGroups(groups [][]int, solvers []string) {
	for n, group := range groups {
		for _, k := range group {
			s.columns[k] = s.columns[k].of(solvers[n])
		}
	}
}

// joinSpacedHeadingRows goes by order, because empty cells cannot be seen between spaces.
func (s *sheet) joinSpacedHeadingRows() {
	if first := s.columns[0].heading; (first == "#" || first == "%") && len(s.firstRecord()) < len(s.columns) {
		s.columns = s.columns[1:] // the sign began a comment, and was no heading
	}
	if s.namesSolvers() {
		return
	}
	groups := len(s.repeatedGroups())
	for _, above := range [][]string{splitAtWideGaps(s.lineAbove), joinPhrases(splitWords(s.lineAbove))} {
		columns := readHeadings(above)
		instance := 0
		for instance < len(columns) && columns[instance].gives(field.namesInstance) && !columns[instance].gives(field.isOutcome) {
			instance++
		}
		if len(above)-instance != groups || groups == 1 && instance == 0 {
			continue
		}
		if s.problemColumn() < 0 {
			s.columns = slices.Concat(columns[:instance], s.columns)
		}
		s.nameGroups(s.repeatedGroups(), above[instance:])
		s.headingRows = append(s.headingRows, splitWords(s.lineAbove))
		return
	}
}
