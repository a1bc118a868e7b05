package setup

import (
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func parse(t *testing.T, text string) *sweep.Sweep {
	t.Helper()
	s, err := sweep.Parse("study.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func studyOf(s *sweep.Sweep) Study {
	builder := compare.NewSweepBuilder(compare.Source{Name: s.Name, Version: "v9", Numerics: 2}, s)
	builder.Add(0, messages.Outcome{Status: solver.Converged}, nil, compare.Worker{CPU: "Z80"})
	results := builder.Results()
	return Study{Results: results, Metric: compare.Evaluations, Timing: results.Timing(), Name: strings.Clone}
}

// withoutSpacing leaves out what only affects spaces and line breaks.
var withoutSpacing = strings.NewReplacer(`\allowbreak`, "", `\,`, "", `\ `, "", " ", "", "\n", "")

func expect(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(withoutSpacing.Replace(text), withoutSpacing.Replace(part)) {
			t.Errorf("missing %s in:\n%s", part, text)
		}
	}
}

func TestParagraphOfAGrid(t *testing.T) {
	study := studyOf(parse(t, `
methods:
  - prp
  - {name: my_beta, beta: 'c*dot(g, y)', c: 2, restart: powell, citation: 'Doe and Roe, J. Tests & More 1 (2030)'}
  - gonum-cg
sigma: [0.1, 0.4]
stop: {norm: 2, max_evaluations: 500}
problems: [tridia, {name: arwhead, f: 'x[1]^2', start: 1}]
dimensions: [10, 20]
starts: 2`))
	study.AllFormulas = true
	text := study.Text()
	expect(t, text.LaTeX(true),
		`prp (Polak--Ribi\`+"`"+`{e}re--Polyak)~\cite{PolakRibiere1969,Polyak1969} uses`, `\beta_k = \frac{g_k^{T} y_{k-1}}{\Vert g_{k-1}\Vert^{2}}.`,
		`gonum-cg (gonum optimize.CG)~\cite{Gonum} is an external solver`,
		`The step length $\alpha_k$ is an $\alpha$, found by interpolation, that satisfies the strong Wolfe conditions:`,
		`For my\_beta, the direction is replaced`, `The constants are $\sigma \in \lbrace 0.1, 0.4\rbrace$; $\delta = 10^{-4}$; $c = 2$ for my\_beta.`,
		`A run counts as solved once $\Vert g_k\Vert \le 10^{-6}$. A run is limited to 10000 iterations and 500 calls`,
		`8 instances of 2 problems, with $10 \le n \le 20$`, `\ref{tab:study-problems}`, `collection of Andrei~\cite{Andrei2008}`, "Each further start",
		`The problem arwhead is`, `f(x) = x_{1}^{2}`, "cgsweep v9 (numerics version 2)", "model Z80, with 1 thread")
	expect(t, text.Markdown(), `my\_beta (see Doe and Roe, J. Tests &amp; More 1 (2030)) uses $$\beta_k = c g_k^{T} y_{k-1}.$$`)
	expect(t, text.BibTeX(), "@article{Polyak1969,", "@article{Powell1977,", "@article{DolanMore2002,",
		`author = {Doe and Roe}, howpublished = {J. Tests \& More 1}, year = {2030}`)
	if strings.Contains(text.BibTeX(), "Hager") {
		t.Error("the .bib file has an entry that is not cited")
	}
}

func TestEveryFormulaOfAnAlgorithmIsStated(t *testing.T) {
	s := parse(t, "{methods: {name: mine, beta: '0'}, problems: tridia, dimensions: 4}")
	spec := &s.Solvers[0].Spec
	spec.Method = solver.Definition{Name: "mine", Direction: "-H(g) + b*d", Where: map[string]string{"b": "t/g0", "t": "dot(g, y)", "slope": "dot(g, d)"}}
	solver.Search{
		Name: "own", Search: solver.Bisection, Decrease: "f <= top - delta*alpha^2", Curvature: "slope >= 0",
		Carry: map[string]solver.Carry{"top": {Start: "f + 1", Next: "max(f, f_prev)"}},
	}.Apply(&spec.Settings)
	spec.Settings.Restart, spec.Settings.InitialStep, spec.Settings.Stop.When = "mod(k, 7) == 0", "1/norm(d_new)", "f_prev - f < 1e-9"
	spec.Settings.Carry, spec.Settings.Acceleration = map[string]solver.Carry{"g0": {Start: "norm(g)", Next: "g0/2"}}, solver.Andrei
	if _, _, err := solver.Build(spec.Method, spec.Settings); err != nil {
		t.Fatal(err)
	}
	text := studyOf(s).Text().Markdown()
	expect(t, text,
		`d_k = -H_k g_k + b d_{k-1},$$ where $$b = \frac{t}{\mathit{g0}},$$ $$t = g_k^{T} y_{k-1}.`, "L-BFGS approximation", "$m = 11$",
		`f(x_k + \alpha d_k) \le \mathit{top} - \delta \alpha^{2}`, `\mathit{slope} = g(x_k + \alpha d_k)^{T} d_k`,
		`\mathit{top} = f_0 + 1`, `\mathit{top} \leftarrow \max\lbrace f_k, f_{k-1}\rbrace`,
		`\alpha = \frac{1}{\Vert d_k\Vert}`, `\mathrm{mod}(k, 7) = 0`, `or once $$f_{k-1} - f_k < 10^{-9}`,
		`\mathit{g0} = \Vert g_0\Vert`, `\mathit{g0} \leftarrow \frac{\mathit{g0}}{2}`, "Andrei's acceleration")
	if strings.Contains(text, `\sigma`) {
		t.Errorf("σ has no effect here, but is stated:\n%s", text)
	}
}

func TestEveryBuiltInChoiceHasASentence(t *testing.T) {
	for _, choice := range setting.All() {
		for _, name := range choice.Names {
			s := parse(t, "{methods: {name: mine, beta: '0'}, problems: tridia, dimensions: 4}")
			spec := &s.Solvers[0].Spec
			spec.Method = solver.Definition{Name: "mine", Direction: "-H(g)"}
			before := studyOf(s).Text().Markdown()
			standard := spec.Settings.WithDefaults()
			apply, err := choice.Choose(name)
			if err != nil {
				t.Fatal(err)
			}
			apply(&spec.Settings)
			after := studyOf(s).Text().Markdown()
			if strings.Contains(after, "given by the rule") || after == before && choice.ValueIn(&standard).Text != name {
				t.Errorf("the paragraph does not describe %s: %s", choice.Key, name)
			}
		}
	}
}

func TestReferencesOfACitation(t *testing.T) {
	for citation, want := range map[string]string{
		"Yao, Wei and Huang, as given in Jian, Han and Jiang, Appl. Math. Model. 39 (2015), equation (7)": "JianHanJiang2015",
		"Dai and Yuan, SIAM J. Optim. 10 (1999)":                                                          "DaiYuan1999",
		"Dai and Yuan, Another Journal 10 (1999)":                                                         "Dai1999-",
		"my thesis}, 100% unpublished":                                                                    "my-",
		"木":                                                                                               "-",
	} {
		if keys := keysOf(citation); len(keys) != 1 || !strings.HasPrefix(keys[0], want) {
			t.Errorf("%s has the keys %q, want %s", citation, keys, want)
		}
		if entry := cite(citation).BibTeX(); strings.Count(entry, "{") != strings.Count(entry, "}") {
			t.Errorf("the braces do not match in %s", entry)
		}
	}
}

func TestTableOfProblems(t *testing.T) {
	s := parse(t, "{methods: fr, problems: [ext-rosenbrock, {name: p, f: 'x[1]^2', start: i/n}], dimensions: {from: 2, to: 20, step: 2}}")
	s.Problems = append(s.Problems, sweep.Problem{
		Label: "ARWHEAD", Dimensions: []int{5000}, Starts: 1,
		Spec: problem.Definition{Name: "ARWHEAD", Title: "OUR2-AN-V-0", SIF: problem.File{Hash: "ab"}},
	})
	study := studyOf(s)
	var latex strings.Builder
	problems, _ := study.Problems(true)
	if err := problems.WriteLaTeX(&latex); err != nil {
		t.Fatal(err)
	}
	expect(t, latex.String(), `ext-rosenbrock & not from CUTEst & 2, 4, \dots{}, 20 (10 values) & {$(-1.2, 1, \ldots)$}`,
		`{$x_i = i/n$}`, `ARWHEAD & & 5000 & standard`)
	expect(t, study.Text().LaTeX(true), `CUTEst~\cite{GouldOrbanToint2015}`)
}

func TestACitationThatCannotBeSplitStaysAsItWasTyped(t *testing.T) {
	for _, citation := range []string{
		"A. Writer, Gradient Methods for Optimization and Applications, Example Press (2020)",
		"Writer, Methods and Applications, Example Press (2020)",
		"Writer et al., J. Example 152 (2020)",
		"Writer, A., Reader, B.: A method with descent and a line search. J. Example 16(1), 170-192 (2005)",
		"Writer, A., and Reader, B. (2014). A hybrid method. J. Example, 245, 36-43; doi:10.1000/182",
		"Writer, A.; Reader, B. A hybrid method. J. Example 3 (2014)",
		"Writer, as given in Reader, J. Example 3 (2014)",
	} {
		if entry := cite(citation).BibTeX(); strings.Count(entry, "@misc") != 1 || !strings.Contains(entry, "note = {"+citation+"}") {
			t.Errorf("%s became\n%s", citation, entry)
		}
	}
}

func TestTheParagraphClaimsOnlyWhatHolds(t *testing.T) {
	study := studyOf(parse(t, `{methods: [hz, fr], stop: {tolerance: 0, when: "f < 1"}, problems: rosenbrock}`))
	theirs := compare.NewBuilder("theirs.csv")
	if err := theirs.Add(compare.Solver{Label: "theirs"}, study.Results.Instances[0], nil); err != nil {
		t.Fatal(err)
	}
	var err error
	study.Results, err = compare.Merge(study.Results, theirs.Results())
	if err != nil {
		t.Fatal(err)
	}
	text := study.Text().Markdown()
	expect(t, text, "For hz and fr, a run counts as solved once $$f_k < 1", "For hz and fr, a run is limited to 10000 iterations",
		"their cost ratios. The runs", `limited to $[\bar\alpha/16, 200\bar\alpha]$`)
}
