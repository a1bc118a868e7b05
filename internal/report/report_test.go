package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"
	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

var failed, missing = math.Inf(1), math.NaN()

func reportOn(t rapid.TB, results *compare.Results) *Report {
	t.Helper()
	r, err := New(results, Options{})
	testkit.Check(t, err)
	return r
}

func printed(t rapid.TB, r *Report, format Format, layout Layout) string {
	t.Helper()
	var text strings.Builder
	testkit.Check(t, r.Print(&text, format, layout))
	return text.String()
}

func save(t testing.TB, r *Report, dir string, author Author) (kept []string) {
	t.Helper()
	kept, err := r.Save(t.Context(), dir, author)
	testkit.Check(t, err)
	return kept
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	testkit.Check(t, err)
	return string(data)
}

func expect(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("missing %q in:\n%.3000s", part, text)
		}
	}
}

func TestRatioNeverRoundsToOne(t *testing.T) {
	for value, want := range map[float64]string{1: "1.000", 0.9998: "0.9998", 1.00004: "1.00004", 0.01234: "0.0123", 123.4: "123"} {
		if got := ratio(value); got != want {
			t.Errorf("%v: %s, want %s", value, got, want)
		}
	}
}

func TestUnfinishedSweep(t *testing.T) {
	sweep := comparetest.Begin(t, `
methods: [fr, sls, {method: hs, stop: {tolerance: 1e-3}}]
problems: [tridia, arwhead]
dimensions: [10]`)
	sweep.Record(0, comparetest.Converged(10), "Old")
	sweep.Record(1, comparetest.Converged(5), "New")
	sweep.Record(2, messages.Outcome{Status: solver.NonFinite, F: messages.Float(math.NaN()), GradNorm: messages.Float(math.Inf(1))}, "New")
	sweep.Record(3, messages.Outcome{Status: solver.Error, Error: "out of\x1b[2J memory"}, "New")
	r := reportOn(t, sweep.Load())

	expect(t, strings.Join(strings.Fields(printed(t, r, Text, Layout{})), " "),
		"tridia 10 10 20 11 1.00* 5* 10* 6* 1.00* F (not finite) arwhead 10 error missing missing",
		"fr 1 0 1 0 sls 1 0 0 1 hs 0 1 0 1 1 not finite",
		"fr and sls solved the most: 1 of 1 instance with a result from every solver.",
		"Missing: 2 of 6 results.", "The first is fr on arwhead at n = 10: out of�[2J memory.",
		"different CPUs (New and Old)", "the same stopping test", "sls is a reconstruction")

	rows := printed(t, r, CSV, Layout{Table: resultsTable})
	expect(t, rows,
		"solver,method,problem,dimension,start,sigma,c,status,iterations,f_evals,g_evals,restarts,f,grad_norm,cpu_seconds,worker,",
		"\nsls,sls,tridia,10,0,0.1,0.1,converged,5,10,6,0,0,0,1,on New,0,0.0001,r=1,strong-wolfe,quadratic,powell,slopes,,0,1,,none,,,,,\n",
		"\nhs,hs,tridia,10,0,0.1,,non_finite,0,0,0,0,NaN,+Inf,0,on New,")
	if again := printed(t, reportOn(t, comparetest.CSV(t, "r.csv", rows)), CSV, Layout{Table: resultsTable}); again != rows {
		t.Errorf("results.csv changes when it is read and written:\n%s", again)
	}
	expect(t, printed(t, r, JSON, Layout{}), `"f": "NaN", "grad_norm": "+Inf"`)

	var page strings.Builder
	testkit.Check(t, r.WriteHTML(&page))
	expect(t, page.String(), "β = dot(g, y) / -dot(g_prev, d)", "‖g‖∞ ≤ 0.001", "problems: [tridia, arwhead]", "numerics version", "f = ")
}

// awkwardLabels are special in HTML, LaTeX, Markdown or a spreadsheet.
var awkwardLabels = []string{
	`a_b & <script>50%`, `=1+1`, `</script><img src=x onerror="throw 1">`, `[x] \input{no} $#~^|"`, `*β–Ribière 木🙂`, `'@sum`,
}

// labelled returns results on eight problems, the first with an awkward name.
func labelled(t *testing.T, labels ...string) *compare.Results {
	builder := compare.NewBuilder(labels[0])
	for p := range 8 {
		for s, label := range labels {
			instance := compare.Instance{Problem: fmt.Sprint("p", p), Dimension: 10}
			if p == 0 {
				instance.Problem = labels[0]
			}
			run := &compare.Run{Status: solver.Converged, Iterations: float64(1 + (s+1)*(p+2)%7), FEvals: missing, GEvals: missing, CPUSeconds: missing, Details: new(compare.Details)}
			testkit.Check(t, builder.Add(compare.Solver{Label: label, Sigma: missing, C: missing}, instance, run))
		}
	}
	return builder.Results()
}

func TestLabelsStayText(t *testing.T) {
	r := reportOn(t, labelled(t, awkwardLabels...))
	rows := printed(t, r, CSV, Layout{Table: resultsTable})
	expect(t, rows, "\n'=1+1,", "\n''@sum,")
	expect(t, printed(t, r, CSV, Layout{}), "\n'=1+1,")
	for s, solver := range comparetest.CSV(t, "r.csv", rows).Solvers {
		if solver.Label != awkwardLabels[s] {
			t.Errorf("%q came back as %q", awkwardLabels[s], solver.Label)
		}
	}
	var page strings.Builder
	testkit.Check(t, r.WriteHTML(&page))
	for _, text := range []string{page.String(), printed(t, r, Markdown, Layout{})} {
		if strings.Contains(text, "<script>50") || strings.Contains(text, "<img") {
			t.Errorf("a label became markup in:\n%.200s", text)
		}
	}
}

func TestAnyResultsCanBeReported(t *testing.T) {
	cost := rapid.SampledFrom([]float64{0, 1, 7, 1e9, failed, missing})
	rapid.Check(t, func(rt *rapid.T) {
		n := rapid.IntRange(1, 7).Draw(rt, "instances")
		r := reportOn(rt, comparetest.Costs(t, rapid.SliceOfN(rapid.SliceOfN(cost, n, n), 1, 7).Draw(rt, "costs")...))
		width := rapid.IntRange(40, 120).Draw(rt, "width")
		text := printed(rt, r, Text, Layout{Width: width})
		for line := range strings.Lines(text) {
			if uniseg.StringWidth(line) > width {
				rt.Fatalf("too wide: %s", line)
			}
		}
		var page strings.Builder
		testkit.Check(rt, r.WriteHTML(&page))
		body, _, _ := strings.Cut(page.String(), "<script>")
		object := printed(rt, r, JSON, Layout{})
		for _, out := range []string{text, body, object, printed(rt, r, LaTeX, Layout{}), printed(rt, r, CSV, Layout{})} {
			if strings.Contains(out, "NaN") || strings.Contains(out, "Inf") || strings.Contains(out, "%!") {
				rt.Fatalf("nonsense in:\n%s", out)
			}
		}
		if !json.Valid([]byte(object)) {
			rt.Fatalf("not JSON:\n%s", object)
		}
	})
}

func TestBigSweepPrintsTheSummary(t *testing.T) {
	results := comparetest.Random(t, 36, 10, 10)
	worst := results.Rank(results.AllSolvers(), compare.Evaluations).Standings[35].Solver
	r, err := New(results, Options{Baseline: results.Solvers[worst].Label, AllSettings: true})
	testkit.Check(t, err)
	text := printed(t, r, Text, Layout{Dir: "out"})
	expect(t, text, "It is in "+filepath.Join("out", "results.csv"), "The first 30 of 36 rows", "baseline\n")
	if strings.Contains(text, "problem-0") {
		t.Error("the table of runs was printed")
	}
	expect(t, printed(t, r, Text, Layout{Table: resultsTable}), "problem-9")
	expect(t, r.figures().all()[0].caption, "the best of the 36 solvers, 30 in all")
}

func TestSaveLeavesNothingStale(t *testing.T) {
	dir := t.TempDir()
	figures := func() []string {
		found, err := fs.Glob(os.DirFS(dir), "figures/*")
		testkit.Check(t, err)
		return found
	}
	save(t, reportOn(t, comparetest.Costs(t, []float64{2}, []float64{failed}, []float64{4})), dir, ByRun)
	if got := read(t, dir, "figures/profile-iterations.csv"); got != "solver,tau,share\na,1,1\nc,2,1\n" {
		t.Errorf("the profile's data:\n%s", got)
	}
	expect(t, read(t, dir, "figures/pairwise-iterations.csv"), "rival,solver,tau,share\nb,a,1,1\nc,c,2,1\nc,a,1,1\n")
	expect(t, read(t, dir, "report.md"), "(figures/profile-iterations.svg)")

	testkit.Check(t, os.WriteFile(filepath.Join(dir, "figures/mine.pdf"), nil, 0o600))
	save(t, reportOn(t, comparetest.Costs(t, []float64{failed})), dir, ByRun)
	if !slices.Equal(figures(), []string{"figures/mine.pdf"}) {
		t.Errorf("left %v", figures())
	}
	if _, err := os.Stat(filepath.Join(dir, "tables/versus.tex")); err == nil {
		t.Error("the earlier table is still there")
	}
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "f"), []byte("old"), 0o600))
	for cause, write := range map[string]func(io.Writer) error{
		"disk full":  func(w io.Writer) error { fmt.Fprint(w, "half"); return errors.New("disk full") },
		"bad colour": func(io.Writer) error { panic("bad colour") },
	} {
		expect(t, fmt.Sprint(file{"f", write}.save(dir)), filepath.Join(dir, "f"), cause)
		if entries, _ := os.ReadDir(dir); len(entries) != 1 || read(t, dir, "f") != "old" {
			t.Errorf("%s left %v", cause, entries)
		}
	}
}

func TestHeatMapByHand(t *testing.T) {
	r := reportOn(t, comparetest.CSV(t, "t.csv", `solver,method,sigma,c,problem,n,NI
a,m,0.4,1,p,1,30
b,m,0.1,2,p,1,10
c,m,0.1,1,p,1,20
a,m,0.4,1,q,1,1
b,m,0.1,2,q,1,F
c,m,0.1,1,q,1,999
`))
	maps := r.figures().mapsOf(r.tunings[0], mapAxes(r.tunings[0]))
	if got := fmt.Sprintf("%.3v", maps[0].Cells); got != "[{000 000 2 2/2 true} {001 000 3 2/2 false} {000 001 1 1/2 false}]" {
		t.Errorf("cells %s", got)
	}
	expect(t, printed(t, r, Markdown, Layout{Table: "best"}), "| m | 3 | 2 | 0.1 | 1 | 2 | 2.000 | 0.1 | 2 | 1 |")
}

func TestTraces(t *testing.T) {
	dir := t.TempDir()
	quadratic := Trace{Label: "newton", Points: []TracePoint{{0, 9, 3, 1e-1, 2}, {1, 1, 2, 1e-2, 7}, {2, -1, 1, 1e-200, 9}, {3, -1, 0, 0, 11}, {4, -1, 0, 0, 13}}}
	files, err := SaveTraces(t.Context(), dir, Options{}, quadratic)
	testkit.Check(t, err)
	if len(files) != 20 {
		t.Errorf("wrote %v", files)
	}
	expect(t, read(t, dir, "convergence-f-evaluations.csv"), "solver,evaluations,f,f_gap\nnewton,2,9,10\nnewton,7,1,2\n")
	for minimum, want := range map[float64]string{-3: "newton,0,9,12\n", 5: "newton,0,9,10\n"} { // a run may end below a local solution
		quadratic.Minimum, quadratic.HasMinimum = minimum, true
		var data strings.Builder
		ill, _ := traceFigures([]Trace{quadratic})[0].illustration([]Trace{quadratic}, Options{})
		testkit.Check(t, ill.data.WriteCSV(&data))
		expect(t, data.String(), want)
	}
	var ratios []string
	for _, line := range strings.Split(read(t, dir, "error-ratio.csv"), "\n")[1:4] {
		var k, value float64
		_, err := fmt.Sscanf(line, "newton,%g,%g", &k, &value)
		testkit.Check(t, err)
		ratios = append(ratios, fmt.Sprintf("%.6f", math.Abs(value)))
	}
	if want := []string{"0.000000", "196.000000", "+Inf"}; !slices.Equal(ratios, want) {
		t.Errorf("log ratios of size %v, want %v", ratios, want)
	}

	_, err = SaveTraces(t.Context(), dir, Options{}, Trace{Label: "no solution", Points: []TracePoint{{0, 0, 0, math.NaN(), 2}}})
	testkit.Check(t, err)
	if entries, _ := os.ReadDir(dir); len(entries) != 12 {
		t.Errorf("without a solution there are %v", entries)
	}
}

func TestPageLeavesOutWhatDoesNotFit(t *testing.T) {
	r := reportOn(t, comparetest.Random(t, 2, 6, 2))
	p := &page{used: pageLimit - 20_000}
	testkit.Check(t, r.figures().addTo(p, r.figures().all()))
	if len(p.Explorer.Metrics) > 0 || len(p.Figures) == 0 || p.Figures[0].Fallback || len(p.Omitted) == 0 || p.used > pageLimit {
		t.Errorf("%d metrics, %d figures, omitted %v, used %d", len(p.Explorer.Metrics), len(p.Figures), p.Omitted, p.used)
	}
}

// BenchmarkSave is the wait at the end of a run: of a paper's study, and of a
// million results in shapes that strain the figures and the bootstrap.
func BenchmarkSave(b *testing.B) {
	for _, size := range [][3]int{{3, 27, 1}, {30, 100, 333}, {10_000, 100, 1}} {
		b.Run(fmt.Sprintf("%d solvers on %d instances", size[0], size[1]*size[2]), func(b *testing.B) {
			results, dir := comparetest.Random(b, size[0], size[1], size[2]), b.TempDir()
			for b.Loop() {
				save(b, reportOn(b, results), dir, ByRun)
			}
			page, err := os.Stat(filepath.Join(dir, htmlFile))
			testkit.Check(b, err)
			b.ReportMetric(float64(page.Size())/1e6, "html-MB")
		})
	}
}
