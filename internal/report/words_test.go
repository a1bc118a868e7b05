package report

import (
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// withAxes has four solvers and two problems, whose labels all have settings. The first task has the given outcome.
func withAxes(t *testing.T, first messages.Outcome) *compare.Results {
	sweep := comparetest.Begin(t, `
methods: {name: mine, beta: lambda, params: {lambda: [-0.5, 0.01]}}
initial_step: [unit, norm-ratio]
problems: {name: ridge, f: "mu*x[1]^2", start: 1, params: {mu: [1, 2]}}
dimensions: 1`)
	sweep.Record(0, first, "cpu")
	for task := 1; task < 8; task++ {
		sweep.Record(task, comparetest.Converged(5+task), "cpu")
	}
	return sweep.Load()
}

func TestDocumentsHaveWordsAndDataHaveLabels(t *testing.T) {
	r, dir := reportWith(t, withAxes(t, comparetest.Converged(5)), Options{AllSettings: true}), t.TempDir()
	save(t, r, dir, ByRun)
	for _, file := range []string{"report.md", "report.html", "report.tex", "figures/profile-evaluations.svg"} {
		lacks(t, read(t, dir, file), "lambda=", "mu=", "initial_step=", `initial\_step`)
	}
	expect(t, read(t, dir, "report.md"), "| mine (λ = −0.5, first trial unit) |", "| ridge, μ = 2 |")
	expect(t, read(t, dir, "tables/solved.tex"), `mine ($\lambda$ = 0.01, first trial norm-ratio) &`)
	const label = "mine lambda=-0.5 initial_step=unit"
	for _, file := range []string{"results.csv", "summary.csv", "summary.json", "figures/profile-evaluations.csv"} {
		expect(t, read(t, dir, file), label)
		lacks(t, read(t, dir, file), "λ", "μ")
	}
	expect(t, words(t, r, resultsTable), label, "ridge mu=2")
}

func TestADiffHasWordsForPeopleAndCodesForPrograms(t *testing.T) {
	diff, err := compare.NewDiff(withAxes(t, messages.Outcome{Status: solver.LineSearchFailed}), withAxes(t, messages.Outcome{Status: solver.StopRule}))
	testkit.Check(t, err)
	for format, want := range map[Format]string{
		Markdown: "| mine (λ = −0.5, first trial unit) | ridge, μ = 1 | 1 | search failed | stop rule |",
		LaTeX:    "& search failed & stop rule",
		CSV:      "mine lambda=-0.5 initial_step=unit,ridge mu=1,1,0,line_search_failed,stop_rule,",
		JSON:     `"status_before": "line_search_failed"`,
	} {
		var text strings.Builder
		testkit.Check(t, PrintDiff(&text, diff, format, Layout{}))
		expect(t, text.String(), want)
	}
}

func TestTheUsualSafeguardHasARowName(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: [fr, hs], safeguard: [descent, none], problems: tridia, dimensions: 4}")
	for task := range 4 {
		sweep.Record(task, comparetest.Converged(5), "cpu")
	}
	r := reportOn(t, sweep.Load())
	expect(t, words(t, r, "conditions"), "hs default 1", "hs safeguard none 1")
	expect(t, printed(t, r, JSON, Layout{Table: "conditions"}), `"condition": null`, `"condition": "safeguard=none"`)
}

func TestATableThatWordsMakeNarrowerKeepsItsLabels(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: [fr, hs], line_search: [more-thuente, backtracking], problems: tridia, dimensions: 4}")
	for task := range 4 {
		sweep.Record(task, comparetest.Converged(5), "cpu")
	}
	r, dir := reportOn(t, sweep.Load()), t.TempDir()
	save(t, r, dir, ByRun)
	for _, text := range []string{read(t, dir, "tables/results.tex"), printed(t, r, LaTeX, Layout{Table: resultsTable})} {
		lacks(t, text, "part 1 of")
		expect(t, text, `\label{tab:study-results}\label{tab:study-results-2}`, `\ref{tab:results-2} also refers`)
	}
}

func TestATableWithoutItsShortTimesKeepsItsLabels(t *testing.T) {
	sweep := comparetest.Begin(t, "{methods: [fr, hs, dy, cd], problems: tridia, dimensions: 4}")
	for task := range 4 {
		outcome := comparetest.Converged(1000)
		outcome.CPUSeconds = 1e-5
		sweep.Record(task, outcome, "cpu")
	}
	r, dir := reportOn(t, sweep.Load()), t.TempDir()
	save(t, r, dir, ByRun)
	for _, text := range []string{read(t, dir, "tables/results.tex"), printed(t, r, LaTeX, Layout{Table: resultsTable})} {
		lacks(t, text, "part 1 of", "CPU")
		expect(t, text, `\label{tab:study-results-2}`)
	}
}
