package setup

import (
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func occurs(t *testing.T, text string, counts map[string]int) {
	t.Helper()
	for part, want := range counts {
		if got := strings.Count(withoutSpacing.Replace(text), withoutSpacing.Replace(part)); got != want {
			t.Errorf("%s occurs %d times, want %d, in:\n%s", part, got, want, text)
		}
	}
}

func TestBuiltInMethodsAreCited(t *testing.T) {
	s := parse(t, "{methods: [hz, dy, beale, sls], problems: tridia, dimensions: 4}")
	study := studyOf(s)
	occurs(t, study.Text().LaTeX(true), map[string]int{
		`dy (Dai--Yuan)~\cite{DaiYuan1999}`: 1, `\beta_k =`: 1, `\cite{Hamed2020} uses`: 1, "continues": 0, "alone has the direction": 0,
	})
	study.AllFormulas = true
	occurs(t, study.Text().LaTeX(true), map[string]int{`\beta_k =`: 3, `\mathit{dy}`: 0, `\mathit{continues} =`: 1, `y\_t`: 0, `y_{t} \leftarrow`: 1})

	s.Solvers[1].Spec.Method.Beta = "7"
	occurs(t, studyOf(s).Text().LaTeX(true), map[string]int{`\beta_k = 7`: 1})
}

func TestSentencesFollowTheSweep(t *testing.T) {
	s := parse(t, `
methods:
  - {name: mine, beta: '0', claims: {descent: "dot(g, d_new) < 0", small: beta < 1}}
  - {method: fr, line_search: bisection}
problems: [tridia, ext-rosenbrock]
dimensions: [4, 5]
report: {cutest_edition: May 2030, tuning: We guessed 100% of them.}`)
	for _, d := range []problem.Definition{
		{Name: "B", SIF: problem.File{Hash: "cd"}}, {Name: "A", SIF: problem.File{Hash: "ab"}},
		{Name: "cat noise=0.7", Restore: problem.File{Name: "cat.png"}, Noise: 0.7}, {Name: "cat noise=0.3", Restore: problem.File{Name: "cat.png"}, Noise: 0.3},
	} {
		s.Problems = append(s.Problems, sweep.Problem{Label: d.Name, Dimensions: []int{9}, Starts: 1, Spec: d})
	}
	study := studyOf(s)
	study.Results.Run(0, 0).Details = &compare.Details{Claims: []solver.ClaimResult{{Checked: 9}, {Checked: 9, Violations: 2}}}
	expect(t, study.Text().LaTeX(true),
		// printf 'ab\ncd\n' | sha256sum
		"its 2 SIF files, from the edition May 2030, is 5141648ccbe9.",
		`noise levels 30\% and 70\%.`, "does not allow: ext-rosenbrock at n = 5.", `We guessed 100\% of them.`,
		`For mine, a search that finds no step at $k \ge 1$ is repeated once`, "For fr, a search that finds no step ends the run",
		"for the claims descent and small:", `g_k^{T} d_k < 0`,
		"The claim small of mine was violated by 2 of 9 directions.", "No direction violated the claim descent of mine.")

	problems, _ := study.Problems(false)
	var forPeople, forPrograms strings.Builder
	if problems.WriteMarkdown(&forPeople) != nil || problems.WriteCSV(&forPrograms) != nil {
		t.Fatal("cannot write the table")
	}
	occurs(t, forPeople.String(), map[string]int{"30% noise": 1, "noise=": 0})
	expect(t, forPrograms.String(), "cat noise=0.3,cat.png with 30% noise,9,median filter,1")

	plain := studyOf(parse(t, "{methods: fr, problems: tridia, dimensions: 4}")).Text().Markdown()
	occurs(t, plain, map[string]int{"SIF": 0, "noise": 0, "skipped": 0, "claim": 0, "The experiment": 0})
}

func TestSeveralExperiments(t *testing.T) {
	var parts []*compare.Results
	for _, text := range []string{
		"{name: first, methods: [hz, {name: mine, beta: '7'}], problems: tridia, dimensions: 4}",
		"{name: second, methods: [{name: mine, beta: '7'}, {name: new, beta: '1'}], line_search: bisection, problems: [tridia, arwhead], dimensions: 4}",
		"{name: third, methods: [hz, {name: new, beta: '2'}], problems: arwhead, dimensions: [4, 6, 8]}",
	} {
		s := parse(t, text)
		builder := compare.NewSweepBuilder(compare.Source{Name: s.Name}, s)
		for task := range s.Len() {
			builder.Add(task, messages.Outcome{Status: solver.Converged}, nil, compare.Worker{})
		}
		parts = append(parts, builder.Results())
	}
	merged, err := compare.Merge(parts...)
	if err != nil {
		t.Fatal(err)
	}
	study := Study{Results: merged, Metric: compare.Evaluations, Name: strings.Clone}
	occurs(t, study.Text().LaTeX(true), map[string]int{
		"The iterates are": 1, "Hager--Zhang": 1, `\beta_k = 7`: 1, "counts as solved": 1, "strong Wolfe": 1, "of its": 0,
		"new in the experiment ``second'' uses": 1, "new in the experiment ``third'' uses": 1,
		"The experiment ``first'' runs hz and mine. The test set has 1 instance of 1 problem":                                      1,
		"The experiment ``second'' runs mine and new. The test set has 2 instances of 2 problems":                                  1,
		"The experiment ``third'' runs hz and new. The test set has 3 instances of 1 problem":                                      1,
		"This experiment shares the line search, the handling of failed searches and the constants with the experiment ``first''.": 1,
	})

	if study.Results, err = merged.Filter(compare.Filter{Problems: []string{"arwhead"}}); err != nil {
		t.Fatal(err)
	}
	occurs(t, study.Text().LaTeX(true), map[string]int{"experiment ``first''": 0, "runs mine and new. The test set has 1 instance": 1})
}

func TestOmissionsAreNamedOrCounted(t *testing.T) {
	for problems, want := range map[string]string{
		"[hager, power, tridia, {exclude: [hager, tridia]}], dimensions: 4":                                                     "We excluded hager and tridia from the test set.",
		"[{name: own, f: 'q*x[1]^2', start: 1, params: {q: {from: 1, to: 9, step: 1}}}, power, {exclude: own}], dimensions: 4":  "We excluded 9 problems from the test set.",
		"[{name: own, f: 'q*x[1]^2', start: 1, multiple_of: 2, params: {q: {from: 1, to: 9, step: 1}}}], dimensions: [3, 4, 5]": "For 9 problems, we skipped dimensions that they do not allow.",
	} {
		expect(t, studyOf(parse(t, "{methods: fr, problems: "+problems+"}")).Text().Markdown(), want)
	}
	s := parse(t, "{methods: fr, problems: power, dimensions: 4}")
	occurs(t, studyOf(s).Text().Markdown(), map[string]int{"left out": 0, "excluded": 0})
	s.Report.LeftOut = reportspec.Omissions{"bounds": {"A_1", "B"}, "constraints": make([]string, 700), reportspec.Unusable: {"C"}}
	expect(t, studyOf(s).Text().LaTeX(true),
		`From CUTEst we left out problems with bounds (A\_1 and B), with constraints (700 problems) and with files that cgsweep cannot use (C).`)
}

func TestASentenceNamesTheSettingsOfWhichItIsTrue(t *testing.T) {
	for methods, want := range map[string][]string{
		"[fr, hz], line_search: [bisection, more-thuente, backtracking]": {
			"For the line search bisection, the step length", "For the line search backtracking, the step length",
			`$\sigma = 0.1$ for the line searches bisection and more-thuente;`, `$\rho = 0.5$ for the line search backtracking;`,
		},
		"[{method: fr, line_search: [bisection, armijo]}, {method: hs, line_search: wolfe}]":                  {"For the line search bisection, a search that finds no step ends", "For hs, the step length"},
		"[{method: fr, line_search: [wolfe, bisection]}, {method: hs, line_search: wolfe, decrease: strict}]": {"For fr (with the line search wolfe), the step length"},
		"fr, safeguard: [descent, none], line_search: [wolfe, bisection]": {
			"For the safeguard none, the direction is replaced", "For the line search wolfe with the safeguard descent, a search that finds no step at",
		},
		"fr, stop: {tolerance: [0.1, 0.01]}": {"For tolerance = 0.01, a run counts as solved"},
	} {
		text := studyOf(parse(t, "{problems: tridia, dimensions: 4, methods: "+methods+"}")).Text().Markdown()
		expect(t, text, want...)
		occurs(t, text, map[string]int{"settings)": 0})
	}
}

func TestTheAccountOfATuningNamesMethodsAsTheRestDoes(t *testing.T) {
	study := studyOf(parse(t, "{methods: hz, problems: tridia, dimensions: 4, report: {tuning: The parameters of hz (η) were tuned.}}"))
	study.Name = strings.ToUpper
	expect(t, study.Text().Markdown(), "The parameters of HZ (η) were tuned.")
}
