package resultcsv

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// findGroups decides which columns give the fields of which solver. A file that
// names no solver has one, which is called defaultSolver.
func (s *sheet) findGroups(source, defaultSolver string) error {
	s.skipQuotients()
	solvers, err := s.solversInHeadings()
	if err != nil {
		return err
	}
	if len(solvers) <= 1 {
		s.findMeasures()
	}
	groups := make([]group, max(1, len(solvers)))
	for n := range groups {
		groups[n].solver = cellAt(solvers, n)
		if err := s.locate(&groups[n]); err != nil {
			return err
		}
	}
	s.groups = groups
	g := &s.groups[0]
	if err := s.checkRequired(g); err != nil {
		return err
	}
	switch {
	case len(solvers) > 0:
		s.remark("The headings of %s name these solvers: %s.", source, compare.ListSome("%.40q", solvers))
	case !g.has(solverLabel):
		g.solver = defaultSolver
		s.remark("%s has no solver column, so its solver is called %q.", source, defaultSolver)
	}
	s.readLettersAsCounts(source)
	return nil
}

// skipQuotients stops reading a heading such as "time/iter" as two values, if
// its cells hold one number each.
func (s *sheet) skipQuotients() {
	const sampledRows = 1000
	if !slices.ContainsFunc(s.columns, func(c column) bool { return len(c.parts) > 1 }) {
		return
	}
	single, several, rows := make([]bool, len(s.columns)), make([]bool, len(s.columns)), 0
	for r := range untilError(s.records()) {
		for k, c := range s.columns {
			if cell := cellAt(r.cells, k); len(c.parts) > 1 {
				single[k] = single[k] || textfile.IsNumber(cell)
				// Between spaces, a name of several words moves the cells to the right.
				several[k] = several[k] || strings.Contains(cell, c.separator) || s.delimiter == spaces && strings.Contains(r.text, c.separator)
			}
		}
		rows++
		if rows == sampledRows {
			break
		}
	}
	for k := range s.columns {
		if single[k] && !several[k] {
			s.columns[k].parts = nil
		}
	}
}

// solversInHeadings lists the solvers that have a cost of their own. It is empty
// for a table with one row for each run.
func (s *sheet) solversInHeadings() (solvers []string, err error) {
	var shared []string
	for _, c := range s.columns {
		switch {
		case c.givesField(solverLabel) || c.givesField(method):
			return nil, nil
		case c.solver == "" && (c.gives(field.isCost) || c.givesField(status)):
			shared = append(shared, c.heading)
		case c.gives(field.isCost) && !slices.ContainsFunc(solvers, c.belongsTo):
			solvers = append(solvers, c.solver)
		}
	}
	switch {
	case len(solvers) > 1 && len(shared) > 0:
		return nil, fmt.Errorf(`the headings name the solvers %s, but %.40q does not say which of them it belongs to; write it as %.60q, or remove it`,
			compare.ListSome("%.40q", solvers), shared[0], shared[0]+" ("+solvers[0]+")")
	case len(shared) > 0 && slices.ContainsFunc(s.columns, func(c column) bool { return c.solver == "" && c.gives(field.isCost) }):
		return nil, nil
	}
	return solvers, nil
}

func (c column) belongsTo(solver string) bool { return strings.EqualFold(c.solver, solver) }

// locate finds the column of each field of a group.
func (s *sheet) locate(g *group) error {
	for k, c := range s.columns {
		// An f beside the groups, for example, is the known minimum and no solver's result.
		if !c.belongsTo(g.solver) && (c.solver != "" || c.gives(field.isOutcome) && !c.givesField(status)) {
			continue
		}
		for n, p := range c.parts {
			if p.field == unknownField {
				continue
			}
			kept := &g.places[p.field]
			if !kept.found {
				*kept = place{true, k, n}
				continue
			}
			switch other := s.partAt(*kept); {
			case p.field == status && isYesNoHeading(p.heading) != isYesNoHeading(other.heading) && p.rank == other.rank:
				// SciPy writes a code under "status", and True or False under "success".
				if isYesNoHeading(p.heading) {
					*kept = place{true, k, n}
				}
			case p.rank < other.rank:
				*kept = place{true, k, n}
			case p.rank == other.rank && p.field != startingPoint:
				return fmt.Errorf(`columns %d (%q) and %d (%q) both give %s; if they belong to two solvers, name the solvers in a row above `+
					`the headings or in the headings, as in "NI (FR)"; otherwise keep one`, kept.column+1, s.heading(g, p.field), k+1, c.heading, p.field)
			}
		}
	}
	if !g.has(solverLabel) {
		g.places[solverLabel] = g.places[method]
	}
	return nil
}

// unreadColumns lists the columns that no group reads.
func (s *sheet) unreadColumns() (unread []int) {
	read := make([]bool, len(s.columns))
	for _, g := range s.groups {
		for _, p := range g.places {
			if p.found {
				read[p.column] = true
			}
		}
	}
	for k := range s.columns {
		if !read[k] && s.columns[k].measure == "" && !s.columns[k].isOfClaim {
			unread = append(unread, k)
		}
	}
	return unread
}

// unreadHeadings includes the unknown parts of a heading such as "NI/NF/x".
func (s *sheet) unreadHeadings() (headings []string) {
	unread := s.unreadColumns()
	for k, c := range s.columns {
		if _, found := slices.BinarySearch(unread, k); found && c.heading != "" {
			headings = append(headings, c.heading)
			continue
		}
		for _, p := range c.parts {
			if p.field == unknownField && !slices.Contains(headings, p.heading) {
				headings = append(headings, p.heading)
			}
		}
	}
	return headings
}

func (s *sheet) checkRequired(g *group) error {
	unread := s.unreadHeadings()
	missing := func(what string, fields ...field) error {
		for _, f := range fields {
			if closest := names.Closest(f.String(), unread); closest != "" {
				return fmt.Errorf("there is no %s column; if %.40q is it, rename it to %s", what, closest, f)
			}
		}
		return nil
	}
	required := func(what string, fields ...field) error {
		if err := missing(what, fields...); err != nil {
			return err
		}
		return fmt.Errorf("there is no %s column. %s %s", what, s.describeColumns(g), capital(requiredColumns))
	}
	switch {
	case !g.has(problemName):
		return required("problem", problemName)
	case !slices.ContainsFunc(costs, g.has):
		return required("cost", costs...)
	case !slices.ContainsFunc(costs, s.allGroupsHave):
		return fmt.Errorf("the headings name solvers that have no cost in common; the headings are %s. %s",
			compare.ListSome("%.40q", s.headings()), capital(requiredColumns))
	case !g.has(solverLabel) && g.solver == "" && missing("solver", solverLabel) != nil:
		return missing("solver", solverLabel)
	case !g.has(dimension):
		return missing("dimension", dimension)
	}
	return nil
}

func (s *sheet) allGroupsHave(f field) bool {
	return !slices.ContainsFunc(s.groups, func(g group) bool { return !g.has(f) })
}

// describeColumns says in whole sentences which columns were found.
func (s *sheet) describeColumns(g *group) string {
	var found []string
	for f := range fieldCount {
		if g.has(f) && (f != solverLabel || g.places[f] != g.places[method]) {
			found = append(found, fmt.Sprintf("%s (%.40q)", f, s.heading(g, f)))
		}
	}
	text := "These columns were found: " + compare.ListSome("%s", found) + "."
	if unread := s.unreadHeadings(); len(unread) > 0 {
		text += " These were not understood: " + compare.ListSome("%.40q", unread) + "."
	}
	return text
}

// readLettersAsCounts decides what a bare F or G means beside a count of
// iterations: evaluations, or the final value and gradient norm. Evaluations are
// whole numbers, and there is at least one in each iteration.
func (s *sheet) readLettersAsCounts(source string) {
	for _, letter := range []struct {
		key          string
		value, count field
	}{{"f", finalF, fEvals}, {"g", gradNorm, gEvals}} {
		isCandidate := func(g group) bool {
			p := g.places[letter.value]
			if !p.found || g.has(letter.count) || !g.has(iterations) || !strings.EqualFold(s.partAt(p).heading, letter.key) {
				return false
			}
			// A column that is headed only f is the final value, as in results.csv.
			return letter.value != finalF || !strings.EqualFold(s.columns[p.column].heading, "f")
		}
		if slices.ContainsFunc(s.groups, func(g group) bool { return !isCandidate(g) }) || !s.holdsEvaluations(letter.value) {
			continue
		}
		s.remark("In %s, %q and the like hold whole numbers that are at least the iterations, so they were read as %s.",
			source, s.heading(&s.groups[0], letter.value), letter.count)
		for n := range s.groups {
			places := &s.groups[n].places
			places[letter.count], places[letter.value] = places[letter.value], place{}
		}
	}
}

func (s *sheet) holdsEvaluations(f field) (holds bool) {
	for r := range s.results() {
		for n := range s.groups {
			value, given := textfile.Point.Parse(s.cell(r, &s.groups[n], f))
			if !given || isMark(s.cell(r, &s.groups[n], f)) {
				continue
			}
			if steps, _ := textfile.Point.Parse(s.cell(r, &s.groups[n], iterations)); !isCount(value) || value < 1 || isCount(steps) && value < steps {
				return false
			}
			holds = true
		}
	}
	return holds
}
