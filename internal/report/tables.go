package report

import (
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/report/setup"
	"github.com/cgsweep/cgsweep/internal/report/table"
)

// A tableKind is one of the tables that a report can have.
type tableKind struct {
	// name is that of the table that build returns.
	name  string
	role  role
	build func(*analysis) summary
}

// A role says where a table is shown, apart from the documents, which have all.
type role int

const (
	// These are in JSON, and on the terminal. For a large grid, the terminal shows an
	// ofSolvers table only for the best settings, and leaves out an ofAllSolvers table.
	ofMethods role = iota
	ofSolvers
	ofAllSolvers
	// ofMeasures is on the terminal. JSON has its numbers in the rows of the runs.
	ofMeasures
	inDocumentsOnly
)

// tableKinds are in the order of a document. The table of all runs, which comes last, is not among them.
var tableKinds = []tableKind{
	{"claims", ofMethods, func(a *analysis) summary { return a.claims().table() }},
	{"solved", ofSolvers, func(a *analysis) summary { return a.summaries().solved() }},
	{"totals", ofSolvers, func(a *analysis) summary { return a.summaries().totals() }},
	{"versus", ofAllSolvers, func(a *analysis) summary { return a.summaries().versus() }},
	{"best", ofMethods, func(a *analysis) summary { return a.summaries().bestSettings() }},
	{"best_versus", ofMethods, func(a *analysis) summary { return a.summaries().bestVersus() }},
	{"minima", ofSolvers, func(a *analysis) summary { return a.summaries().minima() }},
	{"conditions", ofMethods, func(a *analysis) summary { return a.summaries().conditions() }},
	{"overall", ofMethods, func(a *analysis) summary { return a.summaries().overall() }},
	{psnrTable, ofMeasures, func(a *analysis) summary { return a.runs().psnr() }},
	{measuresTable, ofMeasures, func(a *analysis) summary { return a.runs().otherMeasures() }},
	{setup.ProblemsTable, inDocumentsOnly, func(a *analysis) summary { return a.provenance().problemList() }},
}

func tableNames() []string {
	names := []string{resultsTable}
	for _, kind := range tableKinds {
		names = append(names, kind.name)
	}
	return names
}

// tablesOf builds the tables that have one of the roles.
func (a *analysis) tablesOf(roles ...role) (tables []summary) {
	for _, kind := range tableKinds {
		if slices.Contains(roles, kind.role) {
			tables = append(tables, kind.build(a))
		}
	}
	return tables
}

// A summary is a table with the number of its rows.
type summary struct {
	table.Table
	rows int
	// omit marks a table that would tell a reader nothing. JSON still has it.
	omit bool
}

func newSummary(t table.Table, rows [][]table.Cell) summary {
	t.Rows = slices.Values(rows)
	return summary{Table: t, rows: len(rows), omit: len(rows) == 0}
}

// cut keeps the first rows, and adds a note on where the rest can be found.
func (s summary) cut(most int, rest string) table.Table {
	if s.rows <= most {
		return s.Table
	}
	t := s.Head(most)
	t.Note = sentences(fmt.Sprintf("The first %d of %d rows; %s.", most, s.rows, rest), t.Note)
	return t
}

// shortened returns the tables that are worth showing, each cut to that many rows.
func shortened(summaries []summary, rows int) []table.Table {
	var tables []table.Table
	for _, s := range summaries {
		if !s.omit {
			tables = append(tables, s.cut(rows, "report with --table "+s.Name+" to see all rows"))
		}
	}
	return tables
}
