// Package resultcsv reads tables of results as people, spreadsheets, papers and
// other programs write them.
//
// Reading has three steps. The first finds the headings, which may take two rows
// (headings.go, column.go). The second decides which columns belong to which
// solver (groups.go). The third turns each row into one run for each solver (row.go).
//
// What can be read in two ways is refused, with the line and the way to fix it.
// What is passed over is listed in the remarks of the results.
package resultcsv

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// MaxSize is the most bytes that a file may have: about 2.5 million of our rows.
const MaxSize = 512 << 20

// Read reads a file of results. With an unknown decimal mark it goes by the
// file's numbers.
func Read(path string, decimal textfile.Mark) (*compare.Results, error) {
	text, err := textfile.Read(path, MaxSize)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	results, err := Parse(sourceName(path), text, decimal)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return results, nil
}

// sourceName keeps the folder of a results.csv, since every report has one.
func sourceName(path string) string {
	name := filepath.Base(path)
	if folder := filepath.Base(filepath.Dir(path)); name == "results.csv" && folder != "." {
		return folder + "/" + name
	}
	return name
}

// solverName names the solver of a file that names none: "cg" for cg.csv and for cg/results.csv.
func solverName(source string) string {
	name, _, _ := strings.Cut(source, "/")
	if bare := strings.TrimSuffix(name, filepath.Ext(name)); name == source && bare != "" {
		return bare
	}
	return name
}

// Parse is [Read] for the text of a file, which has the name source.
func Parse(source, text string, decimal textfile.Mark) (*compare.Results, error) {
	return parse(source, text, decimal, false)
}

// ParseWithClaims is [Parse] for a caller that compares every number. The columns of claims, which
// are too few for a report on them, become measures.
func ParseWithClaims(source, text string, decimal textfile.Mark) (*compare.Results, error) {
	return parse(source, text, decimal, true)
}

func parse(source, text string, decimal textfile.Mark, claimsAreMeasures bool) (*compare.Results, error) {
	builder := compare.NewBuilder(source)
	source = builder.Results().Name() // which is safe to print
	sheet, err := findSheet(source, text, claimsAreMeasures)
	if err != nil {
		return nil, err
	}
	reader := newRowReader(sheet, builder, decimal)
	var passed []int
	for record, err := range sheet.records() {
		switch {
		case err != nil:
			return nil, err
		case sheet.isNoteOrTotal(record):
			passed = append(passed, record.line)
		default:
			if err := reader.read(record); err != nil {
				return nil, &textfile.Error{Line: record.line, Cause: err.Error()}
			}
		}
	}
	// This comes after the rows, whose cells are now known to stand under their headings.
	if err := sheet.checkUnreadColumns(); err != nil {
		return nil, err
	}
	results := builder.Results()
	if results.Tasks() == 0 {
		return nil, &textfile.Error{Line: sheet.line, Cause: "no results follow the headings"}
	}
	if !sheet.allGroupsHave(status) {
		sheet.remark("%s has no status column, so every row without an F counts as solved.", source)
	}
	if unread := sheet.unreadHeadings(); len(unread) > 0 {
		sheet.remark("Columns of %s that were not read: %s.", source, compare.ListSome("%.40q", unread))
	}
	remarkOnLines := func(lines []int, what string) {
		if len(lines) > 0 {
			sheet.remark("Lines of %s %s: %s.", source, what, compare.ListSome("%d", slices.Compact(lines)))
		}
	}
	remarkOnLines(reader.notFinite, "with a run that counts as failed all the same, because its f or gradient norm is not finite")
	remarkOnLines(reader.doubtful, "with a run that counts as solved by its status, although its f or gradient norm is not finite")
	remarkOnLines(reader.continued, "that name no problem, and were given that of the line above")
	remarkOnLines(passed, "that were passed over as notes or totals")
	results.Remarks = append(sheet.remarks, results.Remarks...)
	return results, nil
}

func findSheet(source, text string, claimsAreMeasures bool) (*sheet, error) {
	s, err := findPerprofTable(source, solverName(source), text)
	if s != nil || err != nil {
		return s, err
	}
	if s, err = findHeadings(text); err != nil {
		return nil, err
	}
	s.claimsAreMeasures = claimsAreMeasures
	err = s.joinHeadingRows()
	if err == nil {
		err = s.findGroups(source, solverName(source))
	}
	if err != nil {
		return nil, &textfile.Error{Line: s.line, Cause: err.Error()}
	}
	return s, nil
}
