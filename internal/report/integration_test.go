//go:build integration

package report

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/report/mathtex"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/browsertest"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func saved(t *testing.T, results *compare.Results) string {
	t.Helper()
	dir := t.TempDir()
	save(t, reportOn(t, results), dir, ByRun)
	return dir
}

func command(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output[max(0, len(output)-2000):])
	}
	return string(output)
}

// typeset compiles a document and returns the text of its pages.
func typeset(t *testing.T, dir, name string) string {
	t.Helper()
	log := command(t, dir, "pdflatex", "-halt-on-error", "-no-shell-escape", name+".tex")
	for _, fault := range []string{`Overfull \hbox`, "Float too large", "multiply defined"} {
		if _, where, found := strings.Cut(log, fault); found {
			t.Errorf("%s%.300s", fault, where)
		}
	}
	return strings.Join(strings.Fields(command(t, dir, "pdftotext", "-layout", name+".pdf", "-")), " ")
}

func TestIntegrationLaTeXCompiles(t *testing.T) {
	t.Run("awkward labels", func(t *testing.T) {
		dir := saved(t, labelled(t, awkwardLabels...))
		expect(t, typeset(t, dir, "report"), "b & <script>50%", "=1+1", `[x] \input{no} $#`, "[U+6728]")
		expect(t, command(t, dir, "pdftotext", "figures/profile-iterations.pdf", "-"), "a_b & <script>50%", "τ, iterations", "β–Ribière")
	})
	for _, solvers := range []int{2, 6, 30} {
		t.Run(fmt.Sprint(solvers, " solvers"), func(t *testing.T) {
			dir := saved(t, comparetest.Random(t, solvers, 15, 4))
			expect(t, typeset(t, dir, "report"), "problem-14 4000", "Performance profile of CPU time")
		})
	}
	t.Run("setups and params", func(t *testing.T) {
		dir := saved(t, finished(t, "{methods: [prp+, {name: my_β, beta: t, params: {t: [0, 1]}}], setups: standard, problems: [small], dimensions: 2}"))
		expect(t, typeset(t, dir, "report"), "over all setups", "For the setups bisection-0.1 and bisection-0.9", "under each setup: the ratio")
	})
	t.Run("a table in a two-column manuscript", func(t *testing.T) {
		dir := saved(t, comparetest.Costs(t, []float64{1000, 234}, []float64{600, 17}))
		paper := `\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}\input{tables/totals}\end{document}`
		testkit.Check(t, os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(paper), 0o600))
		expect(t, typeset(t, dir, "paper"), "a 1234 100.0 b 617 50.0")
	})
}

// finished returns a sweep in which every task has a made-up result.
func finished(t *testing.T, source string) *compare.Results {
	s, err := sweep.Parse("study.yaml", []byte(source))
	testkit.Check(t, err)
	builder := compare.NewSweepBuilder(compare.Source{Name: s.Name}, s)
	for task := range s.Len() {
		builder.Add(task, comparetest.Converged(1+task%17), nil, compare.Worker{CPU: "Z80"})
	}
	return builder.Results()
}

const twoColumns = `\documentclass[twocolumn]{article}\usepackage{booktabs,longtable,graphicx}\extrafloats{100}\begin{document}`

func TestIntegrationTwoStudiesFitInOneTwoColumnPaper(t *testing.T) {
	var methods []string
	for _, method := range solver.Catalogue() {
		methods = append(methods, method.Name)
	}
	searches := setting.Named("line_search").Names
	dir := t.TempDir()
	var studies []*compare.Results
	for name, source := range map[string]string{
		"methods": "methods: [" + strings.Join(methods, ", ") + "]\nproblems: [tridia, arwhead]\ndimensions: 12",
		"searches": "methods: [prp, {name: my_β, beta: '0', citation: 'A_1 and {B, C & D (2030)'}]\nline_search: [" + strings.Join(searches, ", ") + `]
problems: andrei
dimensions: 24
report: {latex: {my_β: '$\beta_k^{\text{new}}$'}, figure_size: 8cm}`,
	} {
		results := finished(t, "name: "+name+"\n"+source)
		studies = append(studies, results)
		save(t, reportWith(t, results, StoredOptions(results)), filepath.Join(dir, name), ByRun)
	}
	paper := twoColumns
	for _, study := range []string{"methods", "searches"} {
		for _, file := range []string{"setup", "tables/problems", "tables/totals", "tables/results"} {
			paper += `\input{` + study + "/" + file + "}\n"
		}
		paper += `\clearpage `
	}
	both, err := compare.Merge(studies...)
	testkit.Check(t, err)
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "all.bib"), []byte(reportOn(t, both).provenance().study().Text().BibTeX()), 0o600))
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(paper+`\raggedright\bibliographystyle{plain}\bibliography{all}\end{document}`), 0o600))
	command(t, dir, "pdflatex", "-halt-on-error", "paper.tex")
	lacks(t, command(t, dir, "bibtex", "paper"), "Warning")
	command(t, dir, "pdflatex", "-halt-on-error", "paper.tex")
	text := typeset(t, dir, "paper")
	expect(t, text, "Experimental setup.", "lists the problems.", "ext-rosenbrock", "Fletcher and C. M. Reeves")
	lacks(t, text, "[?]", "??")
}

func TestIntegrationManuscriptPageCompilesAsPrinted(t *testing.T) {
	block := func(language string) string {
		_, rest, _ := strings.Cut(read(t, "../../docs/guides/manuscript.md"), "```"+language+"\n")
		text, _, _ := strings.Cut(rest, "```")
		return text
	}
	results, dir := finished(t, "name: mine\n"+block("yaml")), t.TempDir()
	save(t, reportWith(t, results, StoredOptions(results)), filepath.Join(dir, "cgsweep-results", "mine"), ByRun)
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(block("latex")), 0o600))
	command(t, dir, "pdflatex", "-halt-on-error", "paper.tex")
	command(t, dir, "bibtex", "paper")
	command(t, dir, "pdflatex", "-halt-on-error", "paper.tex")
	lacks(t, typeset(t, dir, "paper"), "[?]", "??")
}

func TestIntegrationEveryProblemFormulaAndLabelCompiles(t *testing.T) {
	paper := `\documentclass{article}\begin{document}`
	mgh, _ := problem.Set("mgh")
	small, _ := problem.Set("small")
	for _, d := range slices.Concat(problem.Catalogue(), mgh, small) {
		for _, text := range append(slices.Collect(maps.Values(d.Where)), d.F) {
			paper += "$" + new(mathtex.Printer).Formula(text) + "$\\par\n"
		}
	}
	parts := strings.Fields(`$ $ $ $ { { } } ^ _ ' a 1 - [ * ~ \, \beta \hat \widehat \overline \mathrm \mathcal \text \textbf \emph \mbox \_ \{ \% \prime`)
	random := rand.New(rand.NewPCG(1, 2))
	for accepted := 0; accepted < 3000; {
		label := ""
		for range 1 + random.IntN(6) {
			label += parts[random.IntN(len(parts))] + strings.Repeat(" ", random.IntN(2))
		}
		if random.IntN(4) > 0 {
			label = "$" + label + "$"
		}
		if _, err := texlabel.Parse(label); err == nil {
			paper += table.EscapeLaTeX(texlabel.Embed("plain", label)) + "\\par\n"
			accepted++
		}
	}
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(paper+`\end{document}`), 0o600))
	command(t, dir, "pdflatex", "-halt-on-error", "paper.tex")
}

func TestIntegrationPageWorksInChromium(t *testing.T) {
	browser := browsertest.Start(t)
	open := func(results *compare.Results) { browser.Open("file://" + saved(t, results) + "/report.html") }
	shows := func(selector string, want ...string) {
		t.Helper()
		if got := browser.Texts(selector); !slices.Equal(got, want) {
			t.Errorf("%s shows %q, want %q", selector, got, want)
		}
	}
	const cheapest, solved = ".key tbody td:nth-child(2)", ".key tbody td:nth-child(3)"

	// With a in the profile, b and c look alike; without it, b is plainly better.
	open(comparetest.Costs(t, []float64{1, 1, 1, 1, missing}, []float64{2, 2, 20, failed, 1}, []float64{3, 3, 100, 4, 2}))
	shows(cheapest, "100.0%", "0.0%", "0.0%")
	shows(solved, "100.0%", "75.0%", "100.0%")
	browser.Click(".key tbody tr:first-child input")
	shows(cheapest, "", "80.0%", "20.0%")
	shows(".instances", "5")
	shows(".curve title", "c", "b")

	const costsOfB = "#results tbody td:nth-child(4)"
	browser.Click(`#results [data-column="3"] button`)
	shows(costsOfB, "1", "2", "2", "20", "F")
	browser.Click(`#results [data-column="3"] button`)
	shows(costsOfB, "20", "2", "2", "1", "F")

	open(labelled(t, awkwardLabels...))
	shows(".key label", awkwardLabels...)
	shows("#solved tbody td:first-child", awkwardLabels...)
	shows("h1", awkwardLabels[0])
	browser.Look("awkward")

	for _, solvers := range []int{2, 6, 30} {
		results := comparetest.Random(t, solvers, 10, 4)
		open(results)
		browser.Click(".tabs button:last-child")
		var want []string
		shown := reportOn(t, results).shown()
		for _, curve := range shown.results.Only(shown.drawn()).PerformanceProfile(compare.CPUSeconds).Curves {
			share := 0.0
			if curve[0].X == 1 {
				share = curve[0].Share
			}
			want = append(want, fmt.Sprintf("%.1f%%", 100*share))
		}
		shows(cheapest, want...)
		browser.Look(fmt.Sprint(solvers, "-solvers"))
	}

	for _, url := range browser.Requests() {
		if !strings.HasSuffix(url, "/report.html") && !strings.HasPrefix(url, "data:") {
			t.Errorf("the page asked for %s", url)
		}
	}
}

func TestIntegrationLabelsOfBothReleasesResolve(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"one", "two"} {
		results := finished(t, "{methods: [fr, hz], problems: tridia, dimensions: 4, name: "+name+"}")
		for _, tableName := range []string{"totals", "solved"} {
			text := printed(t, reportOn(t, results), LaTeX, Layout{Table: tableName})
			testkit.Check(t, os.WriteFile(filepath.Join(dir, name+"-"+tableName+".tex"), []byte(text), 0o600))
		}
	}
	for k, packages := range []string{"booktabs", "booktabs,hyperref"} {
		// The paper's own last table keeps its label.
		paper := `\documentclass{article}\usepackage{` + packages + `}\begin{document}
See \ref{tab:totals}, \ref{tab:one-totals}, \ref{tab:two-totals} and \ref{tab:solved}.
\input{one-solved}\input{one-totals}\input{two-totals}\begin{table}[p]\caption{Ours}\label{tab:solved}\end{table}\end{document}`
		name := fmt.Sprint("paper", k)
		testkit.Check(t, os.WriteFile(filepath.Join(dir, name+".tex"), []byte(paper), 0o600))
		command(t, dir, "pdflatex", "-halt-on-error", name+".tex")
		expect(t, typeset(t, dir, name), "See 2, 2, 3 and 4.")
	}
}
