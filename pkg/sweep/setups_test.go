package sweep

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

func settingsByLabel(s *Sweep) (lines []string) {
	for _, one := range s.Solvers {
		x := one.Spec.Settings
		lines = append(lines, fmt.Sprint(one.Label, ": ", x.LineSearch, " ", x.InitialStep, " ", x.Sigma, " ", x.Stop.Tolerance, " ", x.Stop.MaxIterations))
	}
	return lines
}

func TestASetupReplacesTheTopAndAnEntryPinsItsOwn(t *testing.T) {
	const text = `
methods: [fr, {method: hs, sigma: 0.3}]
line_search: more-thuente
sigma: 0.2
stop: {max_iterations: 7}
setups:
  - {name: tight, initial_step: unit, stop: {tolerance: [1e-8, 1e-9]}}
  - {name: loose, line_search: bisection, sigma: 0.9}
problems: tridia
dimensions: 4`
	testkit.Check(t, schemaCheck(t)(text))
	s := mustParse(t, text)
	want := []string{
		"fr setup=tight tolerance=1e-8: more-thuente unit 0.2 1e-08 7",
		"fr setup=tight tolerance=1e-9: more-thuente unit 0.2 1e-09 7",
		"fr setup=loose: bisection quadratic 0.9 1e-06 7",
		"hs setup=tight tolerance=1e-8: more-thuente unit 0.3 1e-08 7",
		"hs setup=tight tolerance=1e-9: more-thuente unit 0.3 1e-09 7",
		"hs setup=loose: bisection quadratic 0.3 1e-06 7",
	}
	if got := settingsByLabel(s); !slices.Equal(got, want) || s.Warnings != nil {
		t.Errorf("%s\n%q", strings.Join(got, "\n"), s.Warnings)
	}
	if got := fmt.Sprint(s.Axes()[3:]); got != "[tight, loose 1e-8, 1e-9, 1e-6]" {
		t.Errorf("the axes after the dimension are %s", got)
	}
}

func TestStandardSetupsCanBeAddedToAnyFile(t *testing.T) {
	const plain = "methods: fr\nproblems: tridia\ndimensions: 4\nsigma: 0.2"
	var standard []string
	for _, line := range []string{
		"more-thuente-0.1: more-thuente norm-ratio 0.1", "more-thuente-0.4: more-thuente norm-ratio 0.4", "more-thuente-0.9: more-thuente norm-ratio 0.9",
		"more-thuente-unit: more-thuente unit 0.1", "more-thuente-slope: more-thuente slope-ratio 0.01",
		"bisection-0.1: bisection norm-ratio 0.1", "bisection-0.9: bisection norm-ratio 0.9", "strong-wolfe-0.1: strong-wolfe quadratic 0.1",
	} {
		standard = append(standard, "fr setup="+line+" 1e-06 10000")
	}
	for text, first := range map[string]string{
		plain:                       "as-written",
		plain + "\ndelta: 0.1 # δ":  "as-written",
		"---\n" + plain + "\n...\n": "as-written",
		"  " + strings.ReplaceAll(plain, "\n", "\r\n  "):                                        "as-written",
		"{\n\t\"methods\":\"fr\",\"problems\":[\"tridia\"],\"dimensions\":[4,8],\"sigma\":0.2}": "as-written",
		plain + "\nSetups: {name: own}":                                                         "own",
		plain + "\nsetups:\n- name: own\n":                                                      "own",
		plain + "\nsetups: standard":                                                            "",
	} {
		s, err := mustParse(t, text).WithStandardSetups()
		testkit.Check(t, err)
		want := standard
		if first != "" {
			want = slices.Insert(slices.Clone(standard), 0, "fr setup="+first+": strong-wolfe quadratic 0.2 1e-06 10000")
		}
		if got := settingsByLabel(mustParse(t, s.Source)); !slices.Equal(got, want) {
			t.Errorf("%s\ngives\n%s", s.Source, strings.Join(got, "\n"))
		}
	}
}

func TestEveryMethodAndStudyRunsUnderTheStandardSetups(t *testing.T) {
	var methods []string
	for _, method := range solver.Catalogue() {
		methods = append(methods, method.Name)
	}
	s := mustParse(t, "{problems: tridia, dimensions: 4, setups: standard, methods: ["+strings.Join(methods, ", ")+"]}")
	if len(s.Solvers) != 8*len(methods) || s.Warnings != nil {
		t.Errorf("%d solvers of %d methods: %q", len(s.Solvers), len(methods), s.Warnings)
	}
	for _, name := range slices.DeleteFunc(configs.Studies(), func(name string) bool { return name == "cutest" || IsTuning(name) }) {
		study, err := Load(name)
		testkit.Check(t, err)
		_, err = study.WithStandardSetups()
		testkit.Check(t, err)
	}
}

func TestLabelsUnderReportSurviveTheStandardSetups(t *testing.T) {
	s, err := mustParse(t, "{methods: [fr, hs], sigma: [0.1, 0.2], problems: tridia, dimensions: 4, report: {baseline: hs sigma=0.2}}").WithStandardSetups()
	testkit.Check(t, err)
	if s.Report.Baseline != "hs setup=as-written sigma=0.2" {
		t.Errorf("the baseline is %s", s.Report.Baseline)
	}
}
