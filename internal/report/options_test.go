package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
)

const twoSolvers = `solver,problem,n,status,NI,NF,NG,f,grad_norm
a,p,10,converged,4,10,10,1.5e-9,2e-7
b,p,10,converged,5,19,2,-3,0
a,q,100,converged,100,1,1,0,0
b,q,100,converged,104,1,5,0,0
`

func TestMetricMayBeAFormula(t *testing.T) {
	results := comparetest.CSV(t, "t.csv", twoSolvers)
	r := reportWith(t, results, Options{Metric: "f_evals + 3*g_evals"})
	// The costs are 40 and 4 for a, and 25 and 16 for b. The ratio is √(25/40 · 16/4).
	expect(t, words(t, r, ""), "it needs 1.581 times the cost f_evals + 3*g_evals", "44 100.0", "41* 93.2", "Cost: f_evals + 3*g_evals")
	expect(t, printed(t, r, CSV, Layout{}), "finding,stop_rule,cost,cost_percent,")
	expect(t, r.figures().all()[0].name, "profile-cost")
	expect(t, words(t, reportWith(t, results, Options{Metric: "NF + n*NG", Columns: []string{"cost"}}), "results"), "p † 10 110 39* q 100 101* 501")

	for metric, want := range map[string]string{"NG - NF": "is -17 for b on p at n = 10", "NF + cpu": `"a" give no NF + cpu`} {
		_, err := New(results, Options{Metric: metric})
		expect(t, fmt.Sprint(err), want)
	}
}

func TestColumnsAndTies(t *testing.T) {
	r := reportWith(t, comparetest.CSV(t, "t.csv", twoSolvers), Options{Metric: "NI", Columns: []string{"NI", "f", "grad_norm"}, Ties: 0.05})
	expect(t, words(t, r, "results"), "NI f ‖g‖", "p † 10 4* 1.5000e-09 2.0e-07 5 -3.0000e+00 0.0e+00", "100 100* 0.0000e+00 0.0e+00 104*", "at most 5% are a tie")
	expect(t, printed(t, r, CSV, Layout{Table: "versus"}), "b,a,iterations,0,1,1,")
}

func TestTablesOfMeasures(t *testing.T) {
	results := comparetest.CSV(t, "t.csv", `solver,problem,n,status,NI
a,photo,9,converged,4
b,photo,9,converged,5
c,photo,9,max_iterations,50
a,fit,2,converged,1
`)
	for s, psnr := range []float64{30.014, 31.2, 35} {
		results.Run(s, 0).Details = &compare.Details{Measures: map[string]float64{"psnr": psnr}}
	}
	results.Run(0, 1).Details = &compare.Details{Measures: map[string]float64{"size": 0.123456}}
	r := reportOn(t, results)
	expect(t, words(t, r, "psnr"), "photo 9 4* 30.01 5 31.20* 50 F 35.00 NI: iterations; PSNR:")
	expect(t, words(t, r, "measures"), "fit 2 0.12346 missing missing")
	expect(t, words(t, r, ""), "Restored images", "Measures at the last point")
	expect(t, printed(t, r, CSV, Layout{Table: "results"}), ",psnr,size,cause\n", ",30.014,,\n", ",,0.123456,\n")
	lacks(t, printed(t, r, CSV, Layout{Table: "psnr"}), "fit")
}

func TestShortTimesAreShownOnlyOnRequest(t *testing.T) {
	results := comparetest.CSV(t, "t.csv", `solver,problem,n,status,NI,CPU
a,photo,9,converged,4,0.2
b,photo,9,converged,5,0.3
a,fit,2,converged,1,0.0001
b,fit,2,converged,1,0.0002
`)
	for s := range 2 {
		results.Run(s, 0).Details = &compare.Details{Measures: map[string]float64{"psnr": 30}}
	}
	r := reportOn(t, results)
	lacks(t, words(t, r, "results")+words(t, r, "totals"), "CPU")
	expect(t, printed(t, r, CSV, Layout{Table: "totals"}), "cpu_seconds")
	for _, options := range []Options{{Columns: []string{"cpu_seconds"}}, {Metric: "cpu_seconds"}} {
		expect(t, words(t, reportWith(t, results, options), "results"), "0.00010", "too short to compare")
	}
	expect(t, words(t, r, "psnr"), "CPU")
	lacks(t, words(t, r, "psnr"), "too short")
}

func TestSweepFileShapesTheReport(t *testing.T) {
	sweep := comparetest.Begin(t, `
name: my study
methods: [hz, fr, {name: my_beta, beta: '0', sigma: [0.1, 0.4]}]
problems: tridia
dimensions: 4
report:
  baseline: fr
  metric: iterations
  figure_size: 250pt x 180pt
  latex: {my_beta: '$\beta_k^{new}$'}`)
	for task := range 4 {
		sweep.Record(task, comparetest.Converged(10-task), "cpu")
	}
	results, dir := sweep.Load(), t.TempDir()
	save(t, reportWith(t, results, StoredOptions(results)), dir, ByRun)
	expect(t, read(t, dir, "tables/versus.tex"), "Against fr, in iterations", `{$\beta_k^{new}$} ($\sigma$ = 0.4) &`, `\label{tab:my-study-versus}`)
	expect(t, read(t, dir, "report.tex"), `\label{fig:my-study-profile-iterations}`, `settings of {$\beta_k^{new}$}`)
	expect(t, read(t, dir, "figures/profile-iterations.svg"), `width="250pt" height="180pt"`, ">β<", ">new<")
	for _, name := range []string{"report.md", "report.html", "results.csv", "summary.json", "figures/pairwise-iterations.csv", "figures/sigma-c-iterations.csv"} {
		text, _, _ := strings.Cut(read(t, dir, name), "<pre>") // the sweep file follows
		lacks(t, text, `\beta_k^`, "\x02", "\x0e")
	}

	withoutBaseline, err := results.Filter(compare.Filter{Solvers: []string{"hz", "my_beta"}})
	testkit.Check(t, err)
	expect(t, words(t, reportWith(t, withoutBaseline, StoredOptions(withoutBaseline)), "versus"), "Against hz, in iterations")
}

func TestRerunKeepsWhatAReportWrote(t *testing.T) {
	dir := t.TempDir()
	small := Options{FigureSize: reportspec.Size{Width: 170}} // which is quick to draw
	alone, pair := reportWith(t, comparetest.Costs(t, []float64{1}), small), reportWith(t, comparetest.Costs(t, []float64{1}, []float64{2}), small)
	save(t, pair, dir, pair.ByReport())
	for range 2 {
		if kept := save(t, alone, dir, ByRun); !slices.Contains(kept, filepath.FromSlash("figures/profile-iterations.pdf")) || len(kept) != 5 {
			t.Errorf("a run kept %v", kept)
		}
	}
	read(t, dir, "figures/profile-iterations.pdf")

	testkit.Check(t, os.WriteFile(filepath.Join(dir, authorsFile), []byte("damaged"), 0o600))
	if kept := save(t, alone, dir, ByRun); len(kept) != 5 {
		t.Errorf("with unknown authors, a run kept %v", kept)
	}
}

func TestTracesTakeLabelsAndSize(t *testing.T) {
	dir := t.TempDir()
	options := Options{FigureSize: reportspec.Size{Width: 250, Height: 180}, LaTeX: map[string]string{"mine": `$\beta^{new}$`}}
	_, err := SaveTraces(t.Context(), dir, options, Trace{Label: "mine sigma=0.1", Points: []TracePoint{{0, 9, 3, missing, 2}, {1, 1, 2, missing, 7}}})
	testkit.Check(t, err)
	expect(t, read(t, dir, "convergence-gradient.svg"), `width="250pt" height="180pt"`, ">new<")
	expect(t, read(t, dir, "convergence-gradient.csv"), "\nmine sigma=0.1,0,3\n")
}
