// Package setup writes the paragraph "Experimental setup" of a paper, its table of
// problems and its references. All of it is derived from the sweeps that ran.
package setup

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/mathtex"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// A Study is what the paragraph describes.
type Study struct {
	Results *compare.Results
	Metric  compare.Metric
	Timing  compare.Timing
	// HasIntervals is false if no ratio has an interval, as with too few problems.
	HasIntervals bool
	// HasBestSettings is true if the report chooses the best setting of a grid.
	HasBestSettings bool
	// AllFormulas prints the formulas of built-in methods too.
	AllFormulas bool
	// Edition is the user's name for the edition of CUTEst.
	Edition string
	// Name returns the label of a solver or of a group, as the text should show it.
	Name func(label string) string
}

// Text returns the paragraphs. It is empty if all results come from files.
func (s Study) Text() Text {
	whole := s.algorithms()
	if len(whole.groups) == 0 {
		return nil
	}
	end := newParagraph.add(s.comparison(), s.software())
	if experiments := s.experiments(); len(experiments) > 1 {
		return s.methods(experiments).add(newParagraph, s.several(experiments), end)
	}
	text := s.methods([]algorithms{whole}).add(newParagraph)
	for _, t := range whole.settings() {
		text = text.add(t.text)
	}
	return text.add(s.tuning(), newParagraph, s.testSet(), s.problemDetails(), s.claimOutcomes(), end)
}

func (s Study) algorithms() algorithms {
	all := s.Results.Groups()
	groups := slices.DeleteFunc(slices.Clone(all), func(g compare.Group) bool { return s.Results.Solvers[g.Solvers[0]].Spec == nil })
	return algorithms{Study: s, groups: groups, besideFiles: len(groups) < len(all)}
}

func (s Study) comparison() Text {
	cost := words("the number of %s", s.Metric.Noun())
	switch {
	case s.Metric.IsFormula():
		cost = costFormula(s.Metric.String())
	case s.Metric == compare.CPUSeconds:
		cost = words("its CPU time")
	case s.Metric == compare.Evaluations:
		cost = words("the number of function evaluations plus the number of gradient evaluations")
	}
	text := words("The cost of a run is ").add(cost).ended(".")
	if len(s.Results.Solvers) == 1 {
		return text
	}
	if s.HasBestSettings {
		text = text.add(words("Where the best setting of a method is reported, it was chosen on the test set itself. "))
	}
	text = text.add(words("We compare the solvers by performance profiles"), cite("Dolan and Moré, Math. Program. 91 (2002)"),
		words(", and by the geometric mean of their cost ratios"))
	if s.HasIntervals {
		text = text.add(words(", with %g%% bootstrap intervals that resample whole problems", 100*compare.Confidence))
	}
	return text.ended(".")
}

// costFormula typesets a metric, and says what its names mean.
func costFormula(text string) Text {
	meanings := map[string]string{"restarts": "the number of restarts", "n": "the dimension"}
	for _, m := range reportspec.StandardMetrics {
		meaning := "the number of " + m.Noun
		if m.Name == compare.CPUSeconds.Key() {
			meaning = "the CPU time in seconds"
		}
		meanings[m.Name], meanings[m.Heading] = meaning, meaning
	}
	printer := mathtex.Printer{Own: slices.Sorted(maps.Keys(meanings))}
	formula := inline(printer.Inline(text))
	var names []Text
	for _, name := range printer.Used {
		names = append(names, inline(mathtex.Symbol(name)).add(words(" is %s", meanings[name])))
	}
	return formula.add(words(", where "), list(names))
}

func (s Study) software() Text {
	var versions, files []Text
	for _, source := range s.Results.Sources {
		version := words("cgsweep %s (numerics version %d)", source.Version, source.Numerics)
		if source.Text == "" {
			files = append(files, words("%s", source.Name))
		} else if !slices.ContainsFunc(versions, func(other Text) bool { return slices.Equal(other, version) }) {
			versions = append(versions, version)
		}
	}
	text := words("The runs were made with ").add(list(versions), words(" in double precision"))
	var cpus []Text
	for _, cpu := range s.Timing.CPUs {
		if !strings.HasPrefix(cpu, compare.UnknownCPU) {
			cpus = append(cpus, words("%s", cpu))
		}
	}
	if cpus != nil {
		text = text.add(words(", on processors of the %s ", plural(len(cpus), "model")), list(cpus))
	}
	if threads := s.Timing.Threads; len(threads) > 1 {
		text = text.add(words(", with %d to %d threads for each run", threads[0], threads[len(threads)-1]))
	} else if len(threads) == 1 {
		text = text.add(words(", with %s for each run", count(threads[0], "thread")))
	}
	text = text.ended(".")
	if s.Results.Programs() != nil {
		text = text.add(words("The programs ran as separate processes"))
		if software := s.Results.Software(); len(software) > 0 {
			text = text.add(words(" under %s", strings.Join(software, ", ")))
		}
		text = text.add(words(", so their results are not reproducible to the bit")).ended(".")
	}
	if files != nil {
		text = text.add(words("Further results were taken from "), list(files)).ended(".")
	}
	return text
}

func plural(n int, noun string) string {
	switch {
	case n == 1:
		return noun
	case strings.HasSuffix(noun, "ch"):
		return noun + "es"
	}
	return noun + "s"
}

func count(n int, noun string) string { return fmt.Sprint(n, " ", plural(n, noun)) }
