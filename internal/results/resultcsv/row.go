package resultcsv

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/internal/text/label"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A rowReader turns records into runs.
type rowReader struct {
	*sheet
	numbers notation
	builder *compare.Builder
	// severalStarts holds the problems that have more than one starting point.
	severalStarts map[string]bool
	// labelsNeedSetups reports that only the column setup tells some solvers apart.
	labelsNeedSetups bool
	// variant and lastRun are used again for each row. The builder copies them.
	variant compare.Variant
	lastRun compare.Run
	// above is the instance of the last row, as it was written.
	above struct{ problem, dimension string }
	// continued lists the lines that took their problem from the row above.
	continued []int
	// notFinite lists the lines without a status whose runs failed by their last f or
	// gradient, and doubtful those whose status says solved in spite of such a value.
	notFinite, doubtful []int
}

func newRowReader(s *sheet, builder *compare.Builder, decimal textfile.Mark) *rowReader {
	return &rowReader{
		sheet: s, numbers: s.notation(decimal), builder: builder, variant: make(compare.Variant, len(compare.VariantKeys)),
		lastRun: compare.Run{Details: new(compare.Details)}, severalStarts: s.problemsWithSeveralStarts(), labelsNeedSetups: s.hasSeveralSetups(),
	}
}

var setup = variant + field(slices.Index(compare.VariantKeys, label.SetupKey))

// hasSeveralSetups reports whether a solver has rows with different names in the column
// setup. A number there is more likely the time that setting up took.
func (s *sheet) hasSeveralSetups() bool {
	g := &s.groups[0]
	if !g.has(setup) {
		return false
	}
	first := make(map[string]string)
	for r := range s.results() {
		solver, name := s.cell(r, g, solverLabel), s.cell(r, g, setup)
		if textfile.IsNumber(name) || name != "" && strings.Contains(solver, label.SetupKey+"="+name) {
			return false
		}
		if earlier, seen := first[solver]; seen && earlier != name {
			return true
		}
		first[solver] = name
	}
	return false
}

// problemsWithSeveralStarts finds the problems whose rows differ only in a column such as "Initial point".
func (s *sheet) problemsWithSeveralStarts() map[string]bool {
	g := &s.groups[0]
	if !g.has(startingPoint) || g.has(start) {
		return nil
	}
	several, points := make(map[string]bool), make(map[[2]string]string)
	var instance [2]string
	for r := range s.results() {
		instance = [2]string{cmp.Or(s.cell(r, g, problemName), instance[0]), cmp.Or(s.cell(r, g, dimension), instance[1])}
		point := s.cell(r, g, startingPoint)
		if earlier, seen := points[instance]; seen && earlier != point {
			several[instance[0]] = true
		}
		points[instance] = point
	}
	return several
}

// A row holds the numbers of one run.
type row struct {
	values [fieldCount]float64 // NaN where not given
	given  [fieldCount]bool
	// failed is a cost cell that marks a failure, and dash one that says "none".
	failed, dash string
	// endsBadly reports that f or the gradient norm is not finite, or is marked as a failure.
	endsBadly bool
}

const (
	// largestCount is where float64 stops holding every whole number.
	largestCount = 1 << 53
	// longestName is about the most that TeX can set on one line.
	longestName = 1000
)

func (rr *rowReader) read(r record) error {
	if err := rr.checkWidth(r); err != nil {
		return err
	}
	if err := rr.checkParts(r); err != nil {
		return err
	}
	instance, err := rr.instance(r)
	for n := 0; err == nil && n < len(rr.groups); n++ {
		err = rr.readRun(r, &rr.groups[n], instance)
	}
	return err
}

// instance takes from the row above what a paper's table leaves out for a
// further dimension, start or solver of the same problem.
func (rr *rowReader) instance(r record) (compare.Instance, error) {
	g := &rr.groups[0]
	name, size, point := rr.text(r, g, problemName), rr.cell(r, g, dimension), rr.cell(r, g, startingPoint)
	if name == "" && rr.above.problem != "" && size+point+rr.cell(r, g, start)+rr.cell(r, g, solverLabel) != "" {
		name, size = rr.above.problem, cmp.Or(size, rr.above.dimension)
		rr.continued = append(rr.continued, r.line)
	}
	rr.above.problem, rr.above.dimension = name, size
	if rr.severalStarts[name] {
		name += " start=" + point
	}
	if err := checkName(problemName, name); err != nil {
		return compare.Instance{}, err
	}
	// Only our own results.csv, which has slope_steps, leaves an unknown dimension empty.
	if size == "" && g.has(dimension) && !g.has(slopeSteps) {
		return compare.Instance{}, checkName(dimension, size)
	}
	var row row
	if err := rr.readNumber(&row, g, dimension, size); err != nil {
		return compare.Instance{}, err
	}
	if err := rr.readNumber(&row, g, start, rr.cell(r, g, start)); err != nil {
		return compare.Instance{}, err
	}
	return compare.Instance{Problem: name, Dimension: row.countOrZero(dimension), Start: row.countOrZero(start)}, nil
}

func checkName(f field, name string) error {
	switch size := len(name); {
	case size == 0:
		return fmt.Errorf("the %s is empty; fill it in on every row, also where cells were merged", f)
	case size > longestName:
		return fmt.Errorf("the %s has %d bytes, and the limit is %d; is a quotation mark out of place?", f, size, longestName)
	}
	return nil
}

func (rr *rowReader) readRun(r record, g *group, instance compare.Instance) error {
	name := cmp.Or(g.solver, rr.text(r, g, solverLabel))
	if err := checkName(solverLabel, name); err != nil {
		return err
	}
	if rr.labelsNeedSetups && rr.cell(r, g, setup) != "" {
		name = label.Label{Name: name, Settings: label.Settings{{Key: label.SetupKey, Value: rr.text(r, g, setup)}}}.String()
	}
	var row row
	for f := range variant {
		if !f.holdsNumberOfRun() {
			continue
		}
		if err := rr.readNumber(&row, g, f, rr.cell(r, g, f)); err != nil {
			return err
		}
	}
	run, err := rr.run(r, g, &row)
	if err != nil {
		return err
	}
	who := compare.Solver{Label: name, Method: cmp.Or(g.solver, rr.text(r, g, method)), Sigma: row.values[sigma], C: row.values[constant]}
	who.Variant = rr.variant
	for k := range who.Variant {
		who.Variant[k] = rr.text(r, g, variant+field(k))
	}
	err = rr.builder.Add(who, instance, run)
	if errors.Is(err, compare.ErrDuplicate) {
		return rr.duplicateError(g, name, instance)
	}
	return err
}

func (rr *rowReader) duplicateError(g *group, name string, instance compare.Instance) error {
	text := fmt.Sprintf("%.40q already has a result on %.40q", name, instance.Problem)
	if instance.Dimension > 0 {
		text += fmt.Sprintf(" at n = %d", instance.Dimension)
	}
	text += "; remove one of the two rows, or tell them apart by the columns solver, dimension or start (0, 1, 2, …)"
	if !g.has(dimension) || !g.has(solverLabel) {
		text += ". " + rr.describeColumns(g)
	}
	return errors.New(text)
}

// checkWidth refuses a row whose cells may stand under the wrong headings.
func (rr *rowReader) checkWidth(r record) error {
	named := len(rr.columns)
	for rr.columns[named-1].heading == "" {
		named--
	}
	switch {
	case rr.perprof != nil && len(r.cells) < rr.perprof.leastCells():
		return fmt.Errorf("the line has %d values, but needs %d for the problem, the exit flag and the time", len(r.cells), rr.perprof.leastCells())
	case rr.perprof != nil:
		return nil
	case rr.delimiter == spaces && len(r.cells) != named:
		return fmt.Errorf("the row has %d cells under %d headings (%s); spaces cannot show an empty cell, so write F for each cost of a failed run, "+
			"and put a name that has spaces between quotation marks", len(r.cells), named, compare.ListSome("%.40q", rr.headings()))
	case countFilled(r.cells) == 1:
		return fmt.Errorf("the row is all in one cell; separate its cells by %q, as the headings are", rr.delimiter)
	case len(r.cells) < named:
		// People leave out the costs of a failure. Any other short row may have been cut off.
		if ending, known := statusOf(rr.cell(r, &rr.groups[0], status)); known && !isSolved(ending) && len(rr.groups) == 1 {
			return nil
		}
		return fmt.Errorf("the row has %d cells under %d headings; add the missing cells, which may be empty", len(r.cells), named)
	case countFilled(r.cells[named:]) > 0 || len(r.cells) > len(rr.columns) && rr.mayBeCutAtComma(r):
		return fmt.Errorf("the row has %d cells under %d headings; give each column a heading, and put a name or number with %q in it between quotation marks",
			len(r.cells), named, rr.delimiter)
	}
	return nil
}

// mayBeCutAtComma reports whether a number may have lost its decimals to the
// next cell, which pushes an empty last cell past the headings.
func (rr *rowReader) mayBeCutAtComma(r record) bool {
	digits := func(k int) bool { return r.cells[k] != "" && strings.Trim(r.cells[k], "+-0123456789eE") == "" }
	for _, g := range rr.groups {
		for f := sigma; f <= cpuSeconds && rr.delimiter == ','; f++ {
			if k := g.places[f].column; g.has(f) && digits(k) && digits(k+1) {
				return true
			}
		}
	}
	return false
}

// checkParts refuses a cell such as 18/63 under the heading NI/NF/NG.
func (rr *rowReader) checkParts(r record) error {
	for k, c := range rr.columns {
		if cell := cellAt(r.cells, k); len(c.parts) > 1 && cell != "" && !isMark(cell) && len(c.split(cell)) != len(c.parts) {
			return fmt.Errorf("the heading %.40q names %d values, but %.40q has %d; give them all, or write F for a failure",
				c.heading, len(c.parts), cell, len(c.split(cell)))
		}
	}
	return nil
}

// text takes off the apostrophe that keeps a name from being a spreadsheet's formula.
func (rr *rowReader) text(r record, g *group, f field) string {
	text := rr.cell(r, g, f)
	if strings.HasPrefix(text, "'") && strings.IndexAny(strings.TrimLeft(text, "' "), "=+-@") == 0 {
		return text[1:]
	}
	return text
}

func (rr *rowReader) readNumber(row *row, g *group, f field, text string) error {
	if err := row.set(f, text, rr.numbers); err != nil {
		return fmt.Errorf("%s %.40q %w", rr.heading(g, f), text, err)
	}
	return nil
}

func (row *row) countOrZero(f field) int {
	if !row.given[f] {
		return 0
	}
	return int(row.values[f])
}

func (row *row) set(f field, text string, numbers notation) error {
	row.values[f] = math.NaN()
	if text == "" {
		return nil
	}
	value, err := numbers.parse(text, f.isWhole())
	isCost, isKey, isFinal := f.isCost(), f == dimension || f == start, f == finalF || f == gradNorm
	is := func(words []string) bool { return err != nil && isAmong(words, text) }
	switch {
	case isKey && (err == nil || errors.Is(err, errNotANumber)):
		if err != nil || !isCount(value) {
			return errors.New("must be a whole number and not negative")
		}
		if f == dimension && value == 0 {
			return errors.New("must be at least 1")
		}
	case is(failureMarks), isCost && math.IsInf(value, 1):
		if isCost {
			row.failed = text
		}
		row.endsBadly = row.endsBadly || isFinal
		return nil
	case is(dashes), isCost && math.IsNaN(value):
		if isCost {
			row.dash = text
		}
		return nil
	case err != nil:
		return err
	case f.isWhole() && !isCount(value):
		return errors.New("must be a whole number and not negative; for a failure write F")
	case isCost && value < 0:
		return errors.New("must not be negative; for a failure write F")
	}
	row.values[f], row.given[f] = value, true
	row.endsBadly = row.endsBadly || isFinal && (math.IsNaN(value) || math.IsInf(value, 0))
	return nil
}

func isCount(value float64) bool {
	return value >= 0 && value <= largestCount && value == math.Trunc(value)
}

// run returns nil for a task that has no result.
func (rr *rowReader) run(r record, g *group, row *row) (*compare.Run, error) {
	ending, err := rr.status(r, g, row)
	if ending == missing || err != nil {
		return nil, err
	}
	measures, err := rr.readMeasures(r)
	if err != nil {
		return nil, err
	}
	run := &rr.lastRun
	*run.Details = compare.Details{Measures: measures}
	run.Worker = rr.builder.Worker(rr.text(r, g, worker))
	for f, c := range columnOf[:variant] {
		switch {
		case c == nil:
		case c.Kind == resultcolumn.Text:
			c.SetText(run, rr.text(r, g, field(f)))
		default:
			c.SetNumber(run, row.values[f], row.given[f])
		}
	}
	run.Status = ending
	return run, nil
}

func (rr *rowReader) status(r record, g *group, row *row) (solver.Status, error) {
	hasCost := slices.ContainsFunc(costs, func(f field) bool { return row.given[f] })
	text := rr.cell(r, g, status)
	if text != "" {
		ending, err := rr.readStatus(g, text)
		if isSolved(ending) && row.failed != "" {
			return "", fmt.Errorf("the status is %q but a cost is %q; correct one of them", text, row.failed)
		}
		if isSolved(ending) && row.endsBadly {
			rr.doubtful = append(rr.doubtful, r.line)
		}
		return ending, err
	}
	switch {
	case row.failed != "":
		return compare.Failed, nil
	case hasCost && g.has(status):
		return "", errors.New("the status is empty; write converged or failed")
	case hasCost && row.endsBadly:
		rr.notFinite = append(rr.notFinite, r.line)
		return solver.NonFinite, nil
	case hasCost:
		return solver.Converged, nil
	case row.dash != "":
		return "", fmt.Errorf("%q may mean that the run failed or that it was not made; write F for a failure, or leave the costs empty", row.dash)
	}
	return missing, nil
}
