package resultcsv

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// findMeasures marks the columns that hold a problem's measures. In our own
// results.csv they follow the column threads, and may have any name, even one
// such as "size" that means something else in other files. A column psnr is a
// measure in every file with one row for each run.
func (s *sheet) findMeasures() {
	headings := s.headings()
	last := slices.Index(headings, threads.String())
	isOurs := last >= 0 && slices.Contains(headings[:last], slopeSteps.String())
	for k, heading := range headings {
		isSetting := slices.Contains(compare.VariantKeys, heading) && slices.Index(headings, heading) == k
		switch {
		case strings.EqualFold(heading, "psnr") && !isOurs:
			heading = "psnr"
		case !isOurs || k <= last || isSetting || heading == "":
			continue
		case isOfClaim(headings, k) && !s.claimsAreMeasures:
			s.columns[k] = column{heading: s.columns[k].heading, isOfClaim: true}
			continue
		}
		if s.holdsOnlyNumbers(k) {
			s.columns[k] = column{heading: s.columns[k].heading, measure: heading}
			s.measures = append(s.measures, k)
		}
	}
}

// isOfClaim reports whether column k is one of the pair NAME_violations and NAME_first. Measures
// may have such names too, but they stand before the column cause.
func isOfClaim(headings []string, k int) bool {
	// A column gets an underscore at its end if a measure has its name.
	bare := func(k int) string { return strings.TrimRight(cellAt(headings, k), "_") }
	isPair := func(first int) bool {
		name, found := strings.CutSuffix(bare(first), "_violations")
		return found && bare(first+1) == name+"_first"
	}
	return slices.Contains(headings[:k], "cause") && (isPair(k) || isPair(k-1))
}

func (s *sheet) holdsOnlyNumbers(k int) bool {
	for r := range untilError(s.records()) {
		if cell := cellAt(r.cells, k); cell != "" && !textfile.IsNumber(cell) && !isMark(cell) {
			return false
		}
	}
	return true
}

// readMeasures returns nil if the row has none.
func (rr *rowReader) readMeasures(r record) (measures map[string]float64, err error) {
	for _, k := range rr.measures {
		var row row
		if err := row.set(finalF, cellAt(r.cells, k), rr.numbers); err != nil {
			return nil, fmt.Errorf("%s %.40q %w", rr.columns[k].heading, r.cells[k], err)
		}
		if !row.given[finalF] {
			continue
		}
		if measures == nil {
			measures = make(map[string]float64, len(rr.measures))
		}
		measures[rr.columns[k].measure] = row.values[finalF]
	}
	return measures, nil
}
