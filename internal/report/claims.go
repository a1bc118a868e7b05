package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/report/setup"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// claimReport presents what the runs showed about their solvers' claims.
type claimReport struct {
	*analysis
	totals []compare.ClaimTotal
}

func (a *analysis) claims() claimReport { return claimReport{a, a.results.ClaimTotals()} }

func (c claimReport) table() summary {
	var rows [][]table.Cell
	anyNotFinite := false
	for _, total := range c.totals {
		var cases []string
		var worstRatio table.Cell
		for _, worst := range total.WorstCases() {
			equation := worst.String()
			if c.spelling == inLaTeX {
				equation = setup.WorstCase(c.results.Solvers[total.Solver], worst)
			}
			cases = append(cases, equation)
			worstRatio = table.Number(worst.Ratio, table.Exact)
		}
		if len(cases) > 1 {
			worstRatio = table.Cell{}
		}
		anyNotFinite = anyNotFinite || total.NotFinite > 0
		rows = append(rows, []table.Cell{
			table.Text(c.label(total.Solver)), table.Text(total.Name), table.Text(total.Test),
			table.Count(int(total.Checked)), table.Count(int(total.NotFinite)), table.Count(int(total.Violations)), table.Count(total.Runs),
			table.Text(strings.Join(cases, "; ")), worstRatio,
		})
	}
	return newSummary(table.Table{
		Name: "claims", Title: "Claims, checked on each direction", Keys: 2,
		Note: "Runs: those with a violation. The worst case is the direction that came nearest to a bound, or went furthest beyond it." +
			when(anyNotFinite, " Directions that are not finite were not checked."),
		Columns: []table.Column{
			solverColumn,
			{Key: "claim", Title: "Claim"},
			{Key: "test", DataOnly: true},
			{Key: "checked", Title: "Directions", Numeric: true},
			{Key: "not_finite", Title: "Not finite", Numeric: true, DataOnly: !anyNotFinite},
			{Key: "violations", Title: "Violations", Numeric: true},
			{Key: "runs", Title: "Runs", Numeric: true},
			{Key: "worst_case", Title: "Worst case"},
			{Key: "worst_ratio", Numeric: true, DataOnly: true},
		},
	}, rows)
}

// byMethod adds up the totals of all settings of a method. Each sum keeps the solver that
// has its smallest violation.
func (c claimReport) byMethod() (sums []compare.ClaimTotal) {
	places := map[[3]string]int{}
	for _, total := range c.totals {
		key := [3]string{c.results.Solvers[total.Solver].GroupName(), total.Name, total.Test}
		k, isKnown := places[key]
		if !isKnown {
			places[key], sums = len(sums), append(sums, total)
			continue
		}
		sum := &sums[k]
		if total.Runs > 0 && (sum.Runs == 0 || sum.IsLargerThan(c.results.Instances, total.Smallest, total.First)) {
			sum.Solver, sum.Smallest, sum.First = total.Solver, total.Smallest, total.First
		}
		sum.Checked += total.Checked
		sum.Violations += total.Violations
		sum.Runs += total.Runs
	}
	return sums
}

// sentences returns those about violated claims, which lead the verdict, and the one about the others.
func (c claimReport) sentences() (violated, others []string) {
	var names, unshown, unchecked []string
	var directions []int64
	shown := 0
	for _, sum := range c.byMethod() {
		name := sum.Name + " of " + c.name(c.results.Solvers[sum.Solver].GroupName())
		switch {
		case sum.Checked == 0:
			unchecked = append(unchecked, name)
		case sum.Violations == 0:
			names, directions = append(names, name), append(directions, sum.Checked)
		case shown < fewOthers:
			violated = append(violated, c.violation(name, sum)...)
			shown++
		default:
			unshown = append(unshown, name)
		}
	}
	if unshown != nil {
		violated = append(violated, "Also violated: "+enumerate(unshown)+". See the table claims.")
	}
	if names != nil {
		others = append(others, fmt.Sprintf("No violation in %s%s directions%s: %s. This is evidence, not a proof.",
			when(slices.Min(directions) < slices.Max(directions), "at least "), humanize.Comma(slices.Min(directions)), when(len(names) > 1, " each"), enumerate(names)))
	}
	if unchecked != nil {
		others = append(others, "No direction could be checked for "+enumerate(unchecked)+".")
	}
	return violated, others
}

func (c claimReport) violation(name string, sum compare.ClaimTotal) []string {
	instance, solver := c.results.Instances[sum.Smallest], c.results.Solvers[sum.Solver]
	place := fmt.Sprintf("%s at n = %d", instance.Problem, instance.Dimension)
	command := fmt.Sprintf("coordinator solve %s --method %s --problem %s --dimension %d", shellWord(solver.SweepFile),
		shellWord(strings.TrimSuffix(solver.Label, solver.SourceSuffix)), shellWord(instance.Problem), instance.Dimension)
	if instance.Start > 0 {
		place += fmt.Sprintf(" from start %d", instance.Start)
		command += fmt.Sprintf(" --start %d", instance.Start)
	}
	sides := sum.FirstSides(sum.First)
	return []string{
		fmt.Sprintf("The claim %s is violated by %s of %s directions, in %s. The smallest case is %s, at k = %d%s. This shows it:",
			name, humanize.Comma(sum.Violations), humanize.Comma(sum.Checked), count(sum.Runs, "run"), place, sum.First.First, when(sides != "", ", where "+sides)),
		command,
	}
}

var plainShellWord = regexp.MustCompile(`^[\w+.,:/-]+$`)

// shellWord quotes a text for a POSIX shell.
func shellWord(text string) string {
	if plainShellWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// claimColumns returns the two columns of results.csv for each name of a claim.
func claimColumns(results *compare.Results) (columns []csvColumn) {
	var names []string
	places := map[string]map[*compare.Solver]int{}
	for s := range results.Solvers {
		for k, claim := range results.Solvers[s].Claims() {
			if places[claim.Name] == nil {
				names, places[claim.Name] = append(names, claim.Name), map[*compare.Solver]int{}
			}
			places[claim.Name][&results.Solvers[s]] = k
		}
	}
	for _, name := range names {
		column := func(suffix string, isFirst bool) csvColumn {
			return csvColumn{name + suffix, func(r resultRow) table.Cell {
				switch k, hasClaim := places[name][r.solver]; {
				case !hasClaim || k >= len(r.run.Claims) || isFirst && r.run.Claims[k].Violations == 0:
					return table.Cell{}
				case isFirst:
					return table.Count(int(r.run.Claims[k].First))
				default:
					return table.Count(int(r.run.Claims[k].Violations))
				}
			}}
		}
		columns = append(columns, column("_violations", false), column("_first", true))
	}
	return columns
}
