package sweep

import (
	"fmt"
	"strings"
	"testing"
)

const gridSweep = `methods: [hz, {method: fr, label: Classic}, {method: hs, sigma: 0.1}]
sigma: [0.1, 0.4]
problems: [{problem: tridia, measures: {size: 'x[1]'}}]
dimensions: 4
report:
`

func TestReportSection(t *testing.T) {
	text := gridSweep + `  baseline: HZ σ = 0.4
  metric: f_evals + 3*g_evals
  ties: 5%
  seed: 7
  columns: [NI, f, Grad Norm, size]
  max_ratio: 16
  figure_size: [3.5in, 2.5in]
  all_settings: true
  all_formulas: true
  cutest_edition: 2030-05
  tuning: By eye.
  latex: {fr: '$\beta^{FR}$', hs: HS}
`
	const want = `{hz sigma=0.4 f_evals + 3*g_evals 0.05 7 [iterations f grad_norm size] 16 {252 180} true true 2030-05 By eye. map[Classic:$\beta^{FR}$ hs:HS] map[]}`
	if got := fmt.Sprint(mustParse(t, text).Report); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if err := schemaCheck(t)(text); err != nil {
		t.Error(err)
	}
}

func TestMistakesInTheReportSection(t *testing.T) {
	for line, want := range map[string]string{
		`baseline: klassik`:          `6:13: baseline names no solver of this sweep`,
		`metric: f_evals + 3g_evals`: `6:22: metric: expected an operator`,
		`metric: iteration`:          `6:11: unknown metric "iteration"`,
		`ties: 5`:                    `6:9: the tolerance of ties`,
		`columns: [NI, psnr]`:        `6:17: unknown column "psnr"`,
		`max_ratio: 1`:               `6:14: the largest ratio`,
		`figure_size: 8`:             `6:16: write the size of a figure`,
		`figure_size: [8,5cm]`:       `6:16: the comma in "8,5cm" is ambiguous`,
		`all_settings: some`:         `6:17: all_settings must be true or false`,
		`latex: {prp: P}`:            `6:11: latex names no solver`,
		`latex: {hz: '\input{x}'}`:   `6:15: the LaTeX label of hz: figures cannot draw \input`,
		`latex: {hz: "$\beta$"}`:     `single quotes`,
		`latex: {hz: a, HZ: b}`:      `6:18: "hz" has two labels`,
		`figure: 8cm`:                `6:3: unknown key "figure" in report`,
	} {
		if _, err := Parse("s.yaml", []byte(gridSweep+"  "+line)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", line, err, want)
		}
	}
}
